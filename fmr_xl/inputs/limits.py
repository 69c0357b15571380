"""The range of each argument, by its name, and what to tell a user who is outside it."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs.values import read_level, read_number, show

_LARGEST = sys.float_info.max
_ABOVE_ZERO = math.nextafter(0, 1)
_BELOW_ONE = math.nextafter(1, 0)


class Limit(NamedTuple):
    """Inclusive bounds, and the cure for a number below or above them.

    A cure may name {given}, and {decimal} for what it would be if it was meant as a percentage.
    """

    low: float = -_LARGEST
    high: float = _LARGEST
    too_low: str = ""
    too_high: str = ""
    read: Callable[[str, object], float] = read_number  # of a name and a cell that is no number

    def error(self, name: str, value: float) -> OutOfRange:
        cure = self.too_low if value < self.low else self.too_high
        if not math.isfinite(value):
            cure = "give a finite number"
        cure = cure.format(given=show(value), decimal=show(value / 100))
        return OutOfRange(f"{name} is {show(value)}: {cure}")


_AS_DECIMAL = "give {given}% as {decimal}"
_A_CORRELATION = "it is a correlation, between -1 and 1"
CORRELATION = Limit(-1.0, 1.0, _A_CORRELATION, _A_CORRELATION)
FINITE = Limit()
POSITIVE = Limit(_ABOVE_ZERO, too_low="it must be above 0")
NOT_NEGATIVE = Limit(0.0, too_low="it cannot be negative")
LEVEL = POSITIVE._replace(read=read_level)
VOL = POSITIVE._replace(high=5.0, too_high=_AS_DECIMAL)
RATE = Limit(-_BELOW_ONE, _BELOW_ONE, _AS_DECIMAL, _AS_DECIMAL)
# A rate or a yield of this size is accepted, but doubted as a percentage.
DOUBTFUL_RATE = 0.25

LIMITS = {
    "spot": LEVEL,
    "strike": LEVEL,
    "barrier": LEVEL,
    "lower": LEVEL,
    "upper": LEVEL,
    "rate": RATE,
    "div_yield": RATE,
    "sigma": VOL,
    "hist_sigma": VOL,
    "rebate": NOT_NEGATIVE,
    "upper_rebate": NOT_NEGATIVE,
}
