"""The local-vol solver's error and refusals on random models, and its speed on real ones."""

import math

import numpy as np

import fmr_xl
from benchmarks.timing import Result, best_times
from benchmarks.trades import FITTED_MODELS, PARAMETERS, barrier_trades
from fmr_xl.engines.local_vol import equation
from fmr_xl.engines.local_vol.pricing import SMALL_PRICE, TOLERANCE, refined
from fmr_xl.models.heston import local_variance as surface


def _error(rng: np.random.Generator, rho: float, with_barriers: bool) -> float:
    """Of a call or a digital in a random model, and NaN if it is refused.

    A European is held against Heston's price, and a knock-out against the finest grids.
    """
    least, most = np.log([(0.002, 0.2, 0.003, 0.05, 1 / 365), (0.5, 40, 0.3, 3, 10)])
    v0, kappa, theta, xi, t = np.exp(rng.uniform(least, most)).tolist()
    model, (rate, div_yield) = (v0, kappa, theta, xi, rho), rng.uniform(-0.01, 0.08, 2).tolist()
    deviation = math.sqrt(theta * t - (v0 - theta) * math.expm1(-kappa * t) / kappa)
    strike = math.exp((rate - div_yield) * t + deviation * rng.normal())
    product, payoff = (("CALL", (1, -strike)), ("CASH_CALL", (0, 1)))[rng.integers(2)]
    distances = np.exp(rng.uniform(np.log([0.001, 0.3]), np.log(3)))
    barriers = np.exp(deviation * distances * [-1, 1]) if with_barriers else (0, math.inf)
    trade = equation.KnockOut(strike, math.inf, *payoff, 0, *barriers, 0, 0, 0, t, rate, div_yield)
    with np.errstate(all="ignore"):
        price, _ = refined(trade, model, 1.0)
        if math.isnan(price):
            return price
        if with_barriers:
            right = (4 * equation.solve(trade, model, 512) - equation.solve(trade, model, 256)) / 3
        else:
            terms = {"strike": strike, "expiry": t, "rate": rate, "div_yield": div_yield}
            terms |= dict(zip(PARAMETERS, model, strict=True))
            right = fmr_xl.heston_price(product, spot=1.0, **terms)
    return abs(price - right) / max(right, SMALL_PRICE)


def _accuracy(work: str, correlations: tuple[float, ...], count: int) -> Result:
    rng = np.random.default_rng(7)
    errors = [_error(rng, float(rng.choice(correlations)), n % 2 == 1) for n in range(count)]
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

    def price_each(*caches: object) -> None:
        for trade in trades:
            for cached in caches:
                cached.cache_clear()
            fmr_xl.local_vol_price(**trade, rate=0.03)

    seconds = best_times(
        lambda: price_each(equation.solve, surface.surface),
        lambda: price_each(equation.solve),
        repeat=3,
    )
    cold, warm = (1000 * s / len(trades) for s in seconds)
    measured = f"{cold:.0f} ms; {cold / warm:.1f} times as fast on a surface that is kept"
    return Result("local vol, one trade on a real fit", measured, "30 ms", cold < 30)


def run() -> list[Result]:
    return [
        _accuracy("rho from -0.99 to 0.99", (-0.99, -0.9, -0.7, -0.3, 0.5, 0.99), 200),
        _accuracy("rho of -1 or 1", (-1.0, 1.0), 40),
        _speed(),
    ]
