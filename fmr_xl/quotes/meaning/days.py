"""One day's quotes, from a table that may hold many days'."""

import datetime as dt

import numpy as np

from fmr_xl.inputs import Array
from fmr_xl.market.dates import DAYS_A_YEAR, UNITS, in_years, settle_order
from fmr_xl.quotes.cells.columns import Lacking
from fmr_xl.quotes.cells.content import Kind, date_in
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.layout.fields import Layout, is_dated

# In a history, the usual day has at least this share of the last day's quotes.
_WHOLE_DAY = 0.75


def pick_day(layout: Layout, wanted: dt.date | None) -> list[str]:
    """Keep only the quotes of the valuation date, before anything is judged from them."""
    is_told = "date" in layout.told.places
    axes = [] if is_told else [f.cells.tolist() for f in (*layout.expiries, *layout.strikes)]
    layout.days = [f for f in layout.days if f.cells.tolist() not in axes and _are_dates(f)][:1]
    found = {cell: date for f in layout.days for cell in f.cells if (date := date_in(cell))}
    if not found:
        return []
    layout.told.obey("date")
    column, readings = layout.days[0], {date[:2] for date in found.values()}
    if len(readings) == 1:
        day = next(filter(None, reading := readings.pop()), None)
        is_other = wanted is not None and wanted not in reading
        return [f"Beware: valuation_date is {wanted}, but the table has {day}."] * is_other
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
            return []
    if not is_told and (wanted or last) >= last and _are_last_trades(layout, days):
        return [
            f"Beware: the dates of {column.source} run from {first} to {last}. Each option comes "
            "once, so they were taken for its last trade, and all rows were kept; columns "
            f'"date={layout.title(column)}" keeps one day.'
        ]
    if wanted is None or wanted not in dates:
        raise Lacking(
            f"The table holds quotes of several days ({count}, from {first} to {last}"
            f"{f', but not {wanted}' if wanted else ''}) in {column.source}: give one of them as "
            "valuation_date, or head the dates Expiry if that is what they are"
        )
    layout.keep((days == wanted.toordinal()) | column.holds(Kind.EMPTY)[column.codes])
    return [f"Took the quotes of {wanted} by {column.source}, one of {count} days."]


def _are_dates(column: Field) -> bool:
    return is_dated(column) or all(date_in(cell) for cell in column.cells if cell != "")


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
    return bool(known.any()) and any(
        np.ptp((days - away)[known]) < np.ptp(days[known]) / 4 for away in _days_away(field)
    )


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
