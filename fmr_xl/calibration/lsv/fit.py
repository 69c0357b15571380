"""A sample of quotes becomes a local vol, with notes on what was left out."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fmr_xl.calibration.line import FEWEST_QUOTES
from fmr_xl.calibration.lsv.backbone import backbone
from fmr_xl.calibration.lsv.result import ARBITRAGE, FAR, JUNK, SHORT, LocalVolFit
from fmr_xl.calibration.lsv.screen import LEAST_SHARE, USUAL_MISSES, arbitrage, surprises
from fmr_xl.calibration.sample import USED, Quotes, Sample
from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Flags
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.descent import Problem, roughness, weights_of
from fmr_xl.models.lsv.dupire import Grid, Points, Solution
from fmr_xl.models.lsv.local_vol import KNOTS, LocalVol

# Quotes are fitted between these deviations from the forward, and up to this σ√t.
_LOWEST, _HIGHEST, _MOST_DEVIATION = -4.5, 3.2, 4.0
_SHORTEST = 0.5 / 365
_MOST_EXPIRIES = 60
# The penalties on g, as multiples of the usual miss, which is taken as at least _EXACT.
_PENALTIES = {"bend": 1.0, "tilt": 0.2, "drift": 1.0, "size": 0.1}
_EXACT, _STIFF = 0.003, 0.02
_CROWDED, _BIN = 30, 0.12
_MOST_LOST = 0.7
_MOST_LISTED = 5


def fit_local_vol(sample: Sample, heston: Heston | None) -> LocalVolFit:
    """Fit g in σ² = Heston's local variance × exp g, to all the quotes but those typed away."""
    quotes = sample.widened().quotes
    quotes = quotes.without({SHORT: quotes.expiry < _SHORTEST})
    with np.errstate(all="ignore"):
        k = np.log(quotes.strike / sample.forward(np.maximum(quotes.expiry, _SHORTEST)))
        deviation = _deviations(k, quotes)
        z, own = k / deviation, quotes.vol * np.sqrt(quotes.expiry)
        near = (z > _LOWEST) & (z < _HIGHEST) & (own < _MOST_DEVIATION)
    quotes = quotes.without({FAR: ~near})
    rows = np.flatnonzero(quotes.status == USED)
    # A chain may have a call and a put at one point.
    points, first, place = np.unique(
        quotes.expiry[rows] + 1j * k[rows], return_index=True, return_inverse=True
    )
    if len(points) < FEWEST_QUOTES:
        raise OutOfRange(
            f"a local vol needs {FEWEST_QUOTES} quotes near enough to the forward, with half a day "
            f"or more to run, and has {len(points)}: check spot, the vols and the expiries' unit"
        )
    t, k, deviation = points.real.copy(), points.imag.copy(), deviation[rows[first]]
    vols = np.bincount(place, quotes.vol[rows]) / np.bincount(place)
    spreads = ((quotes.ask - quotes.bid) / (2 * quotes.vol))[rows[first]]

    model, notes = backbone(heston, k, t, vols)
    expiries = _expiries(t)
    flat = np.zeros((len(expiries), len(KNOTS)))
    surface = LocalVol(model, expiries, deviation[np.searchsorted(t, expiries)], flat)
    grid = Grid(surface, expiries[0], expiries[-1])
    start = Solution(Points(grid, k, t, _bins(k / deviation, t)), flat)
    found, status = _search(start, vols, weights_of(k / deviation, t), spreads)
    quotes.status[rows] = status[place]
    fitted = np.full(len(quotes.vol), np.nan)
    fitted[rows] = found.vols[place]
    notes += _left_out(quotes, fitted)
    return LocalVolFit(
        LocalVol(model, expiries, surface.deviations, found.g), quotes.status, tuple(notes)
    )


def _deviations(k: Array, quotes: Quotes) -> Array:
    """For each quote in use, √t times the median vol of its expiry's three nearest the money."""
    result, used = np.full(len(k), np.nan), quotes.status == USED
    for t in np.unique(quotes.expiry[used]):
        rows = np.flatnonzero(used & (quotes.expiry == t))
        nearest = rows[np.argsort(np.abs(k[rows]), kind="stable")[:3]]
        result[rows] = np.median(quotes.vol[nearest]) * np.sqrt(t)
    return result


