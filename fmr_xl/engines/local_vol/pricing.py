"""Live trades in the local-vol model, each refined until its price has settled."""

import math

import numpy as np

from fmr_xl.engines.local_vol.equation import KnockOut, fewest_steps, solve
from fmr_xl.inputs import Array, stack, where
from fmr_xl.market.markets import Flat
from fmr_xl.models.heston.european import european
from fmr_xl.models.heston.local_variance import FEWEST_STEPS, Parameters
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.terms import Trades

# A share of the price, or of this much of the notional if the price is smaller.
TOLERANCE, SMALL_PRICE = 1e-3, 1e-3
_STEPS = [FEWEST_STEPS * 2**doublings for doublings in range(6)]
# Two extrapolations can agree by chance, so the last must also be near the price that it corrects.
_TRUSTED_CORRECTION = 10


def local_vol(measures: tuple[str, ...], trades: Trades, market: Flat, model: Heston) -> Array:
    """The engine. It gives `price`, which is NaN if it did not settle, and its relative `error`."""
    (spot, rate, div_yield), (low, high, asset, cash) = market, trades.payoff
    has_barrier = trades.has_barrier()
    # A European is Heston's own. A knock-in is the European less a knock-out.
    vanilla = trades.payoff.only(trades.knock_in | np.logical_not(has_barrier))
    (base,) = european(
        ("price",), vanilla, model, spot=spot, t=trades.expiry, rate=rate, div_yield=div_yield
    )
    sign = where(trades.knock_in, -1.0, 1.0) * has_barrier
    rows = stack(
        *(base[()], sign, trades.notional(spot), *model),
        *(low / spot, high / spot, asset * spot, cash, trades.expiry_rebate),
        *(trades.lower / spot, trades.upper / spot, trades.lower_rebate, trades.upper_rebate),
        *(trades.interval, trades.expiry, rate, div_yield),
    ).T
    results = np.empty((len(rows), 2))
    # Trades with one model and expiry come together, while their surface is in the cache.
    for place in np.lexsort((rows[:, -3], *rows[:, 3:8].T)):
        known, weight, notional, *terms = rows[place].tolist()
        trade, parameters = KnockOut(*terms[5:]), tuple(terms[:5])
        results[place] = (
            refined(trade, parameters, notional, known, weight) if weight else (known, 0)
        )
    return results.T[[("price", "error").index(measure) for measure in measures]]


def refined(
    trade: KnockOut, model: Parameters, notional: float, base: float = 0.0, sign: float = 1.0
) -> tuple[float, float]:
    """base + sign × the knock-out, by Richardson's extrapolation, and its relative error."""
    coarse = last = error = math.nan
    fewest = fewest_steps(trade, model)
    for steps in [steps for steps in _STEPS if steps >= fewest]:
        fine = base + sign * solve(trade, model, steps)
        if not math.isfinite(fine):
            break
        price = fine + (fine - coarse) / 3
        change = max(abs(price - last), abs(price - fine) / _TRUSTED_CORRECTION)
        error = change / max(price, SMALL_PRICE * notional)
        if error < TOLERANCE:
            return max(price, 0.0), error
        coarse, last = fine, price
    return math.nan, error
