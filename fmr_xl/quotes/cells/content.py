"""What one cell of a table holds."""

import datetime as dt
import math
import numbers
import re
import unicodedata
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from fmr_xl.errors import error_code
from fmr_xl.market import dates
from fmr_xl.quotes.cells.names import Name, plain, read_name
from fmr_xl.quotes.cells.numbers import read_text_number

# A finite number, a date with its time, or trimmed text; "" for an empty cell.
Cell: TypeAlias = float | dt.datetime | str

_LOOKALIKES = str.maketrans("−–—‑’", "----'", "\ufeff\u200b\u200e\u200f\x00")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*?)'?|"(.*)\"""")
_GAP = re.compile(r"[-.?*_/ ]+|n\.?/?a\.?|n\.?/?[dmq]\.?|nan|nat|<na>|null|none|nil|missing|#.*")
_ATM = re.compile(r"(?:atm[sf]?|atm (?:spot|fwd|forward)|at.the.money)(?: ?([+-]) ?([\d.]+%))?")
_WITHIN_A_NAME = re.compile(r"(\D*?)[ _=:]*(\d[\d.,]*(?: ?%|[dwmy]\b)?)(\D*)")
_BESIDE_A_LABEL = frozenset(
    {"strike", "moneyness", "expiry", "vol", "implied", "call", "put", "bid", "ask", "mid"}
)
_LONGEST_LABEL = 60


class Kind(IntEnum):
    """From NUMBER on, a cell can label a row or a column of a grid."""

    EMPTY = 0
    GAP = 1
    TEXT = 2
    NUMBER = 3
    PERCENT = 4
    ATM = 5
    TENOR = 6
    DATE = 7
    PART_OF_A_DATE = 8


NUMBERS = (Kind.NUMBER, Kind.PERCENT)


class Meaning(NamedTuple):
    kind: Kind
    number: float = math.nan  # a percentage as a decimal, a tenor in years
    name: Name = Name()  # the words around it, as in "K=90" or "3M bid"


def clean(value: object) -> Cell:
    """Whatever a host, a file or pandas holds, as a Cell."""
    if isinstance(value, str):
        if value.isalnum() and value.isascii():
            return str(value)
        if not value.isascii() or "\x00" in value:
            value = unicodedata.normalize("NFKC", value).translate(_LOOKALIKES)
        text = " ".join(value.split())
        if text.startswith(("=", "'", '"')) and (match := _KEPT_AS_TEXT.fullmatch(text)):
            return "".join(match.groups("")).strip()
        return text
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, np.datetime64 | np.timedelta64):
        return "" if np.isnat(value) else clean(value.astype(f"{value.dtype.kind}8[s]").item())
    if isinstance(value, dt.timedelta):
        return f"{value / dt.timedelta(1):.10f}D"
    if isinstance(value, dt.date):
        return dt.datetime(*value.timetuple()[:6])
    if isinstance(value, numbers.Real | Decimal):
        try:
            number = float(value)
        except (OverflowError, ValueError):
            number = math.inf
        if math.isnan(number):
            return ""
        return error_code(value) or (number if math.isfinite(number) else "#NUM!")
    return f"({type(value).__name__})"


def meaning(cell: Cell, decimal_comma: bool = False) -> Meaning:
    if isinstance(cell, float):
        return Meaning(Kind.NUMBER, cell)
    if isinstance(cell, dt.datetime):
        return Meaning(Kind.DATE)
    if not cell or len(cell) > _LONGEST_LABEL:
        return Meaning(Kind.TEXT if cell else Kind.EMPTY)
    text = plain(cell)
    if (bare := _bare_meaning(text, decimal_comma)).kind != Kind.TEXT:
        return bare
    label, bracket, _ = text.partition(" (")
    if bracket and (bare := _bare_meaning(label, decimal_comma)).kind > Kind.NUMBER:
        return bare
    if found := dates.find_date(text):
        bare, words = Meaning(Kind.DATE), found.rest
    elif match := _WITHIN_A_NAME.fullmatch(text.replace("_", " ")):
        bare, words = _bare_meaning(match[2], decimal_comma), f"{match[1]} {match[3]}"
    else:
        return Meaning(Kind.TEXT)
    name = read_name(words)
    if name.tags and name.tags <= _BESIDE_A_LABEL and not name.loose and "." not in words:
        return bare._replace(name=name)
    return Meaning(Kind.TEXT)


def date_in(cell: Cell) -> dates.Found | None:
    """The date that a cell is or holds."""
    if isinstance(cell, str):
        number = read_text_number(cell, decimal_comma=False)
        if number is None:
            return dates.find_date(plain(cell))
        cell = number
    date = dates.date_in_number(cell) if isinstance(cell, float) else cell.date()
    return dates.Found(date, date) if date else None


def _bare_meaning(text: str, decimal_comma: bool) -> Meaning:
    number = read_text_number(text, decimal_comma)
    if number is not None and math.isfinite(number):
        return Meaning(Kind.PERCENT if text.endswith("%") else Kind.NUMBER, number)
    if _GAP.fullmatch(text):
        return Meaning(Kind.GAP)
    if match := _ATM.fullmatch(text):
        away = read_text_number("".join(match.groups("0")), decimal_comma=False)
        against = read_name("forward" if "f" in text else "")
        return Meaning(Kind.ATM, math.nan if away is None else 1 + away, against)
    if (years := dates.read_tenor(text)) is not None:
        return Meaning(Kind.TENOR, years)
    if dates.is_date(text):
        return Meaning(Kind.DATE)
    return Meaning(Kind.PART_OF_A_DATE if dates.is_part_of_a_date(text) else Kind.TEXT)
