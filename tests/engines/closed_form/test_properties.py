"""Identities that every price obeys, on seeded random trades."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fmr_xl
from fmr_xl.engines.closed_form import corridor, rebates
from tests.engines.closed_form.tables import BARRIER_PRODUCTS, GREEKS, PAYOFFS, random_trades

PARTS = [["black_scholes"], ["v2_term"], ["v3_term"]]
TRADES = random_trades(1)


def parts(product, **changes):
    return fmr_xl.risk(PARTS, product, **TRADES | changes)


def assert_same(left, right, product):
    scale = 1 if "CASH" in product or "REBATE" in product else TRADES["spot"] + TRADES["strike"]
    assert_allclose(left / scale, right / scale, rtol=0, atol=1e-12, equal_nan=False)


@pytest.mark.parametrize("payoff", PAYOFFS)
@pytest.mark.parametrize("side", ["U", "D", "DBK"])
def test_in_and_out_make_the_european(side, payoff):
    assert_same(parts(f"{side}I_{payoff}") + parts(f"{side}O_{payoff}"), parts(payoff), payoff)


def test_put_call_parity():
    prepaid = TRADES["spot"] * np.exp(-TRADES["div_yield"] * TRADES["expiry"])
    forward = prepaid - TRADES["strike"] * np.exp(-TRADES["rate"] * TRADES["expiry"])
    assert_same(fmr_xl.price("CALL", **TRADES) - fmr_xl.price("PUT", **TRADES), forward, "CALL")


@pytest.mark.parametrize("product", BARRIER_PRODUCTS)
def test_linear_in_v2_and_v3(product):
    def price(v2, v3):
        scaled = {"v2": v2 * TRADES["v2"], "v3": v3 * TRADES["v3"]}
        return fmr_xl.price(product, **TRADES | scaled, rebate=0.3)

    assert_same(price(2, -3), 2 * price(0, 0) + 2 * price(1, 0) - 3 * price(0, 1), product)


@pytest.mark.parametrize("payoff", PAYOFFS)
def test_a_far_barrier_is_no_barrier(payoff):
    low, high = {"lower": 1e-200, "rebate": 1}, {"upper": 1e200, "rebate": 1}
    assert_same(parts(f"DBKO_{payoff}", **low), parts(f"UO_{payoff}", rebate=1), payoff)
    assert_same(parts(f"DBKO_{payoff}", **high), parts(f"DO_{payoff}", rebate=1), payoff)
    assert_same(parts(f"DBKO_{payoff}", **low | high), parts(payoff), payoff)


@pytest.mark.parametrize("product", [p for p in BARRIER_PRODUCTS if p.startswith("DB")])
def test_images_equal_eigenfunctions(product, monkeypatch):
    random = np.random.default_rng(2)
    width = TRADES["sigma"] * np.sqrt(TRADES["expiry"]) / random.uniform(0.3, 0.8, 2000)
    lower = TRADES["spot"] * np.exp(-width * random.uniform(0.01, 0.99, 2000))
    levels = {"lower": lower, "upper": lower * np.exp(width), "rebate": 0.3}

    def with_switch_at(ratio):
        monkeypatch.setattr(corridor, "SWITCH", ratio)
        monkeypatch.setattr(rebates, "SWITCH", ratio)
        return parts(product, **levels)

    by_images, by_modes = with_switch_at(1.0), with_switch_at(0.29)
    assert (by_images != by_modes).any()
    assert_same(by_images, by_modes, product)


@pytest.mark.parametrize("product", BARRIER_PRODUCTS)
def test_scaling_in_spot(product):
    levels = {name: 37 * TRADES[name] for name in ("spot", "strike", "lower", "upper")}
    factor = 1 if "CASH" in product else 37
    scaled = parts(product, **levels, rebate=0.3 * factor)
    assert_same(scaled / factor, parts(product, rebate=0.3), product)


@pytest.mark.parametrize("product", BARRIER_PRODUCTS)
def test_black_scholes_is_never_negative(product):
    assert parts(product, rebate=0.3 if "REBATE" in product else 0)[0].min() >= 0


@pytest.mark.parametrize("sigma", [0.02, 0.3])
def test_a_shared_value_equals_a_column_of_it(sigma):
    trade = {name: column[0] for name, column in TRADES.items()}
    trade |= {
        "lower": trade["spot"] * 0.9,
        "upper": trade["spot"] * 1.1,
        "expiry": 1,
        "sigma": sigma,
    }
    for product in BARRIER_PRODUCTS:
        # A rebate is a sum of its own, which is slow, and is the same beside every payoff.
        trade["rebate"] = float(product.partition("_")[2] in ("CALL", "REBATE"))
        expected = fmr_xl.risk(["price", *GREEKS], product, **trade)
        for name, value in trade.items():
            column = trade | {name: np.full((2, 1), value)}
            found = fmr_xl.risk(["price", *GREEKS], product, **column)
            assert_allclose(found, [expected, expected], rtol=1e-9, atol=1e-9, err_msg=name)


LEVELS = st.floats(1e-30, 1e30)
RATES = st.floats(-1, 1, exclude_min=True, exclude_max=True)


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(
    product=st.sampled_from(BARRIER_PRODUCTS + PAYOFFS),
    levels=st.lists(LEVELS | st.floats(99, 101), min_size=3, max_size=3, unique=True),
    order=st.sampled_from([(1, 0, 2), (1, 0, 2), (0, 1, 2), (2, 0, 1)]),
    strike=LEVELS | st.floats(99, 101),
    expiry=st.floats(0, 100),
    rate=RATES,
    div_yield=RATES,
    sigma=st.floats(0, 5, exclude_min=True),
    v2=st.floats(-1, 1),
    v3=st.floats(-1, 1),
    rebate=LEVELS,
)
def test_every_valid_trade_has_a_finite_price(product, levels, order, **trade):
    spot, lower, upper = (sorted(levels)[place] for place in order)
    assert np.isfinite(fmr_xl.price(product, spot=spot, lower=lower, upper=upper, **trade))
