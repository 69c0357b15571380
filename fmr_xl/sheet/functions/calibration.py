"""The worksheet functions that go from market data to the model's parameters, and back."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from fmr_xl.api.calibration import calibrate_table, expiry_table, forward_table, quote_table
from fmr_xl.calibration.implied import implied_vol
from fmr_xl.calibration.line import smile
from fmr_xl.market.curves import rate_on, read_curve
from fmr_xl.quotes import CURVES, read_quotes
from fmr_xl.sheet.arguments import DIV_YIELD, EXAMPLE_MODEL, EXPIRY, MODEL, RATE, SPOT
from fmr_xl.sheet.cells import as_cells, as_range, for_each_cell, frame_rows
from fmr_xl.sheet.declaration import Argument, Body, Function

_STRIKE = Argument("strike", "The strike")
_OPTIONS = {
    "hist_sigma": "The historical vol as a decimal; if empty, sigma is sigma_star and v2 is 0",
    "valuation_date": "The day of the quotes; needed if expiries are dates and the table has none",
    "min_expiry": "The shortest expiry to fit, as years or a tenor such as 1M; 21 days if empty",
    "max_expiry": "The longest expiry to fit, as years or a tenor such as 2Y; no limit if empty",
    "min_moneyness": "The lowest strike to fit, over spot; 0.8 if empty",
    "max_moneyness": "The highest strike to fit, over spot; 1.2 if empty",
    "expiry_unit": "What bare expiry numbers count: days, weeks, months or years",
    "pair": "For quotes by delta, the currency pair, such as EURUSD; it sets the conventions",
    "convention": "For quotes by delta, any of: spot or forward, adjusted or unadjusted, "
    "straddle or atmf, smile or broker",
    "columns": "What the reader cannot tell, such as: strike=STRIKE_PRC; vol=VIM; "
    "expiry=2026-03-19",
    "dividends": "Cash dividends on top of div_yield: rows of an ex-date and an amount",
}
QUOTES = (
    Argument("quotes", "A grid, table or chain of vols, with its headers", whole_range=True),
    replace(SPOT, help=f"{SPOT.help}; it may be empty where the table states it"),
    replace(RATE, help=f"{RATE.help}; or a curve of expiries and zero rates"),
    replace(
        DIV_YIELD,
        help="The dividend yield or foreign rate, or a curve; if empty, from the table's forwards "
        "or put-call parity, else 0",
    ),
    *(Argument(name, text, optional=True) for name, text in _OPTIONS.items()),
)


def _table_cells(table: pd.DataFrame) -> list[list[Any]]:
    return [list(table.columns), *frame_rows(table, blank="")]


def on_quotes(result: Callable[[Any, dict[str, Any]], Any]) -> Body:
    """The body of a function that takes QUOTES, from a function of the table and the options."""

    def body(given: dict[str, Any]) -> Any:
        options = {
            name: value if name in CURVES else as_cells(name, value)
            for name, value in given.items()
            if name != "quotes"
        }
        return result(as_range(given["quotes"]), options)

    return body


def _labels(table: Any, options: dict[str, Any]) -> Any:
    result = calibrate_table(table, options)
    return [[label, result[label]] for label in result]


def _by_expiry(table: Any, options: dict[str, Any]) -> Any:
    return _table_cells(expiry_table(read_quotes(table, options).sample))


def _quotes(table: Any, options: dict[str, Any]) -> Any:
    return _table_cells(quote_table(read_quotes(table, options).sample))


def _forwards(table: Any, options: dict[str, Any]) -> Any:
    return _table_cells(forward_table(read_quotes(table, options).sample))


def _curve(given: dict[str, Any]) -> Any:
    date = as_cells("valuation_date", given["valuation_date"])
    curve = read_curve("curve", given["curve"], date)
    return for_each_cell(partial(rate_on, curve))({"expiry": given["expiry"]})


_MARKET = {"spot": 100.0, "rate": 0.03}

FUNCTIONS = (
    *(
        Function(name, text, QUOTES, on_quotes(result), _MARKET)
        for name, text, result in (
            (
                "FMR_CALIBRATE",
                "Fits sigma, v2 and v3 to implied vols: two columns, label and value",
                _labels,
            ),
            ("FMR_CALIBRATE_BY_EXPIRY", "The same fit for each expiry alone", _by_expiry),
            ("FMR_QUOTES", "Each quote as it was read, and whether the fit used it", _quotes),
            ("FMR_FORWARDS", "Each expiry's forward, rate and yield, and their source", _forwards),
        )
    ),
    Function(
        "FMR_CURVE",
        "The zero rate at an expiry: linear in rate x time, and flat beyond the curve's ends",
        (
            Argument(
                "curve",
                "Rows of an expiry (years, a tenor or a date) and a zero rate; or one number",
                whole_range=True,
            ),
            EXPIRY,
            Argument(
                "valuation_date",
                "The day to count from; needed only if the curve's expiries are dates",
                optional=True,
            ),
        ),
        _curve,
        {"curve": [[0.5, 0.02], [2.0, 0.03]], "expiry": 1.0},
    ),
    Function(
        "FMR_SMILE",
        "The model's implied vol at a strike and expiry",
        (SPOT, _STRIKE, *MODEL, DIV_YIELD),
        for_each_cell(smile),
        {"spot": 100.0, "strike": 90.0, **EXAMPLE_MODEL},
    ),
    Function(
        "FMR_IMPLIED_VOL",
        "The Black-Scholes vol that gives a call or put its price",
        (
            Argument("price", "The option's price"),
            Argument("product", "CALL or PUT"),
            SPOT,
            _STRIKE,
            EXPIRY,
            RATE,
            DIV_YIELD,
        ),
        for_each_cell(implied_vol),
        {"price": 6.5, "product": "CALL", "strike": 100.0, "expiry": 0.5, **_MARKET},
    ),
)
