"""Quotes, inputs and trades reach the new workbook, and mean there what they meant before."""

import datetime as dt
import io
import math

import openpyxl
import pytest
import QuantLib as ql

from fmr_xl.errors import OutOfRange
from fmr_xl.hosts.migration import carried
from fmr_xl.sheet.host import Host
from tests.workbook.books import SMALL_GRID, Book
from tests.workbook.migration.old_files import Old, column, said

TEXTS = ["=1+1", "007", "1/2", "TRUE", "+A1", "<r>x</r>", "{=A1}", "http://x.example", " σ\n* "]


def black_call(forward, strike, vol, rate):
    return ql.blackFormula(ql.Option.Call, strike, forward, vol, math.exp(-rate))


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    """Flat vols of 20%, so that first-order prices are Black and Scholes'."""
    old = Old(tmp_path_factory.mktemp("used"))
    expiries = [dt.datetime(2026, 7, 2), dt.datetime(2027, 1, 2)]
    old.paste([["=my vols"], ["Strike", *expiries], *([k, 0.2, 0.2] for k in (90, 100, 110))])
    old["Quotes"]["A1"].data_type = "s"
    old["Quotes"]["B4"].number_format = "yyyy-mm-dd"
    old["Quotes"]["C4"] = "=2/10"
    old.enter(FMR_Rate="=5%", FMR_DivYield=0.01, FMR_HistSigma=None, FMR_MaxExpiry="18M")
    old.enter(FMR_ValuationDate=dt.datetime(2026, 1, 2), FMR_SpotNow=102, FMR_Spot=None)
    old.enter(FMR_Basis="Nearest expiry (σ*, 0, V3)", Heston_Kappa=4)
    old.enter(Trade_Product="CALL", Trade_Strike=95, Trade_Expiry="=365/365")
    old["Calibrate"]["L40"] = 100
    old.point("FMR_Spot", "Calibrate!$L$40")
    for number in range(8, 28):
        old.row(number, *[None] * 9)
    for number, text in enumerate(TEXTS, 8):
        old.row(number, text, "CALL", number, 100, None, None, 1)
    old.row(18, 42, "DNT", 10, None, 80, 125, 1, 2)
    old.row(19, "code", "DBKO_CASH", 10, None, 80, 125, 1, 2)
    old.row(20, "plain", "DNT", 10, None, 80, 125, 1)
    old.row(21, "bad", "no such thing", "many", True, None, None, -1)
    old.row(22, "linked", "PUT", 1, None, None, None, 1)
    old["Book"]["E22"] = "=Price!C11"
    old.row(23, "empty", "DO_REBATE", 1, None, 80, None, 1)
    old.row(27, "last", "PUT", 1, 100, None, None, 1)
    old.row(31, "below", "CALL", 3, 105, None, None, 1)
    old.row(33, "a note")
    return old.carry()


def test_the_quotes_keep_their_places_and_kinds(used):
    sheet = Book(used.data).workbook["Quotes"]
    assert [[cell.value for cell in row] for row in sheet.iter_rows()] == [
        ["=my vols", None, None],
        ["Strike", dt.datetime(2026, 7, 2), dt.datetime(2027, 1, 2)],
        *([strike, 0.2, 0.2] for strike in (90, 100, 110)),
    ]
    assert said(used.losses, "Quotes!C4", "=2/10", "0.2")


def test_inputs_are_found_by_their_names_and_a_formula_leaves_its_value(used):
    book = Book(used.data)
    names = ("Spot", "Rate", "DivYield", "HistSigma", "MaxExpiry", "ValuationDate", "SpotNow")
    expected = [100, 0.05, 0.01, None, "18M", dt.datetime(2026, 1, 2), 102]
    assert [book[f"FMR_{name}"] for name in names] == expected
    assert book["FMR_Basis"] == "Nearest expiry (σ*, 0, V3)"
    assert (book["Trade_Quantity"], book["Trade_Expiry"], book["Fit_Stale"]) == (1, 1, False)
    assert said(used.losses, "Calibrate!C9", "=5%", "0.05")
    assert said(used.losses, "Heston_Kappa, 4")
    assert not said(used.losses, "Heston_Rho")


def test_the_trades_are_priced_in_the_carried_market(used):
    forward = 102 * math.exp(0.04)
    assert used.plan.get("Trade_FirstOrder") == pytest.approx(black_call(forward, 95, 0.2, 0.05))
    assert column(used, "Book_Price")[0] == pytest.approx(black_call(forward, 100, 0.2, 0.05), 1e-3)


def test_names_stay_text(used):
    sheet = openpyxl.load_workbook(io.BytesIO(used.data))["Trades"]
    cells = sheet["A"][1 : 1 + len(TEXTS)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in TEXTS]


def test_rows_keep_their_order_and_those_below_the_end_line_come_too(used):
    titles = [42, "code", "plain", "bad", "linked", "empty", "last", "below", None]
    assert column(used, "Trade")[9:18] == titles
    assert said(used.losses, "Book!B33", "a note")


def test_a_touch_with_a_rebate_goes_under_its_code(used):
    assert column(used, "Product")[9:12] == ["DBKO_CASH", "DBKO_CASH", "DNT"]
    with_rebate, as_code, without = column(used, "Book_Price")[9:12]
    assert with_rebate == as_code > without
    assert said(used.remarks, "row 18", "DBKO_CASH")
    assert said(used.remarks, "row 23", "had no price")


