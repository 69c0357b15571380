"""The local vol after its quotes have moved, for vega, volga, rho and ladders."""

from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.descent import Problem, roughness, weights_of
from fmr_xl.models.lsv.dupire import Grid, Points, Solution
from fmr_xl.models.lsv.local_vol import LocalVol

# A change has no noise, so these are far weaker than the fit's, and leave it in its own expiry.
_PENALTIES = {"bend": 5e-4, "tilt": 5e-4, "drift": 5e-5, "size": 2e-5}
# Changes up to this take the linear step alone.
_TINY = 2e-4
# The iteration ends when a step moves no log vol by this share of the largest change in one.
_SETTLED, _MOST_STEPS = 1e-6, 16
# A large change is refused if the rmse of what is left undone is over this share of its own.
_LARGE, _MOST_UNDONE = 0.01, 0.2


def adjusted(surface: LocalVol, k: Array, t: Array, changes: Array, heston: Heston) -> LocalVol:
    """The local vol whose implied vols at k = log(K/F) and t are `surface`'s own plus `changes`.

    It is built on `heston`, with the least change in g by the measure of `roughness`.
    """
    linear = _linear(surface, *(np.asarray(x, dtype=float).tobytes() for x in (k, t)))
    base, changes = linear.base, changes[linear.rows]
    if not (targets := base.vols + changes).min() > 0:
        raise OutOfRange(
            f"this shift takes the fit's lowest vol, {base.vols.min():.1%}, to 0 or below: take a "
            "smaller one"
        )
    # The nodes stay, so that their errors cancel.
    grid = copy(base.points.grid)
    grid.surface = surface = replace(surface, heston=heston)
    start = Solution(Points(grid, base.points.k, base.points.t), surface.g)
    if np.abs(changes).max() <= _TINY:
        return replace(surface, g=surface.g + linear.step(np.log(targets / start.vols)))
    if (g := linear.iterate(start, targets)) is None:
        problem = Problem(targets, linear.weights, 10 * linear.penalty, surface.g)
        found = problem.descend(start, start, 1e-6)[0]
        g, undone = found.g, problem.misses(found) * targets * linear.weights
        is_missed = np.linalg.norm(undone) > _MOST_UNDONE * np.linalg.norm(changes * linear.weights)
        if is_missed and np.abs(changes).max() > _LARGE:
            raise OutOfRange("this shift leaves an arbitrage in the vols: take a smaller one")
    return replace(surface, g=g)


class _Linear:
    """How g answers a small change in the log vols of some points."""

    def __init__(self, surface: LocalVol, k: Array, t: Array) -> None:
        grid = Grid(surface, min(surface.expiries[0], t.min()), max(surface.expiries[-1], t.max()))
        self.rows = Solution(Points(grid, k, t), surface.g).is_clear
        k, t = k[self.rows], t[self.rows]
        self.base = Solution(Points(grid, k, t), surface.g)
        self.weights = weights_of(k / (self.base.vols * np.sqrt(t)), t)
        self.penalty = roughness(surface.expiries, **_PENALTIES)
        weighted = self.base.slopes.T * self.weights**2
        self._gain = np.linalg.solve(weighted @ self.base.slopes + self.penalty, weighted)

    def step(self, moves: Array) -> Array:
        return (self._gain @ moves).reshape(self.base.g.shape)

    def iterate(self, start: Solution, targets: Array) -> Array | None:
        """g by the chord method with Anderson's acceleration, or None if that does not settle.

        The unknown is the move in log vol which, taken as linear, leads to the targets.
        """
        moves = wanted = np.log(targets / start.vols)
        tried, errors = [], []
        for _ in range(_MOST_STEPS):
            step = self.step(moves)
            if not np.abs(step).max() < 5:
                return None
            reached = np.log(Solution(start.points, start.g + step).vols / start.vols)
            tried.append(wanted - reached + self.base.slopes @ step.ravel())
            errors.append(self.weights * (tried[-1] - moves))
            if not np.isfinite(errors[-1]).all():
                return None
            if np.abs(errors[-1]).max() < _SETTLED * np.abs(wanted).max():
                return start.g + self.step(tried[-1])
            shares = np.linalg.lstsq(np.diff(errors, axis=0).T, errors[-1])[0]
            moves = tried[-1] - shares @ np.diff(tried, axis=0)
        return None


@lru_cache(maxsize=4)
def _linear(surface: LocalVol, k: bytes, t: bytes) -> _Linear:
    return _Linear(surface, np.frombuffer(k), np.frombuffer(t))
