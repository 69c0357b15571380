"""The verdict on each position's price, and the word or two that sum it up."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmr_xl.errors import InputError
from fmr_xl.inputs import Faults, Floats
from fmr_xl.inputs.cases import select
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.expiry import years_between
from fmr_xl.market.forwards import STALE_SPOT
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.book.figures import Figures
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.positions import Positions, State
from fmr_xl.valuation.calls import Case
from fmr_xl.valuation.doubts import BAD_INPUT, OK, Doubt, verdicts
from fmr_xl.valuation.verdicts.curves import doubtful_curves
from fmr_xl.valuation.verdicts.market import NO_FIT, market_verdicts
from fmr_xl.valuation.verdicts.terms import doubtful_terms

DOUBTFUL, NO_PRICE, NO_NOTIONAL = "Doubtful", "No price", "No notional"
# A fit is old after this many days, or after a move of spot that typically takes as long.
_SHELF_LIFE = 7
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
    """Each position's status and verdict, for its price in one model. `fitted` is the reference."""
    sentences = np.full(len(positions.state), OK, dtype=object)
    if len(places := np.flatnonzero(positions.is_open)):
        sentences[places] = sentences_on(
            Faults(places.shape),
            market,
            select(positions.trades, places),
            market.now.spot,
            fitted.values[places, 0],
            None if prices is fitted else prices.values[places, 0],
        )
    sentences = _joined(verdicts(Faults(sentences.shape), positions.doubts), sentences)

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


def sentences_on(
    rows: Faults,
    market: BookMarket,
    trades: Trades,
    spot: Floats,
    fitted: Floats,
    other: Floats | None,
) -> NDArray[Any]:
    """The verdict on each `other` price, or with none on that of the reference model."""
    model, quotes = market.models[market.reference], market.quotes()
    if isinstance(model, InputError) or quotes is None:
        # A slip in the terms shows in any model.
        typed = market.models[market.lead] if isinstance(model, InputError) else model
        now = market.now._replace(spot=spot)
        slips = () if isinstance(typed, InputError) else doubtful_terms(trades, now, typed)
        on_price = _joined(verdicts(rows, [NO_FIT]), verdicts(rows, slips))
    else:
        case = Case(model, trades, market.now._replace(spot=spot))
        both = market_verdicts(quotes, rows, case, fitted, math.nan if other is None else other)
        on_curves = verdicts(rows, doubtful_curves(case, is_fx=market.pair is not None))
        on_price = _joined(both.fitted if other is None else both.other, on_curves)
    return _joined(verdicts(rows, _staleness(market, spot)), on_price)


def _joined(*columns: NDArray[Any]) -> NDArray[Any]:
    rows = zip(*columns, strict=True)
    return np.array([" ".join(text for text in row if text != OK) or OK for row in rows], object)


def _staleness(market: BookMarket, spot: Floats) -> Iterator[Doubt]:
    yield Doubt(
        np.abs(np.log(spot / market.forward_spot)) > STALE_SPOT,
        "spot seems stale, since the quotes' forwards lead back to {:.5g}: give the true spot as "
        "Spot now",
        (market.forward_spot,),
    )
    days = np.round(DAYS_A_YEAR * years_between(market.fit_day, market.valuation_day), 6)
    yield Doubt(days <= -1, "the valuation date is before the date of the fitted quotes")
    yield Doubt(days > _SHELF_LIFE, "the fit is to quotes that are {:,.0f} days old", (days,))
    week, move = np.float64(_SHELF_LIFE / DAYS_A_YEAR), spot / market.fit_spot
    yield Doubt(
        np.abs(np.log(move)) > market.typical_vol(week) * np.sqrt(week),
        "spot has moved {:+.1%} since the fit, so the vols have probably moved too",
        (move - 1,),
    )
