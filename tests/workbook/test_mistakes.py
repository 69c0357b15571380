"""Mistakes that people make, none of which may leave a wrong figure standing as OK."""

import datetime as dt
import math

import pytest
import QuantLib as ql

from fmr_xl.sheet.host import Host
from fmr_xl.workbook import Trade, plan_workbook, sample
from tests.workbook.books import column, sample_plan

EXPIRY = dt.date(2026, 9, 18)
CALL = Trade("", "Call", 2, 5000, None, None, EXPIRY)


def flags(plan):
    return column(plan, "Book_Flag")


def test_a_notional_pasted_as_text_counts_in_the_total():
    plan = sample_plan(CALL._replace(quantity="100"), CALL._replace(quantity=0))
    assert plan.get("Book_Total") == pytest.approx(100 * column(plan, "Book_Price")[0])


def test_a_term_that_the_product_lacks_is_pointed_out():
    no_touch = Trade("", "DNT", 1000, 5000, 4200, 5900, EXPIRY)
    plan = sample_plan(CALL._replace(rebate=0), CALL._replace(upper=5500, rebate=3), no_touch)
    assert flags(plan) == ["OK", "Extra term", "Extra term"]
    assert plan.get("Book_Banner").startswith("2 in doubt. Row 3: Its product has no upper, rebate")


def test_an_expiry_before_the_trade_date_does_not_pass_for_an_expired_trade():
    old = CALL._replace(expiry=dt.date(2025, 9, 18))
    plan = sample_plan(old._replace(trade_date=old.expiry), old._replace(trade_date=sample.TODAY))
    assert flags(plan) == ["Expired", "Bad input"]
    assert "before the trade date" in plan.get("Book_Banner")


@pytest.mark.parametrize(("days", "flag"), [(-1, "Doubtful"), (0, "OK"), (1, "OK")])
def test_a_date_now_from_before_the_fit_is_doubted(days, flag):
    plan = sample_plan(CALL)
    plan.set("FMR_DateNow", sample.TODAY + dt.timedelta(days))
    assert flags(plan) == [flag]
    assert ("Row 2: The valuation date is before" in plan.get("Book_Banner")) == (days < 0)


def test_a_press_names_what_still_overrides_its_spot_and_date(book):
    book.enter(FMR_SpotNow=5000, FMR_DateNow=sample.TODAY)
    assert "Beware" not in book.press()
    book.enter(FMR_SpotNow=4950, FMR_DateNow=dt.date(2026, 1, 14))
    assert "still use Spot now (4950) and Date now (2026-01-14)" in book.press()


def test_dates_among_the_curves_count_from_the_date_that_the_quotes_state(book):
    book.backend.write(
        book.area("FMR_CurveTable").part(0, 0, 2, 2),
        [[dt.date(2026, 3, 29), 0.02], [dt.date(2027, 1, 15), 0.04]],
    )
    assert book.press().startswith("Calibrated")
    assert book.rows("FMR_RateCurve") == [pytest.approx([0.2, 0.02]), pytest.approx([1, 0.04])]


def chain(spot, rate=0.03, vol=0.2):
    """Calls and puts by Black's formula, with no dividends."""
    rows = [["Expiry", "Strike", "Call price", "Put price"]]
    for t in (0.1, 0.25, 0.5, 1):
        market = spot * math.exp(rate * t), vol * math.sqrt(t), math.exp(-rate * t)
        for strike in range(90, 111, 2):
            sides = (ql.Option.Call, ql.Option.Put)
            rows.append([t, strike, *(ql.blackFormula(side, strike, *market) for side in sides)])
    return rows


@pytest.mark.parametrize(("typed", "is_told"), [(101, True), (100.1, False)])
def test_prices_are_at_the_spot_that_the_forwards_lead_back_to(typed, is_told):
    call = Trade("", "Call", 1, 100, None, None, 0.5)
    plan = plan_workbook(Host.excel, chain(100), {"spot": typed, "rate": 0.03}, [call], 10)
    (quoted,) = (row[2] for row in chain(100) if row[:2] == [0.5, 100])
    assert plan.get("Book_Total") == pytest.approx(quoted, rel=1e-3)
    assert plan.get("Book_Spot") == pytest.approx(100 if is_told else typed)
    assert ("lead back to a spot of 100" in plan.get("Book_Notice")) == is_told


def test_the_samples_look_does_not_stay_on_the_users_quotes(book):
    cells = book.workbook["Quotes"]["A1:I6"]
    assert not any(cell.font.b or cell.fill.fill_type for row in cells for cell in row)
