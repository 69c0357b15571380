"""What a calibration leaves in the workbook, by name. The button and the builder share it."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmr_xl.api.calibration import Calibration
from fmr_xl.calibration.sample import USED
from fmr_xl.market.curves import Curve
from fmr_xl.sheet import names
from fmr_xl.sheet.cells import frame_rows

Rows: TypeAlias = list[list[Any]]
# By workbook name.
Cells: TypeAlias = dict[str, Rows]

# A chart's range is fixed, and more points than this would only cover one another.
MOST_POINTS = 4000
BY_EXPIRY_COLUMNS = (
    "expiry", "sigma_star", "v3", "a", "b", "r_squared", "rmse", "quotes_used", "notes",
)  # fmt: skip
NEAREST_COLUMNS = ("start", "expiry", "sigma_star", "v3")
QUOTE_COLUMNS = ("expiry", "strike", "vol", "lmmr", "fitted_vol", "status")
FORWARD_COLUMNS = ("expiry", "forward", "rate", "div_yield", "source")


def results(fit: Calibration, quotes: Rows, inputs: Mapping[str, object], tables: Cells) -> Cells:
    """The cells of the first-order fit, and of the market that it used.

    The copies of the inputs come last: until they are written, the workbook shows that its
    results are out of date.
    """
    sample, used = fit._sample, fit.quotes[fit.quotes["status"] == USED]
    ends = float(used["lmmr"].min()), float(used["lmmr"].max())
    return {
        **{name: [[fit[label]]] for label, name in names.OUTPUTS.items()},
        names.OUTPUTS["notes"]: [[in_labels(fit.notes)]],
        names.SPOT_USED: [[fit.spot]],
        names.FORWARD_SPOT: [[None if sample.forwards.spot == fit.spot else sample.forwards.spot]],
        names.DATE_USED: [[fit.valuation_date]],
        names.PAIR_USED: [[str(sample.pair) if sample.pair else None]],
        names.FORWARDS: table_rows(fit.forwards, FORWARD_COLUMNS),
        names.RATE_CURVE: curve_rows(sample.rate),
        names.YIELD_CURVE: curve_rows(sample.div_yield),
        names.BY_EXPIRY: table_rows(fit.by_expiry, BY_EXPIRY_COLUMNS),
        names.QUOTES_READ: table_rows(fit.quotes, QUOTE_COLUMNS),
        names.QUOTE_LABELS: _labels(fit),
        names.NEAREST_FIT: _nearest_fit(fit.by_expiry),
        names.POINTS: table_rows(used.iloc[evenly(len(used), MOST_POINTS)], ("lmmr", "vol")),
        names.LINE: [[lmmr, fit.b + fit.a * lmmr] for lmmr in ends],
        names.FITTED_QUOTES: quotes,
        **{names.INPUT_TABLES[name]: rows for name, rows in tables.items()},
        names.FITTED_READING: [[inputs.get(option)] for option in names.READING_OPTIONS],
        names.FITTED_INPUTS: [[inputs.get(option)] for option in names.FIRST_OPTIONS],
    }


def in_labels(text: str) -> str:
    """A message in the words of the sheet Calibrate. What it quotes stays as it is.

    >>> in_labels('In rate, at "min_expiry", that day is before valuation_date')
    'In the curve of rates, at "min_expiry", that day is before Valuation date'
    """
    labels = {"In rate,": "In the curve of rates,", "In div_yield,": "In the curve of yields,"}
    labels |= names.OPTION_LABELS
    words = rf'"[^"]*"|\b(?:{"|".join(labels)})(?![\w=])'
    return re.sub(words, lambda word: labels.get(word[0], word[0]), text)


def evenly(count: int, most: int) -> NDArray[np.intp]:
    """The places of at most so many items, spread from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def curve_rows(curve: Curve) -> Rows:
    """Years and zero rate. A flat curve has one row."""
    rows = [list(map(float, point)) for point in zip(curve.expiries, curve.rates, strict=True)]
    return rows[:1] if curve.is_flat else rows


def success(fit: Calibration, when: str = "") -> str:
    """The status after a good fit."""
    return (
        f"Calibrated to {fit.quotes_used:,} quotes{when}. "
        f"The line misses them by {100 * fit.rmse:.2f} vol points (rmse)."
    )


def table_rows(table: pd.DataFrame, columns: tuple[str, ...]) -> Rows:
    """Never no rows, since a name must refer to something."""
    return frame_rows(table[list(columns)], blank=None) or [[None] * len(columns)]


def expiry_label(years: float, today: dt.date | None) -> str:
    """An expiry as it was most likely quoted.

    >>> [expiry_label(years, None) for years in (41 / 365, 0.25, 2.0, 0.123456)]
    ['41 days', '3 months', '2 years', '0.1235 years']
    >>> expiry_label(41 / 365, dt.date(2002, 7, 5))
    '41 days, 15 Aug 2002'
    """
    for unit, count in (("year", years), ("month", 12 * years), ("day", 365 * years)):
        if (whole := round(count)) and abs(count - whole) < 1e-6:
            date = f", {today + dt.timedelta(whole):%d %b %Y}" if today and unit == "day" else ""
            return f"{whole} {unit}{'s' * (whole != 1)}{date}"
    return f"{years:.4g} years"


def _labels(fit: Calibration) -> Rows:
    """Each quote's expiry and delta, as they were quoted."""
    quotes = fit._sample.quotes
    bare = {t: expiry_label(t, None) for t in set(quotes.expiry.tolist()) if 0 < t < np.inf}
    rows = zip(quotes.expiry.tolist(), quotes.expiry_label, quotes.delta_label, strict=True)
    return [[label or bare.get(t), delta or None] for t, label, delta in rows]


def _nearest_fit(by_expiry: pd.DataFrame) -> Rows:
    """For VLOOKUP: the expiry from which each fit is the nearest, and that fit."""
    fitted = by_expiry.dropna(subset="sigma_star")
    halfway = (fitted["expiry"] + fitted["expiry"].shift()) / 2
    return table_rows(fitted.assign(start=halfway.fillna(0.0)), NEAREST_COLUMNS)
