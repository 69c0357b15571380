"""A built workbook in openpyxl, handled as a user would handle it."""

import io
from dataclasses import replace
from functools import cache

import openpyxl

from fmr_xl.sheet.area import Area
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.macro import press
from fmr_xl.workbook import lay_out, new_content, sample
from tests.hosts.openpyxl_book import OpenpyxlBackend

# vol = 0.2 − 0.1 · LMMR exactly, for spot 100: these strikes have log moneyness −0.1, 0 and 0.1.
SMALL_GRID = [
    ["Strike", "6M", "1Y"],
    [90.48374180359595, 0.22, 0.21],
    [100.0, 0.2, 0.2],
    [110.51709180756477, 0.18, 0.19],
]


@cache
def _sample_content(market):
    return new_content(book_rows=12, market=market)


def sample_plan(*trades, market=sample.Market.equity, host=Host.excel, **changes):
    """A new plan on a sample, which is fitted only once. With no trades it has the examples."""
    changes |= {"trades": trades} if trades else {}
    return lay_out(host, replace(_sample_content(market), **changes))


def column(plan, name):
    """The filled cells of a named column."""
    return [cell for (cell,) in plan.get(name) if cell != ""]


def enter(plan, **values):
    for name, value in values.items():
        plan.set(name, value)


class Book:
    def __init__(self, data):
        self.workbook = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        self.backend = OpenpyxlBackend(self.workbook)

    def area(self, name):
        return Area.parse(self.backend.names()[name])

    def rows(self, name):
        return self.backend.read(self.area(name))

    def __getitem__(self, name):
        return self.rows(name)[0][0]

    def enter(self, **values):
        for name, value in values.items():
            self.backend.write(self.area(name), [[value]])

    def paste(self, rows, row=1, column=1):
        sheet = self.workbook["Quotes"]
        sheet.delete_rows(1, sheet.max_row)
        self.backend.write(Area("Quotes", row, column, len(rows), len(rows[0])), rows)

    def press(self):
        press(self.backend)
        return self["FMR_Status"]

    def contents(self):
        """Every name and every filled cell, but for the status."""
        status = self.area("FMR_Status")[:3]
        cells = {
            (sheet.title, cell.row, cell.column): cell.value
            for sheet in self.workbook
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        }
        areas = {name: self.area(name) for name in self.backend.names()}
        return areas, {at: value for at, value in cells.items() if at != status}
