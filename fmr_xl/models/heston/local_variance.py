"""The local variance that gives a Heston model's vanillas (Dupire, 1994).

With k = log(K/F), and ψ the moment of log(S/F) of order 1/2 + iu,

    σ²(k, t) = −2 ∫ Re[exp(−iuk) ∂tψ] / (u² + 1/4) du  /  ∫ Re[exp(−iuk) ψ] du

The denominator is the density of k, times exp(k/2). An FFT gives both integrals for every k.
"""

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import fft

from fmr_xl.inputs import Array
from fmr_xl.models.heston.characteristic import explosion_time, exponent
from fmr_xl.models.heston.parameters import Heston

# The five numbers of one Heston model, as the key of a cache.
Parameters: TypeAlias = tuple[float, ...]

# The integrals stop where ψ has fallen by exp(−_DECAY), and the FFT's period ends where the density
# has fallen by exp(−_TAIL). Under _FAINT of its peak the density is too inexact to divide by.
_DECAY, _TAIL, _FAINT = 23.0, 19.0, 1e-6
_PROBES = 2.0 ** np.arange(-4, 16, 0.25)  # in units of one over the deviation of k
_MOST_FREQUENCIES = 2**16
_NUMBERS_AT_ONCE = 2**13
_POINTS = 192
_BLOCK = 12


class Spread(NamedTuple):
    """Where the density of k lies at each of some times, as columns."""

    low: Array
    high: Array
    frequency: Array  # the u beyond which ψ is negligible

    @property
    def detail(self) -> Array:
        """The width of the density's finest feature. For a normal density it is the deviation."""
        return np.asarray(np.sqrt(2 * _DECAY) / self.frequency)


class Surface(NamedTuple):
    """log σ² with a row for each time, at even steps of asinh((k − peak) / detail).

    The steps run from `first` to `last`, and the variance is flat beyond. All four are columns.
    """

    log_variance: Array
    peak: Array
    detail: Array
    first: Array
    last: Array

    def variance(self, k: Array) -> Array:
        """σ² at these k, which have a row for each time."""
        return np.exp(self.log_at(k))

    def log_at(self, k: Array) -> Array:
        share = (np.arcsinh((k - self.peak) / self.detail) - self.first) / (self.last - self.first)
        return _cubic(self.log_variance, np.clip(share, 0, 1) * (_POINTS - 1))


def local_variance(model: Heston, t: Array, k: Array) -> Array:
    """σ², with a row for each of many times and a column for each k.

    It is interpolated, at a fixed k/√t, between slices at the powers of √2, which are kept.
    """
    second, x = np.divmod(2 * np.log2(t), 1)
    blocks = range(int(second.min() - 1) // _BLOCK, int(second.max() + 2) // _BLOCK + 1)
    parts = [_block(tuple(map(float, model)), block) for block in blocks]
    every = Surface(*map(np.vstack, zip(*parts, strict=True)))
    rows, x = second.astype(int) - blocks[0] * _BLOCK, x[:, None]
    a, b, c, d = (
        Surface(*(part[rows + n] for part in every)).log_at(k * 2 ** ((n - x) / 4))
        for n in (-1, 0, 1, 2)
    )
    return np.exp(_through(a, b, c, d, x))


@lru_cache(maxsize=64)
def _block(parameters: Parameters, block: int) -> Surface:
    powers = block * _BLOCK + np.arange(_BLOCK)
    return slices(Heston(*parameters), 2.0 ** (powers[:, None] / 2))


def spread(model: Heston, t: Array) -> Spread:
    """For a column of times. The ends are Chernoff's bounds, from the moments that are finite."""
    u = _PROBES / np.sqrt(np.maximum(model.mean_variance(t), 1e-16 * model.theta) * t)
    log_moment = exponent(model, 0.5 + 0j * t, t).value.real
    spent = exponent(model, 0.5 + 1j * u, t).value.real < log_moment - _DECAY
    frequency = np.where(spent, u, np.inf).min(axis=1, keepdims=True)

    def reach(order: Array) -> Array:
        bound = (exponent(model, order + 0j, t).value.real - log_moment + _TAIL) / abs(order - 0.5)
        finite = (explosion_time(model, order) > t) & np.isfinite(bound)
        return np.asarray(np.where(finite, bound, np.inf).min(axis=1, keepdims=True))

    # The moments of orders 0 and 1 are always finite.
    shifts = np.hstack([np.full_like(t, 0.5), u[:, :48]])
    return Spread(-reach(0.5 - shifts), reach(0.5 + shifts), frequency)


def slices(model: Heston, t: Array) -> Surface:
    """The local variance at a column of times."""
    extent = spread(model, t)
    counts = extent.frequency * (extent.high - extent.low) / (2 * np.pi)
    if not counts.max() < _MOST_FREQUENCIES:
        return Surface(np.full((len(t), _POINTS), np.nan), t, t, -t, t)
    rows = max(1, int(_NUMBERS_AT_ONCE / counts.max()))
    blocks = [slice(start, start + rows) for start in range(0, len(t), rows)]
    parts = [
        _transform(model, t[b], Spread(*(x[b] for x in extent)), int(counts[b].max()) + 1)
        for b in blocks
    ]
    return Surface(*map(np.vstack, zip(*parts, strict=True)))


def _transform(model: Heston, t: Array, extent: Spread, count: int) -> Surface:
    """The two integrals by the trapezoid rule with `count` nodes, and their ratio."""
    period, size = extent.high - extent.low, fft.next_fast_len(max(3 * count, 256), real=True)
    u, step = 2 * np.pi / period * np.arange(count), period / size
    log = exponent(model, 0.5 + 1j * u, t)
    psi = np.exp(log.value - log.value[:, :1] - 1j * u * extent.low)
    density = fft.hfft(psi, size)
    weighted = fft.hfft(-2 * psi * log.by_t / (u**2 + 0.25), size)

    clear = density > _FAINT * density.max(axis=1, keepdims=True)
    peak = density.argmax(axis=1, keepdims=True)
    ends = clear.argmax(axis=1, keepdims=True), size - 1 - clear[:, ::-1].argmax(1, keepdims=True)
    first, last = (np.arcsinh((end - peak) * step / extent.detail) for end in ends)
    mapped = first + (last - first) * np.linspace(0, 1, _POINTS)
    places = peak + np.sinh(mapped) * extent.detail / step
    log_variance = np.log(_cubic(weighted, places) / _cubic(density, places))
    return Surface(log_variance, extent.low + peak * step, extent.detail, first, last)


def _cubic(table: Array, places: Array) -> Array:
    """Each row of a table between its columns, by the cubic through the four nearest."""
    rows, columns = table.shape
    second = np.clip(places.astype(np.intp), 1, columns - 3)
    x, at = places - second, second + columns * np.arange(rows)[:, None]
    a, b, c, d = (table.take(at + offset) for offset in (-1, 0, 1, 2))
    return _through(a, b, c, d, x)


def _through(a: Array, b: Array, c: Array, d: Array, x: Array) -> Array:
    """The cubic that has these values at −1, 0, 1 and 2."""
    bend = (a - 2 * b + c) * (2 - x) + (b - 2 * c + d) * (1 + x)
    return np.asarray(b + x * (c - b + (x - 1) / 6 * bend))
