"""Whether a table is by delta, and what its labels mean where only the whole table can tell."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from fmr_xl.errors import InputError
from fmr_xl.quotes.cells.columns import TOP_ROWS, Unclear, letter
from fmr_xl.quotes.cells.content import NUMBERS, Cell, date_in, meaning
from fmr_xl.quotes.cells.names import Role, plain, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.cells.tickers import read_ticker
from fmr_xl.quotes.delta.entries import Entry, Sweep
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, RR, VOLS, Label
from fmr_xl.quotes.delta.text import read_label, role_label
from fmr_xl.quotes.delta.words import spell_out
from fmr_xl.quotes.layout.reshape import plain_table
from fmr_xl.quotes.layout.told import STRIKE_ROLES, Told, match_columns
from fmr_xl.quotes.meaning.options import Options

_DELTA = re.compile(
    r"delta|δ|∆|\d ?d[ _-]?(?:c|p|call|put)(?![a-z])|(?:call|put|\b[cp])[ _-]?\d\d?d"
)
_RUN = 3  # so many numbers by a header are its column, and not a fact beside the table


def find_entries(table: Table, options: Options | None) -> tuple[list[Entry], Told] | None:
    """The numbers of a table by delta, and what `columns` says of them; None for any other."""
    columns, day = (options.columns, options.valuation_date) if options else ({}, None)
    roles = columns.keys() - {"rows", "ignore"}
    if not roles.isdisjoint(STRIKE_ROLES):
        return None
    if not any(x.key == "delta" or x.delta or x.what in VOLS for x in map(read_label, roles)):
        if _has_strikes(table):
            return None
        if not roles and (entries := _plain_entries(table, day)):
            return entries, Told()
        if not (roles and is_by_delta(table)) and not (options and _is_meant(table, options)):
            return None
    told = match_columns(table, columns, lambda role: bool(role_label(role)))
    return _settled(table, told, True, day), told


def is_by_delta(table: Table, options: Options | None = None) -> bool:
    """With no options, whether the table's own labels show it."""
    try:
        return bool(find_entries(table, options))
    except InputError:
        return True


def names_its_deltas(table: Table) -> bool:
    """Whether labels such as 25RR or 25P show it. A column of deltas may belong to a chain."""
    return any(x.what in (RR, BF) or x.delta or x.bare for x in map(read_label, texts_of(table)))


def _plain_entries(table: Table, day: dt.date | None) -> list[Entry]:
    texts = texts_of(table)
    says_delta = any(_DELTA.search(plain(spell_out(text))) for text in texts)
    labels = map(read_label, texts)
    if not says_delta and not any(x.what in VOLS or x.bare or x.delta for x in labels):
        return []
    entries = _settled(table, Told(), says_delta, day)
    return entries if _has_wings(entries, says_delta) else []


def _is_meant(table: Table, options: Options) -> bool:
    """Whether a table with no wings is meant to be by delta, and is best refused as such."""
    if any(
        spell_out(text) not in text and read_label(text).what == ATM for text in texts_of(table)
    ):
        return True
    # A list by strike repeats its tenors. A grid by strike is known by its header.
    tenors = [c for c in table.cells[:, 0] if isinstance(c, str) and read_label(c).tenor]
    if not (options.pair or options.convention) or not 0 < len(tenors) == len(set(tenors)):
        return False
    try:
        plain_table(table)
    except InputError:
        return True
    return False


def _has_strikes(table: Table) -> bool:
    """Whether a table names strikes, in a column, in a row or within options' tickers."""
    top = table.cells[:TOP_ROWS]
    tickers = 0
    for (row, place), cell in np.ndenumerate(top):
        if not isinstance(cell, str):
            continue
        if read_name(cell).role in (Role.STRIKE, Role.CORNER) and not read_label(cell).what:
            # Under each delta of a grid there may be a vol and its strike.
            if (top[row] == cell).sum() >= _RUN and _has_deltas(top[row - 1]):
                continue
            lines = (top[row + 1 :, place], top[row, place + 1 :])
            if any(_is_run_of_numbers(table, line[: 4 * _RUN]) for line in lines):
                return True
        tickers += read_ticker(cell) is not None and read_label(cell).what not in VOLS
        if tickers >= _RUN:
            return True
    return False


def _is_run_of_numbers(table: Table, cells: Any) -> bool:
    numbers = [each.number for each in map(table.meaning, cells) if each.kind in NUMBERS]
    # Deltas may be headed Strike, but no strike is negative or called 25P.
    return len(numbers) >= _RUN and min(numbers) >= 0 and not _has_deltas(cells)


def _has_deltas(cells: Any) -> bool:
    return any(isinstance(cell, str) and read_label(cell).delta for cell in cells)


