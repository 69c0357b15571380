"""The verdict on each position's price, and the word or two that sum it up."""

import math
from collections.abc import Iterator

import numpy as np

from fmr_xl.inputs import Array, Inputs
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.valuation.book.currency import UnitTrades
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.models import Figures
from fmr_xl.valuation.book.positions import Positions, State
from fmr_xl.valuation.doubts import BAD_INPUT, OK, Doubt, verdicts
from fmr_xl.valuation.market_verdicts import market_verdicts

DOUBTFUL, NO_PRICE, NO_NOTIONAL = "Doubtful", "No price", "No notional"
# A fit is old after this many days, or after a move of spot that typically takes as long.
_SHELF_LIFE = 7
# Spot is stale if it is further than this, in logs, from the level that the forwards lead back to.
_STALE_SPOT = 0.0025
_SETTLED = {
    State.EXPIRED: ("Expired", "Expired: whatever it paid has been settled, so it counts as 0."),
    State.KNOCKED_OUT: (
        "Knocked out",
        "Knocked out: what the hit paid is settled, so it counts as 0.",
    ),
    State.HIT_NOW: (
        "Barrier hit",
        "Spot is at or beyond a barrier, so it is valued as hit. If the hit stands, set Already "
        "hit to Yes, or it is forgotten when spot comes back.",
    ),
}


def judge(
    positions: Positions, market: BookMarket, prices: Figures, fitted: Figures
) -> list[tuple[str, str]]:
    """Each position's status and verdict, for its price in one model. `fitted` is Heston's."""
    sentences = np.full(len(positions.due), OK, dtype=object)
    if len(rows := np.flatnonzero(positions.is_open)):
        terms = {name: column[rows] for name, column in positions.terms.items()}
        parameters = market.heston._asdict() if market.heston else {}
        inputs = UnitTrades(terms | parameters | {"spot": market.spot}, strict=False)
        quotes = market.quotes if market.heston else None
        both = market_verdicts(quotes, inputs, fitted.values[rows, 0], prices.values[rows, 0])
        on_price = both.fitted if prices is fitted else both.other
        on_dates = _on_dates(inputs, market, positions.trade_day[rows], terms["expiry"])
        sentences[rows] = [
            " ".join(text for text in texts if text != OK) or OK
            for texts in zip(on_dates, on_price, strict=True)
        ]

    def summary(row: int) -> tuple[str, str]:
        state = State(positions.state[row])
        if fault := prices.faults.get(row):
            status = BAD_INPUT if row in positions.faults else NO_PRICE
            return status, f"{status}: {fault.reason}"
        if math.isnan(positions.quantity[row]):
            return NO_NOTIONAL, "Give a notional or payout, negative for a short position."
        if state == State.KNOCKED_IN and not positions.is_open[row]:
            return (
                "Knocked in",
                "Knocked in: it paid only if no barrier was hit, so it counts as 0.",
            )
        return _SETTLED.get(state) or (OK if sentences[row] == OK else DOUBTFUL, sentences[row])

    return [summary(row) for row in range(len(sentences))]


def _on_dates(inputs: Inputs, market: BookMarket, trade_day: Array, t: Array) -> list[str]:
    def doubts() -> Iterator[Doubt]:
        yield Doubt(trade_day > market.valuation_day, "its trade date is after the valuation date")
        yield Doubt(
            abs(math.log(market.spot / market.forward_spot)) > _STALE_SPOT,
            "spot seems stale, since the quotes' forwards lead back to {:.5g}: give the true spot "
            "as Spot now",
            (market.forward_spot,),
        )
        days = market.valuation_day - market.fit_day
        yield Doubt(days <= -1, "the valuation date is before the date of the fitted quotes")
        text = "the fit is to quotes that are {:,.0f} days old"
        yield Doubt(days > _SHELF_LIFE, text, (days,))
        week = np.float64(_SHELF_LIFE / DAYS_A_YEAR)
        move = market.spot / market.fit_spot
        yield Doubt(
            abs(math.log(move)) > market.typical_vol(np.full_like(t, week)) * np.sqrt(week),
            "spot has moved {:+.1%} since the fit, so the vols have probably moved too",
            (move - 1,),
        )

    return list(verdicts(inputs, doubts()))
