"""First-order prices and Greeks, from loose arguments."""

from functools import partial
from typing import Any, Unpack

from numpy.typing import ArrayLike

from fmr_xl.api.broadcast import broadcast
from fmr_xl.api.keywords import AtFirstOrder, spelt_out
from fmr_xl.valuation.calls import loose, price_of, risk_of
from fmr_xl.valuation.models.first_order import FirstOrder
from fmr_xl.valuation.verdicts.first_order import verdict_of

first_order_price = partial(price_of, loose(FirstOrder.read))
first_order_risk = partial(risk_of, loose(FirstOrder.read), FirstOrder.measures)
_NO_CORRECTIONS = {"v2": 0.0, "v3": 0.0}


@spelt_out
def price(product: ArrayLike, **terms: Unpack[AtFirstOrder]) -> Any:
    """The first-order price, as FMR_PRICE. Every argument broadcasts.

    For a price to trade on, use `fit`: first order can be far from the quotes.

    Args:
        product: A payoff, alone or after a barrier's prefix, such as "CALL" or "DBKO_CASH"; or a
            traders' name, such as "double no touch".
        spot: The price of the underlying now.
        strike, lower, upper: The strike and the barriers. One that the product lacks is ignored.
        expiry: Years, or a tenor such as "3M". `years` takes a date.
        rate, div_yield: Decimals, compounded continuously. For FX the yield is the foreign rate.
        sigma, v2, v3: The model, from `calibrate`: (sigma_star, 0, v3) or (sigma, v2, v3). V2
            and V3 are 0 if they are left out.
        rebate: Paid at hit by a knock-out, or at expiry by a knock-in that was never hit.
        upper_rebate: A double knock-out's rebate at its upper barrier, where it differs.
        monitoring: "continuous" (the default), "daily", "weekly", "monthly", a number of
            observations a year, or "expiry".

    Returns:
        A float for single values, a Series if any argument is one, and else an array.

    >>> round(price("DBKO_CALL", spot=100, strike=70, lower=90, upper=110,
    ...             expiry=0.25, rate=0.05, sigma=0.2), 10)
    10.8874980624
    """
    return broadcast(first_order_price, {"product": product, **_NO_CORRECTIONS, **terms})


@spelt_out
def risk(measure: ArrayLike, product: ArrayLike, **terms: Unpack[AtFirstOrder]) -> Any:
    """A Greek or a part of the price, as FMR_RISK. Every argument broadcasts, `measure` too.

    `measure` is one of price, black_scholes, v2_term, v3_term, delta, gamma, vega, theta, rho,
    div_rho, vanna, volga, d_v2 and d_v3. The other arguments are those of `price`.
    A column of measures gives a row of results for each, and shares the work between them.

    >>> risk([["price"], ["delta"]], "CALL", spot=[90, 110], strike=100,
    ...      expiry=0, rate=0.05, sigma=0.2).tolist()
    [[0.0, 10.0], [0.0, 1.0]]
    """
    given = {"measure": measure, "product": product, **_NO_CORRECTIONS, **terms}
    return broadcast(first_order_risk, given)


@spelt_out
def check(product: ArrayLike, **terms: Unpack[AtFirstOrder]) -> Any:
    """The text OK, or a sentence on why to doubt the first-order price, as FMR_CHECK.

    The arguments are those of `price`. Bad input raises InputError, as it does there. The verdict
    judges the approximation alone: it cannot see the market's quotes.

    >>> check("UO_CALL", spot=130, strike=100, upper=125, expiry=1, rate=0.05, sigma=0.2)
    'A barrier is already hit, so this is knocked out and worth only its rebate.'
    """
    return broadcast(verdict_of, {"product": product, **_NO_CORRECTIONS, **terms})
