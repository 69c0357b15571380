"""A stale spot: the table's forwards lead back to another level."""

import numpy as np

from fmr_xl.inputs import Array, show
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.forwards import STALE_SPOT, Forwards

# A gap between spot and the forwards counts if it would pass for a yield of over the first.
# A yield over the second is never believed at the first expiry.
_LEAST_FALSE_YIELD, _MOST_YIELD = 0.02, 0.3
# An expiry within two weeks shows a smaller gap, and would make an absurd yield of it.
_VERY_NEAR_EXPIRY, _LEAST_GAP_SEEN = 14 / DAYS_A_YEAR, 0.0008
_NEAR_EXPIRY = 0.25


def spot_behind(t: Array, forward: Array, given: Forwards) -> float:
    """The level that the forwards lead back to: spot itself, unless they clearly miss it.

    log(F/S) − rt is −qt, and so is 0 at t = 0. Lines through the first three expiries, two at a
    time, show where it starts instead, and by their disagreement how well that is known.
    """
    y = np.log(forward / given.spot) - given.rate(t) * t + given.drops.until(t)
    starts = ((y[:-1] * t[1:] - y[1:] * t[:-1]) / np.diff(t))[:2]
    # Two expiries cannot tell a gap from a yield that changes, so the gap must then be larger.
    least = _LEAST_FALSE_YIELD * t[0]
    doubt = max(2 * np.ptp(starts), least) if len(t) > 2 else 2 * least
    gap, least_gap = 0.0, _LEAST_GAP_SEEN if t[0] < _VERY_NEAR_EXPIRY else STALE_SPOT
    if len(starts) and abs(starts[0]) > doubt:
        # A line through all the near expiries has less noise, unless a dividend bends it.
        near = max(2, np.searchsorted(t, _NEAR_EXPIRY))
        start = np.polyfit(t[:near], y[:near], 1)[1]
        gap = start if abs(start - starts[0]) < STALE_SPOT else starts[0]
    elif abs(y[0]) > _MOST_YIELD * t[0] and (np.abs(starts[:1]) > least_gap).all():
        gap = y[0]
    return float(given.spot * np.exp(gap)) if abs(gap) > least_gap else given.spot


def stale_note(spot: float, given: float) -> str:
    lead = f"table's forwards lead back to a spot near {spot:.5g}, not {show(given)}."
    if abs(np.log(spot / given)) <= STALE_SPOT:
        return f"The {lead}"
    return f"Beware: the {lead} Spot is stale, unless dividends lacks one that is due soon."
