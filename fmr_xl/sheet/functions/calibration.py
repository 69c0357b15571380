"""The worksheet functions that go from market data to the model's parameters, and back."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from fmr_xl.api.calibration import calibrate_table, expiry_table, forward_table, quote_table
from fmr_xl.api.heston_fit import heston_calibrate_table
from fmr_xl.api.labelled import Labelled
from fmr_xl.calibration.heston.smile import heston_smile
from fmr_xl.calibration.line import smile
from fmr_xl.calibration.sample import Sample
from fmr_xl.quotes import CURVES, read_quotes
from fmr_xl.sheet.arguments import VANILLA_STRIKE, optional, shared
from fmr_xl.sheet.cells import as_cells, as_range, for_each_cell, frame_rows
from fmr_xl.sheet.declaration import Argument, Body, Function

# Heston's five parameters need a smile that curves, at several expiries.
_GRID = [
    ["Strike", "3M", "6M", "1Y"],
    [90.0, 0.242, 0.231, 0.224],
    [100.0, 0.191, 0.192, 0.198],
    [110.0, 0.15, 0.158, 0.174],
]
_OPTIONS = {
    "div_yield": "The dividend yield or foreign rate, or a curve; if empty, from the table's "
    "forwards or put-call parity, else 0",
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
_SPOT, _RATE = shared("spot rate")
QUOTES = (
    Argument("quotes", "A grid, table or chain of vols, with its headers", _GRID, whole_range=True),
    Argument("spot", f"{_SPOT.help}; it may be empty where the table states it", _SPOT.example),
    Argument("rate", f"{_RATE.help}; or a curve of expiries and zero rates", _RATE.example),
    *optional(**_OPTIONS),
)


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


def _labels(fit: Callable[[Any, dict[str, Any]], Labelled]) -> Body:
    return on_quotes(lambda *given: [list(row) for row in dict(fit(*given)).items()])


def _table(table_of: Callable[[Sample], pd.DataFrame]) -> Body:
    def cells(quotes: Any, options: dict[str, Any]) -> Any:
        table = table_of(read_quotes(quotes, options).sample)
        return [list(table.columns), *frame_rows(table, blank="")]

    return on_quotes(cells)


_ON_QUOTES = {
    "FMR_CALIBRATE": (
        "Fits sigma, v2 and v3 to implied vols: two columns, label and value",
        _labels(calibrate_table),
    ),
    "FMR_CALIBRATE_BY_EXPIRY": ("The same fit for each expiry alone", _table(expiry_table)),
    "FMR_QUOTES": ("Each quote as it was read, and whether the fit used it", _table(quote_table)),
    "FMR_FORWARDS": (
        "Each expiry's forward, rate and yield, and their source",
        _table(forward_table),
    ),
    "FMR_HESTON_CALIBRATE": (
        "Fits Heston's v0, kappa, theta, xi and rho to implied vols: two columns, label and value",
        _labels(heston_calibrate_table),
    ),
}

FUNCTIONS = (
    *(Function(name, text, QUOTES, body) for name, (text, body) in _ON_QUOTES.items()),
    Function(
        "FMR_SMILE",
        "The model's implied vol at a strike and expiry",
        (_SPOT, VANILLA_STRIKE, *shared("expiry rate sigma v2 v3 div_yield")),
        for_each_cell(smile),
    ),
    Function(
        "FMR_HESTON_SMILE",
        "The implied vol of Heston's model at a strike and expiry",
        (_SPOT, VANILLA_STRIKE, *shared("expiry rate v0 kappa theta xi rho div_yield")),
        for_each_cell(heston_smile),
    ),
)
