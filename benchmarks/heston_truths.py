"""Heston prices by routes other than the add-in's own. Each takes heston_price's names."""

from functools import partial

import numpy as np
import QuantLib as ql
from numpy.polynomial.legendre import leggauss

from fmr_xl.api.broadcast import broadcast
from fmr_xl.engines.full.accuracy import MEASURES, heston_tolerance
from fmr_xl.engines.full.factors import heston_factor
from fmr_xl.engines.full.grid.pricing import solve
from fmr_xl.engines.full.table import pack
from fmr_xl.market.markets import read_market
from fmr_xl.models.heston.parameters import read_heston
from fmr_xl.trades.products import PRODUCTS, product_number
from fmr_xl.trades.reading import read_trades

_NODES, _WEIGHTS = leggauss(16)
# The price of `table_trade` by kappa, from a separate Legendre-Laguerre solver.
KAPPA_TABLE = {
    **{5: 4.50551, 10: 4.38074, 20: 4.17720, 40: 3.96496},
    **{80: 3.77972, 160: 3.63152, 320: 3.51841},
}


def table_trade(kappa):
    """A double knock-out call, in models that differ only in their time scale 1/kappa."""
    trade = {"product": "DBKO_CALL", "spot": 100, "strike": 100, "lower": 75, "upper": 125}
    trade |= {"expiry": 0.5, "rate": 0.03, "div_yield": 0.01}
    return trade | {
        "v0": 0.04,
        "kappa": kappa,
        "theta": 0.04,
        "xi": (0.03 * kappa) ** 0.5,
        "rho": -0.7,
    }


def heston_model(trade):
    """QuantLib's model, and the exercise. The expiry must be a whole number of 360ths of a year."""
    today, days = ql.Date(2, 1, 2025), ql.Actual360()
    ql.Settings.instance().evaluationDate = today
    curves = (ql.FlatForward(today, trade[name], days) for name in ("rate", "div_yield"))
    process = ql.HestonProcess(
        *map(ql.YieldTermStructureHandle, curves),
        ql.QuoteHandle(ql.SimpleQuote(trade["spot"])),
        *(trade[name] for name in ("v0", "kappa", "theta", "xi", "rho")),
    )
    return ql.HestonModel(process), ql.EuropeanExercise(today + round(trade["expiry"] * 360))


def quantlib_european(trade):
    """QuantLib's analytic price. It has no digitals, so they are its slope in the strike."""
    model, exercise = heston_model(trade)
    engine = ql.AnalyticHestonEngine(model, 1e-12, 1_000_000)
    payoff, strike = PRODUCTS[product_number(trade["product"])].payoff, trade["strike"]

    def vanilla(level):
        side = ql.Option.Call if payoff.side > 0 else ql.Option.Put
        option = ql.VanillaOption(ql.PlainVanillaPayoff(side, level), exercise)
        option.setPricingEngine(engine)
        return option.NPV()

    if payoff.strikes:
        return vanilla(strike)
    h = 1e-4 * strike
    near, far = (vanilla(strike - n * h) - vanilla(strike + n * h) for n in (1, 2))
    cash = payoff.side * (8 * near - far) / (12 * h)
    return cash if payoff.cash else payoff.side * vanilla(strike) + strike * cash


def finite_differences(trade):
    """QuantLib's price of a barrier call or put, on 100 times, 100 spots and 50 variances."""
    model, exercise = heston_model(trade)
    prefix, side = trade["product"].split("_")
    payoff = ql.PlainVanillaPayoff(getattr(ql.Option, side.title()), trade["strike"])
    if prefix == "DBKO":
        barriers = ql.DoubleBarrier.KnockOut, trade["lower"], trade["upper"]
        option = ql.DoubleBarrierOption(*barriers, 0.0, payoff, exercise)
        option.setPricingEngine(ql.FdHestonDoubleBarrierEngine(model, 100, 100, 50))
    else:
        kind = {"UO": "UpOut", "UI": "UpIn", "DO": "DownOut", "DI": "DownIn"}[prefix]
        level = trade["upper" if prefix[0] == "U" else "lower"]
        option = ql.BarrierOption(getattr(ql.Barrier, kind), level, 0.0, payoff, exercise)
        option.setPricingEngine(ql.FdHestonBarrierEngine(model, 100, 100, 50))
    return option.NPV()


def on_the_grid(trade, tighter=1):
    """Live trades by our own grid. NaN where it does not converge."""

    def prices(inputs):
        model, market = read_heston(inputs), read_market(inputs)
        table = pack(read_trades(inputs), market)
        wanted = np.tile(np.equal(MEASURES, "price")[:, None], table.shape[1])
        tolerance = heston_tolerance(model) / tighter
        with np.errstate(all="ignore"):
            found = solve(table, wanted, partial(heston_factor, model), tolerance).values[0]
        return found if inputs.shape else found[0]

    return broadcast(prices, trade)


