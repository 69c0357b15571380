"""Compare the cells of a spreadsheet program with Python's values."""

import datetime as dt
import math
import re
from itertools import chain
from pathlib import Path
from typing import Any, Protocol

from xlsxwriter.utility import xl_range

from fmr_xl.hosts.findings import Finding, expect
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.ranges import as_number
from fmr_xl.sheet.results import Rows
from fmr_xl.workbook import CellError, Plan
from fmr_xl.workbook.sheets.trades import TABLE

# What a locale puts between the thousands, or in India between the lakhs.
_GROUPING = re.compile(r"(?<=\d)[,.'’\s](?=(\d\d,)*\d{3}(?!\d))")
# An LSV price's last digits depend on which trades were solved with it, and a Greek divides the
# difference of two such prices by a tiny step.
_ROUNDING = 5e-8


class Program(Protocol):
    """A place is a defined name, or a reference such as 'Price'!C5:C9."""

    separator: str

    def open(self, path: Path | None = None) -> None: ...

    def sheet_names(self) -> list[str]: ...

    def recalculate(self) -> None: ...

    def press(self) -> None: ...

    def rows(self, place: str) -> list[list[Any]]: ...

    def set(self, place: str, value: Any) -> None: ...

    def enter(self, place: str, formula: str) -> None: ...


def differences(program: Program, plan: Plan) -> list[str]:
    """A line for each formula whose cells are not what Python makes of it."""
    by_sheet: dict[str, list[tuple[Area, Rows]]] = {}
    for sheet, address, text, rows in plan.formulas():
        # Each program fills out a whole column's result in its own way. Its copies are compared.
        if "FMR_CONNECTION" not in text and not (text.startswith("=FMR_BOOK") and TABLE in text):
            by_sheet.setdefault(sheet, []).append((Area.parse(address), rows))
    lines = []
    for sheet, formulas in by_sheet.items():
        # One read for each sheet, since each is a round trip to the program.
        bottom, right = (max(area.corners[edge] for area, _ in formulas) for edge in (2, 3))
        cells = program.rows(f"'{sheet}'!{xl_range(0, 0, bottom, right)}")
        for area, rows in formulas:
            found = [row[area.left :][: area.width] for row in cells[area.top : area.bottom + 1]]
            lines += first_difference(f"{sheet}!{area.address}", found, rows)
    return lines


def first_difference(place: str, found: list[list[Any]], right: list[list[Any]]) -> list[str]:
    pairs = zip(chain.from_iterable(found), chain.from_iterable(right), strict=True)
    return [f"{place} has {f!r}, not {r!r}" for f, r in pairs if not same(f, r)][:1]


def same(found: Any, right: Any) -> bool:
    if isinstance(right, CellError):
        return bool(found == right.code)
    if isinstance(right, str):
        found, right = _in_no_locale("" if found is None else str(found)), _in_no_locale(right)
        # Excel takes no text of over 255 characters in an array, so the VBA cuts it.
        start, cut, _ = found.partition(" ... (FMR_WHY")
        return bool(right.startswith(start) if cut else found == right)
    if not isinstance(right, int | float):
        return bool(found == right)
    # A program may give a formula a date's format of its own accord.
    found = as_number(found) if isinstance(found, dt.date) else found
    # Calc shows a truth value as a number unless the cell has the format for one.
    return isinstance(found, int | float) and math.isclose(
        found, right, rel_tol=_ROUNDING, abs_tol=1e-12
    )


def _in_no_locale(text: str) -> str:
    """A number that a formula joins to a text has the user's signs."""
    return _GROUPING.sub("", text).replace(",", ".").replace("−", "-")


def no_difference(wrong: list[str], subject: str) -> Finding:
    return expect(not wrong, subject, "; ".join(wrong[:3]))
