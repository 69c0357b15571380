"""The Heston model under the local vol: the fitted one, unless no leverage could be found in it."""

from functools import cache

import numpy as np
from scipy.optimize import least_squares

from fmr_xl.calibration.heston.solver import Point, Smiles
from fmr_xl.inputs import Array
from fmr_xl.models.heston.parameters import Heston

# Bounds on what `_shape` gives. Beyond the first pair a model is fitted again, inside the second.
_WILD = np.array([[0.02, 0.05, 0.02, 0.1, -0.905], [50, 30, 50, np.inf, 0.905]])
_TAME = np.array([[0.1, 0.3, 0.3, 0.12, -0.85], [10, 15, 2.5, 1e3, 0.85]])
# A model that misses by under this share of the vol needs hardly any leverage, so only ρ is bound.
_EXACT = 0.002
# Over this ratio in Feller's condition the variance hardly moves, and the fitted ρ means nothing.
_NO_SMILE = 1e4
_MOST_QUOTES, _MOST_STEPS = 120, 12


def backbone(heston: Heston | None, k: Array, t: Array, vols: Array) -> tuple[Heston, list[str]]:
    """The model for these quotes, and a note if it is not `heston`."""
    near = np.abs(k) / (vols * np.sqrt(t))
    rows = np.flatnonzero(near <= max(2, np.median(near)))
    rows = rows[:: len(rows) // _MOST_QUOTES + 1]
    smiles = Smiles(k[rows], t[rows], vols[rows])
    level, shape = smiles.typical_vol**2, np.array([1, 2, 1, 1, 0])
    if heston:
        heston = Heston(*map(float, heston))
        if _shape(heston, level)[3] > _NO_SMILE:
            heston = heston._replace(rho=0.0)
        shape = _shape(heston, level)
        is_mild = (_WILD[0] <= shape) & (shape <= _WILD[1])
        if is_mild.all() or (is_mild[4] and _miss(smiles, heston) < _EXACT):
            return heston, []
    model = _fitted(smiles, np.clip(shape, *_TAME), level)
    cause = "Heston's fit is too extreme to build on" if heston else "There is no Heston fit"
    values = ", ".join(f"{name} {value:.3g}" for name, value in model._asdict().items())
    return model, [f"{cause}, so LSV's variance moves as in a milder model: {values}."]


def _miss(smiles: Smiles, model: Heston) -> float:
    """The median miss as a share of the vol, which junk does not move."""
    return float(np.median(np.abs(smiles.at(model).misses) / smiles.vols))


def _shape(model: Heston, level: float) -> Array:
    """v0 over the quotes' variance, κ, θ over the same, Feller's ratio 2κθ/ξ², and ρ."""
    v0, kappa, theta, xi, rho = model
    return np.array([v0 / level, kappa, theta / level, 2 * kappa * theta / max(xi, 1e-9) ** 2, rho])


def _fitted(smiles: Smiles, start: Array, level: float) -> Heston:
    """Robust least squares inside the tame bounds. What the quotes leave open stays put."""

    def searched(shape: Array) -> Array:
        return np.append(np.log(shape[:4]), np.arctanh(shape[4]))

    def model(x: Array) -> Heston:
        v0, kappa, theta, feller = (np.exp(x[:4]) * [level, 1, level, 1]).tolist()
        return Heston(v0, kappa, theta, (2 * kappa * theta / feller) ** 0.5, float(np.tanh(x[4])))

    chain, origin, pull = np.eye(5), searched(start), 0.01
    chain[3] = 0, 0.5, 0.5, -0.5, 0

    @cache
    def at(*x: float) -> Point:
        return smiles.at(model(np.array(x)))

    def misses(x: Array) -> Array:
        return np.append(at(*x).misses / level**0.5, pull * (x - origin))

    def slopes(x: Array) -> Array:
        return np.vstack([at(*x).slopes @ chain / level**0.5, pull * np.eye(5)])

    found = least_squares(
        misses,
        origin,
        slopes,
        bounds=(searched(_TAME[0]), searched(_TAME[1])),
        method="dogbox",
        loss="soft_l1",
        f_scale=0.05,
        ftol=1e-2,
        max_nfev=_MOST_STEPS,
    )
    return model(found.x)
