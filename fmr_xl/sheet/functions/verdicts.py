"""The worksheet functions that judge a price against the quotes."""

import math
from typing import Any

from fmr_xl.errors import InputError
from fmr_xl.sheet.cells import as_rows, read_cells, write_cells
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.sheet.functions.models import HESTON_TRADE
from fmr_xl.valuation.calls import loose
from fmr_xl.valuation.doubts import bad_input, verdicts
from fmr_xl.valuation.models.heston import FullHeston
from fmr_xl.valuation.settlement import value
from fmr_xl.valuation.verdicts.fitted_quotes import read_fitted_quotes
from fmr_xl.valuation.verdicts.market import NO_FIT, market_verdicts

_FITTED_QUOTES = Argument(
    "fitted_quotes",
    "Rows of expiry in years, strike over the fit's spot, quoted vol and Heston's vol, such as "
    "the workbook's FMR_HestonQuotes",
    [[0.5, 0.8, 0.229, 0.2279], [0.5, 1.0, 0.198, 0.1978], [0.5, 1.25, 0.169, 0.1686]],
    whole_range=True,
)
_PRICE = Argument(
    "price", "The price to judge, such as FMR_PRICE's, for one unit of the trade", 4.3
)


def _check(given: dict[str, Any]) -> Any:
    """The verdict on `price` if that is an argument, and else on Heston's own price."""
    try:
        quotes = read_fitted_quotes(as_rows("fitted_quotes", given.pop("fitted_quotes")))
    except InputError as fault:
        return bad_input(fault)
    inputs = read_cells(given)
    price = inputs.number("price") if "price" in given else math.nan
    if quotes is None:
        return write_cells(inputs, verdicts(inputs, [NO_FIT]), bad_input)
    case = loose(FullHeston.read)(inputs)
    # A trade that the solver refuses is no bad input: its price is NaN.
    (prices,) = value(case.model, ("price",), inputs, case.trades, case.market)
    found = market_verdicts(quotes, inputs, case, prices, price)
    return write_cells(inputs, found.other if "price" in given else found.fitted, bad_input)


FUNCTIONS = (
    Function(
        "FMR_HESTON_CHECK",
        "OK, or a sentence on why to doubt the fitted Heston price: the trade lies beyond the "
        "quotes, or the model misses those around it.",
        (_FITTED_QUOTES, *HESTON_TRADE),
        _check,
    ),
    Function(
        "FMR_MARKET_CHECK",
        "OK if a price is within 5% of the fitted Heston price and the quotes bear that out; else "
        "a sentence on why not.",
        (_PRICE, _FITTED_QUOTES, *HESTON_TRADE),
        _check,
    ),
)
