"""The worksheet functions that price trades."""

from functools import partial
from typing import Any

from fmr_xl.api.pricing import first_order_price, first_order_risk
from fmr_xl.sheet.arguments import shared, trade_in
from fmr_xl.sheet.cells import as_rows, for_each_cell, read_cells, write_cells
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.trades.products import PRODUCTS, Product
from fmr_xl.valuation.doubts import bad_input
from fmr_xl.valuation.payoff_table import payoff_price_of
from fmr_xl.valuation.verdicts.first_order import verdict_of

_TRADE = trade_in("sigma v2 v3")
_MODEL = "expiry rate sigma v2 v3 div_yield"
_MEASURE = Argument(
    "measure",
    "price, black_scholes, v2_term, v3_term, delta, gamma, vega, theta, rho, div_rho, vanna, "
    "volga, d_v2 or d_v3",
    "delta",
)
_PAYOFF_TABLE = Argument(
    "payoff_table",
    "Rows of level and payoff, joined by straight lines that run on past the ends; "
    "a level given twice is a jump",
    [[80.0, 0.0], [90.0, 0.0], [100.0, 10.0], [110.0, 0.0], [120.0, 0.0]],
    whole_range=True,
)
_IN_WORDS = {
    "": "a European",
    "UO": "an up-and-out",
    "UI": "an up-and-in",
    "DO": "a down-and-out",
    "DI": "a down-and-in",
    "DBKO": "a double knock-out",
    "DBKI": "a double knock-in",
}


def _named_price(product: Product) -> Function:
    kind = product.barriers
    levels, watched = shared("lower" * kind.lower + " upper" * kind.upper), "rebate monitoring"
    if len(levels) == 1:
        levels = (Argument("barrier", "The barrier", levels[0].example),)
    elif not kind.knock_in:
        watched = "rebate upper_rebate monitoring"
    body, named = for_each_cell(first_order_price), {"product": product.name}
    return Function(
        f"FMR_{product.name}",
        f"The first-order price of {_IN_WORDS[kind.prefix]} {product.payoff.name.lower()}.",
        (*shared("spot strike"), *levels, *shared(f"{_MODEL} {watched}" if levels else _MODEL)),
        lambda given: body(given | named),
    )


def _check(given: dict[str, Any]) -> Any:
    inputs = read_cells(given)
    return write_cells(inputs, verdict_of(inputs), bad_input)


def _payoff_price(given: dict[str, Any]) -> Any:
    table = as_rows("payoff_table", given.pop("payoff_table"))
    return for_each_cell(partial(payoff_price_of, table))(given)


FUNCTIONS = (
    *(_named_price(product) for product in PRODUCTS if product.payoff.name in ("CALL", "PUT")),
    Function(
        "FMR_PRICE",
        "The first-order price of any product. An unused strike or barrier is ignored.",
        _TRADE,
        for_each_cell(first_order_price),
    ),
    Function(
        "FMR_RISK",
        "An exact Greek, or a part of the price. A row of measures against columns of trades "
        "gives a table.",
        (_MEASURE, *_TRADE),
        for_each_cell(first_order_risk),
    ),
    Function(
        "FMR_CHECK",
        "OK, or a sentence on why the price is doubtful or the input wrong.",
        _TRADE,
        _check,
    ),
    Function(
        "FMR_PAYOFF_PRICE",
        "The first-order knock-out price of any piecewise-linear payoff. An empty barrier is "
        "absent.",
        (_PAYOFF_TABLE, *shared(f"spot lower upper {_MODEL} rebate upper_rebate monitoring")),
        _payoff_price,
    ),
)
