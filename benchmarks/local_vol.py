"""The local-vol solver's error and refusals on random models, and its speed on real ones."""

import math

import numpy as np

import fmr_xl
from benchmarks.timing import Result, best_times
from benchmarks.trades import FITTED_MODELS, PARAMETERS, barrier_trades
from fmr_xl.engines.full import cache
from fmr_xl.engines.full.stepping.local_vol import SMALL_PRICE, TOLERANCE


def _error(rng: np.random.Generator, rho: float) -> float:
    """Of a call or a digital in a random model, against Heston's price; NaN if it is refused."""
    least, most = np.log([(0.002, 0.2, 0.003, 0.05, 1 / 365), (0.5, 40, 0.3, 3, 10)])
    v0, kappa, theta, xi, t = np.exp(rng.uniform(least, most)).tolist()
    rate, div_yield = rng.uniform(-0.01, 0.08, 2).tolist()
    deviation = math.sqrt(theta * t - (v0 - theta) * math.expm1(-kappa * t) / kappa)
    strike = math.exp((rate - div_yield) * t + deviation * rng.normal())
    product = ("CALL", "CASH_CALL")[rng.integers(2)]
    terms = {"spot": 1.0, "strike": strike, "expiry": t, "rate": rate, "div_yield": div_yield}
    terms |= dict(zip(PARAMETERS, (v0, kappa, theta, xi, rho), strict=True))
    try:
        # A barrier that is never reached sends it to the solver.
        price = fmr_xl.local_vol_price(f"DO_{product}", lower=1e-30, **terms)
    except fmr_xl.InputError:
        return math.nan
    right = fmr_xl.heston_price(product, **terms)
    return abs(price - right) / max(right, SMALL_PRICE)


def _accuracy(work: str, correlations: tuple[float, ...], count: int) -> Result:
    rng = np.random.default_rng(7)
    errors = [_error(rng, float(rng.choice(correlations))) for _ in range(count)]
    median, worst = np.nanquantile(errors, [0.5, 1])
    measured = (
        f"median {median:.0e}, worst {worst:.0e}; {np.isnan(errors).sum()} of {count} refused"
    )
    return Result(f"local vol, {work}: error", measured, f"{TOLERANCE:.0e}", worst < TOLERANCE)


def _speed() -> Result:
    trades = [
        terms | dict(zip(PARAMETERS, model, strict=True))
        for model in FITTED_MODELS.values()
        for terms in barrier_trades(100.0, 0.5, 0.2).to_dict("records")
    ]

    def price_each() -> None:
        for trade in trades:
            cache.clear()
            fmr_xl.local_vol_price(**trade, rate=0.03)

    cold = 1000 * best_times(price_each, repeat=3)[0] / len(trades)
    return Result("local vol, one trade on a real fit", f"{cold:.0f} ms", "100 ms", cold < 100)


def run() -> list[Result]:
    return [
        _accuracy("rho from -0.99 to 0.99", (-0.99, -0.9, -0.7, -0.3, 0.5, 0.99), 200),
        _accuracy("rho of -1 or 1", (-1.0, 1.0), 40),
        _speed(),
    ]
