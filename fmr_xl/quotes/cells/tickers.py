"""Option tickers, which hold the underlying, the expiry, the side and the strike."""

import re
from typing import NamedTuple

from fmr_xl.market.dates import find_date
from fmr_xl.quotes.cells.content import Cell

_ROOT = r"(?P<root>[a-z][a-z0-9./]{0,7}?)"
_STRIKE = r"\d{1,9}(?:\.\d+)?"
# SPXW190510C00800000, with the strike in thousandths, or brokers' .SPY211122C470.
_OCC = re.compile(
    rf"(?:o:|[.+-])?{_ROOT}[ _]*(?P<date>\d\d[01]\d[0-3]\d)(?P<side>[cp])(?P<strike>{_STRIKE})"
)
# SPXW1128A1075: year, day, and a letter for the month, A to L for calls and M to X for puts.
_OPRA = re.compile(rf"{_ROOT}(?P<year>\d\d)(?P<day>[0-3]\d)(?P<month>[a-x])(?P<strike>{_STRIKE})")
# What is left of SPX US 12/19/25 C6000 Index or BTC-27DEC24-50000-C without its date.
_SIDE = r"(call|put|c|p)"
_SPELT_OUT = re.compile(
    rf"\W?([a-z][a-z0-9]*)\b.*?[ _-](?:{_SIDE}[ _-]?({_STRIKE})|\$?({_STRIKE})[ _-]?{_SIDE})"
    r"(?: [a-z]+)?"
)
_BRACKETED = re.compile(r"\(([^()]*?)(?:-\w)?\)$")
_SIGNS = {"c": 1, "p": -1}
_LONGEST = 60


class Ticker(NamedTuple):
    root: str = ""
    expiry: Cell = ""
    side: int = 0
    strike: Cell = ""


def read_ticker(cell: Cell) -> Ticker | None:
    """
    >>> read_ticker("SPXW  190510P02800000")
    Ticker(root='SPXW', expiry='20190510', side=-1, strike=2800.0)
    """
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    text = cell.lower()
    # A description may have the code in brackets, with an exchange's letter after it.
    code = match[1] if text.endswith(")") and (match := _BRACKETED.search(text)) else text
    if match := _OCC.fullmatch(code):
        root, date, side, strike = match.groups()
        scale = 1000 if len(strike) > 5 and strike.isdigit() else 1
        return Ticker(root.upper(), f"20{date}", _SIGNS[side], float(strike) / scale)
    if match := _OPRA.fullmatch(code):
        root, year, day, letter, strike = match.groups()
        is_put, month = divmod(ord(letter) - ord("a"), 12)
        return Ticker(root.upper(), f"20{year}{month + 1:02}{day}", 1 - 2 * is_put, float(strike))
    if (found := find_date(text)) and (match := _SPELT_OUT.fullmatch(found.rest)):
        root, side, strike, strike_first, side_last = match.groups("")
        sign = _SIGNS[(side or side_last)[0]]
        return Ticker(root.upper(), found.text, sign, float(strike or strike_first))
    return None
