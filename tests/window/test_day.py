"""A trader's day, from real quotes to a saved book, with keys and a mouse."""

import math

import pytest

import fmr_xl
from fmr_xl.quotes import read_file
from tests.window.test_pressing import replace_quotes
from tests.window.test_typing import type_trade

pytestmark = pytest.mark.libreoffice


def fill(window, **texts):
    """Type into named cells, or clear them."""
    for name, text in texts.items():
        window.go(name)
        window.type(f"{text}\n", delay=20) if text else window.keys("Delete")
    window.go(name)


def calibrate(window, rows, **inputs):
    replace_quotes(window, rows)
    fill(window, FMR_HistSigma="", **inputs)
    assert not window.calc.get("Trade_Verdict").startswith("OK")
    assert window.calibrate().startswith("Calibrated")


def new_book(window, *trades):
    window.go("Trades!A2")
    window.keys("shift+space", *["shift+Down"] * 9, "Delete")
    for row, terms in enumerate(trades, 2):
        type_trade(window, row, name=f"T{row}", **terms)
    window.go("Book_Lead")
    assert window.dialogs() == []


def column(calc, name):
    return [cell for (cell,) in calc.rows(f"Book_{name}")[:3]]


def assert_it_reopens(window, path):
    """With macros blocked, and then with them enabled."""
    names = ("Trade_Quote", "Trade_Verdict", "Book_Totals", "Book_Flag", "Book_Value")
    before = {name: window.calc.rows(name)[:3] for name in names}
    window.calc.save(path)
    for macros in (False, True):
        window.open(path, macros=macros)
        for name, rows in before.items():
            assert window.calc.rows(name)[:3] == [pytest.approx(row) for row in rows], name


def test_a_day_on_the_dax_with_a_dividend(window, test_data, tmp_path):
    calc, quotes = window.calc, read_file(test_data / "market" / "dax_2002-07-05_grid.csv")
    typed = {"FMR_Spot": "4468.17", "FMR_Rate": "3.57%", "FMR_ValuationDate": "2002-07-05"}
    calibrate(window, quotes, **typed, FMR_Dividends="2002-09-20\t35")
    given = {"spot": 4468.17, "rate": 0.0357, "valuation_date": "2002-07-05"}
    market = fmr_xl.fit(quotes, **given, dividends=[["2002-09-20", 35]])
    corridor = {"lower": "3500", "upper": "5500", "expiry": "2002-10-04"}
    fill(window, **{f"Trade_{name.title()}": text for name, text in corridor.items()})
    fill(window, Trade_Product="DNT", Trade_Quantity="50000")
    no_touch = market.price("DNT", **corridor)
    assert calc.get("Trade_Quote") == pytest.approx(100 * no_touch, rel=1e-4)
    assert (calc.shown("Trade_Expiry"), calc.get("Trade_Days")) == ("2002-10-04", 91)

    knock_out = {"strike": "4500", "upper": "4900", "expiry": "6M", "trade_date": "2002-07-05"}
    new_book(
        window,
        {"product": "DNT", "quantity": "50000", **corridor},
        {"side": "Sell", "product": "UO_CALL", "quantity": "20", **knock_out},
        {"product": "Call", "quantity": "1", "strike": "500", "expiry": "2002-12-20"},
    )
    # The call is sure to be exercised, so it is the share, less its dividend and the strike.
    share = 4468.17 - 35 * math.exp(-0.0357 * 77 / 365) - 500 * math.exp(-0.0357 * 168 / 365)
    assert column(calc, "Value")[::2] == pytest.approx([50_000 * no_touch, share], rel=5e-4)
    fill(window, FMR_DateNow="2002-07-22", FMR_SpotNow="4950")
    assert column(calc, "Days") == pytest.approx([74, 167, 151])
    assert calc.get("Book_Banner").startswith("1 barrier hit, in row 3")
    window.enter("Trades!J3", "Yes")
    fill(window, FMR_SpotNow="4500")
    assert (column(calc, "Flag")[1], column(calc, "Value")[1]) == ("Knocked out", 0)
    assert_it_reopens(window, tmp_path / "day.xlsm")


def test_a_day_in_usdjpy_with_a_window(window, tmp_path):
    quotes = [
        ["USDJPY", "ATM", "25D RR", "25D BF", "10D RR", "10D BF"],
        ["1M", 9.4, -1.2, 0.25, -2.2, 0.8],
        ["3M", 9.6, -1.0, 0.28, -1.9, 0.9],
        ["6M", 9.7, -0.8, 0.3, -1.5, 1.0],
        ["1Y", 9.8, -0.5, 0.33, -1.0, 1.15],
    ]
    calc, typed = window.calc, {"FMR_Spot": "150", "FMR_Rate": "0.5%", "FMR_DivYield": "4.3%"}
    calibrate(window, quotes, **typed, FMR_ValuationDate="2026-01-15")
    market = fmr_xl.fit(quotes, spot=150, rate=0.005, div_yield=0.043, valuation_date="2026-01-15")
    terms = {"Trade_Lower": "141", "Trade_Expiry": "2026-07-15", "Trade_WindowEnd": "2026-04-15"}
    fill(window, Trade_Product="Down-and-out call", Trade_Strike="150", **terms)
    trade = {"lower": "141", "expiry": "2026-07-15", "window_end": "2026-04-15"}
    price = market.price("DO_CALL", strike=150, **trade)
    assert calc.get("Trade_Quote") == pytest.approx(100 * price, rel=1e-4)
    assert calc.get("Trade_Unit") == "JPY pips per USD"
    fill(window, Trade_Product="No-touch down", Trade_PaysIn="USD")
    assert calc.get("Trade_Unit") == "% of the payout, in USD"

    in_dollars = {"quantity": "100000", **trade, "pays_in": "USD"}
    new_book(window, *({"product": name, **in_dollars} for name in ("DO_CASH", "DI_CASH")))
    assert column(calc, "Value")[0] == pytest.approx(1000 * 150 * calc.get("Trade_Quote"), rel=1e-4)
    fill(window, FMR_DateNow="2026-01-16", FMR_SpotNow="149")
    # One of the two pays the dollars.
    dollars = 100_000 * 149 * math.exp(-0.043 * 180 / 365)
    assert calc.get("Book_Total") == pytest.approx(dollars, rel=5e-4)
    assert_it_reopens(window, tmp_path / "day.xlsm")
