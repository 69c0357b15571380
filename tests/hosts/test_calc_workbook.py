"""The workbook in a real LibreOffice."""

import datetime as dt

import pytest

from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.selftest import differences
from fmr_xl.quotes import read_file
from fmr_xl.sheet.host import Host

pytestmark = pytest.mark.libreoffice

DAX = {"spot": 4468.17, "rate": 0.0357, "hist_sigma": 0.25}
DAX_FIT = {
    "FMR_A": -0.072146449,
    "FMR_B": 0.288172928,
    "FMR_SigmaStar": 0.288601876,
    "FMR_V2": 0.0103955215,
    "FMR_V3": -1.734252834e-3,
    "FMR_QuotesUsed": 70,
}


@pytest.fixture
def dax(calc, test_data, tmp_path):
    quotes = read_file(test_data / "market" / "dax_2002-07-05_grid.csv")
    plan = build_workbook(tmp_path / "dax.xlsm", Host.libreoffice, quotes, DAX, book_rows=12)
    calc.open(tmp_path / "dax.xlsm")
    return plan


@pytest.fixture
def sample(calc, tmp_path):
    plan = build_workbook(tmp_path / "sample.xlsm", Host.libreoffice, book_rows=12)
    calc.open(tmp_path / "sample.xlsm")
    return plan


def test_the_button_writes_the_dax_fit_and_the_prices_follow(calc, dax):
    assert calc.get("Start_Connection") == "Connected"
    for name in (*DAX_FIT, "FMR_Status"):
        calc.set(name, None)
    calc.press()
    assert calc.get("FMR_Status").startswith("Calibrated")
    assert {name: calc.get(name) for name in DAX_FIT} == pytest.approx(DAX_FIT, rel=1e-8)
    terms = {"Strike": 4500.0, "Lower": 3500.0, "Upper": 5500.0, "Expiry": 0.25}
    for name, value in terms.items():
        calc.set(f"Trade_{name}", value)
    assert calc.get("Trade_FirstOrder") == pytest.approx(188.105522, abs=1e-6)


def test_every_formula_equals_pythons_value_before_and_after_spot_moves(calc, dax):
    calc.recalculate()
    assert differences(calc, dax) == []
    old = calc.get("Trade_Quote"), calc.get("Book_Total")
    calc.set("FMR_SpotNow", 4600.0)
    assert calc.get("Trade_Quote") != old[0]
    assert calc.get("Book_Total") != old[1]
    assert differences(calc, dax) != []
    dax.set("FMR_SpotNow", 4600.0)
    assert differences(calc, dax) == []


def test_a_bad_input_gives_an_error_and_a_reason(calc, sample):
    calc.set("Trade_Lower", 9000.0)
    assert calc.get("Trade_Quote") == "#NUM!"
    assert "swapped" in calc.get("Trade_Verdict")
    calc.enter("Start!Z2", f"=$Workings.{calc.area('Price_Figures').part().address}")
    calc.enter("Start!Z1", "=FMR_WHY(Z2)")
    assert calc.get("Start!Z1").startswith("#NUM! lower (9000) must be below upper")


def test_a_failed_calibration_leaves_the_old_results(calc, sample):
    old = [calc.rows(name) for name in (*DAX_FIT, "FMR_ByExpiry", "Trade_Quote")]
    calc.set("FMR_MinExpiry", "10Y")
    calc.press()
    assert calc.get("FMR_Status").startswith("Not calibrated")
    assert "Min expiry" in calc.get("FMR_Status")
    assert [calc.rows(name) for name in (*DAX_FIT, "FMR_ByExpiry", "Trade_Quote")] == old


def test_a_smaller_fit_shrinks_the_named_tables(calc, sample):
    old = calc.area("FMR_ByExpiry")
    calc.set("FMR_MaxExpiry", "4M")
    calc.press()
    kept = calc.area("FMR_ByExpiry").height
    assert kept == old.height - 5  # the sample has five expiries beyond 4M
    assert not any(cell for row in calc.read(old)[kept:] for cell in row)


def test_a_pasted_vendor_grid_calibrates_and_its_text_stays_text(calc, sample, test_data):
    old = calc.used_area("Quotes")
    calc.write(old, [[None] * old.width] * old.height)
    calc.set("Quotes!A1", "=1+1")
    calc.set("Quotes!A3", read_file(test_data / "market" / "spx_2025-10-17_bloomberg_grid.xlsx"))
    inputs = {"Spot": 6543.93, "Rate": 0.037, "DivYield": 0.0}
    for name, value in (inputs | {"ValuationDate": dt.datetime(2025, 10, 17)}).items():
        calc.set(f"FMR_{name}", value)
    calc.press()
    assert (calc.get("FMR_QuotesUsed"), calc.get("FMR_A")) == (77, pytest.approx(-0.136313346))
    assert calc.get("FMR_FittedQuotes") == "=1+1"
