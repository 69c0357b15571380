"""Named lists of numbers and text as a table of cells, sealed against loss and edits.

The first cell names the format. Each row has a name and then values, and a longer list runs on over
more rows. The last row has a digest of all the others.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from fmr_xl.errors import PassedThrough, WrongKind, error_code
from fmr_xl.inputs import is_empty, show

Entries: TypeAlias = Mapping[str, Sequence[Any]]

FORMAT = 1
WIDTH = 9
_TITLE, _END = "fmr-xl fit, format ", "end"
# Any spreadsheet keeps this many digits, in a cell and in a saved file.
_DIGITS = ".13g"
# Text starts with this, so that no spreadsheet takes it for a formula, a number or an error.
_TEXT = "> "
_AGAIN = "give the whole of FMR_FIT's table, or calibrate again"


def write_table(entries: Entries) -> list[list[Any]]:
    """An empty cell is an empty text."""
    lines: list[list[Any]] = [[f"{_TITLE}{FORMAT}"]]
    for name, values in entries.items():
        cells = list(map(_as_cell, values))
        lines += [[name, *cells[at : at + WIDTH - 1]] for at in range(0, len(cells), WIDTH - 1)]
    lines.append([_END, _digest(lines)])
    return [line + [""] * (WIDTH - len(line)) for line in lines]


def read_table(rows: Any) -> tuple[tuple[Any, ...], ...]:
    """The filled cells of each row between the first and the last, once they prove whole."""
    if isinstance(rows, pd.DataFrame | np.ndarray):
        rows = np.asarray(rows, dtype=object).tolist()
    if not isinstance(rows, list | tuple) or not all(isinstance(r, list | tuple) for r in rows):
        rows = [[rows]]
    lines = [line for row in rows if (line := tuple(map(_as_read, filter(_is_filled, row))))]
    if not lines:
        raise WrongKind("fit is empty: calibrate first")
    if code := error_code(title := lines[0][0]):
        raise PassedThrough("fit", code)
    if not str(title).startswith(_TITLE):
        raise WrongKind(f"fit starts with {show(title)}, so it is no fitted market: {_AGAIN}")
    if title != f"{_TITLE}{FORMAT}":
        raise WrongKind(
            f"fit has format {title.removeprefix(_TITLE)}, and this fmr-xl knows formats up to "
            f"{FORMAT}: install a newer fmr-xl"
        )
    ends = [place for place, line in enumerate(lines) if line[0] == _END]
    if not ends:
        raise WrongKind(f"fit is cut short, and has no row {_END}: {_AGAIN}")
    if lines[ends[0] :] != [(_END, _digest(lines[: ends[0]]))]:
        raise WrongKind(f"fit has been edited, or has lost or gained cells: {_AGAIN}")
    return tuple(lines[1 : ends[0]])


def entries_of(lines: Iterable[Sequence[Any]]) -> Entries:
    """By name. One that the table lacks has no values."""
    entries: dict[str, list[Any]] = defaultdict(list)
    for name, *cells in lines:
        entries[name] += [c.removeprefix(_TEXT) if isinstance(c, str) else c for c in cells]
    return entries


def _as_cell(value: object) -> float | str:
    if isinstance(value, str) or not math.isfinite(number := float(value)):  # type: ignore[arg-type]
        return f"{_TEXT}{value}"
    return float(format(number + 0.0, _DIGITS))


def _is_filled(cell: object) -> bool:
    """An array formula that is larger than its result fills the rest with #N/A."""
    return cell == cell if type(cell) is float else not is_empty(cell) and cell != "#N/A"


def _as_read(cell: Any) -> Any:
    """A table that has been through a text file has its numbers as text."""
    try:
        return cell if isinstance(cell, bool) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return str(cell)


def _digest(lines: Iterable[Sequence[Any]]) -> str:
    text = "\n".join(
        "\t".join(format(c, _DIGITS) if type(c) is float else str(c) for c in line)
        for line in lines
    )
    return f"{_TEXT}{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:16]}"
