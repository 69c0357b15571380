"""From Calc's cells to plain values, and back. An error is a text that starts with its code."""

from __future__ import annotations

import contextlib
import datetime as dt
import struct
from collections.abc import Sequence
from itertools import groupby
from typing import Any

_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_CODES = {number: code for code, number in _NUMBERS.items()}
# Bits of com.sun.star.util.NumberFormat.
DATE, TIME, LOGICAL = 2, 4, 1024
# Up to this, a number in a date's format is years that were typed over a date.
_MOST_YEARS = 100
# A range as large as this is whole columns or rows, most of them empty.
_MANY_CELLS = 1_000_000
# So many empty rows are read too, so that an array formula has blanks below the data.
_MARGIN = 1000


def code_of(number: int) -> str:
    """Calc has many errors that Excel lacks, such as Err:502; it saves them as #VALUE! too."""
    return _CODES.get(number, "#VALUE!")


def error_number(value: object) -> int:
    """Calc's number for the error that a result stands for, or 0."""
    if isinstance(value, str) and value.startswith("#"):
        return _NUMBERS.get(value.partition(" ")[0], _NUMBERS["#VALUE!"])
    return 0


def for_calc(result: Any) -> Any:
    """A worksheet function's result, in which an error is a NaN with its number in the low bits."""
    if isinstance(result, list):
        # By column, since Basic pays for each array and a table is mostly tall.
        return tuple(tuple(map(for_calc, column)) for column in zip(*result))  # noqa: B905
    if number := error_number(result):
        return struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 | number))[0]
    if isinstance(result, int):
        return float(result)
    return "" if result is None else result


def from_calc(value: Any) -> Any:
    """An argument that a formula worked out, in which an error is such a NaN too."""
    if isinstance(value, tuple):
        return list(map(from_calc, value))
    if value != value:
        return code_of(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)
    return value


def document_of(cells: Any) -> Any:
    """A range has no direct way to its document, and the active one may be another."""
    return cells.getSpreadsheet().getDrawPage().getForms().getParent()


def epoch(document: Any) -> dt.datetime:
    day = document.NullDate
    return dt.datetime(day.Year, day.Month, day.Day)


def used_block(sheet: Any) -> Any:
    cursor = sheet.createCursor()
    cursor.gotoStartOfUsedArea(False)
    cursor.gotoEndOfUsedArea(True)
    return cursor.getRangeAddress()


def worth_reading(ranges: Sequence[Any]) -> list[Any]:
    """The ranges, with the very large ones cut short beyond their sheets' last used cells.

    Those all lose the same number of rows, so that they match in height if they did before.
    """
    large = {}
    for place, cells in enumerate(ranges):
        block = cells.getRangeAddress()
        bottom, right = block.EndRow - block.StartRow, block.EndColumn - block.StartColumn
        if (bottom + 1) * (right + 1) >= _MANY_CELLS:
            used = used_block(cells.getSpreadsheet())
            spare = bottom - max(used.EndRow - block.StartRow, 0) - _MARGIN
            large[place] = spare, bottom, min(right, max(used.EndColumn - block.StartColumn, 0))
    spare = max(min((spare for spare, _, _ in large.values()), default=0), 0)
    cut = list(ranges)
    for place, (_, bottom, right) in large.items():
        cut[place] = ranges[place].getCellRangeByPosition(0, 0, right, bottom - spare)
    return cut


def addresses(block: Any, marks: Sequence[Sequence[bool]]) -> list[Any]:
    """The address of each run of marked cells down a block's columns."""
    import uno

    corner, found = block.getRangeAddress(), []
    for column, line in enumerate(zip(*marks), corner.StartColumn):  # noqa: B905
        top = corner.StartRow
        for marked, run in groupby(line):
            end = top + len(list(run))
            if marked:
                fields = corner.Sheet, column, top, column, end - 1
                found.append(uno.createUnoStruct("com.sun.star.table.CellRangeAddress", *fields))
            top = end
    return found


def joined(document: Any, blocks: Sequence[Any]) -> Any:
    """The cells at these addresses, to be formatted at once: Calc redraws after each change."""
    found = document.createInstance("com.sun.star.sheet.SheetCellRanges")
    found.addRangeAddresses(tuple(blocks), False)
    return found


def read(cells: Any, document: Any) -> list[list[Any]]:
    """A range's rows, with "" for an empty cell."""
    rows = list(map(list, cells.getDataArray()))
    for r, row in enumerate(rows):
        if None in row:
            for c in [c for c, cell in enumerate(row) if cell is None]:
                row[c] = code_of(cells.getCellByPosition(c, r).getError())
    _apply_formats(rows, cells, document)
    return rows


def _apply_formats(rows: list[list[Any]], cells: Any, document: Any) -> None:
    """Calc keeps dates and TRUE as numbers: only a cell's format tells them apart."""
    formats = document.getNumberFormats()
    single = len(rows) == len(rows[0]) == 1
    for group in [cells] if single else cells.getUniqueCellFormatRanges():
        kind = formats.getByKey(group.NumberFormat).Type
        if not kind & (DATE | LOGICAL):
            continue
        corner, first_day = cells.getRangeAddress(), epoch(document)
        for block in [corner] if single else group.getRangeAddresses():
            top, left = block.StartRow - corner.StartRow, block.StartColumn - corner.StartColumn
            for row in rows[top : top + block.EndRow - block.StartRow + 1]:
                for c in range(left, left + block.EndColumn - block.StartColumn + 1):
                    if type(row[c]) is float:
                        row[c] = _as_date(row[c], first_day) if kind & DATE else bool(row[c])


def _as_date(serial: float, first_day: dt.datetime) -> dt.datetime | float:
    if serial > _MOST_YEARS:
        with contextlib.suppress(OverflowError):
            return first_day + dt.timedelta(seconds=round(serial * 86400, 3))
    return serial
