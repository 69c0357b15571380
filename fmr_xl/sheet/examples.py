"""A valid call of each declared function, for `selftest` and the tests."""

from functools import cache

from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions import FUNCTIONS


def example_arguments(function: Function) -> list[object]:
    """The arguments in order. A table is a list of rows, and one that is left out is None."""
    return [_fit() if a.name == "fit" and not a.optional else a.example for a in function.arguments]


@cache
def _fit() -> object:
    return FUNCTIONS["FMR_FIT"].as_callable()(*example_arguments(FUNCTIONS["FMR_FIT"]))
