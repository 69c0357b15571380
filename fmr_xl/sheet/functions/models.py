"""The worksheet functions that show the spectrum and the full model."""

from typing import Any

import numpy as np

from fmr_xl.api.models import solve_heston, solve_heston_risk, solve_local_vol
from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import one_number, show
from fmr_xl.inputs.limits import Limit
from fmr_xl.models.heston.parameters import heston_groups_of
from fmr_xl.sheet.arguments import (
    DIV_YIELD,
    EXPIRY,
    LOWER,
    MONITORING,
    PRODUCT,
    RATE,
    REBATE,
    SIGMA,
    SPOT,
    STRIKE,
    UPPER,
    UPPER_REBATE,
    V2,
    V3,
)
from fmr_xl.sheet.cells import as_cells, for_each_cell, read_cells, write_cells
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.spectral import Spectrum

_COUNT = Limit(1, 100_000, "give at least 1", "give at most 100,000")
_V0 = Argument("v0", "The variance now: 0.04 for a vol of 20%")
_HESTON = (
    Argument("kappa", "The rate a year at which the variance reverts to theta"),
    Argument("theta", "The long-run variance: 0.04 for a vol of 20%"),
    Argument("xi", "The vol of the variance, as a decimal"),
    Argument("rho", "The correlation of the variance with spot, from -1 to 1"),
)
_EXAMPLE_HESTON = {"kappa": 10.0, "theta": 0.04, "xi": 0.5, "rho": -0.7}
_MEASURE = Argument(
    "measure",
    "price, delta, gamma, vega, theta, rho or div_rho; vega moves the roots of v0 and theta "
    "together",
)

HESTON_TRADE = (
    *(PRODUCT, SPOT, STRIKE, LOWER, UPPER, EXPIRY, RATE),
    *(_V0, *_HESTON),
    *(DIV_YIELD, REBATE, UPPER_REBATE, MONITORING),
)
HESTON_EXAMPLE = {
    **{"product": "DBKO_CALL", "spot": 100.0, "strike": 100.0, "lower": 80.0, "upper": 125.0},
    **{"expiry": 0.5, "rate": 0.03, "v0": 0.04, **_EXAMPLE_HESTON},
}


def _eigenvalues(given: dict[str, Any]) -> Any:
    numbers = {
        name: one_number(
            name,
            as_cells(name, cell),
            default=0.0 if name == "div_yield" else None,
            limit=_COUNT if name == "count" else None,
        )
        for name, cell in given.items()
    }
    count = numbers.pop("count")
    if count % 1:
        raise OutOfRange(f"count is {show(count)}: give a whole number")
    modes = np.arange(1.0, count + 1)
    with np.errstate(all="ignore"):
        rows = np.column_stack([modes, *Spectrum(**numbers).eigenvalue(modes)]) + 0.0
    if not np.isfinite(rows).all():
        raise OutOfRange("the eigenvalues are too large to compute: check sigma and the barriers")
    return rows.tolist()


def _groups(given: dict[str, Any]) -> Any:
    """A row for each model. Models that run along a row give a column each instead."""
    inputs = read_cells(given)
    if inputs.shape and min(inputs.shape) > 1:
        raise WrongKind("the ranges make a table of models: give one column, or one row, of each")
    groups = heston_groups_of(inputs)
    if not inputs.shape:
        return str(inputs.faults[0]) if inputs.faults else [[float(group) for group in groups]]
    parts = [np.array(write_cells(inputs, group), dtype=object) for group in groups]
    return np.concatenate(parts, axis=1 if inputs.shape[1] == 1 else 0).tolist()


FUNCTIONS = (
    Function(
        "FMR_EIGENVALUES",
        "The spectrum between two barriers: rows of n, the eigenvalue and its first correction, "
        "undiscounted.",
        (LOWER, UPPER, RATE, SIGMA, V2, V3, Argument("count", "How many rows"), DIV_YIELD),
        _eigenvalues,
        {"lower": 80.0, "upper": 125.0, "rate": 0.03, "sigma": 0.2, "v2": 0.0, "v3": -0.0002}
        | {"count": 3.0},
    ),
    Function(
        "FMR_HESTON_GROUPS",
        "The first-order parameters of a Heston model: one row of sigma, v2 and v3.",
        _HESTON,
        _groups,
        _EXAMPLE_HESTON,
    ),
    Function(
        "FMR_HESTON_PRICE",
        "The price of any product in Heston's model, with no expansion. Trades in one call share "
        "most of the work.",
        HESTON_TRADE,
        for_each_cell(solve_heston),
        HESTON_EXAMPLE,
    ),
    Function(
        "FMR_HESTON_RISK",
        "The price or a Greek in Heston's model. A row of measures against columns of trades "
        "gives a table.",
        (_MEASURE, *HESTON_TRADE),
        for_each_cell(solve_heston_risk),
        {"measure": "delta", **HESTON_EXAMPLE},
    ),
    Function(
        "FMR_LOCAL_VOL_PRICE",
        "The price of any product in the local-vol model that has the same vanillas as Heston's. "
        "The gap between the two is model risk.",
        HESTON_TRADE,
        for_each_cell(solve_local_vol),
        HESTON_EXAMPLE,
    ),
)
