"""The record of a table by delta: an entry for each number of one pair, with its day and expiry."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, compress, islice, pairwise

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Flags, show
from fmr_xl.market.pairs import CURRENCIES, Pair, read_pair
from fmr_xl.quotes.cells.columns import TOP_ROWS, Lacking, Unclear, choice, title
from fmr_xl.quotes.cells.content import Cell, Kind, meaning
from fmr_xl.quotes.cells.names import Name, read_name
from fmr_xl.quotes.cells.table import Field, Table, objects
from fmr_xl.quotes.delta.customs import with_atm
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.finding import find_entries, quotes_among, texts_of
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, OTHER, RR, SPOT, VOLS, Label
from fmr_xl.quotes.delta.text import read_label
from fmr_xl.quotes.layout.fields import Layout, quoted
from fmr_xl.quotes.layout.header import Header
from fmr_xl.quotes.layout.told import ANY_DATE
from fmr_xl.quotes.meaning.options import Options

_Way = tuple[str, int, int]  # a header, its column, and which of the three cells
_PARTS = {ATM: "ATM vols", RR: "risk reversals", BF: "butterflies"}


@dataclass
class DeltaLayout(Layout):
    """Each field has a cell for each entry. The labels say which quote each number is."""

    entries: list[Entry] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.index = np.searchsorted(self.rows, [entry.row for entry in self.entries])
        self.sides = self.roots = np.zeros(len(self.entries), dtype=int)

    def keep(self, quotes: Flags) -> None:
        super().keep(quotes)
        self.entries = list(compress(self.entries, quotes))

    def of_entries(self, cells: list[Cell], name: str, place: int = -1) -> Field:
        return self.table.field(objects(cells), read_name(name), place)


def read_deltas(table: Table, options: Options) -> DeltaLayout | None:
    """None for a table that is not by delta."""
    if not (found := find_entries(table, options)):
        return None
    entries, told = found
    kept = set(told.kept(table, np.unique([entry.row for entry in entries]).astype(int)).tolist())
    notes = ["The table is by delta."]
    pair, entries = _of_one_pair(table, [e for e in entries if e.row in kept], options.pair, notes)
    entries = with_atm(entries, notes)
    _refuse_incomplete(table, entries)
    body = next(quotes_among(entries)).row
    header = Header(max(body - 1, 0), body, [Name()] * table.width)
    rows = np.unique([entry.row for entry in entries])
    layout = DeltaLayout(table, header, rows, [], told, notes=notes, pair=pair, entries=entries)
    layout.take_one_expiry()
    layout.expiries = layout.expiries or _expiries(layout)
    layout.days = [] if told.leaves("date") else [_days(layout)]
    layout.spots = [] if told.leaves("spot") else list(_spots(layout))
    return layout


def _of_one_pair(
    table: Table, entries: list[Entry], given: str | None, notes: list[str]
) -> tuple[Pair | None, list[Entry]]:
    """The pair, and the entries that are not of another."""
    pairs = [entry.label.pair for entry in quotes_among(entries)]
    stated = list(dict.fromkeys([*filter(None, pairs)] or _pairs_in(table)))
    pair, named = read_pair(given) if given else next(iter(stated), None), quoted(map(str, stated))
    if not pair:
        return None, entries
    if stated and pair not in stated:
        raise WrongKind(
            f"pair is {pair}, but the table is of {named}: leave pair empty, or give it as the "
            "table does, with spot and the rates to match"
        )
    if not given and len(stated) > 1:
        raise Lacking(f"The table names several pairs ({named}): give one of them as pair")
    if not given:
        notes.append(f"The pair is {pair}, taken from the table.")
    if unknown := [currency for currency in pair if currency not in CURRENCIES]:
        notes.append(
            f"Beware: {unknown[0]} is no currency that the reader knows; check pair, and the "
            "conventions assumed for it."
        )
    # Among several pairs, a quote that names none is of another market.
    wanted = (pair,) if len(stated) > 1 and any(pairs) else (pair, None)
    if others := [other or "none" for other in pairs if other not in wanted]:
        notes.append(f"Left out {len(others)} numbers of other pairs: {quoted(map(str, others))}.")
    return pair, [entry for entry in entries if entry.label.pair in wanted]


def _pairs_in(table: Table) -> list[Pair]:
    """Those named anywhere in the table, or as two currencies in neighbouring cells."""
    rows = table.cells[:TOP_ROWS].tolist()
    neighbours = (cells for row in rows for cells in pairwise(row) if cells[0] != cells[1])
    named = [pair for text in texts_of(table) if (pair := read_label(text).pair)]
    return named or [Pair(*cells) for cells in neighbours if set(cells) <= CURRENCIES]


def _refuse_incomplete(table: Table, entries: list[Entry]) -> None:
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
                f"{show(table.cells[entry.row, entry.place])} in row "
                f"{table.row_numbers[entry.row]}: give numbers"
            )
    found = f"no {' and no '.join(_PARTS[what] for what in lacking)}"
    size = next((100 * e.label.delta for e in numbers if e.label.what in (RR, BF)), 0) or 25
    roles = [what.upper() if what == ATM else f"{size:g}{what.upper()}" for what in lacking]
    choices = combinations(_titles(table, numbers, "", OTHER, OPTION), len(roles))
    raise Unclear(
        f"The table has {'only ATM vols' if lacking == [RR, BF] else found}. A smile by delta "
        "needs ATM, 25RR and 25BF, or puts and calls such as 25P and 25C",
        *(dict(zip(roles, titles, strict=True)) for titles in islice(choices, 20)),
        doubt="Check that these columns are what this says.",
    )


def _titles(table: Table, entries: list[Entry], *kinds: str) -> list[str]:
    """What to type for each column with a header whose numbers are of these kinds."""
    mids = (e for e in entries if e.label.what in kinds and e.label.quote in ("", "mid"))
    headers = {e.place: e.header for e in mids if meaning(e.header).kind is Kind.TEXT}
    return [title(table, place, header) for place, header in headers.items()]


def _expiries(layout: DeltaLayout) -> list[Field]:
    """A field for each column of expiries, and for each way that other labels give them."""
    each = [_ways(_cells(e.label), e.label.time_name, e.expiries) for e in layout.entries]
    are_quotes = [entry.label.what in VOLS for entry in layout.entries]
    dated = [ways for ways in compress(each, are_quotes) if ways]
    if not dated:
        raise choice(
            "The table is by delta, but gives its quotes no expiry (dates that reach back to the "
            "valuation date are taken for the days of the quotes)",
            ({"expiry": text} for text in [*_titles(layout.table, layout.entries, ""), ANY_DATE]),
        )
    # Beside RR25D3M and BF25D3M, and no other tenor, ATM is the three-month one.
    tenors = {entry.label.tenor for entry in layout.entries if entry.label.has_expiry}
    only = tenors.pop() if len(tenors) == 1 else ""
    first = [next(iter(ways.values()), only) for ways in each]
    told = [way for way in dated[0] if way[1] == layout.told.places.get("expiry")]
    whole = told or [way for way in dated[0] if all(way in ways for ways in dated)]
    cells = {way: [ways.get(way, c) for ways, c in zip(each, first, strict=True)] for way in whole}
    fields = [layout.of_entries(cells[way], *way[:2]) for way in whole]
    return fields or [layout.of_entries(first, next(iter(dated[0]))[0])]


def _cells(label: Label) -> tuple[Cell, Cell, Cell]:
    return label.time, label.date if label.date_role == "expiry" else "", label.tenor


@lru_cache(maxsize=1024)
def _ways(own: tuple[Cell, ...], name: str, columns: tuple[Label, ...]) -> dict[_Way, Cell]:
    """Each cell that gives a number's expiry: those in columns of expiries, then its others."""
    found = {(x.time_name, x.place - 1, 0): c for x in columns for c in _cells(x) if c != ""}
    for kind, cell in enumerate(own):
        if cell not in ("", *found.values()):
            found["" if kind else name, -1, kind] = cell
    return found


