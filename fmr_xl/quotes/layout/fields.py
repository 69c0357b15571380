"""The record that every layout gives: fields with an entry for each quote, and the margins."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Flags, show
from fmr_xl.market.dates import Found
from fmr_xl.market.pairs import Pair
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, Unclear, choice, title
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Name, Role, plain
from fmr_xl.quotes.cells.table import Field, Table
from fmr_xl.quotes.layout.header import Header, Series
from fmr_xl.quotes.layout.told import ACROSS, Told


@dataclass
class Layout:
    """Each field has an entry for each quote: all the rows of one series, then of the next.

    A list of fields holds each column that could do that job. The cells are still as written.
    """

    table: Table
    header: Header
    rows: Any  # those of the table that hold quotes
    series: list[Series]
    told: Told
    price_series: list[Series] = field(default_factory=list)  # the prices beside a list's vols
    expiries: list[Field] = field(default_factory=list)
    strikes: list[Field] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    pair: Pair | None = None
    date: dt.date | None = None  # the valuation date, once it is known

    def __post_init__(self) -> None:
        if not len(self.rows):
            raise WrongKind("quotes has headers but no usable quotes: give at least 3")
        self.index = np.tile(np.arange(len(self.rows)), len(self.series))  # each quote's row
        # +1 for a call, −1 for a put, 0 if the table does not say.
        self.sides: Any = np.repeat([each[0].name.side for each in self.series], len(self.rows))
        self.roots = np.zeros(len(self.sides), dtype=int)  # the same for tickers of one family
        self.values = self.fields(self.series)
        self.spots = [self.column(place) for place in self.columns(Role.SPOT)]
        self.forwards = [self.column(place) for place in self.columns(Role.FORWARD)]
        self.days = [self.column(p, merged=True, always=True) for p in self.columns(Role.DATE)]
        # The rows above the quotes, and the first few of the others that hold none.
        others = np.setdiff1d(np.arange(self.header.body, self.table.height), self.rows)
        self.margin_rows = [*range(self.header.body), *others[:SAMPLE_ROWS].tolist()]

    def keep(self, quotes: Flags) -> None:
        """Leave the other quotes out, as though the table had never held them."""
        kept, self.index = np.unique(self.index[quotes], return_inverse=True)
        self.rows, self.sides, self.roots = self.rows[kept], self.sides[quotes], self.roots[quotes]
        for name in ("values", "expiries", "strikes", "spots", "forwards", "days"):
            setattr(self, name, [each.take(quotes) for each in getattr(self, name)])

    @property
    def is_grid(self) -> bool:
        return bool(self.header.label_columns)

    def down(self, cells: Any, name: Name, place: int = -1) -> Field:
        """A field from a cell for each row."""
        return self.table.field(cells, name, place).take(self.index)

    def column(self, place: int, merged: bool = False, always: bool = False) -> Field:
        cells, name = self.table.cells[self.rows, place], self.header.names[place]
        return self.down(filled_down(cells, always) if merged else cells, name, place)

    def take_one_expiry(self) -> None:
        """That which `columns` gives for the whole table, if it gives one."""
        if text := self.told.values.get("expiry"):
            self.expiries = [self.down([text] * len(self.rows), Name("the text of columns"))]
            self.told.obey("expiry")

    def title(self, field: Field) -> str:
        """What to type in `columns` for a column, or for a grid's row of labels."""
        header = self.header.names[field.place].text
        return ACROSS if field.place < 0 else title(self.table, field.place, header)

    def headings(self, is_wanted: Callable[[Cell], bool]) -> Field:
        """For each quote, the nearest wanted cell in a row above it that holds no quotes."""
        table, found = self.table, np.full(self.table.height, "", dtype=object)
        for row in np.setdiff1d(np.arange(table.height), self.rows).tolist():
            cells = [cell for cell in table.cells[row] if cell != "" and is_wanted(cell)]
            if len(set(cells)) == 1 and not self.header.start <= row < self.header.body:
                found[row] = cells[0]
        return self.down(filled_down(found, always=True)[self.rows], Name("the headings"))

    def columns(self, *roles: Role) -> list[int]:
        """The columns with these roles: those named exactly, or failing that, loosely."""
        names, quotes = self.header.names, {column.place for each in self.series for column in each}
        places = [place for place in self.header.places(*roles) if place not in quotes]
        return [place for place in places if not names[place].loose] or places

    def fields(self, series: list[Series]) -> list[Field]:
        """For the mids, the bids and the asks, those of all the series."""
        cells, parts = self.table.cells[self.rows].T, zip(*series, strict=True)
        return [self.table.field(cells[[c.place for c in each]], each[0].name) for each in parts]

    @cached_property
    def prose(self) -> str:
        """The titles, the headers and the notes, a line for each cell."""
        cells = self.table.cells[self.margin_rows].ravel()
        return "\n".join(plain(cell[:300]) for cell in cells if isinstance(cell, str) and cell)

    def says(self, pattern: str) -> re.Match[str] | None:
        return re.search(pattern, self.prose)

    def dates_in_digits(self) -> list[Found]:
        """Dates from all over the table, which show whether it puts the day or the month first."""
        cells = {cell for each in self.expiries for cell in each.cells[each.holds(Kind.DATE)]}
        cells.update(self.table.cells[: self.header.body + SAMPLE_ROWS].ravel())
        found = (date_in(cell) for cell in cells if isinstance(cell, str))
        return [date for date in found if date and date.in_digits]


def second_table(table: Table, row: int) -> Unclear:
    first, second = table.row_numbers[[0, row]]
    parts = [{"rows": f"{first}:{second - 1}"}, {"rows": f"{second}:"}]
    return choice(f"A second table starts at row {second}: give one table at a time", parts)


def filled_down(cells: Any, always: bool = False) -> Any:
    """A cell merged down its group of rows is blank below the first. A mere gap stays one."""
    filled = cells != ""
    given = cells[filled]
    if not always and (filled.mean() > 0.6 or (given[1:] == given[:-1]).any()):
        return cells
    return cells[np.maximum.accumulate(np.where(filled, np.arange(len(cells)), 0))]


def quoted(names: Any) -> str:
    """Names for a note, each once."""
    texts = [show(text) for text in dict.fromkeys(names)]
    return ", ".join(texts[:8]) + ", ..." * (len(texts) > 8)


def is_counter(column: Field) -> bool:
    """Whether a column only numbers its rows."""
    numbers = column.numbers[column.holds(Kind.NUMBER)]
    return bool(len(numbers) > 1 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def is_dated(column: Field) -> bool:
    """Whether a column holds dates. Whole numbers do, unless they are as round as strikes."""
    if column.mostly(Kind.DATE, Kind.PART_OF_A_DATE):
        return True
    numbers = column.numbers[column.holds(Kind.NUMBER)]
    are_days = column.mostly(Kind.NUMBER) and all(map(date_in, numbers.tolist()))
    is_round = not (numbers % 5).any() and (numbers < 1e7).any()
    return are_days and not (numbers % 1).any() and not is_round
