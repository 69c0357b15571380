"""Settle the trades that are hit or expired, and give the live ones to a model's engine."""

from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Array, Faults, Floats, anywhere, stack, where
from fmr_xl.inputs.cases import by_case
from fmr_xl.market.markets import Market
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models import AnyModel, Measures

# Trades that are sorted at a time. It bounds the memory, however long the book.
_CHUNK = 40_000
_LIVE, _EXPIRED, _HIT, _WATCHED_AT_EXPIRY = range(4)


def value(
    model: AnyModel, measures: Measures, rows: Faults, trades: Trades, market: Market
) -> list[Floats]:
    """Each measure for each good row, and NaN for the others."""
    if not rows.size:
        return [np.empty(0) for _ in measures]
    for term in Trades._field_defaults.keys() - model.terms:
        is_used = getattr(trades, term) != Trades._field_defaults[term]
        rows.refuse(is_used, lambda term: _cannot_price(model, term), term)

    def paid_now(amount: Floats, slope: Floats = 0.0) -> Array:
        known = {"price": amount, "black_scholes": amount, "delta": slope}
        return stack(*(known.get(measure, 0.0) for measure in measures))

    def settle(good: int, trades: Trades, market: Market, parameters: Any) -> Array:
        if not good:
            return np.full((len(measures), 1), np.nan)
        hit, expired = trades.hit(market.spot), trades.expiry == 0
        only_at_expiry = trades.watched_only_at_expiry()
        if not anywhere(hit | expired | only_at_expiry):
            return model.solve(measures, trades, market, parameters)
        unhit = where(expired, _EXPIRED, where(only_at_expiry, _WATCHED_AT_EXPIRY, _LIVE))
        return by_case(where(hit, _HIT, unhit), in_state, trades, market, parameters, block=_CHUNK)

    def if_it_pays(pays: int, trades: Trades, market: Market, parameters: Any) -> Array:
        return model.solve(measures, trades, market, parameters) if pays else paid_now(0.0)

    def in_state(state: int, trades: Trades, market: Market, parameters: Any) -> Array:
        spot, (low, high, asset, cash) = market.spot, trades.payoff
        if state == _LIVE:
            return model.solve(measures, trades, market, parameters)
        if state == _HIT:
            return settle(True, trades.after_hit(True, trades.rebate_at(spot)), market, parameters)
        if state == _WATCHED_AT_EXPIRY:
            below, between, above = (
                by_case(leg.payoff.pays(), if_it_pays, leg, market, parameters, block=_CHUNK)
                for leg in trades.as_europeans()
            )
            return below + between + above
        pays = (low < spot) & (spot < high) & ~trades.knock_in
        amount = where(pays, asset * spot + cash, trades.expiry_rebate)
        return paid_now(amount, where(pays, asset, 0.0))

    # Underflow is routine here, and callers check that the results are finite.
    with np.errstate(all="ignore"):
        results = by_case(rows.good(), settle, trades, market, model.parameters, block=_CHUNK)
    # Adding 0 turns −0, which a cell can show, into 0.
    return [(row if len(row) > 1 else row[0]) + 0.0 for row in results]


def _cannot_price(model: AnyModel, term: str) -> WrongKind:
    return WrongKind(f"{model.title} cannot price a trade with {term}: use the model lsv")
