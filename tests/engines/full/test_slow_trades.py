"""A book does not wait for many trades that need the slow methods, and says so."""

import numpy as np
import pytest

import fmr_xl
from fmr_xl.engines.full import cache, heston
from fmr_xl.engines.full.accuracy import GAMMA, PRICE, Solved
from fmr_xl.engines.full.modes import contracts, spectrum
from fmr_xl.inputs import Inputs
from fmr_xl.models.heston.parameters import read_heston
from fmr_xl.valuation.calls import loose, risk_of
from fmr_xl.valuation.models.heston import FullHeston

pytestmark = pytest.mark.usefixtures("cold")
TERMS = {"product": "UO_CALL", "spot": 100.0, "strike": 100.0, "expiry": 0.5, "rate": 0.03}
TERMS |= dict.fromkeys(("lower", "div_yield", "rebate", "upper_rebate", "monitoring"))
STILL = {"v0": 0.04, "kappa": 2.0, "theta": 0.04, "xi": 0.0, "rho": 0.0}


def as_a_book(terms, measure="price"):
    inputs = Inputs(terms | STILL | {"measure": measure}, strict=False)
    read = loose(lambda given: FullHeston(read_heston(given), most_slow=4))
    return risk_of(read, FullHeston.measures, inputs), inputs.faults


def assert_black_scholes(prices, terms):
    assert prices == pytest.approx(np.ravel(fmr_xl.price(**terms, sigma=0.2)), rel=1e-4)


@pytest.mark.parametrize("method", ["grid"], indirect=True)
def test_four_trades_go_to_the_grid_and_five_do_not(method):
    four = TERMS | {"upper": np.arange(120.0, 124), "spot": np.c_[[99.0, 100.0, 101.0]]}
    prices, faults = as_a_book(four)
    assert not faults
    assert_black_scholes(prices, four)

    # The first is already hit. That four of the others are in the cache makes no difference.
    five = TERMS | {"upper": np.array([90.0, 120, 121, 122, 123, 124])}
    for measure in ("price", "gamma"):
        values, faults = as_a_book(five, measure)
        assert values[0] == 0
        assert sorted(faults) == [1, 2, 3, 4, 5]
        assert "more than 4 trades need the slow solver" in faults[1].reason
    assert_black_scholes(fmr_xl.heston_risk("price", **five, **STILL), five)
    assert_black_scholes(fmr_xl.heston_price(**five, **STILL), five)


@pytest.mark.parametrize(("europeans", "refused"), [(29, 0), (28, 5)])
def test_the_finest_modes_take_a_share_of_a_book(monkeypatch, europeans, refused):
    solve = heston.modes.solve

    def only_the_finest(table, wanted, model, finest):
        return solve(table, wanted, model) if finest else Solved.nothing(table.shape[1])

    monkeypatch.setattr(heston.modes, "solve", only_the_finest)
    products = np.array(["UO_CALL"] * 5 + ["CALL"] * europeans)
    terms = TERMS | {"product": products, "upper": 120.0 + np.arange(len(products))}
    assert len(as_a_book(terms)[1]) == refused


@pytest.mark.parametrize(("europeans", "refused"), [(495, 0), (494, 5)])
def test_the_grid_takes_a_hundredth_of_a_book(monkeypatch, europeans, refused):
    monkeypatch.setattr(heston.modes, "solve", lambda t, *_, **__: Solved.nothing(t.shape[1]))
    products = np.array(["UO_CALL"] * 5 + ["CALL"] * europeans)
    terms = TERMS | {"product": products, "upper": 120.0 + np.arange(len(products))}
    assert len(as_a_book(terms)[1]) == refused


def test_one_measure_that_is_left_out_takes_no_other_with_it(monkeypatch):
    solve = heston.modes.solve

    def slow(table, wanted, model, finest):
        """Every gamma needs the finest modes, and so does the first trade's price."""
        solved = solve(table, wanted, model)
        if not finest:
            solved.values[GAMMA] = solved.values[PRICE, 0] = np.nan
        return solved

    monkeypatch.setattr(heston.modes, "solve", slow)
    terms = TERMS | {"upper": np.arange(120.0, 125)}
    values, faults = as_a_book(terms, np.c_[["price", "gamma"]])
    assert sorted(faults) == [5, 6, 7, 8, 9]
    assert_black_scholes(values[:5], terms)


def test_a_spectrum_serves_every_block_before_it_leaves_the_cache(monkeypatch):
    terms = TERMS | {"upper": np.linspace(120, 130, 40)}
    found, companion = [], spectrum._companion
    monkeypatch.setattr(spectrum, "_companion", lambda s: found.append(s) or companion(s))
    monkeypatch.setattr(cache.SET_UPS, "limit", 600_000)

    def work(block):
        monkeypatch.setattr(contracts, "_BLOCK", block)
        cache.clear()
        found.clear()
        assert_black_scholes(fmr_xl.heston_risk([["price"], ["vega"]], **terms, **STILL)[0], terms)
        return len(found)

    assert work(block=500) == work(block=40_000)
