"""Which columns hold the quotes: vols before prices, for each side and each label of a grid."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.columns import Columns, Unclear, choice, title
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Role, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.layout.header import QUOTES, Column, Header, Series, is_header_row
from fmr_xl.quotes.layout.sides import sides_by_block

_NO_QUOTES = (Role.OTHER, Role.FORWARD, Role.DELTA, Role.STRIKE)
# From best to worst: whether the columns are named as vols, and which quotes are averaged.
_CHOICES = (
    *product([True], [("mid",), ("",), ("bid", "ask"), ("last",)]),
    *product([False], [("bid", "ask"), ("mid",), ("",), ("last",)]),
    *product([True, False], [("bid",), ("ask",)]),
)
_MISMATCH = (
    "The grid's columns do not pair up: give each strike or expiry the same columns, such as Bid "
    "and Ask, in the same order"
)


def list_series(
    table: Table, header: Header, rows: np.ndarray
) -> tuple[list[Series], list[Series]]:
    """The quotes to use and, if those are vols, the prices beside them."""
    rows_above = range(max(0, header.start - 1), header.body - 1)
    above = _merged_names(table, rows_above)
    places = header.places(Role.VALUE)
    sides = sides_by_block(table, header, rows)
    uses = Counter(header.names[place].tags for place in places)
    # A name that comes twice needs the row above to tell its columns apart. To any other name,
    # a header there can add only that it holds vols or prices, and a title nothing.
    are_headers = all(is_header_row(table, row) for row in rows_above)
    columns = []
    for place in places:
        name = header.names[place]
        tags = frozenset() if name.side else sides.get(place, frozenset())
        if name.has("told"):
            tags = frozenset()
        elif uses[name.tags] > 1:
            tags |= above[place] - ({"call", "put"} if tags or name.side else set())
        elif are_headers and not name.has("vol", "price"):
            tags = above[place] & {"vol", "implied", "price"}
        columns.append(Column(place, name._replace(tags=name.tags | tags)))
    sample = table.cells[rows[:: len(rows) // 500 + 1]]
    numbers = {column: table.numbers(sample[:, column.place]) for column in columns}
    sampled = {c: each[np.isfinite(each)] for c, each in numbers.items() if np.nansum(abs(each))}
    columns = _without_volumes(list(sampled) or columns, sampled)
    series = _unrivalled(table, header, _best(columns))
    prices = [column for column in columns if not column.name.has("vol")]
    if series[0][0].name.has("vol"):
        with suppress(Unclear):
            return series, _unrivalled(table, header, _best(prices))
    return series, []


def _without_volumes(columns: list[Column], sampled: dict[Column, np.ndarray]) -> list[Column]:
    """In a chain, a bare Vol is the volume: it stands beside an IV, or holds whole numbers."""
    bare = [c for c in sampled if c.name.has("vol") and not c.name.has("implied", *QUOTES)]
    others = [column for column in columns if column not in bare]
    if not bare or not others:
        return columns
    numbers = np.concatenate([sampled[column] for column in bare])
    # Vols rounded to a percent are whole too, but vary little.
    could_be_vols = numbers.max() < 4 * numbers.min() and not any(c.name.has("bid") for c in others)
    are_counts = not (numbers % 1).any() and not could_be_vols
    return others if are_counts or any(c.name.has("implied") for c in others) else columns


def grid_series(table: Table, header: Header) -> list[Series]:
    """A label that is merged over several columns has names such as Bid and Ask below it."""
    rows = range(max(0, header.start - 1), header.body)
    merged = _merged_names(table, [row for row in rows if row not in header.label_rows])
    columns, label = [], None
    for place, name in enumerate(header.names):
        cell = table.cells[header.start, place]
        if place in header.label_columns:
            label = place
        elif cell != "" or not name.text:
            label = None
        # Under a label, Volume or Delta is no quote.
        is_quote = name.role is Role.VALUE or (place == label and name.role not in _NO_QUOTES)
        if label is not None and is_quote:
            tags = merged[place] | table.meaning(cell).name.tags
            columns.append(Column(place, name._replace(tags=tags, loose=False), label))
    values = [_label_value(table, table.cells[header.start, column.label]) for column in columns]
    if len(set(values)) > 0.75 * len(values):
        # With one column to a label, a name over some of them is a title, and meant for all.
        tags = frozenset[str]().union(*(column.name.tags for column in columns))
        if {"bid", "ask"} <= tags:
            raise WrongKind(_MISMATCH)
        return [(column._replace(name=column.name._replace(tags=tags)),) for column in columns]
    series = _best(columns)
    value_of = dict(zip(columns, values, strict=True))
    chosen = [{value_of[column] for column in each} for each in series]
    if max(map(len, chosen)) > 1 or set().union(*chosen) != set(values):
        raise WrongKind(_MISMATCH)
    return series


def _label_value(table: Table, cell: Cell) -> object:
    """The same for "3M bid" as for "3M ask"."""
    number = table.meaning(cell).number
    return (date_in(cell) or (cell,))[:2] if math.isnan(number) else number


def _best(columns: list[Column]) -> list[Series]:
    for is_vol, quotes in _CHOICES:
        if found := _matched(columns, is_vol, quotes):
            spreads = _matched(columns, is_vol, ("bid", "ask")) if quotes[0] in ("mid", "") else []
            if [each[0].name.side for each in spreads] == [each[0].name.side for each in found]:
                return [mid + spread for mid, spread in zip(found, spreads, strict=True)]
            return found
    raise Unclear("quotes has no column of vols or prices that is headed so and holds numbers")


def _matched(columns: list[Column], is_vol: bool, quotes: tuple[str, ...]) -> list[Series]:
    fitting = [c for c in columns if c.name.has("vol") == is_vol and c.quote in quotes]
    fitting = [column for column in fitting if not column.name.loose] or fitting
    # A grid's bids and asks may stand in two blocks, and then pair up in order.
    fitting.sort(key=lambda column: column.name.side)
    by_quote = [[column for column in fitting if column.quote == quote] for quote in quotes]
    are_alike = len({tuple(column.name.side for column in each) for each in by_quote}) == 1
    return list(zip(*by_quote, strict=True)) if are_alike else []


def series_roles(table: Table, series: Series, kind: str, side: str = "") -> Columns:
    """What `columns` would say of a series of this kind, "vol" or "price"."""
    quotes = [f"{column.quote}_" for column in series] if len(series) == 2 else [""]
    return {
        side + quote + kind: title(table, column.place, column.name.text)
        for quote, column in zip(quotes, series, strict=False)
    }


def _unrivalled(table: Table, header: Header, series: list[Series]) -> list[Series]:
    """The series, unless two are of one side."""
    rivals = [each for each in series if each[0].name.side == series[0][0].name.side]
    rivals = rivals if len(rivals) > 1 else series[1:]
    if len(rivals) < 2:
        return series
    first, second = rivals[0][0], rivals[1][0]
    kind = "vol" if first.name.has("vol") else "price"
    one, other = show(first.name.text), show(second.name.text)
    is_mirrored = any(first.place < place < second.place for place in header.places(Role.STRIKE))
    if len(series) == 2 and is_mirrored and one[:-1] in other:
        calls, puts = map(series_roles, [table] * 2, rivals, [kind] * 2, ("call_", "put_"))
        reason = f"Two columns are headed {one}, and nothing shows which is for calls"
        doubt = "Check that the calls are on the left, as is usual."
        raise Unclear(reason, calls | puts, doubt=doubt)
    reason = f"The columns {one} and {other} could each hold the quotes"
    reason = reason if one != other else f"Two columns are headed {one}"
    raise choice(reason, [series_roles(table, each, kind) for each in rivals])


def _merged_names(table: Table, rows: Sequence[int]) -> list[frozenset[str]]:
    """For each column, the tags of headers such as Calls or Bid that are merged across it."""
    merged = [frozenset[str]()] * table.width
    for row in rows:
        if (table.kinds(table.cells[row]) > Kind.TEXT).any():
            continue  # a title, such as "Bid | 99 | Ask | 101"
        tags = frozenset[str]()
        for place, cell in enumerate(table.cells[row]):
            if cell != "":
                name = read_name(cell)
                tags = name.tags if name.role is Role.VALUE and not name.loose else frozenset()
            merged[place] |= tags
    return merged