def test_a_bad_row_stays_bad_and_a_formula_with_no_value_gives_no_price(used):
    terms = [column(used, term)[12] for term in ("Product", "Notional or payout", "Strike")]
    assert terms == ["no such thing", "many", True]
    assert column(used, "Book_Flag")[12:14] == ["Bad input", "Bad input"]
    assert said(used.losses, "Book!E22", "=Price!C11", "#N/A")


def test_nothing_else_is_listed(used):
    assert len(used.losses) == 6, used.losses


def test_an_empty_yield_now_takes_the_forwards_of_a_chain_and_says_so(tmp_path):
    old = Old(tmp_path)
    rows = [["Expiry", "Strike", "Call", "Put"]]
    for strike in range(90, 111, 5):
        call = black_call(101, strike, 0.2, 0.03)
        rows.append(["1Y", strike, call, call - math.exp(-0.03) * (101 - strike)])
    old.paste(rows)
    old.enter(FMR_Spot=100, Trade_Product="CALL", Trade_Strike=100, Trade_Expiry=1)
    new = old.carry()
    assert new.plan.get("Trade_FirstOrder") == pytest.approx(black_call(101, 100, 0.2, 0.03))
    assert said(new.remarks, "The yield is empty", f"{0.03 - math.log(1.01):.2%}")
    assert "the sample's rate (3%)" in new.plan.get("FMR_Notes")


def test_inserted_rows_and_a_result_typed_over(tmp_path):
    old = Old(tmp_path)
    old.enter(FMR_V3=-0.005)
    for sheet, above in (("Book", 10), ("Calibrate", 3), ("Price", 12)):
        old.insert_rows(sheet, above, 2)
    old.row(10, "inserted", "PUT", 5, 4000, None, None, 1)
    new = old.carry()
    titles = ["Example 1", "Example 2", "inserted", "Example 3"]
    assert (column(new, "Trade")[:4], new.trade_count) == (titles, 11)
    assert (new.plan.get("FMR_Rate"), new.plan.get("Trade_Upper")) == (0.03, 6750)
    assert said(new.remarks, "changes v3 from -0.005 to")
    assert new.losses == []


def test_if_the_fit_fails_prices_rest_on_the_last_good_one(tmp_path):
    old = Old(tmp_path)
    old.paste([["no quotes"]])
    new = old.carry()
    book = Book(new.data)
    assert book["FMR_Status"].startswith("Not calibrated: ")
    assert book.workbook["Quotes"]["A1"].value == "no quotes"
    assert isinstance(new.plan.get("Book_Total"), float)
    assert said(new.remarks, "last good fit")
    assert "OK" not in column(new, "Book_Flag")


def test_with_no_fit_at_all_the_trades_are_carried_and_the_button_then_works(tmp_path):
    old = Old(tmp_path)
    old.paste([])
    del old.book["Snapshot"]
    old.enter(FMR_Spot=100)
    new = old.carry()
    book = Book(new.data)
    assert new.trade_count == 10
    assert book["FMR_SigmaStar"] is book["FMR_HestonV0"] is None
    assert column(new, "Book_Flag")[1] == "Bad input"
    assert said(new.remarks, "no prices until")
    book.paste(SMALL_GRID)
    assert book.press().startswith("Calibrated to 6 quotes")
    assert book["FMR_A"] == pytest.approx(-0.1)


def test_a_workbook_of_this_format_gets_more_rows_and_keeps_every_input(tmp_path, used):
    (tmp_path / "first.xlsm").write_bytes(used.data)
    old = Old(tmp_path, tmp_path / "first.xlsm")
    inputs = {
        **{"FMR_DateNow": dt.datetime(2026, 2, 2), "FMR_Pair": "EURUSD", "Book_Ladder": "On"},
        **{"Book_Lead": "First order", "Book_SpotStep": 4, "Book_VolStep": 3},
        **{"Trade_Quantity": 7, "Trade_Expiry": "9M", "Trade_TradeDate": dt.datetime(2026, 1, 5)},
        **{"Trade_Monitoring": "Daily", "Trade_Hit": "Yes", "Trade_PaysIn": "USD"},
        **{"Trade_Side": "Sell", "Trade_WindowEnd": "3M", "Trade_Mixing": 0.4, "FMR_Mixing": 0.6},
    }
    old.enter(**inputs, FMR_CurveTable="1Y", Curve_Rates=0.04, FMR_Dividends="6M")
    old["Calibrate"]["W9"], old["Trades"]["D1"], old["Trades"]["Q2"] = 1.5, "Notional", "mine"
    with pytest.raises(OutOfRange, match="take 17 rows"):
        old.carry(16)
    new = carried(old.path, Host.libreoffice, 17)
    book = Book(new.data)
    assert {name: book[name] for name in inputs} == inputs
    assert book.rows("FMR_CurveTable")[0] == ["1Y", 0.04, None]
    assert book.rows("FMR_RateCurve")[0][1] == 0.04
    assert book.rows("FMR_Dividends")[0] == ["6M", 1.5]
    assert list(book.workbook["Trades"].values)[1:] == list(old["Trades"].values)[1:]
    assert new.losses == []
