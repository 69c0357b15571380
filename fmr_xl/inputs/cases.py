"""Send each trade to the calculation that suits it, a block at a time."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from fmr_xl.inputs.arrays import Array, take

# Trades in a block: enough to hide numpy's overhead, few enough for the terms to stay in the cache.
BLOCK = 8192


def by_case(
    cases: Any, calculate: Callable[..., Array], *arguments: Any, block: float = BLOCK
) -> Array:
    """Call `calculate(case, *arguments)` on the trades of each case, and merge the results.

    Cases are small whole numbers. A result has a row for each measure, and a column for each trade
    or one that they all share.
    """
    size = _size((cases, *arguments))
    if size is None:
        return calculate(int(cases), *arguments)
    order, groups = _sort(cases, size)
    if order is None and size <= block:
        return calculate(groups[0][0], *arguments)

    results = np.empty((0, size))
    for case, first, last in groups:
        # Equal blocks, so that the last is not mostly overhead.
        step = math.ceil((last - first) / (math.ceil((last - first) / block) or 1))
        for start in range(first, last, step):
            part = slice(start, min(start + step, last))
            rows = part if order is None else order[part]
            values = calculate(case, *(select(argument, rows) for argument in arguments))
            if not len(results):
                results = np.empty((len(values), size))
            for result, value in zip(results, values, strict=True):
                result[rows] = value
    return results


def _sort(cases: Any, size: int) -> tuple[Any, list[tuple[int, int, int]]]:
    """The order that brings each case together, or None, and where each case starts and stops."""
    if not isinstance(cases, np.ndarray):
        return None, [(int(cases), 0, size)]
    cases = cases.astype(np.uint8)
    if cases.min() == cases.max():
        return None, [(int(cases[0]), 0, size)]
    spans = enumerate(pairwise([0, *np.cumsum(np.bincount(cases)).tolist()]))
    return np.argsort(cases, kind="stable"), [(case, a, b) for case, (a, b) in spans if b > a]


def _size(arguments: tuple[Any, ...]) -> int | None:
    """The number of trades, or None if every value is shared."""
    for argument in arguments:
        if type(argument) is np.ndarray:
            return len(argument)
        if isinstance(argument, tuple) and (size := _size(argument)) is not None:
            return size
    return None


def select(argument: Any, rows: Any) -> Any:
    """Some rows of an array, or of each array in a named tuple. All else is shared by every row."""
    if isinstance(argument, tuple):
        return type(argument)(*(select(field, rows) for field in argument))
    if isinstance(argument, np.ndarray) and isinstance(rows, np.ndarray):
        return argument.take(rows)
    return take(argument, rows)
