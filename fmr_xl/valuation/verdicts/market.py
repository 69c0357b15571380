"""Verdicts that see the market: the fitted price against the quotes, and another against both.

The thresholds come from real surfaces, as docs/validation.md describes.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmr_xl.inputs import Faults, Floats, Mask
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.valuation.calls import Case
from fmr_xl.valuation.doubts import Doubt, verdicts
from fmr_xl.valuation.settlement import value
from fmr_xl.valuation.verdicts.bounds import no_arbitrage_bounds
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes
from fmr_xl.valuation.verdicts.quote_gap import Gap
from fmr_xl.valuation.verdicts.terms import doubtful_terms

NO_FIT = Doubt(True, "no model is fitted to the quotes: calibrate first")

# A share of the fitted price, or of this much of the notional if that price is smaller.
_DISTANCE, _SMALL_PRICE = 0.05, 1e-4
_MISS = 0.10  # a share of the quoted vol
_BEYOND_EXPIRIES = 0.10  # a share of the first or the last
# In deviations. A barrier may lie further out, since most of the way to it is still quoted.
_STRIKE_BEYOND, _BARRIER_BEYOND = 0.25, 0.5
_ROUNDING = 1e-7


class Verdicts(NamedTuple):
    """For each good row, OK or a sentence."""

    fitted: NDArray[Any]
    other: NDArray[Any]


def market_verdicts(
    quotes: FittedQuotes, rows: Faults, case: Case, fitted: Floats, other: Floats = math.nan
) -> Verdicts:
    """The verdicts on each trade's price in a fitted model, and on another price of it.

    Args:
        quotes: What the model was fitted to, with its own vols.
        rows: The rows of the call.
        case: The fitted model, the trades and their market.
        fitted: Each row's price in that model, and NaN where there is none.
        other: Each row's price by another method, such as first order, and NaN where there is none.
    """
    model, trades, market = case
    (gap,) = value(Gap(quotes), ("gap",), rows, trades, market)
    with np.errstate(all="ignore"):
        size = np.maximum(fitted, _SMALL_PRICE * trades.notional(market.spot))
        terms = list(doubtful_terms(trades, market, model))
        # The carry of a trade that expires before the quotes may say nothing of theirs.
        wanted = rows.good() & (trades.expiry >= quotes.expiries[0] * (1 - _BEYOND_EXPIRIES))
        other_model = np.logical_not(model.gives(quotes, trades, market, wanted))
        doubts = [
            Doubt(np.isnan(fitted), "the fitted model has no price for this trade"),
            *terms,
            Doubt(
                other_model, f"these {model.title} parameters are not those fitted to the quotes"
            ),
            *_against_quotes(quotes, case, fitted, gap, size),
        ]
        distant = list(_against_fitted(case, other, fitted, gap, size))
    return Verdicts(verdicts(rows, doubts), verdicts(rows, [*terms, *distant, *doubts]))


def _against_quotes(
    quotes: FittedQuotes, case: Case, price: Floats, gap: Floats, size: Floats
) -> Iterator[Doubt]:
    """Where the quotes do not reach the trade, and where they disagree with the model."""
    t, levels, spot = case.trades.expiry, case.trades.levels(), case.market.spot
    whose = f"{case.model.title}'s"
    logs = {name: np.log(level / spot) for name, level in levels.items()}
    present: dict[str, Mask] = {name: (t > 0) & np.isfinite(k) for name, k in logs.items()}
    depends_on_vol = present["strike"] | present["lower barrier"] | present["upper barrier"]

    first, last = quotes.expiries[[0, -1]]
    for beyond, side, end in (
        (t < first * (1 - _BEYOND_EXPIRIES), "before the first", first),
        (t > last * (1 + _BEYOND_EXPIRIES), "after the last", last),
    ):
        text = f"it expires {side} fitted quote, which is at {end * DAYS_A_YEAR:,.0f} days"
        yield Doubt(depends_on_vol & beyond, text)

    deviation = quotes.vols(0.0, t)[1] * np.sqrt(t)
    lowest, highest = quotes.reach(t)
    for name, k in logs.items():
        margin = deviation * (_STRIKE_BEYOND if name == "strike" else _BARRIER_BEYOND)
        for beyond, side, end in (
            (k < lowest - margin, "below", lowest),
            (k > highest + margin, "above", highest),
        ):
            text = f"the {name} is {side} the fitted quotes, which end at {{:.0%}} of spot"
            yield Doubt(present[name] & beyond, text, (np.exp(end),))

    far, text = ~(np.abs(gap) <= _DISTANCE * size), "the quotes near this trade point to a price"
    way = np.where(gap > 0, "above", "below")[()]
    yield Doubt(
        far & (np.abs(gap) < price),
        f"{text} about {{:.0%}} {{}} {whose}",
        (np.abs(gap) / price, way),
    )
    yield Doubt(far, f"{text} far {{}} {whose}", (way,))
    for name, k in logs.items():
        quoted, fitted = quotes.vols(np.where(present[name], k, 0.0), t)
        yield Doubt(
            present[name] & (np.abs(fitted - quoted) > _MISS * quoted),
            f"at the {name} {whose} vol is {{:.1%}}, but the quotes give {{:.1%}}",
            (fitted, quoted),
        )


def _against_fitted(
    case: Case, price: Floats, fitted: Floats, gap: Floats, size: Floats
) -> Iterator[Doubt]:
    """What is wrong with another price, if the fitted one is right."""
    yield Doubt(np.isnan(price), "there is no price to judge")
    # Where the gap itself is too large, the fitted price's verdict says so.
    quoted = np.where(np.abs(gap) <= _DISTANCE * size, fitted + gap, math.nan)[()]
    own = f"the fitted {case.model.title} price"
    for target, name in ((fitted, own), (quoted, "what the quotes point to")):
        distance, side = np.abs(price - target), np.where(price > target, "above", "below")[()]
        far = distance > _DISTANCE * size
        yield Doubt(
            far & (distance < target), f"it is {{:.1%}} {{}} {name}", (distance / target, side)
        )
        yield Doubt(far, f"it is far {{}} {name}", (side,))
    least, most = no_arbitrage_bounds(case.trades, case.market)
    slack = _ROUNDING * size
    text = "it is {} its no-arbitrage bound of {:.6g}"
    yield Doubt(price < least - slack, text, ("below", least))
    yield Doubt(price > most + slack, text, ("above", most))
