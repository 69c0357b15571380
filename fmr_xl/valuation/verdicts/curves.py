"""Doubts about what happens to the forward within a trade's life."""

from collections.abc import Iterator

import numpy as np

from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.markets import Curved
from fmr_xl.valuation.calls import Case
from fmr_xl.valuation.doubts import Doubt

# How far the forward may stray from that of flat rates, in deviations of spot at expiry.
_MOST_BEND = 0.05
# Between two points of the yield curve, a dividend takes at least this share of spot more than the
# yield beside it would, at this much more a year.
_LEAST_DIVIDEND, _LEAST_EXCESS = 0.0075, 0.03


def doubtful_curves(case: Case, is_fx: bool) -> Iterator[Doubt]:
    """A model that takes rates as flat misses their shape. One that follows them can be misled."""
    model, trades, market = case
    if not isinstance(market, Curved):
        return
    t, path_matters = (
        trades.expiry,
        trades.has_barrier() & np.logical_not(trades.watched_only_at_expiry()),
    )
    if not model.takes_curves:
        # The bend is greatest at a point of a curve, or on either side of a drop.
        points = np.concatenate([market.forwards.rate.expiries, market.forwards.div_yield.expiries])
        drops = market.drops().times
        times = np.concatenate(
            [points[:: len(points) // 200 + 1] - market.elapsed, drops, drops - 1e-6]
        )
        times, unit = np.clip(times[:, None], 0, t), market._replace(spot=1.0)
        bend = np.abs(np.log(unit.forward(times)) - np.log(unit.forward(t)) * times / t).max(axis=0)
        yield Doubt(
            path_matters & (bend > _MOST_BEND * model.typical_vol(t) * np.sqrt(t)),
            f"the curves are steep or jump within its life, and {model.title} takes them as flat, "
            "which puts the forward up to {:.1%} out: use the model lsv",
            (bend if np.ndim(t) else bend[0],),
        )
    elif not is_fx and len(market.forwards.div_yield.expiries) > 1:
        ends = np.array([0.0, *market.forwards.div_yield.expiries])
        spans = np.maximum(np.diff(ends), 1e-9)
        yields = np.diff(ends * market.forwards.div_yield(ends)) / spans
        excess = yields - np.fmin(
            np.append(np.nan, yields[:-1]), np.append(yields[1:], np.nan)
        ).clip(0)
        for place in np.flatnonzero((excess > _LEAST_EXCESS) & (excess * spans > _LEAST_DIVIDEND)):
            first, last = ends[place : place + 2] - market.elapsed
            yield Doubt(
                (t > first + 1e-6) & (last > 0) & (path_matters | (t < last - 1e-6)),
                f"the forwards show a dividend of about {excess[place] * spans[place]:.1%} between "
                f"{max(first, 0) * DAYS_A_YEAR:,.0f} and {last * DAYS_A_YEAR:,.0f} days from now, "
                "which is taken as a yield: give its ex-date in dividends",
            )
