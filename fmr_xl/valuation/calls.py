"""The door for a call's loose arguments: they become a model, trades and a market, once."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Floats, Inputs, show
from fmr_xl.market.markets import Flat, Market, read_rates
from fmr_xl.trades.reading import read_trades
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models import AnyModel, Measures
from fmr_xl.valuation.settlement import value


class Case(NamedTuple):
    model: AnyModel
    trades: Trades
    market: Market


Door: TypeAlias = Callable[[Inputs], Case]


def loose(read_model: Callable[[Inputs], AnyModel]) -> Door:
    """The door for flat rates and a model's own parameters."""

    def read(inputs: Inputs) -> Case:
        # A row keeps its first fault, so they are checked much in the order of the arguments.
        spot, trades = inputs.number("spot"), read_trades(inputs)
        market = Flat(spot, *read_rates(inputs))
        return Case(read_model(inputs), trades, market)

    return read


def price_of(read: Door, inputs: Inputs) -> Floats:
    """The price of each row."""
    model, trades, market = read(inputs)
    measures = ("price", "error") if model.estimates_error else ("price",)
    return model.checked(inputs, *value(model, measures, inputs, trades, market))


def risk_of(read: Door, known: Measures, inputs: Inputs) -> Floats:
    """The measure that each row names, among those `known`, of that row's trade."""
    places = inputs.choice("measure", partial(_measure_number, known))
    if not inputs.size:
        return np.empty(0)
    wanted = np.unique(places)
    # A row of measures against a column of trades is one pass over the trades.
    rows = inputs.without("measure")
    model, trades, market = read(rows)
    values = value(model, tuple(known[place] for place in wanted), rows, trades, market)
    inputs.adopt_faults(rows)

    results: Floats = np.float64(np.nan)
    for place, measured in zip(wanted, values, strict=True):
        measured = inputs.flat(np.reshape(measured, rows.shape) if np.ndim(measured) else measured)
        results = measured if len(wanted) == 1 else np.where(places == place, measured, results)
    return model.checked(inputs, results)


def _measure_number(known: Measures, name: object) -> int:
    letters = re.sub(r"[\W_]+", "", name.lower()) if isinstance(name, str) else ""
    for place, measure in enumerate(known):
        if letters == measure.replace("_", ""):
            return place
    raise WrongKind(f"measure is {show(name)}: give one of {', '.join(known)}")
