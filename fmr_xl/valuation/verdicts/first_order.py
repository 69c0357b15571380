"""The verdict on a first-order price: OK, or why to doubt it.

The thresholds come from a sweep against the full model, which docs/validation.md describes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fmr_xl.inputs import Floats, Inputs
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.markets import Market
from fmr_xl.models.first_order import Groups
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.calls import loose
from fmr_xl.valuation.doubts import Doubt, verdicts
from fmr_xl.valuation.models.first_order import FirstOrder
from fmr_xl.valuation.settlement import value
from fmr_xl.valuation.verdicts.bounds import no_arbitrage_bounds
from fmr_xl.valuation.verdicts.terms import doubtful_terms

# Shares of the price, or of this much of the notional if the price is smaller.
_SMALL_PRICE = 1e-3
_CORRECTION = 0.15
_NEXT_ORDER = 0.03
_OVER_EUROPEAN = 1e-3

_V2_OVER_VARIANCE = 0.15
_NEAR_BARRIER = 0.1  # in a year's deviations, which spot typically covers in four days
_SHORTEST_LIFE = 14 / DAYS_A_YEAR
_STEEPEST_SKEW = 0.15  # V3 / (σ³ √t), about a sixth of the log return's skewness
_ROUNDING = 1e-12

_MEASURES = ("price", "black_scholes", "v2_term", "v3_term", "vega", "volga")


def verdict_of(inputs: Inputs) -> Floats:
    """For each good row, OK or a sentence: the first cause for doubt, then the first symptom."""
    model, trades, market = loose(FirstOrder.read)(inputs)
    values = dict(zip(_MEASURES, value(model, _MEASURES, inputs, trades, market), strict=True))
    inputs.finite(values["price"])
    (european,) = value(model, ("price",), inputs, trades.european(), market)

    groups = model.parameters
    causes = _causes(trades, market, groups)
    return verdicts(inputs, causes, _symptoms(trades, market, groups, values, european))


def _causes(trades: Trades, market: Market, groups: Groups) -> Iterator[Doubt]:
    """What is suspect in the inputs."""
    yield from doubtful_terms(trades, market, FirstOrder(groups))
    expiry, live = trades.expiry, trades.expiry > 0
    share = np.abs(groups.v2) / groups.sigma**2
    yield Doubt(
        live & (share > _V2_OVER_VARIANCE),
        "V2 is too large, at {:.0%} of sigma squared: use sigma_star with v2 = 0",
        (share,),
    )
    distance = trades.distance(market.spot)
    yield Doubt(
        live & (trades.interval < expiry) & (distance < _NEAR_BARRIER * groups.sigma),
        "spot is too close to a barrier ({:.2g}% away) for the vol to average out",
        (100 * distance,),
    )
    text, days = "a {:.3g}-day life is too short for the vol to average out", expiry * DAYS_A_YEAR
    yield Doubt(live & (expiry < _SHORTEST_LIFE), text, (days,))
    yield Doubt(
        live & (_skew(trades, groups) > _STEEPEST_SKEW), f"{text} at so large a V3", (days,)
    )


def _symptoms(
    trades: Trades, market: Market, groups: Groups, values: dict[str, Floats], european: Floats
) -> Iterator[Doubt]:
    """What is suspect in the price."""
    price, scale = values["price"], trades.notional(market.spot)
    size = np.maximum(np.minimum(price, values["black_scholes"]), _SMALL_PRICE * scale)
    least, most = no_arbitrage_bounds(trades, market)
    slack = _ROUNDING * (scale + np.abs(price))
    text = "the price of {:.6g} is {:.2g} {} its no-arbitrage bound of {:.6g}"
    yield Doubt(price < least - slack, text, (price, least - price, "below", least))
    yield Doubt(price > most + slack, text, (price, price - most, "above", most))
    no_rebate = trades.largest_rebate() == 0
    yield Doubt(
        no_rebate & (price > np.maximum(european, 0) + _OVER_EUROPEAN * size),
        f"{text}, the European's price",
        (price, price - european, "above", european),
    )

    leading, v2_term, v3_term = (values[m] for m in ("black_scholes", "v2_term", "v3_term"))
    large = np.abs(v2_term) + np.abs(v3_term) > _CORRECTION * size
    text = "to Black-Scholes's {:.4g} is too large to trust"
    yield Doubt(
        large & (v2_term * v3_term < 0),
        f"the correction of {{:.3g}} for V2 and {{:.3g}} for V3 {text}",
        (v2_term, v3_term, leading),
    )
    yield Doubt(large, f"the correction of {{:.3g}} {text}", (v2_term + v3_term, leading))
    # The next order is mainly the price's curvature in variance, times the variance of the
    # variance. The skew sets a floor to that, whatever the speed of mean reversion.
    curvature = values["volga"] * groups.sigma**2 - values["vega"] * groups.sigma
    yield Doubt(
        (trades.expiry > 0) & (_skew(trades, groups) ** 2 * np.abs(curvature) > _NEXT_ORDER * size),
        "the price bends too sharply with the vol to trust a first-order correction",
    )


def _skew(trades: Trades, groups: Groups) -> Any:
    return np.abs(groups.v3) / (groups.sigma**3 * np.sqrt(trades.expiry))
