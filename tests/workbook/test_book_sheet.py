"""What the formulas of Book and Risk make of Trades."""

import datetime as dt
import math

import pytest

from fmr_xl.sheet.host import Host
from fmr_xl.workbook import CellError, Trade, plan_workbook, sample
from tests.workbook.books import column, enter, sample_plan

NOT_AVAILABLE = CellError("#N/A")
CALL = Trade("", "CALL", 2, 5000, None, None, dt.date(2027, 1, 15))
# Two forwards, whatever the vol.
FORWARDS = CALL, CALL._replace(product="PUT", side="Sell")
WITH_RISK = {"Book_Ladder": "On"}


def test_the_totals_are_of_signed_positions():
    totals = sample_plan(*FORWARDS).get("Book_Totals")[0]
    value, theta = 1e4 * (1 - math.exp(-0.03)), -1e4 * math.exp(-0.03) * 0.03 / 365
    assert totals == pytest.approx([value, 2, 1e4, 0, 0, theta], rel=2e-3, abs=0.05)


def test_the_ladder_gives_the_change_in_value_and_the_delta():
    plan = sample_plan(*FORWARDS, entries=WITH_RISK)
    gains = [[2 * 125 * step] * 3 for step in range(-4, 5)]
    assert plan.get("Risk_GainsShown") == [pytest.approx(row, abs=0.5) for row in gains]
    assert column(plan, "Risk_DeltasShown") == pytest.approx([2] * 9, rel=2e-3)
    plan = sample_plan(CALL, entries=WITH_RISK)
    down, same, up = plan.get("Risk_GainsShown")[4]
    assert (same, (up - down) / 4) == (0, pytest.approx(column(plan, "Book_Vega")[0], rel=0.01))


def test_a_vanillas_vega_falls_in_its_own_expiry():
    plan = sample_plan(CALL._replace(expiry=dt.date(2026, 9, 18)), entries=WITH_RISK)
    vegas = dict(zip(column(plan, "Risk_Expiries"), column(plan, "Risk_Vega"), strict=True))
    assert column(plan, "Risk_Labels")[3:5] == ["2026-06-19", "2026-09-18"]
    assert len(vegas) == 8
    assert max(vegas, key=vegas.get) == pytest.approx(246 / 365)
    assert sum(vegas.values()) == pytest.approx(column(plan, "Book_Vega")[0], rel=0.03)


def test_risk_is_empty_until_it_is_asked_for():
    plan = sample_plan(CALL)
    assert column(plan, "Risk_DeltasShown") == column(plan, "Risk_Vega") == []
    assert "Set Work out to On" in plan.get("Risk_Note")
    plan.set("Book_Ladder", "On")
    assert column(plan, "Risk_DeltasShown")[4] == pytest.approx(plan.get("Book_Totals")[0][1])
    assert plan.get("Risk_Note") == ""


def test_a_rung_with_no_price_is_an_error_and_is_explained():
    plan = sample_plan(CALL, entries=WITH_RISK | {"Book_SpotStep": 30})
    assert column(plan, "Risk_DeltasShown")[0] == CellError("#NUM!")
    assert "try smaller steps" in plan.get("Risk_Note")


def test_the_model_may_be_switched(plan):
    for lead, name in (("Heston", "Heston"), ("First order", "FirstOrder"), ("LSV", "Quote")):
        plan.set("Book_Lead", lead)
        assert column(plan, "Book_Price")[0] == pytest.approx(plan.get(f"Trade_{name}"), rel=1e-4)


def test_each_trade_has_the_rate_of_its_own_expiry():
    bonds = [Trade("", "CASH", 1, None, None, None, t) for t in (0.25, 1, 3)]
    curve = [["6M", 0.02], ["2Y", 0.035]]
    plan = plan_workbook(Host.excel, options={"rate": curve}, trades=bonds, book_rows=10)
    expected = [math.exp(-0.005), math.exp(-0.03), math.exp(-0.105)]
    assert column(plan, "Book_Value") == pytest.approx(expected, rel=1e-4)


def test_every_kind_of_expiry_ages(plan):
    plan.set("Trade_Expiry", "1Y")
    before = column(plan, "Book_Days")
    plan.set("FMR_DateNow", sample.TODAY + dt.timedelta(200))
    assert plan.get("Trade_Days") == pytest.approx(165)
    assert column(plan, "Book_Days") == pytest.approx([days - 200 for days in before])
    assert column(plan, "Book_Flag")[0] == "Expired"
    assert "OK" not in column(plan, "Book_Flag")
    assert isinstance(plan.get("Book_Total"), float)


def test_the_hours_count_where_both_dates_have_a_time():
    plan = sample_plan(CALL._replace(expiry=dt.datetime(2026, 1, 16, 16)))
    plan.set("FMR_DateNow", dt.datetime(2026, 1, 16, 10))
    assert column(plan, "Book_Days") == pytest.approx([0.25])


