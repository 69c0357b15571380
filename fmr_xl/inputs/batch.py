"""The arguments of one call, broadcast together and checked on whole arrays."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from fmr_xl.errors import InputError, PassedThrough, WrongKind, error_code
from fmr_xl.inputs.arrays import Array, Floats, Mask, anywhere
from fmr_xl.inputs.faults import Faults
from fmr_xl.inputs.limits import FINITE, LIMITS, Limit
from fmr_xl.inputs.values import is_empty

# Under this, a number might be an error value in COM's form.
_SUSPECT = -2e9


class Inputs(Faults):
    """Named arguments, each a single value or an array, read as flat rows."""

    def __init__(self, given: Mapping[str, object], *, strict: bool) -> None:
        self.given = given
        shapes = {name: v.shape for name, v in given.items() if isinstance(v, np.ndarray)}
        try:
            shape = np.broadcast_shapes(*shapes.values()) if shapes else ()
        except ValueError:
            sizes = ", ".join(f"{n} is {' x '.join(map(str, s))}" for n, s in shapes.items())
            raise WrongKind(f"the ranges do not match ({sizes}): give them one size") from None
        super().__init__(shape, strict=strict)

    def number(
        self,
        name: str,
        *,
        default: float | None = None,
        needed: Mask = True,
        limit: Limit | None = None,
    ) -> Floats:
        """An argument as checked numbers. Rows where it is not `needed` may hold anything.

        An empty cell takes the default, and is refused without one. With NaN as the default,
        NaN too means absent, since an array has no other way to leave a gap.
        """
        if needed is not True and not anywhere(needed):
            return np.float64(math.nan)
        limit = limit or LIMITS.get(name, FINITE)
        given: Any = self.given.get(name)
        if (type(given) is float or _is_plain_int(given)) and limit.low <= given <= limit.high:
            return np.float64(given)
        if given is None and default is not None:
            return np.float64(default)

        numbers, unreadable = _read_numbers(name, given, default, limit)
        values: Array = self.flat(numbers)
        if values.size and not limit.low <= values.min() <= values.max() <= limit.high:
            outside = ~((values >= limit.low) & (values <= limit.high))
            if unreadable is not None and anywhere(needed & outside):
                self._refuse_each(unreadable, needed)
            if default is not None and math.isnan(default):
                outside &= ~np.isnan(values)
            self.refuse(needed & outside, lambda value: limit.error(name, value), values)
        return values

    def choice(self, name: str, parse: Callable[[object], int]) -> Any:
        """An argument as whole numbers, from parsing each distinct value once; 0 in a bad row."""

        def read(value: object) -> tuple[int, InputError | None]:
            try:
                if code := error_code(value):
                    raise PassedThrough(name, code)
                return parse(value), None
            except InputError as error:
                return 0, error

        given = self.given.get(name)
        if not isinstance(given, np.ndarray):
            number, error = read(given)
            self.refuse(error is not None, lambda e: e, error)
            return number
        try:
            index, distinct = pd.factorize(given.ravel())
        except TypeError:
            raise WrongKind(f"{name} holds a list where a name belongs") from None
        # Empty cells have the index −1.
        results = [read(value) for value in distinct] + [read(None)] * bool((index < 0).any())
        index = self.flat(index.reshape(given.shape))
        if any(error for _, error in results):
            errors = np.array([error for _, error in results], dtype=object)
            self.refuse(errors.astype(bool)[index], lambda e: e, errors[index])
        return np.array([number for number, _ in results], dtype=np.intp)[index]

    def _refuse_each(self, errors: Any, needed: Mask = True) -> None:
        """Fault the rows that have an error in an array shaped like one argument."""
        self.refuse(needed & self.flat(errors.astype(bool)), lambda e: e, self.flat(errors))

    def without(self, name: str) -> "Inputs":
        """The other arguments, which may make fewer rows."""
        return Inputs({n: v for n, v in self.given.items() if n != name}, strict=self.strict)

    def adopt_faults(self, part: "Inputs") -> None:
        """Fault every row that repeats a bad row of some of these arguments."""
        if part.faults:
            errors = np.full(part.size, None)
            errors[list(part.faults)] = list(part.faults.values())
            self._refuse_each(errors.reshape(part.shape))

    def flat(self, values: Any) -> Any:
        """An array shaped like one argument, as a value for each row."""
        if values.ndim == 0:
            return values[()]
        if values.shape != self.shape:
            values = np.broadcast_to(values, self.shape)
        return values.ravel()


def one_number(
    name: str, value: object, *, default: float | None = None, limit: Limit | None = None
) -> float:
    """One checked number, for an argument that takes no range."""
    return float(single_values(**{name: value}).number(name, default=default, limit=limit))


def single_values(**given: object) -> Inputs:
    """Arguments that take no range."""
    for name, value in given.items():
        if isinstance(value, np.ndarray | list | tuple):
            raise WrongKind(f"{name} is a range: give one value")
    return Inputs(given, strict=True)


def _read_numbers(name: str, given: object, default: float | None, limit: Limit) -> tuple[Any, Any]:
    """An array of floats shaped like `given`, and None or the errors of its unreadable cells."""
    if not isinstance(given, np.ndarray):
        shape, cells = (), np.fromiter([given], dtype=object)
    elif given.dtype.kind in "fiu":
        return given.astype(float, copy=False), None
    else:
        # Not by astype, which would turn dates into plain integers.
        shape, cells = given.shape, given.ravel()
        cells = cells if cells.dtype == object else np.fromiter(cells, dtype=object)

    numbers = np.full(len(cells), math.nan)
    errors = np.full(len(cells), None)
    one_by_one = np.arange(len(cells))
    if set(map(type, cells.tolist())) <= {float, int, type(None)}:
        with suppress(OverflowError):
            numbers = cells.astype(float)
            one_by_one = np.flatnonzero(~(numbers > _SUSPECT))

    def read(cell: object, places: Any) -> None:
        try:
            use_default = default is not None and is_empty(cell)
            numbers[places] = default if use_default else limit.read(name, cell)
        except InputError as error:
            numbers[places], errors[places] = math.nan, error

    # A column of a book may be mostly gaps, which are all read alike.
    gaps = np.array([cell is None for cell in cells[one_by_one].tolist()], dtype=bool)
    read(None, one_by_one[gaps])
    for place in one_by_one[~gaps].tolist():
        read(cells[place], place)
    return numbers.reshape(shape), errors.reshape(shape)


def _is_plain_int(value: object) -> bool:
    return type(value) is int and value > _SUSPECT
