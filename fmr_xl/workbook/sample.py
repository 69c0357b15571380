"""The synthetic quotes that a new workbook starts with.

Neither sample is made by a model that we fit, so both fits miss them about as they miss real ones.
"""

import datetime as dt
from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from fmr_xl.sheet.leftovers import FX_SAMPLE_INPUTS, FX_SAMPLE_TITLE, SAMPLE_INPUTS, SAMPLE_TITLE
from fmr_xl.sheet.results import Rows


class Market(StrEnum):
    """The kinds of sample."""

    equity = "equity"
    fx = "fx"


# No dividend yield: a user who has none to enter would not think of clearing ours.
OPTIONS = SAMPLE_INPUTS
SPOT, RATE = OPTIONS["spot"], OPTIONS["rate"]
# The table states this date, so that it cannot outlive the table.
TODAY = dt.date(2026, 1, 15)
# Each sample has this many rows above its header.
HEADER_ROW = 4

_HOW_TO = (
    "To use your own, clear this whole sheet, paste them anywhere with their headers, and press "
    "Calibrate."
)
_EXPIRIES = (
    "2026-02-20 2026-03-20 2026-04-17 2026-06-19 2026-09-18 2026-12-18 2027-06-18 2027-12-17"
)
# The surface's tilt and its curvature: ρ and η in Gatheral and Jacquier's notation.
_TILT, _CURVATURE = -0.68, 1.15
_FORMAT_1_SUM = 105033.3882
_FX_HEADER = ["Tenor", "ATM", "25D RR", "25D BF", "10D RR", "10D BF"]
_FX_MONTHS = {"1M": 1, "2M": 2, "3M": 3, "6M": 6, "9M": 9, "1Y": 12, "18M": 18, "2Y": 24}


def sample_options(market: Market) -> Mapping[str, object]:
    """The inputs that go with a sample."""
    return FX_SAMPLE_INPUTS if market is Market.fx else OPTIONS


def sample_quotes(market: Market = Market.equity) -> Rows:
    """The cells of the Quotes sheet. Rounded as a screen would, they are the same everywhere."""
    rows = _fx_rows() if market is Market.fx else _equity_rows()
    return [row + [None] * (len(rows[-1]) - len(row)) for row in rows]


def sums() -> list[float]:
    """The sum of the numbers in each sample, by which a workbook knows that it holds one."""
    cells = ([cell for row in sample_quotes(market) for cell in row] for market in Market)
    return [_FORMAT_1_SUM, *(round(sum(c for c in q if isinstance(c, float)), 6) for q in cells)]


def _equity_rows() -> Rows:
    """An SSVI surface (Gatheral and Jacquier, "Arbitrage-free SVI volatility surfaces", 2014)."""
    strikes = np.arange(0.8 * SPOT, 1.2 * SPOT + 1, 100.0)[:, None]
    dates = _EXPIRIES.split()
    t = np.array([(dt.date.fromisoformat(date) - TODAY).days for date in dates]) / 365
    at_the_money = (0.2 - 0.035 * np.exp(-t / 0.6)) ** 2 * t
    x = (
        _CURVATURE
        / np.sqrt(at_the_money * (1 + at_the_money))
        * (np.log(strikes / SPOT) - RATE * t)
    )
    variances = at_the_money / 2 * (1 + _TILT * x + np.sqrt((x + _TILT) ** 2 + 1 - _TILT**2))
    return [
        [SAMPLE_TITLE],
        [f"Made-up vols, like an equity index's. {_HOW_TO}"],
        ["As of", str(TODAY)],
        [],
        ["Strike", *dates],
        *np.hstack([strikes, np.sqrt(variances / t).round(4)]).tolist(),
    ]


def _fx_rows() -> Rows:
    """In percent. The level, the risk reversals and the butterflies all grow with the tenor."""
    grown = 1 - np.exp(-np.array(list(_FX_MONTHS.values())) / 9)
    atm, reversal, butterfly = 6.9 + 0.9 * grown, -0.3 - 0.45 * grown, 0.16 + 0.17 * grown
    vols = np.column_stack([atm, reversal, butterfly, 1.85 * reversal, 3.4 * butterfly]).round(2)
    return [
        [FX_SAMPLE_TITLE],
        [f"Made-up vols in percent, like a bank's. {_HOW_TO}"],
        [],
        [],
        _FX_HEADER,
        *([tenor, *row] for tenor, row in zip(_FX_MONTHS, vols.tolist(), strict=True)),
    ]
