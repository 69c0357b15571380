"""A workbook saved with a release opens, calibrates and prices, before and after `upgrade`."""

import re
import shutil
import zipfile

import openpyxl
import pytest
from pyopenvba import ExcelFile
from typer.testing import CliRunner

from fmr_xl.cli import app
from fmr_xl.hosts.vba import is_current
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.macro import press
from tests.hosts.openpyxl_book import OpenpyxlBackend
from tests.releases import breaks, session, surface

before_and_after = pytest.mark.parametrize("upgraded", [False, True], ids=["as saved", "upgraded"])


def copy(release, name, folder, upgrade_for=None):
    path = shutil.copy(release / name, folder / name)
    if upgrade_for:
        result = CliRunner().invoke(app, ["upgrade", str(path), "--for", upgrade_for])
        assert result.exit_code == 0, result.exception
        with ExcelFile(path) as book:
            assert is_current(book, Host(upgrade_for))
    return path


def cells_of(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    cells = book[sheet][address]
    return cells if isinstance(cells, tuple) else ((cells,),)


@before_and_after
def test_the_workbook_for_excel_calibrates(release, promises, tmp_path, upgraded):
    """Its VBA is run in tests/windows."""
    path = copy(release, "excel.xlsm", tmp_path, "excel" if upgraded else None)
    book = openpyxl.load_workbook(path, data_only=True)
    for name, value in session.CHANGES.items():
        cells_of(book, name)[0][0].value = value
    press(OpenpyxlBackend(book))
    assert cells_of(book, "FMR_Status")[0][0].value.startswith("Calibrated")
    for name in session.FIT:
        found = surface.plain([[cell.value for cell in row] for row in cells_of(book, name)])
        assert breaks.in_result(promises["in_calc"]["pressed"][name], found, name) == []


@pytest.mark.libreoffice
@pytest.mark.parametrize(
    ("name", "upgrade_for"),
    [
        ("libreoffice.xlsm", None),
        ("libreoffice.xlsm", "libreoffice"),
        ("saved-by-calc.xlsm", None),
        ("saved-by-calc.xlsm", "libreoffice"),
        ("excel.xlsm", "libreoffice"),
    ],
)
def test_it_calibrates_and_prices_in_calc(calc, release, promises, tmp_path, name, upgrade_for):
    found = session.use_in_calc(calc, copy(release, name, tmp_path, upgrade_for))
    assert breaks.in_result(promises["in_calc"], found) == []


@pytest.mark.parametrize(
    ("name", "host"),
    [
        ("excel.xlsm", "excel"),
        ("libreoffice.xlsm", "libreoffice"),
        ("saved-by-calc.xlsm", "libreoffice"),
    ],
)
def test_upgrade_keeps_every_cell_and_name(release, tmp_path, name, host):
    def content(path):
        book = openpyxl.load_workbook(path)
        names = {(name, defined.attr_text) for name, defined in book.defined_names.items()}
        return names | {
            # An array formula is an object, whose text is the formula.
            (sheet.title, cell.coordinate, getattr(cell.value, "text", cell.value))
            for sheet in book
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        }

    assert content(release / name) - content(copy(release, name, tmp_path, host)) == set()


def test_no_recorded_file_holds_a_path_of_the_machine_that_made_it(release):
    for path in release.iterdir():
        parts = [path.read_bytes()]
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as package:
                parts = [package.read(name) for name in package.namelist()]
        text = b"\n".join(parts).replace(b"\0", b"")  # the VBA project holds UTF-16 too
        assert re.findall(rb"file:/|/(?:tmp|home|root|work|Users)/|\\Users\\", text) == [], path
