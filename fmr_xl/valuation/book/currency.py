"""A payout in the foreign currency, as a trade that pays the domestic one."""

import math

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Floats, show, where
from fmr_xl.market.pairs import Pair
from fmr_xl.trades.monitoring import OVERSHOOT
from fmr_xl.trades.pieces import ONE, ZERO
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.book.tables import label_of


def is_foreign(pair: Pair | None, cell: object) -> int:
    """1 if a cell names the foreign currency, and 0 if it is empty or names the domestic."""
    currencies = {"Domestic": 0, "Foreign": 1} | (
        {pair.domestic: 0, pair.foreign: 1} if pair else {}
    )
    for currency, answer in currencies.items():
        if cell is None or label_of(cell) == currency.lower():
            return answer
    raise WrongKind(f"pays_in is {show(cell)}: give {' or '.join(currencies)}")


def paid_in_foreign(trades: Trades, spot: Floats, vol: Floats) -> Trades:
    """Touches and digitals that pay a unit of the foreign currency, which is the asset, for 1."""
    as_asset = trades._replace(payoff=trades.payoff._replace(asset=trades.payoff.cash, cash=ZERO))
    # Paid at expiry, a knock-out's rebate is a knock-in's payoff, and the reverse.
    at_expiry = trades._replace(
        payoff=ONE._replace(asset=ONE.cash, cash=ZERO),
        knock_in=~trades.knock_in,
        lower_rebate=ZERO,
        upper_rebate=ZERO,
        expiry_rebate=ZERO,
    )
    # At the hit, spot is on the barrier, or has overshot one that is watched at intervals.
    hit, overshoot = trades.hit(spot), np.exp(OVERSHOOT * np.nan_to_num(vol * trades.interval**0.5))
    at_hit = trades._replace(
        lower_rebate=where(trades.lower > 0, where(hit, spot, trades.lower / overshoot), ZERO),
        upper_rebate=where(
            trades.upper < math.inf, where(hit, spot, trades.upper * overshoot), ZERO
        ),
    )
    rebates = at_hit.replaced(trades.knock_in | trades.watched_only_at_expiry(), at_expiry)
    return rebates.replaced(trades.payoff.pays(), as_asset)
