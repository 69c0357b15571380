"""One knock-out, by finite differences on ∂V/∂t + ½σ²S² ∂²V/∂S² + (r − q) S ∂V/∂S = rV.

Barriers and strikes are nodes, and the grids of a trade nest, so the error falls smoothly as the
square of the step and can be extrapolated away.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgtsv

from fmr_xl.inputs import Array
from fmr_xl.models.heston.local_variance import (
    FEWEST_STEPS,
    Parameters,
    Surface,
    spread,
    surface,
    times,
)
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.monitoring import OVERSHOOT

_COARSEST = 0.15  # the step in asinh(log(S / spot) / detail)
_FEWEST_CELLS = 16
_FAR = 3.0  # a barrier this many times further away than the density reaches is never hit
_SAME = 1e-10  # levels this near each other, in the same units as the step, share a node
# Moving a watched barrier gives the payoff to some paths that end beyond the true one. To second
# order it is this share of those in the gap, since a Gaussian walk's overshoot has variance 1/4.
_KNOCKED_OUT = 1 / (4 * OVERSHOOT**2)
_TIMES_AT_ONCE = 32


class KnockOut(NamedTuple):
    """Pays asset · S + cash where low < S < high, less `offset`, if no barrier was hit.

    Levels are over spot. The other fields are those of `Trades` and `Flat`.
    """

    low: float
    high: float
    asset: float
    cash: float
    offset: float
    lower: float
    upper: float
    lower_rebate: float
    upper_rebate: float
    interval: float
    expiry: float
    rate: float
    div_yield: float


@lru_cache(maxsize=4096)
def solve(trade: KnockOut, model: Parameters, steps: int) -> float:
    """The value with this many steps in time, and nodes in proportion. NaN if there is none."""
    local, t = surface(model, trade.expiry, steps), times(trade.expiry, steps)
    drift = trade.rate - trade.div_yield
    nodes = _nodes(trade, model, steps // FEWEST_STEPS)
    if nodes is None or np.isnan(local.log_variance).any():
        return math.nan
    levels, on_barrier = nodes
    paid = _payoff(trade, levels)
    variance = _variance(local, np.log(levels), drift * t[1:, None])

    # At an end that is no barrier the payoff is a straight line, and worth its forward value.
    left, ends = trade.expiry - t, []
    for end, rebate in ((0, trade.lower_rebate), (-1, trade.upper_rebate)):
        asset = trade.asset * levels[end] * (trade.low < levels[end] < trade.high)
        line = asset * np.exp(drift * left) + paid[end] - asset
        ends.append(
            np.full_like(t, rebate) if on_barrier[end] else line * np.exp(-trade.rate * left)
        )

    # A barrier that is watched at intervals gets one more node, β σ √Δt beyond it.
    gaps = np.tile(np.diff(levels), (len(t), 1))
    below, above = (on_barrier[end] and trade.interval > 0 for end in (0, -1))
    shift = OVERSHOOT * np.sqrt(variance[:, [0, -1]] * trade.interval)
    if below:
        gaps = np.column_stack([-levels[0] * np.expm1(-shift[:, 0]), gaps])
    if above:
        gaps = np.column_stack([gaps, levels[-1] * np.expm1(shift[:, 1])])
    for end, inner, is_watched in ((0, 1, below), (-1, -2, above)):
        if is_watched:
            beyond = _KNOCKED_OUT * gaps[-1, end] / (gaps[-1, end] + gaps[-1, inner])
            paid[end] += beyond * (ends[end][-1] - paid[end])
    free = slice(0 if below else 1, None if above else -1)

    # Differences in S itself, which are exact for the asset and for cash.
    down, up = gaps[:, :-1] / levels[free], gaps[:, 1:] / levels[free]
    from_below = (variance[:, free] - drift * up) / (down * (down + up))
    from_above = (variance[:, free] + drift * down) / (up * (down + up))
    values = _march(paid[free], from_below, from_above, trade.rate, ends, np.diff(t))
    known = np.concatenate([ends[0][: not below], values, ends[1][: not above]])
    return _at_spot(levels, known)


def fewest_steps(trade: KnockOut, model: Parameters) -> float:
    """With fewer, the cells at the forward are wider than the density that the carry takes there.

    Such grids can agree with one another on a wrong price.
    """
    carry, (_, _, detail) = (
        (trade.rate - trade.div_yield) * trade.expiry,
        _extent(model, trade.expiry),
    )
    return FEWEST_STEPS * _COARSEST * abs(carry) / detail if detail > 0 else math.inf


def _nodes(
    trade: KnockOut, model: Parameters, fineness: int
) -> tuple[Array, tuple[bool, bool]] | None:
    """Levels that crowd around spot, and whether the first and the last are barriers."""
    least, most, detail = _extent(model, trade.expiry)
    carry = (trade.rate - trade.div_yield) * trade.expiry
    reach = np.array([min(least, -detail) + min(carry, 0), max(most, detail) + max(carry, 0)])
    if not (np.isfinite(reach).all() and detail > 0):
        return None
    barriers = np.log([trade.lower, trade.upper])
    near = np.abs(barriers) < _FAR * np.abs(reach)
    first, last = np.arcsinh(np.where(near, barriers, reach) / detail)
    strikes = np.arcsinh(np.log([trade.low, trade.high]) / detail)
    inside = strikes[(first + _SAME < strikes) & (strikes < last - _SAME)]
    step = min(_COARSEST, (last - first) / _FEWEST_CELLS)
    parts = [
        np.linspace(start, stop, fineness * math.ceil((stop - start) / step), endpoint=False)
        for start, stop in pairwise([first, *inside, last])
    ]
    return np.exp(detail * np.sinh(np.concatenate([*parts, [last]]))), (near[0], near[1])


@lru_cache(maxsize=1024)
def _extent(model: Parameters, expiry: float) -> tuple[float, float, float]:
    extent = spread(Heston(*model), np.array([[expiry]]))
    return extent.low.item(), extent.high.item(), extent.detail.item()


def _payoff(trade: KnockOut, levels: Array) -> Array:
    """At each node. On a jump it is the mean of both sides, weighed by their cells."""
    widths = np.diff(levels)
    middles = levels[:-1] + widths / 2
    paying = np.pad(widths * ((trade.low < middles) & (middles < trade.high)), 1)
    widths = np.pad(widths, 1)
    share = (paying[:-1] + paying[1:]) / (widths[:-1] + widths[1:])
    return np.asarray(share * (trade.asset * levels + trade.cash) - trade.offset)


def _variance(local: Surface, x: Array, log_forward: Array) -> Array:
    """σ² at each time and node. Now itself takes the next time's, as the density is a point."""
    blocks = [
        slice(row, row + _TIMES_AT_ONCE) for row in range(0, len(log_forward), _TIMES_AT_ONCE)
    ]
    parts = [Surface(*(field[b] for field in local)).variance(x - log_forward[b]) for b in blocks]
    return np.vstack([parts[0][:1], *parts])


