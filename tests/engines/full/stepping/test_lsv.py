"""Local-stochastic vol against prices that were found in other ways."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.stats import norm

import fmr_xl
from benchmarks import stepwise, watched
from benchmarks.trades import FITTED_MODELS, PARAMETERS
from fmr_xl.engines.full import cache
from fmr_xl.engines.full.stepping import lsv, march, refinement
from fmr_xl.trades.products import PRODUCTS
from tests.engines.full.stepping.markets import heston_market
from tests.models.heston.quantlib import TODAY, flat

REFERENCE = pd.read_csv(Path(__file__).parents[3] / "data" / "lsv.csv")
EQUITY, FLAT = (0.03, 2.5, 0.05, 0.8, -0.7), (0.0625, 2.0, 0.0625, 1e-4, 0.0)
RATES = {"rate": 0.03, "div_yield": 0.01}
TERMS = {"strike": 102.0, "lower": 85.0, "upper": 118.0, "expiry": 0.5}
NAMES = np.array([product.name for product in PRODUCTS])
IS_CASH = np.array(["CASH" in name or "REBATE" in name for name in NAMES])


def assert_within_tolerance(found, expected, notional):
    """0.5% of the price, or 0.2 bp of the notional."""
    allowed = np.maximum(5e-3 * np.asarray(expected), 2e-5 * notional)
    np.testing.assert_array_less(np.abs(found - expected), allowed)


def points(text):
    return () if pd.isna(text) else tuple(tuple(map(float, p.split(":"))) for p in text.split())


@pytest.mark.parametrize("row", REFERENCE.to_dict("records"), ids=lambda row: row["tries"])
def test_the_reference_prices(row):
    curves = (points(row[name]) for name in ("rate", "div_yield", "dividends"))
    market = heston_market(tuple(row[n] for n in PARAMETERS), *curves, max(row["expiry"], 1))
    names = "strike lower upper expiry window_start window_end monitoring mixing"
    terms = {name: row[name] for name in names.split() if not pd.isna(row[name])}
    assert market.price(row["product"], **terms) == pytest.approx(row["price"], rel=2e-3)


@pytest.mark.parametrize("monitoring", [None, "daily", "expiry"])
@pytest.mark.parametrize("model", [EQUITY, FITTED_MODELS["DAX 2002"]], ids=["equity", "DAX"])
def test_mixing_1_is_heston_and_mixing_0_its_local_vol(model, monitoring):
    terms = TERMS | {"rebate": np.where(IS_CASH, 0.3, 2.0), "monitoring": monitoring}
    loose = terms | RATES | {"spot": 100.0, **dict(zip(PARAMETERS, model, strict=True))}
    for mixing, other in ((1, fmr_xl.heston_price), (0, fmr_xl.local_vol_price)):
        found = heston_market(model).price(NAMES, **terms, mixing=mixing)
        assert_within_tolerance(found, other(NAMES, **loose), np.where(IS_CASH, 1, 100))


@pytest.mark.parametrize(
    "changes",
    [
        {"spot": 85.01},
        {"spot": 117.9, "upper_rebate": None},
        {"strike": 85.0},
        {"strike": 118 - 1e-11},
        {"lower": 1e-9, "upper": 1e9},
        {"lower": 99.5, "upper": 100.7},
        {"expiry": 1 / 8760, "lower": 99.7, "strike": 100.0},
        {"expiry": 0.02, "spot": 87.0, "strike": 88.0},
        {"expiry": 8.0, "lower": 40.0, "upper": 300.0},
        {"spot": 120.0},
        {"expiry": 0.0},
    ],
    ids=str,
)
def test_every_product_is_black_scholes_on_flat_quotes(changes):
    terms = TERMS | {"spot": 100.0, "rebate": np.where(IS_CASH, 0.3, 2.0)} | changes
    expected = fmr_xl.price(NAMES, sigma=0.25, **terms, **RATES)
    found = heston_market(FLAT).price(NAMES, **terms)
    assert_within_tolerance(found, expected, np.where(IS_CASH, 1, 100))


def black_scholes():
    ql.Settings.instance().evaluationDate = TODAY
    vol = ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.25, ql.Actual365Fixed())
    handles = ql.makeQuoteHandle(100.0), flat(0.0), flat(0.03), ql.BlackVolTermStructureHandle(vol)
    return ql.BlackScholesMertonProcess(*handles)


def call(kind, *terms):
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, 100)
    return kind(*terms, payoff, ql.EuropeanExercise(TODAY + 365))


@pytest.mark.parametrize(
    ("product", "kind", "level", "part", "window"),
    [
        ("UO_CALL", ql.Barrier.UpOut, 125.0, "Start", "window_end"),
        ("DO_CALL", ql.Barrier.DownOut, 90.0, "Start", "window_end"),
        ("UI_CALL", ql.Barrier.UpIn, 125.0, "Start", "window_end"),
        ("DO_CALL", ql.Barrier.DownOut, 104.0, "EndB2", "window_start"),
        ("UO_CALL", ql.Barrier.UpOut, 125.0, "EndB2", "window_start"),
    ],
)
def test_windows_against_quantlibs_partial_time_barriers(product, kind, level, part, window):
    process, part = black_scholes(), getattr(ql.PartialBarrier, part)
    option = call(ql.PartialTimeBarrierOption, kind, part, level, 0.0, TODAY + 146)
    option.setPricingEngine(ql.AnalyticPartialTimeBarrierOptionEngine(process))
    terms = {"strike": 100, "lower": level, "upper": level, "expiry": 1, window: 0.4}
    found = heston_market(FLAT, div_yield=0.0).price(product, **terms)
    assert found == pytest.approx(option.NPV(), rel=2e-3)


@pytest.mark.parametrize("days", [40, 330])
@pytest.mark.parametrize(
    ("product", "kind", "level"),
    [("UO_CALL", ql.Barrier.UpOut, 128.0), ("DO_CALL", ql.Barrier.DownOut, 88.0)],
)
def test_a_dividend_against_quantlibs_barriers_from_the_ex_date(product, kind, level, days):
    """Those are summed over the spots at which the trade is still alive on that day."""
    process, t = black_scholes(), days / 365
    payoff, rest = (
        ql.PlainVanillaPayoff(ql.Option.Call, 100),
        ql.EuropeanExercise(TODAY + 365 - days),
    )
    option, quote = ql.BarrierOption(kind, level, 0.0, payoff, rest), ql.SimpleQuote(100.0)
    curves = process.dividendYield(), process.riskFreeRate(), process.blackVolatility()
    later = ql.BlackScholesMertonProcess(ql.QuoteHandle(quote), *curves)
    option.setPricingEngine(ql.AnalyticBarrierEngine(later))
    b, mean, variance = math.log(level / 100), (0.03 - 0.25**2 / 2) * t, 0.25**2 * t

    def alive(x):
        quote.setValue(100 * math.exp(x) * (1 - 0.05 * math.exp(-0.03 * t)))
        if (quote.value() - level) * b >= 0:
            return 0.0
        unhit = 1 - math.exp(-2 * b * (b - x) / variance)
        return option.NPV() * unhit * norm.pdf(x, mean, variance**0.5)

    expected = math.exp(-0.03 * t) * quad(alive, *sorted((b, -math.copysign(2, b))), limit=200)[0]
    market = heston_market(FLAT, div_yield=0.0, dividends=((t, 5.0),))
    found = market.price(product, strike=100, lower=level, upper=level, expiry=1)
    assert found == pytest.approx(expected, rel=2e-3)


def test_a_dividend_on_the_last_day_comes_before_the_barrier_and_the_payoff():
    """It then only scales the last spot: the call's strike rises, and the put's barrier too."""
    market = heston_market(FLAT, div_yield=0.0, dividends=((0.5, 5.0),))
    kept, loose = 1 - 5 / (100 * math.exp(0.015)), {"spot": 100, "rate": 0.03, "sigma": 0.25}
    expected = kept * fmr_xl.price("UO_CALL", **TERMS | {"strike": 102 / kept}, **loose)
    assert market.price("UO_CALL", **TERMS) == pytest.approx(expected, rel=2e-3)
    survives = fmr_xl.price("DO_CASH_CALL", **TERMS | {"strike": 85 / kept}, **loose)
    assert market.price("DO_CASH", **TERMS) == pytest.approx(survives, rel=2e-3)


@pytest.mark.parametrize("observations", [2, 5, 32])
def test_few_observations_are_exact(observations):
    for trade in list(watched.ordinary(0.5, 0.25, observations))[::3]:
        terms = watched.arguments(trade)
        market = heston_market(FLAT, terms.pop("rate"), terms.pop("div_yield"))
        levels = {n: 100 * terms[n] for n in ("spot", "strike", "lower", "upper") if terms[n]}
        found = market.price(**terms | levels) / (1 if "CASH" in terms["product"] else 100)
        assert found == pytest.approx(stepwise.black_scholes(trade, 0.25), rel=1e-3)


def test_a_window_of_one_instant_or_of_the_whole_life():
    market, terms = heston_market(EQUITY), TERMS | {"product": "DBKO_CALL"}
    whole = market.price(**terms, window_start=0, window_end=0.5)
    assert whole == market.price(**terms)
    assert market.price(**terms, window_start=1e-5, window_end=0.5 - 1e-5) == pytest.approx(
        whole, rel=5e-3
    )
    assert market.price(**terms, window_start=0.5) == market.price(**terms, monitoring="expiry")
    digital = market.price("CASH_PUT", strike=118, expiry=0.25) * math.exp(-0.03 * 0.25)
    once = market.price("UO_CASH", **TERMS, window_start=0.25, window_end=0.25)
    assert once == pytest.approx(digital, rel=5e-4)


def test_neither_the_other_trades_nor_the_cache_changes_a_price():
    market, terms = heston_market(EQUITY), TERMS | {"spot": 101.0}
    market.price(NAMES[:-1], **TERMS, rebate=1.0)
    warm = market.price("DI_PUT", **terms, rebate=1.0)
    cache.clear()
    assert market.price("DI_PUT", **terms, rebate=1.0) == pytest.approx(warm, rel=1e-11)


def test_a_move_of_spot_solves_nothing_again(monkeypatch):
    market = heston_market(EQUITY)
    before = market.price("UO_CALL", **TERMS)
    monkeypatch.setattr(march, "solve", None)
    assert market.price("UO_CALL", **TERMS, spot=98.0) < before


def test_a_price_that_does_not_settle_is_refused_in_its_own_row(monkeypatch):
    monkeypatch.setattr(lsv, "TOLERANCE", 1e-6)
    monkeypatch.setattr(refinement, "_FINENESSES", (1, 2, 3, 5))
    trades = pd.DataFrame({"product": ["UO_CALL", "CASH"], "quantity": 1, **TERMS})
    refused, cash = heston_market(EQUITY).book(trades, ["price", "verdict"]).itertuples()
    assert math.isnan(refused.price)
    assert refused.verdict.startswith("No price: the LSV solver did not converge")
    assert cash.price == pytest.approx(math.exp(-0.015))


def test_the_leverage_stays_steady_over_many_years():
    model, strikes = FITTED_MODELS["SPX 2005"], [50, 100, 130, 200]
    heston = dict(zip(PARAMETERS, model, strict=True))
    expected = fmr_xl.heston_smile(spot=100, strike=strikes, expiry=19, **RATES, **heston)
    found = heston_market(model, last=5.0).smile(strikes, 19)
    np.testing.assert_allclose(found, expected, atol=5e-4)
