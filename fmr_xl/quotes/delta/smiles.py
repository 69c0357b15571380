"""The step that only a table by delta needs: from each expiry's quotes to options with strikes."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import SHORTEST_EXPIRY, USED, Quotes
from fmr_xl.market.butterflies import smile_butterfly
from fmr_xl.market.delta import atm_strike, read_convention, strike_at_delta
from fmr_xl.market.forwards import Forwards
from fmr_xl.quotes.cells.columns import letter
from fmr_xl.quotes.cells.table import objects
from fmr_xl.quotes.delta.carry import read_forwards
from fmr_xl.quotes.delta.customs import Customs, read_customs, with_signs
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.finding import quotes_among
from fmr_xl.quotes.delta.labels import ATM, BF, FORWARD, OPTION, POINTS, RR, SPOT, YIELD, Doubt
from fmr_xl.quotes.delta.mids import Key, Mid, beside_atm, best_of, mids_by_key, unit_of
from fmr_xl.quotes.delta.record import DeltaLayout
from fmr_xl.quotes.layout.fields import quoted
from fmr_xl.quotes.meaning.options import Options

# Beyond this step from a broker's butterfly to the smile's, the shape given to the smile matters.
_LARGE_STEP = 0.005
_LONGEST_FLAT = 3.0
_PARTS = {ATM: "ATM vol", RR: "risk reversal", BF: "butterfly"}


class _Option(NamedTuple):
    key: Key
    mid: Mid
    step: float = 0.0  # the smile's butterfly less the broker's


def by_delta(
    layout: DeltaLayout, numbers: Quotes, given: Forwards, options: Options
) -> tuple[Quotes, Forwards]:
    """From the expiry of each of the table's numbers, and the forwards that the options give."""
    years, notes = numbers.expiry.tolist(), layout.notes
    layout.entries = [Entry(*e[:-1], t) for e, t in zip(layout.entries, years, strict=True)]
    chosen = best_of(layout.entries)
    vols = with_signs(layout, list(quotes_among(chosen)))
    layout.told.obey(*(entry.place for entry in vols))
    unit, unit_notes = unit_of(layout, vols)
    mids, mid_notes = mids_by_key(layout.table, [e for e in vols if math.isfinite(e.years)], unit)
    mids = beside_atm(mids, notes)
    customs = read_customs(layout, read_convention(options.convention), {key.what for key in mids})
    live = np.unique([key.expiry for key in mids if key.expiry >= SHORTEST_EXPIRY])
    forwards = read_forwards(layout, chosen, given, live)
    last = min(live.max(initial=0), options.window.max_expiry)
    if last > _LONGEST_FLAT and forwards.rate.is_flat and forwards.div_yield.is_flat:
        notes.append(f"Rates are flat out to {last:.3g} years; curves would give truer strikes.")
    notes += unit_notes + mid_notes + _columns_used(layout, chosen)

    undated = [e for e in vols if math.isnan(e.years) and not math.isnan(e.value)]
    undated = [entry for entry in undated if entry.label.quote in ("", "mid", "bid")]
    found = list(_options(mids, forwards, customs))
    found += [_Option(Key(e.years, ATM), Mid(math.nan, "")) for e in undated]
    # Each option takes its expiry's label and status from a number of that expiry.
    firsts = np.unique(numbers.expiry, return_index=True)
    dated = numbers.take(firsts[1][np.searchsorted(firsts[0], [x.key.expiry for x in found])])
    return _struck(found, dated, forwards, customs, notes), forwards


