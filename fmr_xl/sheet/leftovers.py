"""Notice what a new fit has inherited from the one before it."""

import datetime as dt
import math
from collections.abc import Mapping

from xlsxwriter.utility import xl_range

from fmr_xl.market.dates import date_in_number
from fmr_xl.sheet.results import Rows

# What a new workbook starts with. Saved workbooks hold these, so they must not change.
SAMPLE_TITLE = "Synthetic sample, not market data"
SAMPLE_INPUTS = {"spot": 5000.0, "rate": 0.03, "hist_sigma": 0.18}
FX_SAMPLE_TITLE = "Synthetic EURUSD sample, not market data"
FX_SAMPLE_INPUTS = {
    "spot": 1.15,
    "rate": 0.04,
    "div_yield": 0.0225,
    "valuation_date": dt.date(2026, 1, 15),
}
_SAMPLES: dict[object, Mapping[str, object]] = {
    SAMPLE_TITLE: SAMPLE_INPUTS,
    FX_SAMPLE_TITLE: FX_SAMPLE_INPUTS,
}
_SHOWN = {
    "spot": "spot ({:g})",
    "rate": "rate ({:.0%})",
    "div_yield": "yield ({:.2%})",
    "hist_sigma": "historical vol ({:.0%})",
    "valuation_date": "valuation date ({})",
}

# Fewer changed rows or columns than this are an edit, and fewer numbers are no table's remains.
_FEWEST = 3


def left_from_sample(before: Rows, now: Rows, inputs: Mapping[str, object]) -> str:
    """A warning if other quotes have replaced the sample, but some of its inputs remain."""
    if not before or before[0][0] not in _SAMPLES or _filled(before) == _filled(now):
        return ""
    kept = [
        _SHOWN[option].format(value)
        for option, value in _SAMPLES[before[0][0]].items()
        if _plain(inputs.get(option)) == value
    ]
    if not kept:
        return ""
    return (
        f"Beware: this fit still has the sample's {' and '.join(kept)}. Check the inputs, and "
        "press Calibrate again."
    )


def left_on_price(spot: float, date: dt.date | None, spot_now: object, date_now: object) -> str:
    """A warning if Spot now or Date now keeps prices from following a new fit's spot or date."""
    kept = []
    if isinstance(spot_now, int | float) and not math.isclose(spot_now, spot, rel_tol=1e-4):
        kept.append(f"Spot now ({spot_now:g})")
    if isinstance(date_now, int | float):
        date_now = date_in_number(date_now)
    if isinstance(date_now, dt.date) and _plain(date_now) != date:
        kept.append(f"Date now ({_plain(date_now)})")
    if not kept:
        return ""
    return f"Beware: prices still use {' and '.join(kept)}. To follow this fit, empty that cell."


def _plain(cell: object) -> object:
    return cell.date() if isinstance(cell, dt.datetime) else cell


def _filled(rows: Rows) -> list[object]:
    return [cell for row in rows for cell in row if cell is not None]


def left_from_table(before: Rows, now: Rows) -> str:
    """A warning if a table was pasted over a larger one, whose remains are read as part of it."""
    changed, kept = [], []
    for row, (old_cells, cells) in enumerate(zip(before, now, strict=False)):
        for column, (old, cell) in enumerate(zip(old_cells, cells, strict=False)):
            if cell is not None and cell != old:
                changed.append((row, column))
            elif isinstance(cell, float):
                kept.append((row, column))
    rows, columns = {row for row, _ in changed}, {column for _, column in changed}
    if min(len(rows), len(columns)) < _FEWEST:
        return ""
    top, left, bottom, right = min(rows), min(columns), max(rows), max(columns)
    is_block = 2 * len(changed) > (bottom - top + 1) * (right - left + 1)
    remains = sum(row > bottom or column > right for row, column in kept)
    if not is_block or remains < _FEWEST:
        return ""
    return (
        f"Beware: {xl_range(top, left, bottom, right)} of the quotes is new, but {remains:,} "
        "numbers below or beside it are as at the last fit. If they are left from an earlier "
        "table, clear them and press Calibrate again."
    )
