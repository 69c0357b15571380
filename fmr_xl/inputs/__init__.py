"""Arguments as users give them, turned into checked arrays. The sheet and Python share it."""

from fmr_xl.inputs.arrays import (
    Array,
    Flags,
    Floats,
    Mask,
    anywhere,
    at_least,
    at_most,
    stack,
    take,
    where,
)
from fmr_xl.inputs.batch import Inputs, one_number
from fmr_xl.inputs.faults import Faults
from fmr_xl.inputs.values import filled_height, is_empty, read_number, show

__all__ = [
    "Array", "Faults", "Flags", "Floats", "Inputs", "Mask", "anywhere", "at_least", "at_most",
    "filled_height", "is_empty", "one_number", "read_number", "show", "stack", "take", "where",
]  # fmt: skip
