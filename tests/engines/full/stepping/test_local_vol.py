"""The local-vol model against prices that were found in other ways."""

import math

import numpy as np
import pytest

import fmr_xl
import udfs
from benchmarks import stepwise, watched
from benchmarks.trades import FITTED_MODELS, PARAMETERS
from fmr_xl.engines.full import cache
from fmr_xl.engines.full.stepping import local_vol, refinement
from fmr_xl.models.heston import local_variance as surface
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.products import PRODUCTS
from tests.engines.full.stepping.quantlib import barrier_price
from tests.models.heston.quantlib import vanilla

RATES = {"rate": 0.04, "div_yield": 0.01}
TERMS = {"spot": 100.0, "strike": 102.0, "lower": 85.0, "upper": 118.0, "expiry": 0.5, **RATES}
DAX = FITTED_MODELS["DAX 2002"]
FLAT = (0.0625, 2.0, 0.0625, 0.0, -0.5)
MODELS = FITTED_MODELS | {
    "rho -0.999": (0.04, 2.0, 0.05, 0.5, -0.999),
    "rho 0.999": (0.04, 3.0, 0.05, 0.4, 0.999),
    "rho -1": (0.04, 4.0, 0.05, 0.3, -1.0),
}
NAMES = [product.name for product in PRODUCTS]


def price(product, model=DAX, **changes):
    return fmr_xl.local_vol_price(
        product, **TERMS | dict(zip(PARAMETERS, model, strict=True)) | changes
    )


def assert_within_tolerance(found, expected, notional):
    allowed = 1e-3 * np.maximum(expected, 1e-3 * notional)
    np.testing.assert_array_less(np.abs(found - expected), allowed)


@pytest.mark.parametrize("model", FITTED_MODELS.values(), ids=FITTED_MODELS)
def test_the_local_variance_is_dupires_of_quantlibs_calls(model):
    strikes, h = np.array([70.0, 90, 100, 104, 115]), 0.05

    def calls(shift, days):
        return np.array([vanilla(model, sign=1, strike=k + shift, days=days) for k in strikes])

    by_time = (calls(0, 183) - calls(0, 181)) * 365 / 2
    bend = (calls(h, 182) - 2 * calls(0, 182) + calls(-h, 182)) / h**2
    found = surface.slices(Heston(*model), np.array([[182 / 365]]))
    expected = 2 * by_time / (strikes**2 * bend)
    np.testing.assert_allclose(found.variance(np.log([strikes / 100]))[0], expected, rtol=2e-4)


@pytest.mark.parametrize("days", [1, 30, 365, 3650])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_the_equation_itself_gives_back_hestons_vanillas(model, days):
    t = days / 365
    for deviations in (-1.5, 0, 1):
        strike = math.exp(0.03 * t + deviations * math.sqrt(min(model[0], model[2]) * t))
        sign = 1 if deviations >= 0 else -1
        # A barrier that is never reached sends it to the solver.
        terms = {"spot": 1.0, "strike": strike, "lower": 1e-30, "expiry": t}
        found = price("DO_CALL" if sign > 0 else "DO_PUT", model, **terms)
        expected = vanilla(model, sign=sign, strike=strike, days=days, spot=1.0, **RATES)
        assert_within_tolerance(found, expected, 1.0)


def test_two_prices_from_another_implementation():
    model = (0.0136, 3.747, 0.0102, 0.4811, -0.2909)
    terms = {"spot": 1, "strike": 1, "lower": 0.91, "rate": 0.00111, "div_yield": 0.05119}
    found = price(["DBKO_CASH", "UO_CALL"], model, upper=[1.1, 1.11], **terms)
    np.testing.assert_allclose(found, [0.6214, 0.008437], rtol=4e-4)


@pytest.mark.parametrize("model", FITTED_MODELS.values(), ids=FITTED_MODELS)
@pytest.mark.parametrize(
    ("product", "barrier", "rebate"), [("UO_CALL", 118.0, 0.0), ("DO_PUT", 85.0, 2.0)]
)
def test_against_quantlibs_finite_differences(model, product, barrier, rebate):
    expected = barrier_price(
        product, model, strike=102.0, barrier=barrier, days=182, rebate=rebate, **RATES
    )
    assert_within_tolerance(price(product, model, expiry=182 / 365, rebate=rebate), expected, 100)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"spot": 85.001},
        {"spot": 117.9},
        {"strike": 85.0},
        {"strike": 118 - 1e-11},
        {"strike": 130.0},
        {"lower": 1e-9, "upper": 1e9},
        {"lower": 99.9, "upper": 100.2},
        {"expiry": 1 / 365, "lower": 98.5, "strike": 100.0},
        {"expiry": 10.0, "lower": 40.0, "upper": 300.0, "rate": -0.01, "div_yield": 0.06},
        {"monitoring": "expiry"},
        {"spot": 120.0},
        {"expiry": 0.0},
    ],
    ids=str,
)
def test_every_product_is_black_scholes_without_vol_of_vol(changes):
    is_cash = np.array(["CASH" in name or "REBATE" in name for name in NAMES])
    terms = TERMS | {"rebate": np.where(is_cash, 0.3, 2.0)} | changes
    expected = fmr_xl.price(NAMES, sigma=0.25, **terms)
    assert_within_tolerance(price(NAMES, FLAT, **terms), expected, np.where(is_cash, 1, 100))


