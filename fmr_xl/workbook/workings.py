"""The hidden sheet on which each visible one does its sums. Every call of Python stands here.

A visible cell only refers to these. So no edit in sight can break a call, and with macros blocked
Calc still shows the stored values: it discards those of array formulas, and keeps the others.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from fmr_xl.sheet.area import Area
from fmr_xl.workbook import style as look
from fmr_xl.workbook.page import Page

NAME = "Workings"


class Workings:
    """Single cells go down columns A and B. Each block gets columns of its own, from row 2."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self._cell, self._block = page.area("B1"), page.area("C2")._replace(width=0)
        page.sheet.hide()
        page.sheet.set_column(0, 250, 18)

    def place(self, name: str) -> Area:
        """A new single cell."""
        self._cell = self._cell.part(1)
        self.page.write(self._cell.part(0, -1), name)
        return self.page.area(self._cell, name)

    def cells(self, formulas: Mapping[str, str]) -> None:
        for name, text in formulas.items():
            self.page.formula(self.place(name), f"={text}", array="SUMPRODUCT(" in text)

    def block(self, name: str, height: int, width: int = 1) -> Area:
        """New columns, with nothing below them."""
        self._block = self._block.part(0, self._block.width + 1, height, width)
        self.page.write(self._block.part(-1), name, look.BOLD)
        return self.page.area(self._block, name)

    def array(self, name: str, text: str, height: int, width: int = 1) -> Area:
        area = self.block(name, height, width)
        self.page.formula(area, f"={text}", array=True)
        return area

    def constants(self, name: str, rows: Sequence[Sequence[Any]]) -> Area:
        return self.page.table(self.block(name, len(rows), len(rows[0])), rows)

    def formulas(self, name: str, rows: Sequence[Sequence[str]]) -> Area:
        """A formula in each cell."""
        area = self.block(name, len(rows), len(rows[0]))
        for down, row in enumerate(rows):
            for across, text in enumerate(row):
                self.page.formula(area.part(down, across), f"={text}", look.ENTRY)
        return area

    def columns(self, block: Area, names: Sequence[str]) -> None:
        for place, name in enumerate(names):
            self.page.area(block.part(0, place, block.height), name)
