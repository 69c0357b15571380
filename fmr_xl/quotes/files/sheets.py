"""Which sheet of a workbook holds the quotes, where the user has not said."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.errors import InputError
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.names import read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.finding import labels_deltas
from fmr_xl.quotes.files.workbooks import Workbook
from fmr_xl.quotes.layout.fields import Layout, quoted
from fmr_xl.quotes.layout.listing import read_list
from fmr_xl.quotes.layout.reshape import plain_table
from fmr_xl.quotes.layout.told import Told

_FIRST_CHOICES = ("quotes", "mid")


class _Sheet(NamedTuple):
    title: str
    rows: list[list[Any]]
    headers: tuple[str, ...] = ()  # of a list whose options are all calls or all puts
    side: int = 0


def choose_sheet(book: Workbook) -> tuple[list[list[Any]], list[str]]:
    """The cells of the first sheet that holds quotes, and notes on those that were passed over."""
    if len(book.visible) == 1:
        return book.rows(book.visible[0]), []
    preferred = [title for title in book.visible if title.lower() in _FIRST_CHOICES]
    readable: list[_Sheet] = []
    largest = _Sheet("", [])
    for title in preferred or book.visible:
        with suppress(InputError):
            sheet = _Sheet(title, book.rows(title))
            largest = max(largest, sheet, key=lambda each: len(each.rows))
            readable.append(_examined(sheet))
    first = readable[0] if readable else largest
    if not first.rows:
        return book.rows(book.visible[0]) if book.visible else [], []
    taken, rows = [first.title], first.rows
    partners = [s for s in readable if s.side == -first.side != 0 and s.headers == first.headers]
    if len(partners) == 1:
        taken.append(partners[0].title)
        # Each title stays as a heading, since it may be all that says Calls or Puts.
        rows = [row for s in (first, *partners) for row in ([_heading(s)], [], *s.rows)]
    others = quoted(title for title in book.visible if title not in taken)
    names = " and ".join(map(show, taken))
    notes = [
        f"Took the sheet{'s' * (len(taken) > 1)} {names}{', and not ' * bool(others)}{others}."
    ]
    if unused := [sheet.title for sheet in readable if sheet.title not in taken]:
        notes.append(f"Beware: the quotes on {quoted(unused)} were not used; sheet picks one.")
    return rows, notes


def _heading(sheet: _Sheet) -> str:
    return "Calls" if sheet.side > 0 else "Puts"


def _examined(sheet: _Sheet) -> _Sheet:
    """Refuses a sheet that holds no table of quotes."""
    table = Table(sheet.rows, sheet.title)
    with np.errstate(all="ignore"):
        if labels_deltas(table):
            return sheet
        table, header = plain_table(table)
        if header.label_columns:
            return sheet
        layout: Layout | None = None
        with suppress(InputError):
            layout = read_list(table, header, Told(values={"expiry": "1y"}))
    sides = set(layout.sides.tolist()) - {0} if layout else set()
    side = sum(sides) if sides else read_name(sheet.title).side
    return sheet._replace(headers=tuple(name.text for name in header.names), side=side)