def _options(mids: dict[Key, Mid], forwards: Forwards, customs: Customs) -> Iterator[_Option]:
    """The wings that come from RR and BF take the spread of ATM."""
    yield from (_Option(key, mid) for key, mid in mids.items() if key.what in (ATM, OPTION))
    for expiry, delta in sorted({(key.expiry, key.delta) for key in mids if key.what in (RR, BF)}):
        keys = Key(expiry, ATM), Key(expiry, RR, delta), Key(expiry, BF, delta)
        parts = [mids.get(key) or Mid(math.nan, f"with no {_PARTS[key.what]}") for key in keys]
        level, risk_reversal, given = (part.value for part in parts)
        status = next((part.status for part in parts if part.status != USED), USED)
        butterfly = given
        if customs.broker and status == USED and expiry >= SHORTEST_EXPIRY:
            butterfly = smile_butterfly(
                *(level, risk_reversal, given),
                forward_delta=delta / float(customs.discount(expiry, forwards)),
                expiry=expiry,
                adjusted=customs.adjusted,
                straddle=customs.straddle,
            )
            if math.isnan(butterfly):
                status = "with no smile that fits the broker's butterfly"
        for w in (-1, 1):
            mid = Mid(level + butterfly + w * risk_reversal / 2, status, parts[0].spread)
            yield _Option(Key(expiry, OPTION, w * delta), mid, butterfly - given)


def _struck(
    options: list[_Option], quotes: Quotes, forwards: Forwards, customs: Customs, notes: list[str]
) -> Quotes:
    expiry, delta = quotes.expiry, np.array([option.key.delta for option in options])
    vol, status, spread = (np.array([x.mid[part] for x in options]) for part in range(3))
    forward, v = forwards(expiry), vol * np.sqrt(expiry)
    strike = np.where(
        delta == 0,
        atm_strike(forward, v, customs.adjusted, customs.straddle),
        strike_at_delta(delta / customs.discount(expiry, forwards), forward, v, customs.adjusted),
    )
    strike[~(vol > 0)] = np.nan
    faults = {reason: status == reason for reason in set(status.tolist()) - {USED}}
    faults["with no strike at their delta"] = (vol > 0) & ~(np.isfinite(strike) & (strike > 0))
    if (largest := np.nanmax([0, *(abs(option.step) for option in options)])) > _LARGE_STEP:
        notes.append(
            f"Beware: the smile's butterflies differ from the broker's by up to "
            f"{100 * largest:.2f} vol points, so they depend on the smile being a parabola in log "
            "strike."
        )
    strikes = dict(zip(zip(expiry, delta, strict=True), strike, strict=True))
    crossed = [t for (t, d), k in strikes.items() if 0 < d < 0.4 and k < strikes.get((t, -d), 0)]
    if crossed:
        notes.append(
            f"Beware: from {min(crossed):.3g} years some puts are struck above their calls; such "
            "expiries are quoted by forward delta as a rule."
        )
    labels = objects(str(option.key) for option in options)
    bid, ask = np.maximum(vol - spread / 2, 0), vol + spread / 2
    quotes = replace(quotes, strike=strike, vol=vol, bid=bid, ask=ask, delta_label=labels)
    return quotes.without(faults)


def _columns_used(layout: DeltaLayout, chosen: list[Entry]) -> list[str]:
    """Notes on the columns that gave quotes, on the others, and on rows that name no quote."""
    table, vols = layout.table, list(quotes_among(chosen))
    used = {e.place for e in chosen if e.label.what in (FORWARD, POINTS, YIELD)}
    used = (set() if layout.told.leaves("forward") else used) | {entry.place for entry in vols}
    dated = [e for e in layout.entries if e.label.has_expiry or "expiry" in layout.told.values]
    numbers = [e for e in dated if e.label.what != SPOT and not math.isnan(e.value)]
    numbers = [entry for entry in numbers if entry.label.quote != "spread"]
    columns = {entry.place: entry.header for entry in numbers if entry.place not in used}
    names = [header or letter(table, place) for place, header in columns.items()]
    headers = [entry.header for entry in vols if isinstance(entry.header, str) and entry.header]
    notes = [f"The quotes are from {quoted(headers)}."] * bool(headers)
    notes += [f"Columns not used: {quoted(names)}."] * bool(names)
    if rows := [e.row for e in numbers if e.place in used and not e.label.what]:
        listed = quoted(map(float, table.row_numbers[rows]))
        notes.append(f"Beware: no label names the quote in row {listed}, left out.")
    if any(entry.label.doubt is Doubt.UNDER_ANOTHER_TITLE for entry in vols):
        notes.append("Beware: a title above the quotes suggests that they are not implied vols.")
    return notes
