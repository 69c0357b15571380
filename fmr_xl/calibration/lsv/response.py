"""How the Heston model under the local vol follows a change in the quotes."""

import math

import numpy as np

from fmr_xl.calibration.heston.solver import HELD_KAPPA, Smiles, moves_of
from fmr_xl.inputs import Array, Flags
from fmr_xl.models.heston.parameters import Heston

# A step costs as much as a miss of this share of the vol, which holds what the quotes leave open.
_PULL = 1e-3
# In what `Heston.moved` takes: a difference, one step of the search, and all of them.
_NEARBY, _LONGEST, _FURTHEST = 1e-4, 0.3, 1.5
_MOST_STEPS, _SETTLED = 10, 1e-3


class Response:
    """That of a least-squares fit to the quotes that count, by Newton's method from `model`.

    It keeps the gradient that the fit has at `model`, so it is smooth even if that is not 0.
    """

    def __init__(self, model: Heston, k: Array, t: Array, vols: Array, counts: Flags) -> None:
        self._smiles, self._counts = Smiles(k[counts], t[counts], vols[counts]), counts
        is_held = math.isclose(model.kappa, HELD_KAPPA) and math.isclose(model.theta, model.v0)
        self._model, self._moves = model, moves_of(is_held)
        steps = _NEARBY * np.eye(len(self._moves))
        self._origin, plain = self._at(0 * steps[0], 0.0)
        whole = np.array([self._at(step, 0.0)[0] - self._origin for step in steps]) / _NEARBY
        # The misses' own curvature, which Gauss and Newton leave out, counts at a clear minimum.
        bend = (whole + whole.T) / 2 - plain
        self._bend = bend * (np.linalg.eigvalsh(plain / 2 + bend).min() > 0)

    def __call__(self, changes: Array) -> Heston:
        """The model after these changes in the vols."""
        total = np.zeros(len(self._moves))
        for _ in range(_MOST_STEPS):
            gradient, plain = self._at(total, changes[self._counts])
            step = np.linalg.solve(plain + self._bend, self._origin - gradient)
            total += step * _LONGEST / max(*np.abs(step), _LONGEST)
            total = total.clip(-_FURTHEST, _FURTHEST)
            if np.abs(step).max() <= _SETTLED * np.abs(total).max():
                break
        return self._model.moved(total @ self._moves)

    def _at(self, step: Array, changes: Array | float) -> tuple[Array, Array]:
        """The cost's gradient, and Gauss and Newton's Hessian."""
        point = self._smiles.at(self._model.moved(step @ self._moves))
        slopes, pull = self._moves @ point.slopes.T, (_PULL * self._smiles.typical_vol) ** 2
        gradient = slopes @ (point.misses - changes) + pull * step
        return gradient, slopes @ slopes.T + pull * np.eye(len(step))
