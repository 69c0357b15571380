"""A dozen or so functions of the variance that stand in for a hundred elements' worth.

They are the principal components of sample solutions (proper orthogonal decomposition). The work
that follows grows like the cube of their number, so this is what makes it fast.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import zgbtrf, zgbtrs

from fmr_xl.engines.full.cache import set_up
from fmr_xl.engines.full.factors import Factor, heston_factor
from fmr_xl.inputs import Array
from fmr_xl.models.heston.parameters import Heston

# At each level: the number of functions, and the level of the elements that they are drawn from.
# Both rise, so that the change from one level to the next shows both errors.
LEVELS = ((11, 3), (17, 5), (26, 7), (39, 9), (56, 11))
# The frequencies that are sampled, in units of 1 over a deviation of log spot.
_LOWEST, _HIGHEST = 0.7, 300.0


class Basis(NamedTuple):
    """The matrices of `Factor`, where that of 1 is the identity and that of v/2 is diagonal."""

    half_variance: Array  # the diagonal
    cross: Array
    own: Array
    leak: Array
    one: Array  # the coefficients of the constant 1
    today: Array  # each function's value at v0


@set_up
def basis_of(model: Heston, horizon: float, size: int, level: int, vol_change: float) -> Basis:
    """For the band that ends at `horizon`. `vol_change` is added to √v0 and √θ."""
    factor = heston_factor(model, horizon, level, vol_change, least_size=2 * size)
    y = factor.elements
    mass, half_variance, cross, own = matrices = factor.matrices()
    today = y.evaluate(np.eye(y.size), np.array([factor.start]))[0]
    samples, weights = _samples(factor, matrices, today, horizon, size)
    functions = _principal_components(samples, weights, mass, y.one(), size)
    diagonal, turn = np.linalg.eigh(functions.T @ half_variance @ functions)
    one = y.one() @ mass @ functions @ turn
    # With their signs fixed, a small change of vol makes a small change in the functions.
    functions = functions @ turn * np.copysign(1, one)
    cross, own, leak = functions.T @ [cross, own, factor.leak()] @ functions
    return Basis(diagonal, cross, own, leak, np.abs(one), today @ functions)


def _principal_components(
    samples: Array, weights: Array, mass: Array, one: Array, count: int
) -> Array:
    """Orthonormal functions that span the constant exactly, and the samples as well as may be."""
    # In these coordinates the inner product is the plain one.
    root = np.linalg.cholesky(mass).T
    constant = root @ one / math.sqrt(one @ mass @ one)
    samples = samples @ root.T
    samples *= (weights / np.linalg.norm(samples, axis=(0, 2)))[:, None]
    samples = samples.reshape(-1, len(one))
    samples -= np.outer(samples @ constant, constant)
    components = np.linalg.svd(samples, full_matrices=False)[2][: count - 1]
    return np.asarray(np.linalg.solve(root, np.linalg.qr(np.vstack([constant, components]).T)[0]))


def _samples(
    factor: Factor, matrices: tuple[Array, ...], today: Array, horizon: float, count: int
) -> tuple[Array, Array]:
    """Sample solutions, by real or imaginary part, sample and coefficient; and their weights.

    Each frequency ω gives two: the value of a payoff e^(iωx) as a function of the variance, and the
    matching part of the density that spreads from v0. A price's error is the product of the errors
    in these two, so the basis must serve both.
    """
    lowest, highest = _LOWEST / factor.deviation, _HIGHEST / factor.calm
    frequencies = np.geomspace(lowest, highest, count)
    width = factor.elements.degree
    mass, half_variance, cross, own = (_banded(matrix, width) for matrix in matrices)
    sources = matrices[0] @ factor.elements.one(), today
    samples = np.empty((2, count, len(today)), dtype=complex)
    for place, omega in enumerate(frequencies):
        # Short waves matter at short times.
        point = (4 + omega * factor.deviation) / horizon
        generator = own + 1j * omega * (cross - half_variance) - omega**2 * half_variance
        lu, pivots, _ = zgbtrf(point * mass - generator, width, width)
        for transposed, source in enumerate(sources):
            samples[transposed, place] = zgbtrs(lu, width, width, source, pivots, transposed)[0]
    parts, fading = np.array([samples.real, samples.imag]), lowest / frequencies
    return parts.reshape(2, 2 * count, -1), np.append(fading, 0.7 * fading**2)


def _banded(matrix: Array, width: int) -> Array:
    """In LAPACK's band storage, with spare rows for the factorisation."""
    columns = np.arange(len(matrix))
    rows = columns + np.arange(-2 * width, width + 1)[:, None]
    inside = (rows >= 0) & (rows < len(matrix))
    return np.where(inside, matrix[rows * inside, columns], 0.0)
