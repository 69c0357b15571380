"""A sample of quotes becomes a local vol, with notes on what was left out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.heston.fit import fit_heston
from fmr_xl.calibration.line import FEWEST_QUOTES
from fmr_xl.calibration.lsv.backbone import backbone
from fmr_xl.calibration.lsv.result import ARBITRAGE, FAR, JUNK, SHORT, LocalVolFit
from fmr_xl.calibration.lsv.screen import Rows, stale
from fmr_xl.calibration.lsv.search import search
from fmr_xl.calibration.sample import USED, Quotes, Sample
from fmr_xl.errors import InputError, OutOfRange
from fmr_xl.inputs import Array, Flags
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv import dupire
from fmr_xl.models.lsv.descent import weights_of
from fmr_xl.models.lsv.dupire import Grid, Points, Solution
from fmr_xl.models.lsv.local_vol import KNOTS, LocalVol

# Quotes by strike are fitted between these deviations from the forward, and any up to this σ√t.
_LOWEST, _HIGHEST, _MOST_DEVIATION = -4.5, 3.2, 4.0
# Beyond these deviations a quote may be worth too little for the grid. Nearer in, that is junk.
_BODY = 2.0
_SHORTEST = 0.5 / 365
_MOST_EXPIRIES = 60
# An expiry with more quotes than this has them in bins, of this width in asinh of the deviations.
_CROWDED, _BIN = 30, 0.12
# To leave out more than this share of the quotes earns a warning.
_MANY = 0.1
_MOST_LISTED = 5


class _Smiles(NamedTuple):
    """The quotes in use, sorted, with one point for each strike and expiry."""

    k: Array  # log(K/F)
    t: Array
    vols: Array
    deviations: Array
    spreads: Array  # from mid to ask, over the vol
    rows: Rows  # those of the quotes in use
    places: Rows  # the point of each of those


def fit_local_vol(sample: Sample, heston: Heston | None) -> LocalVolFit:
    """Fit g in σ² = Heston's local variance × exp g, to all the quotes but those typed away."""
    quotes = sample.widened().quotes
    quotes = quotes.without({SHORT: quotes.expiry < _SHORTEST})
    with np.errstate(all="ignore"):
        k = np.log(quotes.strike / sample.forward(np.maximum(quotes.expiry, _SHORTEST)))
        deviations = _deviations(k, quotes)
        z, own = k / deviations, quotes.vol * np.sqrt(quotes.expiry)
    is_far = ~((z > _LOWEST) & (z < _HIGHEST) | sample.by_delta)
    is_faint = (np.abs(k) > dupire.CLEAR * own) & (np.abs(z) > _BODY)
    quotes = quotes.without({FAR: is_far | is_faint | (own > _MOST_DEVIATION)})
    smiles = _smiles(quotes, k, deviations)
    if (lost := stale(*smiles[:3], smiles.deviations / np.sqrt(smiles.t))).any():
        quotes.status[smiles.rows[lost[smiles.places]]] = ARBITRAGE
        smiles = _smiles(quotes, k, deviations)
        heston = _heston_without(sample, ~np.isin(quotes.expiry, smiles.t))

    surface, quotes.status[smiles.rows], notes = _fitted(heston, smiles)
    bad = np.isin(quotes.status, [JUNK, ARBITRAGE])
    if heston and (bad & (sample.quotes.status == USED))[smiles.rows].any():
        heston = _heston_without(sample, bad | ~np.isin(quotes.expiry, smiles.t))
        surface, quotes.status[smiles.rows], notes = _fitted(heston, smiles)
    return LocalVolFit(surface, quotes.status, (*notes, *_left_out(quotes, k, surface)))


def _smiles(quotes: Quotes, k: Array, deviations: Array) -> _Smiles:
    rows = np.flatnonzero(quotes.status == USED)
    # A chain may have a call and a put at one point.
    _, first, places = np.unique(
        quotes.expiry[rows] + 1j * k[rows], return_index=True, return_inverse=True
    )
    if len(first) < FEWEST_QUOTES:
        raise OutOfRange(
            f"a local vol needs {FEWEST_QUOTES} sound quotes near enough to the forward, with half "
            f"a day or more to run, and has {len(first)}: check spot, the vols and the expiries"
        )
    one, vols = rows[first], np.bincount(places, quotes.vol[rows]) / np.bincount(places)
    spreads = (quotes.ask - quotes.bid)[one] / (2 * vols)
    return _Smiles(k[one], quotes.expiry[one], vols, deviations[one], spreads, rows, places)


def _heston_without(sample: Sample, lost: Flags) -> Heston | None:
    """Heston's own fit sees only gross junk. What it keeps would bend the model built on it."""
    try:
        fit = fit_heston(replace(sample, quotes=sample.quotes.without({ARBITRAGE: lost})))[0]
    except InputError:
        return None
    return Heston(*(getattr(fit, name) for name in Heston._fields))


def _fitted(heston: Heston | None, smiles: _Smiles) -> tuple[LocalVol, Array, list[str]]:
    """The local vol, the status of each quote in use, and notes."""
    k, t, vols, deviations, spreads, _, places = smiles
    model, notes = backbone(heston, k, t, vols)
    expiries, z = _expiries(t), k / deviations
    flat = np.zeros((len(expiries), len(KNOTS)))
    surface = LocalVol(model, expiries, deviations[np.searchsorted(t, expiries)], flat)
    start = Solution(Points(Grid(surface, expiries[0], expiries[-1]), k, t, _bins(z, t)), flat)
    found, status = search(start, vols, weights_of(z, t), spreads)
    if not np.isfinite(found.vols[status == USED]).any():
        raise OutOfRange("no local vol gives these quotes a price: check the vols and the expiries")
    return replace(surface, g=found.g), status[places], notes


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


def _bins(z: Array, t: Array) -> Rows:
    """In a crowded expiry, quotes that are close together share their derivatives."""
    _, expiry, counts = np.unique(t, return_inverse=True, return_counts=True)
    is_apart = (np.diff(np.arcsinh(z) // _BIN) != 0) | (np.diff(t) > 0)
    return np.cumsum(np.append(False, is_apart | (counts[expiry[1:]] <= _CROWDED)))


def _left_out(quotes: Quotes, k: Array, surface: LocalVol) -> Iterator[str]:
    """A note on junk and arbitrage, which is a warning if it took many quotes or a whole expiry."""
    rows, used = np.flatnonzero(np.isin(quotes.status, [JUNK, ARBITRAGE])), quotes.status == USED
    if not rows.size:
        return
    out = quotes.take(rows)
    fitted = dupire.vols(surface, k[rows], out.expiry)
    listed = "; ".join(
        f"strike {out.strike[row]:g} at {out.expiry[row]:.3g} years, quoted {out.vol[row]:.1%}"
        + f" where the model has {fitted[row]:.1%}" * bool(fitted[row] > 0)
        for row in np.argsort(-np.abs(fitted - out.vol), kind="stable")[:_MOST_LISTED]
    )
    more = f"; and {rows.size - _MOST_LISTED} more" * (rows.size > _MOST_LISTED)
    lost = ", ".join(f"{t:.3g}" for t in np.setdiff1d(out.expiry, quotes.expiry[used]))
    is_grave = bool(lost or rows.size > _MANY * (rows.size + used.sum()))
    yield (
        f"{'Beware: ' * is_grave}LSV left out {rows.size} as junk or arbitrage: {listed}{more}."
        + f" No quote is left at {lost} years." * bool(lost)
    )
