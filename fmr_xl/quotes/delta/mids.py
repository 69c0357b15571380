"""One value for each quote at each expiry, from all the numbers that could give it."""

import math
from itertools import compress
from statistics import median
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import USED
from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.columns import Unclear, choice, letter, title
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, POINTS, RR, VOLS, Doubt, Label
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.meaning.vols import MOST_TYPICAL_VOL, read_mids, unit_of_vols

# A table may show a quote twice, once rounded: 7.017 and 7.02.
_ROUNDING = 1e-3
# The points of 12M and of 1Y, or of two sources, may differ by this share.
_POINTS_APART = 0.01
# A mid that is further than this from its bid and ask, and than their spread, is not theirs.
_STALE = 0.01
# A strangle that is quoted as a whole vol lies between these multiples of ATM.
_WHOLE_STRANGLE = (0.9, 1.6)
# Some risk reversal or butterfly is over this share of ATM, if they are in the same unit.
_LEAST_WING = 0.004
# Beside vols with a % sign, bare risk reversals and butterflies all under this are decimals.
_MOST_DECIMAL_WING = 0.03


class Key(NamedTuple):
    """Which quote. A delta is a decimal, and negative for a put."""

    expiry: float
    what: str
    delta: float = 0.0

    def __str__(self) -> str:
        size = f"{100 * abs(self.delta):g}"
        names = {ATM: "ATM", RR: f"{size}RR", BF: f"{size}BF", OPTION: size + "PC"[self.delta > 0]}
        return names.get(self.what, self.what)


class Mid(NamedTuple):
    value: float
    status: str
    spread: float = math.nan  # the ask less the bid


def best_of(entries: list[Entry]) -> list[Entry]:
    """Of the numbers that could be each quote, those whose headers suit it best."""

    def quote(label: Label) -> tuple[str, float, int]:
        return label.what, label.delta, label.side * (label.what == OPTION)

    least: dict[tuple[str, float, int], Doubt] = {}
    for label in {entry.label for entry in entries if entry.label.quote != "spread"}:
        least[quote(label)] = min(label.doubt, least.get(quote(label), label.doubt))
    # A sheet often works out the puts and calls beside the quotes that they come from.
    sizes = [{abs(delta) for kind, delta, _ in least if kind == what} for what in (RR, BF)]
    return [
        entry
        for entry in entries
        if entry.label.what != OPTION or abs(entry.label.delta) not in sizes[0] & sizes[1]
        if entry.label.doubt == least.get(quote(entry.label))
    ]


def unit_of(layout: Layout, entries: list[Entry]) -> tuple[float, list[str]]:
    """Only ATM and the options can tell percentages: a risk reversal of 0.2 could be either."""

    def bare(*kinds: str) -> list[float]:
        numbers = (e for e in entries if e.kind is Kind.NUMBER and e.label.quote != "spread")
        return [abs(e.value) for e in numbers if e.label.what in kinds and abs(e.value) > 0]

    if not (vols := bare(ATM) or bare(OPTION)):
        is_percent = max(bare(RR, BF), default=1) > _MOST_DECIMAL_WING
        return 100 if is_percent else 1, ["Vols are percentages."]
    if (typical := median(vols)) > 100 * MOST_TYPICAL_VOL:
        raise WrongKind(f"The quotes by delta are about {typical:.4g}: give implied vols")
    return unit_of_vols(typical, layout)


def mids_by_key(
    table: Table, entries: list[Entry], unit: float
) -> tuple[dict[Key, Mid], list[str]]:
    """ATM, RR and BF each have their own mid: their bids do not add up to any option's bid."""
    groups: dict[Key, dict[str, list[Entry]]] = {}
    unreadable = set()
    for entry in entries:
        what, delta = entry.label.what, entry.label.delta
        key = Key(entry.years, what, delta if what == OPTION else abs(delta) * (what in (RR, BF)))
        given = groups.setdefault(key, {}).setdefault(entry.label.quote or "mid", [])
        if not math.isnan(entry.value):
            given.append(entry)
        elif entry.kind is not Kind.GAP:
            unreadable.add(key)
    sides = {side for group in groups.values() for side in group} - {"spread"}
    only = sides.pop() if sides in ({"bid"}, {"ask"}) else ""
    parts = [_parts(table, key, group, only, unit) for key, group in groups.items()]
    mid, bid, ask, width = np.reshape(parts, (-1, 4)).T
    # Some desks give negative risk reversals by size, as in -0.5/-0.7.
    by_size = np.array([key.what == RR for key in groups], dtype=bool) & (np.maximum(bid, ask) <= 0)
    if (bid > ask)[by_size].sum() > (bid < ask)[by_size].sum():
        bid, ask = np.where(by_size, [ask, bid], [bid, ask])
    flags = np.array([key in unreadable for key in groups], dtype=bool)
    found = read_mids(np.array([mid, bid, ask]), flags, "vol", only)
    status = np.select(list(found.faults.values()), list(found.faults), USED).tolist()
    spreads = np.fmin(found.spread[1] - found.spread[0], np.abs(width)).tolist()
    mids = map(Mid, found.values.tolist(), status, spreads)
    return dict(zip(groups, mids, strict=True)), found.notes


