"""A block of cells on a sheet."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_range, xl_range_abs

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_REFERENCE = re.compile(rf"=?(?:'((?:[^']|'')+)'!|([^'!]+)!)?({_CELL})(?::({_CELL}))?")
_WHOLE_COLUMNS = re.compile(r"(?<![^!=])(\$?[A-Z]{1,3}):(\$?[A-Z]{1,3})$")


class Area(NamedTuple):
    """`row` and `column` count from 1, as in xlwings; its edges from 0, as in XlsxWriter."""

    sheet: str
    row: int
    column: int
    height: int = 1
    width: int = 1

    @classmethod
    def parse(cls, reference: str, sheet: str = "") -> "Area":
        """The block that a reference in Excel's notation names, on `sheet` if it names none.

        >>> Area.parse("='Q1''s'!$B$3:$C$7")
        Area(sheet="Q1's", row=3, column=2, height=5, width=2)
        """
        match = _REFERENCE.fullmatch(_WHOLE_COLUMNS.sub(rf"\1$1:\2${LAST_ROW + 1}", reference))
        if not match:
            raise ValueError(f"{reference} is not one block of cells")
        quoted, plain, first, last = match.groups("")
        (top, left), (bottom, right) = xl_cell_to_rowcol(first), xl_cell_to_rowcol(last or first)
        sheet = plain or quoted.replace("''", "'") or sheet
        return cls(sheet, top + 1, left + 1, bottom - top + 1, right - left + 1)

    @property
    def top(self) -> int:
        return self.row - 1

    @property
    def left(self) -> int:
        return self.column - 1

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.left + self.width - 1

    @property
    def address(self) -> str:
        return str(xl_range(*self.corners))

    @property
    def reference(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(*self.corners)}"

    def part(self, down: int = 0, across: int = 0, height: int = 1, width: int = 1) -> "Area":
        """An area placed from this one's first cell, as by OFFSET."""
        return Area(self.sheet, self.row + down, self.column + across, height, width)

    def places(self) -> Iterator[tuple[int, int]]:
        """The top and left of each cell, row by row."""
        return product(range(self.top, self.bottom + 1), range(self.left, self.left + self.width))

    def holds(self, top: int, left: int) -> bool:
        return self.top <= top <= self.bottom and 0 <= left - self.left < self.width
