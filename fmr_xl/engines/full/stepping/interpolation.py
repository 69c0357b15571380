"""Values between the nodes, by the polynomial in S through those nearest."""

import numpy as np
from numpy.typing import NDArray

from fmr_xl.inputs import Array


def stencil(
    x: Array, at: Array, first: Array, last: Array, size: int
) -> tuple[NDArray[np.intp], Array]:
    """The nodes around each point, from `first` to `last`; and their S over its own, less 1."""
    start = (x[:, None] < at[..., None]).sum(axis=2) - size // 2
    least, most = ((x < first[:, None]).sum(axis=1), (x <= last[:, None]).sum(axis=1) - size)
    start = np.clip(np.clip(start, least[:, None], most[:, None]), 0, x.shape[1] - size)
    places = start[..., None] + np.arange(size)
    return places, np.expm1(np.take_along_axis(x[:, None], places, axis=2) - at[..., None])


def lagrange(offsets: Array) -> Array:
    """The weights of nodes at these offsets in the value at 0, and in its slope."""
    size = offsets.shape[-1]
    weights = np.zeros((2, *offsets.shape))
    weights[0] = 1
    for shift in range(1, size):
        other = np.roll(offsets, shift, axis=-1)
        # Multiply each node's polynomial by (s − other) / (its own − other), to first order.
        weights[1] = weights[0] - other * weights[1]
        weights[0] *= -other
        weights /= offsets - other
    return weights