def _parts(
    table: Table, key: Key, group: dict[str, list[Entry]], only: str, unit: float
) -> list[float]:
    """The mid, the bid, the ask and the spread, each the first of several that agree."""
    sides = [only, "", "", "spread"] if only else ["mid", "bid", "ask", "spread"]
    given = [group.get(side, []) for side in sides]
    parts, tolerance = [math.nan] * 4, _POINTS_APART if key.what == POINTS else _ROUNDING
    for part in compress(range(4), given):
        firsts: dict[int, tuple[float, Entry]] = {}  # an ATM call and an ATM put give their mean
        is_used = part == 0 or (part < 3 and not given[0])
        for entry in given[part]:
            value = entry.value / (unit if entry.kind is Kind.NUMBER else 1)
            first, source = firsts.setdefault(entry.label.side * (key.what == ATM), (value, entry))
            if is_used and not math.isclose(first, value, rel_tol=tolerance):
                raise _two_values(table, key, source, entry)
        parts[part] = sum([value for value, _ in firsts.values()]) / len(firsts)
    mid, bid, ask, _ = parts
    if abs(mid - (bid + ask) / 2) > max(abs(ask - bid), _STALE):
        raise _two_values(table, key, given[0][0], given[1][0])
    return parts


def _two_values(table: Table, key: Key, one: Entry, other: Entry) -> Unclear:
    cells = [
        f"{show(table.cells[e.row, e.place])} in "
        f"{letter(table, e.place).split()[-1]}{table.row_numbers[e.row]}"
        for e in (one, other)
    ]
    guesses = []
    if one.place != other.place:
        role = "vol" if one.header != other.header and key.what in VOLS else str(key)
        own, rival = title(table, one.place, one.header), letter(table, other.place)
        guesses = [{role: own}, {"ignore": rival}]
    elif table.cells[other.row - 1].tolist() == table.cells[max(one.row - 1, 0)].tolist():
        guesses = [{"rows": f"{table.row_numbers[0]}:{table.row_numbers[other.row - 1] - 1}"}]
    names = zip(table.cells[one.row], table.cells[other.row], strict=True)
    guesses += [{"only": a} for a, b in names if a != b and table.meaning(a).kind is Kind.TEXT]
    return choice(
        f"The table gives {key} two values, {' and '.join(cells)}: give one table, one underlying "
        "and one source at a time, or label them Bid and Ask",
        guesses,
    )


def beside_atm(mids: dict[Key, Mid], notes: list[str]) -> dict[Key, Mid]:
    """The quotes with each butterfly as a margin over ATM. Mixed units are refused."""
    known = {key: mid.value for key, mid in mids.items() if not math.isnan(mid.value)}
    atm, reversals, flies = ({k: v for k, v in known.items() if k.what == w} for w in (ATM, RR, BF))
    if not (atm and reversals and flies):
        return mids
    level, reversal, butterfly = (median(map(abs, x.values())) for x in (atm, reversals, flies))
    levels = {key: atm.get(Key(key.expiry, ATM), math.nan) for key in flies}
    ratios = [flies[key] / each for key, each in levels.items() if each > 0]
    low, high = _WHOLE_STRANGLE
    if reversal <= level and ratios and low < min(ratios) and max(ratios) < high:
        notes.append(
            "Beware: the strangles are as large as ATM, so they were taken for whole vols, and "
            "each butterfly is the strangle less ATM."
        )
        return mids | {key: mids[key]._replace(value=flies[key] - levels[key]) for key in flies}
    if reversal > level or butterfly > level / 2:
        raise WrongKind(
            f"The risk reversals (about {reversal:.2%}) or the butterflies ({butterfly:.2%}) are "
            f"too large for an ATM vol of {level:.2%}: write all three in one unit, or label puts "
            "and calls by their delta, as in 25P and 25C"
        )
    if 0 < max(map(abs, [*reversals.values(), *flies.values()])) < _LEAST_WING * level:
        notes.append(
            "Beware: the risk reversals and butterflies are tiny beside ATM; check that all three "
            "are in one unit."
        )
    return mids
