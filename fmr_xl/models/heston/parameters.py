"""The five parameters, and the σ, V2 and V3 that they imply."""

from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Array, Floats, Inputs
from fmr_xl.inputs.limits import CORRELATION, NOT_NEGATIVE, POSITIVE
from fmr_xl.models.first_order import Groups

_A_VARIANCE = "it is a variance, so give a vol of 20% as 0.04"
_LIMITS = {
    "v0": NOT_NEGATIVE._replace(high=25.0, too_high=_A_VARIANCE),
    "kappa": POSITIVE._replace(high=1e6, too_high="give a rate a year, at most a million"),
    "theta": POSITIVE._replace(high=25.0, too_high=_A_VARIANCE),
    "xi": NOT_NEGATIVE._replace(high=1e3, too_high="give a decimal, at most 1000"),
    "rho": CORRELATION,
}


class Heston(NamedTuple):
    v0: Floats
    kappa: Floats
    theta: Floats
    xi: Floats
    rho: Floats

    def mean_variance(self, expiry: Floats) -> Floats:
        """The expected variance, averaged over the time to expiry. With none left it is v0."""
        decay = np.maximum(self.kappa * expiry, 1e-300)
        return self.theta - (self.v0 - self.theta) * np.expm1(-decay) / decay

    def moved(self, step: Array) -> "Heston":
        """After a step in what a fit searches: the logs of the first four, and atanh ρ."""
        rho = np.tanh(np.arctanh(self.rho) + step[4])
        return Heston(*np.append(np.exp(np.log(np.array(self[:4])) + step[:4]), rho))


def read_heston(inputs: Inputs) -> Heston:
    return Heston(*(inputs.number(name, limit=_LIMITS[name]) for name in Heston._fields))


def heston_groups_of(inputs: Inputs) -> Groups:
    """The σ, V2 and V3 of each Heston model in a call."""
    kappa, theta, xi, rho = (inputs.number(n, limit=_LIMITS[n]) for n in Heston._fields[1:])
    # Bad rows are computed too. Adding 0 turns −0, which a cell can show, into 0.
    with np.errstate(all="ignore"):
        v3 = rho * xi * theta / (2 * kappa) + 0.0
        return Groups(np.sqrt(theta), np.float64(0.0), inputs.finite(v3))
