"""Barriers watched at intervals, by Broadie, Glasserman and Kou's correction (1997).

The price is the continuous one with each barrier moved away from spot by β steps, a step being
σ√Δt. Taken alone, that pays the payoff in a sliver beyond the true barrier, an error of the next
order. So the last observation is kept, with the barriers moved by only β − 1/2 steps: the 1/2 is
the standard deviation of a Gaussian walk's overshoot.
"""

from collections.abc import Callable

import numpy as np

from fmr_xl.engines.closed_form.measures import Measures
from fmr_xl.inputs import Array, Floats, stack
from fmr_xl.market.markets import Flat
from fmr_xl.models.first_order import Groups
from fmr_xl.trades.monitoring import OVERSHOOT
from fmr_xl.trades.pieces import ZERO
from fmr_xl.trades.terms import Trades

_AT_EXPIRY = OVERSHOOT - 0.5
# A change of σ also moves the barriers. To find what that does, σ is changed in the barriers alone,
# by these shares. They move a barrier by under 2% of one step's deviation, over which the price is
# so smooth that five points give about eight digits.
_STEP = 0.01
_SHARES = 1 + _STEP * np.arange(-2.0, 3.0)
_SLOPE = np.array([1, -8, 0, 8, -1]) / (12 * _STEP)
_CURVATURE = np.array([-1, 16, -30, 16, -1]) / (12 * _STEP**2)
# By the chain rule each Greek in σ gains these: a measure, its stencil, and the power of 1 / σ.
_GAINS = {
    "vega": [("price", _SLOPE, 1)],
    "vanna": [("delta", _SLOPE, 1)],
    "volga": [("vega", 2 * _SLOPE, 1), ("price", _CURVATURE, 2)],
}


def at_intervals(
    continuous: Callable[[Measures, Trades, Flat, Groups], Array],
    measures: Measures,
    trades: Trades,
    market: Flat,
    groups: Groups,
) -> Array:
    """The measures of the corrected price, given the engine for continuous barriers."""
    payoff, knock_in = trades.payoff, trades.knock_in
    # A payoff that lies wholly beyond a barrier is sure to be seen there, so no sliver may survive.
    may_survive = payoff.within(trades.lower, trades.upper).pays() | np.logical_not(payoff.pays())
    if_hit = trades._replace(payoff=payoff.only(knock_in), expiry_rebate=ZERO)

    def widened(trades: Trades, steps: Floats) -> Trades:
        factor = np.exp(steps * groups.sigma * np.sqrt(trades.interval))
        return trades._replace(lower=trades.lower / factor, upper=trades.upper * factor)

    def moved(measures: Measures, share: float) -> Array:
        """What is paid after a hit, plus what is paid in each zone at expiry if there was none."""
        wider = widened(if_hit, share * OVERSHOOT)
        total = continuous(measures, wider, market, groups)
        for zone in widened(trades, share * _AT_EXPIRY * may_survive).as_europeans():
            unhit = zone._replace(lower=wider.lower, upper=wider.upper)
            total = total + continuous(measures, unhit, market, groups)
        return total

    results = list(moved(measures, 1.0))
    gains = [(row, *gain) for row, name in enumerate(measures) for gain in _GAINS.get(name, [])]
    if gains:
        needed = tuple(dict.fromkeys(name for _, name, _, _ in gains))
        samples = np.array([moved(needed, share) for share in _SHARES])
        for row, name, stencil, power in gains:
            results[row] = (
                results[row] + stencil @ samples[:, needed.index(name)] / groups.sigma**power
            )
    return stack(*results)
