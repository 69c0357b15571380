"""The g whose vols miss some targets least: penalised least squares in log vol, by Gauss-Newton."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from fmr_xl.inputs import Array
from fmr_xl.models.lsv.dupire import Solution
from fmr_xl.models.lsv.local_vol import KNOTS

# An expiry weighs as this many quotes at most.
_MOST_QUOTES = 10
# The penalty on g rises as its sixth power, and is this at g = 1 before squaring.
_WALL = 2e-4
_MOST_STEPS, _HALVINGS, _LONGEST_STEP = 25, 5, 1.5


def weights_of(z: Array, t: Array) -> Array:
    """How much each miss counts, before squaring, for quotes z deviations from the forward."""
    _, expiry, counts = np.unique(t, return_inverse=True, return_counts=True)
    return np.asarray(np.sqrt(np.minimum(_MOST_QUOTES / counts[expiry], 1) / (1 + (z / 3) ** 4)))


def roughness(
    expiries: Array, bend: float, tilt: float, drift: float, size: float, level: float = 1.0
) -> Array:
    """The quadratic form in g that sums four squared penalties.

    They are on its change of slope at each knot, its slope, its change between expiries over
    √(2 Δlog t), and its value. Of a change between expiries, the mean over the knots counts only
    `level` times as much: weekends and events move a whole smile, and keep its shape.
    """
    slopes = np.diff(np.eye(len(KNOTS)), axis=0) / np.diff(KNOTS)[:, None]
    across = np.vstack([bend * np.diff(slopes, axis=0), tilt * slopes, size * np.eye(len(KNOTS))])
    gaps = np.maximum(2 * np.diff(np.log(expiries)), 0.1)
    along = drift * np.diff(np.eye(len(expiries)), axis=0) / np.sqrt(gaps)[:, None]
    within = np.kron(np.eye(len(expiries)), across.T @ across)
    shares = np.eye(len(KNOTS)) - (1 - level**2) / len(KNOTS)
    return np.asarray(within + np.kron(along.T @ along, shares))


class Problem(NamedTuple):
    """Minimise the weighted misses' loss, plus the penalty on g − centre."""

    targets: Array  # vols
    weights: Array
    penalty: Array
    centre: Array | float = 0.0
    scale: Array | float = 1e3  # the loss is Cauchy's: a weighted miss counts half at this size

    def misses(self, solution: Solution) -> Array:
        """In log vol. An option that the model gives no value is far too low."""
        return np.asarray(np.nan_to_num(np.log(solution.vols / self.targets), nan=-1.0))

    def cost(self, solution: Solution) -> float:
        loss = self.scale**2 * np.log1p((self.weights * self.misses(solution) / self.scale) ** 2)
        g = (solution.g - self.centre).ravel()
        return float(loss.sum() + g @ self.penalty @ g + _WALL**2 * (g**6).sum())

    def step(self, solution: Solution, slopes: Array) -> tuple[Array, float]:
        """Gauss and Newton's step in g, and what it should take off the cost."""
        misses, g = self.misses(solution), (solution.g - self.centre).ravel()
        squares = self.weights**2 / (1 + (self.weights * misses / self.scale) ** 2)
        weighted = slopes * np.sqrt(np.bincount(solution.points.bins, squares))[:, None]
        normal = weighted.T @ weighted + self.penalty + np.diag(15 * _WALL**2 * g**4)
        pull = np.bincount(solution.points.bins, squares * misses) @ slopes
        downhill = -pull - self.penalty @ g - 3 * _WALL**2 * g**5
        step = cho_solve(cho_factor(normal, check_finite=False), downhill, check_finite=False)
        return step.reshape(solution.g.shape), float(step @ downhill)

    def descend(self, now: Solution, base: Solution, tolerance: float) -> tuple[Solution, Solution]:
        """From `now`, until a step would gain less than this share of the cost.

        The slopes are those at `base` for as long as they serve. The last base is returned too.
        """
        cost = self.cost(now)
        for _ in range(_MOST_STEPS):
            step, promise = self.step(now, base.slopes)
            if promise < tolerance * cost + 1e-11:
                break
            share = min(_LONGEST_STEP / np.abs(step).max(), 1)
            for _ in range(_HALVINGS if base is now else 1):
                trial = Solution(now.points, now.g + share * step)
                if (gain := cost - self.cost(trial)) > 0:
                    now, cost = trial, cost - gain
                    break
                share /= 3
            if base is now:
                break
            if gain < 0.7 * promise:
                base = now
        return now, base
