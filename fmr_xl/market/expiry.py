"""Time to expiry, from years, a tenor or two dates. Today's date is never assumed."""

import datetime as dt
import math
import re
from functools import lru_cache

import numpy as np
import pandas as pd

from fmr_xl.errors import OutOfRange, WrongKind, error_code
from fmr_xl.inputs import Floats, Inputs, Mask, read_number, show
from fmr_xl.inputs.limits import NOT_NEGATIVE, Limit
from fmr_xl.market import dates

_LONGEST = 100.0
_TIME = re.compile(r"(?<![\d:+-])(\d\d?):(\d\d)(?::(\d\d))?[.\d]* ?([ap]m)?")
_FOR_A_DATE = "FMR_YEARS(valuation_date, expiry) gives the years to a date"


@lru_cache(maxsize=1024)
def _tenor(text: str) -> float | None:
    return dates.read_tenor(text.strip().lower())


def _read_years(name: str, cell: object, cure: str = "years, or a tenor such as 3M") -> float:
    if isinstance(cell, str) and (years := _tenor(cell)) is not None:
        return years
    # A number that is typed into a date's cell comes as a day near 1900, or as a time.
    if isinstance(cell, dt.date | dt.time) and 0 <= (number := _serial(cell)) <= _LONGEST:
        return number
    try:
        return read_number(name, cell)
    except WrongKind:
        is_text = isinstance(cell, str)
        if isinstance(cell, dt.date | np.datetime64) or (is_text and _date_text(cell)):
            raise WrongKind(
                f"{name} is {show(cell)}: give years or a tenor; {_FOR_A_DATE}"
            ) from None
        if is_text and "," in str(cell):
            raise
        raise WrongKind(f"{name} is {show(cell)}: give {cure}") from None


YEARS = NOT_NEGATIVE._replace(
    high=_LONGEST, too_high=f"give years, at most 100, not days; {_FOR_A_DATE}", read=_read_years
)
TIME_LEFT = YEARS._replace(low=math.nextafter(0, 1), too_low="a vol needs an expiry above 0")


def years_of(inputs: Inputs) -> Floats:
    """Each row's years to expiry, Actual/365. Years and tenors pass through."""
    years, last = read_expiry(inputs)
    is_date = ~np.isnan(last)
    first = read_day(inputs, "valuation_date", is_date)
    left = years_between(first, last)
    inputs.refuse(
        is_date & (left < 0),
        lambda last, first: OutOfRange(
            f"expiry ({_show_day(last)}) is before valuation_date ({_show_day(first)}): the trade "
            "has expired"
        ),
        last,
        first,
    )
    return np.where(is_date, left, years)[()]


def years_between(first: Floats, last: Floats) -> Floats:
    """From one serial number to another. The hours count only where both have a time of day."""
    timed = (np.mod(first, 1) > 0) & (np.mod(last, 1) > 0)
    days = np.where(timed, last - first, np.floor(last) - np.floor(first))[()]
    return days / dates.DAYS_A_YEAR


def _show_day(serial: float) -> str:
    hours, minutes = divmod(round(serial % 1 * 1440), 60)
    return f"{dates.date_in_number(serial)}{f' {hours:02}:{minutes:02}' if serial % 1 else ''}"


def read_expiry(
    inputs: Inputs, name: str = "expiry", default: float | None = None
) -> tuple[Floats, Floats]:
    """Each row's expiry as years, and as a date's serial number. One of the two is NaN."""
    limit = NOT_NEGATIVE._replace(read=_read_years_or_serial)
    expiry = inputs.number(name, default=default, limit=limit)
    is_date = np.greater(expiry, _LONGEST)
    cure = "give years (at most 100), a tenor such as 180D, or a date"
    last = _serials(inputs, name, expiry, is_date, cure)
    return np.where(is_date, math.nan, expiry)[()], np.where(is_date, last, math.nan)[()]


def read_day(
    inputs: Inputs, name: str, needed: Mask = True, default: float | None = None
) -> Floats:
    """An argument that is a date, as serial numbers. With NaN as the default, it may be empty."""
    days = inputs.number(name, needed=needed, default=default, limit=Limit(read=_read_serial))
    return _serials(inputs, name, days, needed & ~np.isnan(days), "give a date")


def _serials(inputs: Inputs, name: str, numbers: Floats, needed: Mask, cure: str) -> Floats:
    """The serial numbers of dates in any of their numeric forms. A fraction is a time of day."""

    def serial(number: float) -> float:
        date = dates.date_in_number(number) if math.isfinite(number) else None
        day = dates.serial(date) if date else math.nan
        return number if 0 < number - day < 1 else day

    distinct, places = np.unique(numbers, return_inverse=True)
    serials: Floats = np.array([serial(number) for number in distinct.tolist()])[places][()]
    inputs.refuse(
        needed & np.isnan(serials),
        lambda number: OutOfRange(f"{name} is {show(number)}: {cure}"),
        numbers,
    )
    return serials


def _date_text(cell: object) -> dates.Found | None:
    text = str(cell).strip().lower()
    return dates.find_date(text) if dates.is_date(text) and not error_code(cell) else None


def _serial(moment: dt.date | dt.time) -> float:
    """The number that a spreadsheet holds for a day, a time of day, or both."""
    if isinstance(moment, type(pd.NaT)):
        return math.nan
    day = dates.serial(moment) if isinstance(moment, dt.date) else 0.0
    if not isinstance(moment, dt.datetime | dt.time):
        return day
    seconds = 60 * (60 * moment.hour + moment.minute) + moment.second + moment.microsecond / 1e6
    return day + seconds / 86_400


def _time_in(text: str) -> float:
    """The time of day that stands beside a date, as a share of the day; else 0."""
    if not (match := _TIME.search(text)):
        return 0.0
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    hour = hour % 12 + 12 * (match[4] == "pm") if match[4] else hour
    return min(3600 * hour + 60 * minute + second, 86_399) / 86_400


def _read_serial(name: str, cell: object) -> float:
    if isinstance(cell, np.datetime64):
        cell = pd.Timestamp(cell)
    if isinstance(cell, dt.date) and not pd.isna(cell):
        return _serial(cell)
    if isinstance(cell, str) and (found := _date_text(cell)):
        return dates.serial(dates.settle_order([found])[0][0]) + _time_in(found.rest)
    try:
        return read_number(name, cell)
    except WrongKind:
        raise WrongKind(f"{name} is {show(cell)}: give a date, such as 2026-03-20") from None


def _read_years_or_serial(name: str, cell: object) -> float:
    if isinstance(cell, dt.date | np.datetime64) or _date_text(cell):
        return _read_serial(name, cell)
    return _read_years(name, cell, "years, a tenor such as 3M, or a date")
