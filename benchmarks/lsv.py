"""Local-stochastic vol beside QuantLib's, on two real surfaces."""

import time
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

import fmr_xl
from benchmarks import surfaces
from benchmarks.lsv_peer import Peer
from benchmarks.timing import Result, best_time
from fmr_xl.engines.full import cache
from fmr_xl.models.heston import local_variance

_PRODUCTS = ("UO_CALL", "UO_PUT", "DO_CALL", "DO_PUT", "UI_CALL", "DI_PUT", "DBKO_CALL", "DBKO_PUT")
_MEASURES = [["price"], ["delta"], ["gamma"], ["theta"]]
_TRADES = 1000
# QuantLib shares nothing between trades, so it is timed on this many of them.
_SAMPLE = 40


def book(size: int, market: fmr_xl.FittedMarket, longest: float = 1.0) -> pd.DataFrame:
    """Expiries from a week on, and barriers 0.7 to 2 deviations from spot."""
    random, spot = np.random.default_rng(1), market.first_order.spot
    expiry = np.geomspace(1 / 52, longest, size)
    deviation = market.smile(spot, expiry, "heston") * np.sqrt(expiry)
    product = pd.Series(random.choice(_PRODUCTS, size))
    strike, lower, upper = (
        pd.Series(spot * np.exp(deviation * random.uniform(*ends, size)))
        for ends in ((-0.5, 0.5), (-2, -0.7), (0.7, 2))
    )
    lower, upper = lower.where(product.str[0] == "D"), upper.where(product.str.match("U|DB"))
    terms = {"strike": strike, "lower": lower, "upper": upper, "expiry": expiry}
    return pd.DataFrame({"product": product, **terms})


def _cold(work: Callable[[], object]) -> Callable[[], object]:
    return lambda: (cache.clear(), local_variance._block.cache_clear(), work())


def _faster(work: str, peer: float, ours: float, least: int) -> Result:
    measured = f"{peer / ours:,.0f} times QuantLib ({ours:.3g} s against {peer:.3g} s)"
    return Result(work, measured, f"at least {least}", peer / ours >= least)


def _beside_peer(name: str) -> Iterator[Result]:
    arguments, market = surfaces.arguments(name), surfaces.fitted(name)
    spot, trades = arguments["spot"], book(_TRADES, market)
    # The peer is given no more than it needs for one year. We fit all the quotes.
    quotes = market.quotes.query("status == 'used'")
    quotes = quotes[quotes["expiry"] <= quotes.query("expiry >= 1")["expiry"].min()]
    start = time.perf_counter()
    peer = Peer(quotes, spot, (arguments["rate"], arguments["div_yield"]), market.heston.parameters)
    theirs = time.perf_counter() - start
    trade = {"strike": spot, "lower": 0.9 * spot, "expiry": 1.0}
    ours = best_time(_cold(lambda: fmr_xl.fit(**arguments).price("DO_CALL", **trade)), 3)
    yield _faster(f"{name}: from the file of quotes to a one-year LSV price", theirs, ours, 10)

    out = np.log(quotes["strike"] / spot) / (quotes["vol"] * np.sqrt(quotes["expiry"]))
    near = quotes[(out.abs() < 2) & quotes["expiry"].between(0.05, 1)]
    vols = near["lsv"], list(map(peer.vol, near["strike"], near["expiry"]))
    ours, theirs = (100 * np.sqrt(np.mean((vol - near["vol"]) ** 2)) for vol in vols)
    measured = f"{ours:.3f} vol points; QuantLib's is {theirs:.3f}"
    yield Result(f"{name}: its miss", measured, "smaller than QuantLib's", bool(ours < theirs))

    sample = trades[:: _TRADES // _SAMPLE].to_dict("records")
    theirs = best_time(lambda: list(map(peer.barrier, sample)), 2) * _TRADES / _SAMPLE
    work = f"{name}: {_TRADES:,} LSV barriers with delta, gamma and theta"
    yield _faster(work, theirs, best_time(_cold(lambda: market.risk(_MEASURES, **trades)), 3), 15)
    spots = iter(spot * np.linspace(1.001, 1.002, 5))
    ours = best_time(lambda: market.risk(_MEASURES, **trades, spot=next(spots)))
    yield _faster(f"{name}: the same after spot moves", theirs, ours, 300)
    every = ["price", "value", "delta", "cash_gamma", "vega", "theta", "rho", "div_rho", "verdict"]
    ours = best_time(_cold(lambda: surfaces.fitted(name).book(trades.assign(quantity=1), every)), 2)
    yield Result(f"{name}: fit, and all of Book's Greeks", f"{ours:.1f} s", "none", True)


def _scaling(name: str) -> Iterator[Result]:
    market = surfaces.fitted(name)
    small, large = (
        _cold(lambda trades=book(n * _TRADES, market, 3.0): market.risk(_MEASURES, **trades))  # noqa: B008
        for n in (1, 10)
    )
    ratio = best_time(large, 1) / best_time(small, 2)
    tracemalloc.start()
    large()
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    work = f"{name}: ten times the LSV barriers, of up to three years"
    yield Result(work, f"{ratio:.1f} times as long", "at most 12", ratio <= 12)
    yield Result(f"{work}: memory", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)


def run() -> Iterator[Result]:
    for name in ("EURUSD", "SPX 2025"):
        yield from _beside_peer(name)
    yield from _scaling("SPX 2025")
