"""The button and Calibrate beyond the line: the other models, the tables and the smile."""

import datetime as dt
import math
from pathlib import Path

import numpy as np
import pytest

from fmr_xl import FittedMarket
from fmr_xl.api import fitted
from fmr_xl.errors import OutOfRange
from fmr_xl.quotes import read_file
from fmr_xl.sheet import heston_results, names
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import CellError, plan_workbook
from fmr_xl.workbook.sample import Market
from tests.calibration.heston.test_fit import DAYS, EQUITY, surface
from tests.workbook.books import SMALL_GRID, Book, column, sample_plan

FIVE = [f"FMR_Heston{name}" for name in ("V0", "Kappa", "Theta", "Xi", "Rho")]
MARKET = {"spot": 100, "rate": 0.03, "div_yield": 0.01}
FORMAT_1 = Path(__file__).parents[1] / "releases" / "0.1.0"
FORMAT_2 = FORMAT_1.with_name("0.2.0") / "excel.xlsm"


def cells(table):
    return [list(table), *table.to_numpy().tolist()]


@pytest.fixture(scope="module")
def table():
    return surface(EQUITY)


@pytest.fixture
def pasted(book, table, request):
    book = Book(FORMAT_2.read_bytes()) if getattr(request, "param", 3) == 2 else book
    book.paste(cells(table))
    book.enter(FMR_Spot=100, FMR_Rate=0.03, FMR_DivYield=0.01, FMR_HistSigma=None)
    return book


def type_curves(book, rows):
    corner = book.area("FMR_CurveTable")
    book.backend.write(Area(*corner[:3], len(rows), 3), rows)


def test_the_button_fits_both_and_marks_junk(pasted, table):
    pasted.workbook["Quotes"]["C24"] = table.vol[22] + 0.03
    status = pasted.press()
    assert "Heston's model misses them by 0.00, without 1 that it left out." in status
    assert [pasted[name] for name in FIVE] == pytest.approx(EQUITY, rel=1e-5)
    assert (pasted["FMR_QuotesUsed"], pasted["FMR_HestonQuotesUsed"]) == (45, 44)
    assert "strike 100 at 0.499 years" in pasted["FMR_HestonNotes"]
    expected = table.assign(strike=table.strike / 100, heston=table.vol).drop(22).to_numpy()
    assert np.array(pasted.rows("FMR_HestonQuotes")) == pytest.approx(expected, abs=1e-7)
    beside = pasted.rows("FMR_HestonVols")
    assert beside[22] == pytest.approx([table.vol[22], -3, "junk"], abs=1e-5)
    assert [row[2] for row in beside].count(None) == 44
    assert pasted.area("FMR_HestonVols").row == pasted.area("FMR_QuotesRead").row
    assert (pasted["FMR_DateUsed"], pasted["FMR_PairUsed"]) == (None, None)


@pytest.mark.parametrize("pasted", [2, 3], indirect=True)
@pytest.mark.parametrize("error", [OutOfRange("no luck"), ZeroDivisionError(), KeyboardInterrupt()])
def test_a_failed_heston_fit_leaves_the_new_line_and_no_old_heston(pasted, monkeypatch, error):
    def fail(*_):
        raise error

    for module in (heston_results, fitted):
        monkeypatch.setattr(module, "heston_calibrate_sample", fail)
    if isinstance(error, Exception):
        status = pasted.press()
        assert status.startswith("Calibrated to 45 quotes")
        assert "Beware" in status
        assert getattr(error, "reason", "ZeroDivisionError") in pasted["FMR_HestonNotes"]
    else:
        with pytest.raises(KeyboardInterrupt):
            pasted.press()
        assert pasted["FMR_Status"].startswith("Calibrating")
    assert pasted["FMR_QuotesUsed"] == 45
    assert pasted["FMR_HestonNotes"].startswith("Not fitted")
    for name in (*FIVE, "FMR_HestonRmse", "FMR_HestonQuotes", "FMR_HestonVols"):
        assert {cell for row in pasted.rows(name) for cell in row} == {None}
    if pasted["FMR_Format"] == 3:
        # LSV does without Heston's fit. If it is stopped too, nothing is left of the old market.
        has_market = pasted["FMR_FittedMarket"] is not None
        assert has_market == (pasted["FMR_LsvRmse"] is not None) == isinstance(error, OutOfRange)


