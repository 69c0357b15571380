"""Closing prices in order of time, from a column or from a table with dates."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fmr_xl.calibration.history import Closes
from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import Array, show
from fmr_xl.market.dates import DAYS_A_YEAR, FIRST_TRUE_YEAR, refuse_half_converted, settle_order
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Role, plain, read_name
from fmr_xl.quotes.cells.table import Field, Table
from fmr_xl.quotes.files.opening import load_table
from fmr_xl.quotes.layout.fields import is_counter

# From best to worst. An adjusted close has no jump at a split or a dividend.
_CLOSE_NAMES = (
    r"adj\w*\W*clos.*|clos\w*\W*adj.*",
    r"(?:(?!prev|prior).)*(?:close|closing|schluss|cloture|dernier).*",
    r"(?:px.)?(?:last|settle|settlement)(?:.price)?",
    r"price|px|spot|level|value|nav|kurs",
)
# Days from one close to the next: daily, with weekends, weekly or monthly.
_USUAL_STEPS = (1, 1.5, 2, 2.5, 3, 7, 28, 29, 29.5, 30, 30.5, 31)
_LEAST_WEEKLY = 5


def read_closes(given: Any, must_be_daily: bool) -> Closes:
    # What is left of pandas' row numbers after a filter is no column of prices.
    is_numbered = isinstance(given, pd.Series | pd.DataFrame) and given.index.dtype.kind == "i"
    if is_numbered and not all(date_in(float(row)) for row in given.index):
        given = given.reset_index(drop=True)
    table, _ = load_table(given, "closes")
    cells = table.cells
    kinds = table.kinds(cells[:SAMPLE_ROWS])
    is_a_row = table.height <= 2 < table.width and (kinds[0] > Kind.TEXT).sum() > 2
    if is_across := is_a_row or (kinds == Kind.DATE).sum(axis=1).max() > 2:
        cells = cells.T
    start, place = _named_column(table, cells)
    sample = cells[start : start + 10 * SAMPLE_ROWS]
    columns = [table.field(column) for column in sample.T]
    if place is None:
        place = _only_column(columns)
    closes = table.field(cells[start:, place])
    names = [read_name(cell) for cell in cells[max(0, start - 1)]]
    dated = [p for p, name in enumerate(names) if p != place and name.role is not Role.OTHER]
    dated = [other for other in dated if _are_dates(columns[other])]
    dated.sort(key=lambda other: not columns[other].mostly(Kind.DATE))
    days = table.field(cells[start:, dated[0]]) if dated else None
    rows = _priced_rows(closes, days)
    if not days:
        rows = _without_summaries(table, cells[start:, :place], rows)
    prices = closes.numbers[closes.codes[rows]]
    if days and len(rows):
        order, step = _in_order(prices, days.take(rows))
        prices, rows = prices[order], rows[order]
        if must_be_daily and not 1 <= step < _LEAST_WEEKLY:
            raise _not_daily(step)
    numbers = table.column_numbers if is_across else table.row_numbers
    return Closes(prices, numbers[start + rows], "column" if is_across else "row")


def _named_column(table: Table, cells: Any) -> tuple[int, int | None]:
    """The first row below the header, and the column that it calls the close."""
    for pattern in _CLOSE_NAMES:
        found = [
            (row, place)
            for (row, place), cell in np.ndenumerate(cells[: min(SAMPLE_ROWS, len(cells) - 1)])
            if isinstance(cell, str)
            and len(cell) < 40
            and re.fullmatch(pattern, plain(cell))
            and _are_prices(table.field(cells[row + 1 : row + SAMPLE_ROWS, place]))
        ]
        last = [place for row, place in found if row == found[-1][0]]
        if len(last) > 1:
            raise WrongKind("closes has several columns of closes: give one, with its dates")
        if last:
            return found[-1][0] + 1, last[0]
    return 0, None


def _are_prices(column: Field) -> bool:
    return column.mostly(Kind.NUMBER) and not _are_dates(column)


def _are_dates(column: Field) -> bool:
    """Prices and volumes may stand where serials and Unix times do, but they move otherwise."""
    if not column.mostly(Kind.NUMBER):
        return column.mostly(Kind.DATE)
    numbers = column.numbers[column.holds(Kind.NUMBER)].tolist()
    found = [date.day_first for date in map(date_in, numbers) if date and date.day_first]
    if len(found) < max(3, len(numbers)):
        return False
    step = np.median(np.diff(sorted(day.toordinal() for day in found)))
    is_unix = numbers[0] > 1e9
    is_regular = _is_sorted(numbers) if is_unix else len({number % 1 for number in numbers}) == 1
    return bool(is_regular and step in _USUAL_STEPS)


def _only_column(columns: list[Field]) -> int:
    places = [place for place, column in enumerate(columns) if _are_prices(column)]
    if len(columns) == 1 and not _are_dates(columns[0]):
        return 0
    if len(places) > 1:
        places = [place for place in places if not is_counter(columns[place])]
    if len(places) != 1:
        count = "several columns" if places else "no column"
        raise WrongKind(f"closes has {count} of prices: give one, or head the right one Close")
    return places[0]


def _priced_rows(closes: Field, days: Field | None) -> Any:
    """The rows with a price. Gaps are left out, and so are the titles and notes around them."""
    for cell in closes.cells[closes.holds(Kind.DATE, Kind.GAP)]:
        # At either end it would pass for a title.
        if isinstance(cell, dt.datetime) and cell.year < FIRST_TRUE_YEAR:
            raise WrongKind(f"closes holds {show(cell)}: give that price's cell a number format")
        if (code := error_code(cell)) and code != "#N/A":
            raise PassedThrough("a cell of closes", code)
    kinds, numbers = closes.kinds[closes.codes], closes.numbers[closes.codes]
    priced = (kinds == Kind.NUMBER) & (numbers != 0)
    has_day = np.full(len(kinds), True)
    if days:
        is_day = days.holds(Kind.DATE, Kind.NUMBER) & [bool(date_in(c)) for c in days.cells]
        has_day = is_day[days.codes]
    rows = np.flatnonzero(priced & has_day)
    inside = has_day & bool(days)
    inside[slice(*(rows[[0, -1]] if len(rows) else (0, 0)))] = True
    odd = (inside & (kinds > Kind.GAP) & (kinds != Kind.NUMBER)) | (kinds == Kind.PERCENT)
    for cell in closes.cells[closes.codes[odd]]:
        if read_name(cell).role is not Role.VALUE:
            raise WrongKind(f"closes holds {show(cell)} among the prices: mend it, or leave a gap")
    if days and (undated := np.flatnonzero(inside & priced & ~has_day)).size:
        raise WrongKind(f"The close {show(numbers[undated[0]])} has no date: mend it")
    if len(negative := numbers[rows][numbers[rows] < 0]):
        raise OutOfRange(f"closes holds {show(negative[0])}: give prices above 0, not returns")
    return rows


def _without_summaries(table: Table, left: Any, rows: Any) -> Any:
    """A number such as the mean may stand above or below the closes, with its name on its left."""
    named = (table.kinds(left[rows]) == Kind.TEXT).any(axis=1)
    if not len(rows) or 2 * named.sum() >= len(rows):
        return rows
    first, last = np.flatnonzero(~named)[[0, -1]]
    return rows[first : last + 1]


def _not_daily(step: float) -> WrongKind:
    if step < 1:
        return WrongKind("closes has several prices a day: give periods_per_year, or one a day")
    periods = min((52, 26, 12, 4, 2, 1), key=lambda count: abs(np.log(count * step / DAYS_A_YEAR)))
    cure = f"give periods_per_year, such as {periods}"
    return WrongKind(f"closes are about {step:.0f} days apart, not daily: {cure}")


def _in_order(prices: Array, days: Field) -> tuple[NDArray[np.intp], float]:
    """The places by date, with a repeated row counted once, and the usual days between two.

    Reversing changes no vol.
    """
    found = [date for cell in days.cells if (date := date_in(cell))]
    refuse_half_converted(found, "closes")
    try:
        ways = [settle_order(found)[0]]
    except WrongKind:
        # Which of day and month comes first does not matter if the rows are in order either way.
        both = zip(*((date.day_first, date.month_first) for date in found), strict=True)
        ways = [list(dates) for dates in both if all(dates) and _is_sorted(list(dates))]
        if not ways:
            raise
    # Where both ways are in order, the one with the more even steps is right.
    times = min(
        (np.array([date.toordinal() for date in way])[days.codes] for way in ways),
        key=lambda times: np.abs(np.diff(times)).max(initial=0) / max(1, _usual_step(times)),
    )
    is_intraday = any(map(_has_clock, days.cells)) and len(days.cells) == len(prices)
    if is_intraday and _is_sorted(times.tolist()):
        return np.arange(len(prices)), _usual_step(times)
    order = np.argsort(times, kind="stable")
    times, prices = times[order], prices[order]
    repeated = np.diff(times, prepend=-1) == 0
    if (clash := repeated & (prices != np.roll(prices, 1))).any():
        day = dt.date.fromordinal(times[clash][0])
        raise WrongKind(f"closes has two prices for {day}: give one series, with one a day")
    return order[~repeated], _usual_step(times[~repeated])


def _usual_step(times: Any) -> float:
    """Too few closes show none, and pass for daily."""
    return float(np.median(np.abs(np.diff(times)))) if len(times) > 2 else 1.0


def _is_sorted(items: list[Any]) -> bool:
    return items in (sorted(items), sorted(items, reverse=True))


def _has_clock(cell: Cell) -> bool:
    if isinstance(cell, dt.datetime):
        return cell.time() != dt.time()
    return ":" in cell if isinstance(cell, str) else not cell.is_integer()
