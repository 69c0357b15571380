"""The forward at each expiry, and the curves that lead to it."""

from dataclasses import dataclass

import numpy as np

from fmr_xl.inputs import Floats
from fmr_xl.market.curves import Curve

GIVEN, NO_YIELD = "div_yield", "no yield"
# Spot is stale if it is further than this, in logs, from the level that the forwards lead back to.
STALE_SPOT = 0.0025


@dataclass(frozen=True)
class Forwards:
    """F = spot · exp((rate − div_yield) · t), with each rate from its curve.

    `spot` is the level that the forwards lead back to. It differs from the user's spot only where
    that is stale, so that the gap between the two does not pass for a yield.
    """

    spot: float
    rate: Curve
    div_yield: Curve
    source: str = GIVEN
    known: tuple[float, ...] | None = None  # the expiries that the source covers, if not all

    def __call__(self, expiry: Floats) -> Floats:
        return self.spot * np.exp(self.drift(expiry) * expiry)

    def drift(self, expiry: Floats) -> Floats:
        return self.rate(expiry) - self.div_yield(expiry)

    def source_at(self, expiry: float) -> str:
        """Where the forward at an expiry came from."""
        is_own = self.known is None or expiry in self.known
        return self.source if is_own else "other expiries"

    def through(self, expiries: Floats, forwards: Floats, source: str) -> "Forwards":
        """These forwards in place of the yield. The expiries are distinct, and rise."""
        yields = self.rate(expiries) - np.log(forwards / self.spot) / expiries
        times, rates = (tuple(np.atleast_1d(part).tolist()) for part in (expiries, yields))
        return Forwards(self.spot, self.rate, Curve(times, rates), source, times)
