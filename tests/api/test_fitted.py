"""`fit`, the market that it gives, and that market as a table."""

import csv
import dataclasses
import datetime as dt
import inspect
import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import fmr_xl
import udfs
from fmr_xl import FittedMarket, InputError

HESTON = {"v0": 0.04, "kappa": 2.0, "theta": 0.05, "xi": 0.5, "rho": -0.6}
RATES = {"rate": 0.03, "div_yield": 0.01}
TODAY = dt.date(2026, 1, 15)
TRADE = {"strike": 100.0, "upper": 125.0, "expiry": 0.75}
TRADES = pd.DataFrame(
    {
        "Product": ["up-and-out call", "DNT", "call"],
        "Buy/Sell": ["Buy", "Sell", None],
        "Quantity": [100, 500, 2],
        "Strike": [100, math.nan, -1],
        "Lower": [None, 80, None],
        "Upper": [125, 125, None],
        "Expiry": [0.75, pd.Timestamp("2026-07-15"), "1Y"],
    },
    index=["a", "b", "bad"],
)


def quotes(strikes=range(70, 135, 5), expiries=(0.25, 0.5, 1.0)):
    points = [(t, float(k)) for t in expiries for k in strikes]
    t, k = np.array(points).T
    vols = fmr_xl.heston_smile(spot=100, strike=k, expiry=t, **RATES, **HESTON)
    return [["expiry", "strike", "vol"], *np.column_stack([t, k, vols]).tolist()]


@pytest.fixture(scope="module")
def market():
    return fmr_xl.fit(quotes(), spot=100, valuation_date=TODAY, **RATES)


def test_fit_takes_calibrates_arguments_and_keeps_its_results(market):
    assert (
        inspect.signature(fmr_xl.fit).parameters == inspect.signature(fmr_xl.calibrate).parameters
    )
    assert market.first_order == fmr_xl.calibrate(quotes(), spot=100, valuation_date=TODAY, **RATES)
    assert market.heston.parameters == pytest.approx(HESTON, rel=1e-4)
    assert market.forwards["forward"].tolist() == pytest.approx(
        [100 * math.exp(0.02 * t) for t in (0.25, 0.5, 1)]
    )
    assert market.quotes["heston"].tolist() == pytest.approx(market.quotes["vol"], rel=1e-4)
    with pytest.raises(TypeError, match="dividend_yield"):
        fmr_xl.fit(quotes(), spot=100, rate=0.03, dividend_yield=0.01)


def test_each_model_is_that_of_its_own_function(market):
    line, loose = market.first_order, TRADE | RATES | {"spot": 104.0, "monitoring": "daily"}
    groups = {"sigma": line.sigma_star, "v3": line.v3}
    expected = {
        "heston": fmr_xl.heston_risk(["price", "vega"], "UO_CALL", **loose, **HESTON),
        "first_order": fmr_xl.risk(["price", "vega"], "UO_CALL", **loose, **groups),
        "Black-Scholes": fmr_xl.risk(["price", "vega"], "UO_CALL", **loose, sigma=line.sigma_star),
    }
    for model, figures in expected.items():
        terms = TRADE | {"spot": 104.0, "monitoring": "daily", "model": model}
        assert market.price("UO_CALL", **terms) == pytest.approx(figures[0], rel=1e-4)
        assert market.risk(["price", "vega"], "UO_CALL", **terms) == pytest.approx(
            figures, rel=1e-3
        )
    point = {"spot": 100, "strike": 90, "expiry": 0.7, **RATES}
    assert market.smile(90, 0.7, "first_order") == pytest.approx(
        fmr_xl.smile(**point, **groups, v2=0)
    )
    assert market.smile(90, 0.7, "heston") == pytest.approx(
        fmr_xl.heston_smile(**point, **HESTON), rel=1e-4
    )


def test_a_trade_ages_from_the_day_of_the_quotes_and_keeps_its_forward_rates():
    curve = [[0.2, 0.01], [1.0, 0.05]]
    market = fmr_xl.fit(quotes(), spot=100, rate=curve, valuation_date=TODAY)
    later = {"valuation_date": TODAY + dt.timedelta(73), "model": "heston"}
    assert market.price("CASH", expiry=["1Y", "2027-01-15"], **later) == pytest.approx(
        [math.exp(0.002 - 0.05)] * 2
    )
    with pytest.raises(InputError, match="has expired"):
        market.price("CASH", expiry=0.19, **later)
    assert "73 days old" in market.check("CASH", expiry=1, **later)


def test_the_verdict_sees_the_quotes(market):
    ok, late = market.check("UO_CALL", **TRADE | {"expiry": [0.75, 2]})
    assert (ok, late) == ("OK", "It expires after the last fitted quote, which is at 365 days.")
    assert "below the fitted" in market.check("UO_CALL", **TRADE, model="black_scholes")


