"""Conventions and forwards of tables by delta, and what the user is told of them."""

import datetime as dt
import math
import re

import numpy as np
import pytest
import QuantLib as ql

import fmr_xl
from tests.quotes.delta.layouts import ATM_TYPES, DELTA_TYPES
from tests.quotes.delta.small import (
    TABLE,
    assert_strikes,
    calibrate,
    strike,
    with_column,
)


@pytest.mark.parametrize(
    ("options", "convention", "note"),
    [
        ({}, ["spot unadjusted"], "Assumed for EURUSD .*spot delta through 1Y.*smile butterflies"),
        ({"pair": "USD/JPY"}, ["spot adjusted"], "premium-adjusted"),
        ({"pair": "USDBRL"}, ["forward adjusted"], ": forward delta, premium-adjusted"),
        ({"pair": "XAUUSD"}, ["forward unadjusted"], "unadjusted for premium"),
        ({"convention": "atmf"}, ["spot unadjusted", "atmf"], "Given: ATM at the forward"),
        ({"pair": "USDJPY", "convention": "unadjusted"}, ["spot unadjusted"], "Given: unadj"),
        ({"pair": None, "convention": "spot"}, ["spot unadjusted"], "Assumed .*unadjusted"),
        ({"pair": None, "convention": "forward"}, ["forward unadjusted"], "Given: forward delta"),
    ],
)
def test_the_pair_gives_the_defaults(options, convention, note):
    result = calibrate(TABLE, **options)
    assert_strikes(result, *convention)
    assert re.search(note, result.notes)


@pytest.mark.parametrize(
    "title", ["USDCHF", "USD/CHF vols, London close", "USD|CHF", "Pair|usdchf"]
)
def test_the_table_states_the_pair(title):
    result = calibrate(f"{title}\n{TABLE}", pair=None)
    assert_strikes(result, "spot adjusted")
    assert "The pair is USDCHF, taken from the table" in result.notes


def test_the_table_states_its_convention_and_the_user_overrides_it():
    table = "Forward delta, premium adjusted\n" + TABLE.replace("ATM", "ATMF")
    assert_strikes(calibrate(table), "forward adjusted", "atmf")
    assert "The table says: forward delta, premium-adjusted, ATM at the" in calibrate(table).notes
    assert_strikes(calibrate(table, convention="spot straddle"), "spot adjusted")


@pytest.mark.parametrize(("days", "delta_type"), [(368, "spot"), (385, "forward")])
def test_a_year_given_as_a_date_takes_spot_delta(days, delta_type):
    today = dt.date(2026, 1, 2)
    table = f"Expiry|ATM|25RR|25BF\n{today + dt.timedelta(days)}|9|-1|0.3"
    put = calibrate(table, valuation_date=today).quotes.strike[0]
    assert put == pytest.approx(strike(-0.25, 0.098, days / 365, f"{delta_type} unadjusted"))


FORWARDS = [1.1 * math.exp(0.04 * expiry) for expiry in (0.25, 1)]
POINTS = [forward - 1.1 for forward in FORWARDS]


@pytest.mark.parametrize(
    ("table", "options", "note"),
    [
        (with_column("Forward", *FORWARDS), {}, "from the table's forward column"),
        (with_column("Fwd pts", *(1e4 * p for p in POINTS)), {}, "rate 4.00% above div_yield"),
        (with_column("Fwd", *(1e4 * p for p in POINTS)), {}, "points, at 10000 to 1"),
        (
            with_column("Points", *(100 * p for p in POINTS)),
            {"pair": "USDJPY", "convention": "unadjusted"},
            "at 100 to 1",
        ),
        (with_column("Points", *POINTS), {"columns": "points_scale=1"}, "at 1 to 1"),
        (with_column("Terme", *FORWARDS), {"columns": "forward=Terme"}, "forward column"),
        (with_column("EUR depo", 1, 1), {}, "div_yield is 1.00%, taken from the table"),
        (f"Foreign rate|1%\nUSD rate|5%\n{TABLE}", {}, "div_yield is 1.00%"),
        (f"{TABLE}\n\nTenor|Outright\n3M|{FORWARDS[0]}\n1Y|{FORWARDS[1]}", {}, "forward column"),
    ],
)
def test_the_tables_forwards_stand_in_for_div_yield(table, options, note):
    result = calibrate(table, div_yield=None, **options)
    assert_strikes(result, div_yield=0.01)
    assert result.forwards.forward.tolist() == pytest.approx(FORWARDS)
    assert re.search(note, result.notes)


