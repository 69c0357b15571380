"""A local vol's vanillas, from Dupire's forward equation (1994).

With k = log(K/F), let f be the price of the option out of the money over √(FK). Then

    ∂f/∂t = ½ σ²(t, k) (∂²f/∂k² − f/4 + δ(k)),    f = 0 at t = 0.

In k this is Numerov's compact scheme, of fourth order. A step in t is two exponentials (a
commutator-free Magnus method). Each is Padé's (1, 2) approximant, which is L-stable and costs one
complex tridiagonal solve. The nodes are even in log |k| away from the money, and the steps in
log t, so every expiry is as well resolved.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import zgtsv

from fmr_xl.inputs import Array
from fmr_xl.models.black import black_vega, black_vols
from fmr_xl.models.heston.local_variance import local_variance
from fmr_xl.models.lsv.local_vol import KNOTS, LocalVol

# The steps in log |k| and log t. The nodes are even within _CORE deviations, and end at _REACH.
_SPACING, _STEP, _CORE, _REACH = 0.08, 0.4, 0.7, 40.0
# (exp z − 1)/z is about Re[_RESIDUE / (1 − _POLE z)].
_POLE, _RESIDUE = (2 + 2**0.5 * 1j) / 6, 1 - 0.5**0.5 * 1j
# Where in a step σ² is sampled, and each half's weights on the two samples.
_GAUSS, _MAGNUS = 0.5 + np.array([-1, 1]) / 12**0.5, 0.25 + np.array([[1, -1], [-1, 1]]) / 12**0.5
# A grid tells the vol of an option up to CLEAR of its own deviations out. One that is _FINER times
# as fine tells it up to _FURTHEST.
CLEAR, _FINER, _FURTHEST = 4.0, 4.0, 6.0
# Times outside the quoted ones have a grid for each such factor.
_SPAN = 16.0
_AT_ONCE = 256


def vols(surface: LocalVol, k: Array, t: Array) -> Array:
    """The implied vols at k = log(K/F) and expiry t. NaN where the price is too small for one."""
    k, t = np.broadcast_arrays(k, t)
    result = np.full(k.shape, np.nan)
    first, last = surface.expiries[[0, -1]]
    with np.errstate(all="ignore"):
        spans = np.floor(np.log(np.minimum(t / first, 1)) / np.log(_SPAN))
        spans += np.ceil(np.log(np.maximum(t / last, 1)) / np.log(_SPAN))
    for span in np.unique(spans[np.isfinite(spans + k)]):
        start = first * _SPAN ** min(span, 0)
        end = start * _SPAN if span < 0 else last * _SPAN**span
        for fineness in (1.0, _FINER):
            if (rows := (spans == span) & np.isfinite(k) & np.isnan(result)).any():
                points = Points(Grid(surface, start, end, fineness), k[rows], t[rows])
                solution = Solution(points, surface.g)
                result[rows] = np.where(solution.is_clear, solution.vols, np.nan)
    return result


class Grid:
    """Nodes and times for expiries from `first` to `last`. Nothing here depends on g."""

    def __init__(self, surface: LocalVol, first: float, last: float, fineness: float = 1.0) -> None:
        self.surface, self.furthest = surface, CLEAR if fineness == 1 else _FURTHEST
        self.spacing, step = _SPACING / fineness**0.5, _STEP / fineness
        narrow, wide = (float(surface.heston.mean_variance(t) * t) ** 0.5 for t in (first, last))
        self.core = _CORE * min(narrow, 1.0)
        self.middle = int(np.arcsinh(min(_REACH * wide, 60) / self.core) / self.spacing)
        nodes = self.core * np.sinh(self.spacing * np.arange(-self.middle - 1, self.middle + 2))
        self.k, below, above = nodes[1:-1], np.diff(nodes)[:-1], np.diff(nodes)[1:]
        left = (below**2 + below * above - above**2) / (12 * below)
        right = (above**2 + below * above - below**2) / (12 * above)
        self.mass = np.array([left, (below + above) / 2 - left - right, right])
        self.stiffness = np.array([1 / below, -1 / below - 1 / above, 1 / above]) - self.mass / 4
        self.shifted = _POLE * self.stiffness

        # The clock runs as √t well before the first expiry, and as log t after it.
        stops = np.array([0, *surface.expiries[surface.expiries < last], last])
        clock = 2 * np.arcsinh(np.sqrt(2 * stops / first)) / step
        times = [np.zeros(1)]
        for (start, end), stop in zip(pairwise(clock), stops[1:], strict=True):
            ticks = np.linspace(start, end, int(end - start) + 2)[1:-1]
            times += [first / 2 * np.sinh(ticks * step / 2) ** 2, stop]
        self.times = np.hstack(times)
        # By expiry, knot and node: how much of the knot's g the node has.
        places = [np.interp(self.k / d, KNOTS, range(len(KNOTS))) for d in surface.deviations]
        self.hats = np.maximum(1 - np.abs(np.array(places)[:, None] - np.c_[: len(KNOTS)]), 0)

    def variances(self, start: Array, end: Array) -> Array:
        """Half of Heston's local variance, integrated over each half of each of these steps."""
        t = start[:, None] + (end - start)[:, None] * _GAUSS
        both = local_variance(self.surface.heston, t.ravel(), self.k).reshape(len(t), 2, -1)
        return np.asarray(np.maximum(_MAGNUS @ both, both / 8) * (end - start)[:, None, None] / 2)

    def solve(self, inverse: Array, source: NDArray[np.inexact]) -> NDArray[np.complex128]:
        """x in (mass · diag(inverse) − _POLE · stiffness) x = source, along the last axis."""
        lower = self.mass[0, 1:] * inverse[:-1] - self.shifted[0, 1:]
        diagonal = self.mass[1] * inverse - self.shifted[1]
        upper = self.mass[2, :-1] * inverse[1:] - self.shifted[2, :-1]
        return np.asarray(zgtsv(lower, diagonal, upper, source.T, True, True, True, True)[3].T)


class Points:
    """Options on a grid. An expiry between the grid's times is reached by a side step of its own.

    Step n leads from state `origins[n]` to state n + 1, and the side steps come last. Neighbours
    with the same number in `bins`, which counts up from 0, share the middle one's derivatives.
    """

    def __init__(
        self, grid: Grid, k: Array, t: Array, bins: NDArray[np.intp] | None = None
    ) -> None:
        self.grid, self.k, self.t = grid, k, t
        self.bins = np.arange(len(k)) if bins is None else bins
        times = grid.times[: np.searchsorted(grid.times, t.max(), "right")]
        aside = np.setdiff1d(t, times)
        ends = np.append(times[1:], aside)
        self.origins = np.searchsorted(times, ends) - 1
        self.is_side = np.isin(ends, aside)
        self.slices = np.searchsorted(grid.surface.expiries[:-1], ends)
        blocks = np.array_split(np.arange(len(ends)), len(ends) // _AT_ONCE + 1)
        self.variances = np.vstack(
            [grid.variances(times[self.origins[b]], ends[b]) for b in blocks]
        )
        self.order = np.argsort(ends)
        self.steps = self.order[np.searchsorted(ends[self.order], t)]

        # log f is read by the cubic through four nodes, on one side of its kink at the money.
        place = np.arcsinh(np.abs(k) / grid.core) / grid.spacing
        start = np.clip(place.astype(int) - 1, 0, grid.middle - 3)
        self.nodes = grid.middle + np.where(k < 0, -1, 1)[:, None] * (start[:, None] + range(4))
        x = np.where(place < grid.middle, place - start, np.nan)[:, None] - range(4)
        self.weights = np.transpose([np.delete(x, n, 1).prod(1) for n in range(4)]) / [-6, 2, -2, 6]


class Solution:
    """The vols of some points for one g, and their derivatives by g."""

    def __init__(self, points: Points, g: Array) -> None:
        self.points, self.g, grid = points, g, points.grid
        self._inverse = np.exp(-g[:, None] @ grid.hats)[points.slices] / points.variances
        self._changes = np.empty(self._inverse.shape, complex)
        f = np.zeros((len(points.origins) + 1, len(grid.k)))
        # Euler and Maclaurin's correction, for sampling a payoff at its kink.
        f[0, grid.middle] = grid.core * grid.spacing / 12
        for step, origin in enumerate(points.origins):
            f[step + 1] = f[origin]
            for inverse, change in zip(self._inverse[step], self._changes[step], strict=True):
                source = _times(grid.stiffness, f[step + 1])
                source[grid.middle] += 1
                change[:] = grid.solve(inverse, source)
                f[step + 1] += (_RESIDUE * change).real
        self._near = f[points.steps[:, None] + 1, points.nodes]
        with np.errstate(all="ignore"):
            self._values = np.exp((points.weights * np.log(self._near)).sum(1) + points.k / 2)
            self.vols = black_vols(self._values, points.k, points.t)
        self.is_clear = np.abs(points.k) < grid.furthest * self.vols * np.sqrt(points.t)

    @cached_property
    def slopes(self) -> Array:
        """The derivative of each bin's log vol by each number of g, or 0 if it has no vol."""
        points, counts = self.points, np.bincount(self.points.bins)
        middle = counts.cumsum() - (counts + 1) // 2
        with np.errstate(all="ignore"):
            by_log = self._values / (self.vols * black_vega(points.k, self.vols, points.t))
            weights = (by_log[:, None] * points.weights / self._near)[middle]
        weights[~np.isfinite(weights).all(axis=1)] = 0
        result = np.zeros((len(middle), self.g.size))
        for step, tangent in self._tangents():
            if (rows := np.flatnonzero(points.steps[middle] == step)).size:
                near = tangent[:, points.nodes[middle[rows]]]
                result[rows, : len(tangent)] = np.einsum("grn,rn->rg", near, weights[rows])
        return result

    def _tangents(self) -> Iterator[tuple[int, Array]]:
        """After each step, the derivative of f by each number of g that has acted so far."""
        points, grid = self.points, self.points.grid
        before, knots = np.zeros((self.g.size, len(grid.k))), len(KNOTS)
        for step in points.order:
            known = before[: (points.slices[step] + 1) * knots]
            tangent = known.copy() if points.is_side[step] else known
            for inverse, change in zip(self._inverse[step], self._changes[step], strict=True):
                source = _times(grid.stiffness, tangent).astype(complex)
                own = grid.hats[points.slices[step]] * (change * inverse)
                source[-knots:] += _times(grid.mass, own)
                tangent += (_RESIDUE * grid.solve(inverse, source)).real
            yield step, tangent


def _times(bands: Array, values: NDArray[np.inexact]) -> NDArray[np.inexact]:
    """A tridiagonal matrix, given by its rows' three entries, times the last axis of `values`."""
    product = bands[1] * values
    product[..., 1:] += bands[0, 1:] * values[..., :-1]
    product[..., :-1] += bands[2, :-1] * values[..., 1:]
    return np.asarray(product)
