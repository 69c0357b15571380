"""What to tell the user of the numbers that did not become quotes."""

import math

import numpy as np

from fmr_xl.calibration.sample import Quotes
from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.columns import letter, title
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.finding import quotes_among
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, OTHER, RR, SPOT, Doubt
from fmr_xl.quotes.delta.mids import Key, Mid
from fmr_xl.quotes.delta.named import Named
from fmr_xl.quotes.layout.fields import quoted

_PARTS = {ATM: "ATM vols", RR: "risk reversals", BF: "butterflies"}


def not_used(table: Table, entries: list[Entry], mids: dict[Key, Mid]) -> list[str]:
    """Notes on each column that gave no quote, and on rows whose labels name none."""
    used = {entry.place for mid in mids.values() for entry in mid.entries}
    numbers = [
        entry
        for entry in entries
        if entry.label.has_expiry and not math.isnan(entry.value)
        if entry.label.what != SPOT and entry.label.quote != "spread"
    ]
    columns = {entry.place: entry.header for entry in numbers if entry.place not in used}
    names = [header or letter(table, place) for place, header in columns.items()]
    notes = [f"Columns not used: {quoted(names)}."] if names else []
    if rows := {entry.row for entry in numbers if entry.place in used and not entry.label.what}:
        notes.append(f"Beware: no label names the quote in {_rows(table, rows)}, left out.")
    doubts = {entry.label.doubt for mid in mids.values() for entry in mid.entries}
    if Doubt.UNDER_ANOTHER_TITLE in doubts:
        notes.append("Beware: a title above the quotes suggests that they are not implied vols.")
    return notes


def with_undated(table: Table, quotes: Quotes, undated: list[Entry]) -> Quotes:
    """The quotes, and a dropped one for each that has no expiry. So many would be no slip."""
    undated = [
        e for e in quotes_among(undated) if e.label.quote != "ask" and not math.isnan(e.value)
    ]
    if len(undated) > len(quotes.vol):
        raise WrongKind(
            f"Most of the quotes have no expiry that can be read, in "
            f"{_rows(table, {entry.row for entry in undated})}: give tenors such as 3M, or dates"
        )
    gaps = np.full(len(undated), np.nan)
    dropped = Quotes(gaps, gaps, gaps, np.full(len(gaps), "with an unreadable expiry", object))
    return Quotes(
        *map(np.concatenate, zip(vars(quotes).values(), vars(dropped).values(), strict=True))
    )


def refuse_incomplete(table: Table, entries: list[Entry], named: Named) -> None:
    """A smile needs puts and calls, or all of ATM, a risk reversal and a butterfly."""
    numbers = [entry for entry in entries if not math.isnan(entry.value)]
    kinds = {entry.label.what for entry in numbers}
    lacking = [what for what in _PARTS if what not in kinds]
    if not lacking or (OPTION in kinds and not kinds & {RR, BF}):
        return
    for entry in entries:
        if entry.label.what in lacking and entry.kind is not Kind.GAP:
            raise WrongKind(
                f"The {_PARTS[entry.label.what]} cannot be read, such as "
                f"{show(table.cells[entry.row, entry.place])} in {_rows(table, {entry.row})}: "
                "give numbers"
            )
    found = f"no {' and no '.join(_PARTS[what] for what in lacking)}"
    if lacking == [RR, BF]:
        found = "only ATM vols, which show no skew"
    cure = "label them as in ATM, 25RR and 25BF, or give puts and calls, as in 25P and 25C"
    # The columns that were not understood, or that could be a part under another name.
    spare = {
        entry.place: entry.header
        for entry in numbers
        if entry.label.what in ("", OTHER, OPTION) and entry.label.quote in ("", "mid")
        if entry.label.has_expiry and entry.header != ""
    }
    if len(spare) >= len(lacking):
        size = next((100 * e.label.delta for e in numbers if e.label.what in (RR, BF)), 0) or 25
        roles = [what.upper() if what == ATM else f"{size:g}{what.upper()}" for what in lacking]
        titles = (title(table, place, header) for place, header in spare.items())
        advice = named.advice(**dict(zip(roles, titles, strict=False)))
        cure = f"add them, or say which columns they are, changing these if need be. {advice}"
    raise WrongKind(
        f"The table has {found}. A smile by delta needs ATM vols, risk reversals and "
        f"butterflies: {cure}"
    )


def _rows(table: Table, rows: set[int]) -> str:
    numbers = [str(table.row_numbers[row]) for row in sorted(rows)]
    return f"row{'s' * (len(rows) > 1)} " + ", ".join(numbers[:6]) + ", ..." * (len(rows) > 6)
