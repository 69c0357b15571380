"""A sample of quotes becomes a local vol, with notes on what was left out."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fmr_xl.calibration.line import FEWEST_QUOTES
from fmr_xl.calibration.lsv.backbone import backbone
from fmr_xl.calibration.lsv.result import ARBITRAGE, FAR, JUNK, SHORT, LocalVolFit
from fmr_xl.calibration.lsv.search import search
from fmr_xl.calibration.sample import USED, Quotes, Sample
from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.descent import weights_of
from fmr_xl.models.lsv.dupire import Grid, Points, Solution
from fmr_xl.models.lsv.local_vol import KNOTS, LocalVol

# Quotes by strike are fitted between these deviations from the forward, and any up to this σ√t.
_LOWEST, _HIGHEST, _MOST_DEVIATION = -4.5, 3.2, 4.0
_SHORTEST = 0.5 / 365
_MOST_EXPIRIES = 60
# An expiry with more quotes than this has them in bins, of this width in asinh of the deviations.
_CROWDED, _BIN = 30, 0.12
# To leave out more than this share of the quotes earns a warning.
_MANY = 0.1
_MOST_LISTED = 5


def fit_local_vol(sample: Sample, heston: Heston | None) -> LocalVolFit:
    """Fit g in σ² = Heston's local variance × exp g, to all the quotes but those typed away."""
    quotes = sample.widened().quotes
    quotes = quotes.without({SHORT: quotes.expiry < _SHORTEST})
    with np.errstate(all="ignore"):
        k = np.log(quotes.strike / sample.forward(np.maximum(quotes.expiry, _SHORTEST)))
        deviation = _deviations(k, quotes)
        z, own = k / deviation, quotes.vol * np.sqrt(quotes.expiry)
        near = ((z > _LOWEST) & (z < _HIGHEST) | sample.by_delta) & (own < _MOST_DEVIATION)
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
    found, status = search(start, vols, weights_of(k / deviation, t), spreads)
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


def _left_out(quotes: Quotes, fitted: Array) -> Iterator[str]:
    """A note on junk and arbitrage, which is a warning if it took many quotes or a whole expiry."""
    rows, used = np.flatnonzero(np.isin(quotes.status, [JUNK, ARBITRAGE])), quotes.status == USED
    if not rows.size:
        return
    rows = rows[np.argsort(-np.abs(fitted - quotes.vol)[rows], kind="stable")]
    listed = "; ".join(
        f"strike {quotes.strike[row]:g} at {quotes.expiry[row]:.3g} years, quoted "
        f"{quotes.vol[row]:.1%}" + f" where the model has {fitted[row]:.1%}" * bool(fitted[row] > 0)
        for row in rows[:_MOST_LISTED]
    )
    more = f"; and {rows.size - _MOST_LISTED} more" * (rows.size > _MOST_LISTED)
    lost = ", ".join(f"{t:.3g}" for t in np.setdiff1d(quotes.expiry[rows], quotes.expiry[used]))
    is_grave = bool(lost or rows.size > _MANY * (rows.size + used.sum()))
    yield (
        f"{'Beware: ' * is_grave}LSV left out {rows.size} as junk or arbitrage: {listed}{more}."
        + f" No quote is left at {lost} years." * bool(lost)
    )
