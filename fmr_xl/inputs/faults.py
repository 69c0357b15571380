"""The rows of one calculation, and what is wrong with each. All that prices a trade takes this."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fmr_xl.errors import InputError, OutOfRange
from fmr_xl.inputs.arrays import Floats, Mask, anywhere


class Faults:
    """A strict batch raises at its first bad row, as Python callers expect. Otherwise `faults`
    keeps the first error of each bad row, and the calculation goes on with those that are `good`.
    """

    def __init__(self, shape: tuple[int, ...], *, strict: bool = False) -> None:
        self.shape, self.size, self.strict = shape, math.prod(shape), strict
        self.faults: dict[int, InputError] = {}

    def apart(self) -> "Faults":
        """The same rows and faults, for work whose own faults are not to spoil these rows."""
        other = Faults(self.shape)
        other.faults.update(self.faults)
        return other

    def refuse(self, bad: Mask, error: Callable[..., InputError], *details: Any) -> None:
        """Fault the `bad` rows, each with the error made from its own `details`."""
        if not anywhere(bad):
            return
        for row in np.flatnonzero(np.broadcast_to(bad, self.size)).tolist():
            if row in self.faults:
                continue
            fault = error(*(d[row] if isinstance(d, np.ndarray) else d for d in details))
            if self.strict:
                if isinstance(bad, np.ndarray):
                    position = [int(i) for i in np.unravel_index(row, self.shape)]
                    fault.add_note(f"at position {position}")
                raise fault
            self.faults[row] = fault

    def good(self) -> Mask:
        """The rows with no fault so far."""
        if not self.faults or not self.shape:
            return np.False_ if self.faults else np.True_
        good = np.ones(self.size, dtype=bool)
        good[list(self.faults)] = False
        return good

    def finite(self, values: Floats) -> Floats:
        """The results, after faulting any that is not finite."""
        self.refuse(
            not math.isfinite(values) if isinstance(values, float) else ~np.isfinite(values),
            lambda: OutOfRange("the result is too large to compute: check the inputs' sizes"),
        )
        return values
