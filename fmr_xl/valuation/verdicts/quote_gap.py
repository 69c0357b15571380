"""What a trade would gain if the vanillas of its expiry were marked to their quotes.

A European is a sum of vanillas and call spreads. A knock-out is the European that pays its payoff
between the barriers, less that payoff's mirror images in them (Carr, Ellis and Gupta, "Static
hedging of exotic options", 1998). That hedge is exact only without skew or carry, so for a barrier
the gap is a gauge of how much the misses matter, and no correction to the price.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fmr_xl.inputs import Array, stack
from fmr_xl.market.markets import Flat, Market
from fmr_xl.models.black import black
from fmr_xl.trades.pieces import ONE, Piece
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models import Measures, Model
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes

# Half the width of the call spread that stands for a digital, in deviations. A narrower one would
# take the noise between two neighbouring quotes for a skew.
_SPREAD = 0.3
_REFLECTIONS = 4
_OUT_OF_REACH = 8.0  # deviations


@dataclass(frozen=True, eq=False)
class Gap(Model[FittedQuotes]):
    """The gap is settled as a price is, so it takes a model's form."""

    title = "the verdict"
    terms = frozenset(Trades._fields)

    def solve(self, _: Measures, trades: Trades, market: Market, quotes: FittedQuotes) -> Array:
        return quote_gap(trades, market.until(trades.expiry), quotes)


def quote_gap(trades: Trades, market: Flat, quotes: FittedQuotes) -> Array:
    """One row: the value at the quotes less the value in the fitted model."""
    payoff = trades.payoff
    sign = np.where(trades.knock_in, -1.0, 1.0)
    rebate = ONE._replace(cash=sign * -trades.largest_rebate())
    legs = [
        payoff.only(trades.knock_in),
        *_images(payoff._replace(asset=sign * payoff.asset, cash=sign * payoff.cash), trades),
        *(_images(rebate, trades) if np.any(rebate.cash) else ()),
    ]
    # A piece is asset · S + cash above its low end, less the same above its high end.
    ends = [(leg.low, leg.asset, leg.cash) for leg in legs]
    ends += [(leg.high, -leg.asset, -leg.cash) for leg in legs]
    table = stack(*market, trades.expiry, *(term for end in ends for term in end))
    (spot, rate, div_yield, t), terms = table[:4], table[4:]
    level, asset, cash = terms[::3], terms[1::3], terms[2::3]

    deviation = quotes.vols(0.0, t)[1] * np.sqrt(t)
    k, carry = np.log(level / spot), (rate - div_yield) * t
    counts = (np.abs(k - carry) < _OUT_OF_REACH * deviation) & ((asset != 0) | (cash != 0))
    _, trade = np.nonzero(counts)
    k, level, asset, cash = k[counts], level[counts], asset[counts], cash[counts]
    step = _SPREAD * deviation[trade]
    below, at, above = (
        _call_gap(quotes, k + side * step, t[trade], carry[trade]) for side in (-1, 0, 1)
    )
    digital = (below - above) / (2 * level * np.sinh(step))
    gaps = np.bincount(trade, asset * at + (asset * level + cash) * digital, len(t))
    return stack(spot * np.exp(-div_yield * t) * gaps)


def _images(payoff: Piece, trades: Trades) -> Iterator[Piece]:
    """The payoff between the barriers, and what cancels it on them. Absent images pay nothing."""
    inside = payoff.within(trades.lower, trades.upper)
    inside = inside.only(inside.pays())
    yield inside
    for barriers in ((trades.lower, trades.upper), (trades.upper, trades.lower)):
        low, high, asset, cash = inside
        for count in range(_REFLECTIONS):
            b = barriers[count % 2]
            # With no such barrier the ends become NaN, here and in every later image.
            b = np.where((b > 0) & (b < math.inf), b, math.nan)[()]
            low, high, asset, cash = b * (b / high), b * (b / low), -cash / b, -asset * b
            yield Piece(low, high, asset, cash)


def _call_gap(quotes: FittedQuotes, k: Array, t: Array, carry: Array) -> Array:
    """A call at the quoted vol less the same at the model's, over the forward."""
    quoted, fitted = black(k - carry, np.array(quotes.vols(k, t)) * np.sqrt(t))
    return np.asarray(quoted - fitted)
