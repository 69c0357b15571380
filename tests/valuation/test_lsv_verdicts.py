"""The verdicts that come with a fit to every quote, and with whole curves."""

import math

import numpy as np
import pytest

import fmr_xl
import udfs
from benchmarks import distances, surfaces
from benchmarks.trades import PARAMETERS
from tests.engines.full.stepping.markets import heston_market, heston_quotes

MODEL = (0.04, 2.0, 0.04, 0.4, -0.5)
TRADE = {"strike": 100.0, "upper": 120.0, "expiry": 1.0}


def test_the_price_is_doubted_beyond_the_quotes():
    market = heston_market(MODEL)
    assert market.check("UO_CALL", **TRADE | {"expiry": 1.09}) == "OK"
    assert "after the last fitted quote" in market.check("UO_CALL", **TRADE | {"expiry": 1.11})
    # The quotes end at 152, and a barrier may lie half a deviation beyond.
    assert market.check("UO_CALL", **TRADE | {"upper": 165}) == "OK"
    assert "above the fitted quotes" in market.check("UO_CALL", **TRADE | {"upper": 170})


def test_the_price_is_doubted_where_the_fit_misses_the_quotes():
    header, *rows = heston_quotes(MODEL)
    noise = np.random.default_rng(0).choice([0.85, 1.15], len(rows))
    noisy = [[t, k, vol * by] for (t, k, vol), by in zip(rows, noise, strict=True)]
    market = fmr_xl.fit([header, *noisy], spot=100, rate=0.03, div_yield=0.01)
    quotes = market.quotes.query("status == 'used' and abs(lsv / vol - 1) > 0.11")
    verdicts = market.check("CALL", strike=quotes["strike"], expiry=quotes["expiry"])
    assert len(verdicts) > 5
    assert all("the quotes" in verdict.lower() for verdict in verdicts)


def test_another_model_is_judged_by_its_distance_from_the_price_at_the_same_mixing():
    market = heston_market(MODEL)
    assert market.check("UO_CALL", **TRADE, model="heston") == "OK"
    heston, local = (market.price("UO_CALL", **TRADE, model=m, mixing=0) for m in ("heston", "lsv"))
    verdict = market.check("UO_CALL", **TRADE, model="heston", mixing=0)
    assert verdict.startswith(f"It is {heston / local - 1:.1%} above the fitted LSV price")


@pytest.mark.parametrize(("drop", "is_seen"), [(0.007, False), (0.008, True)])
def test_a_dividend_that_only_the_forwards_show(drop, is_seen):
    header, *rows = heston_quotes(MODEL)
    rows = [[*row, 100 * math.exp(0.03 * row[0] - drop * (row[0] > 0.2))] for row in rows]
    quotes = [[*header, "forward"], *rows]
    market = fmr_xl.fit(quotes, spot=100, rate=0.03)
    expected = "The forwards show a dividend of about 0.8% between 30 and 91" if is_seen else "OK"
    assert market.check("UO_CALL", **TRADE).startswith(expected)
    assert market.check("CALL", strike=100, expiry=1.0) == "OK"
    assert market.check("DO_CALL", strike=100, lower=95, expiry=1 / 12) == "OK"
    assert fmr_xl.fit(quotes, spot=100, rate=0.03, pair="USDJPY").check("UO_CALL", **TRADE) == "OK"
    told = fmr_xl.fit(quotes, spot=100, rate=0.03, dividends=[[0.2, 100 * drop]])
    assert told.check("UO_CALL", **TRADE) == "OK"


@pytest.mark.parametrize(("early", "is_steep"), [(0.049, False), (0.051, True)])
def test_with_no_fit_a_book_doubts_a_barrier_on_steep_curves(early, is_steep):
    """The forward strays by half the rate's excess, against 0.05 deviations of 20%."""
    market = [["spot", 100], ["div_yield", 0.01], *zip(PARAMETERS, MODEL, strict=True)]
    heston = dict(zip(PARAMETERS, MODEL, strict=True))
    points = [(t, k) for t in (0.5, 1.0) for k in (70, 85, 100, 115, 130)]
    vols = [
        fmr_xl.heston_smile(spot=100, strike=k, expiry=t, rate=0.03, div_yield=0.01, **heston)
        for t, k in points
    ]
    quotes = [[t, k / 100, vol, vol] for (t, k), vol in zip(points, vols, strict=True)]
    trades = [["product", "quantity", *TRADE], ["UO_CALL", 1, *TRADE.values()]]
    trades.append(["CALL", 1, 100, None, 1.0])
    curve = [[0.5, early], [1.0, 0.03]]
    (barrier,), (call,) = udfs.FMR_BOOK("verdict", trades, market, curve, None, None, quotes)
    assert barrier.startswith("The curves are steep or jump" if is_steep else "OK")
    assert call == "OK"


@pytest.mark.usefixtures("test_data")
def test_four_barriers_in_five_are_ok_on_the_real_surfaces():
    verdicts = []
    for name in surfaces.SURFACES:
        market = surfaces.fitted(name)
        verdicts += market.check(**distances.trades_in(market)).tolist()
    assert np.mean(np.equal(verdicts, "OK")) >= 0.8