def test_a_tiny_vol_of_vol_and_two_rebates():
    terms = TERMS | {"rebate": 1.0, "upper_rebate": 5.0}
    expected = fmr_xl.price("DBKO_PUT", sigma=0.25, **terms)
    assert_within_tolerance(price("DBKO_PUT", FLAT, xi=1e-7, **terms), expected, 100)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("lower", [0.9995])
def test_spot_beside_a_barrier_at_which_the_payoff_jumps(model, lower, monkeypatch):
    """With no carry the asset is a martingale, so a barrier's value in it is known in any model."""
    terms = {"spot": 1.0, "lower": lower, "strike": 0.5, "rate": 0.0, "div_yield": 0.0}
    found = price("DO_ASSET_CALL", model, rebate=0.0, **terms)
    no_touch = price("DO_CASH", model, **terms)
    assert found - lower * no_touch == pytest.approx(1 - lower, abs=2e-3 * max(found, 1e-3))
    monkeypatch.setattr(refinement, "_FINENESSES", (2, 4, 8, 16, 32, 64))
    monkeypatch.setattr(local_vol, "TOLERANCE", 3e-4)
    assert_within_tolerance(no_touch, price("DO_CASH", model, **terms), 1)


@pytest.mark.parametrize("monitoring", ["continuous", "daily", "monthly", "expiry"])
def test_in_and_out_make_hestons_european(monitoring):
    both = price([["UO_PUT", "DO_PUT", "DBKO_PUT"], ["UI_PUT", "DI_PUT", "DBKI_PUT"]],
                 expiry=1.0, monitoring=monitoring)  # fmt: skip
    expected = vanilla(DAX, sign=-1, strike=102, days=365, **RATES)
    np.testing.assert_allclose(both.sum(axis=0), expected, rtol=1e-3)


def test_more_observations_tend_to_the_continuous_price():
    prices = price("DBKO_CALL", monitoring=[12, 52, 252, 1e4, 1e9, None])
    assert (np.diff(prices[:5]) < 0).all()
    assert prices[4] == pytest.approx(prices[5], rel=5e-4)


@pytest.mark.parametrize("place", [0, 4])
def test_daily_barriers_against_a_calculation_from_day_to_day(place):
    trade = list(watched.ordinary(0.25, 0.3, 63))[place]
    assert watched.local_vol_error(trade, DAX) < 0.01
    # That calculation is itself right where there is an exact one.
    exact = stepwise.black_scholes(trade, 0.25)
    assert stepwise.local_vol(trade, Heston(*FLAT)) == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize(("observations", "allowed"), [(3, 5e-3), (12, 1e-3)])
def test_few_observations_against_exact_black_scholes(observations, allowed):
    for trade in watched.ordinary(0.5, 0.25, observations):
        found = price(model=FLAT, **watched.arguments(trade))
        assert found == pytest.approx(stepwise.black_scholes(trade, 0.25), rel=allowed)


def test_each_spot_has_its_own_surface():
    spots = np.array([90.0, 100.0, 110.0])
    # Only the levels' ratios to spot matter, which would not be so on one fixed surface.
    scaled = price("UO_CALL", spot=1.0, strike=102 / spots, upper=118 / spots)
    np.testing.assert_allclose(price("UO_CALL", spot=spots), spots * scaled, rtol=1e-9)


def test_neither_the_other_trades_nor_the_cache_changes_a_price():
    def cold(*products):
        cache.clear()
        return price(list(products))[-1]

    assert cold("DO_CALL", "DBKO_CASH", "UO_PUT") == pytest.approx(cold("UO_PUT"), rel=1e-12)
    assert price("UO_PUT") == cold("UO_PUT")


def test_a_surface_too_sharp_to_solve_is_refused_in_its_own_cell():
    model = dict(zip(PARAMETERS, (0.004, 0.2, 0.009, [0.1, 2.0], [0.5, 1.0]), strict=True))
    (good,), (bad,) = udfs.FMR_LOCAL_VOL_PRICE("UO_PUT", **TERMS, **model)
    assert good == fmr_xl.local_vol_price("UO_PUT", **TERMS, **model | {"xi": 0.1, "rho": 0.5})
    assert bad.startswith("#NUM! the local-vol solver did not converge")


def test_a_carry_of_many_deviations_is_priced_rightly_or_refused():
    terms = TERMS | {"strike": 100.0, "upper": 102.0}
    expected = fmr_xl.price("UO_CALL", sigma=0.002, **terms)
    assert_within_tolerance(price("UO_CALL", FLAT, v0=4e-6, theta=4e-6, **terms), expected, 100)
    with pytest.raises(fmr_xl.InputError, match="more variance"):
        price("UO_CALL", FLAT, v0=1e-12, theta=1e-12, **terms)


def test_a_price_that_does_not_settle_is_refused(monkeypatch):
    monkeypatch.setattr(local_vol, "TOLERANCE", 1e-7)
    monkeypatch.setattr(refinement, "_FINENESSES", (1, 2, 3, 5))
    with pytest.raises(fmr_xl.InputError, match="its error estimate is"):
        price("UO_CALL")