@pytest.mark.parametrize("pasted", [2], indirect=True)
def test_a_lost_cell_of_hestons_leaves_none_of_its_parameters(pasted):
    pasted.workbook.defined_names["FMR_HestonXi"].attr_text = "Calibrate!#REF!"
    assert "was not fitted, so it gives no prices: the workbook name FMR_HestonXi" in pasted.press()
    assert (pasted["FMR_QuotesUsed"], pasted["FMR_HestonV0"]) == (45, None)


def test_a_format_1_workbook_waits_for_no_heston_fit(table, monkeypatch):
    monkeypatch.delattr(heston_results, "heston_calibrate_sample")
    book = Book(min(FORMAT_1.glob("*.xlsm")).read_bytes())
    book.paste(cells(table.assign(forward=100 * np.exp(0.02 * table.expiry))))
    book.enter(FMR_Spot=100, FMR_Rate=0.03, FMR_DivYield=0.01, FMR_HistSigma=None)
    status = book.press()
    assert (status[:23], book["FMR_Format"]) == ("Calibrated to 45 quotes", 1)
    assert "Heston" not in status
    assert "empty yield" not in status
    book.enter(FMR_DivYield=None)
    assert "yields of about 1.00%, but this workbook's prices take an empty yield" in book.press()


@pytest.mark.parametrize(("pasted", "start"), [(2, "Not cal"), (3, "Cal")], indirect=["pasted"])
def test_from_format_3_one_weekly_expiry_makes_a_market(pasted, start):
    pasted.paste([["Strike", "1W"], [96, 0.23], [98, 0.213], [100, 0.2], [102, 0.19], [104, 0.187]])
    assert pasted.press().startswith(start)


def test_a_curve_overrides_the_single_cell(pasted):
    pasted.paste(cells(surface(EQUITY, rate=lambda days: 0.01 + days / 10_000)))
    points = [[f"{days}D", 0.01 + days / 10_000, None] for days in DAYS]
    type_curves(pasted, [["1W", None, None], *points])
    pasted.press()
    assert [pasted[name] for name in FIVE] == pytest.approx(EQUITY, rel=1e-5)
    assert pasted.rows("FMR_RateCurve")[-1] == pytest.approx([2, 0.083])
    assert [rate for _, rate in pasted.rows("FMR_YieldCurve")] == [0.01]
    last = pasted.rows("FMR_ForwardTable")[-1]
    assert last[:4] == pytest.approx([2, 100 * math.exp(2 * 0.073), 0.083, 0.01])
    assert pasted.rows("FMR_FittedCurves") == pasted.rows("FMR_CurveTable")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ([None, 0.02, None], "a rate with no expiry"),
        (["1Y", None, 3.0], "give 3% as 0.03"),
        ([46000.0, 0.02, None], "at the date 2025-12-09, that day is before Valuation date"),
    ],
)
def test_a_bad_curve_is_refused(pasted, row, cause):
    type_curves(pasted, [row])
    pasted.enter(FMR_ValuationDate=dt.datetime(2026, 1, 15))
    status = pasted.press()
    assert status.startswith("Not calibrated")
    assert cause in status


def test_a_curves_expiry_may_be_a_date(pasted):
    pasted.enter(FMR_ValuationDate=dt.datetime(2026, 1, 15))
    # A cell with no date format holds 15 January 2027 as this number.
    type_curves(pasted, [[46402.0, 0.02, None], [dt.datetime(2028, 1, 15), 0.03, None]])
    pasted.press()
    assert pasted.rows("FMR_RateCurve") == [[1, 0.02], [2, 0.03]]


def test_the_builder_puts_a_curve_in_the_table_and_notices_a_change():
    options = {"spot": 100, "rate": {f"{n}Y": n / 1000 for n in range(1, 16)}, "div_yield": "1%"}
    plan = plan_workbook(Host.excel, SMALL_GRID, options, book_rows=10)
    assert (plan.get("FMR_Rate"), plan.get("FMR_DivYield")) == (None, 0.01)
    assert plan.get("FMR_CurveTable")[:15] == [[n, n / 1000, None] for n in range(1, 16)]
    assert plan.get("Fit_InputsChanged") is False
    plan.set("Curve_Yields", 0)
    assert plan.get("Fit_InputsChanged") is True


