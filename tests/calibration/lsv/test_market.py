"""The finished model on real surfaces."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import fmr_xl
from benchmarks import surfaces

pytestmark = pytest.mark.usefixtures("test_data")
fitted = cache(surfaces.fitted)
MOST_MISSES = {"SPX 2025": 0.07, "SPX 2019": 0.1, "SPX 2005": 0.12, "DAX 2002": 0.25}
MOST_MISSES |= dict.fromkeys(("EURUSD", "USDJPY", "USDCLP"), 0.03)


def in_points(misses):
    return 100 * np.sqrt(np.mean(np.asarray(misses) ** 2))


@pytest.mark.parametrize("name", MOST_MISSES)
def test_the_miss_within_two_deviations_with_no_quote_left_out(name):
    market = fitted(name)
    near = surfaces.near_spot(market)
    assert in_points(near["lsv"] - near["vol"]) < MOST_MISSES[name]
    assert set(near["status"]) == {"used"}
    assert market.smile(near["strike"].array, near["expiry"].array) == pytest.approx(near["lsv"])


def test_the_stale_quotes_of_a_real_chain_are_named():
    """At 223 days these four puts are 6 points over their neighbours."""
    quotes = fitted("SPY 2021").quotes
    smile = quotes[np.isclose(quotes["expiry"], 223 / 365)]
    assert {396, 408, 424, 426} <= set(smile["strike"][smile["status"] == "junk"])
    assert quotes["status"].isin(["junk", "arbitrage"]).sum() < 20


@pytest.mark.parametrize("mixing", [0, 0.5, 1])
@pytest.mark.parametrize("name", surfaces.SURFACES)
def test_a_knock_out_with_its_barrier_out_of_reach_gives_the_smile_back(name, mixing):
    market = fitted(name)
    rows = [np.abs(market.forwards["expiry"] - years).argmin() for years in (0.08, 0.5, 1)]
    t, forward, rate = market.forwards[["expiry", "forward", "rate"]].to_numpy()[rows].T[..., None]
    deviation, z = market.smile(forward, t) * t**0.5, np.linspace(-2, 2, 7)
    terms = {"strike": forward * np.exp(z * deviation), "expiry": t}
    prices = market.price(
        np.where(z < 0, "UO_PUT", "DO_CALL"),
        lower=np.where(z < 0, np.nan, forward * np.exp(-12 * deviation)),
        upper=np.where(z < 0, forward * np.exp(10 * deviation), np.nan),
        mixing=mixing,
        **terms,
    )
    vols = fmr_xl.implied_vol(
        prices, np.where(z < 0, "PUT", "CALL"), spot=forward, rate=rate, div_yield=rate, **terms
    )
    assert in_points(vols - market.smile(**terms)) < 0.08


@pytest.mark.parametrize(("column", "mixing"), [("lsv", 1), ("local_vol", 0)])
@pytest.mark.parametrize("name", ["DAX 2002", "USDJPY"])
def test_barriers_against_another_fit_and_solver(name, column, mixing, test_data):
    rows = pd.read_csv(test_data / "reference" / "lsv_real.csv")
    rows, spot = rows[rows["market"] == name.split()[0]], surfaces.arguments(name)["spot"]
    levels = {level: spot * rows[level] for level in ("strike", "lower", "upper")}
    prices = fitted(name).price(rows["product"], expiry=rows["expiry"], mixing=mixing, **levels)
    errors = np.abs(prices / np.where(rows["strike"].isna(), 1, spot) / rows[column] - 1)
    assert np.median(errors) < 0.01
    assert errors.max() < 0.03
