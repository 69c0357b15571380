"""Calc's way of flattening array formulas, and edits that break a book, in released workbooks."""

import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from fmr_xl.hosts.damage import check_formulas

FORMAT_2 = Path(__file__).with_name("0.2.0") / "libreoffice.xlsm"
_ARRAY = re.compile(rb' t="array" ref="(\w+)(?::\1)?(:\w+)?"')


def arrays(path):
    with zipfile.ZipFile(path) as package:
        sheets = [name for name in package.namelist() if "worksheets/sheet" in name]
        return {(name, *found) for name in sheets for found in _ARRAY.findall(package.read(name))}


def flatten(source, target):
    """As Calc saved it after a press with the ladder off: no single-valued array is one."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            part = re.sub(rb' t="array" ref="(\w+|BE4:BM6)"', b"", old.read(name))
            new.writestr(name, part)
    return target


@pytest.mark.parametrize("name", ["excel.xlsm", "libreoffice.xlsm", "saved-by-calc.xlsm"])
def test_doctor_finds_no_fault_in_an_untouched_file(release, name):
    assert check_formulas(release / name).text == ""


def test_doctor_names_flattened_arrays(tmp_path):
    text = check_formulas(flatten(FORMAT_2, tmp_path / "flat.xlsm")).text
    assert "Book_Faults" in text
    assert "Book_LadderValues" in text


@pytest.mark.parametrize("is_moved", [False, True], ids=["cleared", "cut and pasted"])
def test_doctor_names_the_first_row_whose_results_are_not_its_own(tmp_path, is_moved):
    book = openpyxl.load_workbook(FORMAT_2, keep_vba=True)
    for column in "QRST":
        book["Book"][f"{column}14"] = book["Book"][f"{column}16"].value if is_moved else None
    book.save(tmp_path / "edited.xlsm")
    assert "in 1 row, first at Q14" in check_formulas(tmp_path / "edited.xlsm").text


@pytest.mark.libreoffice
def test_every_array_is_saved_as_one_after_a_press(calc, release, tmp_path):
    calc.open(shutil.copy(release / "libreoffice.xlsm", tmp_path / "old.xlsm"))
    if "Book_Ladder" in calc.names():
        calc.set("Book_Ladder", "Off")
    calc.set("FMR_MaxExpiry", "9M")
    calc.press()
    # A change to a name, as Undo makes, with no press to follow it.
    calc.move_name("FMR_Line", calc.area("FMR_Line")._replace(height=1))
    calc.save(tmp_path / "saved.xlsm")
    assert arrays(tmp_path / "saved.xlsm") == arrays(release / "libreoffice.xlsm")


@pytest.mark.libreoffice
def test_opening_mends_a_file_that_was_saved_flat(calc, tmp_path):
    calc.open(shutil.copy(FORMAT_2, tmp_path / "whole.xlsm"))
    ladder = calc.rows("Book_LadderValues")
    calc.open(flatten(FORMAT_2, tmp_path / "flat.xlsm"))
    calc.set("Book_Ladder", "On")
    assert calc.rows("Book_LadderValues") == [pytest.approx(row) for row in ladder]
    calc.save(tmp_path / "saved.xlsm")
    assert arrays(tmp_path / "saved.xlsm") == arrays(FORMAT_2)
