"""Live trades on the grid. Those that differ only in spot share one solve."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from fmr_xl.engines.full import accuracy
from fmr_xl.engines.full.accuracy import DIV_RHO, PRICE, RHO, THETA, VEGA, Solved
from fmr_xl.engines.full.factors import Factor, ou_factor
from fmr_xl.engines.full.grid.claims import Claim, Nudge, value
from fmr_xl.engines.full.grid.refinement import Level, refine
from fmr_xl.engines.full.table import alike, pack, unpack
from fmr_xl.inputs import Array, Flags
from fmr_xl.market.markets import Flat
from fmr_xl.models.ou import OUModel
from fmr_xl.trades.terms import Trades

# A Greek in a parameter is a difference over this share of its natural size. The mesh is held, so
# the two prices have the same error, and it cancels.
_STEP = 1e-5


# Of the expiry, the level and a change in the level of vol.
FactorOf: TypeAlias = Callable[[float, int, float], Factor]


def ou_engine(measures: Sequence[str], trades: Trades, market: Flat, model: OUModel) -> Array:
    """The measures are `price`, which is NaN if unconverged, and `error`, its estimate."""
    table = pack(trades, market)
    wanted = np.zeros((len(accuracy.MEASURES), table.shape[1]), dtype=bool)
    wanted[PRICE] = True
    values, errors = solve(
        table, wanted, lambda expiry, level, _: ou_factor(model, expiry, level), accuracy.TOLERANCE
    )
    rows = {"price": values[PRICE], "error": errors[PRICE]}
    return np.array([rows[measure] for measure in measures])


def solve(table: Array, wanted: Flags, factor_of: FactorOf, tolerance: float) -> Solved:
    """The wanted measures of trades in one model."""
    solved = Solved.nothing(table.shape[1])
    for _, columns in alike(table[1:]):
        trade, market = unpack(table[:, columns[0]])
        market = market._replace(spot=table[0, columns])
        at_level = partial(_at_level, trade, market, factor_of)
        # One solve gives the price, delta and gamma. Each other Greek takes one more, which is
        # wasted where even the price is not known to a Greek's tolerance.
        first, second = wanted[:, columns], wanted[:, columns]
        first[PRICE], first[VEGA:], second[:VEGA] = True, False, False
        solved.fill(columns, refine(at_level, first, tolerance))
        second &= solved.errors[PRICE, columns] <= accuracy.GREEK_TOLERANCE
        solved.fill(columns, refine(at_level, second, tolerance))
    solved.values[~wanted] = np.nan
    return solved


def _at_level(
    trade: Trades,
    market: Flat,
    factor_of: FactorOf,
    level: int,
    awaited: Flags,
) -> Level:
    claim, x = _in_logs(trade, market)
    factor = factor_of(claim.expiry, level, 0.0)
    gaps = x - claim.lower, claim.upper - x
    below, above = (np.minimum(factor.calm / 4, gap / 2) for gap in gaps)
    probes = np.concatenate([x, x - below, x + above])

    values: Array = np.full((len(accuracy.MEASURES), len(probes)), np.nan)
    price, slope, curvature = value(claim, factor, level, probes)
    values[:3] = price, slope, curvature - slope
    if awaited[VEGA]:
        step = _STEP * factor.deviation / math.sqrt(claim.expiry)
        moved = Nudge(factor=factor_of(claim.expiry, level, step))
        values[VEGA] = (value(claim, factor, level, probes, moved)[0] - price) / step
    rate = factor.calm / claim.expiry
    for measure, nudge in (
        (THETA, Nudge(time=_STEP * claim.expiry)),
        (RHO, Nudge(rate=_STEP * rate)),
        (DIV_RHO, Nudge(div_yield=_STEP * rate)),
    ):
        if awaited[measure]:
            values[measure] = (value(claim, factor, level, probes, nudge)[0] - price) / (
                nudge.time + nudge.rate + nudge.div_yield
            )
    values = values.reshape(len(values), 3, -1)
    floor = accuracy.price_floor(trade, market.spot)
    return Level(values, accuracy.scales(values, floor, factor.deviation, claim.expiry))


def _in_logs(trade: Trades, market: Flat) -> tuple[Claim, Array]:
    """The claim, and the x of each spot."""
    low, high, asset, cash = map(float, trade.payoff)
    lower, upper, spots = float(trade.lower), float(trade.upper), np.asarray(market.spot)
    # A strike that is a barrier but for rounding would leave an element too thin to solve on.
    low, high = (
        next((b for b in (lower, upper) if math.isclose(b, end, rel_tol=1e-9)), end)
        for end in (low, high)
    )
    # Measured from one of the trade's own levels, x keeps its digits in any unit of price.
    unit = next(level for level in (low, high, lower, upper, spots[0]) if 0 < level < math.inf)

    def x_of(level: float) -> float:
        return math.log(level) - math.log(unit) if level else -math.inf

    claim = Claim(
        low=x_of(low),
        high=x_of(high),
        inside=(asset * unit, cash),
        outside=(0.0, 0.0),
        lower=x_of(lower),
        upper=x_of(upper),
        knock_in=bool(trade.knock_in),
        rebates=(float(trade.lower_rebate + trade.expiry_rebate), float(trade.upper_rebate)),
        interval=float(trade.interval),
        expiry=float(trade.expiry),
        rate=float(market.rate),
        div_yield=float(market.div_yield),
    )
    return claim, np.clip(np.log(spots) - math.log(unit), claim.lower, claim.upper)
