"""Tables that hold more than one market: several days, several underlyings, or repeats."""

import re

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes
from fmr_xl.inputs import Array, show
from fmr_xl.market.dates import DAYS_A_YEAR, UNITS, in_years, settle_order
from fmr_xl.quotes.cells.columns import Lacking, Unclear
from fmr_xl.quotes.cells.content import Kind, date_in
from fmr_xl.quotes.cells.names import AXES, Role
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.cells.tickers import read_ticker
from fmr_xl.quotes.layout.fields import Layout, is_dated
from fmr_xl.quotes.layout.listing import refuse_several_underlyings
from fmr_xl.quotes.layout.sides import is_named_for_sides, which_are_calls
from fmr_xl.quotes.layout.told import as_typed

# In a history, the usual day has at least this share of the last day's quotes.
_WHOLE_DAY = 0.75
# A security's code with its exchange or its kind: 510050.SH, VOD.L, SPX Index.
_SECURITY = re.compile(r"[A-Z0-9]{2,8}(?:\.[A-Z]{1,3}|(?: \w\w)? (?:Index|Equity|Comdty))")
_MOST_GROUPS = 50
MANY_RIVALS = ", too many for slips,"


def pick_day(layout: Layout) -> None:
    """Keep only the quotes of the valuation date, before anything is judged from them."""
    wanted, is_told = layout.date, "date" in layout.told.places
    axes = [] if is_told else [f.cells.tolist() for f in (*layout.expiries, *layout.strikes)]
    layout.days = [f for f in layout.days if f.cells.tolist() not in axes and _are_dates(f)][:1]
    if not layout.days:
        return
    layout.told.obey("date")
    column = layout.days[0]
    found = {cell: date for cell in column.cells if (date := date_in(cell))}
    if len(readings := {date[:2] for date in found.values()}) == 1:
        if wanted and wanted not in (reading := readings.pop()):
            day = reading[0] or reading[1]
            layout.notes.append(f"Beware: valuation_date is {wanted}, but the table has {day}.")
        return
    dates = settle_order(list(found.values()), layout.dates_in_digits())[0]
    ordinals = {cell: date.toordinal() for cell, date in zip(found, dates, strict=True)}
    days = np.array([ordinals.get(cell, np.nan) for cell in column.cells])[column.codes]
    first, last, count = min(dates), max(dates), len(set(dates))
    are_later = wanted is not None and first > wanted
    for edge in [] if is_told else [layout.expiries, layout.strikes]:
        if any(_are_expiries(days, field, are_later) for field in edge):
            has_all = np.isfinite(days)[edge[0].kinds[edge[0].codes] > Kind.TEXT].all()
            edge += [column] * bool(has_all)
            layout.days = []
            return
    if not is_told and (wanted or last) >= last and _are_last_trades(layout, days):
        layout.notes.append(
            f"Beware: the dates of {column.source} run from {first} to {last}. Each option comes "
            "once, so they were taken for its last trade, and all rows were kept; columns "
            f'"date={layout.title(column)}" keeps one day.'
        )
        return
    if wanted is None or wanted not in dates:
        raise Lacking(
            f"The table holds quotes of several days ({count}, from {first} to {last}"
            f"{f', but not {wanted}' if wanted else ''}) in {column.source}: give one of them as "
            "valuation_date, or head the dates Expiry if that is what they are"
        )
    layout.keep((days == wanted.toordinal()) | column.holds(Kind.EMPTY)[column.codes])
    layout.notes.append(f"Took the quotes of {wanted} by {column.source}, one of {count} days.")


def _are_dates(column: Field) -> bool:
    found = [date_in(cell) for cell in column.cells if cell != ""]
    return any(found) and (all(found) or is_dated(column))


def _days_away(field: Field) -> list[Array]:
    """The days to each expiry, in each unit that its numbers could have."""
    numbers = np.where(field.holds(Kind.NUMBER, Kind.TENOR), field.numbers, np.nan)[field.codes]
    return [numbers * in_years(DAYS_A_YEAR, unit) for unit in UNITS]


