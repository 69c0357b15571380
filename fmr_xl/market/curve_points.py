"""The points of a curve, from cells as people keep them."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from fmr_xl.errors import InputError, OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import Inputs, filled_height, is_empty, one_number, read_number, show
from fmr_xl.inputs.limits import RATE
from fmr_xl.market import dates
from fmr_xl.market.expiry import read_day, read_expiry, years_between

Rows = list[list[object]]

_MONEY_MARKET = {"t/n": "2D", "tn": "2D", "s/n": "3D", "sn": "3D", "sw": "1W"}
_NAMES_A_RATE = re.compile(r"rate|zero|yield|%")
_NAMES_AN_EXPIRY = re.compile(r"expir|matur|tenor|date|days|months|years")
_NAMES_DISCOUNT_FACTORS = re.compile(r"factor|\bdf\b")
_NAMES_FORWARDS = re.compile(r"\b(forwards?|fwds?|fra|outrights?|(?<!basis )points|pts|pips)\b")
# These are zero rates, even if forwards are named as their source.
_NAMES_ZERO_RATES = re.compile(r"zero|implied|div")
# How often a year interest is added; 0 for never. "Annual rate" says only that it is for a year.
_COMPOUNDINGS = {
    r"\bcont(inuous(ly)?)?\b|\bcc\b": math.inf,
    r"semi|half.?year|\bs\.?a\b|bond.equivalent": 2,
    r"quarterly": 4,
    r"monthly": 12,
    r"daily.?comp|compounded daily": 365,
    r"simple|linear|money.?market": 0,
    r"effective|\b(apy|aer)\b": 1,
    r"\b(annual(ly)?|ann|yearly)\b(?![. ]*(rate|yield|zero|div|interest))": 1,
}
# Of two rows of two numbers, one that is over this is taken for years rather than for a rate.
_MOST_USUAL_RATE = 0.24
# A curve that falls from above this is one of discount factors.
_LEAST_FACTOR = 0.9


class NoValuationDate(WrongKind):
    """A curve has dates, and no day to count them from. A table of quotes may yet state one."""


def filled_rows(given: Any) -> Rows:
    """The cells, less any empty row or column."""
    if isinstance(given, str) and "=" in given:
        given = [point.split("=") for point in re.split(r";|,(?=[^,;]*=)", given.strip(", "))]
    elif isinstance(given, pd.DataFrame):
        frame = given.reset_index() if given.shape[1] == 1 else given
        names = [name if isinstance(name, str) else None for name in frame.columns]
        given = [names, *frame.to_numpy(dtype=object).tolist()]
    elif isinstance(given, dict | pd.Series):
        given = list(given.items())
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, list | tuple):
        given = [given]
    lines = [
        list(row) if isinstance(row, list | tuple | np.ndarray) else [row]
        for row in given[: filled_height(given)]
    ]
    places = sorted({p for row in lines for p, cell in enumerate(row) if not is_empty(cell)})
    rows = [[row[place] if place < len(row) else None for place in places] for row in lines]
    return [row for row in rows if not all(map(is_empty, row))]


def read_points(name: str, rows: Rows, valuation_date: object) -> dict[float, float]:
    """The zero rate by years to expiry. `name` is the argument's, for messages."""
    for cell in (cell for row in rows for cell in row):
        if code := error_code(cell):
            raise PassedThrough(f"a cell of {name}", code)
    title, (expiry_header, rate_header), expiries, rates = _two_columns(name, rows)
    words = f"{title} {rate_header}"
    if _NAMES_FORWARDS.search(words) and not _NAMES_ZERO_RATES.search(words):
        raise WrongKind(
            f"{name} seems to hold forward rates or forward points: give zero rates, each of which "
            "runs from today to its expiry"
        )
    unit, scale = _unit(expiry_header), _scale(name, rate_header, rates)
    points: dict[float, float] = {}
    for given, expiry, rate in zip(expiries, in_one_order(name, expiries), rates, strict=True):
        if isinstance(given, float) and (day := dates.date_in_number(given)):
            given = day
        try:
            years = _years(expiry, unit, valuation_date)
            number = _bare(rate)
            quoted = one_number("its rate", number / scale if number else rate, limit=RATE)
            zero_rate = _continuous(quoted, years, words)
        except InputError as error:
            raise type(error)(f"In {name}, at {show(given)}, {error.reason}") from None
        if points.setdefault(years, zero_rate) != zero_rate:
            raise WrongKind(f"{name} has two rates at {show(given)}: keep one")
    first, last = points[min(points)], points[max(points)]
    if _NAMES_DISCOUNT_FACTORS.search(rate_header) or first > max(last, _LEAST_FACTOR):
        raise WrongKind(
            f"{name} seems to hold discount factors: give zero rates, -ln(factor)/years"
        )
    return points


def _unit(header: str) -> str | None:
    """What bare expiries count. A letter tells only alone, as in "Tenor (m)" but not "d/m/y"."""
    for word in (r"[a-z]{3,}", r"\b[a-z]{1,2}\b"):
        units = set(filter(None, map(dates.unit_named, re.findall(word, header))))
        if len(units) == 1:
            return units.pop()
    return None


def _continuous(rate: float, years: float, words: str) -> float:
    """The rate on Actual/365, compounded continuously, where the words name another way."""
    rate *= 365 / 360 if re.search(r"\ba(ct|ctual)?[/ ]?360", words) else 1
    times = next((n for way, n in _COMPOUNDINGS.items() if re.search(way, words)), math.inf)
    period = 1 / times if times else years
    if rate * period <= -1:
        raise OutOfRange("its rate would lose more than everything: check it")
    return math.log1p(rate * period) / period if period else rate


