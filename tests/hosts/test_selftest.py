"""That selftest notices a program going wrong. The tests in Calc show that it passes a good one."""

import datetime as dt
from dataclasses import replace

import pytest

from fmr_xl.hosts.findings import Level
from fmr_xl.hosts.selftest import blank_workbook, check_workbook, same
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import CellError

# German, French, Swiss (twice), Indian and Swedish.
LOCAL_NUMBERS = (
    "-138.328,50", "-138\u202f328,50", "-138'328.50", "-138’328.50", "-1,38,328.50",
    "−138\xa0328,50",
)  # fmt: skip


@pytest.mark.parametrize(
    ("found", "right", "expected"),
    [
        ("ξ = 0,326, for 0,5 years", "ξ = 0.326, for 0.5 years", True),
        ("ξ = 0,327", "ξ = 0.326", False),
        *((f"at {n})", "at -138,328.50)", True) for n in LOCAL_NUMBERS),
        ("at -138 328,60)", "at -138,328.50)", False),
        ("at -13 832,85)", "at -138,328.50)", False),
        ("A long ... (FMR_WHY of this cell gives it all)", "A long text", True),
        ("A long", "A long text", False),
        (None, "", True),
        (0.0, "", False),
        (dt.datetime(2026, 1, 1), 46023.0, True),
        (dt.datetime(2026, 1, 2), 46023.0, False),
        ("1.5", 1.5, False),
        (1.5000001, 1.5, False),
        (1.50000006, 1.5, True),
        ("#N/A", CellError("#NUM!"), False),
    ],
)
def test_only_the_programs_own_spelling_is_forgiven(found, right, expected):
    assert same(found, right) is expected


class Spoilt:
    """A real Calc whose cells pass through `spoil` as they are read."""

    def __init__(self, calc, spoil):
        self._calc, self._spoil, self.recalculated = calc, spoil, False

    def __getattr__(self, name):
        return getattr(self._calc, name)

    def recalculate(self):
        self.recalculated = True
        self._calc.recalculate()

    def rows(self, place):
        return self._spoil(self._calc.rows(place))


@pytest.mark.libreoffice
def test_errors_on_opening_and_a_link_to_the_add_in_are_faults(calc, tmp_path):
    class Linked(Spoilt):
        def links(self):
            return ["FMR.xlam"]

    program = Linked(calc, lambda rows: rows if program.recalculated else errors(rows))
    found = check_workbook(program, Host.libreoffice, tmp_path / "book.xlsm")
    assert [finding.subject for finding in found if finding.level is Level.fault] == [
        "every formula is right as the workbook opens",
        "the workbook's formulas use its own VBA",
    ]


def errors(rows):
    return [["#N/A"] * len(row) for row in rows]


@pytest.mark.libreoffice
def test_a_result_that_stops_short_is_a_fault(calc):
    program = Spoilt(calc, lambda rows: rows[:-1] + errors(rows[-1:]))
    assert blank_workbook.check_tall_range(calc, 90, 100).level is Level.ok
    assert "has '#N/A'" in blank_workbook.check_tall_range(program, 90, 100).text


@pytest.mark.libreoffice
def test_a_new_declaration_is_tried_with_no_other_change(calc, monkeypatch):
    unknown_to_calc = replace(FUNCTIONS["FMR_CALL"], name="FMR_NEW")
    declared = {"FMR_PUT": FUNCTIONS["FMR_PUT"], "FMR_NEW": unknown_to_calc}
    monkeypatch.setattr(blank_workbook, "FUNCTIONS", declared)
    assert blank_workbook.check_functions(calc).text.startswith("FMR_NEW has '#NAME?'")
