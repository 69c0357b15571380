"""A file as rows of cells. A file and its pasted cells then take the same path."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.names import read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.finding import is_by_delta
from fmr_xl.quotes.files.delimited import decode, split_text
from fmr_xl.quotes.files.workbooks import Workbook, is_workbook
from fmr_xl.quotes.layout.fields import quoted
from fmr_xl.quotes.layout.listing import read_list
from fmr_xl.quotes.layout.reshape import plain_table
from fmr_xl.quotes.layout.told import Told

_MOST_BYTES = 100 * 2**20
_FIRST_CHOICES, _SIDES = ("quotes", "mid"), ("Puts", "Calls")


def read_file(path: str | os.PathLike[str], sheet: str | None = None) -> list[list[Any]]:
    """The cells of a text file or of a workbook's sheet: None, numbers, text, booleans, dates."""
    rows, _ = _read(Path(path), sheet)
    width = max(map(len, rows), default=0)
    return [row + [None] * (width - len(row)) for row in rows]


def load_table(given: Any, name: str, sheet: object = None) -> tuple[Table, list[str]]:
    """A table from cells or from a file's path, and notes."""
    notes: list[str] = []
    if isinstance(given, str | os.PathLike):
        given, notes = _read(Path(given), None if sheet is None else str(sheet))
    elif sheet is not None:
        raise WrongKind(f"sheet is {show(sheet)}, but {name} is not a file: leave sheet out")
    table = Table(given, name)
    # Text that was pasted or opened with the wrong separator has each line in one cell.
    if table.width == 1 and all(isinstance(cell, str) for cell in table.cells[:, 0]):
        table = Table(split_text("\n".join(_lines(given, table)), name), name)
    return table, notes


def _lines(given: Any, table: Table) -> list[str]:
    """The lines as they were given, if they can be had: cleaning turns their tabs into spaces."""
    if isinstance(given, list | tuple):
        rows = (row if isinstance(row, list | tuple) else [row] for row in given)
        lines = ["".join(cell for cell in row if isinstance(cell, str)) for row in rows]
        if any("\t" in line for line in lines):
            return lines
    return list(table.cells[:, 0])


def open_file(path: Path) -> str | Workbook:
    """A workbook, or the text of any other file."""
    name = show(path.name)
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise WrongKind(f"{str(path)[:300]} cannot be opened ({cause}): check the path") from None
    if len(data) > _MOST_BYTES:
        limit = f"{_MOST_BYTES // 2**20} MB"
        raise OutOfRange(f"{name} is over the limit of {limit}: keep only one day's quotes")
    return Workbook(data, name) if is_workbook(data) else decode(data, name)


def _read(path: Path, sheet: str | None) -> tuple[list[list[Any]], list[str]]:
    name, opened = show(path.name), open_file(path)
    if sheet is None:
        return (split_text(opened, name), []) if isinstance(opened, str) else _choose_sheet(opened)
    if isinstance(opened, str):
        raise WrongKind(f"sheet is {show(sheet)}, but {name} is a text file: leave sheet out")
    for title in opened.sheets:
        if title.strip().casefold() == sheet.strip().casefold():
            return opened.rows(title), []
    raise WrongKind(f"{name} has no sheet {show(sheet)}: choose from {quoted(opened.sheets)}")


class _Sheet(NamedTuple):
    title: str
    rows: list[list[Any]]
    headers: tuple[str, ...] = ()  # of a list whose options are all calls or all puts
    side: int = 0


def _choose_sheet(book: Workbook) -> tuple[list[list[Any]], list[str]]:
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
        rows = [row for s in (first, *partners) for row in ([_SIDES[s.side > 0]], [], *s.rows)]
    others = quoted(title for title in book.visible if title not in taken)
    names = " and ".join(map(show, taken)) + f", and not {others}" * bool(others)
    notes = [f"Took the sheet{'s' * (len(taken) > 1)} {names}."]
    if unused := [sheet.title for sheet in readable if sheet.title not in taken]:
        notes.append(f"Beware: the quotes on {quoted(unused)} were not used; sheet picks one.")
    return rows, notes


def _examined(sheet: _Sheet) -> _Sheet:
    """Refuses a sheet that holds no table of quotes."""
    table = Table(sheet.rows, sheet.title)
    with np.errstate(all="ignore"):
        if is_by_delta(table):
            return sheet
        table, header = plain_table(table)
        if header.label_columns:
            return sheet
        sides = set()
        with suppress(InputError):
            sides = {*read_list(table, header, Told(values={"expiry": "1y"})).sides.tolist()} - {0}
    side = sum(sides) if sides else read_name(sheet.title).side
    return sheet._replace(headers=tuple(name.text for name in header.names), side=side)
