"""A table's header, and what the rows next to one show."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fmr_xl.quotes.cells.columns import Unclear
from fmr_xl.quotes.cells.names import Name, Role, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.cells.tickers import read_ticker

# A few of the rows below the header show what a column holds.
SAMPLE_ROWS = 30
NO_STRIKES = "quotes has no column of strikes that is headed Strike or Moneyness"


@dataclass(frozen=True)
class Header:
    """Rows `start` to `body`, less one. A grid has labels in `label_rows` and `label_columns`."""

    start: int
    body: int
    names: list[Name]  # each column's lowest header cell
    label_rows: tuple[int, ...] = ()
    label_columns: tuple[int, ...] = ()


def by_delta() -> Unclear:
    return Unclear(
        "The table seems to be quoted by delta, but does not say so. If its labels are strikes, "
        "head them Strike",
        {"delta": "call"},
        *({role: "A", "side": "call"} for role in ("expiry", "delta")),
        doubt="If they are puts' deltas, write put in place of call.",
    )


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


def column_names(cells: Any, are_names: Any) -> list[Name]:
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
    if not len(numbers) or not len(vols):
        return False
    return bool(np.mean((numbers > vols.min() / 1.6) & (numbers / 1.6 < vols.max())) > 0.75)
