"""The forward at each expiry, and the curves that lead to it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Floats
from fmr_xl.market.curves import Curve
from fmr_xl.market.dividends import Dividends

GIVEN, NO_YIELD = "div_yield", "no yield"
# Spot is stale if it is further than this, in logs, from the level that the forwards lead back to.
STALE_SPOT = 0.0025
SAME_TIME = 1e-9  # years
_ROUNDS = 12


@dataclass(frozen=True)
class Forwards:
    """F = spot · exp((rate − div_yield) · t), with each rate from its curve, less the dividends.

    `spot` is the level that the forwards lead back to. It differs from the user's spot only where
    that is stale, so that the gap between the two does not pass for a yield.
    """

    spot: float
    rate: Curve
    div_yield: Curve  # besides the dividends
    source: str = GIVEN
    known: tuple[float, ...] | None = None  # the expiries that the source covers, if not all
    dividends: Dividends = ()

    def __call__(self, expiry: Floats) -> Floats:
        return self.spot * np.exp(self.drift(expiry) * expiry)

    def drift(self, expiry: Floats) -> Floats:
        return self.rate(expiry) - self.total_yield(expiry)

    def total_yield(self, expiry: Floats) -> Floats:
        """The one yield that gives the forward, with no dividends."""
        if not self.dividends:
            return self.div_yield(expiry)
        return self.div_yield(expiry) + self.drops.until(expiry) / np.maximum(expiry, SAME_TIME)

    @cached_property
    def drops(self) -> "Drops":
        """Cash D at time t is taken as a share of the forward: it scales spot by 1 − D/F(t−)."""
        sizes: list[float] = []
        for t, cash in self.dividends:
            forward = self.spot * math.exp(float(self.rate(t) - self.div_yield(t)) * t - sum(sizes))
            if cash >= forward:
                raise OutOfRange(
                    f"the dividend of {cash:g} at {t:.3g} years is more than the forward, "
                    f"{forward:.6g}: give dividends in the unit of spot"
                )
            sizes.append(-math.log1p(-cash / forward))
        return Drops(np.array([t for t, _ in self.dividends]), np.array(sizes))

    def paying(self, dividends: Dividends) -> "Forwards":
        return replace(self, dividends=dividends)

    def source_at(self, expiry: float) -> str:
        """Where the forward at an expiry came from."""
        is_own = self.known is None or expiry in self.known
        return self.source if is_own else "other expiries"

    def through(self, expiries: Floats, forwards: Floats, source: str) -> "Forwards":
        """These forwards in place of the yield. The expiries are distinct, and rise."""
        times, found = tuple(np.atleast_1d(expiries).tolist()), self
        # Each dividend's share of the forward depends a little on the yield before it.
        for _ in range(_ROUNDS if self.dividends else 1):
            paid = np.log(forwards / self.spot) + found.drops.until(expiries)
            curve = Curve(
                times, tuple(np.atleast_1d(self.rate(expiries) - paid / expiries).tolist())
            )
            found = replace(self, div_yield=curve, source=source, known=times)
        return found


class Drops(NamedTuple):
    """The times at which spot drops, rising, and the size of each drop in logs."""

    times: Array
    sizes: Array

    def until(self, t: Floats) -> Floats:
        """Their sum up to each time, and at it."""
        totals = np.concatenate([[0.0], np.cumsum(self.sizes)])
        paid: Floats = totals[np.searchsorted(self.times, t + SAME_TIME)]
        return paid
