"""What can be asked about a position, and in which units it is given."""

from collections.abc import Callable
from typing import NamedTuple

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.valuation.book import hits
from fmr_xl.valuation.book.market import FIRST_ORDER, MODELS
from fmr_xl.valuation.book.tables import label_of

_POINT, _BASIS_POINT = 0.01, 0.0001


class Amount(NamedTuple):
    """A figure of a whole position: its quantity, times a measure of FMR_RISK, times a unit."""

    measure: str
    unit: Callable[[float], float]  # of spot


AMOUNTS = {
    "value": Amount("price", lambda spot: 1.0),
    "delta": Amount("delta", lambda spot: 1.0),
    "cash_delta": Amount("delta", lambda spot: spot),
    # The change in delta over a 1% move, in cash.
    "cash_gamma": Amount("gamma", lambda spot: spot**2 * _POINT),
    "vega": Amount("vega", lambda spot: _POINT),
    "theta": Amount("theta", lambda spot: 1 / DAYS_A_YEAR),
    "rho": Amount("rho", lambda spot: _BASIS_POINT),
    "div_rho": Amount("div_rho", lambda spot: _BASIS_POINT),
    "vanna": Amount("vanna", lambda spot: spot * _POINT),
    "volga": Amount("volga", lambda spot: _POINT**2),
}
# Each of these rests on the price of one unit.
_OF_PRICE = ("price", "gap", "share", "strike_share", "pips", *hits.MEASURES, "status", "verdict")
_OF_TERMS = ("product", "years", "days", "rate", "div_yield", "distance", "deviations", "ignored")
WORDS = ("status", "verdict", "product", "ignored")  # the measures that are text


class Measure(NamedTuple):
    name: str
    model: str = ""  # none for what follows from the terms alone

    def needs(self, reference: str) -> list[tuple[str, str]]:
        """Each model, with a measure of FMR_RISK, from which this is made."""
        if not self.model:
            return []
        own = (self.model, AMOUNTS[self.name].measure if self.name in AMOUNTS else "price")
        return [own, (reference, "price")] if self.name in ("gap", "status", "verdict") else [own]


def read_measure(cell: object, leading_model: str) -> Measure:
    """A measure, alone or after the name of a model.

    >>> read_measure("First order: cash delta", "heston")
    Measure(name='cash_delta', model='first_order')
    """
    label = label_of(cell)
    if label in _OF_TERMS:
        return Measure(label)
    named = next((model for model in MODELS if label.startswith(f"{model}_")), "")
    name, model = label.removeprefix(f"{named}_"), named or leading_model
    if name not in (*AMOUNTS, *_OF_PRICE):
        raise WrongKind(
            f"measure is {show(cell)}: give {', '.join((*_OF_PRICE, *AMOUNTS))}, alone or after a "
            f"model; or {', '.join(_OF_TERMS)}"
        )
    if name in AMOUNTS and AMOUNTS[name].measure not in MODELS[model].measures:
        raise WrongKind(f"the model {model} has no {name}: ask for {FIRST_ORDER} {name}")
    return Measure(name, model)
