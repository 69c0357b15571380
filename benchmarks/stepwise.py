"""Knock-outs that are watched at intervals, priced from one observation to the next.

Neither method moves a barrier, so they measure the error of doing so. Spot is 1, and a trade pays
max(side · (S − strike), 0), or 1 if its side is 0.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import ndtr

from fmr_xl.inputs import Array
from fmr_xl.models.heston.local_variance import slices
from fmr_xl.models.heston.parameters import Heston


class Watched(NamedTuple):
    side: int
    strike: float
    lower: float  # 0 for none
    upper: float  # infinite for none
    expiry: float
    rate: float
    div_yield: float
    observations: int


def black_scholes(trade: Watched, sigma: float) -> float:
    """The last step in closed form, and each earlier one by Gauss-Legendre quadrature."""
    side, strike, lower, upper, expiry, rate, div_yield, count = trade
    dt, reach = expiry / count, 7 * sigma * math.sqrt(expiry)
    step, mean = sigma * math.sqrt(dt), (rate - div_yield - sigma**2 / 2) * dt
    low, high = math.log(max(lower, math.exp(-reach))), math.log(min(upper, math.exp(reach)))
    edges = np.linspace(low, high, math.ceil((high - low) / (2 * step)) + 1)
    points, weights = np.polynomial.legendre.leggauss(6)
    half = (edges[1] - edges[0]) / 2
    nodes = (edges[:-1, None] + half * (1 + points)).ravel()
    x = np.append(nodes, 0.0)

    first = max(low, math.log(strike)) if side > 0 else low
    last = max(first, min(high, math.log(strike)) if side < 0 else high)
    a, b = (first - x - mean) / step, (last - x - mean) / step
    cash = ndtr(b) - ndtr(a)
    asset = np.exp(x + (rate - div_yield) * dt) * (ndtr(b - step) - ndtr(a - step))
    values = side * (asset - strike * cash) if side else cash
    density = np.exp(-(((nodes - x[:, None] - mean) / step) ** 2) / 2) / math.sqrt(2 * math.pi)
    kernel = density * np.tile(weights, len(edges) - 1) * half / step
    for _ in range(count - 1):
        values = kernel @ values[:-1]
    return math.exp(-rate * expiry) * float(values[-1])


def local_vol(trade: Watched, model: Heston, cells: int = 400, substeps: int = 6) -> float:
    """Implicit finite differences, extrapolated in time. Each barrier lies between two nodes."""
    side, strike, lower, upper, expiry, rate, div_yield, count = trade
    reach = 8 * math.sqrt(max(model.v0, model.theta) * expiry)
    low = math.log(lower) if lower else -reach
    high = math.log(upper) if upper < math.inf else reach
    h, margin = (high - low) / cells, math.ceil(cells * reach / (high - low) / math.sqrt(count))
    x = low + h * (np.arange(-margin, cells + margin) + 0.5)
    alive = (lower < np.exp(x)) & (np.exp(x) < upper)

    def march(substeps: int) -> float:
        dt = expiry / (count * substeps)
        t = (np.arange(count * substeps)[:, None] + 0.5) * dt
        variances = slices(model, t).variance(x - (rate - div_yield) * t)
        values: Array = np.maximum(side * (np.exp(x) - strike), 0) if side else np.ones_like(x)
        for step, variance in enumerate(variances[::-1]):
            if step % substeps == 0:
                values = values * alive
            spread, drift = dt * variance / (2 * h * h), dt * (rate - div_yield - variance / 2)
            down, up = spread - drift / (2 * h), spread + drift / (2 * h)
            down[[0, -1]] = up[[0, -1]] = 0
            bands = np.array([-np.roll(up, 1), 1 + down + up, -np.roll(down, -1)])
            values = solve_banded((1, 1), bands, values)
        near = np.argsort(np.abs(x))[:4]
        return math.exp(-rate * expiry) * float(np.polyfit(x[near] / h, values[near], 3)[-1])

    return 2 * march(2 * substeps) - march(substeps)