def _expiries(t: Array) -> Array:
    """Where g may change. Of too many expiries, those nearest to the next share its g."""
    expiries = np.unique(t)
    while len(expiries) > _MOST_EXPIRIES:
        expiries = np.delete(expiries, (expiries[2:] / expiries[:-2]).argmin() + 1)
    return expiries


def _bins(z: Array, t: Array) -> NDArray[np.intp]:
    """In a crowded expiry, quotes that are close together share their derivatives."""
    _, expiry, counts = np.unique(t, return_inverse=True, return_counts=True)
    is_apart = (np.diff(np.arcsinh(z) // _BIN) != 0) | (np.diff(t) > 0)
    return np.cumsum(np.append(False, is_apart | (counts[expiry[1:]] <= _CROWDED)))


def _search(start: Solution, vols: Array, weights: Array, spreads: Array) -> tuple[Solution, Array]:
    """The fit, and each point's status. `spreads` are half the bid-ask spread over the vol.

    A stiff fit, which no bad quote can bend, shows the junk, the noise, and which side of an
    arbitrage is at fault. The rest are then fitted as closely as their noise allows.
    """
    points = start.points
    form = roughness(points.grid.surface.expiries, **_PENALTIES)
    if (known := spreads > 0).any():
        weights = weights / np.fmax(spreads / (2 * np.median(spreads[known])), 1)
    spreads = np.where(known, spreads, 0)

    def junk_in(
        now: Solution, base: Solution, stiffness: float, trust: Array
    ) -> tuple[Flags, float]:
        problem = Problem(vols, weights, stiffness**2 * form)
        left_out, scores, noise = surprises(problem, now, base.slopes, trust)
        return (scores > USUAL_MISSES) & (
            np.abs(left_out) > np.maximum(LEAST_SHARE, spreads)
        ), noise

    def closely(now: Solution, base: Solution, junk: Flags) -> tuple[Solution, Solution, Flags]:
        slack = np.exp(np.maximum(spreads, max(2 * noise, 0.005)))
        crossed = arbitrage(points.k, points.t, vols / slack, vols * slack, blame, ~junk)
        # What is left of an expiry that is mostly in arbitrage is no better.
        _, expiry, counts = np.unique(points.t, return_inverse=True, return_counts=True)
        lost = np.bincount(expiry, crossed | junk) > _MOST_LOST * counts
        crossed |= ~junk & (lost & (np.bincount(expiry, crossed) > 1) & ~lost.all())[expiry]
        usual = max(noise, _EXACT)
        close = Problem(vols, weights * ~(junk | crossed), usual**2 * form, scale=5 * usual)
        return *close.descend(now, base, 0.01), crossed

    stiff = Problem(vols, weights, _STIFF**2 * form, scale=LEAST_SHARE)
    now, base = stiff.descend(start, start, 0.1)
    off = np.abs(stiff.misses(now))
    blame = off + np.abs(stiff.misses(start)) / 3
    junk, noise = junk_in(now, base, _STIFF / 2, 1 / np.hypot(1, weights * off / LEAST_SHARE))
    now, base, crossed = closely(now, base, junk)
    if junk.any():
        still, noise = junk_in(now, base, max(noise, _EXACT), 1.0 - (junk | crossed))
        if (junk & ~still).any():
            now, base, crossed = closely(now, base, junk := junk & still)
    return now, np.select([junk, crossed], [JUNK, ARBITRAGE], USED).astype(object)


def _left_out(quotes: Quotes, fitted: Array) -> Iterator[str]:
    reasons = {JUNK: "as junk, far from the rest", ARBITRAGE: "as an arbitrage against the rest"}
    for status, reason in reasons.items():
        if (rows := np.flatnonzero(quotes.status == status)).size:
            rows = rows[np.argsort(-np.abs(fitted - quotes.vol)[rows], kind="stable")]
            listed = "; ".join(
                f"strike {quotes.strike[row]:g} at {quotes.expiry[row]:.3g} years, quoted "
                f"{quotes.vol[row]:.1%}"
                + f" where the model has {fitted[row]:.1%}"
                * bool(fitted[row] > 0)
                for row in rows[:_MOST_LISTED]
            )
            more = f"; and {rows.size - _MOST_LISTED} more" * (rows.size > _MOST_LISTED)
            yield f"Left out {rows.size} {reason}: {listed}{more}."
