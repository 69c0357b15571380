"""Each trade's price, by Richardson's extrapolation from ever finer meshes until it settles."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmr_xl.engines.full import cache
from fmr_xl.engines.full.stepping import march, mesh
from fmr_xl.engines.full.stepping.interpolation import lagrange, stencil
from fmr_xl.engines.full.stepping.march import Setting
from fmr_xl.engines.full.stepping.mesh import Claims
from fmr_xl.inputs import Array
from fmr_xl.inputs.cases import select

# The rows of a reading: the value, S ∂V/∂S, and the change with time.
VALUE, SLOPE, THETA = range(3)
# Of each level. The work grows as the square of the fineness, so to double it would overshoot.
_FINENESSES = (1, 2, 3, 5, 9, 17, 33)
# At each level, the share of the tolerance that the estimate may take. Coarse ones are less sure.
_MARGINS = (0.0, 0.0, 0.4, 0.4, 0.7, 0.7, 1.0)
_DRIFT = 2.5  # deviations, for each unit of fineness
_AT_ONCE = 1000  # trades; it bounds the memory
# Two extrapolations can agree at one spot by chance. So they must at these deviations from it too,
# up to this fineness.
_PROBES, _PROBED = np.array([-0.4, 0.0, 0.4]), 9
# The error is taken as the change in the extrapolation, which holds even where a rough leverage
# makes it fall only as 1/m; or as this share of the extrapolation's own correction.
_OF_CORRECTION = 0.2


class Solver(NamedTuple):
    """One model in one market. A mesh holds a trade's value at every spot, so meshes are kept."""

    key: Hashable  # all that the setting depends on, but for what the claims hold
    setting: Callable[[], Setting]  # it is slow to make, and need not be if every mesh is kept

    def read(self, claims: Claims, x: Array, fineness: int) -> Array:
        """By row of a reading, trade and point. `x` has a row of points for each trade."""
        token = _token(self.key), fineness
        keys = [(token, terms) for terms in cache.as_bytes(np.array(claims))]
        found = dict(zip(keys, cache.COEFFICIENTS.get(keys), strict=True))
        missing = list({key: at for at, key in enumerate(keys) if found[key] is None}.values())
        for start in range(0, len(missing), _AT_ONCE):
            places = np.array(missing[start : start + _AT_ONCE])
            solved = march.solve(select(claims, places), self.setting(), fineness)
            items = [(keys[at], table.tobytes()) for at, table in zip(places, solved, strict=True)]
            cache.COEFFICIENTS.put(items)
            found.update(items)
        tables = np.frombuffer(b"".join([found[key] or b"" for key in keys]))
        nodes, now, later = tables.reshape(len(keys), 3, -1).swapaxes(0, 1)
        around, offsets = stencil(nodes, x, *corridor(claims), size=6)
        weights = lagrange(offsets)
        now, later = (np.take_along_axis(v[:, None], around, axis=2) for v in (now, later))
        theta = (weights[0] * (later - now)).sum(axis=-1) / mesh.theta_span(claims.expiry)[:, None]
        return np.concatenate([(weights * now).sum(axis=-1), theta[None]])

    def extrapolated(self, claims: Claims, x: Array, levels: NDArray[np.intp]) -> Array:
        """A reading for each trade at its own level, or NaN where that is 0."""
        readings = np.full((3, len(x)), np.nan)
        for level in set(levels.tolist()) - {0}:
            rows, pair = np.flatnonzero(levels == level), _FINENESSES[level - 1 : level + 1]
            coarse, fine = (self.read(select(claims, rows), x[rows, None], m) for m in pair)
            readings[:, rows] = _richardson(coarse, fine, level)[..., 0]
        return readings


class Settled(NamedTuple):
    readings: Array  # NaN for a trade that did not settle
    errors: Array  # each estimate, as a share of the price or of its floor
    levels: NDArray[np.intp]  # 0 for a trade that did not settle


def refine(solver: Solver, claims: Claims, x: Array, floor: Array, tolerance: float) -> Settled:
    """Until the estimated error is under `tolerance` of the price, or of `floor` if that is more.

    The coarsest meshes have a lower floor, so a small price keeps its digits where that is cheap.
    """
    settled = Settled(
        np.full((3, len(x)), np.nan), np.full(len(x), np.inf), np.zeros(len(x), np.intp)
    )
    probes = claims.centre[:, None] + claims.calm[:, None] * _PROBES
    points = np.column_stack([x, np.clip(probes, *(end[:, None] for end in corridor(claims)))])
    rows = np.arange(len(x))
    first, coarse = (solver.read(claims, points, fineness) for fineness in _FINENESSES[:2])
    before = _richardson(first, coarse, 1)
    for level, fineness in list(enumerate(_FINENESSES))[2:]:
        fine = solver.read(select(claims, rows), points[rows], fineness)
        best = _richardson(coarse, fine, level)
        changes = np.maximum(
            np.abs(best - before)[VALUE], np.abs(best - fine)[VALUE] * _OF_CORRECTION
        )
        least = floor[rows] * (np.minimum(2 * claims.deviation[rows], 1) if level == 2 else 1)
        sizes = np.maximum(best[VALUE], least[:, None])
        settled.errors[rows] = errors = changes[:, 0] / sizes[:, 0]
        if fineness <= _PROBED:
            errors = np.maximum(errors, changes[:, 1:].max(axis=1) / sizes[:, 1:].max(axis=1))
        done = errors <= tolerance * _MARGINS[level]
        # Cells wider than the density that the drift carries can agree on a wrong price.
        done &= np.abs(claims.drift[rows]) < _DRIFT * fineness * claims.calm[rows]
        settled.readings[:, rows[done]], settled.levels[rows[done]] = best[:, done, 0], level
        waiting = ~done & np.isfinite(errors)
        rows, coarse, before = rows[waiting], fine[:, waiting], best[:, waiting]
        if not rows.size:
            break
    return settled


def _richardson(coarse: Array, fine: Array, level: int) -> Array:
    return fine + (fine - coarse) / ((_FINENESSES[level] / _FINENESSES[level - 1]) ** 2 - 1)


def corridor(claims: Claims) -> tuple[Array, Array]:
    """Where the value is smooth now: between any barriers that are on."""
    is_on = (claims.start == 0) & (claims.observations == 0)
    return np.where(is_on, claims.lower, -np.inf), np.where(is_on, claims.upper, np.inf)


@lru_cache(maxsize=4096)
def _token(key: Hashable) -> object:
    """A stand-in that is quick to hash."""
    return object()