def _are_expiries(days: Array, field: Field, are_later: bool) -> bool:
    """Dates that keep step with the time to expiry are the expiries once more."""
    if is_dated(field):
        pairs = (field.codes + 1j * days)[np.isfinite(days)]
        return are_later and len(set(pairs)) == len(set(pairs.real)) == len(set(pairs.imag))
    known = np.isfinite(days + _days_away(field)[0])
    spreads = (np.ptp((days - away)[known]) for away in _days_away(field))
    return bool(known.any() and min(spreads) < np.ptp(days[known]) / 4)


def _are_last_trades(layout: Layout, days: Array) -> bool:
    """A chain lists each option once, and more have traded on its last day than on others."""
    counts = np.unique(days[np.isfinite(days)], return_counts=True)[1]
    if not layout.sides.any() or np.median(counts[:-1]) >= _WHOLE_DAY * counts[-1]:
        return False

    def count(*keys: Array) -> int:
        options = np.c_[(layout.strikes[0].codes, layout.sides, *keys)]
        return len(np.unique(np.nan_to_num(options).round(), axis=0))

    # A history lists an option again by its tenor or its date, or with fewer days to go.
    expiry = layout.expiries[0]
    keys = [expiry.codes, *(days + away for away in _days_away(expiry))]
    return all(count(key) > 0.8 * count(key, days) for key in keys)


def refuse_mixed_underlyings(layout: Layout) -> None:
    named = layout.columns(Role.SYMBOL) + layout.columns(Role.SPOT)
    for place, first in enumerate(layout.table.cells[layout.rows[0]]):
        if place in named or _SECURITY.fullmatch(str(first)):
            cells = layout.table.cells[layout.rows, place]
            # A name for each option, rather than for each underlying, seldom comes twice.
            is_per_row = not all(cells != "") or 2 * len(set(cells)) > len(cells)
            if not (is_per_row or read_ticker(first)) and layout.column(place).mostly(Kind.TEXT):
                refuse_several_underlyings(layout.column(place))


def without_repeats(layout: Layout, quotes: Quotes) -> Quotes:
    """A quote given twice counts once. An option with two different vols keeps both."""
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
        counts = [len(f.cells) for f in (*layout.strikes, *layout.expiries) if f.place >= 0]
        numbers = layout.table.row_numbers[layout.rows]
        raise Unclear(
            "The grid gives most strikes and expiries more than one vol, so it seems to be several "
            "tables: give one at a time, or head their columns Bid and Ask, or Call and Put",
            *({"rows": f"1:{numbers[count - 1]}"} for count in counts if count < len(numbers)),
        )
    if are_many:
        note += _what_divides(layout, rows[order[1:]][is_rival], rows[order[:-1]][is_rival])
    layout.notes += [note] * bool(rivals)
    return quotes.without({"repeated": repeated})


def _what_divides(layout: Layout, one: Array, other: Array) -> str:
    """A remark on the column of few values in which nearly every pair of rival quotes differs."""
    dividers = [
        column
        for column in map(layout.column, range(layout.table.width))
        if column.name.role not in (*AXES, Role.VALUE) or is_named_for_sides(column.name)
        if len(column.cells) <= min(_MOST_GROUPS, len(layout.rows) / 3)
        and np.mean(column.codes[one] != column.codes[other]) > 0.9
    ]
    has_sides = layout.sides.any()
    if not dividers:
        return " If they are calls and puts, add a column that holds Call or Put." * (not has_sides)
    column = min(dividers, key=lambda each: len(each.cells))
    is_sides = len(column.cells) == 2 and not has_sides
    is_tickers = all(re.fullmatch(r"[\^.$]?[A-Z][A-Z0-9. ]+", str(cell)) for cell in column.cells)
    if is_tickers and not (is_sides and is_named_for_sides(column.name)):
        refuse_several_underlyings(column)
    elif is_sides:
        raise which_are_calls(layout, column)
    only = as_typed(column.cells[-1])
    return f' They differ under {show(column.name.text)}: columns "only={only}" picks one.'
