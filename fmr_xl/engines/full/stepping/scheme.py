"""One ADI step, by the modified Craig-Sneyd scheme (in 't Hout and Welfert, 2009).

Values are arrays of [trade, function of the variance, node in spot].
"""

import numpy as np

from fmr_xl.engines.full.modes.basis import Basis
from fmr_xl.engines.full.stepping.bands import Bands, inverse_of
from fmr_xl.inputs import Array

# One function, for a variance that stays at 1.
STILL = Basis(
    np.array([0.5]), np.zeros((1, 1)), np.zeros((1, 1)), np.zeros((1, 1)), np.ones(1), np.ones(1)
)


def differences(x: Array) -> tuple[Array, Array]:
    """S ∂S and S² ∂SS at the nodes x = log S, each as the weights of the nodes below and above.

    They are differences in S itself, and so are exact for the asset and for cash. At either end the
    value runs straight on.
    """
    gaps = np.diff(x)
    down, up = -np.expm1(-gaps), np.expm1(gaps)
    slope, bend = np.zeros((2, 2, *x.shape))
    slope[1, ..., 0], slope[0, ..., -1] = 1 / up[..., 0], -1 / down[..., -1]
    down, up = down[..., :-1], up[..., 1:]
    bend[..., 1:-1] = 2 / (down * (down + up)), 2 / (up * (down + up))
    slope[..., 1:-1] = bend[..., 1:-1] * [-up, down] / 2
    return slope, bend


class Scheme:
    """For one basis. `forward` takes the transposes, which move a density."""

    def __init__(self, basis: Basis, rho: float, forward: bool = False) -> None:
        self._cross, self._own = (m.T if forward else m for m in (basis.cross, basis.own))
        self._forward = forward
        # The first θ damps the shortest waves at once, so a payoff's jump needs no implicit start.
        # A strong correlation needs the second, to be stable.
        self._theta = float(np.interp(abs(rho), [0.7, 0.85], [1 - 0.5**0.5, 1 / 3]))

    def in_variance(self, dt: Array) -> tuple[Array, Array]:
        """For steps of these lengths, O Δt and the inverse of 1 − θ O Δt."""
        own = dt[..., None, None] * self._own
        return own, np.linalg.inv(np.eye(len(self._own)) - self._theta * own)

    def step(
        self,
        values: Array,
        spot: Bands,
        mixed: Bands,
        own: Array,
        inverse: Array,
        inflow: Array | float = 0.0,
    ) -> Array:
        """The values one step on. The operators and `inflow` have been multiplied by its length."""
        theta = self._theta
        below, centre, above = (theta * band.ravel() for band in spot)
        implicit = inverse_of(below, 1 - centre, above)

        def in_spot(right: Array) -> Array:
            return implicit(right.ravel()).reshape(values.shape)

        def solve(right: Array) -> Array:
            # H and O do not commute, and in the other order the scheme is unstable.
            return in_spot(inverse @ right) if self._forward else inverse @ in_spot(right)

        change = spot(values) + mixed(self._cross @ values) + own @ values + inflow
        first = solve(change)
        change += (0.5 - theta) * (spot(first) + own @ first) + mixed(self._cross / 2 @ first)
        return values + solve(change)
