"""The worksheet functions that show the spectrum and the full model."""

from typing import Any

import numpy as np

from fmr_xl.api.models import solve_heston, solve_heston_risk, solve_local_vol
from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import one_number, show
from fmr_xl.inputs.limits import Limit
from fmr_xl.models.heston.parameters import heston_groups_of
from fmr_xl.sheet.arguments import shared, trade_in
from fmr_xl.sheet.cells import as_cells, for_each_cell, read_cells, write_cells
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.spectral import Spectrum

_ROWS = Argument("count", "How many rows", 3.0)
_COUNT = Limit(1, 100_000, "give at least 1", "give at most 100,000")
_MEASURE = Argument(
    "measure",
    "price, delta, gamma, vega, theta, rho or div_rho; vega moves the roots of v0 and theta "
    "together",
    "delta",
)
HESTON_TRADE = trade_in("v0 kappa theta xi rho")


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
        (*shared("lower upper rate sigma v2 v3"), _ROWS, *shared("div_yield")),
        _eigenvalues,
    ),
    Function(
        "FMR_HESTON_GROUPS",
        "The first-order parameters of a Heston model: one row of sigma, v2 and v3.",
        shared("kappa theta xi rho"),
        _groups,
    ),
    Function(
        "FMR_HESTON_PRICE",
        "The price of any product in Heston's model, with no expansion. Trades in one call share "
        "most of the work.",
        HESTON_TRADE,
        for_each_cell(solve_heston),
    ),
    Function(
        "FMR_HESTON_RISK",
        "The price or a Greek in Heston's model. A row of measures against columns of trades "
        "gives a table.",
        (_MEASURE, *HESTON_TRADE),
        for_each_cell(solve_heston_risk),
    ),
    Function(
        "FMR_LOCAL_VOL_PRICE",
        "The price of any product in the local-vol model that has the same vanillas as Heston's. "
        "The gap between the two is model risk.",
        HESTON_TRADE,
        for_each_cell(solve_local_vol),
    ),
)