def differences(price, trade):
    """The price, delta, gamma, vega and theta, by central differences of a smooth `price`."""
    spot, expiry, vols = trade["spot"], trade["expiry"], np.sqrt([trade["v0"], trade["theta"]])
    step = 1e-3 * spot * vols.mean() * expiry**0.5
    here, up, down = (price(trade | {"spot": spot + n * step}) for n in (0, 1, -1))
    more, less = (
        price(trade | dict(zip(("v0", "theta"), (vols + n * 1e-5) ** 2, strict=True)))
        for n in (1, -1)
    )
    later, sooner = (price(trade | {"expiry": expiry * (1 - n * 1e-4)}) for n in (1, -1))
    in_spot = (up - down) / (2 * step), (up - 2 * here + down) / step**2
    return np.array([here, *in_spot, (more - less) / 2e-5, (later - sooner) / (2e-4 * expiry)])


def _characteristic(trade, u):
    """E[(S_T / forward)^(1/2 + iu)]."""
    t, v0, kappa, theta, xi, rho = (
        trade[name] for name in ("expiry", "v0", "kappa", "theta", "xi", "rho")
    )
    b = kappa - rho * xi * (0.5 + 1j * u)
    d = np.sqrt(b * b + xi**2 * (u * u + 0.25))
    root = -(u * u + 0.25) / (b + d)
    g, fade = xi**2 * root / (b + d), np.exp(-d * t)
    level = root * t - 2 / xi**2 * np.log((1 - g * fade) / (1 - g))
    return np.exp(kappa * theta * level + v0 * root * (1 - fade) / (1 - g * fade))


def _highest_frequency(trade):
    u = 1.25 ** np.arange(80)
    return u[np.argmax(np.abs(_characteristic(trade, u)) < 1e-13)]


def _paid_between(trade, spot, low, high, asset, cash):
    """The European that pays asset · S + cash between two levels, by Fourier inversion."""
    forward = spot * np.exp((trade["rate"] - trade["div_yield"]) * trade["expiry"])

    def above(level):
        if level in (0, np.inf):
            return (asset * forward + cash) * (level == 0)
        k, top = np.log(level / forward), _highest_frequency(trade)
        graded = np.geomspace(0.1, top, 100)
        edges = np.union1d(graded, np.linspace(0, top, 50 + int(top * (abs(k) + 0.2) / 8)))
        half = np.diff(edges)[:, None] / 2
        u = edges[:-1, None] + half * (_NODES + 1)
        wave = half * _WEIGHTS * _characteristic(trade, u) * np.exp(-k * (0.5 + 1j * u)) / np.pi
        share = forward - level * np.sum(wave / (0.5 - 1j * u)).real
        return asset * share + cash * np.sum(wave / (0.5 + 1j * u)).real

    return np.exp(-trade["rate"] * trade["expiry"]) * (above(low) - above(high)) * (low < high)


def _knock_out(trade, lower, upper, low, high, asset, cash):
    """With rho = 0 and no carry, spot is a Black-Scholes path run on an independent clock."""
    spot, low, high = trade["spot"], max(low, lower), min(high, upper)
    if low >= high:
        return 0.0
    if lower == 0 or upper == np.inf:
        barrier = lower or upper
        direct, mirrored = (
            _paid_between(trade, s, low, high, asset, cash) for s in (spot, barrier**2 / spot)
        )
        return direct - spot / barrier * mirrored
    width, x, ends = (np.log(np.divide(s, lower)) for s in (upper, spot, [[low], [high]]))
    u = np.pi / width * np.arange(1, 2 + _highest_frequency(trade) * width / np.pi)
    projection = sum(
        size * np.diff(np.exp((power + 1j * u) * ends) / (power + 1j * u), axis=0)[0].imag
        for size, power in ((asset * lower, 0.5), (cash, -0.5))
    )
    modes = 2 / width * projection * np.sin(u * x) * _characteristic(trade, u).real
    return np.exp(x / 2 - trade["rate"] * trade["expiry"]) * modes.sum()


def semi_closed(trade):
    """Any European; or a live barrier at rho = 0 and no carry, and no rate if it pays at hit."""
    product = PRODUCTS[product_number(trade["product"])]
    payoff, barriers, strike = product.payoff, product.barriers, trade["strike"]
    piece = (
        strike if payoff.side > 0 else 0,
        strike if payoff.side < 0 else np.inf,
        payoff.asset,
        payoff.cash + payoff.strikes * strike,
    )
    european = _paid_between(trade, trade["spot"], *piece)
    if not barriers.prefix:
        return european
    rebate = trade.get("rebate", 0)
    assert trade["rho"] == 0
    assert trade["rate"] == trade["div_yield"]
    assert barriers.knock_in or not rebate or not trade["rate"]
    corridor = trade["lower"] if barriers.lower else 0, trade["upper"] if barriers.upper else np.inf
    knock_out = _knock_out(trade, *corridor, *piece)
    no_touch = _knock_out(trade, *corridor, 0, np.inf, 0, 1) if rebate else 0
    if barriers.knock_in:
        return european - knock_out + rebate * no_touch
    return knock_out + rebate * (1 - no_touch)
