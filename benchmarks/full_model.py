"""Heston barriers beside QuantLib's finite differences, and beside our own grid."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fmr_xl
from benchmarks.heston_truths import finite_differences, on_the_grid
from benchmarks.timing import Result, best_time, best_times
from fmr_xl.engines.full import cache

# Fitted to real markets. The second is the slowest of those in tests/data/heston.csv.
MODELS = {
    "DAX 2002": {"v0": 0.144, "kappa": 5.976, "theta": 0.072, "xi": 1.579, "rho": -0.537},
    "SPX 2025": {"v0": 0.064, "kappa": 3.72, "theta": 0.052, "xi": 1.493, "rho": -0.784},
}
_PRODUCTS = ("UO_CALL", "UO_PUT", "DO_CALL", "DO_PUT", "UI_CALL", "DI_PUT", "DBKO_CALL", "DBKO_PUT")
_MEASURES = [["price"], ["delta"], ["gamma"], ["theta"]]
_TRADES = 1000
# QuantLib shares nothing between trades, so it is timed on this many of them.
_SAMPLE = 40


def book(size: int, model: dict) -> dict:
    """Expiries from a week to three years, and barriers 0.7 to 2 deviations from spot."""
    random = np.random.default_rng(1)
    expiry = np.geomspace(1 / 52, 3, size)
    deviation = np.sqrt((model["v0"] + model["theta"]) / 2 * expiry)
    return model | {
        "product": random.choice(_PRODUCTS, size),
        "spot": 100.0,
        "strike": 100 * np.exp(deviation * random.uniform(-0.5, 0.5, size)),
        "lower": 100 * np.exp(-deviation * random.uniform(0.7, 2, size)),
        "upper": 100 * np.exp(deviation * random.uniform(0.7, 2, size)),
        "expiry": expiry,
        "rate": 0.037,
        "div_yield": 0.012,
    }


def _risk(trades: dict) -> None:
    fmr_xl.heston_risk(_MEASURES, **trades)


def _cold(work: Callable[..., object], *arguments: object, **named: object) -> Callable[[], object]:
    return lambda: (cache.clear(), work(*arguments, **named))


def _after(first: dict, second: dict) -> float:
    """The time for the second book, once the first has been priced."""
    seconds = []
    for _ in range(3):
        _cold(_risk, first)()
        start = time.perf_counter()
        _risk(second)
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def _books(name: str, model: dict) -> list[Result]:
    trades = book(_TRADES, model)
    sample = pd.DataFrame(trades)[:: _TRADES // _SAMPLE].to_dict("records")
    years = trades["expiry"]
    curves = {"rate": 0.045 - 0.015 * -np.expm1(-years), "div_yield": 0.005 + 0.008 * years**0.5}
    peer, cold, curved = best_times(
        lambda: [finite_differences(trade) for trade in sample],
        _cold(_risk, trades),
        _cold(_risk, trades | curves),
        repeat=3,
    )
    peer *= _TRADES / _SAMPLE
    moved = _after(trades, trades | {"spot": 100.2})
    edited = _after(trades, trades | {"strike": np.append(trades["strike"][:-1], 101.0)})
    work = f"{_TRADES:,} Heston barriers with delta, gamma and theta, {name}"

    def beside_peer(when: str, seconds: float, floor: int) -> Result:
        measured = f"{peer / seconds:.0f} times QuantLib at 100 x 100 x 50 ({seconds:.2f} s)"
        return Result(f"{work}: {when}", measured, f"at least {floor}", peer / seconds >= floor)

    return [
        beside_peer("cold", cold, 20),
        beside_peer("after spot moves", moved, 100),
        Result(f"{work}: one changed", f"{edited * 1e3:.0f} ms", "under 100 ms", edited < 0.1),
        Result(
            f"{work}: each with its own rate and yield",
            f"{curved / cold:.1f} times as long",
            "at most 3",
            curved / cold <= 3,
        ),
    ]


def _scaling() -> list[Result]:
    small, large = (_cold(_risk, book(n * _TRADES, MODELS["DAX 2002"])) for n in (1, 10))
    few, many = best_times(small, large, repeat=2)
    tracemalloc.start()
    large()
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    work = "ten times the Heston barriers"
    return [
        Result(work, f"{many / few:.1f} times as long", "at most 12", many / few <= 12),
        Result(f"{work}: memory", f"{megabytes:.0f} MB", "under 300 MB", megabytes < 300),
    ]


def _single_trades() -> list[Result]:
    """The reference trades that QuantLib has an engine for, one at a time."""
    rows = pd.read_csv(Path(__file__).parents[1] / "tests" / "data" / "heston.csv")
    rows = rows[rows["product"].isin(_PRODUCTS)][::2]
    trades = rows.loc[:, "product":"div_yield"].to_dict("records")
    pricers = (lambda trade: fmr_xl.heston_price(**trade), on_the_grid, finite_differences)
    ours, grid, peer = np.mean(
        [best_times(*(_cold(each, trade) for each in pricers), repeat=2) for trade in trades],
        axis=0,
    )
    our_errors, peer_errors = (
        np.abs([each(trade) for trade in trades] / rows["price"].to_numpy() - 1)
        for each in pricers[::2]
    )
    warm = best_time(partial(fmr_xl.heston_price, **trades[-1]))
    return [
        Result(
            "one Heston barrier, cold",
            f"{grid / ours:.1f} times the grid, and {peer / ours:.1f} times QuantLib "
            f"at 100 x 100 x 50 ({ours * 1e3:.0f} ms; {warm * 1e3:.1f} ms if asked again)",
            "as fast as the grid",
            bool(grid >= ours),
        ),
        Result(
            f"its error, on {len(trades)} reference trades",
            f"median {np.median(our_errors):.0e} and worst {our_errors.max():.0e}; QuantLib's are "
            f"{np.median(peer_errors):.0e} and {peer_errors.max():.0e}",
            "smaller than QuantLib's",
            bool(our_errors.max() < peer_errors.max()),
        ),
    ]


def run() -> list[Result]:
    books = [result for name, model in MODELS.items() for result in _books(name, model)]
    return [*books, *_scaling(), *_single_trades()]
