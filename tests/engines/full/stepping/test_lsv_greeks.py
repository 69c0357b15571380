"""Local-stochastic vol's Greeks against moves of the market, and against Heston's and Black's."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import fmr_xl
import udfs
from benchmarks.trades import PARAMETERS
from tests.engines.full.stepping.markets import heston_market, heston_quotes

EQUITY = (0.03, 2.5, 0.05, 0.8, -0.7)
TODAY, RATES = dt.date(2026, 1, 15), {"rate": 0.03, "div_yield": 0.01}
TRADES = {
    "product": ["UO_CALL", "DI_PUT", "DBKO_CASH", "CALL"],
    **{"strike": 100.0, "lower": 80.0, "upper": 115.0, "expiry": 0.75},
}


def fitted(shift=0.0, only=None, **changes):
    """Quotes that are not Heston's: the wings are higher, and so is the second expiry."""
    header, *rows = heston_quotes(EQUITY)
    rows = [
        [t, k, vol + 0.1 * np.log(k / 100) ** 2 + 0.004 * (t == 0.25) + shift * (only in (None, t))]
        for t, k, vol in rows
    ]
    return fmr_xl.fit([header, *rows], spot=100, valuation_date=TODAY, **RATES | changes)


@pytest.fixture(scope="module")
def market():
    return fitted()


def assert_close(found, expected, share):
    np.testing.assert_allclose(found, expected, rtol=share)


@pytest.mark.parametrize("spot", [100.0, 95.0])
def test_in_hestons_own_quotes_they_are_hestons(spot):
    measures, terms = [["delta"], ["gamma"], ["theta"]], TRADES | {"upper": 130.0, "spot": spot}
    heston = dict(zip(PARAMETERS, EQUITY, strict=True))
    expected = fmr_xl.heston_risk(measures, **terms, **RATES, **heston)
    assert_close(heston_market(EQUITY).risk(measures, **terms), expected, 0.02)


@pytest.mark.parametrize("mixing", [0, 0.6, 1])
def test_delta_gamma_and_theta_match_moves_of_spot_and_date(market, mixing):
    terms = TRADES | {"mixing": mixing}
    down, left, now, right, up = market.price(**terms, spot=np.c_[[99.5, 99.9, 100, 100.1, 100.5]])
    delta, gamma, theta = market.risk([["delta"], ["gamma"], ["theta"]], **terms)
    assert_close(delta, (right - left) * 5, 0.01)
    assert_close(gamma, (up + down - 2 * now) * 4, 0.03)
    tomorrow = market.price(**terms, valuation_date=TODAY + dt.timedelta(1))
    assert_close(theta, (tomorrow - now) * 365, 0.03)


def test_vega_vanna_and_volga_match_fits_to_moved_quotes(market):
    measures = [["price"], ["delta"]]
    down, now, up = (m.risk(measures, **TRADES) for m in (fitted(-0.01), market, fitted(0.01)))
    vega, vanna, volga = market.risk([["vega"], ["vanna"], ["volga"]], **TRADES)
    assert_close(vega, (up - down)[0] / 0.02, 0.03)
    assert_close(vanna, (up - down)[1] / 0.02, 0.1)
    # The three fits miss their quotes by different amounts, up to 0.01 points. At a vega of 20 that
    # blurs their own volga by 20. A vanilla's is known exactly.
    assert volga == pytest.approx((up + down - 2 * now)[0] / 1e-4, abs=20)
    wings = {"product": ["PUT", "CALL"], "strike": [80, 120], "expiry": 0.75}
    black = fmr_xl.risk("volga", **wings, spot=100, sigma=market.smile([80, 120], 0.75), **RATES)
    assert_close(market.risk("volga", **wings), black, 0.03)


@pytest.mark.parametrize(("measure", "name"), [("rho", "rate"), ("div_rho", "div_yield")])
def test_the_rhos_match_fits_of_the_same_quotes_at_moved_rates(market, measure, name):
    down, up = (fitted(**{name: RATES[name] + h}).price(**TRADES) for h in (-0.01, 0.01))
    assert_close(market.risk(measure, **TRADES), (up - down) / 0.02, 0.04)
    trades = [["product", "quantity", "strike", "expiry"], ["CALL", 1.0, 100.0, 0.75]]
    moved = [[name, RATES[name] + 0.01]]
    ((price,),) = udfs.FMR_BOOK("price", trades, moved, None, None, None, None, market.table())
    assert price == pytest.approx(up[3], rel=1e-3)


@pytest.mark.parametrize("strike", [85, 100, 112])
def test_a_vanillas_vega_is_blacks_and_falls_in_its_own_expiry(market, strike):
    trade = {"product": "CALL", "strike": strike, "expiry": 0.5}
    black = fmr_xl.risk("vega", **trade, spot=100, sigma=market.smile(strike, 0.5), **RATES)
    assert market.risk("vega", **trade) == pytest.approx(black, rel=0.01)
    vegas = market.vega_by_expiry(pd.DataFrame([trade | {"quantity": -200}]))
    assert vegas.index.tolist() == pytest.approx([1 / 12, 0.25, 0.5, 0.75, 1])
    assert vegas.tolist() == pytest.approx([0, 0, -2 * black, 0, 0], abs=0.02 * black)


def test_a_barriers_vega_by_expiry_matches_a_move_of_one_and_adds_up(market):
    book = pd.DataFrame(TRADES).assign(quantity=[1, 0, 0, 0])
    vegas = market.vega_by_expiry(book)
    assert vegas.sum() == pytest.approx(market.book(book, "vega")["vega"].sum(), rel=0.01)
    down, up = (fitted(h, only=0.75).book(book, "value")["value"].sum() for h in (-0.002, 0.002))
    assert vegas[0.75] == pytest.approx((up - down) / 0.4, rel=0.1)
    rows = [list(book.columns), *book.to_numpy().tolist()]
    assert udfs.FMR_VEGA_BY_EXPIRY(rows, market.table()) == [
        pytest.approx(row, rel=1e-3, abs=1e-6) for row in vegas.items()
    ]


def test_a_ladders_shift_moves_every_quote(market):
    book = pd.DataFrame(TRADES).assign(quantity=1)
    expected = [fitted(shift).price(**TRADES, spot=97).sum() for shift in (-0.03, 0.05)]
    assert_close(market.ladder("value", 97, [-0.03, 0.05], book), expected, 0.01)


def test_the_vegas_of_expiries_a_day_apart_add_up():
    days = [[day, k, 0.2] for day in (90, 91, 92, 93, 365) for k in (80, 90, 100, 110, 120)]
    market = fmr_xl.fit([["days", "strike", "vol"], *days], spot=100, **RATES)
    book = pd.DataFrame([{"product": "UO_CALL", "strike": 100, "upper": 130, "expiry": 0.5}])
    vega = market.book(book := book.assign(quantity=1), "vega")["vega"].sum()
    assert market.vega_by_expiry(book).sum() == pytest.approx(vega, rel=0.03)


def test_quotes_by_delta_follow_the_forward_when_a_rate_moves():
    quotes = [["Tenor", "ATM", "25D RR", "25D BF"], ["6M", 10, -3, 0.5], ["1Y", 10, -3, 0.5]]
    down, now, up = (
        fmr_xl.fit(quotes, spot=1.1, rate=rate, div_yield=0.02, pair="EURUSD")
        for rate in (0.025, 0.03, 0.035)
    )
    trade = {"product": "CALL", "strike": 1.1, "expiry": 1.0}
    expected = (up.price(**trade) - down.price(**trade)) / 0.01
    assert now.risk("rho", **trade) == pytest.approx(expected, rel=0.01)
