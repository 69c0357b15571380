"""Calibrate: through the VBA, cmd.exe, a new Python and COM, to the cells."""

import datetime as dt
import sys
from contextlib import ExitStack

import pytest

from fmr_xl.errors import InputError
from fmr_xl.hosts.build import build_workbook
from fmr_xl.sheet import names
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.excel_book import ExcelBook
from fmr_xl.sheet.host import BUTTON_MACRO, Host
from fmr_xl.sheet.ranges import NamedRanges
from tests.hosts.examples import plain_result
from tests.windows import com
from tests.windows.excel import Excel
from tests.workbook.books import Book

MANUAL, AUTOMATIC = -4135, -4105


def test_a_press_writes_what_it_writes_elsewhere_in_few_calls(in_users_folder, tmp_path):
    path = tmp_path / "Tom's; K=100 & more (é).xlsm"
    build_workbook(path, Host.excel, book_rows=10)
    excel, twin = Excel(path), Book(path.read_bytes())
    # The model cannot work out the FMR formulas.
    excel.app.application.vba_set("Calculation", MANUAL)
    before = twin[names.OUTPUTS["quotes_used"]]
    excel.named(names.INPUTS["min_moneyness"]).vba_set("Value", 0.9)
    twin.enter(**{names.INPUTS["min_moneyness"]: 0.9})
    dividend = [[dt.datetime(2026, 6, 19), 20.0]]
    excel.named(names.DIVIDENDS).vba_get("Resize", [1, 2]).vba_set("Value", com.to_vba(dividend))
    twin.backend.write(twin.area(names.DIVIDENDS)._replace(height=1), dividend)
    twin.press()
    assert twin[names.OUTPUTS["quotes_used"]] < before

    com.CALLS.clear()
    excel.run(BUTTON_MACRO)
    assert excel.messages() == []
    assert excel.rows(names.STATUS)[0][0].startswith("Calibrated")
    assert com.CALLS["Value"] > len(names.OUTPUTS)
    print(f"A press made {com.CALLS.total()} COM calls: {com.CALLS}")
    assert com.CALLS.total() < 1000, com.CALLS
    assert excel.outside.cancel_key == 2  # xlErrorHandler
    for name in (*names.OUTPUTS.values(), *names.HESTON.values(), names.LSV_RMSE, *names.TABLES):
        right = [list(map(as_in_excel, row)) for row in twin.rows(name)]
        assert excel.rows(name) == right, name

    # Book's own call: on whole columns, and on the table that has just been written.
    market, fit = twin.rows("Market_Book"), twin.rows(names.MARKET)
    trades = twin.backend.read(twin.area("Trades_Table")._replace(height=11))
    right = plain_result("FMR_BOOK", [[["value", "status"]], trades, market, *[None] * 4, fit])
    tables = [excel.named("Trades_Table"), excel.range("A100", market), *[""] * 4]
    found = excel.call("FMR_BOOK", ["value", "status"], *tables, excel.named(names.MARKET))
    assert all(isinstance(value, float) for value, _ in right)
    assert found[:10] == [list(map(as_in_excel, row)) for row in right]


def as_in_excel(cell):
    if isinstance(cell, dt.date):
        return cell.toordinal() - dt.date(1899, 12, 30).toordinal()
    # A search ends within this.
    return pytest.approx(cell, rel=1e-5, abs=1e-5) if isinstance(cell, float) else cell


@pytest.mark.parametrize(
    ("where", "error", "words"),
    [
        ("Run", (70, "Permission denied"), "Permission denied - a rule of Microsoft Defender"),
        ("Run", (53, "File not found"), "(File not found): run fmr-xl doctor"),
        ("Run", (18, "User interrupt occurred"), "was interrupted"),
        ("Setting", (62, "Input past end of file"), "(Input past end of file): run fmr-xl"),
    ],
)
def test_the_button_turns_any_error_into_a_message(excel, where, error, words):
    excel.outside.errors[where] = [error]
    excel.run(BUTTON_MACRO)
    (message,) = excel.messages()
    assert words in message


@pytest.fixture
def book(excel, monkeypatch):
    """The blank workbook as the macro finds it, but from this process."""
    name, handle = excel.app.workbook.vba_get("Name"), com.show(excel.app.application)
    monkeypatch.setattr(sys, "argv", ["-c", f"--wb={name}", "--from_xl=1", f"--hwnd={handle}"])
    return ExcelBook()


def define(owner, name, reference):
    owner.vba_get("Names").vba_get("Add", [name, reference])


def test_text_is_written_as_text(excel, book):
    texts = ["=1+1", "1/2", "'x", "TRUE", "Jan 2, 2026 9:30 AM", "A sentence is safe as it stands."]
    row = [*texts, 2.0, None, dt.datetime(2030, 1, 2)]
    book.write(area := Area("Sheet1", 2, 2, 1, len(row)), [row])
    assert book.read(area) == [row]


def test_a_format_hides_no_digit_and_an_error_is_its_code(excel, book):
    excel.range("A1", [[1.083456, 0.25, "#N/A"]])
    excel.range("A1").vba_set("NumberFormat", "$#,##0.00")
    excel.range("B1").vba_set("NumberFormat", "yyyy-mm-dd")
    assert book.read(Area("Sheet1", 1, 1, 1, 3)) == [[1.083456, 0.25, "#N/A"]]
    assert book.read(Area("Sheet1", 1, 1)) == [[1.083456]]


def test_calculation_is_held_and_then_as_it_was(excel, book):
    with ExitStack() as stack:
        book.hold_calculation(stack)
        assert excel.app.application.vba_get("Calculation") == MANUAL
    assert excel.app.application.vba_get("Calculation") == AUTOMATIC


def test_each_kind_of_name(excel, book):
    kinds = {"Block": "=Sheet1!$B$2:$C$4", "Alias": "=Block", "Rate": "=0.03", "Gone": "=#REF!"}
    for name, reference in kinds.items():
        define(excel.app.workbook, name, reference)
    copy = excel.app.workbook.vba_get("Worksheets").vba_get("Add")
    copy.vba_set("Name", "Copy")
    define(copy, "Copied", "=Copy!$A$1")
    ranges = NamedRanges(book)
    assert ranges.area("Block") == ranges.area("Alias") == Area("Sheet1", 2, 2, 3, 2)
    faults = {"Rate": "no longer", "Gone": "no longer", "Other": "missing", "Copied": "original"}
    for name, words in faults.items():
        with pytest.raises(InputError, match=words):
            ranges.area(name)
    assert book.used_area("Vols") is None


def test_a_workbook_that_excel_cannot_find_is_named(book):
    sys.argv[1] = "--wb=a=b.xlsm"
    with pytest.raises(InputError, match=r"no workbook called 'a=b\.xlsm'"):
        ExcelBook()
