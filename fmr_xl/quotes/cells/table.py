"""A rectangle of clean cells, from rows, an array or a DataFrame."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import Array, Flags, filled_height, show
from fmr_xl.quotes.cells.content import NUMBERS, Cell, Kind, Meaning, clean, meaning
from fmr_xl.quotes.cells.names import Name
from fmr_xl.quotes.cells.numbers import TWO_WAYS, uses_decimal_comma

MOST_CELLS = 2_000_000


def refuse_too_many(cells: int, name: str) -> None:
    if cells > MOST_CELLS:
        raise OutOfRange(
            f"{name} spans more than the limit of {MOST_CELLS:,} cells ({cells:,} or more): "
            "give only the table itself"
        )


@dataclass(frozen=True)
class Field:
    """A named run of cells. Each distinct cell is read once, and `codes` gives their order."""

    name: Name
    cells: Any
    kinds: Any
    numbers: Array
    codes: Any
    place: int = -1  # its column in the table, if it is one

    def take(self, rows: Any) -> "Field":
        codes = self.codes[rows]
        kept = np.bincount(codes, minlength=len(self.cells)) > 0
        cells, kinds, numbers = self.cells[kept], self.kinds[kept], self.numbers[kept]
        return Field(self.name, cells, kinds, numbers, (np.cumsum(kept) - 1)[codes], self.place)

    def each(self, read: Callable[[Cell], int]) -> Any:
        """For each cell in order, what `read` makes of it."""
        return np.array([read(cell) for cell in self.cells], dtype=int)[self.codes]

    def each_number(self) -> Array:
        """For each cell in order, its number or NaN."""
        return np.asarray(np.where(self.holds(*NUMBERS), self.numbers, np.nan)[self.codes])

    def named(self, name: Name) -> "Field":
        return replace(self, name=name)

    @property
    def source(self) -> str:
        """For a note: its header, or words such as "the headings"."""
        return self.name.text if self.name.text.startswith("the ") else show(self.name.text)

    @property
    def cited(self) -> str:
        return f", from {self.source}" if self.name.text else ""

    def holds(self, *kinds: Kind) -> Flags:
        """For each distinct cell."""
        return np.asarray(np.equal.outer(kinds, self.kinds).any(axis=0))

    def mostly(self, *kinds: Kind) -> bool:
        """Whether most of the distinct cells that hold anything are of these kinds."""
        return bool(2 * self.holds(*kinds).sum() > (self.kinds > Kind.GAP).sum())

    def sample(self, which: Any = slice(None)) -> str:
        """The first few cells, for a message."""
        cells = [show(cell).strip('"') for cell in self.cells[which][:7] if cell != ""]
        return ", ".join(cells[:6]) + ", ..." * (len(cells) > 6)


class Table:
    """Cells, with no empty row or column. Rows are known to the user by `row_numbers`."""

    def __init__(self, given: Any, name: str) -> None:
        cells = _rectangle(_rows(given, name), name)
        filled = cells != ""
        rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        if not len(rows):
            raise WrongKind(f"{name} is empty: give the table, with its headers")
        self.cells = cells[np.ix_(rows, columns)]
        self.filled = filled[np.ix_(rows, columns)]
        self.row_numbers, self.column_numbers = rows + 1, columns + 1
        self.height, self.width = self.cells.shape
        self._meanings: dict[Cell, Meaning] = {}
        if self.cells.size == 1 and (code := error_code(self.cells[0, 0])):
            raise PassedThrough(name, code)

    def rearranged(self, rows: list[tuple[int, list[Any]]]) -> "Table":
        """A table of other rows, each given with the row of this one that it came from."""
        origins, cells = zip(*rows, strict=True)
        table = Table(cells, "quotes")
        table.row_numbers = self.row_numbers[list(origins)][table.row_numbers - 1]
        return table

    def part(self, kept: Flags) -> "Table":
        """A table of some cells, which keep their row numbers and column letters."""
        table = Table(np.where(kept, self.cells, ""), "quotes")
        table.row_numbers = self.row_numbers[table.row_numbers - 1]
        table.column_numbers = self.column_numbers[table.column_numbers - 1]
        return table

    @cached_property
    def decimal_comma(self) -> bool:
        return uses_decimal_comma(self.cells.ravel().tolist())

    def meaning(self, cell: Cell) -> Meaning:
        if cell not in self._meanings:
            # The whole table is searched for its decimal mark only once some cell needs it.
            comma = isinstance(cell, str) and bool(TWO_WAYS.search(cell)) and self.decimal_comma
            self._meanings[cell] = meaning(cell, comma)
        return self._meanings[cell]

    def field(self, cells: Any, name: Name = Name(), place: int = -1) -> Field:  # noqa: B008
        """Some cells, read."""
        cells = np.ravel(cells).tolist()
        places = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        distinct = objects(places)
        is_number = np.array([type(cell) is float for cell in places], dtype=bool)
        kinds, numbers = np.full(len(places), Kind.NUMBER), np.empty(len(places))
        numbers[is_number] = distinct[is_number]
        meanings = [self.meaning(cell) for cell in distinct[~is_number]]
        kinds[~is_number] = [each.kind for each in meanings]
        numbers[~is_number] = [each.number for each in meanings]
        return Field(name, distinct, kinds, numbers, codes, place)

    def kinds(self, cells: Any) -> Any:
        """The kind of each cell in a block."""
        field = self.field(cells)
        return field.kinds[field.codes].reshape(cells.shape)

    def numbers(self, cells: Any) -> Array:
        """The number in each cell of a block, or NaN."""
        return self.field(cells).each_number().reshape(cells.shape)


def objects(items: Iterable[object]) -> Any:
    return np.fromiter(items, dtype=object)


def _rows(given: Any, name: str) -> Sequence[Any]:
    if isinstance(given, dict):
        given = pd.DataFrame({key: pd.Series(column) for key, column in given.items()})
    if isinstance(given, list | tuple) and given and all(isinstance(row, dict) for row in given):
        given = pd.DataFrame(list(given))
    if isinstance(given, pd.DataFrame | pd.Series):
        refuse_too_many(given.size, name)
        return _frame_rows(given.to_frame() if isinstance(given, pd.Series) else given)
    if hasattr(given, "__array__") and not isinstance(given, np.generic):
        array = np.atleast_1d(given)
        # Only an array of objects can end in empty rows, which do not count.
        refuse_too_many(0 if array.dtype == object else array.size, name)
        if array.ndim > 2:
            raise WrongKind(f"{name} has {array.ndim} dimensions: give rows and columns")
        header = [array.dtype.names] if array.dtype.names else []
        return header + (list(array) if array.dtype.kind in "mM" else array.tolist())
    return given if isinstance(given, list | tuple | range) else [given]


def _frame_rows(frame: pd.DataFrame) -> list[list[Any]]:
    """As the frame prints, less the numbers that pandas made up for its rows and columns."""
    levels = [] if _is_counter(frame.index) else range(frame.index.nlevels)
    index = [frame.index.get_level_values(level) for level in levels]
    columns = [*index, *(frame.iloc[:, place] for place in range(frame.shape[1]))]
    rows = [list(row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    if _is_counter(frame.columns):
        return rows
    header: list[list[Any]] = [
        [""] * len(index) + ["" if str(x).startswith("Unnamed: ") else x for x in labels]
        for labels in map(frame.columns.get_level_values, range(frame.columns.nlevels))
    ]
    header[-1][: len(index)] = [level.name for level in index]
    if index and (across := next(filter(None, frame.columns.names), None)):
        header.insert(0, [""] * len(index) + [across])
    return header + rows


def _is_counter(index: pd.Index) -> bool:
    return index.names == [None] and index.equals(pd.RangeIndex(len(index)))


def _rectangle(rows: Sequence[Any], name: str) -> Any:
    rows = rows[: filled_height(rows)]
    refuse_too_many(len(rows), name)
    # A flat list is a column.
    rows = [row if isinstance(row, list | tuple | np.ndarray) else (row,) for row in rows]
    width = max(map(len, rows), default=0)
    refuse_too_many(len(rows) * width, name)
    padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    # Most cells are finite numbers, and need no cleaning.
    cells = [c if type(c) is float and c - c == 0 else clean(c) for row in padded for c in row]
    return objects(cells).reshape(len(rows), width)
