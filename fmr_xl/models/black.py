"""Black's formula, and its inverse: the implied vol.

Parity reduces every option to one out of the money. With x = −|log(F/K)|, s = σ√t, h = x/s and
Y = N/φ, its price over the discounted √(FK) is

    β(s) = vega · [Y(h + s/2) − Y(h − s/2)],    vega = dβ/ds = exp(−h²/2 − s²/8)/√(2π).

log β is concave in s, so Newton's method climbs to the root from any lower bound, never past it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, ndtr

from fmr_xl.inputs import Array, Floats

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_EPSILON = np.finfo(float).eps
# Within these the two Ys cancel, and their Taylor series in s is exact by its 17th power.
_SERIES_S, _SERIES_X, _SERIES_POWER = 0.5, 2.0, 17
# Prices next to the upper bound take the most steps, about 35.
_MOST_STEPS = 100


def black(k: Floats, deviation: Floats, side: Floats = 1.0) -> Array:
    """An undiscounted call (side +1) or put (−1) over the forward, at k = log(K/F) and σ√t."""
    d1 = deviation / 2 - k / deviation
    return np.asarray(side * (ndtr(side * d1) - np.exp(k) * ndtr(side * (d1 - deviation))))


def black_vega(k: Floats, vol: Floats, t: Floats) -> Array:
    """The slope of `black` in the vol."""
    deviation = vol * np.sqrt(t)
    return np.asarray(np.exp(-((deviation / 2 - k / deviation) ** 2) / 2) * t**0.5 / _ROOT_TWO_PI)


def black_vols(values: Array, k: Array, t: Array) -> Array:
    """The vols of options out of the money, for a forward of 1 and k = log(K/F)."""
    one, zero = np.float64(1), np.float64(0)
    side = np.where(k >= 0, 1.0, -1.0)
    return np.asarray(invert(values, side, one, np.exp(k), t, zero, zero).vol)


class Inversion(NamedTuple):
    vol: Floats  # NaN unless the price lies strictly between the bounds
    floor: Floats
    ceiling: Floats


def invert(
    price: Floats,
    side: Floats,
    spot: Floats,
    strike: Floats,
    expiry: Floats,
    rate: Floats,
    div_yield: Floats,
) -> Inversion:
    """The vols of calls (side +1) and puts (side −1), and their no-arbitrage bounds."""
    with np.errstate(all="ignore"):
        asset, cash = spot * np.exp(-div_yield * expiry), strike * np.exp(-rate * expiry)
        # Both forms keep the digits that a strike next to the forward would cancel.
        near = np.abs(spot - strike) < strike / 2
        x = np.where(near, np.log1p((spot - strike) / strike), np.log(spot / strike))
        x = x + (rate - div_yield) * expiry
        floor = np.maximum(side * cash * np.expm1(x), 0.0)
        ceiling = np.where(side > 0, asset, cash)
        # A price within rounding of a bound says nothing of the vol.
        inside = (price > floor * (1 + 8 * _EPSILON)) & (price < ceiling * (1 - 64 * _EPSILON))
        beta = (price - floor) / (np.sqrt(asset) * np.sqrt(cash))
        x, beta, inside = np.broadcast_arrays(-np.abs(x), beta, inside & (beta > 0))
        deviation = np.full(x.shape, math.nan)
        deviation[inside] = _solve(x[inside], beta[inside])
        return Inversion(deviation / np.sqrt(expiry), floor[()], ceiling[()])


def _solve(x: Array, beta: Array) -> Array:
    # Two lower bounds, from β ≤ s/√(2π) and β ≤ exp(−h²/2).
    s = np.maximum(_ROOT_TWO_PI * beta, -x / np.sqrt(-2 * np.log(beta)))
    rows = np.arange(len(s))
    for _ in range(_MOST_STEPS):
        if not len(rows):
            break
        now = s[rows]
        h = x[rows] / now
        spread = _price_over_vega(h, now)
        miss = np.log(_ROOT_TWO_PI * beta[rows] / spread) + h * h / 2 + now * now / 8
        step = miss * spread
        s[rows] = now + step
        # The error after a step is about its square.
        rows = rows[step > 1e-9 * now]
    return np.asarray(s)


def _price_over_vega(h: Array, s: Array) -> Array:
    """Y(h + s/2) − Y(h − s/2)."""
    result = _mills(h + s / 2) - _mills(h - s / 2)
    close = (s < _SERIES_S) & (-h * s < _SERIES_X)
    h, half = h[close], s[close] / 2
    # Terms of the series of Y about h, from Y′ = 1 + hY.
    before = _mills(h)
    term = total = half * (1 + h * before)
    for power in range(2, _SERIES_POWER + 1):
        before, term = term, half * (h * term + half * before) / power
        if power % 2:
            total = total + term
    result[close] = 2 * total
    return result


def _mills(z: Array) -> Array:
    return _ROOT_TWO_PI / 2 * erfcx(-z / math.sqrt(2))
