"""The Black-Scholes vol of a call or a put, from its price."""

import numpy as np

from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import Floats, Inputs, show
from fmr_xl.market.expiry import TIME_LEFT
from fmr_xl.market.markets import read_rates
from fmr_xl.models.black import invert
from fmr_xl.trades.products import PRODUCTS, product_number

_SIDES = {"CALL": 1, "PUT": -1}


def implied_vol(inputs: Inputs) -> Floats:
    """The implied vol for each row."""
    price = inputs.number("price")
    side = inputs.choice("product", _side)
    spot, strike = inputs.number("spot"), inputs.number("strike")
    expiry = inputs.number("expiry", limit=TIME_LEFT)
    rate, div_yield = read_rates(inputs)
    vol, floor, ceiling = invert(price, side, spot, strike, expiry, rate, div_yield)
    inputs.refuse(np.isnan(vol), _no_vol, price, floor, ceiling)
    return inputs.finite(vol)


def _side(product: object) -> int:
    try:
        return _SIDES[PRODUCTS[product_number(product)].name]
    except (InputError, KeyError):
        raise WrongKind(f"product is {show(product)}: give CALL or PUT") from None


def _no_vol(price: float, floor: float, ceiling: float) -> OutOfRange:
    is_low = price < floor / 2 + ceiling / 2
    relation, bound = ("above", floor) if is_low else ("below", ceiling)
    return OutOfRange(
        f"price is {show(price)}: it must be {relation} the no-arbitrage bound {show(bound)}, "
        "or no vol gives it"
    )
