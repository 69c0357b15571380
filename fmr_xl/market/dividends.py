"""Cash dividends, from rows of an ex-date and an amount."""

import math
import re
from typing import TypeAlias

from fmr_xl.errors import InputError, PassedThrough, WrongKind
from fmr_xl.inputs import is_empty, one_number, show
from fmr_xl.inputs.batch import single_values
from fmr_xl.inputs.limits import LEVEL, NOT_NEGATIVE
from fmr_xl.market.curve_points import NoValuationDate, filled_rows, in_one_order, is_words
from fmr_xl.market.expiry import read_day, read_expiry, years_between

# The years to each ex-date, rising, with its cash.
Dividends: TypeAlias = tuple[tuple[float, float], ...]

_CASH = NOT_NEGATIVE._replace(read=LEVEL.read)
_HEADERS = re.compile(r"\bex(?![a-z])|exd"), re.compile(r"amount|cash|gross|^div\w*$")


def read_dividends(given: object, valuation_date: object = None) -> Dividends:
    """Those still to come. `given` takes the forms of a curve, with cash in place of rates.

    >>> read_dividends([["Ex-date", "Amount"], ["2025-12-01", 1.0], ["2026-03-19", 1.5], ["6M", 2]],
    ...                "2026-01-05")
    ((0.2, 1.5), (0.5, 2.0))
    """
    rows = _two_columns(filled_rows(given))
    dates = in_one_order("dividends", [row[0] for row in rows])
    found: list[tuple[float, float]] = []
    for (cell, cash), date in zip(rows, dates, strict=True):
        try:
            dividend = _years(date, valuation_date), one_number("its cash", cash, limit=_CASH)
        except InputError as error:
            kind = WrongKind if isinstance(error, PassedThrough) else type(error)
            raise kind(f"In dividends, at {show(cell)}, {error.reason}") from None
        if dividend in found:
            raise WrongKind(f"dividends has the same row twice, at {show(cell)}: keep one")
        found.append(dividend)
    days = sorted({years for years, cash in found if years > 0 and cash})
    return tuple((day, sum(cash for years, cash in found if years == day)) for day in days)


def _two_columns(rows: list[list[object]]) -> list[list[object]]:
    header: list[str] = []
    while rows and is_words(rows[0]) and len(rows[0]) > 1:
        header, rows = [str(cell).lower() for cell in rows[0]], rows[1:]
    if re.search("%|yield", " ".join(header)):
        raise WrongKind("dividends seems to hold yields: give each as cash, in the unit of spot")
    named = [[p for p, text in enumerate(header) if words.search(text)] for words in _HEADERS]
    if all(len(places) == 1 for places in named) and named[0] != named[1]:
        return [[row[place] for (place,) in named] for row in rows]
    if len(rows) == 2 and len(rows[0]) != 2 and not header:
        return _two_columns([list(column) for column in zip(*rows, strict=True)])
    if rows and len(rows[0]) != 2:
        raise WrongKind("dividends needs two columns: an ex-date, and the cash that is paid")
    return rows


def _years(date: object, valuation_date: object) -> float:
    """A dividend is gone at the start of its ex-date."""
    inputs = single_values(**{"the ex-date": date, "valuation_date": valuation_date})
    years, day = map(float, read_expiry(inputs, "the ex-date"))
    if math.isnan(day):
        return years
    if is_empty(valuation_date):
        raise NoValuationDate("the ex-date is a date, but valuation_date is empty: give it")
    return float(years_between(read_day(inputs, "valuation_date"), day // 1))
