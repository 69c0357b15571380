"""One column: its headings, and the labels and the numbers in its cells, such as 7.1/7.4."""

import math
import re
from functools import cached_property
from typing import NamedTuple

from fmr_xl.market.dates import date_in_number
from fmr_xl.quotes.cells.content import NUMBERS, Cell, Kind
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.labels import ATM, NOTHING, OTHER, RR, UNKNOWN, Doubt, Label, combine
from fmr_xl.quotes.delta.text import read_label, role_label
from fmr_xl.quotes.layout.sides import yes_or_no
from fmr_xl.quotes.layout.told import Told, is_typed_as

_WIDEST = 3  # an ask over its bid
_NUMBER = r"[-+]?\d*[.,]?\d+%?"
_TWO_WAY = re.compile(rf"({_NUMBER})(?: ?/ ?| - )({_NUMBER})")
_NEGATIVE = re.compile(rf"\(({_NUMBER})\)|({_NUMBER})-")  # as accountants write it
_WITH_A_SIDE = re.compile(r"(?i)(.*[\d%]) ?((?:[a-z]{3} )?(?:c|p|calls?|puts?))(?: over)?")


class Heading(NamedTuple):
    label: Label
    cell: Cell  # empty where it only spreads from the left, as a merged cell does


class Column:
    """The headings above the next cell of a column, from the top down."""

    def __init__(self, table: Table, place: int, told: Told) -> None:
        self.table, self.place, self.told = table, place, told
        self.named = next((role_label(r) for r, p in told.places.items() if p == place), None)
        self.headings: list[Heading] = []
        self.has_values = False
        self._pending: list[Heading] = []  # spread over it since its last value
        self.above = NOTHING  # the label in the row before, which a merged cell spreads down
        self._settle()

    def add(self, heading: Heading) -> None:
        if self.has_values and heading.cell != "":
            self.headings, self.has_values = self._pending, False
        if self.has_values:
            self._pending = [*self._pending[-3:], heading]
        else:
            self.headings = [*self.headings[-5:], heading]
            self._settle()

    def take_a_value(self) -> None:
        self.has_values, self._pending = True, []

    def read(self, cells: list[Cell], is_number: list[bool]) -> Label | None:
        """What this column's cell says of its row; None if it is a value, or empty."""
        label = self._read(cells, is_number) if cells[self.place] != "" else None
        if label and not self.named and (places := self.told.places):  # a named column has no rival
            label = label._replace(
                delta=label.delta * ("delta" not in places),
                side=label.side * ("side" not in places),
                date=label.date if "date" not in places or label.date_role == "expiry" else "",
            )
        if label and self.label.key == "expiry":
            return label._replace(time_name=str(self.header), place=self.place + 1)
        return label

    def days_or_delta(self, label: Label, key: str) -> Label:
        """25D is a tenor in a column of tenors."""
        if key == "expiry" or self._has_tenors:
            return Label(tenor=label.bare)
        return Label(delta=float(str(label.bare)[:-1])) if key == "delta" else label

    def _read(self, cells: list[Cell], is_number: list[bool]) -> Label | None:
        cell, key = cells[self.place], self.label.key
        if key == "side" and (call := self.told.values.get("call")):
            return Label(side=1 if is_typed_as(cell, call) else -1)
        if is_number[self.place]:
            is_edge = self.place == 0 and self.header == "" and not self.named
            return self._number(cell, key) if key or (is_edge and any(is_number[1:])) else None
        if (side := read_label(self.header).side) and yes_or_no(cell):
            return Label(side=side * yes_or_no(cell))
        label = read_label(cell)
        is_among_numbers = self.has_values or self.label.is_whole or self.lowest.has_expiry
        is_gap = self.table.meaning(cell).kind is Kind.GAP
        if not key and (is_gap or (label == UNKNOWN and is_among_numbers)):
            return None
        if label.bare != "":
            return self.days_or_delta(label, key)
        if label.date and not label.date_role:
            beside = cells[self.place - 1] if self.place and not is_number[self.place - 1] else ""
            return _dated(label, key or read_label(beside).key)
        return label

    def _number(self, cell: Cell, key: str) -> Label | None:
        kind, number, _ = self.table.meaning(cell)
        if key == "delta":
            return Label(delta={Kind.NUMBER: number, Kind.PERCENT: 100 * number}.get(kind, 0.0))
        if key != "side" and math.isfinite(number) and date_in_number(number):
            return _dated(Label(date=cell), key)
        if key == "expiry":
            return Label(time=cell)
        return None if key == "day" else Label(bare=cell) if key in ("", "strike") else NOTHING

    @cached_property
    def _has_tenors(self) -> bool:
        texts = {cell for cell in self.table.cells[:, self.place].tolist() if isinstance(cell, str)}
        return any(read_label(text) == Label(tenor=text) for text in texts if text)

    def _settle(self) -> None:
        headings = list(self.headings)
        while headings and headings[-1].cell == "":
            headings.pop()
        labels = [heading.label for heading in reversed(headings)]
        self.header = next((h.cell for h in headings if h.cell != "" and h.label.is_whole), "")
        self.header = self.header or (headings[-1].cell if headings else "")
        self.lowest = self.named or (labels[0] if labels else NOTHING)
        if self.named and self.named.is_whole:
            # The user has said what the header means, so only a bid or an ask can be added.
            labels = [Label(quote=label.quote) for label in labels]
        doubt = self.lowest.doubt
        if not labels and not self.named:
            doubt = Doubt.NO_HEADER
        if doubt is Doubt.PLAIN and len(labels) > 1 and self.lowest.quote:
            doubt = labels[1].doubt
        label = combine([self.lowest, *labels])
        if not self.named and label.what != OTHER and any(each.what == OTHER for each in labels):
            doubt = Doubt.UNDER_ANOTHER_TITLE
        self.label = label._replace(key=self.lowest.key, doubt=doubt)
        if self.lowest.key == "strike" and (label.what or label.delta):
            self.label = label._replace(what=OTHER, key="")


