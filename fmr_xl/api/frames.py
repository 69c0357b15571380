"""A book as pandas holds it."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from fmr_xl.errors import InputError, WrongKind
from fmr_xl.valuation.book.ladder import in_row
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.measures import WORDS, read_measure
from fmr_xl.valuation.book.report import report
from fmr_xl.valuation.book.tables import TermSheet, read_term_sheets


def term_sheets(trades: Any) -> list[TermSheet]:
    """From a DataFrame, a list of dicts, a dict of columns, or rows under their headers."""
    is_rows = isinstance(trades, list | tuple) and trades and isinstance(trades[0], list | tuple)
    try:
        frame = pd.DataFrame(trades[1:], columns=trades[0]) if is_rows else pd.DataFrame(trades)
    except (TypeError, ValueError) as error:
        raise WrongKind(f"trades is no table ({error}): give a DataFrame of term sheets") from None
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[frame.isna().to_numpy(dtype=bool)] = None
    return read_term_sheets([list(frame.columns), *cells.tolist()])


def book_frame(trades: Any, market: BookMarket, names: Sequence[str]) -> pd.DataFrame:
    """A column for each measure. A figure that does not apply, or has a fault, is NaN."""
    measures = [read_measure(name, market.lead) for name in names]
    rows = report(term_sheets(trades), market, measures)
    # A verdict explains bad input and a refused price, but not a Greek that alone is refused.
    faults = [
        in_row(place, cell).reason
        for place, row in enumerate(rows)
        for cell in row
        if isinstance(cell, InputError)
        and not any(isinstance(text, str) and text.endswith(cell.reason) for text in row)
    ]
    if faults:
        warnings.warn(f"Some figures are NaN. {faults[0]}", stacklevel=4)

    def plain(cell: object, is_text: bool) -> object:
        return cell if isinstance(cell, str if is_text else float) else "" if is_text else math.nan

    kinds = [measure.name in WORDS for measure in measures]
    index = trades.index if isinstance(trades, pd.DataFrame) else None
    return pd.DataFrame([list(map(plain, row, kinds)) for row in rows], index, list(names))
