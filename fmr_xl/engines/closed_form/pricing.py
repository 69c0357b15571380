"""Live trades in closed form: the payoff between the barriers, plus each rebate."""

import math
import operator
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from fmr_xl.engines.closed_form.corridor import piece_value
from fmr_xl.engines.closed_form.diffusion import Diffusion
from fmr_xl.engines.closed_form.measures import Measures
from fmr_xl.engines.closed_form.rebates import hit_value
from fmr_xl.engines.closed_form.watched import at_intervals
from fmr_xl.inputs import Array, Floats, anywhere
from fmr_xl.inputs.cases import BLOCK, by_case
from fmr_xl.market.markets import Flat
from fmr_xl.models.first_order import Groups
from fmr_xl.trades.pieces import ONE
from fmr_xl.trades.products import BARRIERS, Barriers
from fmr_xl.trades.terms import Trades

_KINDS = {kind.lower + 2 * kind.upper + 4 * kind.knock_in: kind for kind in BARRIERS}


def closed_form(measures: Measures, trades: Trades, market: Flat, groups: Groups) -> Array:
    """The engine of the first-order price."""
    if not anywhere(watched := trades.interval > 0):
        return _continuous(measures, trades, market, groups)

    def calculate(is_watched: int, trades: Trades, market: Flat, groups: Groups) -> Array:
        engine = partial(at_intervals, _continuous) if is_watched else _continuous
        return engine(measures, trades, market, groups)

    return by_case(watched, calculate, trades, market, groups, block=math.inf)


def _continuous(measures: Measures, trades: Trades, market: Flat, groups: Groups) -> Array:
    def of_kind(case: int, trades: Trades, market: Flat, groups: Groups) -> Array:
        model = Diffusion.over(trades.expiry, market, groups)
        return _value(measures, _KINDS[case % 8], trades, model)

    cases = 1 * (trades.lower > 0) + 2 * (trades.upper < math.inf) + 4 * trades.knock_in
    if np.size(cases) > 2 * BLOCK:
        # With calls apart from puts, each skips the end that its payoff lacks. In a short book the
        # overhead of twice the cases would cost more.
        cases = cases + 8 * (trades.payoff.low > 0)
    return by_case(cases, of_kind, trades, market, groups, block=math.inf)


def _value(measures: Measures, kind: Barriers, trades: Trades, model: Diffusion) -> Array:
    payoff, lower, upper = trades.payoff, trades.lower, trades.upper
    nothing = np.zeros((len(measures), 1))

    def no_touch(model: Diffusion, lower: Floats, upper: Floats) -> Array:
        return piece_value(measures, model, ONE, Barriers("", kind.lower, kind.upper), lower, upper)

    def hit(model: Diffusion, barrier: Floats, other: Floats) -> Array:
        y = model.log(barrier)
        width = np.abs(y - model.log(other)) if kind.lower and kind.upper else None
        return hit_value(measures, model, y, width)

    def if_paid(calculate: Callable[..., Array], paid: int, *arguments: Floats) -> Array:
        return calculate(*arguments) if paid else nothing

    values = []
    if anywhere(payoff.pays()):
        values.append(piece_value(measures, model, payoff, kind, lower, upper))
    for amount, calculate, *barriers in (
        (trades.expiry_rebate, no_touch, lower, upper),
        (trades.lower_rebate, hit, lower, upper),
        (trades.upper_rebate, hit, upper, lower),
    ):
        if anywhere(paid := amount != 0):
            values.append(amount * by_case(paid, partial(if_paid, calculate), model, *barriers))
    return reduce(operator.add, values) if values else nothing
