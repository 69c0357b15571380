"""The operators and functions that work on values, the FMR functions among them."""

import math
import operator
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

import numpy as np

from fmr_xl.errors import error_code
from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.workbook.formulas.values import (
    CellError,
    as_array,
    as_held,
    checked,
    each,
    number,
    text,
)


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[..., Any]:
    def key(cell: Any, other: Any) -> tuple[int, Any]:
        """Numbers come before text, and text before truth values. Empty is like the other."""
        if checked(cell) is None:
            cell = type(other)() if isinstance(other, str | bool) else 0.0
        return (1, cell.lower()) if isinstance(cell, str) else (2 * isinstance(cell, bool), cell)

    return each(lambda left, right: compare(key(left, right), key(right, left)))


def _arithmetic(operation: Callable[..., float]) -> Callable[..., Any]:
    return each(lambda *cells: operation(*map(number, cells)))


def _summary(summarise: Callable[[list[Any]], Any]) -> Callable[..., Any]:
    """A function of all the numbers and truth values in its arguments."""

    def function(*values: Any) -> Any:
        cells = [checked(cell) for value in values for cell in as_array(value).flat]
        return summarise([cell for cell in cells if isinstance(cell, float | bool)])

    return function


def _round(value: float, places: float) -> float:
    """A half goes away from zero."""
    step = Decimal(10) ** -int(places)
    return float(Decimal(f"{value:.15g}").quantize(step, ROUND_HALF_UP, Context(prec=400)))


def _sumproduct(*arrays: Any) -> float:
    rows = [
        [checked(cell) for cell in row]
        for row in zip(*(as_array(a).flat for a in arrays), strict=True)
    ]
    return math.fsum(math.prod(row) for row in rows if all(type(cell) is float for cell in row))


def _match(wanted: Any, column: Any, is_sorted: float) -> Any:
    """The place of the first cell that is equal, or in a sorted column of the last not above."""
    cells, fits = list(as_array(column).flat), ON_VALUES["<=" if is_sorted else "="]

    def place(key: Any) -> Any:
        kind = type(checked(key))
        found = [n for n, cell in enumerate(cells, 1) if type(cell) is kind and fits(cell, key)]
        return float(found[-bool(is_sorted)]) if found and key is not None else CellError("#N/A")

    return each(place)(wanted)


def _vlookup(wanted: Any, table: Any, column: float, is_sorted: bool) -> Any:
    found = each(lambda place: table[int(number(place)) - 1, int(column) - 1])
    return found(_match(wanted, table[:, 0], is_sorted))


def count_if(cells: list[Any], test: str) -> float:
    """The test is a text, ?* for any text, or >= or <= and a number."""
    if test[:2] in (">=", "<="):
        return float(
            sum(type(c) is float and ON_VALUES[test[:2]](c, float(test[2:])) for c in cells)
        )
    texts = [cell.lower() for cell in cells if isinstance(cell, str) and cell]
    return float(len(texts) if test == "?*" else texts.count(test.lower()))


def _udf(function: Function) -> Callable[..., Any]:
    """The function as the VBA wrappers give it: errors go in as codes, and come out as values."""
    call = function.as_callable()
    as_passed = each(lambda cell: cell.code if isinstance(cell, CellError) else cell)

    def as_shown(cell: Any) -> Any:
        code = error_code(cell)
        return CellError(code, cell) if code else as_held(cell)

    def udf(*values: Any) -> Any:
        result = call(*(as_array(as_passed(value)).tolist() for value in values))
        return each(as_shown)(np.array(result, dtype=object) if type(result) is list else result)

    return udf


ON_VALUES: dict[str, Callable[..., Any]] = {
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(math.pow),
    "&": each(lambda left, right: text(left) + text(right)),
    "ABS": _arithmetic(abs),
    "EXP": _arithmetic(math.exp),
    "INT": _arithmetic(lambda cell: float(math.floor(cell))),
    "LOG10": _arithmetic(math.log10),
    "NOT": _arithmetic(operator.not_),
    "ROUND": _arithmetic(_round),
    "SQRT": _arithmetic(math.sqrt),
    "AND": _summary(all),
    "OR": _summary(any),
    "SUM": _summary(lambda cells: math.fsum(c for c in cells if type(c) is float)),
    "MAX": _summary(lambda cells: max(cells, default=0.0)),
    "MIN": _summary(lambda cells: min(cells, default=0.0)),
    "FIND": each(lambda part, cell: text(cell).find(part) + 1.0 or CellError("#VALUE!")),
    "IF": each(lambda condition, yes, no: yes if number(condition) else no),
    "IFERROR": each(lambda cell, instead: instead if isinstance(cell, CellError) else cell),
    "ISERROR": each(lambda cell: isinstance(cell, CellError)),
    "ISNUMBER": each(lambda cell: isinstance(cell, float)),
    "LEFT": each(lambda cell, count: text(cell)[: int(count)]),
    "LEN": each(lambda cell: float(len(text(cell)))),
    "RIGHT": each(lambda cell, count: text(cell)[-int(count) :]),
    "MATCH": _match,
    "NA": lambda: CellError("#N/A"),
    "SUMPRODUCT": _sumproduct,
    "TRIM": each(lambda cell: " ".join(text(cell).split())),
    "VLOOKUP": _vlookup,
    "FMR_WHY": each(lambda cell: cell.reason if isinstance(cell, CellError) else ""),
    # This value is seen only until macros run.
    "FMR_CONNECTION": lambda: "Not connected: enable macros.",
    **{name: _udf(function) for name, function in FUNCTIONS.items()},
}
