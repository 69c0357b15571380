"""The vol factor y of each model, discretised. The solver knows a model only through this."""

import math
from typing import NamedTuple

import numpy as np

from fmr_xl.engines.full.elements import Elements, Focus, TooFine, graded_mesh
from fmr_xl.inputs import Array, Floats
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.ou import OUModel, panels
from fmr_xl.models.quadrature import breaks
from fmr_xl.trades.monitoring import OVERSHOOT

# The sizes here set the speed, and were tuned on benchmarks/heston_sweep.py. Refinement sets the
# accuracy.
_FIRST_DEGREE = 3
# The weight falls by at most e to this power. The invariant law itself can fall by hundreds of
# such powers on the way to today's y, and the price there would be left to rounding.
_WEIGHT_RANGE = 10.0


class Factor(NamedTuple):
    """Adds variance/2 (∂xx − ∂x) + cross ∂xy + ∂y (diffusion w ∂y) / w + drift ∂y to the generator.

    Each coefficient is given at the elements' nodes. The weight w is the elements' own times
    `density`. Where it is the factor's invariant law, `drift` is 0 and no mode can grow.
    """

    elements: Elements
    start: float
    density: Array
    variance: Array
    cross: Array
    diffusion: Floats
    drift: Array
    calm: float  # the deviation of log spot at expiry, on the quieter paths
    layer: float  # the width in log spot of the finest structure beside a barrier
    deviation: float  # that of log spot at expiry, over all paths

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """The Galerkin matrices of 1, of variance/2, of cross ∂y and of the factor's own terms."""
        y, w = self.elements, self.density
        return (
            y.matrix(w, 0, 0),
            y.matrix(w * self.variance / 2, 0, 0),
            y.matrix(w * self.cross, 0, 1),
            y.matrix(w * self.drift, 0, 1) - y.matrix(w * self.diffusion, 1, 1),
        )

    def leak(self) -> Array:
        """The matrix L of a barrier that is watched every Δt, where the value u should be R.

        Broadie, Glasserman and Kou (1997) move such a barrier out by β √(variance Δt). Here the
        variance is random, so the move is made in the condition: u + β √(variance Δt) ∂u/∂n = R,
        with n pointing outwards. The flow variance/2 ∂u/∂n is then L (R − u) / √Δt.
        """
        return self.elements.matrix(self.density * np.sqrt(self.variance) / (2 * OVERSHOOT), 0, 0)


def _deviations(level: int) -> float:
    """Where the factor is cut off. It moves out, so that the error estimate sees the cut."""
    return 4.5 + 0.2 * level


def _growth(level: int) -> float:
    return 1.2 / (1 + level / 25)


def _path(start: float, end: float, size: float) -> Focus:
    """The way that the factor's mean takes. Refining the degree is enough along it."""
    return Focus(min(start, end), max(start, end), max(size, abs(end - start)))


def _cut(end: float, diffusion: float, drift: float, scale: float) -> Focus:
    """A cut-off leaves a thin layer, which sends ripples everywhere unless it is resolved."""
    return Focus(end, end, max(40 * diffusion / max(abs(drift), 1e-30), 2e-3 * scale))


def heston_deviations(model: Heston, expiry: Floats) -> tuple[Floats, Floats]:
    """The deviation of log spot at expiry: over all paths, and on the quieter ones."""
    mean, kappa, xi = model.mean_variance(expiry), model.kappa, model.xi
    # The variance of the integrated variance, over its squared mean.
    scatter = xi**2 * np.minimum(expiry / 3, 1 / (kappa**2 * expiry)) / mean
    return np.sqrt(mean * expiry), np.sqrt(mean * expiry / (1 + scatter))


