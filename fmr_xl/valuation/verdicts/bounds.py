"""The prices outside which a trade offers a riskless profit, in any model."""

import numpy as np

from fmr_xl.inputs import Floats
from fmr_xl.market.markets import Market
from fmr_xl.trades.terms import Trades


def no_arbitrage_bounds(trades: Trades, market: Market) -> tuple[Floats, Floats]:
    """The least and the most that each trade can be worth."""
    piece, discount = trades.payoff, market.discount(trades.expiry)
    prepaid = market.forward(trades.expiry) * discount
    no_barrier = np.logical_not(trades.has_barrier())
    european = no_barrier | (trades.knock_in & trades.hit(market.spot))
    knock_out = ~european & ~trades.knock_in

    # A payoff is at least its straight line, if that is below 0 wherever nothing is paid.
    is_cash = (piece.asset == 0) & (piece.low == 0) & (piece.high == np.inf)
    convex = is_cash | (piece.asset * piece.cash < 0)
    forward = piece.asset * prepaid + piece.cash * discount
    least = np.where(european & convex, np.maximum(forward, 0), 0.0)[()]

    # It is at most its largest value where it can be paid, and a call at most the asset.
    inside = knock_out & (trades.window_end == np.inf)
    paid = piece.within(np.where(inside, trades.lower, 0.0), np.where(inside, trades.upper, np.inf))
    best_level = np.where(piece.asset > 0, paid.high, paid.low)
    largest = np.where(paid.low < paid.high, piece.asset * best_level + piece.cash, 0.0)
    of_asset = np.where(piece.asset > 0, prepaid, np.inf)

    # A trade pays its payoff or a rebate, never both.
    rebate = np.where(european, 0.0, trades.largest_rebate())
    rebate = rebate * np.where(knock_out, np.maximum(discount, 1), discount)
    return least, np.minimum(np.maximum(largest * discount, rebate), of_asset + rebate)