def _march(
    values: Array, from_below: Array, from_above: Array, rate: float, ends: list[Array], dt: Array
) -> Array:
    """From expiry back to now, with each free node drawing on its neighbours at these rates."""
    # Crank and Nicolson's steps would keep a payoff's jump ringing, so the first few are implicit
    # (Rannacher, 1984). Each finer grid takes one more, or a spot beside a barrier would hear it.
    implicit = np.where(np.arange(len(dt))[::-1] < math.log2(len(dt)) - 1, dt, dt / 2)
    weight = implicit[:, None]
    lows, highs = -weight * from_below[:-1], -weight * from_above[:-1]
    diagonals = 1 + weight * rate - lows - highs
    from_low_end, from_high_end = lows[:, 0] * ends[0][:-1], highs[:, -1] * ends[1][:-1]
    change = np.zeros_like(values)
    for step in reversed(range(len(dt))):
        known = values + (dt[step] - implicit[step]) * change
        right = known.copy()
        right[0] -= from_low_end[step]
        right[-1] -= from_high_end[step]
        values = dgtsv(lows[step, 1:], diagonals[step], highs[step, :-1], right, 1, 1, 1, 1)[3]
        # The equation that was just solved gives the rate of change with no further product.
        change = (values - known) / implicit[step]
    return values


def _at_spot(levels: Array, values: Array) -> float:
    """By the polynomial through the six nodes around spot."""
    start = min(max(int(np.searchsorted(levels, 1.0)) - 3, 0), len(levels) - 6)
    near = levels[start : start + 6]
    factors = (1 - near) / (near[:, None] - near)
    np.fill_diagonal(factors, 1)
    return float(factors.prod(axis=1) @ values[start : start + 6])