def _two_columns(name: str, rows: Rows) -> tuple[str, list[str], list[object], list[object]]:
    """The titles and the two headers in lower case, the expiries and the rates."""
    title = ""
    while len(rows) > 2 and is_words(rows[0]) and sum(not is_empty(c) for c in rows[0]) == 1:
        title += " ".join(["", *map(_words, rows[0])])
        rows = rows[1:]
    rows = _named_columns(rows)
    if len(rows) == 2 and (len(rows[0]) > 2 or _lies_across(rows)):
        rows = [list(column) for column in zip(*rows, strict=True)]
    if len(rows[0]) != 2:
        raise WrongKind(
            f"{name} is a range of {len(rows)} by {len(rows[0])} cells: give one number, or two "
            "columns, expiry and zero rate"
        )
    headers = ["", ""]
    if len(rows) > 1 and is_words(rows[0]):
        headers, rows = list(map(_words, rows[0])), rows[1:]
    return title, headers, [row[0] for row in rows], [row[1] for row in rows]


def _named_columns(rows: Rows) -> Rows:
    """The expiries and the rates alone, in that order, where headers leave no doubt of them."""
    headers = list(map(_words, rows[0])) if is_words(rows[0]) else []
    rates = [place for place, text in enumerate(headers) if _NAMES_A_RATE.search(text)]
    rates = [place for place in rates if not _NAMES_FORWARDS.search(headers[place])] or rates
    expiries = [p for p, text in enumerate(headers) if _NAMES_AN_EXPIRY.search(text)]
    if len(rates) != 1 or not (expiries := [place for place in expiries if place not in rates]):
        return rows
    # Of Date and Tenor, the first may be the day of the curve, and so the same in every row.
    expiry = max(expiries, key=lambda place: len({str(row[place]) for row in rows}))
    return [[row[expiry], row[rates[0]]] for row in rows]


def _words(cell: object) -> str:
    """A header in lower case, with spaces between the words of TenorMonths and fwd_rate."""
    return "" if is_empty(cell) else re.sub("_|(?<=[a-z]{2})(?=[A-Z])", " ", str(cell)).lower()


def is_words(row: list[object]) -> bool:
    """Whether a row has no expiry and no number, as a title or a header has none."""
    texts = [cell.strip().lower() for cell in row if isinstance(cell, str)]
    return all(isinstance(cell, str) or is_empty(cell) for cell in row) and not any(
        dates.read_tenor(text) or dates.is_date(text) or re.fullmatch(r"[-+\d., %]+", text)
        for text in texts
    )


def _lies_across(rows: Rows) -> bool:
    """Whether two rows of two are expiries over rates: then the top right cell is no rate."""
    if len(rows[0]) != 2 or is_empty(rows[0][1]) or is_words(rows[0]):
        return False
    top_right, below = _size(rows[0][1]), max(map(_size, rows[1]))
    return below < 1 <= top_right or below < _MOST_USUAL_RATE < top_right


def _size(cell: object) -> float:
    try:
        return abs(read_number("", cell))
    except InputError:
        return np.inf


def _bare(cell: object) -> float | None:
    """A cell's number, if it has no % sign or other unit."""
    is_bare = _size(cell) < np.inf and "%" not in str(cell)
    return read_number("", cell) if is_bare else None


def _scale(name: str, header: str, rates: list[object]) -> float:
    """What to divide the bare rates by. A cell that is formatted as 3.1% holds 0.031."""
    largest = max(abs(_bare(rate) or 0) for rate in rates)
    if re.search(r"\bbps?\b|basis points", header):
        return 10_000
    if not largest or not re.search("%|percent|pct", header):
        return 1
    if largest < 1:
        raise WrongKind(
            f"{name} is headed as percentages, but {largest:g} could be {largest:g}% or "
            f"{100 * largest:g}%: give decimals, under a header with no %"
        )
    return 100


def in_one_order(name: str, expiries: list[object]) -> list[object]:
    """Any date that is written as 19/03/2026 shows whether the others have the day first."""
    texts = {cell: cell.strip().lower() for cell in expiries if isinstance(cell, str)}
    found = {c: date for c, t in texts.items() if dates.is_date(t) and (date := dates.find_date(t))}
    try:
        days = dict(zip(found, dates.settle_order(list(found.values()))[0], strict=True))
    except WrongKind as error:
        raise WrongKind(f"In {name}: {error.reason}") from None
    return [
        days.get(cell) or _MONEY_MARKET.get(texts[cell], cell) if isinstance(cell, str) else cell
        for cell in expiries
    ]


def _years(expiry: object, unit: str | None, valuation_date: object) -> float:
    if unit and (count := _bare(expiry)) and not dates.date_in_number(count):
        expiry = dates.in_years(count, unit)
    inputs = Inputs({"expiry": expiry, "valuation_date": valuation_date}, strict=True)
    years, day = map(float, read_expiry(inputs))
    if np.isnan(day):
        return years
    if is_empty(valuation_date):
        raise NoValuationDate("the expiry is a date, but valuation_date is empty: give it")
    if (years := float(years_between(read_day(inputs, "valuation_date"), day))) < 0:
        raise OutOfRange("that day is before valuation_date: check both, or remove that row")
    return years
