"""The model over a trade's life, in the quantities that `symbolic` names."""

import math
from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Floats, at_least
from fmr_xl.market.markets import Flat
from fmr_xl.models.first_order import Groups

# A series drops only terms below exp(−CUTOFF) of its first one: under a float's last digit.
CUTOFF = 38.0
# Where s exceeds this share of the corridor's log width, eigenfunctions are cheaper than images.
# They lose a factor of exp(1 / (2 SWITCH²)) to cancellation, so it must not be much smaller.
SWITCH = 0.33
ROOT_TWO_PI = math.sqrt(2 * math.pi)

# Far too small to move a price, yet its powers stay within a float's range.
_SMALLEST_S = 1e-50
# In logs, further than the widest valid distribution reaches.
_FAR = 1e4


class Diffusion(NamedTuple):
    spot: Floats
    t: Floats  # years to expiry
    sigma: Floats
    s: Floats  # σ√t, the deviation of log spot at expiry
    carry: Floats  # (rate − div_yield) t
    rt: Floats  # rate times t
    v2: Floats
    v3: Floats

    @classmethod
    def over(cls, expiry: Floats, market: Flat, groups: Groups) -> "Diffusion":
        (spot, rate, div_yield), (sigma, v2, v3) = market, groups
        s = at_least(sigma * expiry**0.5, _SMALLEST_S)
        return cls(spot, expiry, sigma, s, (rate - div_yield) * expiry, rate * expiry, v2, v3)

    @property
    def c(self) -> Floats:
        return self.carry / (self.s * self.s) - 0.5

    @property
    def mean(self) -> Floats:
        """The expected change in the log of spot."""
        return self.carry - 0.5 * self.s * self.s

    def log(self, level: Floats) -> Floats:
        """The log of a price level, measured from spot. It is finite even for 0 and infinity."""
        y = np.log(level / self.spot)
        if type(y) is np.ndarray:
            return np.minimum(np.maximum(y, -_FAR, out=y), _FAR, out=y)
        return y if -_FAR < y < _FAR else np.copysign(_FAR, y)

    def until(self, s: Floats) -> "Diffusion":
        """The same model over the shorter life in which its deviation reaches s."""
        share = (s / self.s) ** 2
        return self._replace(t=self.t * share, s=s, carry=self.carry * share, rt=self.rt * share)
