"""The keywords that several public functions share, each written once.

Editors and type checkers read them from `**terms: Unpack[...]`. `spelt_out` shows them to `help`.
"""

import datetime as dt
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, Required, TypedDict, TypeVar, get_args, get_type_hints

from numpy.typing import ArrayLike

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Trade(TypedDict, total=False):
    strike: ArrayLike | None
    lower: ArrayLike | None
    upper: ArrayLike | None
    expiry: Required[Any]
    rebate: ArrayLike | None
    upper_rebate: ArrayLike | None
    monitoring: ArrayLike | None


class AtFlatRates(Trade, total=False):
    spot: Required[ArrayLike]
    rate: Required[ArrayLike]
    div_yield: ArrayLike | None


class AtFirstOrder(AtFlatRates, total=False):
    sigma: Required[ArrayLike]
    v2: ArrayLike
    v3: ArrayLike


class InHeston(AtFlatRates):
    v0: ArrayLike
    kappa: ArrayLike
    theta: ArrayLike
    xi: ArrayLike
    rho: ArrayLike


class Moved(TypedDict, total=False):
    """What may differ from the fit."""

    model: str | None
    mixing: Any
    valuation_date: Any


class MovedSpot(Moved, total=False):
    spot: Any


class InFittedMarket(Trade, MovedSpot, total=False):
    window_start: Any
    window_end: Any


class Reading(TypedDict, total=False):
    """How to read a table of quotes."""

    spot: float | None
    rate: Any
    div_yield: Any
    hist_sigma: float | None
    valuation_date: dt.date | str | float | None
    min_expiry: float | str | None
    max_expiry: float | str | None
    min_moneyness: float | None
    max_moneyness: float | None
    expiry_unit: str | None
    sheet: str | None
    pair: str | None
    convention: str | None
    columns: str | None
    dividends: Any


def spelt_out(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Name each of a function's `**keywords` in its signature, and hold calls to those."""
    signature = inspect.signature(function)
    *own, keywords = signature.parameters.values()
    (kind,) = get_args(keywords.annotation)
    required = kind.__required_keys__
    shared = [
        inspect.Parameter(name, keywords.KEYWORD_ONLY, annotation=hint)
        for name, hint in get_type_hints(kind).items()
    ]
    shared = [p if p.name in required else p.replace(default=None) for p in shared]
    signature = signature.replace(parameters=[*own, *shared])
    known = signature.parameters.keys()

    @wraps(function)
    def checked(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        if not required <= named.keys() <= known:
            signature.bind(*arguments, **named)  # raises Python's own TypeError
        return function(*arguments, **named)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked
