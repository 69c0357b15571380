"""The quotes that a model was fitted to, and how it misses them at any strike and expiry."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import Array, Floats, is_empty, show

_COLUMNS = "expiry, strike over spot, quoted vol and Heston's vol"
# Wider than any range of log strikes, so that one sorted key can hold every expiry's strikes.
_APART = 4096.0


class FittedQuotes:
    """Rows of expiry, strike over spot, quoted vol and the model's vol. Repeats are averaged.

    A level is given by k, the log of its ratio to spot, so the smile moves with spot.
    """

    def __init__(self, rows: Array) -> None:
        self.expiries, place = np.unique(rows[:, 0], return_inverse=True)
        k = np.log(rows[:, 1])
        self._keys, first, which = np.unique(
            place * _APART + k, return_index=True, return_inverse=True
        )
        self.expiry, self.k = rows[first, 0], k[first]
        self.quoted, self.fitted = (
            np.bincount(which, vols) / np.bincount(which) for vols in rows.T[2:]
        )
        starts = np.searchsorted(self.expiry, self.expiries)
        self._lowest, self._highest = self.k[starts], np.maximum.reduceat(self.k, starts)

    def vols(self, k: Floats, t: Floats) -> tuple[Array, Array]:
        """The quoted vol and the model's: linear between quotes, and flat beyond them.

        Between two expiries, each is read at the same number of deviations from spot.
        """
        place = np.interp(t, self.expiries, np.arange(len(self.expiries)))
        early, late = np.floor(place).astype(np.intp), np.ceil(place).astype(np.intp)

        def at(index: NDArray[np.intp]) -> NDArray[np.complex128]:
            scaled = k * np.sqrt(self.expiries[index] / t)
            key = index * _APART + np.clip(scaled, self._lowest[index], self._highest[index])
            # One search serves both vols.
            return np.asarray(np.interp(key, self._keys, self.quoted + 1j * self.fitted))

        both = (1 - place % 1) * at(early) + place % 1 * at(late)
        return both.real, both.imag

    def reach(self, t: Floats) -> tuple[Array, Array]:
        """The lowest and highest k quoted at an expiry, or at both an earlier and a later one."""

        def widest(ends: Array) -> Array:
            earlier, later = np.maximum.accumulate(ends), np.maximum.accumulate(ends[::-1])[::-1]
            return np.asarray(np.interp(t, self.expiries, np.minimum(earlier, later)))

        return -widest(-self._lowest), widest(self._highest)


def read_fitted_quotes(table: object) -> FittedQuotes | None:
    """The quotes in a table, or None if it has none. It may have a header and empty rows."""
    if isinstance(table, np.ndarray | pd.DataFrame):
        table = np.asarray(table).tolist()
    rows = table if isinstance(table, list | tuple) else [[table]]
    if not all(isinstance(row, list | tuple) for row in rows):
        rows = [rows]
    if rows and all(isinstance(cell, str) and not error_code(cell) for cell in rows[0]):
        rows = rows[1:]
    rows = [r for r in rows if (r and type(r[0]) is float) or not all(map(is_empty, r))]
    if not rows:
        return None
    numbers = _numbers(rows)
    if (bad := ~((numbers > 0) & np.isfinite(numbers))).any():
        raise OutOfRange(
            f"fitted_quotes holds {show(numbers[bad][0])}: give {_COLUMNS}, all above 0"
        )
    return FittedQuotes(numbers)


def _numbers(rows: Sequence[Sequence[object]]) -> Array:
    cells = list(chain.from_iterable(rows))
    if not {float}.issuperset(map(type, cells)):
        for cell in cells:
            if code := error_code(cell):
                raise PassedThrough("a cell of fitted_quotes", code)
            if isinstance(cell, bool) or not isinstance(cell, int | float | np.number):
                raise WrongKind(f"fitted_quotes holds {show(cell)}: give {_COLUMNS}, as numbers")
    if set(map(len, rows)) != {4}:
        raise WrongKind(f"fitted_quotes must have four columns: {_COLUMNS}")
    return np.array(cells, dtype=float).reshape(-1, 4)
