"""Each number of a table, with the meaning that the labels of its row and its column give it.

One sweep down the table serves every layout. A label speaks for the numbers below it and for
those in its row, and a label alone in its row is a title for all that follows.
"""

import datetime as dt
import math
from collections.abc import Iterator
from typing import NamedTuple

from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.column import Column, Heading, is_value, read_values
from fmr_xl.quotes.delta.labels import ATM, NOTHING, UNKNOWN, VOLS, Doubt, Label, of_a_number
from fmr_xl.quotes.delta.text import read_label
from fmr_xl.quotes.layout.told import Told


class Entry(NamedTuple):
    label: Label
    value: float  # NaN for a gap, or for text where a number belongs
    kind: Kind
    row: int
    place: int
    header: Cell  # the text that heads its column
    bares: tuple[Cell, Cell]  # what labels its row and its column, if that is only a number
    expiries: tuple[Label, ...]  # from each column of them in its row
    years: float = math.nan  # once those have been read


class Sweep:
    """Of a history with a row a day, only the first row and that of `day` are read whole."""

    def __init__(self, table: Table, told: Told, day: dt.date | None) -> None:
        self.table, self.day = table, day
        self.columns = [Column(table, place, told) for place in range(table.width)]
        self.first_day: object = None
        self.title, self.after_values = NOTHING, False

    def __iter__(self) -> Iterator[Entry]:
        for row, cells in enumerate(self.table.cells.tolist()):
            above = zip(cells, self.columns, strict=True)
            is_number = [is_value(self.table, cell, column.label) for cell, column in above]
            filled = [place for place, cell in enumerate(cells) if cell != ""]
            if len(filled) == 1:
                self._read_title(cells[filled[0]], filled[0])
            elif self._is_heading(cells, is_number):
                self._read_heading(cells, is_number)
            else:
                cells = self._thinned(cells, is_number)
                for entry in self._read_values(row, cells, is_number):
                    # A fact such as spot, or a remark, does not end the titles.
                    self.after_values |= entry.label.has_expiry or entry.label.what in VOLS
                    yield entry

    def _thinned(self, cells: list[Cell], is_number: list[bool]) -> list[Cell]:
        """Of another day's row, just one quote of each pair: enough to show that it has some."""
        kept = {
            column.label.pair: column.place
            for column in self.columns
            if column.label.what in VOLS and column.label.tenor and cells[column.place] != ""
        }
        is_elsewhere = self.columns[0].told.places.get("date")
        if not kept or is_elsewhere or self.columns[0].label.key not in ("", "day"):
            return cells
        texts = (cell for cell, number in zip(cells[1:], is_number[1:], strict=True) if not number)
        found = date_in(cells[0])
        if not found or any(self.table.meaning(text).kind > Kind.GAP for text in texts):
            return cells
        self.first_day = self.first_day or found[:2]
        if self.day in found[:2] or found[:2] == self.first_day:
            return cells
        return [cell if place in (0, *kept.values()) else "" for place, cell in enumerate(cells)]

    def _read_title(self, cell: Cell, place: int) -> None:
        column = self.columns[place]
        label = NOTHING if isinstance(cell, float) else read_label(cell)
        if label.bare != "":
            label = column.days_or_delta(label, column.label.key or "delta")
        if label.tenor and column.above.tenor:
            return  # an expiry with no quotes
        self.title = label.as_title(self.title, self.after_values)
        self.after_values = False

    def _is_heading(self, cells: list[Cell], is_number: list[bool]) -> bool:
        """A row of words is. So is a row of numbers that has no label, above or beside it."""
        texts = [c for c, number in zip(cells, is_number, strict=True) if c != "" and not number]
        if not any(is_number):
            # Unless it goes on a column of tenors, with remarks where its quotes should be.
            is_next = self.columns[0].above.tenor and read_label(texts[0]).tenor
            if is_next and all(read_label(text) == UNKNOWN for text in texts[1:]):
                return False
            return not any(self.table.meaning(text).kind is Kind.GAP for text in texts)
        if is_number[0] or len(texts) + sum(is_number) < 3:
            return False
        stub = read_label(cells[0]) if cells[0] != "" else NOTHING
        if stub.key in ("delta", "expiry"):
            return True
        others = (read_label(text)._replace(doubt=Doubt.PLAIN) for text in texts)
        columns = [c for c, number in zip(self.columns, is_number, strict=True) if number]
        headings = ((c.label.is_whole, c.lowest) for c in columns)
        is_headed = any(is_whole or x.has_expiry or x.key or x.quote for is_whole, x in headings)
        is_bare = all(label in (NOTHING, Label(ATM)) for label in others)
        is_fresh = 2 * sum(column.has_values for column in columns) < len(columns)
        return not stub.what and len(columns) > 1 and is_bare and is_fresh and not is_headed

    def _read_heading(self, cells: list[Cell], is_number: list[bool]) -> None:
        labels = [
            Label(bare=cell) if number else NOTHING if cell == "" else read_label(cell)
            for cell, number in zip(cells, is_number, strict=True)
        ]
        has_tenors = any(label.tenor for label in labels)
        if labels[0].key == "expiry" and sum(bool(x.tenor or x.date) for x in labels) > 1:
            labels[0] = Label(key="delta" if "delta" in str(cells[0]).lower() else "")  # of its row
            labels = [x._replace(date_role="expiry") if x.date else x for x in labels]
        last = stub = NOTHING
        name = ""
        for cell, label, column in zip(cells, labels, self.columns, strict=True):
            if label.key:
                stub, name = label, str(cell)
            elif label.bare != "" and has_tenors and isinstance(cell, str):
                label = Label(tenor=cell)
            elif label.bare != "" and stub.key == "expiry":
                label = label._replace(time_name=name)
            elif label.date and not label.date_role and sum(bool(x.date) for x in labels) == 1:
                label = label._replace(date_role="expiry" if last.key == "expiry" else "day")
            last = last if cell == "" else label
            column.add(Heading(last, cell))
            column.above = NOTHING

    def _read_values(self, row: int, cells: list[Cell], is_number: list[bool]) -> Iterator[Entry]:
        labels = [column.read(cells, is_number) for column in self.columns]
        last_label = max((p for p, x in enumerate(labels) if x and cells[p] != ""), default=0)
        first_value = next((p for p, x in enumerate(labels) if not x and cells[p] != ""), 0)
        right = [x for x, c in zip(labels, self.columns, strict=True) if x and c.header != ""]
        left: list[Label] = []
        follows_a_value = False
        for cell, label, column in zip(cells, labels, self.columns, strict=True):
            place = column.place
            if place < first_value and cell == "" and any(labels[place:first_value]):
                label = column.above
            if label:
                # Another table starts, or a fact that stands beside this one.
                is_repeat = label.has_expiry and any(x.tenor and label.tenor for x in left)
                if follows_a_value and (is_repeat or label.is_whole or column.header == ""):
                    left = [x.without_its_quote._replace(quote="") for x in left]
                left, follows_a_value, column.above = [label, *left], False, label
                # A header may share its row with a fact, such as spot, that stands beside it.
                is_stub = column.label.key or any(is_number[place + 1 : place + 2])
                if isinstance(cell, str) and cell and not is_stub and not column.has_values:
                    column.add(Heading(label, cell))
                elif column.label.key:
                    column.take_a_value()
            elif cell != "":
                around = (*left, *(right if place < last_label else ()))
                whole, bares, expiries = of_a_number(column.label, around, self.title)
                for value in read_values(self.table, cell, whole):
                    yield Entry(*value, row, place, column.header, bares, expiries)
                column.take_a_value()
                follows_a_value = True
