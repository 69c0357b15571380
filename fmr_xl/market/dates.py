"""Dates and tenors in their usual spellings. No missing part is ever filled in from today."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import show

DAYS_A_YEAR = 365  # Actual/365
# Years as a ratio, so that 3M is exactly 3/12.
UNITS = {"days": (1, DAYS_A_YEAR), "weeks": (7, DAYS_A_YEAR), "months": (1, 12), "years": (1, 1)}
_UNIT_SPELLINGS = {
    "days": "d|dys?|days?|dte|tage?|jours?",
    "weeks": "w|wks?|weeks?|wochen?|semaines?",
    "months": "m|mos?|mths?|mon|months?|monate?|mois",
    "years": "y|yrs?|years?|jahre?|ans?",
}
_TENOR_PART = re.compile(r"(\d+(?:[.,]\d+)?|\.\d+)[ -]?([a-z]+)\.? ?")

# English, German, French, Spanish, Italian and Dutch, with no accents.
_MONTHS = (
    "jan(?:uary?|uari|v|vier)?|ene(?:ro)?|gen(?:naio)?",
    "feb(?:r|ruary?|ruari|rero|braio)?|fev(?:r|rier)?",
    "mar(?:ch|z|s|zo)?|mrz|mrt|maart",
    "apr(?:ile?)?|avr(?:il)?|abr(?:il)?",
    "ma[yi]|mayo|mag(?:gio)?|mei",
    "jun(?:e|i|io)?|juin|giu(?:gno)?",
    "jul(?:y|i|io)?|juil(?:l|let)?|lug(?:lio)?",
    "aug(?:ust|ustus)?|aout|ago(?:sto)?",
    "sep(?:t|tember|tembre|tiembre)?|set(?:tembre)?",
    "o[ck]t(?:ober|obre|ubre)?|ott(?:obre)?",
    "nov(?:ember|embre|iembre)?",
    "de[cz](?:ember|embre)?|dic(?:i?embre)?",
)
_MONTH = rf"(?<![a-z])(?P<month>{'|'.join(_MONTHS)})(?![a-z])"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er)?"
_YEAR = r"'?(?P<year>(?:19|2[01])\d\d|\d\d)(?![\d:]|\.\d)"
_LONG_YEAR = r"(?<!\d)(?P<year>(?:19|2[01])\d\d)"
_GAP = r"[-/., ]{0,3}"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_LONG_YEAR}(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?{_DAY}(?!\d)",
        rf"{_LONG_YEAR}[年년] ?(?P<month>\d\d?)[月월] ?{_DAY}[日일]",
        rf"{_LONG_YEAR}{_GAP}{_MONTH}{_GAP}{_DAY}(?![\d:])",
        rf"(?<![\d.])(?P<either>\d\d?)(?P<mark>[-/.]) ?(?P<day>\d\d?)(?P=mark) ?{_YEAR}",
        rf"(?<![\d.]){_DAY}(?: of)?{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}(?:[-/., ]{{1,3}}|(?=')){_YEAR}",
        rf"{_LONG_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)(?![\d.])",
    )
]
# What may stand beside a date in its cell: a weekday, a time, a zone, a remark in brackets.
_BESIDE = re.compile(
    r"(?:\(.*\)|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|at|t?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?"
    r"|[ap]m|[+-]\d\d:?\d\d|z|utc|[a-z]{1,3}t|[ ,.@])*+"
)
_PART_OF_A_DATE = re.compile(
    rf"(?:\d\d?{_GAP})?{_MONTH.replace('?P<month>', '?:')}(?:{_GAP}'?\d{{1,4}})?"
    r"|20\d\d[-/]\d\d|\d\d?/20\d\d|[fghjkmnquvxz]\d\d"
)

_EXCEL_EPOCH, _UNIX_EPOCH = dt.date(1899, 12, 30), dt.date(1970, 1, 1)
# An earlier date is a number in a cell that has a date format.
FIRST_TRUE_YEAR = 1970
_SERIALS = (30_000, 80_000)


class Found(NamedTuple):
    """A date in a text, read both ways round. A way that gives no real day is None."""

    day_first: dt.date | None
    month_first: dt.date | None
    text: str = ""
    rest: str = ""
    in_digits: bool = False  # written like 05/07/2002
    dotted: bool = False
    year_first: dt.date | None = None  # what 26/03/20 might also be


def unit_named(word: str) -> str | None:
    return next((u for u, names in _UNIT_SPELLINGS.items() if re.fullmatch(names, word)), None)


def in_years(count: float, unit: str) -> float:
    times, over = UNITS[unit]
    return count * times / over


def read_tenor(text: str) -> float | None:
    """The years in a tenor, given in lower case.

    >>> read_tenor("18m"), read_tenor("1y 6m"), read_tenor("6 months"), read_tenor("25")
    (1.5, 1.5, 0.5, None)
    """
    if text in ("on", "o/n", "overnight"):
        return in_years(1, "days")
    if not text or _TENOR_PART.sub("", text):
        return None
    years = 0.0
    for count, word in _TENOR_PART.findall(text):
        if not (unit := unit_named(word)):
            return None
        years += in_years(float(count.replace(",", ".")), unit)
    return years


@lru_cache(maxsize=4096)
def find_date(text: str) -> Found | None:
    """The first date in a text, given in lower case with no accents."""
    for spelling in _SPELLINGS:
        if not (match := spelling.search(text)):
            continue
        parts = match.groupdict()
        rest = f"{text[: match.start()]} {text[match.end() :]}".strip()
        year, day = int(parts["year"]), int(parts["day"])
        if "either" in parts:
            first = int(parts["either"])
            found = Found(
                *(_date(year, day, first), _date(year, first, day), match[0], rest),
                in_digits=True,
                dotted=parts["mark"] == ".",
                year_first=_date(first, day, year),
            )
        else:
            date = _date(year, _month_number(parts["month"]), day)
            found = Found(date, date, match[0], rest)
        if found.day_first or found.month_first:
            return found
    return None


def is_date(text: str) -> bool:
    """Whether a text is a date and no more."""
    found = find_date(text)
    return bool(found and _BESIDE.fullmatch(found.rest))


def is_part_of_a_date(text: str) -> bool:
    """Whether a text lacks its day or its year, as Dec-25 does."""
    return bool(_PART_OF_A_DATE.fullmatch(text))


def serial(date: dt.date) -> float:
    """The number that a spreadsheet holds for a day."""
    return float(date.toordinal() - _EXCEL_EPOCH.toordinal())


def date_in_number(number: float) -> dt.date | None:
    """The date that an Excel serial, a yyyymmdd or a Unix time stands for."""
    if _SERIALS[0] <= number <= _SERIALS[1]:
        return _EXCEL_EPOCH + dt.timedelta(int(number))
    if 1.9e7 < number < 2.2e7 and number.is_integer():
        return _date(int(number) // 10_000, int(number) // 100 % 100, int(number) % 100)
    for per_second in (1, 1000):
        if 1e9 < number / per_second < 4e9:
            return _UNIX_EPOCH + dt.timedelta(int(number / per_second / 86_400))
    return None


def settle_order(
    found: Sequence[Found], others: Iterable[Found] = ()
) -> tuple[list[dt.date], str | None]:
    """The dates, with day and month in one order for all, and that order if it matters.

    Where these leave it open, `others` from the same table may settle it.
    """
    readings = {
        "day first": [date.day_first for date in found],
        "month first": [date.month_first for date in found],
    }
    orders = [order for order, dates in readings.items() if all(dates)]
    if not orders:
        one, other = (
            next(date.text for date in found if not date.month_first),
            next(date.text for date in found if not date.day_first),
        )
        raise WrongKind(
            f"Some dates have the day first ({one}) and others the month ({other}): "
            "write them all as yyyy-mm-dd"
        )
    doubtful = [date for date in found if date.day_first != date.month_first]
    if len(orders) == 2 and doubtful:
        every = [*doubtful, *others]
        ways = (all(d.day_first for d in every), all(d.month_first for d in every))
        orders = [order for order, works in zip(readings, ways, strict=True) if works]
        # No country puts the month first between dots.
        if len(orders) != 1 and not all(date.dotted for date in doubtful):
            raise WrongKind(
                f"Day and month cannot be told apart: {doubtful[0].text} could be "
                f"{doubtful[0].day_first} or {doubtful[0].month_first}. Write dates as yyyy-mm-dd, "
                "or with the month's name"
            )
    order = orders[0] if orders else "day first"
    return [date for date in readings[order] if date], order if doubtful else None


def refuse_half_converted(found: Sequence[Found], name: str) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
    texts = [date for date in found if date.in_digits]
    real = [date.day_first for date in found if not date.in_digits and date.day_first]
    if (
        texts
        and not any(date.day_first and date.month_first for date in texts)
        and all(date.day <= 12 for date in real)
        and any(date.day != date.month for date in real)
    ):
        raise WrongKind(
            f"Some dates in {show(name)} are real dates and the rest are text, so the spreadsheet "
            "has probably swapped day and month in the real ones: paste them again as text"
        )


def _month_number(name: str) -> int:
    if name.isdigit():
        return int(name)
    return next(n for n, names in enumerate(_MONTHS, 1) if re.fullmatch(names, name))


def _date(year: int, month: int, day: int) -> dt.date | None:
    if year < 100:
        year += 2000 if year < 80 else 1900
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None
