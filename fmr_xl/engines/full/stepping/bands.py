"""Tridiagonal operators in spot, and their inverses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from fmr_xl.inputs import Array

# A system with fewer unknowns is not worth reducing.
_SHORT = 2500


class Bands(NamedTuple):
    """What each node takes from below, itself and above. Nodes run along the last axis.

    No node at an end takes from beyond it, so many such operators can stand end to end as one.
    """

    below: Array
    own: Array
    above: Array

    def __call__(self, values: Array) -> Array:
        result = self.own * values
        whole, every = result.ravel(), values.ravel()
        whole[1:] += self.below.ravel()[1:] * every[:-1]
        whole[:-1] += self.above.ravel()[:-1] * every[1:]
        return result

    def transposed(self) -> "Bands":
        return Bands(np.roll(self.above, 1, -1), self.own, np.roll(self.below, -1, -1))


def inverse_of(below: Array, own: Array, above: Array) -> Callable[[Array], Array]:
    """A solver of own[n] x[n] − below[n] x[n − 1] − above[n] x[n + 1] = right[n].

    LAPACK must take the unknowns one after another. So cyclic reduction first eliminates every
    other one, all at once, until few are left.
    """
    if len(own) < _SHORT:
        factors = dgttrf(-below[1:], own, -above[:-1])[:5]
        return lambda right: np.asarray(dgttrs(*factors, right)[0])
    # Each odd unknown is its share of the right side, and so much of the even one on each side.
    odd, inner, share = len(own) // 2, (len(own) - 1) // 2, 1 / own[1::2]
    down, up = below[1::2] * share, (above[1::2] * share)[:inner]
    from_below, from_above = below[2::2].copy(), above[: 2 * odd : 2].copy()
    reduced = np.zeros((3, inner + 1))
    reduced[0, 1:], reduced[1] = from_below * down[:inner], own[::2]
    reduced[1, 1:] -= from_below * up
    reduced[1, :odd] -= from_above * down
    reduced[2, :inner] = from_above[:inner] * up
    solve_even = inverse_of(*reduced)

    def solve(right: Array) -> Array:
        even, rest, result = right[::2].copy(), right[1::2] * share, np.empty_like(right)
        even[1:] += from_below * rest[:inner]
        even[:odd] += from_above * rest
        result[::2] = even = solve_even(even)
        rest += down * even[:odd]
        rest[:inner] += up * even[1:]
        result[1::2] = rest
        return result

    return solve