@pytest.mark.parametrize(("expiry", "is_told"), [(CALL.expiry, False), ("6M", True), (0.5, True)])
def test_a_tenor_with_no_trade_date_is_pointed_out(expiry, is_told):
    dated = CALL._replace(expiry="3M", trade_date=sample.TODAY)
    notice = sample_plan(dated, CALL._replace(expiry=expiry)).get("Book_Notice")
    assert ("no trade date" in notice) == is_told


def test_hits_come_first_in_the_banner_with_their_count():
    out = CALL._replace(product="DO_CALL", lower=4700)
    plan = sample_plan(CALL, out, out._replace(lower=4000), out._replace(lower=4600))
    assert plan.get("Book_Banner") == "4 trades, none in doubt."
    plan.set("FMR_SpotNow", 4650)
    assert plan.get("Book_Banner").startswith("1 barrier hit, in row 3:")
    plan.set("FMR_SpotNow", 4500)
    assert plan.get("Book_Banner").startswith("2 barriers hit, the first in row 3:")
    assert "2 in doubt. Row 2: " in plan.get("Book_Banner")


def test_the_currency_is_named(plan):
    def headings(plan):
        cells = (plan.calculator.names[f"Book_{name}"].part(-2) for name in ("Value", "Units"))
        return list(map(plan.calculator.value, cells))

    assert headings(sample_plan(market=sample.Market.fx)) == ["Value, USD", "Delta, EUR"]
    plan.set("Book_Currency", "CHF")
    assert headings(plan) == ["Value, CHF", "Delta, units"]


@pytest.mark.parametrize(
    ("trade", "flag"),
    [
        (CALL._replace(quantity=None), "No notional"),
        (CALL._replace(quantity="two"), "Bad input"),
        (CALL._replace(side="maybe"), "Bad input"),
        (CALL._replace(product=None), "Bad input"),
        (Trade("", None, None, 5, None, None, None), "Bad input"),
    ],
)
def test_a_row_with_no_value_spoils_the_totals_but_no_other_row(trade, flag):
    plan = sample_plan(CALL, trade, entries=WITH_RISK)
    assert column(plan, "Book_Flag") == ["OK", flag]
    assert column(plan, "Risk_DeltasShown") == []
    assert set(plan.get("Book_Totals")[0]) == {NOT_AVAILABLE}
    assert plan.get("Book_Banner").startswith("No totals: 1 row has no value. Row 3: ")


@pytest.mark.parametrize(
    ("place", "text", "cause"),
    [
        ((13, 2), "CALL", "Trades goes on below row 13"),
        ((0, 2), " product", "lacks a heading, Product."),
        ((0, 1), None, "lacks a heading, Side."),
        ((0, 17), "Leverage", "may be a term"),
    ],
)
def test_a_table_that_book_cannot_read_whole_gives_no_totals(plan, place, text, cause):
    plan.calculator.set_value("Trades", place, text)
    assert plan.get("Book_Total") == NOT_AVAILABLE
    assert cause in plan.get("Book_Banner")
    assert ("OK" in column(plan, "Book_Flag")) == (place[0] > 0)


@pytest.mark.parametrize("name", ["Book_Name", "Book_Flag", "Book_Value", "Book_Total"])
@pytest.mark.parametrize("value", [None, 5.0])
def test_a_damaged_formula_is_told_and_leaves_no_total(plan, name, value):
    enter(plan, **{name: value})
    assert plan.get("Book_Banner").startswith("No totals: a formula on this sheet")
    assert plan.get("Book_Total") == (value if name == "Book_Total" else NOT_AVAILABLE)


def test_damage_behind_the_sheet_leaves_no_total():
    plan = sample_plan(CALL, CALL)
    plan.set("Rows_Value", "")
    assert plan.get("Book_Total") == NOT_AVAILABLE


def test_a_refusal_calls_each_term_by_its_heading():
    late = CALL._replace(product="DO_CALL", lower=4000, window_start="4M", window_end="2M")
    plan = sample_plan(late, late._replace(lower=None), CALL._replace(quantity="pays_in"))
    assert column(plan, "Book_Verdict") == [
        "Bad input: Window start is after Window end: are they swapped?",
        "Bad input: Lower barrier is empty: give a number",
        'Bad input: Notional or payout is "pays_in": give a number',
    ]


@pytest.mark.parametrize(("last_row", "is_told"), [(36, False), (37, True)])
def test_a_trade_beyond_the_print_range_is_announced(last_row, is_told):
    plan = sample_plan(CALL, book_rows=50)
    plan.calculator.set_value("Trades", (last_row - 1, 2), "Put")
    assert ("Rows after 36 print only if" in plan.get("Book_Notice")) == is_told
