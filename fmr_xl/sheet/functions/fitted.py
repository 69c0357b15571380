"""The worksheet functions that make a fitted market as one table, and price from it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.api.fitted import FittedMarket, fit_from
from fmr_xl.inputs import Floats, Inputs
from fmr_xl.sheet.arguments import VANILLA_STRIKE, optional, shared
from fmr_xl.sheet.cells import as_rows, for_each_cell
from fmr_xl.sheet.declaration import Argument, Body, Function
from fmr_xl.sheet.functions.calibration import QUOTES, on_quotes
from fmr_xl.valuation.book import doors
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.models.lsv import Lsv

FIT = Argument("fit", "FMR_FIT's table", whole_range=True)
_MEASURE = Argument(
    "measure", f"{', '.join(Lsv.measures)}; vega moves every quote together", "delta"
)
_EXPIRY = Argument("expiry", "A date, or years or a tenor from the day of the quotes", 0.5)
_TRADE = (
    *(*shared("product strike lower upper"), _EXPIRY, *shared("rebate upper_rebate monitoring")),
    *optional(
        window_start="When the barriers come on: a date, years or a tenor; now if empty",
        window_end="When the barriers go off; at expiry if empty",
        mixing="From 0, for local vol, to 1, for full stochastic vol; 1 if empty",
        spot="The price of the underlying now; the fit's if empty",
    ),
)


def _fit(table: Any, options: dict[str, Any]) -> Any:
    return fit_from(calibrate_table(table, options, widen=True)).table()


def _in_fit(calculate: Callable[[BookMarket, Inputs], Floats]) -> Body:
    """The body of a function of a fit, whose other arguments broadcast."""

    def body(given: dict[str, Any]) -> Any:
        market = FittedMarket.from_table(as_rows("fit", given.pop("fit")))._market({})
        return for_each_cell(partial(calculate, market))(given)

    return body


FUNCTIONS = (
    Function(
        "FMR_FIT",
        "Fits every model to implied vols, and gives the whole fitted market as one table, for "
        "the argument fit of other functions. It may be pasted as values.",
        QUOTES,
        on_quotes(_fit),
        is_shown_live=False,
    ),
    Function(
        "FMR_LSV_PRICE",
        "The price that agrees with every quote, in local-stochastic vol, on the fit's curves and "
        "dividends.",
        (FIT, *_TRADE),
        _in_fit(doors.price),
        is_shown_live=False,
    ),
    Function(
        "FMR_LSV_RISK",
        "The price or a Greek in local-stochastic vol. A row of measures against columns of trades "
        "gives a table.",
        (_MEASURE, FIT, *_TRADE),
        _in_fit(doors.risk),
        is_shown_live=False,
    ),
    Function(
        "FMR_LSV_SMILE",
        "The implied vol of local-stochastic vol at a strike and expiry",
        (FIT, VANILLA_STRIKE, _EXPIRY),
        _in_fit(doors.smile_of),
        is_shown_live=False,
    ),
)
