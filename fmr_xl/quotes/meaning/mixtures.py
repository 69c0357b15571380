"""Tables that hold more than one market: several underlyings, or repeats."""

import re
from collections.abc import Iterator

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes
from fmr_xl.inputs import Array, show
from fmr_xl.quotes.cells.columns import Unclear
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.cells.names import AXES, Role
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.cells.tickers import read_ticker
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.header import SAMPLE_ROWS
from fmr_xl.quotes.layout.listing import refuse_several_underlyings
from fmr_xl.quotes.layout.sides import is_named_for_sides, which_are_calls
from fmr_xl.quotes.layout.told import as_typed

# A security's code with its exchange or its kind: 510050.SH, VOD.L, SPX Index.
_SECURITY = re.compile(r"[A-Z0-9]{2,8}(?:\.[A-Z]{1,3}|(?: \w\w)? (?:Index|Equity|Comdty))")
_MOST_GROUPS = 50
MANY_RIVALS = ", too many for slips,"


def refuse_mixed_underlyings(layout: Layout) -> None:
    named = layout.columns(Role.SYMBOL) + layout.columns(Role.SPOT)
    for place, first in enumerate(layout.table.cells[layout.rows[0]]):
        if place in named or _SECURITY.fullmatch(str(first)):
            cells = layout.table.cells[layout.rows, place]
            # A name for each option, rather than for each underlying, seldom comes twice.
            is_per_row = not all(cells != "") or 2 * len(set(cells)) > len(cells)
            if not is_per_row and not read_ticker(first):
                column = layout.column(place)
                if column.mostly(Kind.TEXT):
                    refuse_several_underlyings(column)


def find_repeats(layout: Layout, quotes: Quotes) -> tuple[Quotes, list[str]]:
    """The quotes, less those that only repeat another, and notes.

    A quote given twice counts once. An option with two different vols keeps both.
    """
    rows = np.flatnonzero(quotes.status == USED)
    keys = np.array([quotes.vol, layout.roots, layout.sides, quotes.strike, quotes.expiry])[:, rows]
    order = np.lexsort(keys)
    same = np.isclose(keys[:, order[1:]], keys[:, order[:-1]], rtol=1e-13, atol=0)
    repeated = np.zeros(len(quotes.vol), dtype=bool)
    repeated[rows[order[1:]]] = same.all(axis=0)
    is_rival = same[1:].all(axis=0) & ~same[0]
    rivals = int(is_rival.sum())
    are_many = rivals > max(2, len(rows) / 3)
    some = f"{rivals} of the quotes{MANY_RIVALS * are_many}"
    note = f"Beware: {some} give another vol for the same option, and all are kept."
    if are_many and layout.is_grid:
        raise Unclear(
            "The grid gives most strikes and expiries more than one vol, so it seems to be several "
            "tables: give one at a time, or head their columns Bid and Ask, or Call and Put",
            *_until_the_labels_repeat(layout),
        )
    if are_many:
        one, other = rows[order[1:]][is_rival], rows[order[:-1]][is_rival]
        if column := min(_dividers(layout, one, other), key=lambda f: len(f.cells), default=None):
            _refuse_divided(layout, column)
            only = as_typed(column.cells[-1])
            note += f' They differ under {show(column.name.text)}: columns "only={only}" picks one.'
        elif not layout.sides.any():
            note += " If they are calls and puts, add a column that holds Call or Put."
    return quotes.without({"repeated": repeated}), [note] * bool(rivals)


def _until_the_labels_repeat(layout: Layout) -> Iterator[dict[str, str]]:
    for field in (*layout.strikes, *layout.expiries):
        if field.place >= 0 and (count := len(field.cells)) < len(layout.rows):
            yield {"rows": f"1:{layout.table.row_numbers[layout.rows[count - 1]]}"}


def _dividers(layout: Layout, one: Array, other: Array) -> Iterator[Field]:
    """The columns of few values in which nearly every pair of rival quotes differs."""
    for place, name in enumerate(layout.header.names):
        is_free = name.role not in (*AXES, Role.VALUE) or is_named_for_sides(name)
        if is_free and len(set(layout.table.cells[layout.rows[:SAMPLE_ROWS], place])) < SAMPLE_ROWS:
            column = layout.column(place)
            is_few = len(column.cells) <= min(_MOST_GROUPS, len(layout.rows) / 3)
            if is_few and np.mean(column.codes[one] != column.codes[other]) > 0.9:
                yield column


def _refuse_divided(layout: Layout, column: Field) -> None:
    is_sides = len(column.cells) == 2 and not layout.sides.any()
    is_tickers = all(re.fullmatch(r"[\^.$]?[A-Z][A-Z0-9. ]+", str(cell)) for cell in column.cells)
    if is_tickers and not (is_sides and is_named_for_sides(column.name)):
        refuse_several_underlyings(column)
    elif is_sides:
        raise which_are_calls(layout, column)
