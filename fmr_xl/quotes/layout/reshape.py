"""Layouts that become a plain list or grid once their cells are moved."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS
from fmr_xl.quotes.cells.content import NUMBERS, Cell, Kind
from fmr_xl.quotes.cells.names import FACTS, Name, Role, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.layout.finding import find_header
from fmr_xl.quotes.layout.header import Header, likely_header
from fmr_xl.quotes.layout.told import STRIKE_ROLES, Told, is_quote_role

_MADE_A_NAME = re.compile(r"X\d[\w.]*")


def plain_table(table: Table, told: Told = Told()) -> tuple[Table, Header]:  # noqa: B008
    """The table in a shape that can be read, and its header."""
    table = _restore_labels(table)
    if told.places:  # they would move with the cells
        return table, _told_header(table, told)
    table = _stack_smiles(table)
    header = _told_header(table, told)
    for place in range(min(header.label_columns, default=0)):
        if spread := _spread_sides(table, header, place):
            return spread, _told_header(spread, told)
    return table, header


def _restore_labels(table: Table) -> Table:
    """R puts an X before each header that starts with a digit."""
    labels = [bool(_MADE_A_NAME.fullmatch(str(cell))) for cell in table.cells[0]]
    if sum(labels) < 2 or sum(labels) < (table.kinds(table.cells[0]) > Kind.TEXT).sum():
        return table
    cells = table.cells.copy()
    cells[0, labels] = [cell[1:] for cell in cells[0, labels]]
    return table.rearranged(list(enumerate(cells.tolist())))


def _stack_smiles(table: Table) -> Table:
    """Smiles side by side, each under its expiry and with strikes of its own, as one list."""
    for row in range(1, min(SAMPLE_ROWS, table.height)):
        names, named = table.cells[row], np.flatnonzero(table.filled[row])
        count = sum(read_name(cell).role is Role.STRIKE for cell in names)
        if count < 2 or len(named) % count:
            continue
        blocks = named.reshape(count, -1)
        if (names[blocks] != names[blocks[0]]).any():
            continue
        for above in reversed(range(row)):
            if expiries := _one_expiry_each(table, table.cells[above, blocks]):
                rows = [(r, table.cells[r].tolist()) for r in range(row) if r != above]
                rows.append((row, ["Expiry", *names[blocks[0]]]))
                for expiry, block in zip(expiries, blocks, strict=True):
                    for origin, cells in enumerate(table.cells[row + 1 :, block].tolist(), row + 1):
                        is_quote = any(table.meaning(cell).kind in NUMBERS for cell in cells)
                        rows.append((origin, [expiry if is_quote else "", *cells]))
                return table.rearranged(rows)
    return table


def _one_expiry_each(table: Table, blocks: Any) -> list[Cell]:
    """The label over each block, unless a word such as Forward says that it is no expiry."""
    kinds = table.kinds(blocks)
    is_named = all(read_name(cell).role is Role.EXPIRY for cell in blocks[kinds == Kind.TEXT])
    are_labels = kinds > Kind.TEXT
    return list(blocks[are_labels]) if is_named and (are_labels.sum(axis=1) == 1).all() else []


def _spread_sides(table: Table, header: Header, place: int) -> Table | None:
    """A grid whose rows this column marks as Bid and Ask, say, gets columns for them instead."""
    body, quotes = table.cells[header.body :], list(header.label_columns)
    marks = list(takewhile(lambda name: name.role is Role.VALUE, map(read_name, body[:, place])))
    sides = {mark.tags: mark.text for mark in marks}
    count = len(marks)
    if len(sides) < 2 or [mark.tags for mark in marks] != list(sides) * (count // len(sides)):
        return None
    left = [column for column in range(quotes[0]) if column != place]
    right = [column for column in range(quotes[0], table.width) if column not in quotes]
    groups = body[:count].reshape(-1, len(sides), table.width)
    keys = groups[:, :, left]
    # Quotes further down would fall into the wrong columns.
    below = body[count:][[read_name(cell).role not in FACTS for cell in body[count:, 0]]]
    has_more = (np.isin(table.kinds(below[:, quotes]), NUMBERS).sum(axis=1) > 1).any()
    if has_more or ((keys != keys[:, :1]) & (keys != "")).any():
        return None

    def line(own: Any, middle: Iterable[Cell]) -> list[Cell]:
        return [*own[left], *middle, *own[right]]

    rows = list(enumerate(table.cells.tolist()))
    names = np.array([name.text for name in header.names], dtype=object)
    moved = [
        (row, line(table.cells[row], np.repeat(table.cells[row, quotes], len(sides))))
        for row in range(header.start, header.body)
    ]
    moved.append((header.body - 1, line(names, list(sides.values()) * len(quotes))))
    moved += [
        (header.body + len(sides) * number, line(group[0], group[:, quotes].T.ravel()))
        for number, group in enumerate(groups)
    ]
    return table.rearranged(rows[: header.start] + moved + rows[header.body + count :])


def _told_header(table: Table, told: Told) -> Header:
    """The header, with the names that the user has given to its columns."""
    header, has_quotes = None, any(map(is_quote_role, told.places))
    if has_quotes or told.has(*STRIKE_ROLES, "expiry"):
        with suppress(WrongKind):
            header = find_header(table)
        labels = set(header.label_columns if header else ())
        if not header or (labels and has_quotes) or labels & set(told.places.values()):
            header = likely_header(table)
    header = header or find_header(table)
    header = replace(header, names=told.rename(header.names))
    # A history starts with its days, whatever it calls them.
    first_expiry = min(header.places(Role.EXPIRY), default=0)
    if not header.places(Role.DATE) and not told.has("date"):
        for place in (p for p in header.places(Role.UNKNOWN) if p < min(2, first_expiry)):
            if table.field(table.cells[header.body :, place]).holds(Kind.DATE).sum() > 1:
                header.names[place] = Name(header.names[place].text or "the dates", role=Role.DATE)
    return header