def _days(layout: DeltaLayout) -> Field:
    days = [e.label.date if e.label.date_role == "day" else "" for e in layout.entries]
    of_quotes = {d for d, e in zip(days, layout.entries, strict=True) if e.label.what in VOLS}
    if len(of_quotes) == 1:  # other dates are those of a table of forwards, say
        days = [of_quotes.pop()] * len(days)
    place, above = layout.told.places.get("date"), layout.table.cells[layout.header.start]
    named = "" if place is None else title(layout.table, place, above[place])
    headers = (text for text in texts_of(layout.table) if read_label(text).key == "day")
    return layout.of_entries(days, str(named or next(headers, "the table's dates")))


def _spots(layout: DeltaLayout) -> Iterator[Field]:
    told = layout.told.places.get("spot")

    def is_spot(entry: Entry) -> bool:
        label = entry.label
        if label.what or label.has_expiry or not label.pair:
            return label.what == SPOT and label.quote != "spread" and told in (None, entry.place)
        # A title may give just the pair and its price.
        beside = layout.table.cells[entry.row, entry.place - 1]
        return entry.row < layout.header.body and read_label(beside) == Label(pair=label.pair)

    spots = [entry if entry.value > 0 and is_spot(entry) else None for entry in layout.entries]
    for place, header in {e.place: str(e.header) * e.label.has_expiry for e in spots if e}.items():
        cells = objects(e.value if e and e.place == place else "" for e in spots)
        yield layout.table.field(cells, Name(header or "the table"), -1 if told is None else told)
