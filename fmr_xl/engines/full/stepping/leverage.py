"""The leverage that gives a stochastic-vol model the vanillas of a local vol.

L² = σ² / E[v | y] (Gyöngy, 1986). The expectation comes from the density, stepped forward as L is
found. That holds on the grid for any basis, since the basis spans the constant.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgtsv

from fmr_xl.engines.full.cache import set_up
from fmr_xl.engines.full.modes.basis import Basis, basis_of
from fmr_xl.engines.full.stepping.bands import Bands
from fmr_xl.engines.full.stepping.scheme import STILL, Scheme, differences
from fmr_xl.inputs import Array
from fmr_xl.models.heston.local_variance import local_variance
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.local_vol import LocalVol

# Expiries share a basis and a leverage in bands, each this many times as long as the one before.
# One ends here, which keeps round expiries away from the ends, where a price has a tiny step.
_SPAN, _A_HORIZON, _LEAST_BAND = 4.0, 1.3, -4
_TIMES = np.linspace(0, 1, 105) ** 2.25  # as shares of the horizon
# The nodes are _CROWDED deviations × sinh of even steps, and reach _REACH deviations each way.
_SIDE, _CROWDED, _REACH, _WIDEST = 120, 0.2, 14.0, 3.0
_SPACING = math.asinh(_REACH / _CROWDED) / _SIDE
# ADI does not damp the shortest waves, and L would feed them. So the density is blurred by this
# share of a step's diffusion before it is divided, and by as much again for each so many years.
_BLUR, _BLUR_YEARS = 0.08, 8.0
# It is too inexact to divide by under this share of its peak, or this many times its lowest dip.
_FAINT, _DIPS = 1e-5, 10.0
_LEAST_RATIO, _MOST_RATIO = 0.1, 10.0
# A basis cannot follow the first hours of its horizon, and gamma would show the noise. So the ratio
# stays near 1 for this share of it.
_AT_FIRST = 0.004
# The basis has the second size under this ratio in Feller's condition. Then its elements' level.
_SIZES, _HARSH, _ELEMENTS = (11, 13), 0.3, 4
_LEAST_MIXING = 1e-3  # under this, the vol is taken to be local alone


def horizon_of(t: Array) -> Array:
    """The end of the band that holds each time."""
    band = np.maximum(np.ceil(np.log(t / _A_HORIZON) / math.log(_SPAN)), _LEAST_BAND)
    return np.asarray(_A_HORIZON * _SPAN**band)


class Leverage(NamedTuple):
    """L² from the day of the fit to a horizon. It is constant over each step of `times`."""

    basis: Basis
    rho: float
    times: Array
    width: float  # the nodes are this × sinh of even steps
    # By step and node: ∫ L² dt before the step and its rise to the next node, then the same of L².
    table: Array

    def mean_squares(self, times: Array, y: Array) -> Array:
        """L jumps at each quoted expiry, so its value at the middle of a step would not do."""
        place = np.clip(np.arcsinh(y / self.width) / _SPACING + _SIDE, 0, 2 * _SIDE)
        node, flat = place.astype(np.intp), self.table.reshape(-1, 4)
        step = np.clip(np.searchsorted(self.times, times) - 1, 0, len(self.table) - 1)[..., None]
        since = times[..., None] - self.times[step]

        def integral(part: slice) -> Array:
            found = flat.take(step[part] * (2 * _SIDE + 1) + node, axis=0)
            before, rate = (found[..., n] + (place - node) * found[..., n + 1] for n in (0, 2))
            return np.asarray(before + since[part] * rate)

        whole = integral(np.s_[1:]) - integral(np.s_[:-1])
        return np.maximum(whole / np.diff(times, axis=0)[..., None], 1e-12)


def size_of(heston: Heston, mixing: float) -> int:
    """How many functions the basis has."""
    return _SIZES[int(2 * heston.kappa * heston.theta < _HARSH * (mixing * heston.xi) ** 2)]


@set_up
def leverage_of(surface: LocalVol, mixing: float, horizon: float, size: int) -> Leverage:
    """For the model whose variance is that of the surface's Heston, with `mixing` times its ξ."""
    heston, quoted = surface.heston, surface.expiries[surface.expiries < horizon * (1 - 1e-6)]
    steps = horizon * _TIMES
    is_apart = np.abs(steps[:, None] - np.append(quoted, -1)).min(axis=1) > 1e-3 * steps
    times = np.union1d(steps[is_apart], [*quoted, horizon])
    width = _CROWDED * min(math.sqrt(heston.mean_variance(horizon) * horizon), _WIDEST)
    dt, y = np.diff(times), _nodes(width)
    target = local_variance(heston, times[1:], y)

    def with_g(at_ends: Array) -> Array:
        """Over each step, from the values at the steps' ends."""
        mean = (at_ends + np.vstack([at_ends[:1], at_ends[:-1]])) / 2
        return np.asarray(mean * np.exp(surface.log_factor(times[1:] - dt / 2, y)))

    if mixing < _LEAST_MIXING:
        basis, squares = STILL, with_g(target)
    else:
        model = heston._replace(xi=mixing * heston.xi)
        basis = basis_of(model, horizon, size, _ELEMENTS, 0.0)
        usual = local_variance(model, times[1:], y)
        guesses = with_g(target / usual)
        squares = _calibrated(_Density(basis, float(heston.rho), y), dt, guesses, usual)
    parts = squares * dt[:, None]
    before = np.cumsum(parts, axis=0) - parts
    columns = [c for t in (before, squares) for c in (t, np.diff(t, append=t[:, -1:]))]
    return Leverage(basis, float(heston.rho), times, width, np.stack(columns, axis=-1))


