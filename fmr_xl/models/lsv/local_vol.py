"""The fitted local variance: σ²(t, y) = Heston's local variance × exp g(t, y), y = log(S/F(t))."""

from dataclasses import dataclass

import numpy as np

from fmr_xl.inputs import Array, Floats
from fmr_xl.models.heston.parameters import Heston

# In deviations. They are part of the stored format.
KNOTS = np.array([-4, -3, -2.25, -1.5, -1, -0.5, 0, 0.4, 0.8, 1.3, 2, 3])


@dataclass(frozen=True, eq=False)
class LocalVol:
    """g is constant in t up to each expiry and after the last. It is linear between knots."""

    heston: Heston
    expiries: Array  # rising
    deviations: Array  # for each expiry, the y of a knot at 1
    g: Array  # by expiry and knot

    def log_factor(self, t: Array, y: Array) -> Array:
        """g, with a row for each of these times and a column for each y."""
        rows = zip(self.deviations, self.g, strict=True)
        table = np.array([np.interp(y, KNOTS * deviation, g) for deviation, g in rows])
        return table[np.searchsorted(self.expiries[:-1], t)]

    def mean_vol(self, start: float, years: Floats) -> Floats:
        """About the vol at the money, over so many years from `start`."""
        ends = np.array([0.0, *self.expiries[:-1], 1e3])
        factors = np.exp(self.log_factor(self.expiries, np.zeros(1))[:, 0])
        whole, years = np.cumsum([0.0, *factors * np.diff(ends)]), np.maximum(years, 1e-6)
        factor = (np.interp(start + years, ends, whole) - np.interp(start, ends, whole)) / years
        vols: Floats = np.sqrt(factor * self.heston.mean_variance(start + years))
        return vols
