"""Doubts about a trade that hold in any model."""

from collections.abc import Iterator

import numpy as np

from fmr_xl.inputs import Floats
from fmr_xl.inputs.limits import DOUBTFUL_RATE
from fmr_xl.market.forwards import SAME_TIME
from fmr_xl.market.markets import Market
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.doubts import Doubt, as_percentage
from fmr_xl.valuation.models import AnyModel

# A rebate is taken for the whole trade's cash if it is over this share of spot, or this many times
# a digital's payout.
_REBATE_OVER_SPOT, _REBATE_OVER_PAYOUT = 0.5, 20.0
_WEEK, _LONGEST_WHOLE_YEARS, _LONGEST_YEARS = 7, 10, 30
# A level is out of reach that is more than this factor and this many deviations from spot, or
# more than the last factor at any vol.
_FAR_FACTOR, _FAR_DEVIATIONS, _ABSURD_FACTOR = 2.0, 5.0, 10.0
# A percentage of spot that a trade might have lies within this factor of 100%.
_USUAL_FACTOR = 5.0
_RAREST = 2.0  # years between observations
_FEWEST_OBSERVATIONS, _FEWEST_STEPS = 12, 2.0
_ROUNDING = 1e-9


def doubtful_terms(trades: Trades, market: Market, model: AnyModel) -> Iterator[Doubt]:
    """What suggests that the trade is not the one that was meant."""
    sigma, flat = model.typical_vol(trades.expiry), market.until(trades.expiry)
    yield as_percentage("the rate", flat.rate, DOUBTFUL_RATE)
    dividends = market.drops().until(trades.expiry) / np.maximum(trades.expiry, SAME_TIME)
    yield as_percentage("the yield", flat.div_yield - dividends, DOUBTFUL_RATE)
    yield from model.doubts()
    yield _expiry_in_days(trades.expiry)
    yield from _levels_as_percentages(trades, market.spot, sigma)

    low, high, asset, cash = trades.payoff
    rebate = trades.largest_rebate()
    touch_with_rebate = (low == 0) & (high == np.inf) & (asset == 0) & (cash == 1) & (rebate > 0)
    cure = "for a payout of {0:g}, leave rebate empty and multiply the price by {0:g}"
    yield Doubt(
        touch_with_rebate & trades.knock_in,
        f"a one-touch pays 1, and its rebate of {{0:g}} is paid only if no barrier is hit: {cure}",
        (rebate,),
    )
    yield Doubt(
        touch_with_rebate,
        f"a no-touch pays 1, and its rebate of {{0:g}} is paid only if a barrier is hit: {cure}",
        (rebate,),
    )
    most = np.where(asset != 0, _REBATE_OVER_SPOT * market.spot, _REBATE_OVER_PAYOUT * cash)
    yield Doubt(
        trades.payoff.pays() & (rebate > most),
        "the rebate of {:,.6g} is paid on each unit: if it is the whole trade's cash, divide it by "
        "the quantity",
        (rebate,),
    )

    hit, text = trades.hit(market.spot), "a barrier is already hit, so this is knocked"
    yield Doubt(hit & trades.knock_in, f"{text} in and European")
    yield Doubt(hit, f"{text} out and worth only its rebate")
    inside = trades.payoff.within(trades.lower, trades.upper)
    futile = trades.payoff.pays() & np.logical_not(inside.pays() | trades.knock_in)
    futile = futile & (trades.window_end == np.inf)
    text = "it is knocked out before spot reaches the strike: check the strike and the barrier"
    yield Doubt(futile & (rebate > 0), f"it can never pay more than its rebate, since {text}")
    yield Doubt(futile, f"it can never pay, since {text}")
    yield from _coarse_watching(trades, market.spot, sigma, model.exact_observations)


def _coarse_watching(trades: Trades, spot: Floats, sigma: Floats, exact: int) -> Iterator[Doubt]:
    interval = trades.interval
    yield Doubt(
        (interval > _RAREST) & (interval < np.inf),
        "the monitoring of {:.3g} looks like the years between observations: give {:.3g} a year",
        (1 / interval, interval),
    )
    watched = np.minimum(trades.window_end, trades.expiry) - trades.window_start
    left = np.ceil(watched / interval - _ROUNDING)
    approximate = (interval > 0) & (left > exact)
    yield Doubt(
        approximate & (left < _FEWEST_OBSERVATIONS),
        "with only {:g} observations left, the correction for watching at intervals is rough",
        (left,),
    )
    steps = trades.distance(spot) / (sigma * np.sqrt(interval))
    yield Doubt(
        approximate & trades.is_on() & (steps < _FEWEST_STEPS),
        "spot is only {:.2g} typical moves between observations from a barrier, where the "
        "correction for watching at intervals is rough",
        (steps,),
    )
    paid = trades.payoff.within(trades.lower, trades.upper)
    width = np.log(paid.high / paid.low) / (sigma * np.sqrt(interval))
    yield Doubt(
        approximate & np.logical_not(trades.knock_in) & paid.pays() & (width < _FEWEST_STEPS),
        "it pays in a range only {:.2g} typical moves between observations wide, where the "
        "correction for watching at intervals is rough",
        (width,),
    )


def _expiry_in_days(expiry: Floats) -> Doubt:
    whole = (expiry == _WEEK) | ((expiry > _LONGEST_WHOLE_YEARS) & (expiry % 1 == 0))
    return Doubt(
        whole | (expiry > _LONGEST_YEARS),
        "the expiry of {:g} years looks like days: give days / 365",
        (expiry,),
    )


def _levels_as_percentages(trades: Trades, spot: Floats, sigma: Floats) -> Iterator[Doubt]:
    """A level that is out of reach, but would be an ordinary one as a share of spot."""
    deviation = sigma * np.sqrt(trades.expiry)
    reach = np.clip(_FAR_DEVIATIONS * deviation, np.log(_FAR_FACTOR), np.log(_ABSURD_FACTOR))
    for name, level in trades.levels().items():
        distance = np.abs(np.log(level / spot))
        for share in (level, level / 100):
            as_share = np.abs(np.log(share))
            yield Doubt(
                (distance > reach) & (as_share < np.minimum(distance / 2, np.log(_USUAL_FACTOR))),
                f"the {name} of {{:g}} looks like a percentage of spot: give {{:.4g}}% of {{:g}} "
                "as {:g}",
                (level, 100 * share, spot, share * spot),
            )
