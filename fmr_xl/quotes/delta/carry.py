"""The forwards of a table by delta, without which no delta has a strike."""

import math
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from fmr_xl.errors import InputError, OutOfRange
from fmr_xl.inputs import Array, show
from fmr_xl.market.curves import Curve
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.forwards import NO_YIELD, Forwards
from fmr_xl.market.pairs import CURRENCIES
from fmr_xl.quotes.cells.columns import Lacking, Unclear
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.finding import quotes_among
from fmr_xl.quotes.delta.labels import FORWARD, POINTS, YIELD
from fmr_xl.quotes.delta.mids import mids_by_key
from fmr_xl.quotes.delta.record import DeltaLayout
from fmr_xl.quotes.meaning.forwards import COLUMN, Points, from_futures, settle

# The points of shorter tenors are for the days before spot settles, and lead to no forward.
_SHORTEST_POINTS = 5 / DAYS_A_YEAR
# A foreign rate outside these is rare enough to be a wrong scale, or a wrong rate.
_USUAL_YIELDS = (-0.03, 0.1)
_LEAST_RATE_GAP = 0.0003
_MOST_DECIMAL_YIELD = 0.25


def read_forwards(
    layout: DeltaLayout, entries: list[Entry], given: Forwards, expiries: Array
) -> Forwards:
    """From `div_yield` if it is given, and else from the table. It is never taken as 0."""
    pair, is_needed = layout.pair, given.source == NO_YIELD
    own, remarks = [], list[str]()
    with nullcontext() if is_needed else suppress(InputError):
        own = _from_forwards(layout, entries, given, remarks)
        own = own or _from_yields(layout, entries, given, expiries, remarks)
    own = own or from_futures(layout, np.array([e.years for e in layout.entries]), given.spot)
    if is_needed and not own and not given.dividends:
        rate = f"the {pair.foreign} interest rate" if pair else "the foreign rate or dividend yield"
        raise Lacking(
            "The table is by delta, so its strikes depend on the forwards, but div_yield is empty "
            f"and the table has none: give {rate} as div_yield, even if it is 0"
        )
    forwards, notes = settle(given, own if len(expiries) else [], expiries)
    if pair and pair.foreign in CURRENCIES and not is_needed and not any(given.div_yield.rates):
        notes.append(f"Beware: div_yield is 0, and here it is the {pair.foreign} interest rate.")
    layout.notes += notes + (remarks if is_needed else [])
    return forwards


def _by_expiry(layout: DeltaLayout, entries: list[Entry], unit: float = 1) -> tuple[Array, Array]:
    entries = [entry for entry in entries if entry.years > 0]
    mids = mids_by_key(layout.table, entries, unit)[0] if entries else {}
    points = sorted((k.expiry, mid.value) for k, mid in mids.items() if math.isfinite(mid.value))
    layout.told.obey(*(entry.place for entry in entries if points))
    expiries, values = np.reshape(points, (-1, 2)).T
    return expiries, values


def _from_forwards(
    layout: DeltaLayout, entries: list[Entry], given: Forwards, notes: list[str]
) -> list[Points]:
    told, spot = layout.told, given.spot
    kinds = [what for what in (FORWARD, POINTS) if told.has(what)] or [FORWARD, POINTS]
    expiries, values = _by_expiry(layout, [])
    for what in [] if told.leaves("forward") else kinds:
        found = _by_expiry(layout, [entry for entry in entries if entry.label.what == what])
        expiries, values = found if len(found[0]) else (expiries, values)
        # "Forward" may head outrights or points. Outrights stay near spot.
        are_near = len(values) and (abs(np.log(values / spot)) < 0.2 + 0.6 * expiries).all()
        if what == FORWARD and are_near:
            header = next(str(entry.header) for entry in entries if entry.label.what == what)
            return [Points(expiries, values, COLUMN, None, header, _USUAL_YIELDS)]
    if not len(values):
        return []
    if not layout.pair and not told.has("points_scale"):
        raise Unclear(
            f"The table's forwards are not near spot ({show(spot)}), so they seem to be points: "
            "check spot, or give pair or how many points make 1",
            {"points_scale": "10000"},
        )
    told.obey("points_scale")
    is_usual = not told.has("points_scale")
    scale = round(1 / layout.pair.pip) if layout.pair and is_usual else told.scale("points_scale")
    is_kept = expiries >= min(_SHORTEST_POINTS, expiries[-1])
    expiries, values = expiries[is_kept], spot + values[is_kept] / scale
    gaps = np.log(values / spot) / expiries
    cure = f"check spot, and that {scale:g} points make 1; if not, give columns a points_scale"
    if not (abs(given.rate(expiries) - gaps) < 1).all():
        raise OutOfRange(f"The table's forwards imply a foreign rate beyond 100%: {cure}")
    notes.append(
        f"The points, at {scale:g} to 1 (points_scale), put rate {abs(gaps[-1]):.2%} "
        f"{'above' if gaps[-1] > 0 else 'below'} div_yield at {expiries[-1]:.3g} years."
    )
    if 0 < np.abs(gaps).max() < _LEAST_RATE_GAP:
        notes.append(f"Beware: the points hardly move the forwards from spot; {cure}.")
    return [Points(expiries, values, "forward points", usual_yields=_USUAL_YIELDS)]


def _from_yields(
    layout: DeltaLayout, entries: list[Entry], given: Forwards, expiries: Array, notes: list[str]
) -> list[Points]:
    currencies = ("", layout.pair and layout.pair.foreign)
    entries = [
        entry._replace(years=1.0) if math.isnan(entry.years) else entry  # one point is a flat curve
        for entry in entries
        if entry.label.what == YIELD and entry.label.currency in currencies
    ]
    bare = [abs(entry.value) for entry in entries if entry.kind is Kind.NUMBER]
    unit = 100 if max(bare, default=0) > _MOST_DECIMAL_YIELD else 1
    times, rates = _by_expiry(layout, entries, unit)
    if not len(rates):
        return []
    if abs(rates).max() >= 1:
        raise OutOfRange("The table's foreign rate is beyond 100%: give div_yield")
    span = " to ".join(dict.fromkeys(f"{rate:.2%}" for rate in (rates.min(), rates.max())))
    notes.append(f"div_yield is {span}, taken from the table as compounded continuously.")
    if unit == 1 and any(bare) and any(e.value > 1 for e in quotes_among(layout.entries)):
        notes.append("Beware: the table's foreign rate is read as a decimal, unlike its vols.")
    curve, times = Curve(tuple(times.tolist()), tuple(rates.tolist())), np.union1d(times, expiries)
    forwards = np.asarray(replace(given, div_yield=curve)(times))
    return [Points(times, forwards, "foreign rate column", usual_yields=(-1, 1))]
