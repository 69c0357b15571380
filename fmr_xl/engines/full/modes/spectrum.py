"""The modes φ e^(kx) of one model at one carry, and how a strike and a barrier excite them.

Each array's first axis runs over the points λ. A leading pair comes before it where there is one
for each family of modes: those that fall as x rises, then those that rise. A lower barrier sends
out the first family, and an upper barrier the second.
"""

import math
from typing import NamedTuple

import numpy as np

from fmr_xl.engines.full.cache import set_up
from fmr_xl.engines.full.factors import heston_deviations
from fmr_xl.engines.full.modes.basis import LEVELS, Basis, basis_of
from fmr_xl.engines.full.modes.eigen import decompose, follow
from fmr_xl.engines.full.modes.inversion import Sector, inversion_of
from fmr_xl.models.heston.characteristic import Complexes
from fmr_xl.models.heston.parameters import Heston

FALLING, RISING = 0, 1


class Setting(NamedTuple):
    """All that a spectrum depends on."""

    model: Heston
    horizon: float  # the band's longest expiry
    level: int
    sector: Sector
    carry: float  # μ, the rate less the yield
    # Small changes, whose spectra follow cheaply from the one without them.
    carry_change: float
    vol_change: float  # added to √v0 and √θ

    def basis(self) -> Basis:
        return basis_of(self.model, self.horizon, *LEVELS[self.level], self.vol_change)

    def points(self) -> Complexes:
        return inversion_of(self.sector).points / self.horizon


class Spectrum(NamedTuple):
    points: Complexes  # λ, in units of a year
    k: Complexes  # by family, λ and mode
    shapes: Complexes  # φ, by family, λ, coefficient and mode
    # By family, λ and mode, and then the mode's value at v0, delta, gamma and gamma's slope.
    today: Complexes
    # By family, λ and mode: the amounts that mend a unit jump in value, and one in slope.
    mends: Complexes


class Mirrors(NamedTuple):
    """How much of its own modes each barrier, lower then upper, needs to meet its condition."""

    reflection: Complexes  # by barrier, λ, arriving mode and own mode
    of_cash: Complexes  # by barrier, λ and own mode: those that cancel the constant 1
    of_asset: Complexes  # and those that cancel e^x, with x = 0 at the barrier


@set_up
def spectrum_of(setting: Setting) -> Spectrum:
    """Solve (k² H + k B + O − λ) φ = 0, with B = μ − H + C, at each λ."""
    basis, unchanged = setting.basis(), setting._replace(carry_change=0.0, vol_change=0.0)
    if setting == unchanged:
        k, vectors = decompose(_companion(setting))
    else:
        near = spectrum_of(unchanged)
        k, shapes = np.concatenate(near.k, axis=1), np.concatenate(near.shapes, axis=2)
        shapes *= np.sqrt(unchanged.basis().half_variance)[:, None]
        vectors = np.concatenate([shapes, shapes * k[:, None]], axis=1)
        k, vectors = follow(k, vectors, _companion(unchanged), _companion(setting))

    size, root = len(basis.one), np.sqrt(basis.half_variance)
    shapes = vectors[:, :size] / root[:, None]
    # Gamma's slope serves only to estimate errors. At a strike it is too rough to be inverted, so
    # it is averaged over a short way in the direction in which the mode fades.
    way = heston_deviations(setting.model, np.float64(setting.horizon))[1] / 8
    slope = k / (1 + way * k * np.repeat([-1, 1], size))
    by_measure = np.stack([np.ones_like(k), k, k * (k - 1), k * (k - 1) * slope], axis=-1)
    today = (basis.today @ shapes)[..., None] * by_measure
    mends = np.linalg.solve(vectors, np.kron(np.eye(2), (root * basis.one)[:, None])[None])
    # The falling modes act above the jump, where they must take it away.
    mends[:, :size] *= -1

    def by_family(array: Complexes, axis: int) -> Complexes:
        return np.array(np.split(array, 2, axis))

    return Spectrum(
        setting.points(),
        by_family(k, 1),
        by_family(shapes, 2),
        by_family(today, 1),
        by_family(mends, 1),
    )


def _companion(setting: Setting) -> Complexes:
    """The matrices whose eigenvalues are k, with eigenvectors that stack √H φ on k √H φ."""
    basis, points = setting.basis(), setting.points()
    size, unit = len(basis.one), np.eye(len(basis.one))
    transport = basis.cross + np.diag(setting.carry + setting.carry_change - basis.half_variance)
    roots = np.sqrt(np.outer(basis.half_variance, basis.half_variance))
    companion = np.zeros((len(points), 2 * size, 2 * size), dtype=complex)
    companion[:, :size, size:] = unit
    companion[:, size:, :size] = (points[:, None, None] * unit - basis.own) / roots
    companion[:, size:, size:] = -transport / roots
    return companion


@set_up
def mirrors_of(setting: Setting, interval: float) -> Mirrors:
    """For barriers that are watched every `interval` years, or continuously if that is 0."""
    basis, spectrum = setting.basis(), spectrum_of(setting)
    # The condition is on u + overshoot ∂u/∂n: see `Factor.leak`.
    overshoot = math.sqrt(interval) * np.linalg.solve(basis.leak, np.diag(basis.half_variance))
    slopes = overshoot @ spectrum.shapes * spectrum.k[:, :, None]
    answers = []
    for own, outward in ((FALLING, -1), (RISING, 1)):
        seen = spectrum.shapes + outward * slopes
        plain = np.column_stack([basis.one, basis.one + outward * overshoot @ basis.one])
        plain = np.broadcast_to(plain, (len(spectrum.points), *plain.shape))
        answers.append(-np.linalg.solve(seen[own], np.concatenate([seen[1 - own], plain], axis=2)))
    amounts = np.array(answers).swapaxes(2, 3)
    return Mirrors(amounts[:, :, :-2].copy(), amounts[:, :, -2].copy(), amounts[:, :, -1].copy())
