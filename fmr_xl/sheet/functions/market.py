"""The worksheet functions that turn market data into arguments for the others."""

from functools import partial
from typing import Any

from fmr_xl.api.market import hist_vol
from fmr_xl.calibration.implied import implied_vol
from fmr_xl.market.curves import rate_on, read_curve
from fmr_xl.market.delta import delta_strike
from fmr_xl.market.expiry import years_of
from fmr_xl.sheet.arguments import VANILLA_STRIKE, optional, shared
from fmr_xl.sheet.cells import as_cells, as_range, for_each_cell
from fmr_xl.sheet.declaration import Argument, Function

_CURVE = Argument(
    "curve",
    "Rows of an expiry (years, a tenor or a date) and a zero rate; or one number",
    [[0.25, 0.02], [2.0, 0.03]],
    whole_range=True,
)
_CLOSES = Argument(
    "closes",
    "Closing prices, alone or beside their dates",
    [[100.0], [101.2], [100.1], [101.5], [100.4]],
    whole_range=True,
)
_FROM = "The day to count from; needed only if"
_CONVENTION = "spot or forward, unadjusted or adjusted, straddle or atmf; the first of each"
_JUMPS = "skip or keep, for a move that looks like a split; if empty, one is refused"


def _curve(given: dict[str, Any]) -> Any:
    date = as_cells("valuation_date", given["valuation_date"])
    curve = read_curve("curve", given["curve"], date)
    return for_each_cell(partial(rate_on, curve))({"expiry": given["expiry"]})


def _hist_vol(given: dict[str, Any]) -> float:
    closes = as_range(given.pop("closes"))
    return hist_vol(closes, **{name: as_cells(name, cell) for name, cell in given.items()})


FUNCTIONS = (
    Function(
        "FMR_CURVE",
        "The zero rate at an expiry: linear in rate x time, and flat beyond the curve's ends",
        (
            _CURVE,
            *shared("expiry"),
            *optional(valuation_date=f"{_FROM} the curve's expiries are dates"),
        ),
        _curve,
    ),
    Function(
        "FMR_YEARS",
        "The years from one date to another, Actual/365. A tenor or years pass through",
        (
            Argument("valuation_date", f"{_FROM} expiry is a date", "2026-01-05"),
            Argument("expiry", "A date, a tenor such as 3M, or years", "2026-03-19"),
        ),
        for_each_cell(years_of),
    ),
    Function(
        "FMR_HIST_VOL",
        "The historical vol: the sample deviation of log returns, annualised",
        (
            _CLOSES,
            *optional(periods_per_year="How many closes a year has; 252 if empty", jumps=_JUMPS),
        ),
        _hist_vol,
    ),
    Function(
        "FMR_IMPLIED_VOL",
        "The Black-Scholes vol that gives a call or put its price",
        (
            Argument("price", "The option's price", 9.25),
            Argument("product", "CALL or PUT", "CALL"),
            *(*shared("spot"), VANILLA_STRIKE, *shared("expiry rate div_yield")),
        ),
        for_each_cell(implied_vol),
    ),
    Function(
        "FMR_DELTA_STRIKE",
        "The strike of the option that has a given delta",
        (
            Argument("delta", "0.25 or 25C for a call, -0.25 or 25P for a put, or ATM", 0.25),
            *shared("spot"),
            Argument("vol", "The option's own implied vol, as a decimal", 0.2),
            *shared("expiry rate"),
            Argument("div_yield", "The foreign rate or dividend yield, as a decimal", 0.02),
            *optional(convention=f"{_CONVENTION} if empty"),
        ),
        for_each_cell(delta_strike),
    ),
)
