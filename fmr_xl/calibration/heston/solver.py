"""One descent to the parameters that miss the quotes least."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fmr_xl.inputs import Array, Flags
from fmr_xl.models.black import black_vega, black_vols
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.heston.vanillas import LEAST_VALUE, Vanillas

# The fit's bounds on v0, κ, θ, ξ and ρ.
LOWEST = np.array([1e-6, 0.01, 1e-6, 1e-6, -0.99])
HIGHEST = np.array([25.0, 100.0, 25.0, 20.0, 0.99])
HELD_KAPPA = 2.0

_HELD = np.array([[1.0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]])
_MOST_STEPS = 100


class Point(NamedTuple):
    """A model, its vol less each quote's, and the derivatives of those by what the search moves."""

    model: Heston
    misses: Array
    slopes: Array
    settled: bool = True  # False if a descent ran out of steps here

    def rmse(self, kept: Flags) -> float:
        return float(np.sqrt(np.mean(self.misses[kept] ** 2)))


class Smiles:
    """Quotes sorted by expiry t and then by k = log(K/F)."""

    def __init__(self, k: Array, t: Array, vols: Array) -> None:
        self.k, self.t, self.vols = k, t, vols
        self.typical_vol = float(np.median(vols))
        self._vanillas = Vanillas(k, t, self.typical_vol)

    def at(self, model: Heston) -> Point:
        values, slopes = self._vanillas.values(model)
        # A model that gives an option no value, or all the value, is still told how far off it is.
        most = 0.999999 * np.exp(np.minimum(self.k, 0))
        priced = np.clip(np.nan_to_num(values), LEAST_VALUE, most)
        vols = black_vols(priced, self.k, self.t)
        vegas = black_vega(self.k, vols, self.t)
        slopes = np.where((priced == values)[:, None], np.nan_to_num(slopes), 0) / vegas[:, None]
        return Point(model, vols - self.vols, slopes * np.array([*model[:4], 1 - model.rho**2]))


def moves_of(held: bool) -> Array:
    """A row for each number that the search moves, with a 1 for each parameter that it sets."""
    return _HELD if held else np.eye(5)


def descend(smiles: Smiles, start: Point, kept: Flags, *, held: bool) -> Point:
    """The least squares of the kept quotes' misses. If `held`, κ stays and θ moves with v0."""
    moves = moves_of(held)
    free, origin = moves.argmax(axis=1), _searched(np.array(start.model))
    still = np.zeros(len(free))
    points = {still.tobytes(): start}

    def point(step: Array) -> Point:
        if (key := step.tobytes()) not in points:
            # Rounding can put a variance just over its bound, where the pricers refuse it.
            model = np.array(start.model.moved(step @ moves)).clip(max=HIGHEST)
            points[key] = smiles.at(Heston(*model))
        return points[key]

    def misses(step: Array) -> Array:
        return point(step).misses[kept] / smiles.typical_vol

    def slopes(step: Array) -> Array:
        return point(step).slopes[kept] @ moves.T / smiles.typical_vol

    down, up = ((_searched(bound) - origin)[free] for bound in (LOWEST, HIGHEST))
    found = least_squares(
        misses,
        still,
        slopes,
        bounds=(np.minimum(down, 0), np.maximum(up, 0)),
        method="dogbox",
        ftol=1e-7,
        xtol=1e-7,
        gtol=1e-13,
        max_nfev=_MOST_STEPS,
    )
    return point(found.x)._replace(settled=found.success)


def _searched(parameters: Array) -> Array:
    """What the search moves: logarithms, in which the valleys are nearly straight, and atanh ρ."""
    return np.append(np.log(parameters[:4]), np.arctanh(parameters[4]))
