import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from pyopenvba import ExcelFile
from typer.testing import CliRunner

from fmr_xl.cli import app
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.findings import SetupError
from fmr_xl.hosts.selftest import differences
from fmr_xl.hosts.upgrade import upgraded
from fmr_xl.hosts.vba import is_current, modules
from fmr_xl.hosts.vba.wrappers import SIGNATURE
from fmr_xl.hosts.xlwings_files import xlwings_file
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import plan_workbook

RELEASE = Path(__file__).parents[1] / "releases" / "0.2.0"
OWN = "Function Twice(x)\r\n    Twice = 2 * x ' déjà vu\r\nEnd Function\r\n"


@pytest.fixture(scope="module")
def old_books(tmp_path_factory):
    """For each host, a workbook with an older release's VBA and with code of the user's."""
    paths = {host: tmp_path_factory.mktemp("old") / "My book.xlsm" for host in Host}
    for host, path in paths.items():
        build_workbook(path, host, book_rows=10)
        with ExcelFile(path) as book:
            book.set_module("FmrFunctions", f"{SIGNATURE}\r\n")
            book.vba_project().add_module("FmrRetired", f"{SIGNATURE}\r\n")
            book.vba_project().add_module("Mine", OWN)
            book.set_module("Sheet2", "Private Sub Worksheet_Activate()\r\nEnd Sub\r\n")
            book.save()
    return paths


@pytest.fixture
def path(old_books, tmp_path):
    return shutil.copy(old_books[Host.excel], tmp_path / "My book.xlsm")


def upgrade(path, *options):
    result = CliRunner().invoke(app, ["upgrade", str(path), *options])
    assert result.exit_code == 0, result.exception


def all_but_our_vba(path):
    with zipfile.ZipFile(path) as package, ExcelFile(path) as book:
        parts = {n: package.read(n) for n in package.namelist() if n != "xl/vbaProject.bin"}
        ours = ("Fmr", "xlwings", "Dictionary")
        return parts, {n: s for n, s in book.vba_modules().items() if not n.startswith(ours)}


def assert_renewed(path, host, before):
    assert all_but_our_vba(path) == before
    with ExcelFile(path) as book:
        assert is_current(book, host)
        assert "FmrRetired" not in book.module_names()
        assert "Twice = 2 * x" in book.get_module("Mine")
        assert book.validate() == []


def test_only_our_modules_change_and_no_backup_is_overwritten(path):
    old, before = path.read_bytes(), all_but_our_vba(path)
    assert any("chart" in name for name in before[0])
    for _ in range(2):
        upgrade(path)
    assert_renewed(path, Host.excel, before)
    assert path.with_stem("My book.backup").read_bytes() == old
    assert len(list(path.parent.iterdir())) == 3


def test_a_workbook_can_move_to_the_other_host_and_back(path):
    before = all_but_our_vba(path)
    for host in (Host.libreoffice, Host.excel):
        upgrade(path, "--for", host)
        assert_renewed(path, host, before)


def test_a_workbook_saved_by_openpyxl(path):
    book = openpyxl.load_workbook(path, keep_vba=True)
    book.create_sheet("Notes")["A1"] = "mine"
    book.save(path)
    before = all_but_our_vba(path)
    upgrade(path)
    assert_renewed(path, Host.excel, before)


@pytest.mark.libreoffice
def test_a_workbook_saved_by_libreoffice_works_again(calc, old_books, tmp_path):
    path = tmp_path / "saved.xlsm"
    calc.open(old_books[Host.libreoffice])
    calc.set("FMR_Rate", 0.0123)
    calc.set("FMR_V3", None)
    calc.save(path)
    before = all_but_our_vba(path)
    upgrade(path)
    assert_renewed(path, Host.libreoffice, before)
    calc.open(path)
    calc.press()
    assert calc.get("FMR_Rate") == 0.0123
    assert calc.get("FMR_V3") < 0 < calc.get("Trade_Price")


