"""A file as rows of cells. A file and its pasted cells then take the same path."""

import os
from pathlib import Path
from typing import Any

from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.files.delimited import decode, split_text
from fmr_xl.quotes.files.sheets import choose_sheet
from fmr_xl.quotes.files.workbooks import Workbook, is_workbook
from fmr_xl.quotes.layout.fields import quoted

_MOST_BYTES = 100 * 2**20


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
        raise OutOfRange(
            f"{name} is over the limit of {_MOST_BYTES // 2**20} MB: keep only one day's quotes"
        )
    return Workbook(data, name) if is_workbook(data) else decode(data, name)


def _read(path: Path, sheet: str | None) -> tuple[list[list[Any]], list[str]]:
    name, opened = show(path.name), open_file(path)
    if isinstance(opened, Workbook):
        return _read_sheet(opened, sheet, name)
    if sheet is not None:
        raise WrongKind(f"sheet is {show(sheet)}, but {name} is a text file: leave sheet out")
    return split_text(opened, name), []


def _read_sheet(book: Workbook, sheet: str | None, name: str) -> tuple[list[list[Any]], list[str]]:
    if sheet is not None:
        for each in book.sheets:
            if each.strip().casefold() == sheet.strip().casefold():
                return book.rows(each), []
        raise WrongKind(f"{name} has no sheet {show(sheet)}: choose from {quoted(book.sheets)}")
    return choose_sheet(book)
