"""The fit of a sample of quotes, with what to beware of."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fmr_xl.calibration.heston.result import JUNK, UNPRICED, HestonFit
from fmr_xl.calibration.heston.search import Solution, loose, on_bounds, search
from fmr_xl.calibration.heston.solver import HELD_KAPPA, LOWEST, Smiles
from fmr_xl.calibration.line import FEWEST_QUOTES
from fmr_xl.calibration.sample import USED, Quotes, Sample, join_notes
from fmr_xl.errors import OutOfRange
from fmr_xl.models.heston.parameters import Heston

# A fit is poor that misses by this share of the mean vol: one point in 20.
_POOR_FIT = 0.05
# Beyond this correlation the barrier solver needs its finest levels.
_HARD_RHO = 0.9
# Beyond these, an option's price cannot be told from 0, or from the forward.
_MOST_DEVIATIONS_OUT, _MOST_DEVIATION = 35.0, 9.0
# Under this ξ/σ, the model is Black-Scholes with a vol for each expiry.
_NO_SMILE = 0.01
_MOST_LISTED = 5


def fit_heston(sample: Sample, notes: Sequence[str] = ()) -> tuple[HestonFit, Quotes]:
    """The fit, whose notes take in those given; and the quotes, each with its status in it."""
    sample.line()  # refuses too few quotes, and quotes that give no skew
    quotes = replace(sample.quotes, status=sample.quotes.status.copy())
    rows = np.flatnonzero(quotes.status == USED)
    t, strike, vol = quotes.expiry[rows], quotes.strike[rows], quotes.vol[rows]
    k, deviation = np.log(strike / sample.forward(t)), vol * np.sqrt(t)
    priced = (np.abs(k) < _MOST_DEVIATIONS_OUT * deviation) & (deviation < _MOST_DEVIATION)
    if priced.sum() < FEWEST_QUOTES:
        raise OutOfRange(
            f"Heston's model needs {FEWEST_QUOTES} quotes whose price says what their vol is, and "
            f"has {priced.sum()}: check spot, the vols and the expiries' unit"
        )
    smiles = Smiles(k[priced], t[priced], vol[priced])
    solution = search(smiles)
    quotes.status[rows[~priced]] = UNPRICED
    quotes.status[rows[priced][~solution.kept]] = JUNK

    used = int(solution.kept.sum())
    every = [f"Used {used} of the table's {quotes.vol.size} quotes."]
    every += [*_doubts(smiles, solution), *_left_out(quotes, solution), *notes]
    fit = HestonFit(
        **{name: float(value) + 0.0 for name, value in solution.point.model._asdict().items()},
        rmse=solution.rmse,
        worst_miss=float(np.abs(solution.point.misses[solution.kept]).max()),
        quotes_used=used,
        notes=join_notes(every),
    )
    return fit, quotes


def _left_out(quotes: Quotes, solution: Solution) -> Iterator[str]:
    if unpriced := (quotes.status == UNPRICED).sum():
        yield f"Left out {unpriced} whose price is too near 0, or the forward, to tell its vol."
    junk, misses = quotes.take(quotes.status == JUNK), solution.point.misses[~solution.kept]
    if misses.size:
        listed = "; ".join(
            f"strike {junk.strike[row]:g} at {junk.expiry[row]:.3g} years, quoted "
            f"{junk.vol[row]:.1%} where the model has {junk.vol[row] + misses[row]:.1%}"
            for row in np.argsort(-np.abs(misses), kind="stable")[:_MOST_LISTED]
        )
        more = f"; and {misses.size - _MOST_LISTED} more" * (misses.size > _MOST_LISTED)
        yield f"Left out {misses.size} as junk, far from the model and the rest: {listed}{more}."


def _doubts(smiles: Smiles, solution: Solution) -> Iterator[str]:
    model, names = solution.point.model, np.array(Heston._fields)
    if solution.rmse > _POOR_FIT * smiles.vols[solution.kept].mean():
        yield (
            f"Beware: Heston's fit is poor, off by {100 * solution.rmse:.1f} vol points (rmse); "
            "check the quotes and their forwards, or narrow the window."
        )
    if solution.held:
        yield (
            f"The quotes cannot fix all five parameters, so kappa is held at {HELD_KAPPA:g} and "
            "theta at v0."
        )
    if not solution.point.settled:
        yield "Beware: the search had not settled when it stopped, so a closer fit may exist."
    stopped, vague = on_bounds(model), loose(smiles, solution)
    if model.xi < _NO_SMILE * smiles.typical_vol:
        yield "The quotes have no smile, so xi is at or near its lower bound and rho has no effect."
        stopped[3:] = vague[3:] = False
    elif np.abs(model.rho) > _HARD_RHO:
        yield (
            f"With rho at {model.rho:.2f}, barriers are slow to price in this model, and some "
            "prices and Greeks may be refused."
        )
    for place in np.flatnonzero(stopped):
        side = "lower" if np.isclose(model[place], LOWEST[place], 0.01, 0) else "upper"
        yield f"Beware: {names[place]} sits on its {side} bound, {model[place]:.3g}."
    if (vague := vague & ~stopped).any():
        yield (
            f"Beware: the quotes say little of {' and '.join(names[vague])}, so other values fit "
            "them as well, and may price a barrier differently."
        )
