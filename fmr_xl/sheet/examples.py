"""A valid call of each declared function, for `selftest` and the tests."""

from functools import cache

from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions import FUNCTIONS

# By the argument's name, for a required table that a declaration's example leaves out.
TABLES: dict[str, list[list[float | None]]] = {
    "quotes": [
        [None, 0.25, 0.5, 1.0],
        [90.0, 0.25, 0.235, 0.222],
        [100.0, 0.2, 0.201, 0.2],
        [110.0, 0.16, 0.17, 0.181],
    ],
    "closes": [[100.0], [101.0], [99.5], [100.5], [102.0]],
    "payoff_table": [[90.0, 0.0], [100.0, 10.0], [110.0, 0.0], [120.0, 0.0]],
}


def example_arguments(function: Function) -> list[object]:
    """The arguments in order. A table is a list of rows, and one that is left out is None."""
    return [
        function.example.get(a.name, None if a.optional else _table(a.name))
        for a in function.arguments
    ]


@cache
def _table(name: str) -> object:
    if name == "fit":
        return FUNCTIONS["FMR_FIT"].as_callable()(*example_arguments(FUNCTIONS["FMR_FIT"]))
    return TABLES.get(name)
