"""The workbook's warnings, in LibreOffice's own calculation."""

import datetime as dt
import re
import shutil
import subprocess

import pytest

from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.selftest import differences
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import charts
from tests.workbook.books import SMALL_GRID

pytestmark = pytest.mark.libreoffice


@pytest.fixture
def opened(calc, tmp_path):
    build_workbook(tmp_path / "FMR.xlsm", Host.libreoffice, book_rows=12)
    calc.open(tmp_path / "FMR.xlsm")
    return calc


def test_a_change_to_any_quote_shows_until_the_next_press(opened):
    def change():
        return opened.get("Calibrate!C5").partition(" have changed")[0]

    opened.set("Quotes!A1", [[None] * 9] * 26)
    opened.set("Quotes!B3", SMALL_GRID)
    opened.set("Quotes!A1", [[dt.datetime(2026, 1, 2, 9, 30, 5), "=1+1", "'x", "#N/A N/A"]])
    opened.enter("Quotes!E1", "=NA()")
    opened.enter("Quotes!F1", '=""')
    opened.set("FMR_Spot", [[100], [0.02], [None], [None]])
    assert change() == "The inputs and quotes"
    opened.press()
    assert opened.get("FMR_QuotesUsed") == 6
    assert opened.get("Snapshot!B1") == "=1+1"
    assert not opened.get("Fit_Change")
    for cell, value in (("C4", 0.2200001), ("C3", "7M"), ("D5", None), ("A4", 0), ("Z900", "x")):
        old = opened.get(f"Quotes!{cell}")
        opened.set(f"Quotes!{cell}", value)
        assert change() == "The quotes", cell
        opened.set(f"Quotes!{cell}", old)
        assert not opened.get("Fit_Change")


def test_numbers_pasted_over_dates_are_read_as_numbers(opened):
    opened.set("Quotes!A1", [[None] * 9] * 26)
    opened.set("Quotes!A1", [[dt.datetime(2026, 1, 2)] * 3] * 4)
    opened.set("Quotes!A1", SMALL_GRID)
    opened.set("FMR_Spot", 100)
    opened.press()
    assert (opened.get("FMR_QuotesUsed"), opened.get("FMR_A")) == (6, pytest.approx(-0.1))


def test_the_book_has_no_totals_while_a_trade_is_left_out(opened):
    total = opened.get("Book_Total")
    for cell, value in (("D2", None), ("E2", "high"), ("D13", 5), ("C14", "CALL"), ("C1", None)):
        old = opened.get(f"Trades!{cell}")
        opened.set(f"Trades!{cell}", value)
        assert opened.get("Book_Total") == "#N/A", cell
        assert opened.get("Book_Banner").startswith("No totals")
        opened.set(f"Trades!{cell}", old)
    assert opened.get("Book_Total") == pytest.approx(total)


def test_with_macros_blocked_every_cell_shows_its_stored_value(calc, tmp_path):
    plan = build_workbook(tmp_path / "FMR.xlsm", Host.libreoffice, book_rows=12)
    calc.open(tmp_path / "FMR.xlsm", macros=False)
    # The arrays that call Python are out of sight, and the cells in sight are copies of them.
    lost = [line for line in differences(calc, plan) if not line.startswith("Workings!")]
    # The hidden columns of Functions, the error that FMR_WHY's example explains, and a last space.
    harmless = r"Functions![A-Z]{2}\d|Functions.*CellError|.* '$"
    assert [line for line in lost if not re.match(harmless, line)] == []
    calc.set("Trades!E2", 5100.0)
    assert calc.get("Book_Total") == "#N/A"
    assert "Python gave no answer" in calc.get("Book_Banner")


def test_an_axis_of_money_keeps_each_sign_and_digit(calc):
    calc.open()
    for amount in ("-25,000", "-500", "-0.02", "0", "1.15", "2,500,000"):
        number = amount.replace(",", "")
        calc.enter("Sheet1!A1", f'=TEXT({number};"{charts.AMOUNTS[Host.libreoffice]}")')
        assert calc.get("Sheet1!A1") == amount


def test_a_book_of_ten_trades_prints_on_one_page(calc, tmp_path):
    build_workbook(tmp_path / "FMR.xlsm", Host.libreoffice, book_rows=200)
    calc.open(tmp_path / "FMR.xlsm")
    calc.save(tmp_path / "FMR.pdf")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")
    pages = subprocess.check_output(["pdftotext", tmp_path / "FMR.pdf", "-"], text=True).split("\f")
    (page,) = (page for page in pages if "Whole book" in page)
    assert all(words in page for words in ("Example 10", "Theta", "Gain if hit"))