def heston_factor(
    model: Heston, expiry: float, level: int, vol_change: float = 0.0, least_size: int = 1
) -> Factor:
    """The variance, on elements that shrink towards 0, where the equation degenerates.

    A small `vol_change` is added to √v0 and √θ, and leaves the elements' edges where they were.
    The elements are divided until they have `least_size` coefficients.
    """
    v0, kappa, theta, xi, rho = map(float, model)
    kappa = max(kappa, 1e-100)  # or κt underflows, and the variance seems to stand still
    faded = -math.expm1(-kappa * expiry)
    at_expiry = v0 + (theta - v0) * faded
    of_spot, calm = map(float, heston_deviations(model, np.float64(expiry)))
    if not calm > 0:
        raise TooFine
    mean = of_spot**2 / expiry
    # √v is nearly Gaussian, with at most this deviation. The floor leaves room where ξ = 0.
    deviation = max(xi / 2 * math.sqrt(faded / kappa), 1e-3 * math.sqrt(mean))
    margin = _deviations(level) * deviation
    # A cut-off that the drift runs into is stable only if there is diffusion to reflect it, and it
    # leaves a kink that only a short path can afford to resolve. Otherwise cut off beyond θ.
    short = abs(math.sqrt(v0) - math.sqrt(at_expiry)) < 2 * deviation
    reflects = xi**2 * at_expiry > 1e-3 * mean * kappa * abs(theta - at_expiry)
    furthest = at_expiry if short and reflects else theta
    low = max(math.sqrt(min(v0, furthest)) - margin, 0.0) ** 2
    high = (math.sqrt(max(v0, furthest)) + margin) ** 2

    xi = max(xi, 1e-30)
    feller = 2 * kappa * theta / xi**2
    spread = 4 * deviation**2 / mean  # the variance of v, over its squared mean
    # The more time v spends near 0, the faster the first element shrinks.
    share = 0.4 * math.exp(-0.35 * level) if feller < 1 else math.exp(-0.35 * level / feller)
    smallest = share * mean / (1 + spread)
    if low < smallest / 50:
        low = 0.0
    foci = [Focus(0.0, 0.0, low or smallest), _path(v0, at_expiry, 8 * deviation * math.sqrt(mean))]
    for end in (low, high) if low else (high,):
        foci.append(_cut(end, xi**2 / 2 * end, kappa * (theta - end), mean))
    edges, degree = graded_mesh([low, high], foci, _growth(level)), _FIRST_DEGREE + level
    count = len(edges) - 1
    places = np.linspace(0, count, count * math.ceil(least_size / (count * degree)) + 1)
    edges = np.interp(places, np.arange(count + 1), edges)

    # The weight is v^(shape − 1) e^(−decay v): the invariant gamma law, or a flatter one.
    singular = low == 0 and feller <= 1
    v0, theta = (v + vol_change * (2 * math.sqrt(v) + vol_change) for v in (v0, theta))
    feller = 2 * kappa * theta / xi**2
    if singular:
        # The power must be the law's own: it is what stands for a boundary condition at 0.
        power = shape = max(feller, 1e-6)
        decay = min(feller / theta, _WEIGHT_RANGE / high)
    else:
        extremes = np.array([low or smallest / 4, high, np.clip(theta, low, high)])
        shape = min(feller, _WEIGHT_RANGE / np.ptp(extremes / theta - np.log(extremes)))
        power, decay = 1.0, shape / theta
        if low == 0:
            # The quadrature takes the power's fraction exactly, which matters if v starts near 0.
            shape = max(shape, 1.0)
            power += shape % 1
    elements = Elements(edges, degree, power)
    v = elements.nodes
    log_density = (shape - power) * np.log(v) - decay * v

    return Factor(
        elements,
        start=v0,
        density=np.exp(log_density - log_density.max()),
        variance=v,
        cross=rho * xi * v,
        diffusion=xi**2 / 2 * v,
        drift=kappa * (theta - v) - xi**2 / 2 * (shape - decay * v),
        calm=calm,
        layer=min(smallest / xi, math.sqrt(mean / kappa)),
        deviation=of_spot,
    )


def ou_factor(model: OUModel, expiry: float, level: int) -> Factor:
    """The paper's Y, on elements that meet wherever f or Λ has a kink or a jump."""
    y0, y_bar, upsilon, epsilon = model.y0, model.y_bar, model.upsilon, model.epsilon
    noise = upsilon * math.sqrt(2 / epsilon)
    # Y's mean and deviation through the trade's life, but for Λ.
    faded = -np.expm1(-np.linspace(0, expiry / epsilon, 33)[1:])
    means, deviations = y0 + (y_bar - y0) * faded, upsilon * np.sqrt(faded * (2 - faded))
    deviation = max(deviations[-1], 1e-3 * abs(means[-1] - y0))
    margin = _deviations(level) * deviation
    low, high = min(y0, means[-1]) - margin, max(y0, means[-1]) + margin
    pushes = -noise * epsilon * faded[-1] * model.risk_price(np.linspace(low, high, 65))
    low, high = low + min(pushes.min(), 0), high + max(pushes.max(), 0)

    diffusion, scale = noise**2 / 2, high - low
    foci = [_path(y0, means[-1], 2 * deviation)]
    foci += [_cut(end, diffusion, (y_bar - end) / epsilon, scale) for end in (low, high)]
    fixed = [low, high, *breaks(panels(model, low, high))]
    elements = Elements(graded_mesh(fixed, foci, _growth(level) / 2), _FIRST_DEGREE + level)
    y = elements.nodes
    potential = ((y - y_bar) / upsilon) ** 2 / 2
    tempering = min(1.0, _WEIGHT_RANGE / np.ptp(potential))

    # The two-point rule for a Gaussian is enough to find the sizes of things.
    vols = np.abs(model.f(means + np.array([[-1.0], [1.0]]) * deviations))
    mean, scatter = np.mean(vols**2), np.var(vols**2) * min(1, 2 * epsilon / expiry)
    calm_vol = math.sqrt(mean / (1 + 4 * scatter / mean**2))
    return Factor(
        elements,
        start=y0,
        density=np.exp(-tempering * (potential - potential.min())),
        variance=model.f(y) ** 2,
        cross=model.rho * noise * model.f(y),
        diffusion=diffusion,
        drift=(1 - tempering) * (y_bar - y) / epsilon - noise * model.risk_price(y),
        calm=calm_vol * math.sqrt(expiry),
        layer=calm_vol * math.sqrt(min(epsilon, expiry)) / (2 + 4 * math.sqrt(np.var(vols) / mean)),
        deviation=math.sqrt(mean * expiry),
    )
