"""Find the quotes that must not bend the fit: junk, and those in an arbitrage with the rest."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular

from fmr_xl.inputs import Array, Flags
from fmr_xl.models.black import black
from fmr_xl.models.lsv.descent import Problem
from fmr_xl.models.lsv.dupire import Solution

Rows: TypeAlias = NDArray[np.intp]

_LEAST_NOISE, _ROUNDS = 1e-3, 3
# Half of a normal variable's values lie within this many deviations.
_MEDIAN = 0.6745
# An expiry has a noise of its own if it has this many quotes. Fewer could be mostly junk.
_ENOUGH = 8
# Two expiries cross if the earlier's σ√t is over the later's by this share, at the median strike.
_CROSSING = 0.015
_MOST_PASSES = 50


class Noise(NamedTuple):
    """The standard deviation of a sound quote's log vol, at a weight of 1."""

    usual: float
    own: Array  # that of each quote's expiry, where it is more


def surprises(
    problem: Problem, now: Solution, slopes: Array, trust: Array
) -> tuple[Array, Array, Noise]:
    """Each quote's miss by a fit to the others, its size as a residual, and the noise.

    Those fits are linear about `now`. `trust`, from 0 to 1, scales each quote's weight at first.
    Round by round, quotes that surprise lose it, so a few bad ones cannot hide one another.
    """
    bins = now.points.bins
    data = (slopes @ now.g.ravel())[bins] - problem.misses(now)
    for _ in range(_ROUNDS):
        squares = (problem.weights * trust) ** 2
        weighted = slopes * np.sqrt(np.bincount(bins, squares))[:, None]
        factor = cholesky(weighted.T @ weighted + problem.penalty, lower=True, check_finite=False)
        basis = solve_triangular(factor, slopes.T, lower=True, check_finite=False)
        doubt = np.einsum("gq,gq->q", basis, basis)[bins]
        free = np.maximum(1 - doubt * squares, 1e-9)
        left_out = ((basis @ np.bincount(bins, squares * data) @ basis)[bins] - data) / free
        scaled = np.abs(left_out) / np.sqrt(problem.weights**-2 + doubt / free)
        noise = max(float(np.median(scaled)) / _MEDIAN, _LEAST_NOISE)
        trust = 1 / np.hypot(1, (scaled / (4 * noise)) ** 2)
    _, starts, expiry = np.unique(now.points.t, return_index=True, return_inverse=True)
    own = [np.median(part) * (len(part) >= _ENOUGH) for part in np.split(scaled, starts[1:])]
    return left_out, scaled, Noise(noise, np.maximum(np.divide(own, _MEDIAN), noise)[expiry])


def stale(k: Array, t: Array, vols: Array, at_the_money: Array) -> Flags:
    """The quotes of whole expiries to leave out, so that no smile lies over the next one.

    Of two that cross, that one goes without which the vol at the money rises and falls least.
    """
    smiles, total = np.split(np.arange(len(t)), np.flatnonzero(np.diff(t)) + 1), vols * np.sqrt(t)

    def cross(early: Rows, late: Rows) -> bool:
        ratios = total[early] / np.interp(k[early], k[late], total[late], np.nan, np.nan)
        ratios = ratios[np.isfinite(ratios)]
        return len(ratios) > 1 and bool(np.median(ratios) > 1 + _CROSSING)

    def cost_of_losing(place: int) -> tuple[float, int]:
        levels = np.log(at_the_money[np.delete([rows[0] for rows in smiles], place)])
        return round(float(np.abs(np.diff(levels)).sum()), 9), len(smiles[place])

    result, place = np.zeros(len(t), dtype=bool), 1
    while place < len(smiles):
        if cross(smiles[place - 1], smiles[place]):
            result[smiles.pop(min(place, place - 1, key=cost_of_losing))] = True
            place = max(place - 1, 1)
        else:
            place += 1
    return result


def arbitrage(k: Array, t: Array, low: Array, high: Array, blame: Array, kept: Flags) -> Flags:
    """The kept quotes to leave out, so that none can be sold at `low` and covered at `high`.

    Those are vols. Of the quotes in each arbitrage, the one with the most blame goes.
    """
    left = kept.copy()
    sold, bought = black(k, low * np.sqrt(t)), black(k, high * np.sqrt(t))
    for _ in range(_MOST_PASSES):
        smiles = np.split(rows := np.flatnonzero(left), np.flatnonzero(np.diff(t[rows])) + 1)
        groups = np.hstack([*_spreads(smiles, np.exp(k), sold, bought)])
        if not groups.size:
            break
        worst = groups[blame[groups].argmax(axis=0), np.arange(groups.shape[1])]
        # A quote waits if one of its arbitrages may go with a worse quote's.
        rival = np.zeros(len(k))
        np.maximum.at(rival, groups, np.broadcast_to(blame[worst], groups.shape))
        left[worst[blame[worst] >= rival[worst]]] = False
    return kept & ~left


def _spreads(smiles: list[Rows], strike: Array, sold: Array, bought: Array) -> Iterator[Rows]:
    """Columns of three quotes, of which a call costs more than two calls that cover it."""

    def dearer(short: Rows, below: Rows, above: Rows) -> Rows:
        share = (strike[short] - strike[below]) / (strike[above] - strike[below])
        cover = bought[below] + share * (bought[above] - bought[below])
        return np.compress(sold[short] > cover + 1e-12, [short, below, above], axis=1)

    for rows in smiles:
        yield dearer(rows[1:-1], rows[:-2], rows[2:])
        low, high = rows[:-1], rows[1:]
        calls, puts = sold[high] - bought[low], sold[low] - bought[high] - np.diff(strike[rows])
        yield np.array([low, high, high])[:, np.maximum(calls, puts) > 1e-12]
    for early, late in pairwise(smiles):
        place = np.searchsorted(strike[late], strike[early])
        inside = (place > 0) & (place < len(late))
        yield dearer(early[inside], late[place[inside] - 1], late[place[inside]])
