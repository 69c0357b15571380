"""Spot and the day of the quotes, where a table states them in a column or in its margins."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Array, show
from fmr_xl.market.dates import find_date, settle_order
from fmr_xl.quotes.cells.columns import Lacking
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Name, Role, plain, read_name
from fmr_xl.quotes.layout.fields import Layout, quoted
from fmr_xl.quotes.layout.header import SAMPLE_ROWS

_SPOT_IN_TEXT = re.compile(
    r"\b(?P<label>spot|underlying|last|close|index)(?: (?:price|level|ref|value))?"
    r"(?: ?[:=@] ?| (?:is |of |at )?)[$€£]?(?P<number>\d+(?:[.,']\d+| \d{3}\b)*+)(?![\w%/:-])"
)
_TICKER = re.compile(r"[\^.$]?[A-Z][A-Z0-9.]{0,7}(?: \(.*\)| (?:\w\w )?(?:Index|Equity))?")
_DAY_OF_QUOTES = re.compile(r"\b(?:as (?:of|at|on)|valuation|date|dated|close|cob)\b")
_ANOTHER_DAY = re.compile(
    r"expir|\bexp?\b|matur|print|export|download|creat|generat|saved|settle|\bdiv|earning|\bnext\b"
)
# The underlying's price may move this much while a chain is being recorded.
_SPOT_DRIFT = 0.01


class Stated(NamedTuple):
    """A cell, and where it was found. A lower rank is more to be trusted."""

    rank: int
    cell: Cell
    source: str


class Today:
    """The valuation date. The table's is looked for only if some expiry is a date."""

    def __init__(self, layout: Layout, given: dt.date | None) -> None:
        self.layout, self.date, self.source = layout, given, ""

    def __call__(self) -> dt.date:
        if self.date is None:
            self.date, self.source = _stated_date(self.layout)
        return self.date

    def notes(self, expiry: Array) -> list[str]:
        if not self.source:
            return []
        expired = (
            f"Beware: some options expired before {self.date}, which may be only the day that the "
            "file was saved; give valuation_date."
        )
        taken = f"The valuation date is {self.date}, taken from {self.source}."
        return [taken, expired] if (expiry < 0).any() else [taken]


def settle_spot(layout: Layout, given: float | None) -> tuple[float, list[str]]:
    """The user's spot, or else the table's; and notes."""
    found = _best(_spots(layout))
    spots = sorted(layout.table.meaning(each.cell).number for each in found)
    is_one = bool(spots) and spots[-1] <= spots[0] * (1 + _SPOT_DRIFT)
    stated = float(np.median(spots)) if is_one else None
    if given is not None:
        if stated and abs(stated / given - 1) > 0.005:
            return given, [f"Beware: spot is {show(given)}, but the table has {show(stated)}."]
        return given, []
    if not stated:
        several = f"several, from {show(spots[0])} to {show(spots[-1])}" if spots else "none"
        raise Lacking(f"spot is empty, and the table states {several}: give spot")
    return stated, [f"Spot is {show(stated)}, taken from {found[0].source}."]


def _best(stated: Iterator[Stated]) -> list[Stated]:
    found = list(stated)
    least = min((each.rank for each in found), default=0)
    return [each for each in found if each.rank == least]


def _stated_date(layout: Layout) -> tuple[dt.date, str]:
    best = _best(_dates(layout))
    readings = [date for each in best if (date := date_in(each.cell))]
    dates = sorted(set(settle_order(readings, layout.dates_in_digits())[0])) if readings else []
    if len(dates) != 1:
        several = f"several ({quoted(map(str, dates))})" if dates else "none"
        raise Lacking(
            "The expiries of the quotes or of a curve are dates, but valuation_date is empty and "
            f"the table states {several}: give the day of the quotes"
        )
    return dates[0], best[0].source


def _spots(layout: Layout) -> Iterator[Stated]:
    table = layout.table

    def is_price(cell: Cell) -> bool:
        kind, number, words = table.meaning(cell)
        return kind is Kind.NUMBER and number > 0 and not words.tags

    for column in layout.spots:
        if not column.name.loose and column.mostly(Kind.NUMBER):
            cells = column.cells[column.holds(Kind.NUMBER) & (column.numbers > 0)]
            layout.told.obey(column.place)
            yield from (Stated(-1, cell, column.source) for cell in cells)
    if layout.told.has("spot"):
        return
    edges = [f.numbers[f.holds(Kind.NUMBER)] for f in (*layout.strikes, *layout.expiries)]
    for row, cell, name, beside in _margins(layout):
        text = plain(cell[:300]) if isinstance(cell, str) else ""
        for match in _SPOT_IN_TEXT.finditer(found.rest if (found := find_date(text)) else text):
            is_named = match["label"] == "spot"
            if is_price(match["number"]) and (is_named or re.search("[:=]", match[0])):
                yield Stated(1 - is_named, match["number"], show(cell))
        if not is_price(beside):
            continue
        number, is_title = table.meaning(beside).number, row < layout.header.start
        if name.role is Role.SPOT:
            yield Stated(int(name.loose), beside, show(cell))
        elif is_title and name.tags and name.tags <= {"last", "price"}:
            yield Stated(1, beside, show(cell))
        # A title may give just the underlying's ticker and its price.
        elif (
            is_title
            and name.role is Role.UNKNOWN
            and _TICKER.fullmatch(str(cell))
            and any(len(edge) and edge.min() < number < edge.max() for edge in edges)
        ):
            yield Stated(2, beside, show(cell))


def _dates(layout: Layout) -> Iterator[Stated]:
    for column in layout.days:
        yield from (Stated(-1, cell, column.source) for cell in column.cells)
    expiries = {found[:2] for f in layout.expiries for c in f.cells if (found := date_in(c))}
    is_headed = any(field.name.text == "the headings" for field in layout.expiries)
    claimed: set[Cell] = set()
    for row, cell, name, beside in _margins(layout):
        text = plain(cell[:300]) if isinstance(cell, str) else ""
        found = None if isinstance(cell, float) or cell in claimed else date_in(cell)
        if _ANOTHER_DAY.search(text) and not (found and re.search(r"as (?:of|at|on)", text)):
            claimed.add(beside)
        elif found and _DAY_OF_QUOTES.search(text):
            yield Stated(0 if re.search("valuation|as of", text) else 1, cell, show(cell))
        elif found:
            if row <= layout.header.start and not (is_headed and found[:2] in expiries):
                yield Stated(2, cell, "the title")
        elif name.role is Role.DATE and date_in(beside):
            yield Stated(0 if name.has("valuation") else 1, beside, show(cell))


def _margins(layout: Layout) -> Iterator[tuple[int, Cell, Name, Cell]]:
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
        yield row, cell, read_name(cell), right if is_value else below
