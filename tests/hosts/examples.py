"""A valid call of every declared function."""

from fmr_xl.sheet.examples import example_arguments
from fmr_xl.sheet.functions import FUNCTIONS

GRID = FUNCTIONS["FMR_CALIBRATE"].example["quotes"]


def example(name):
    return example_arguments(FUNCTIONS[name])


def plain_result(name, arguments=None):
    """What the function gives with no host in between, always as rows."""
    result = FUNCTIONS[name].as_callable()(*(arguments or example(name)))
    return as_rows(result)


def as_rows(value):
    if not isinstance(value, list):
        return [[value]]
    return value if isinstance(value[0], list) else [value]


def number_places(name):
    """Where the example has a single number."""
    return [place for place, value in enumerate(example(name)) if type(value) in (int, float)]
