"""Barriers that are on for only part of a trade's life."""

import math

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Faults, Floats, anywhere, where
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.forwards import SAME_TIME
from fmr_xl.trades.pieces import INFINITY, ONE, ZERO
from fmr_xl.trades.terms import Trades

# A tenor and a date that mean the same day can differ by this much.
_SLACK = 1 / DAYS_A_YEAR


def in_window(rows: Faults, trades: Trades, start: Floats, end: Floats) -> Trades:
    """Given the years from now to each end of the window, or NaN where it is open.

    The barriers of a window that has closed stay, with a `window_end` under 0: see `unhit`.
    """
    t, counts = trades.expiry, trades.has_barrier()
    for bad, reason in (
        (start > end + SAME_TIME, "window_start is after window_end: are they swapped?"),
        (start > t + _SLACK, "window_start is after the expiry: check both"),
        (end > t + _SLACK, "window_end is after the expiry: check both, or leave it empty"),
        (
            (end < t - SAME_TIME) & (trades.interval == math.inf),
            "the barrier is watched only at expiry, but window_end is before that: clear one",
        ),
    ):
        rows.refuse(counts & bad, OutOfRange, reason)
    at_expiry = counts & (start >= t - SAME_TIME)
    is_later = counts & (start > SAME_TIME) & (start < t - SAME_TIME) & (trades.interval < math.inf)
    return trades._replace(
        interval=where(at_expiry, INFINITY, trades.interval),
        window_start=where(is_later, start, ZERO),
        window_end=where(counts & (end < t - SAME_TIME), end, INFINITY),
    )


def unhit(trades: Trades) -> Trades:
    """With no barriers where the window has closed, and they are taken never to have been hit."""
    if not anywhere(closed := trades.window_end < 0):
        return trades
    never_in = Trades(ONE._replace(cash=trades.expiry_rebate), trades.expiry)
    return trades.replaced(closed, trades.european().replaced(trades.knock_in, never_in))
