"""A fitted market whose quotes are not tidy, or which is asked about another day or spot."""

import datetime as dt
import math

import numpy as np
import pytest

import fmr_xl
from fmr_xl import FittedMarket
from tests.api.test_fitted import HESTON, RATES, TODAY, quotes

CALL = {"strike": 100, "expiry": 0.5, "model": "heston"}


@pytest.fixture(scope="module")
def market():
    return fmr_xl.fit(quotes(), spot=100, valuation_date=TODAY, pair="USDJPY", **RATES)


def test_a_stale_spot_gives_way_to_the_level_that_the_forwards_lead_back_to():
    header, *body = quotes(range(85, 120, 5), (0.1, 0.25, 0.5))
    table = [[*header, "forward"], *([*row, 100 * math.exp(0.02 * row[0])] for row in body)]
    market = fmr_xl.fit(table, spot=102, rate=0.03)
    expected = fmr_xl.heston_price("CALL", spot=100, strike=100, expiry=0.5, **RATES, **HESTON)
    for each in (market, FittedMarket.from_table(market.table())):
        assert each.price("CALL", **CALL) == pytest.approx(expected, rel=1e-4)


def test_a_verdict_does_not_see_junk():
    header, *body = quotes()
    body = [[t, k, vol * (1.5 if (t, k) == (0.5, 100) else 1)] for t, k, vol in body]
    assert fmr_xl.fit([header, *body], spot=100, **RATES).check("CALL", **CALL) == "OK"


def test_a_long_chain_is_thinned_from_end_to_end():
    chain = quotes(np.arange(80, 120, 0.1), (0.25, 0.5, 1.0))
    market = fmr_xl.fit(chain, spot=100, **RATES)
    assert market.check("CALL", **CALL | {"strike": [81, 119]}).tolist() == ["OK", "OK"]


def test_the_fit_knows_its_pair(market):
    trade = {"product": "call", "quantity": 1, "strike": 100, "expiry": 0.5}
    price, pips = market.book([trade], ["price", "pips"], model="heston").iloc[0]
    assert pips == pytest.approx(100 * price)


def test_a_move_of_spot_either_way_is_doubted(market):
    """A week's typical move is 20% × √(7/365), or 2.8%."""
    verdicts = market.check("CALL", **CALL, spot=[97, 97.5, 102.5, 103])
    assert ["has moved" in verdict for verdict in verdicts] == [True, False, False, True]


def test_the_day_before_the_quotes_is_doubted(market):
    assert market.check("CALL", **CALL, valuation_date=TODAY) == "OK"
    verdict = market.check("CALL", **CALL, valuation_date=TODAY - dt.timedelta(1))
    assert "before the date of the fitted quotes" in verdict


def test_before_the_day_of_the_quotes_a_curve_keeps_its_tenors():
    market = fmr_xl.fit(quotes(), spot=100, rate=[[0.2, 0.01], [1.0, 0.05]], valuation_date=TODAY)
    earlier = {"valuation_date": TODAY - dt.timedelta(73), "model": "heston"}
    assert market.price("CASH", expiry=0.8, **earlier) == pytest.approx(math.exp(-0.05))
