"""Calls in a fitted market: only the trades' terms are loose, with a spot that may differ."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Floats, Inputs
from fmr_xl.trades.windows import unhit
from fmr_xl.valuation.book.ageing import aged, time_left
from fmr_xl.valuation.book.market import LSV, BookMarket
from fmr_xl.valuation.book.verdicts import sentences_on
from fmr_xl.valuation.calls import Case, price_of, risk_of
from fmr_xl.valuation.models.lsv import Lsv, read_mixing
from fmr_xl.valuation.settlement import value


def read_case(market: BookMarket, inputs: Inputs) -> Case:
    """The call's trades, in the market's leading model."""
    trades, model = unhit(aged(inputs, market, _years(market, inputs))), market.model(market.lead)
    spot = inputs.number("spot", default=float(market.now.spot))
    mixing = read_mixing(inputs)
    model = replace(model, parameters=mixing) if market.lead == LSV else model
    return Case(model, trades, market.now._replace(spot=spot))


def price(market: BookMarket, inputs: Inputs) -> Floats:
    return price_of(partial(read_case, market), inputs)


def risk(market: BookMarket, inputs: Inputs) -> Floats:
    return risk_of(partial(read_case, market), market.model(market.lead).measures, inputs)


def verdict_of(market: BookMarket, inputs: Inputs) -> Floats:
    """For each good row, OK or a sentence on the leading model's price."""
    model, trades, now = read_case(market, inputs)
    (own,) = value(model, ("price",), inputs, trades, now)
    if market.lead == market.reference:
        return sentences_on(inputs, market, trades, now.spot, own, None)
    reference = market.models[market.reference]
    if isinstance(reference, Lsv):
        reference = replace(reference, parameters=read_mixing(inputs))
    (fitted,) = (
        (math.nan,)
        if isinstance(reference, Exception)
        else value(reference, ("price",), inputs.apart(), trades, now)
    )
    return sentences_on(inputs, market, trades, now.spot, fitted, own)


def smile_of(market: BookMarket, inputs: Inputs) -> Floats:
    """The leading model's implied vol for each row."""
    strike, years = inputs.number("strike"), _years(market, inputs)
    inputs.refuse(years == 0, lambda: OutOfRange("expiry is 0: a vol needs an expiry above 0"))
    with np.errstate(all="ignore"):
        years = np.where(inputs.good(), years, math.nan)[()]
        vols = market.model(market.lead).vols(strike, years, market.now)
    inputs.refuse(
        ~np.greater(vols, 0),
        lambda: OutOfRange(
            "the model gives no vol so far out: take a strike nearer to spot, or another expiry"
        ),
    )
    return vols


def _years(market: BookMarket, inputs: Inputs) -> Floats:
    years = time_left(inputs, market)
    inputs.refuse(
        years < 0, lambda: OutOfRange("expiry is before the valuation date: the trade has expired")
    )
    return years