def test_a_book_keeps_its_index_and_a_bad_row_spoils_no_other(market):
    book = market.book(TRADES)
    no_touch = market.price("DNT", lower=80, upper=125, expiry=181 / 365)
    assert book.loc["a", "value"] == pytest.approx(100 * market.price("UO_CALL", **TRADE))
    assert book.loc["b", "value"] == pytest.approx(-500 * no_touch)
    assert math.isnan(book.loc["bad", "value"])
    assert book.loc["bad", "verdict"].startswith("Bad input: strike is -1")
    with pytest.warns(UserWarning, match="In row 3 of trades, strike is -1"):
        assert list(market.book(TRADES, "heston vega")) == ["heston vega"]


def test_the_ladder_is_the_book_at_each_spot(market):
    good = TRADES.iloc[:2]
    for measure in ("value", "cash_delta", "cash_gamma", "heston cash gamma"):
        expected = [market.book(good, measure, spot=s)[measure].sum() for s in (92, 107)]
        assert market.ladder(measure, [92, 107], 0, good) == pytest.approx(expected)
    with pytest.raises(InputError, match="In row 3 of trades"):
        market.ladder("value", 100, 0, TRADES)


def test_it_is_immutable_can_be_pickled_and_prints_a_summary(market):
    with pytest.raises(dataclasses.FrozenInstanceError):
        market.heston = None
    table = market.quotes
    table["vol"] = 0
    assert market.quotes["vol"].min() > 0.1
    copy = pickle.loads(pickle.dumps(market))
    assert copy.price("UO_CALL", **TRADE) == market.price("UO_CALL", **TRADE)
    assert f"sigma_star {market.first_order.sigma_star:.4f}" in str(copy)


def through_a_file(rows):
    file = io.StringIO()
    csv.writer(file).writerows(rows)
    return list(csv.reader(io.StringIO(file.getvalue())))


@pytest.mark.parametrize(
    "carry",
    [
        list,
        pd.DataFrame,
        through_a_file,
        lambda rows: (
            [[None if c == "" else c for c in row] + [None] for row in rows] + [[None] * 10]
        ),
        lambda rows: [[float(f"{c:.15g}") if type(c) is float else c for c in row] for row in rows],
    ],
)
def test_the_table_gives_the_same_market(market, carry):
    copy = FittedMarket.from_table(carry(market.table()))
    pd.testing.assert_frame_equal(copy.book(TRADES), market.book(TRADES), rtol=1e-7)
    assert (copy.notes, copy.first_order.valuation_date) == (market.notes, TODAY)
    assert dict(copy.first_order) == pytest.approx(dict(market.first_order))
    assert copy.table() == market.table()


def test_a_table_that_is_cut_short_or_edited_is_refused(market):
    rows = market.table()
    for height in range(len(rows)):
        with pytest.raises(InputError, match=r"cut short|empty"):
            FittedMarket.from_table(rows[:height])
    for row, column in np.ndindex(len(rows), len(rows[0])):
        edited = [list(line) for line in rows]
        cell = edited[row][column]
        edited[row][column] = cell * (1 + 1e-9) + 1e-12 if type(cell) is float else f"{cell}x"
        with pytest.raises(InputError):
            FittedMarket.from_table(edited)
    for broken in ([row[:-1] for row in rows], rows[1:], rows[:5] + rows[6:], rows + rows):
        with pytest.raises(InputError, match="whole of FMR_FIT's table"):
            FittedMarket.from_table(broken)
    with pytest.raises(InputError, match="install a newer fmr-xl"):
        FittedMarket.from_table([["fmr-xl fit, format 2"], *rows[1:]])


def test_the_table_of_a_long_chain_is_short():
    chain = quotes(np.arange(70, 130, 0.25), np.linspace(0.1, 1, 12))
    rows = udfs.FMR_FIT(chain, 100, *RATES.values())
    assert rows[0][0] == "fmr-xl fit, format 1"
    assert len(rows) * len(rows[0]) < 5000
    assert max(len(str(cell)) for row in rows for cell in row) < 255


def test_formulas_take_the_table_and_what_differs_from_it(market):
    trades = [["product", "quantity", *TRADE], ["UO_CALL", 1.0, *TRADE.values()]]

    def book(labels, fit=market.table()):  # noqa: B008
        return udfs.FMR_BOOK("price", trades, labels, None, None, None, None, fit)[0][0]

    assert book(None) == book([["spot", ""]]) == pytest.approx(market.price("UO_CALL", **TRADE))
    moved = fmr_xl.heston_price("UO_CALL", **TRADE, **HESTON, spot=95, rate=0.05, div_yield=0.01)
    assert book([["spot", 95.0], ["rate", 0.05], ["model", "Heston"]]) == pytest.approx(
        moved, rel=1e-4
    )
    assert "cut short" in book(None, market.table()[:-1])
    assert "calibrate first" in book(None, [[None] * 9] * 3)
    total = udfs.FMR_LADDER("value", 95.0, 0.0, trades, None, None, None, None, market.table())
    assert total == pytest.approx(market.price("UO_CALL", **TRADE, spot=95))