@set_up
def repricing(surface: LocalVol, horizon: float) -> tuple[Array, Array, Array]:
    """Times, log strikes, and how far the model at mixing 1 puts each call above the local vol's.

    Both are stepped afresh, in half the steps that found the leverage, and on the same nodes.
    """
    masses = []
    for mixing in (1.0, 0.0):
        size = size_of(surface.heston, mixing)
        basis, rho, times, width, table = leverage_of(surface, mixing, horizon, size)
        density = _Density(basis, rho, y := _nodes(width))
        masses.append([density.masses()])
        for dt, square in zip(np.diff(times), table[..., 2], strict=True):
            density.step(square, dt / 2, repeats=2)
            masses[-1].append(density.masses())
    levels, excess = np.exp(y), np.subtract(masses[0], masses[1])
    # The two have one mass and one forward, so a put's excess is a call's. Each sums its own tail.
    sides = np.where(y < 0, -1, 1)
    return times, y, excess @ np.maximum(sides * (levels[:, None] - levels), 0)


def _nodes(width: float) -> Array:
    return np.asarray(width * np.sinh(_SPACING * np.arange(-_SIDE, _SIDE + 1)))


class _Density:
    """Of y and the variance, from a point at y = 0. Mass that reaches an end stays there."""

    def __init__(self, basis: Basis, rho: float, y: Array) -> None:
        self.basis, self.cells = basis, np.gradient(y)
        self._scheme, self._values = Scheme(basis, rho, forward=True), np.outer(basis.today, y == 0)
        self._slope, self.bend = differences(y)
        self._slope[:, [0, -1]] = 0

    def step(self, square: Array, dt: float, repeats: int = 1) -> None:
        half = self.basis.half_variance[:, None]
        along, across = (
            np.array(Bands(below, -below - above, above).transposed())[:, None]
            for below, above in (dt * square * self.bend, dt * np.sqrt(square) * self._slope)
        )
        spot, mixed = Bands(*half * along), Bands(*across.repeat(len(half), axis=1))
        own = self._scheme.in_variance(np.array(dt))
        for _ in range(repeats):
            self._values = self._scheme.step(self._values, spot, mixed, *own)

    def masses(self, weight: Array | float = 1.0) -> Array:
        """At each node, with a weight for each function of the variance."""
        return np.asarray((weight * self.basis.one) @ self._values)


def _calibrated(density: _Density, steps: Array, guesses: Array, usual: Array) -> Array:
    """L² for each step.

    `usual` is E[v | y] with no leverage, and `guesses` are σ² over it. The true expectation's ratio
    to it is near 1, and is taken to be 1 where there is no mass.
    """
    before = ratio = np.ones_like(density.cells)
    squares, v = [], 2 * density.basis.half_variance
    blur = _BLUR * (1 + steps.sum() / _BLUR_YEARS)
    trusts = 1 / (1 + (_AT_FIRST * steps.sum() / np.cumsum(steps)) ** 2)
    for dt, guess, variance, trust in zip(steps, guesses, usual, trusts, strict=True):
        # The ratio runs on to the middle of the step.
        squares.append(guess / (ratio * np.sqrt(ratio / before)))
        density.step(squares[-1], dt)
        below, above = blur * dt * (guess * variance)[_SIDE] * density.bend
        both = np.array([density.masses(), density.masses(v) / variance]) / density.cells
        mass, weighted = blurred = dgtsv(-below[1:], 1 + below + above, -above[:-1], both.T)[3].T
        noise = max(_FAINT * mass.max(), -_DIPS * blurred.min())
        change = (weighted - mass) * np.maximum(mass, 0) / (mass**2 + noise**2)
        before, ratio = ratio, np.clip(1 + trust * change, _LEAST_RATIO, _MOST_RATIO)
    return np.array(squares)
