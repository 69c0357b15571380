"""The workbook in which Excel's button was pressed, through xlwings.

Each question to Excel crosses between processes. `Range.value` asks some fifty of them, about the
range's place and its sheet, so this keeps to addresses and `raw_value`.
"""

import datetime as dt
import sys
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

from fmr_xl.errors import WrongKind, error_code
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.ranges import is_disguised
from fmr_xl.sheet.results import Rows
from fmr_xl.sheet.safe_xlwings import xw

# No date, amount or truth value is spelt with more words than this.
_LONGEST_LITERAL = 6
# What an xlwings engine raises for a call that it does not offer.
_NOT_OFFERED = (AttributeError, NotImplementedError)


class _Option(str):
    """xlwings takes what follows `--wb=` by splitting at each `=`, which a file's name may hold."""

    def split(self, sep: str | None = None, maxsplit: Any = 1) -> list[str]:
        return super().split(sep, maxsplit)


class ExcelBook:
    def __init__(self) -> None:
        sys.argv[:] = [_Option(word) if word.startswith("--wb=") else word for word in sys.argv]
        try:
            book = xw.Book.caller()
        except KeyError as error:
            raise WrongKind(
                f"Excel finds no workbook called {error}: save it under a plainer name"
            ) from None
        self._app, self._names, sheets = book.app, book.names, book.sheets
        self._engine = self._app.engine.impl
        self._originals: set[str] = set()
        self._sheet = cache(lambda name: sheets[name])
        self._range = cache(lambda area: self._sheet(area.sheet).range(area.address))

    def reference(self, name: str) -> str | None:
        try:
            defined = self._names[name]
        except Exception:  # each engine has its own
            if name in self._names:
                raise
            return None
        if (area := _referred(defined)) is None:
            return "#REF!"
        # Copying a sheet copies all its names, and Excel prefers those while the copy is in view.
        if area.sheet not in self._originals and (sheet := defined.name.rpartition("!")[0]):
            raise WrongKind(
                f"the sheet {sheet} has its own copy of the name {name}: press the button on the "
                "original sheet, or delete the copy"
            )
        self._originals.add(area.sheet)
        return area.reference

    def move_name(self, name: str, area: Area) -> None:
        with suppress(*_NOT_OFFERED):
            self._names[name].refers_to = f"={area.reference}"

    def used_area(self, sheet: str) -> Area | None:
        try:
            found = self._sheet(sheet)
        except Exception:  # each engine has its own
            return None
        return _area_of(found.used_range)

    def read(self, area: Area) -> Rows:
        cells = self._range(area)
        rows = self._engine.clean_value_data(_table(cells.raw_value), dt.datetime, None, None, True)
        if any(is_disguised(cell) for row in rows for cell in row):
            # Only Excel on Windows has Value2, and only it rounds.
            exact = _table(getattr(cells.api, "Value2", rows))
            rows = [
                [full if is_disguised(cell) else cell for cell, full in zip(*pair, strict=True)]
                for pair in zip(rows, exact, strict=True)
            ]
        return [[error_code(c) or c if type(c) is int else c for c in row] for row in rows]

    def write(self, area: Area, rows: Rows) -> None:
        prepared = self._engine.prepare_xl_data_element
        self._range(area).raw_value = [[prepared(_typed(c), {}) for c in row] for row in rows]

    def hold_calculation(self, until: ExitStack) -> None:
        with suppress(*_NOT_OFFERED):
            mode, self._app.calculation = self._app.calculation, "manual"
            until.callback(setattr, self._app, "calculation", mode)


def _referred(name: Any) -> Area | None:
    with suppress(ValueError, *_NOT_OFFERED):
        return Area.parse(name.refers_to or "")
    try:
        # Only Excel can tell which cells a formula such as OFFSET gives.
        return _area_of(name.refers_to_range)
    except Exception:  # each engine has its own, for deleted cells or for a constant
        return None


def _area_of(cells: Any) -> Area:
    return Area(cells.sheet.name, cells.row, cells.column, *cells.shape)


def _table(value: Any) -> Any:
    """One cell comes as its value, and on a Mac one row as a flat list."""
    row = value if isinstance(value, list | tuple) else [value]
    return row if isinstance(row[0], list | tuple) else [row]


def _typed(cell: object) -> object:
    """An apostrophe keeps Excel from taking a text for a formula, a date or a number."""
    if not isinstance(cell, str):
        return cell
    is_sentence = cell[:1].isalpha() and len(cell.split()) > _LONGEST_LITERAL
    return cell if is_sentence else f"'{cell}"
