"""Many vanillas priced again and again in changing models, as a fit needs.

Lewis' integral is taken along two fixed hyperbolas through z = 1/2, one for puts and one for
calls. So exp(−zk) is worked out once, each model costs one characteristic function for each expiry,
and the sums are matrix products. An option for which those paths are too coarse, as one far out of
the money is, takes a path of its own through `european`.
"""

import numpy as np

from fmr_xl.inputs import Array
from fmr_xl.models.black import black_vols
from fmr_xl.models.heston.characteristic import Complexes, exponent
from fmr_xl.models.heston.contour import Contour
from fmr_xl.models.heston.european import european
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.pieces import Piece

_STEP, _LEAN = 0.11, 0.3
# The paths run out to this many times one over the least deviation σ√t.
_REACH = 400
# The relative error beyond which an option takes its own path.
_TOLERANCE = 1e-6
_BUMP = 1e-6
# Under this, a value has lost digits to underflow. It is about 36 deviations out of the money.
LEAST_VALUE = 1e-280


def out_of_the_money(model: Heston, k: Array, t: Array) -> Array:
    """Undiscounted calls where k = log(K/F) ≥ 0, and puts elsewhere, for a forward of 1."""
    strike, side = np.exp(k), np.where(k >= 0, 1.0, -1.0)
    piece = Piece(
        np.where(k >= 0, strike, 0), np.where(k >= 0, np.inf, strike), side, -side * strike
    )
    one, zero = np.float64(1), np.float64(0)
    values: Array = european(["price"], piece, model, spot=one, t=t, rate=zero, div_yield=zero)[0]
    return values


def heston_vols(model: Heston, k: Array, t: Array) -> Array:
    """The model's vols at k = log(K/F) and expiry t. NaN where the price gives none."""
    values = out_of_the_money(model, k, t)
    return black_vols(np.where(values > LEAST_VALUE, values, np.nan), k, t)


class Vanillas:
    """Options sorted by expiry t, then by k. `vol` is about the least of their vols."""

    def __init__(self, k: Array, t: Array, vol: float) -> None:
        self.k, self.t = k, t
        self._expiries, expiry = np.unique(t, return_inverse=True)
        length = np.arcsinh(2 * _REACH / min(vol * np.sqrt(t[0]), 1))
        y = _STEP * np.arange(2 * np.ceil(length / _STEP / 2))
        half = np.array(0.5)
        self._z, slope = Contour(half, half, np.array([[-_LEAN], [_LEAN]])).at(y)
        weights = _STEP / np.pi * np.where(y == 0, 0.5, 1) * slope / (self._z * (self._z - 1))

        side = (k >= 0).astype(int)
        self._path = 2 * expiry + side
        self._residues = np.exp(np.minimum(k, 0))
        kernel = np.exp(k[:, None] * (1 - self._z[side])) * weights[side]
        self._last_weights = np.abs(kernel[:, -1])
        # Re(ab) is the dot product of the pairs of reals that make up conj(a) and b.
        pairs = kernel.conj().view(float)
        paths, starts = np.unique(self._path, return_index=True)
        self._blocks = list(zip(paths, np.split(pairs, starts[1:]), strict=True))
        self._alternate = (-1.0) ** np.arange(y.size)

    def values(self, model: Heston) -> tuple[Array, Array]:
        """As `out_of_the_money`, and a column of derivatives for each of the five parameters."""
        bumps = _BUMP * np.array([*model[:4], -np.copysign(1, model.rho)])
        models = np.array(model) + np.vstack([np.zeros(5), np.diag(bumps)])
        with np.errstate(all="ignore"):
            moments = self._moments(models, bumps)
            pairs = moments.view(float)
            sums = np.concatenate([block @ pairs[:, path].T for path, block in self._blocks])
            values, slopes = self._residues + sums[:, 0], sums[:, 1:6]
            # The alternating sum is the error with twice the step. Halving the step squares it.
            errors = 100 * sums[:, 6] ** 2 + 1e-15
            errors += 10 * self._last_weights * np.abs(moments[0, self._path, -1])
            coarse = np.flatnonzero(~(errors < _TOLERANCE * values))
        if coarse.size:
            exact = out_of_the_money(Heston(*models.T[..., None]), self.k[coarse], self.t[coarse])
            values[coarse], slopes[coarse] = exact[0], (exact[1:] - exact[0]).T / bumps
        return values, slopes

    def _moments(self, models: Array, bumps: Array) -> Complexes:
        """By path and node: the moment, its five derivatives, and itself with alternating signs."""
        # The exponent is linear in v0 and θ, so only κ, ξ and ρ need their bumped models.
        needed = Heston(*models[[0, 2, 4, 5]].T[..., None, None, None])
        log = exponent(needed, self._z, self._expiries[:, None, None])
        value, *bumped = log.value
        by_kappa, by_xi, by_rho = (
            (b - value) / h for b, h in zip(bumped, bumps[[1, 3, 4]], strict=True)
        )
        moment = np.exp(value)
        factors = 1, log.by_v0[0], by_kappa, log.by_theta[0], by_xi, by_rho, self._alternate
        return np.array([moment * factor for factor in factors]).reshape(7, -1, self._z.shape[1])
