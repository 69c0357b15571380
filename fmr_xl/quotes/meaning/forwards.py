"""The table's own forwards: from a column of them, or from prices by put-call parity."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.calibration.sample import SHORTEST_EXPIRY
from fmr_xl.inputs import Array, show
from fmr_xl.market.curves import Curve
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.forwards import NO_YIELD, STALE_SPOT, Forwards
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import calls_and_puts
from fmr_xl.quotes.layout.fields import Layout

PARITY, COLUMN = "put-call parity", "forward column"
# Parity is taken at the five strikes nearest the money, or at fifteen if five are too noisy.
_STRIKES_NEAR = (5, 15)
# The forwards at these strikes must scatter by less than this share of the strikes' own scatter.
_MOST_SCATTER = 0.25
# A forward lies within this of spot, in logs, plus this much a year.
_FARTHEST = 0.5
# The rows of one expiry may be recorded at different moments, but agree within this.
_ONE_FORWARD = 0.01
# Two sets of forwards differ if log(F/F′)/√t is over this. Call and put vols then part by 0.5%.
_MATERIAL = 0.002
# Parity fails if the forward moves by this share of a move in strike, and by this many errors.
_MOST_TILT, _CLEAR_TILT = 0.02, 4.0
# A yield is a guess at expiries this many times the last that has a forward.
_FARTHEST_CARRIED = 2
# Noise in the yield to a shorter expiry is too large to carry on to longer ones.
_SHORTEST_CARRIED = 1 / 12
# A gap between spot and the forwards counts if it would pass for a yield of over the first.
# A yield over the second is never believed at the first expiry.
_LEAST_FALSE_YIELD, _MOST_YIELD = 0.02, 0.3
# An expiry within two weeks shows a smaller gap, and would make an absurd yield of it.
_VERY_NEAR_EXPIRY, _LEAST_GAP_SEEN = 14 / DAYS_A_YEAR, 0.0008
_NEAR_EXPIRY = 0.25
# The underlying's price is a future's if it differs this much from one expiry to another.
_TERM_STRUCTURE = 0.003


class Points(NamedTuple):
    """A forward for each of some expiries, which rise."""

    expiry: Array
    forward: Array
    source: str
    tilted: float | None = None  # the first expiry whose forward by parity depends on the strike
    header: str = ""
    usual_yields: tuple[float, float] = (-0.1, 0.1)


def from_columns(layout: Layout, expiry: Array, spot: float) -> list[Points]:
    """From the first column that holds a believable forward for each expiry, if any does."""
    for column in layout.forwards:
        if points := _from_column(column, expiry, spot):
            layout.told.obey(column.place)
            return [points]
    layout.notes += [
        f"Not used: {show(column.name.text)}, which is no forward for each expiry."
        for column in layout.forwards
        if not column.name.loose and (column.numbers > 0).any()
    ]
    return []


def from_futures(layout: Layout, expiry: Array, spot: float) -> list[Points]:
    """Where each expiry has an underlying price of its own, that is its future."""
    found = (_from_column(each, expiry, spot) for each in layout.spots)
    futures = [each for each in found if each and np.ptp(np.log(each.forward)) > _TERM_STRUCTURE]
    return [] if layout.told.has("forward") else futures[:1]


def _from_column(column: Field, expiry: Array, spot: float) -> Points | None:
    numbers = column.each_number()
    rows = (expiry >= SHORTEST_EXPIRY) & (numbers > 0)
    groups = [(time, numbers[rows & (expiry == time)]) for time in np.unique(expiry[rows])]
    points = [(t, np.median(f)) for t, f in groups if np.ptp(f) <= _ONE_FORWARD * f.min()]
    found = _believed(points, len(groups), spot, COLUMN)
    return found and found._replace(header=column.name.text)


def from_parity(
    prices: Array, side: Array, strike: Array, expiry: Array, spot: float, rate: Curve | None
) -> list[Points]:
    """At each expiry, the median of K + (C − P) e^(rt) over the strikes nearest the money.

    With no `rate` the prices are in units of the underlying, for which C − P = 1 − K/F.
    """
    known = (prices > 0) & (strike > 0) & (expiry >= SHORTEST_EXPIRY)
    calls, puts = calls_and_puts(side, strike, expiry, known)
    gaps, times, strikes = prices[calls] - prices[puts], expiry[calls], strike[calls]
    forwards = strikes + gaps * np.exp(rate(times) * times) if rate else strikes / (1 - gaps)
    points, tilted = [], []
    for time in np.unique(times):
        rows = np.flatnonzero(times == time)
        rows = rows[np.argsort(np.abs(gaps[rows]), kind="stable")]
        for near in (rows[:count] for count in _STRIKES_NEAR):
            if _scatter(forwards[near]) <= _MOST_SCATTER * _scatter(strikes[near]):
                points.append((time, np.median(forwards[near])))
                if _is_tilted(strikes[rows], forwards[rows], time):
                    tilted.append(float(time))
                break
    found = _believed(points, len(np.unique(times)), spot, PARITY)
    # Either cause grows with expiry, so it shows at most of the later ones.
    is_tilted = tilted and 2 * len(tilted) > sum(time >= tilted[0] for time, _ in points)
    return [found._replace(tilted=tilted[0] if is_tilted else None)] if found else []


def _is_tilted(strikes: Array, forwards: Array, time: float) -> bool:
    """Whether early exercise, or a wrong rate, makes the forward drift with the strike."""
    strikes, forwards = strikes[: _STRIKES_NEAR[-1]], forwards[: _STRIKES_NEAR[-1]]
    if len(strikes) < _STRIKES_NEAR[0] or time < _SHORTEST_CARRIED:
        return False
    (slope, _), covariance = np.polyfit(strikes - strikes.mean(), forwards, 1, cov=True)
    return bool(abs(slope) > max(_MOST_TILT, _CLEAR_TILT * np.sqrt(covariance[0, 0])))


def _scatter(numbers: Array) -> float:
    return float(np.median(np.abs(numbers - np.median(numbers))))


def _believed(points: list[Any], count: int, spot: float, source: str) -> Points | None:
    """Where most of the `count` expiries have no forward, the rest have theirs by chance."""
    expiry, forward = np.reshape(points, (-1, 2)).T
    near = np.abs(np.log(forward / spot)) < _FARTHEST * (1 + expiry)
    is_believed = 2 * len(points) > count and 2 * near.sum() > len(near)
    return Points(expiry[near], forward[near], source) if is_believed else None


def settle(given: Forwards, own: list[Points], expiries: Array) -> tuple[Forwards, list[str]]:
    """The forwards to use, and notes. A yield that the user gave wins over the table's.

    `own` is what the table gives, the best first, and `expiries` are all its live ones.
    """
    if not own:
        is_paid = given.dividends and given.source == NO_YIELD
        return replace(given, source="dividends") if is_paid else given, []
    best, notes = own[0], []
    # Forward points and a foreign rate start from spot, whatever it is.
    is_outright = best.source in (PARITY, COLUMN)
    spot = _spot_behind(best.expiry, best.forward, given) if is_outright else given.spot
    if spot != given.spot:
        lead = f"table's forwards lead back to a spot near {spot:.5g}, not {show(given.spot)}."
        stale = f"Beware: the {lead} Spot is stale, unless dividends lacks one that is due soon."
        notes.append(stale if abs(np.log(spot / given.spot)) > STALE_SPOT else f"The {lead}")
    table = replace(given, spot=spot).through(best.expiry, best.forward, best.source)
    tilt = best.tilted and (
        f"parity gives each strike another forward from {best.tilted:.2g} years on, as it does if "
        "rate is wrong or the options are American"
    )
    if given.source != NO_YIELD:
        if gap := _difference(best, given):
            cure = f"but {tilt}" if tilt else "leave div_yield empty to use the table's forwards"
            notes.append(f"Beware: div_yield gives {gap} by its {best.source}; {cure}.")
        unused = f"The forwards are from div_yield, and not from the table's {best.source}."
        return given, notes + [unused] * (best.source != PARITY)
    if notes:
        notes[0] += " The gap is kept out of the yields, so price from that level or a newer spot."
    if tilt:
        notes.append(f"Beware: {tilt}; check rate, and for American options give div_yield.")
    last, last_yield = table.div_yield.expiries[-1], table.div_yield.rates[-1]
    if last < _SHORTEST_CARRIED < expiries.max():
        points = np.append(best.expiry, expiries.max())
        carried = last_yield * last / _SHORTEST_CARRIED
        forward = replace(table, div_yield=Curve.flat(carried))(points[-1])
        table = table.through(points, np.append(best.forward, forward), best.source)
        table = replace(table, known=tuple(best.expiry.tolist()))
    elif not best.usual_yields[0] <= last_yield <= best.usual_yields[1]:
        cure = ', or give columns "forward=none"' * (best.source == COLUMN)
        implied = f"the forwards imply a yield of {last_yield:.1%}"
        notes.append(f"Beware: {implied}; check spot and rate{cure}.")
    if expiries.max() > _FARTHEST_CARRIED * max(last, _SHORTEST_CARRIED):
        notes.append(
            f"Beware: the table has no forward beyond {last:.2g} years, so the yield to later "
            "expiries is a guess; give div_yield if you know it."
        )
    if len(own) > 1 and (gap := _difference(own[1], table)):
        notes.append(
            f"Beware: the {best.source} gives {gap} by {own[1].source}; to use parity, give "
            'columns "forward=none".'
        )
    others = len(np.setdiff1d(expiries, best.expiry))
    rest = f", but for {others} of the {len(expiries)} expiries, which take the others' yield"
    source = best.source + f" {show(best.header)}" * bool(best.header)
    notes.append(f"The forwards are from the table's {source}{rest * bool(others)}.")
    return table, notes


def _difference(points: Points, forwards: Forwards) -> str:
    """Words for a typical gap between the two, if it is material."""
    others = np.asarray(forwards(points.expiry))
    gaps = np.abs(np.log(others / points.forward)) / np.sqrt(points.expiry)
    typical = np.argsort(gaps)[len(gaps) // 2]
    own, other, t = points.forward[typical], others[typical], points.expiry[typical]
    words = f"a forward of {other:.6g} at {t:.3g} years, where the table has {own:.6g}"
    return words if gaps[typical] >= _MATERIAL else ""


def _spot_behind(t: Array, forward: Array, given: Forwards) -> float:
    """The level that the forwards lead back to: spot itself, unless they clearly miss it.

    log(F/S) − rt is −qt, and so is 0 at t = 0. Lines through the first three expiries, two at a
    time, show where it starts instead, and by their disagreement how well that is known.
    """
    y = np.log(forward / given.spot) - given.rate(t) * t + given.drops.until(t)
    starts = ((y[:-1] * t[1:] - y[1:] * t[:-1]) / np.diff(t))[:2]
    # Two expiries cannot tell a gap from a yield that changes, so the gap must then be larger.
    least = _LEAST_FALSE_YIELD * t[0]
    doubt = max(2 * np.ptp(starts), least) if len(t) > 2 else 2 * least
    gap, least_gap = 0.0, _LEAST_GAP_SEEN if t[0] < _VERY_NEAR_EXPIRY else STALE_SPOT
    if len(starts) and abs(starts[0]) > doubt:
        # A line through all the near expiries has less noise, unless a dividend bends it.
        near = max(2, np.searchsorted(t, _NEAR_EXPIRY))
        start = np.polyfit(t[:near], y[:near], 1)[1]
        gap = start if abs(start - starts[0]) < STALE_SPOT else starts[0]
    elif abs(y[0]) > _MOST_YIELD * t[0] and (np.abs(starts[:1]) > least_gap).all():
        gap = y[0]
    return float(given.spot * np.exp(gap)) if abs(gap) > least_gap else given.spot
