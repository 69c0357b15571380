"""The time that a trade has left, as the valuation date moves."""

import datetime as dt
import math
import re
from functools import lru_cache

import numpy as np
import pandas as pd

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Floats, Inputs
from fmr_xl.market import dates
from fmr_xl.market.expiry import read_day, read_expiry, years_between
from fmr_xl.trades.reading import read_trades
from fmr_xl.trades.terms import Trades
from fmr_xl.trades.windows import in_window
from fmr_xl.valuation.book.market import BookMarket

WINDOW = ("window_start", "window_end")
_IN_MONTHS = re.compile(r"(\s*\d+\s*[my][a-z]*)+\s*", re.IGNORECASE)


def aged(inputs: Inputs, market: BookMarket, years: Floats, payout: float = 0.0) -> Trades:
    """The call's trades, with so many years left, and their windows."""
    trades = read_trades(inputs, np.maximum(years, 0.0), payout)
    if all(inputs.given.get(name) is None for name in WINDOW):
        return trades
    start, end = (time_left(inputs, market, name, math.nan) for name in WINDOW)
    # The window of a trade that has expired is checked as it was on its last day.
    return in_window(inputs, trades, start - np.minimum(years, 0), end - np.minimum(years, 0))


def time_left(
    inputs: Inputs, market: BookMarket, name: str = "expiry", default: float | None = None
) -> Floats:
    """The years to each trade's expiry or other date, negative once it has passed.

    A tenor or years run from the trade date, and months are then the calendar's. With no trade
    date they run from the day of the fit, where 3M is a quarter of a year, as in the quotes.
    """
    years, last_day = read_expiry(inputs, name, default)
    traded = read_day(inputs, "trade_date", default=math.nan)
    has_day = ~np.isnan(last_day) | ~np.isnan(traded)
    inputs.refuse(
        has_day & math.isnan(market.valuation_day),
        lambda: WrongKind("the trade has a date, but there is no valuation date: give one"),
    )
    # Only a table of term sheets has trade dates, and all its terms are columns.
    for row in np.flatnonzero(inputs.good() & np.isnan(last_day) & has_day):
        cell, start, span = (np.asarray(x)[row] for x in (inputs.given[name], traded, years))
        if isinstance(cell, str) and _IN_MONTHS.fullmatch(cell):
            np.asarray(last_day)[row] = _months_after(start, round(12 * span))
    inputs.refuse(
        years_between(traded, last_day) < 0,
        lambda: WrongKind(f"the {name} is before the trade date: check the year of each"),
    )
    start = np.where(has_day, traded, market.fit_day)
    from_start = years - np.nan_to_num(years_between(start, market.valuation_day))
    left = np.where(np.isnan(last_day), from_start, years_between(market.valuation_day, last_day))
    # On its last day a trade has not yet expired, whatever the rounding.
    return np.where(np.abs(left) < 1e-9, 0.0, left)[()]


@lru_cache(maxsize=4096)
def _months_after(day: float, months: int) -> float:
    """A month that is too short for the day ends on its last."""
    start = pd.Timestamp(dates.date_in_number(day) or dt.date.min)
    return dates.serial(start + pd.DateOffset(months=months))