def _dated(label: Label, key: str) -> Label:
    if key == "other date":
        return NOTHING
    return label._replace(date_role=key if key in ("day", "expiry") else "")


def is_value(table: Table, cell: Cell, column: Label) -> bool:
    """Whether a cell under this heading holds a number, or two."""
    if not isinstance(cell, str) or not cell:
        return isinstance(cell, float)
    if column.what == RR and (match := _WITH_A_SIDE.fullmatch(cell)):
        cell = match[1]
    kind, _, name = table.meaning(cell)
    is_plain = kind in NUMBERS and not name.tags
    return is_plain or bool(_TWO_WAY.fullmatch(cell) or _NEGATIVE.fullmatch(cell))


def read_values(table: Table, cell: Cell, label: Label) -> list[tuple[Label, float, Kind]]:
    """Each number with its label and its kind. It is NaN where the cell has none."""
    if isinstance(cell, float) and cell > 0:
        return [(label, cell, Kind.NUMBER)]
    if label.what == RR and (match := _WITH_A_SIDE.fullmatch(str(cell))):
        cell, favour = match[1], read_label(match[2])
        label = label._replace(side=favour.side, currency=favour.currency)
    parts = [(label, cell)]
    if match := _TWO_WAY.fullmatch(str(cell)):
        parts = [(label._replace(quote="bid"), match[1]), (label._replace(quote="ask"), match[2])]
    elif match := _NEGATIVE.fullmatch(str(cell)):
        parts = [(label, f"-{match[1] or match[2]}")]
    meanings = ((each, table.meaning(part)) for each, part in parts)
    values = [(each, m.number if m.kind in NUMBERS else math.nan, m.kind) for each, m in meanings]
    if label.what == ATM or (not label.what and label.delta):
        bid, ask = values[0][1], values[-1][1]
        if ask <= 0:
            return [(label, math.nan, Kind.GAP)]  # feeds put 0 for a vol that they lack
        # 7.1/4 may be short for 7.1/7.4.
        if len(values) > 1 and not bid <= ask <= _WIDEST * bid:
            return [(label, math.nan, Kind.TEXT)]
    return values
