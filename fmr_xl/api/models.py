"""The full models from Python, and the σ, V2 and V3 that each implies."""

from functools import partial
from typing import Any, Unpack

from numpy.typing import ArrayLike

from fmr_xl.api.broadcast import Call, broadcast
from fmr_xl.api.keywords import AtFlatRates, InHeston, spelt_out
from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.models.first_order import Groups
from fmr_xl.models.heston.parameters import heston_groups_of
from fmr_xl.models.ou import OUModel
from fmr_xl.valuation.calls import loose, price_of, risk_of
from fmr_xl.valuation.models.heston import FullHeston, FullOU, HestonLocalVol

solve_heston = partial(price_of, loose(FullHeston.read))
solve_heston_risk = partial(risk_of, loose(FullHeston.read), FullHeston.measures)
solve_local_vol = partial(price_of, loose(HestonLocalVol.read))


def heston_groups(*, kappa: ArrayLike, theta: ArrayLike, xi: ArrayLike, rho: ArrayLike) -> Groups:
    """The (sigma, v2, v3) of a Heston model, as FMR_HESTON_GROUPS. Every argument broadcasts.

    >>> heston_groups(kappa=8, theta=0.25, xi=1, rho=-0.5)
    Groups(sigma=0.5, v2=0.0, v3=-0.0078125)
    """
    call = Call(locals())
    return Groups(*map(call.result, heston_groups_of(call.inputs)))


@spelt_out
def heston_price(product: ArrayLike, **terms: Unpack[InHeston]) -> Any:
    """The price in Heston's model, as FMR_HESTON_PRICE. Every argument broadcasts.

    Args:
        product, spot, strike, lower, upper, expiry, rate, div_yield, rebate, upper_rebate,
            monitoring: The trade and its market, as in `price`.
        v0: The variance now: 0.04 for a vol of 20%.
        kappa: The rate a year at which the variance reverts to theta.
        theta: The long-run variance.
        xi: The vol of the variance.
        rho: The correlation of the variance with spot.

    Returns:
        A float for single values, a Series if any argument is one, and else an array.

    Raises:
        InputError: For bad input, and for a price that does not converge to 1e-4 of itself (1e-3
            where 2 kappa theta < xi²).

    >>> round(heston_price("DBKO_CALL", spot=100, strike=100, lower=75, upper=125, expiry=0.5,
    ...       rate=0.03, div_yield=0.01, v0=0.04, kappa=10, theta=0.04, xi=0.3**0.5, rho=-0.7), 3)
    4.381
    """
    return broadcast(solve_heston, {"product": product, **terms})


@spelt_out
def heston_risk(measure: ArrayLike, product: ArrayLike, **terms: Unpack[InHeston]) -> Any:
    """The price or a Greek in Heston's model, as FMR_HESTON_RISK. Every argument broadcasts.

    Args:
        measure: One of price, delta, gamma, vega, theta, rho and div_rho. Each Greek is per unit:
            theta is per year of time passing, and vega per 1.00 added to both √v0 and √theta.
            A column of measures gives a row of results for each, and shares the work between them.
        product: This and the other arguments are those of `heston_price`. The arguments `theta`
            and `rho` are the model's parameters, and not the Greeks of those names.

    Raises:
        InputError: For bad input, and for a measure that does not converge. A Greek's tolerance
            is 0.5%.

    >>> heston_risk(["delta", "gamma"], "UO_CALL", spot=100, strike=100, upper=135, expiry=1,
    ...     rate=0.05, v0=0.04, kappa=2.5, theta=0.04, xi=0.66, rho=-0.8).round(2).tolist()
    [0.52, -0.04]
    """
    return broadcast(solve_heston_risk, {"measure": measure, "product": product, **terms})


@spelt_out
def ou_price(product: ArrayLike, *, model: OUModel, **terms: Unpack[AtFlatRates]) -> Any:
    """The price in the paper's own model, to 1e-4 of itself.

    `model` is an OUModel, which every row shares. The other arguments are those of `price`, and
    broadcast. Rows that differ only in spot share one solve.

    >>> flat = OUModel(0.2, y_bar=0, upsilon=1, rho=-0.5, epsilon=0.01)
    >>> round(ou_price("CALL", model=flat, spot=100, strike=100, expiry=1, rate=0.05), 3)
    10.451
    """
    if not isinstance(model, OUModel):
        raise WrongKind(f"model is {show(model)}: give an OUModel")
    calculate = partial(price_of, loose(lambda _: FullOU(model)))
    return broadcast(calculate, {"product": product, **terms})


@spelt_out
def local_vol_price(product: ArrayLike, **terms: Unpack[InHeston]) -> Any:
    """The price in the local-vol model that has a Heston model's vanillas, as FMR_LOCAL_VOL_PRICE.

    The arguments and the result are those of `heston_price`. Each spot has its own local-vol
    surface: the one that gives Heston's vanillas at that spot.

    Raises:
        InputError: For bad input, or for a price that does not converge to 0.1% of itself (or to
            a millionth of the notional, if that is more).

    >>> round(local_vol_price("DBKO_CASH", spot=1, lower=0.91, upper=1.1, expiry=0.5, rate=0.00111,
    ...       div_yield=0.05119, v0=0.0136, kappa=3.747, theta=0.0102, xi=0.4811, rho=-0.2909), 4)
    0.6215
    """
    return broadcast(solve_local_vol, {"product": product, **terms})
