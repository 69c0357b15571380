"""The worksheet functions that price trades."""

from typing import Any

from fmr_xl.api.pricing import first_order_price, first_order_risk
from fmr_xl.inputs import Floats, Inputs
from fmr_xl.sheet.arguments import (
    DIV_YIELD,
    EXAMPLE_MODEL,
    LOWER,
    MODEL,
    MONITORING,
    REBATE,
    SPOT,
    STRIKE,
    TRADE,
    UPPER,
    UPPER_REBATE,
)
from fmr_xl.sheet.cells import as_rows, for_each_cell, read_cells, write_cells
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.trades.products import PRODUCTS, Product
from fmr_xl.valuation.doubts import bad_input
from fmr_xl.valuation.payoff_table import payoff_price_of
from fmr_xl.valuation.verdicts.first_order import verdict_of

_BARRIER = Argument("barrier", "The barrier")
_MEASURE = Argument(
    "measure",
    "price, black_scholes, v2_term, v3_term, delta, gamma, vega, theta, rho, div_rho, vanna, "
    "volga, d_v2 or d_v3",
)
_PAYOFF_TABLE = Argument(
    "payoff_table",
    "Rows of level and payoff, joined by straight lines that run on past the ends; "
    "a level given twice is a jump",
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
_MARKET = {"spot": 100.0, "lower": 80.0, "upper": 125.0, **EXAMPLE_MODEL}
_EXAMPLE_TRADE = {"product": "DBKO_CALL", "strike": 100.0, **_MARKET}


def _named_price(product: Product) -> Function:
    kind = product.barriers
    levels: tuple[Argument, ...] = ()
    rebates: tuple[Argument, ...] = ()
    if kind.lower and kind.upper:
        levels, rebates = (LOWER, UPPER), (REBATE,) if kind.knock_in else (REBATE, UPPER_REBATE)
    elif kind.lower or kind.upper:
        levels, rebates = (_BARRIER,), (REBATE,)
    arguments = (SPOT, STRIKE, *levels, *MODEL, DIV_YIELD, *rebates)
    arguments += (MONITORING,) if levels else ()
    example = _EXAMPLE_TRADE | {"barrier": _MARKET["lower" if kind.lower else "upper"]}
    body, named = for_each_cell(first_order_price), {"product": product.name}
    return Function(
        f"FMR_{product.name}",
        f"The first-order price of {_IN_WORDS[kind.prefix]} {product.payoff.name.lower()}.",
        arguments,
        lambda given: body(given | named),
        {a.name: example[a.name] for a in arguments if not a.optional},
    )


def _check(given: dict[str, Any]) -> Any:
    inputs = read_cells(given)
    return write_cells(inputs, verdict_of(inputs), bad_input)


def _payoff_price(given: dict[str, Any]) -> Any:
    table = as_rows("payoff_table", given.pop("payoff_table"))

    def calculate(inputs: Inputs) -> Floats:
        return payoff_price_of(table, inputs)

    return for_each_cell(calculate)(given)


FUNCTIONS = (
    *(_named_price(product) for product in PRODUCTS if product.payoff.name in ("CALL", "PUT")),
    Function(
        "FMR_PRICE",
        "The first-order price of any product. An unused strike or barrier is ignored.",
        TRADE,
        for_each_cell(first_order_price),
        _EXAMPLE_TRADE,
    ),
    Function(
        "FMR_RISK",
        "An exact Greek, or a part of the price. A row of measures against columns of trades "
        "gives a table.",
        (_MEASURE, *TRADE),
        for_each_cell(first_order_risk),
        {"measure": "delta", **_EXAMPLE_TRADE},
    ),
    Function(
        "FMR_CHECK",
        "OK, or a sentence on why the price is doubtful or the input wrong.",
        TRADE,
        _check,
        _EXAMPLE_TRADE,
    ),
    Function(
        "FMR_PAYOFF_PRICE",
        "The first-order knock-out price of any piecewise-linear payoff. An empty barrier is "
        "absent.",
        (_PAYOFF_TABLE, SPOT, LOWER, UPPER, *MODEL, DIV_YIELD, REBATE, UPPER_REBATE, MONITORING),
        _payoff_price,
        _MARKET,
    ),
)
