"""One number for each quote: its mid, or else the mean of its bid and its ask."""

from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Array, Flags
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.cells.table import Field


class Mids(NamedTuple):
    values: Array
    spread: Array  # the bids and the asks, both NaN unless there are both
    faults: dict[str, Flags]  # the quotes to drop, by reason
    notes: list[str]


def read_mids(parts: Array, unreadable: Flags, what: str, only: str = "") -> Mids:
    """From the mids, bids and asks, NaN where missing. `only` is the side that passes for mids."""
    mid, bid, ask = parts
    values = np.where(np.isnan(mid), bid / 2 + ask / 2, mid)
    notes = [f"Beware: these are {only}s alone."] * bool(only)
    if (np.isnan(mid) & ~np.isnan(values)).any():
        notes.append("Each quote is the mean of bid and ask.")
    # Swapped columns leave the mean as it is. A few crossed quotes are stale on one side.
    if (bid > ask).sum() > max(1, (bid < ask).sum()):
        bid, ask = ask, bid
        notes.append("Beware: most bids are above their asks, so the two seem to be swapped.")
    faults = {
        f"with an unreadable {what}": unreadable & np.isnan(values),
        f"with no {what}": np.isnan(parts).all(axis=0),
        "with only a bid or an ask": np.isnan(values),
        "with a crossed bid and ask": (bid > ask) & np.isnan(mid),
    }
    return Mids(values, np.where(bid <= ask, [bid, ask], np.nan), faults, notes)


def mids_of(fields: list[Field], what: str = "vol", bare_unit: float = 1) -> Mids:
    """Of the fields of a series. Numbers with no % sign are divided by `bare_unit`."""
    parts = np.full((3, len(fields[0].codes)), np.nan)
    for part, field in zip(parts[len(fields) == 2 :], fields, strict=False):
        numbers = (
            field.each_number() / np.where(field.holds(Kind.NUMBER), bare_unit, 1)[field.codes]
        )
        part[:] = np.where(numbers > 0, numbers, np.nan)
    unreadable = [((f.kinds == Kind.TEXT) | (f.kinds > Kind.PERCENT))[f.codes] for f in fields]
    sides = fields[0].name.tags & {"bid", "ask"}
    only = min(sides) if len(fields) == len(sides) == 1 else ""
    return read_mids(parts, np.any(unreadable, axis=0), what, only)


def mids(fields: list[Field]) -> Array:
    return mids_of(fields).values