def test_a_given_yield_wins_with_a_warning():
    table = with_column("Forward", *FORWARDS)
    assert_strikes(calibrate(table))
    assert (
        "gives a forward of 1.12222 at 1 years, where the table has 1.14489"
        in calibrate(table).notes
    )
    assert "Beware: div_yield" not in calibrate(table, div_yield=0.0115).notes


def test_rates_may_be_curves():
    result = calibrate(TABLE, div_yield=[["3M", 0.01], ["1Y", 0.04]])
    expected = strike(-0.25, 0.085, 0.25, div_yield=0.01), strike(0.25, 0.088, 1, div_yield=0.04)
    assert result.quotes.strike[[0, 5]].tolist() == pytest.approx(expected)


def test_quotes_with_no_strike_are_dropped_and_counted():
    result = calibrate(TABLE + "\n30Y|30|0|0", pair="USDJPY", min_moneyness=0)
    assert "1 with no strike at their delta" in result.notes
    assert result.quotes.strike.isna().sum() == 1
    assert "Rates are flat out to 30 years" in result.notes


def test_warnings():
    crossed = calibrate(TABLE + "\n30Y|12|0|0", convention="spot")
    assert "Beware: from 30 years some puts are struck above their calls" in crossed.notes
    assert "Beware: div_yield is 0, and here it is the EUR" in calibrate(TABLE, div_yield=0).notes
    steep = "Tenor|ATM|25RR|25BF\n1Y|16|-9.5|0.2"
    assert "differ from the broker's" in calibrate(steep, convention="broker").notes
    assert "differ from the broker's" not in calibrate(TABLE, convention="broker").notes


@pytest.mark.parametrize(
    ("market", "quotes", "atm_strike", "butterfly", "strangle"),
    [
        (  # Reiswich and Wystup (2010)
            (1.3088, 0.003525, 0.020113),
            ("31D", 21.6215, -0.5, 0.7375),
            *(1.309555, 0.7381, (1.253528, 1.368462, 0.02547823)),
        ),
        (  # Clark (2011)
            (1.3465, 0.0294, 0.0346),
            ("1Y", 18.25, -0.6, 0.95),
            *(1.362010, 0.9443, (1.205034, 1.544922, 0.07863393)),
        ),
    ],
)
def test_published_broker_butterflies(market, quotes, atm_strike, butterfly, strangle):
    spot, rate, div_yield = market
    table = "Tenor|ATM|25RR|25BF\n" + "|".join(map(str, quotes))
    smile = calibrate(table, spot=spot, rate=rate, div_yield=div_yield, convention="broker").quotes
    put, atm, call = 100 * smile.vol
    assert smile.strike[1] == pytest.approx(atm_strike, abs=5e-7)
    assert (call - put, (call + put) / 2 - atm) == pytest.approx((quotes[2], butterfly), abs=5e-5)

    t, vol = smile.expiry[0], (quotes[1] + quotes[3]) / 100
    strikes = fmr_xl.delta_strike([-0.25, 0.25], spot, vol, t, rate, div_yield)
    assert strikes == pytest.approx(strangle[:2], abs=5e-7)
    vols = np.polyval(np.polyfit(np.log(smile.strike), smile.vol, 2), np.log(strikes))
    forward = spot * math.exp((rate - div_yield) * t)
    price = sum(
        ql.blackFormula(w, k, forward, v * t**0.5, math.exp(-rate * t))
        for w, k, v in zip((-1, 1), strikes, vols, strict=True)
    )
    assert price == pytest.approx(strangle[2], abs=5e-9)


@pytest.mark.parametrize("delta_type", DELTA_TYPES)
@pytest.mark.parametrize("atm", ATM_TYPES)
def test_the_smile_prices_the_brokers_strangle(delta_type, atm):
    table = "Tenor|ATM|25RR|25BF\n1Y|16|-5|0.4"
    smile = calibrate(table, convention=f"broker {delta_type} {atm}").quotes
    put, middle, call = smile.vol
    assert (middle, call - put) == pytest.approx((0.16, -0.05))
    options = [(-0.25, put), (0, middle), (0.25, call)]
    assert smile.strike.tolist() == pytest.approx([strike(*x, 1, delta_type, atm) for x in options])

    strikes = [strike(delta, 0.164, 1, delta_type) for delta in (-0.25, 0.25)]
    vols = np.polyval(np.polyfit(np.log(smile.strike), smile.vol, 2), np.log(strikes))
    prices = [
        sum(map(ql.blackFormula, (-1, 1), strikes, [1.1 * math.exp(0.02)] * 2, each))
        for each in (vols, (0.164, 0.164))
    ]
    assert prices[0] == pytest.approx(prices[1], rel=1e-8)
