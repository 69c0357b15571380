"""Which rows of a list, or which of its blocks of columns, are calls, and which puts."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, Unclear
from fmr_xl.quotes.cells.content import Cell
from fmr_xl.quotes.cells.names import Name, Role, plain, read_name
from fmr_xl.quotes.cells.table import Field, Table
from fmr_xl.quotes.cells.tickers import read_ticker
from fmr_xl.quotes.checks import side_by_trend
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.header import Header
from fmr_xl.quotes.layout.told import as_typed, is_typed_as

_SIDE_HEADER = re.compile(r"(?:opt\w*.?)?(?:type|kind|side|right)|(?:cp|pc)(?:.?flag)?")
# As spreadsheets and R write them.
_YES = ("1", "yes", "y", "t", "true", "wahr", "vrai", "verdadero", "vero", "waar")
_NO = ("0", "no", "n", "f", "false", "falsch", "faux", "falso", "onwaar")


def read_sides(layout: Layout) -> Any:
    """+1 for a call, −1 for a put and 0 if nothing says, for a table with a row for each quote."""
    told = layout.told
    told.obey("side")
    if "side" in told.values:
        return np.full(len(layout.sides), told.side)
    if "side" in told.places:
        return _told_sides(layout, layout.column(told.places["side"]))
    # A column of nothing but C may be an exchange's code.
    found = max(_in_words(layout), key=np.ptp, default=np.zeros_like(layout.sides))
    if np.ptp(found):
        return found  # even over a header such as PBid, where P is for price
    if layout.sides.any():
        return np.where(layout.sides, layout.sides, found)
    for place, name in enumerate(layout.header.names):
        is_free = name.role in (Role.UNKNOWN, Role.OTHER) or {"call", "put"} <= name.tags
        is_coded = is_free and len(set(layout.table.cells[layout.rows[:SAMPLE_ROWS], place])) <= 3
        if is_coded and (coded := _decoded(layout, layout.column(place))) is not None:
            return coded
    if found.any():
        return found
    headings = layout.headings(lambda cell: isinstance(cell, str) and bool(read_name(cell).side))
    return headings.each(lambda cell: read_name(cell).side)


def _in_words(layout: Layout) -> Iterator[Any]:
    """From each column of Call and Put, whatever it is called, or of yes and no under Call."""
    for place, cells in enumerate(layout.table.cells[layout.rows[:SAMPLE_ROWS]].T.tolist()):
        name, given = layout.header.names[place], [cell for cell in cells if cell != ""]
        if 2 * sum(bool(_side(cell, name)) for cell in given) > len(given):
            yield layout.column(place, merged=True).each(partial(_side, header=name))


def yes_or_no(cell: Cell) -> int:
    text = plain(as_typed(cell))
    return (text in _YES) - (text in _NO)


def _side(cell: Cell, header: Name) -> int:
    if header.has("flag"):
        return yes_or_no(cell) * header.side
    name = read_name(cell)
    return name.side if name.tags <= {"call", "put"} else 0


def _told_sides(layout: Layout, column: Field) -> Any:
    if text := layout.told.values.get("call"):
        layout.told.obey("call")
        if calls := [cell for cell in column.cells if is_typed_as(cell, text)]:
            return _coded(column, calls[0])
        raise WrongKind(f"columns has call={text}, but that column holds {column.sample()}")
    if (sides := column.each(partial(_side, header=column.name))).any():
        return sides
    if (sides := _decoded(layout, column)) is None:
        raise which_are_calls(layout, column)
    return sides


def _commonest(column: Field) -> list[Cell]:
    """The two codes that fill a column, but for a stray row such as one of totals."""
    counts = Counter(column.cells[column.codes].tolist())
    codes = [(cell, count) for cell, count in counts.most_common(2) if cell != ""]
    is_filled = sum(count for _, count in codes) >= 0.9 * len(column.codes)
    return sorted((cell for cell, _ in codes), key=as_typed) if is_filled else []


def _coded(column: Field, call: Cell) -> Any:
    codes = _commonest(column) or [cell for cell in column.cells if cell != ""]
    return column.each(lambda cell: 1 if cell == call else -(cell in codes))


def is_named_for_sides(name: Name) -> bool:
    return {"call", "put"} <= name.tags or bool(_SIDE_HEADER.fullmatch(plain(name.text)))


def _decoded(layout: Layout, column: Field) -> Any:
    """The sides, if prices fall with strike under one code and rise under the other; or None."""
    if len(codes := _commonest(column)) != 2:
        return None
    marked, header = [column.cells[column.codes] == code for code in codes], show(column.name.text)
    strike, expiry = layout.strikes[0].each_number(), layout.expiries[0].codes
    for place in (place for place, name in enumerate(layout.header.names) if _shows_side(name)):
        prices = layout.column(place)
        numbers = np.abs(prices.each_number())
        sides = [side_by_trend(numbers[rows], strike[rows], expiry[rows]) for rows in marked]
        if sorted(sides) == [-1, 1]:
            call = codes[sides.index(1)]
            why = f"whose {prices.source} falls with strike"
            layout.notes.append(f"Under {header}, {as_typed(call)} marks the calls, {why}.")
            return _coded(column, call)
    if not is_named_for_sides(column.name) or set(codes) not in ({1, -1}, {1, 2}):
        return None
    if 2 in codes:
        layout.notes.append(
            f"Beware: under {header}, 1 was taken for a call and 2 for a put; if that is wrong, "
            f'give columns "side={layout.title(column)}; call=2".'
        )
    return _coded(column, 1.0)


def which_are_calls(layout: Layout, column: Field) -> Unclear:
    """Vols alone cannot prove it. But a feed's vols are too high in the money, if anywhere."""
    cells, strike = column.cells[column.codes], layout.strikes[0].each_number()
    logs = np.log(layout.values[0].each_number())

    def slope(code: Cell) -> float:
        rows = (cells == code) & np.isfinite(logs + strike)
        return float(np.cov(logs[rows], strike[rows])[0, 1]) if rows.sum() > 1 else 0.0

    call = as_typed(min(_commonest(column) or column.cells[:2], key=slope))
    return Unclear(
        f"The codes under {show(column.name.text)} ({column.sample()}) seem to tell calls from "
        "puts, but nothing shows which is which",
        {"side": layout.title(column), "call": call},
        doubt=f"Check that {call} marks the calls.",
    )


