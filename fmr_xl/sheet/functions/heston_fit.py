"""The worksheet functions that go from quotes to Heston's parameters, and back."""

from typing import Any

from fmr_xl.api.heston_fit import heston_calibrate_table
from fmr_xl.calibration.heston.smile import heston_smile
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.sheet.arguments import DIV_YIELD, EXPIRY, RATE, SPOT
from fmr_xl.sheet.cells import for_each_cell
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.sheet.functions.calibration import QUOTES, on_quotes
from fmr_xl.sheet.functions.models import HESTON_EXAMPLE, HESTON_TRADE

_MODEL = tuple(argument for argument in HESTON_TRADE if argument.name in Heston._fields)
_SMILE = (SPOT, Argument("strike", "The strike"), EXPIRY, RATE, *_MODEL)
# Five parameters need a smile that curves, at several expiries.
EXAMPLE_QUOTES = [
    ["Strike", "3M", "6M", "1Y"],
    [90.0, 0.242, 0.231, 0.224],
    [100.0, 0.191, 0.192, 0.198],
    [110.0, 0.15, 0.158, 0.174],
]


def _labels(table: Any, options: dict[str, Any]) -> list[list[float | str]]:
    result = heston_calibrate_table(table, options)
    return [[label, result[label]] for label in result]


FUNCTIONS = (
    Function(
        "FMR_HESTON_CALIBRATE",
        "Fits Heston's v0, kappa, theta, xi and rho to implied vols: two columns, label and value",
        QUOTES,
        on_quotes(_labels),
        {"quotes": EXAMPLE_QUOTES, "spot": 100.0, "rate": 0.03},
    ),
    Function(
        "FMR_HESTON_SMILE",
        "The implied vol of Heston's model at a strike and expiry",
        (*_SMILE, DIV_YIELD),
        for_each_cell(heston_smile),
        {argument.name: HESTON_EXAMPLE[argument.name] for argument in _SMILE},
    ),
)