@pytest.mark.libreoffice
def test_a_workbook_for_excel_works_in_libreoffice_once_converted(calc, path):
    upgrade(path, "--for", "libreoffice")
    calc.open(path)
    plan = plan_workbook(Host.excel, book_rows=10)
    for changed in (calc, plan):
        changed.set("FMR_SpotNow", 5100.0)
    assert differences(calc, plan) == []


def test_a_workbook_with_no_vba_gets_ours(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "plain.xlsm") as book:
        book.add_worksheet().write("A1", "mine")
    upgrade(tmp_path / "plain.xlsm", "--for", "excel")
    with ExcelFile(tmp_path / "plain.xlsm") as book:
        assert is_current(book, Host.excel)
    assert openpyxl.load_workbook(tmp_path / "plain.xlsm").active["A1"].value == "mine"


def add_module(path, name, source):
    with ExcelFile(path) as book:
        book.vba_project().add_module(name, source)
        book.save()


def test_a_workbook_of_an_xlwings_user_keeps_its_own_xlwings(tmp_path):
    """One of xlwings' templates has a reference to its add-in, and the other its two modules."""
    for name in ("quickstart.xlsm", "quickstart_standalone.xlsm"):
        path = shutil.copy(xlwings_file(name), tmp_path / name)
        with ExcelFile(path) as book:
            before = book.vba_modules()
            references = [reference.name for reference in book.references()]
        assert "xlwings" in (*before, *references)
        upgrade(path, "--for", "excel")
        with ExcelFile(path) as book:
            assert is_current(book, Host.excel)
            assert book.vba_modules().items() >= before.items()
            assert not {*book.module_names()} & {*references}


@pytest.mark.parametrize(
    ("code", "host", "stays"),
    [
        ('Sub Go()\r\n    runpython "import mine"\r\nEnd Sub\r\n', Host.excel, True),
        ("Dim seen As New Dictionary\r\n", Host.excel, True),
        ("Dim seen As New Dictionary\r\n", Host.libreoffice, False),
        ("Function FileExists(x) ' not RunPython\r\nEnd Function\r\n", Host.excel, False),
    ],
)
def test_an_old_copy_of_xlwings_stays_if_the_user_calls_it(tmp_path, code, host, stays):
    path = shutil.copy(RELEASE / "excel.xlsm", tmp_path / "book.xlsm")
    add_module(path, "Mine", code)
    upgrade(path, "--for", host)
    with ExcelFile(path) as book:
        assert is_current(book, host)
        assert [name in book.module_names() for name in ("xlwings", "Dictionary")] == [stays] * 2


def test_the_vba_is_still_current_once_excel_has_respelt_it(path):
    upgrade(path)
    with ExcelFile(path) as book:
        for name in modules(Host.excel):
            respelt = re.sub(
                r"\b(Count|Value|text)\b", lambda m: m[0].swapcase(), book.get_module(name)
            )
            book.set_module(name, respelt.replace(" = ", "  =  ") + "\r\n")
        assert is_current(book, Host.excel)
        book.set_module("FmrArguments", book.get_module("FmrArguments").replace("2000", "2001"))
        assert not is_current(book, Host.excel)


def test_an_upgrade_that_cannot_be_written_leaves_no_backup(path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    path.chmod(0o444)
    assert "close it" in CliRunner().invoke(app, ["upgrade", str(path)]).exception.reason
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: add_module(path, "fmrcall", OWN), "its own fmrcall"),
        (lambda path: add_module(path, "B", "Public Const FMR_PUT = 1\r\n"), "its own fmr_put"),
        (lambda path: path.with_name(f"~${path.name}").touch(), "is open"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "cannot read"),
        (lambda path: path.write_bytes(b""), "cannot read"),
        (lambda path: path.unlink(), "check the name"),
    ],
)
def test_what_cannot_be_upgraded_safely_is_refused(path, spoil, message):
    spoil(path)
    with pytest.raises(SetupError, match=message):
        upgraded(path, Host.excel)


def test_an_xlsx_file_is_refused(tmp_path):
    with pytest.raises(SetupError, match="macro-enabled"):
        upgraded(tmp_path / "book.xlsx")