def test_columns_pair_and_convention_reach_the_reader(book, table, test_data):
    book.paste(cells(table.rename(columns={"vol": "VIM"}).assign(other=0.5)))
    book.enter(FMR_Spot=100, FMR_DivYield=0.01, FMR_Columns="vol=VIM")
    book.press()
    assert book["FMR_HestonXi"] == pytest.approx(EQUITY[3], rel=1e-5)
    book.paste(read_file(test_data / "market" / "fx_2023-08-03_bloomberg_delta.xlsx"))
    book.enter(FMR_Spot=1.0977, FMR_Rate=0.0547, FMR_DivYield=0.0356, FMR_Columns=None)
    book.press()
    assert (book["FMR_PairUsed"], book["FMR_A"]) == ("EURUSD", pytest.approx(-0.02216567))
    assert book["FMR_HestonRmse"] < 0.0016
    book.enter(FMR_Pair="eur/usd", FMR_Convention="forward adjusted")
    book.press()
    assert book["FMR_PairUsed"] == "EURUSD"
    assert book["FMR_A"] != pytest.approx(-0.02216567, rel=1e-4)
    assert book.rows("FMR_FittedReading") == [["eur/usd"], ["forward adjusted"], [None]]


def test_the_chart_follows_the_drop_down_and_its_axes_fit_the_data(table):
    def read_off(name, axis):
        ticks = [float(label.rstrip("%")) for label, *_ in plan.get(f"{axis}_Ticks")]
        places = np.array(column(plan, f"Drawn_Smile_{name}"))
        assert 0 <= places.min() <= places.max() <= len(ticks) - 1
        return np.interp(places, range(len(ticks)), ticks) / (100 if axis == "Vols" else 1)

    plan = plan_workbook(Host.excel, cells(table), MARKET, book_rows=10)
    labels = ["30 days", "91 days", "182 days", "1 year", "2 years"]
    assert plan.get(names.SMILE_EXPIRIES) == [[label] for label in labels]
    assert plan.get("FMR_SmileChoice") == "91 days"
    assert list(dict(plan.get(names.QUOTE_LABELS))) == labels
    for label, (t, smile) in zip(labels, table.groupby("expiry"), strict=True):
        plan.set("FMR_SmileChoice", label)
        quotes = np.column_stack([read_off("Strikes", "Strikes"), read_off("Quotes", "Vols")])
        assert np.unique(quotes, axis=0) == pytest.approx(smile.to_numpy()[:, 1:])
        line = (
            plan.get("FMR_B") + plan.get("FMR_A") * np.log(read_off("Along", "Strikes") / 100) / t
        )
        assert read_off("Line", "Vols") == pytest.approx(line)
        ends = smile.vol.to_numpy()[[0, -1]]
        assert read_off("Heston", "Vols")[[0, -1]] == pytest.approx(ends, abs=1e-7)
        # LSV leaves out the highest strikes of the first expiry, which are worth nothing.
        assert read_off("Lsv", "Vols")[0] == pytest.approx(ends[0], abs=2e-3)
        drawn = [column(plan, f"Drawn_Smile_{name}") for name in ("Quotes", "Line")]
        assert np.ptp(drawn) > 3
    plan.set("FMR_HestonSmiles", None)
    plan.set("FMR_SmileChoice", labels[0])
    assert column(plan, "Drawn_Smile_Heston")[0] == CellError("#N/A")


def test_dividends_lower_the_forward_and_a_new_workbook_keeps_them(pasted, table):
    pasted.backend.write(pasted.area("FMR_Dividends").part(0, 0, 1, 2), [["6M", 2.0]])
    pasted.enter(FMR_DivYield=0)
    assert pasted.press().startswith("Calibrated")
    forward = 100 * math.exp(0.06) - 2 * math.exp(0.045)
    assert pasted.rows("FMR_ForwardTable")[-1][:2] == pytest.approx([2, forward])
    assert pasted.rows("FMR_FittedDividends") == pasted.rows("FMR_Dividends")
    stored = FittedMarket.from_table(pasted.rows("FMR_FittedMarket"))
    assert stored.forwards["forward"].iloc[-1] == pytest.approx(forward)
    options = MARKET | {"dividends": [["2026-03-20", 1.5]], "valuation_date": "2026-01-15"}
    plan = plan_workbook(Host.excel, cells(table), options, book_rows=10)
    assert plan.get("FMR_Dividends")[:2] == [[46101, 1.5], [None, None]]


def test_fit_shows_tenors_and_deltas_as_they_were_quoted():
    labels = sample_plan(market=Market.fx).get("FMR_QuoteLabels")
    assert labels[:5] == [["1M", delta] for delta in ("10P", "25P", "ATM", "25C", "10C")]


def test_a_press_keeps_the_chosen_expiry_if_it_is_still_there(pasted):
    pasted.enter(FMR_SmileChoice="2 years")
    pasted.press()
    assert pasted["FMR_SmileChoice"] == "2 years"
    pasted.enter(FMR_MaxExpiry="1Y")
    pasted.press()
    assert pasted["FMR_SmileChoice"] == "91 days"
