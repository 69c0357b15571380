"""Spot and the day of the quotes, where a table states them in a column or in its margins."""

import datetime as dt
import re
from collections.abc import Iterator

import numpy as np

from fmr_xl.inputs import show
from fmr_xl.market.dates import find_date, settle_order
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, Lacking
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Name, Role, plain, read_name
from fmr_xl.quotes.layout.fields import Layout, quoted

_SPOT_IN_TEXT = re.compile(
    r"\b(?P<label>spot|underlying|last|close|index)(?: (?:price|level|ref|value))?"
    r"(?: ?[:=@] ?| (?:is |of |at )?)[$€£]?(?P<number>\d+(?:[.,']\d+| \d{3}\b)*+)(?![\w%/:-])"
)
_TICKER = re.compile(r"[\^.$]?[A-Z][A-Z0-9.]{0,7}(?: \(.*\)| (?:\w\w )?(?:Index|Equity))?")
_DAY_OF_QUOTES = re.compile(r"\b(?:as (?:of|at|on)|valuation|date|dated|close|cob)\b")
_ANOTHER_DAY = re.compile(
    r"expir|\bexp?\b|matur|print|export|download|creat|generat|saved|settle|\bdiv|earning|\bnext\b"
)
# The underlying's price may move by this factor while a chain is being recorded.
_SPOT_DRIFT = 1.01
# A rank, a cell, and where it was found. A lower rank is more to be trusted.
_Stated = tuple[int, Cell, str]


def settle_spot(layout: Layout, given: float | None) -> float:
    """The user's spot, or else the table's."""
    cells, source = _best(_spots(layout))
    spots = sorted(layout.table.meaning(cell).number for cell in cells)
    stated = float(np.median(spots)) if _are_one(spots) else None
    if given is not None:
        if stated and abs(stated / given - 1) > 0.005:
            layout.notes.append(f"Beware: spot is {show(given)}, but the table has {show(stated)}.")
        return given
    if not stated:
        several = f"several, from {show(spots[0])} to {show(spots[-1])}" if spots else "none"
        raise Lacking(f"spot is empty, and the table states {several}: give spot")
    layout.notes.append(f"Spot is {show(stated)}, taken from {source}.")
    return stated


def _are_one(spots: list[float]) -> bool:
    return bool(spots) and max(spots) <= min(spots) * _SPOT_DRIFT


def _best(stated: Iterator[_Stated]) -> tuple[list[Cell], str]:
    found = sorted(stated, key=lambda each: each[0])
    return [cell for rank, cell, _ in found if rank == found[0][0]], found[0][2] if found else ""


def valuation_date(layout: Layout) -> dt.date:
    """The user's, or else the table's, which is looked for only once it is needed."""
    if layout.date:
        return layout.date
    cells, source = _best(_dates(layout))
    readings = [date for cell in cells if (date := date_in(cell))]
    dates = sorted(set(settle_order(readings, layout.dates_in_digits())[0]))
    if len(dates) != 1:
        several = f"several ({quoted(map(str, dates))})" if dates else "none"
        raise Lacking(
            "The expiries of the quotes or of a curve are dates, but valuation_date is empty and "
            f"the table states {several}: give the day of the quotes"
        )
    layout.date = dates[0]
    layout.notes.append(f"The valuation date is {layout.date}, taken from {source}.")
    return layout.date


def _spots(layout: Layout) -> Iterator[_Stated]:
    table = layout.table

    def is_price(cell: Cell) -> bool:
        kind, number, words = table.meaning(cell)
        return kind is Kind.NUMBER and number > 0 and not words.tags

    for column in layout.spots:
        if not column.name.loose and column.mostly(Kind.NUMBER):
            spots = column.numbers[column.holds(Kind.NUMBER) & (column.numbers > 0)].tolist()
            layout.told.obey(column.place)
            rank = -2 if _are_one(spots) else -1  # another column may hold each expiry's future
            yield from ((rank, spot, column.source) for spot in spots)
    if layout.told.has("spot"):
        return
    edges = [f.numbers[f.holds(Kind.NUMBER)] for f in (*layout.strikes, *layout.expiries)]
    for row, cell, text, name, beside in _margins(layout):
        for match in _SPOT_IN_TEXT.finditer(found.rest if (found := find_date(text)) else text):
            is_named = match["label"] == "spot"
            if is_price(match["number"]) and (is_named or re.search("[:=]", match[0])):
                yield 1 - is_named, match["number"], show(cell)
        if not is_price(beside):
            continue
        number, is_title = table.meaning(beside).number, row < layout.header.start
        is_among_strikes = any(len(edge) and edge.min() < number < edge.max() for edge in edges)
        is_ticker = name.role is Role.UNKNOWN and _TICKER.fullmatch(str(cell))
        if name.role is Role.SPOT:
            yield int(name.loose), beside, show(cell)
        elif is_title and name.tags and name.tags <= {"last", "price"}:
            yield 1, beside, show(cell)
        elif is_title and is_ticker and is_among_strikes:  # just the underlying and its price
            yield 2, beside, show(cell)


def _dates(layout: Layout) -> Iterator[_Stated]:
    for column in layout.days:
        yield from ((-1, cell, column.source) for cell in column.cells)
    expiries = {found[:2] for f in layout.expiries for c in f.cells if (found := date_in(c))}
    is_headed = any(field.name.text == "the headings" for field in layout.expiries)
    claimed: set[Cell] = set()
    for row, cell, text, name, beside in _margins(layout):
        found = None if isinstance(cell, float) or cell in claimed else date_in(cell)
        if _ANOTHER_DAY.search(text) and not (found and re.search(r"as (?:of|at|on)", text)):
            claimed.add(beside)
        elif found and _DAY_OF_QUOTES.search(text):
            yield 0 if re.search("valuation|as of", text) else 1, cell, show(cell)
        elif found:
            if row <= layout.header.start and not (is_headed and found[:2] in expiries):
                yield 2, cell, "the title"
        elif name.role is Role.DATE and date_in(beside):
            yield 0 if name.has("valuation") else 1, beside, show(cell)


def _margins(layout: Layout) -> Iterator[tuple[int, Cell, str, Name, Cell]]:
    """Each cell outside the quotes and their labels, with the value to its right or below it."""
    table, header = layout.table, layout.header
    free = np.zeros(table.cells.shape, dtype=bool)
    free[layout.margin_rows] = True
    # Facts may stand beside the table, in columns with no header or one such as Spot.
    sample = layout.rows[:SAMPLE_ROWS]
    kinds = table.kinds(table.cells[sample])
    are_loose = (kinds <= Kind.GAP).any(axis=0) | (kinds == Kind.TEXT).all(axis=0)
    free[sample] = are_loose & [name.role is not Role.VALUE for name in header.names]
    in_header = np.zeros_like(free)
    in_header[np.ix_(header.label_rows, header.label_columns)] = True
    free &= ~in_header
    for row, place in np.argwhere(free & table.filled).tolist():
        cell = table.cells[row, place]
        right = table.cells[row, place + 1] if place + 1 < table.width else ""
        below = table.cells[row + 1, place] if row + 1 < header.start else ""
        is_value = table.meaning(right).kind > Kind.TEXT and not in_header[row, place + 1]
        text = plain(cell[:300]) if isinstance(cell, str) else ""
        yield row, cell, text, read_name(cell), right if is_value else below