def texts_of(table: Table) -> list[str]:
    cells = dict.fromkeys(table.cells.ravel().tolist())
    return [cell for cell in cells if isinstance(cell, str) and cell]


def _has_wings(entries: list[Entry], says_delta: bool) -> bool:
    """Whether some numbers are plainly risk reversals, butterflies or vols by delta.

    RR in a title could be a share's ticker. 25C could be a call struck at 25, so it counts only
    beside ATM or 25P, or where delta is spoken of.
    """
    quotes = {(entry.label.what, abs(entry.label.delta), entry.header) for entry in entries}
    kinds = {what for what, _, _ in quotes}
    is_headed = any(read_label(header).what in (RR, BF) for _, _, header in quotes)
    if kinds >= {RR, BF} or (kinds & {RR, BF} and (says_delta or is_headed)):
        return True
    # An option has one expiry, so where a tenor has both 10D and 25D, those are deltas.
    beside = {(e.label.tenor, bare) for e in entries for bare in e.bares if _is_days(bare)}
    tenors = [tenor for tenor, bare in beside if tenor not in ("", bare)]
    says_delta |= len(tenors) > len(set(tenors))
    sizes = [size for what, size, _ in quotes if what == OPTION]
    if not sizes or min(sizes) > 0.5:
        return False
    sides = {(entry.label.side, entry.label.delta) for entry in entries}
    is_smile = ATM in kinds or any(side and size and (-side, size) in sides for side, size in sides)
    return max(sizes) <= 1 if says_delta else is_smile and max(sizes) <= 0.5


def _settled(table: Table, told: Told, says_delta: bool, day: dt.date | None) -> list[Entry]:
    """The entries, with each bare number as a delta or an expiry, and each delta as a decimal."""
    entries = list(Sweep(table, told, day))
    keys = dict.fromkeys((entry.label, entry.bares) for entry in entries)
    dated = [label for label, _ in keys if label.date]
    found = [each for cell in {label.date for label in dated} if (each := date_in(cell))]
    # Dates are expiries only for want of others. A history reaches back to the valuation date.
    are_needed = len(found) > 1 and not any(label.tenor or label.time != "" for label in dated)
    are_needed &= not told.has("expiry", "date")
    are_later = all(any(date and date > day for date in each[:2]) for each in found if day)
    settled: dict[tuple[Label, tuple[Cell, Cell]], Label] = {}
    for key in keys:
        label, bares = key
        if label.date and label.date_role != "expiry":
            is_expiry = are_needed and (are_later if day else not label.date_role)
            label = label._replace(date_role="expiry" if is_expiry else "day")
        settled[key] = _complete(table, label, [b for b in bares if b != ""], told, says_delta)
    # Among whole numbers 0.5 is half a percent, but a header's "25D" says nothing of 0.5.
    sizes = [abs(label.delta) for label in settled.values()]
    has_fractions = any(size > 1.5 and size % 0.5 for size in sizes)
    least_percent = 0 if has_fractions else 1 if max(sizes, default=0) > 1.5 else 1.5
    for key, label in settled.items():
        if label.delta:
            unit = 100 if abs(label.delta) >= least_percent else 1
            settled[key] = label._replace(what=label.what or OPTION, delta=label.delta / unit)
    return [Entry(settled[entry.label, entry.bares], *entry[1:]) for entry in entries]


def _complete(table: Table, label: Label, spare: list[Cell], told: Told, says_delta: bool) -> Label:
    """A bare number is whichever of delta and expiry its entry lacks."""
    has_expiry = label.has_expiry or "expiry" in told.values
    if label.what in ("", RR, BF) and not label.delta and spare:
        if len(spare) == 2 and not has_expiry and says_delta:
            raise Unclear(
                "Both edges of the grid are bare numbers, so either could be the deltas",
                *({role: letter(table, 0)} for role in ("expiry", "delta")),
                doubt="Check what the first column holds: expiry or delta.",
            )
        if (says_delta or label.what or _is_days(spare[-1])) and (has_expiry or len(spare) == 2):
            label = label._replace(delta=_number(spare.pop()))
    if spare and not has_expiry:
        bare = spare.pop()
        label = label._replace(tenor=bare) if _is_days(bare) else label._replace(time=bare)
    if label.what in (RR, BF) and not label.delta and (given := told.values.get("delta", "")):
        label = label._replace(delta=_number(given))
        told.obey("delta")
    return label


def _is_days(bare: Cell) -> bool:
    return isinstance(bare, str) and bare.endswith(("d", "D"))


def _number(bare: Cell) -> float:
    return float(np.nan_to_num(meaning(bare.rstrip("dD% ") if isinstance(bare, str) else bare)[1]))


def quotes_among(entries: list[Entry]) -> Iterator[Entry]:
    return (entry for entry in entries if entry.label.what in VOLS)
