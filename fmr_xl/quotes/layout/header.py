"""A table's header, and whether one row could be that of a list or the labels of a grid."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, TOP_ROWS
from fmr_xl.quotes.cells.content import NUMBERS, Kind
from fmr_xl.quotes.cells.names import AXES, FACTS, Name, Role, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.cells.tickers import read_ticker

QUOTES = ("bid", "ask", "mid", "last")
_MOST_HEADER_ROWS = 6


@dataclass(frozen=True)
class Header:
    """Rows `start` to `body`, less one. A grid has labels in `label_rows` and `label_columns`."""

    start: int
    body: int
    names: list[Name]  # each column's lowest header cell
    label_rows: tuple[int, ...] = ()
    label_columns: tuple[int, ...] = ()

    def places(self, *roles: Role) -> list[int]:
        return [place for place, name in enumerate(self.names) if name.role in roles]


class Column(NamedTuple):
    place: int
    name: Name
    label: int = -1  # the column of the grid's label that it stands under

    @property
    def quote(self) -> str:
        return next((quote for quote in QUOTES if self.name.has(quote)), "")


# The columns that give a quote for each row: a mid; a bid and an ask; or a mid, a bid and an ask.
Series = tuple[Column, ...]


def is_header_row(table: Table, row: int) -> bool:
    """Whether a row holds nothing but known names, and stands right on top of the next."""
    names = [read_name(cell) for cell in table.cells[row] if cell != ""]
    is_adjacent = table.row_numbers[row + 1] - table.row_numbers[row] == 1
    return is_adjacent and all(name.tags and not name.loose for name in names)


def ticker_columns(table: Table, body: int) -> list[int]:
    """The columns that hold option tickers, whatever they are called."""
    columns = []
    for column, cells in enumerate(table.cells[body : body + SAMPLE_ROWS].T.tolist()):
        texts = [cell for cell in cells if isinstance(cell, str) and cell]
        if 2 * sum(read_ticker(text) is not None for text in texts) > len(texts):
            columns.append(column)
    return columns


def _column_names(cells: Any, are_names: Any) -> list[Name]:
    names = [Name()] * cells.shape[1]
    for row, column in np.argwhere(are_names).tolist():
        name = read_name(cells[row, column])
        # A row of units or remarks under the header does not rename its columns.
        if name.role is Role.UNKNOWN and names[column].role is not Role.UNKNOWN:
            name = read_name(f"{names[column].text} {name.text}")
        names[column] = name
    return names


def resembles(numbers: Any, vols: Any) -> bool:
    """Whether a row or a column could be more of these vols."""
    numbers, vols = numbers[numbers > 0], vols[vols > 0]
    low, high = vols.min(initial=np.inf) / 1.6, 1.6 * vols.max(initial=0)
    return bool(((low < numbers) & (numbers < high)).sum() > 0.75 * len(numbers))


def list_header(table: Table, kinds: Any, row: int) -> Header | None:
    if (kinds[row] == Kind.TEXT).sum() < 2:
        return None
    body = row + 1
    if _continues_header(table, kinds, body):
        has_strikes = any(read_name(cell).role is Role.STRIKE for cell in table.cells[body])
        if has_strikes and not is_header_row(table, row):
            return None
        body += 1
    # In a list, bid_1545 is a name and no label.
    cells = table.cells[row:body]
    worded = [[bool(table.meaning(cell).name.tags) for cell in line] for line in cells]
    header = Header(row, body, _column_names(cells, (kinds[row:body] == Kind.TEXT) | worded))
    below = kinds[body : body + SAMPLE_ROWS]
    if not header.places(Role.VALUE) or not np.isin(below, NUMBERS).any():
        return None
    if (below[:3, header.places(Role.STRIKE)] >= Kind.NUMBER).any():
        return header
    tickers = ticker_columns(table, body)
    here, under = (any(map(read_ticker, table.cells[line, tickers])) for line in (row, body))
    return header if under and not here else None


def _continues_header(table: Table, kinds: Any, row: int) -> bool:
    if row >= table.height or (kinds[row] == Kind.NUMBER).any():
        return False
    names = [read_name(cell) for cell in table.cells[row, kinds[row] == Kind.TEXT]]
    return sum(bool(name.tags) for name in names) >= 2 and not (kinds[row] > Kind.TEXT).any()


def grid_header(table: Table, kinds: Any, row: int) -> Header | None:
    labels, numbers = kinds >= Kind.NUMBER, np.isin(kinds, NUMBERS)
    below = row + 1 + np.flatnonzero(numbers[row + 1 :, labels[row]].any(axis=1))[:SAMPLE_ROWS]
    if not len(below):
        return None
    dense = 2 * labels[below].sum(axis=0) >= len(below)
    roles = [read_name(cell).role for cell in table.cells[row]]
    # A label merged over rows for Bid, Mid and Ask is in few of them.
    sides = [all(read_name(c).role is Role.VALUE for c in two) for two in table.cells[below[:2]].T]
    is_merged = labels[below[0]] & [*sides[1:], False]
    keys = np.flatnonzero((dense | is_merged) & ~labels[row]).tolist()
    named = [key for key in keys if roles[key] in AXES]
    if not keys:
        return None
    key = (named or keys)[0]
    # In "Spot | 100" beside the grid, the number is no label.
    columns = [
        column
        for column in np.flatnonzero(labels[row]).tolist()
        if (column > key or (named and dense[column]))
        and not (column and roles[column - 1] in FACTS and not labels[below, column - 1].any())
    ]
    body = row + 1 + int(labels[row + 1 :, key].argmax())
    if not columns or body - row > _MOST_HEADER_ROWS:
        return None
    headed = table.filled[max(0, row - 1) : body].any(axis=0)
    unheaded = (dense & ~headed)[columns[0] :].sum()
    texts = (kinds[body, columns] == Kind.TEXT).sum()
    # In a title such as "Bid | 99 | Ask | 101", each number has a name of its own.
    of_facts = (*FACTS, Role.VALUE) if len(columns) > 1 else FACTS
    are_facts = all(roles[column - 1] in of_facts for column in columns)
    if 2 * max(unheaded, texts) >= len(columns) or are_facts:
        return None
    if kinds[row, key] < Kind.TEXT and _is_row_of_a_list(table, kinds, row, [key, *columns]):
        return None
    rows = tuple(r for r in range(row, body) if labels[r, columns].all())
    names = _column_names(table.cells[row:body], kinds[row:body] == Kind.TEXT)
    return Header(row, body, names, rows, tuple(columns))


def _is_row_of_a_list(table: Table, kinds: Any, row: int, columns: list[int]) -> bool:
    """Under headers that are not known, a row with a gap in it looks like a grid's labels."""
    is_headed = ((kinds[:row, columns] == Kind.TEXT).mean(axis=1) > 0.8).any()
    same = table.filled[row] & (table.cells[row] == table.cells[row + 1])
    return bool(is_headed and same.any())


def likely_header(table: Table) -> Header:
    """Whatever its words, the row with the most text over columns of numbers. There may be none."""
    kinds = table.kinds(table.cells[: TOP_ROWS + SAMPLE_ROWS])
    figures = kinds > Kind.TEXT
    has_figures = np.flatnonzero(figures.sum(axis=1) > 1)
    best, most = Header(0, 0, [Name()] * table.width), 1
    for row in range(min(TOP_ROWS, len(kinds) - 1)):
        below = figures[has_figures[has_figures > row][:SAMPLE_ROWS]]
        count = ((kinds[row] == Kind.TEXT) & below.any(axis=0)).sum()
        if count > most:
            start = row - (row > 0 and not figures[row - 1].any() and is_header_row(table, row - 1))
            names = _column_names(table.cells[start : row + 1], kinds[start : row + 1] == Kind.TEXT)
            best, most = Header(start, row + 1, names), count
    return best


def gives_expiry(table: Table, header: Header) -> bool:
    return bool(header.places(Role.EXPIRY) or ticker_columns(table, header.body))