def _shows_side(name: Name) -> bool:
    """Whether a column's size would fall with strike for calls, and rise for puts."""
    return name.role is Role.DELTA or (name.role is Role.VALUE and not name.has("vol"))


def sides_by_block(table: Table, header: Header, rows: np.ndarray) -> dict[int, frozenset[str]]:
    """Where each name comes twice, its columns take the sides in the order that they are named.

    If no side is named, the tickers tell, or else the calls are the block whose prices fall with
    strike.
    """
    twins: dict[frozenset[str], list[int]] = {}
    for place, name in enumerate(header.names):
        if name.role in (Role.VALUE, Role.DELTA) and not name.loose:
            twins.setdefault(name.tags, []).append(place)
    pairs = [pair for pair in twins.values() if len(pair) == 2]
    cells = table.cells[max(0, header.start - 2) : header.body].T.ravel()
    order = list(dict.fromkeys(filter(None, (read_name(cell).side for cell in cells))))
    if len(order) < 2 and pairs and len(rows):
        body = table.cells[rows]
        strike, expiry = (
            table.field(body[:, places[0]] if places else [""] * len(rows))
            for places in map(header.places, (Role.STRIKE, Role.EXPIRY))
        )
        trend = partial(side_by_trend, strike=strike.each_number(), expiry=expiry.codes)
        prices = (body[:, pair].T for pair in pairs if _shows_side(header.names[pair[0]]))
        trends = (list(map(trend, np.abs(table.numbers(both)))) for both in prices)
        named = [ticker.side for ticker in map(read_ticker, body[0]) if ticker]
        order = next((each for each in chain([named], trends) if sorted(each) == [-1, 1]), [])
    tags = [frozenset({"call" if side > 0 else "put"}) for side in order]
    return {place: tag for pair in pairs for place, tag in zip(pair, tags, strict=False)}
