"""What a position gains or loses when spot reaches the barrier that it is near."""

from dataclasses import replace

import numpy as np

from fmr_xl.inputs import Array, Flags
from fmr_xl.valuation.book.figures import Figures, figures
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.positions import Positions

MEASURES = ("hit_value", "hit_delta")
# A barrier is near within this many deviations, each the typical move until expiry.
NEAR = 0.5
# Spot is just short of a barrier at this share of its level from it.
_SHORT_OF = 1e-4


def deviations(positions: Positions, market: BookMarket) -> Array:
    """How far the nearer barrier is; NaN where none counts."""
    t = np.maximum(positions.years, 0.0)
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(np.log1p(positions.distance)) / market.typical_vol(t) / np.sqrt(t))


def at_the_hit(
    positions: Positions, market: BookMarket, model: str, now: Figures
) -> dict[str, Figures]:
    """For one unit: its value at the hit less its value `now`, and the jump in its delta there.

    Each is NaN unless a hit could come at once and is near.
    """
    spot = market.now.spot
    barrier = spot * (1 + positions.distance)
    with np.errstate(all="ignore"):
        can_hit = positions.trades.hit(barrier * (1 + _SHORT_OF * np.sign(positions.distance)))
    is_near: Flags = positions.is_open & can_hit & (deviations(positions, market) < NEAR)
    # Just short of the barrier, and on it. Rounding must not leave the second short too.
    sides = np.sign(positions.distance)[:, None] * np.array([-_SHORT_OF, 1e-14])
    near = replace(positions, is_open=is_near)
    found = figures(near, market, model, ("price", "delta"), barrier[:, None] * (1 + sides))
    value, delta = found["price"], found["delta"]
    changes = value.values[:, 1:] - now.values, np.diff(delta.values)
    return {
        name: Figures(np.where(is_near[:, None], change, np.nan), {**now.faults, **source.faults})
        for name, change, source in zip(MEASURES, changes, (value, delta), strict=True)
    }
