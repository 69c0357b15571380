"""Read and write a workbook's named ranges, whichever program holds it."""

import datetime as dt
from collections.abc import Mapping
from contextlib import ExitStack
from decimal import Decimal
from typing import Any, Protocol

from fmr_xl.errors import WrongKind
from fmr_xl.market.dates import FIRST_TRUE_YEAR
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.names import TABLES
from fmr_xl.sheet.results import Rows

_DAY_ZERO = dt.datetime(1899, 12, 30)


class Document(Protocol):
    """An open workbook. A cell is None, a number, a text, a bool or a date; an error is its code.

    Each call may cross to another process, so make few.
    """

    def reference(self, name: str) -> str | None:
        """What the name refers to, in Excel's notation; None if there is no such name."""

    def move_name(self, name: str, area: Area) -> None: ...

    def used_area(self, sheet: str) -> Area | None:
        """None if there is no such sheet."""

    def read(self, area: Area) -> Rows: ...

    def write(self, area: Area, rows: Rows) -> None:
        """Text is written as text, whatever it looks like."""

    def hold_calculation(self, until: ExitStack) -> None:
        """Keep formulas from being worked out until the stack closes, if that is up to us."""


def is_disguised(cell: object) -> bool:
    """Whether a cell's format has changed the number in it.

    A currency arrives rounded to four places. A vol or a strike that was pasted where an earlier
    table had its dates arrives as a date, long ago.
    """
    if isinstance(cell, dt.datetime):
        return cell.year < FIRST_TRUE_YEAR
    return isinstance(cell, Decimal)


def as_number(cell: Any) -> float:
    """The number that a spreadsheet holds for a date or an amount."""
    if type(cell) is dt.date:
        cell = dt.datetime.combine(cell, dt.time())
    return (cell - _DAY_ZERO) / dt.timedelta(days=1) if isinstance(cell, dt.date) else float(cell)


def _as_read(cell: Any) -> Any:
    return as_number(cell) if is_disguised(cell) else None if cell == "" else cell


def _as_written(cell: Any) -> Any:
    cell = cell.item() if hasattr(cell, "dtype") else cell
    if cell == "" or cell != cell:
        return None
    return float(cell) if type(cell) is int else cell


class NamedRanges:
    """The cells that a workbook's names refer to. Each name is looked up once."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._references: dict[str, str | None] = {}

    def __contains__(self, name: str) -> bool:
        if name not in self._references:
            self._references[name] = self.document.reference(name)
        return self._references[name] is not None

    def is_whole(self, name: str) -> bool:
        """Whether the name is there, and its cells have not been deleted."""
        return self._area(name) is not None

    def area(self, name: str) -> Area:
        if (area := self._area(name)) is None:
            fault = "no longer refers to a cell" if name in self else "is missing"
            raise WrongKind(
                f"the workbook name {name} {fault}: undo that, or give the name to a cell"
            )
        return area

    def _area(self, name: str) -> Area | None:
        try:
            return Area.parse(self._references[name] or "") if name in self else None
        except ValueError:
            return None

    def read(self, area: Area) -> Rows:
        return [list(map(_as_read, row)) for row in self.document.read(area)]

    def write(self, area: Area, rows: Rows) -> None:
        self.document.write(area, [list(map(_as_written, row)) for row in rows])

    def value(self, name: str) -> Any:
        """What is in the name's first cell, which is all that a merged range holds."""
        return self.read(self.area(name).part())[0][0]

    def rows(self, name: str) -> Rows:
        return self.read(self.area(name))

    def write_all(self, cells: Mapping[str, Rows]) -> None:
        """Write to every name, or, if any write fails, to none."""
        with ExitStack() as afterwards, ExitStack() as undo:
            # Otherwise each write would reprice the book, on half of the new parameters.
            self.document.hold_calculation(afterwards)
            for name, rows in cells.items():
                self._replace(name, rows, undo)
            undo.pop_all()

    def _replace(self, name: str, rows: Rows, undo: ExitStack) -> None:
        old = self.area(name) if name in TABLES else self.area(name).part()
        new = old.part(0, 0, len(rows), len(rows[0]))
        area = old.part(0, 0, *map(max, old.shape, new.shape))
        before = self.read(area)
        if any(
            cell is not None
            for number, row in enumerate(before)
            for cell in row[old.width if number < old.height else 0 :]
        ):
            raise WrongKind(
                f"the table {name} needs {area.reference}, where there are cells of yours: "
                "move them away"
            )
        padded = [[*row, *[None] * (area.width - len(row))] for row in rows]
        # Noted first, since a write that fails may have filled some of the cells.
        undo.callback(self._restore, area, before)
        self.write(area, padded + [[None] * area.width] * (area.height - new.height))
        if new != old:
            self._move(name, new)
            undo.callback(self._move, name, old)

    def _move(self, name: str, area: Area) -> None:
        self.document.move_name(name, area)
        self._references[name] = area.reference

    def _restore(self, area: Area, rows: Rows) -> None:
        if self.read(area) != rows:
            self.write(area, rows)
