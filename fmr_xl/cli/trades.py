"""A file of term sheets, as people save it. What one cell leaves open, the others may settle."""

import datetime as dt
import re
from contextlib import suppress
from pathlib import Path
from statistics import mode
from typing import Any, NamedTuple

import pandas as pd

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import is_empty, show
from fmr_xl.market import dates
from fmr_xl.quotes.cells.content import clean
from fmr_xl.quotes.cells.names import plain
from fmr_xl.quotes.cells.numbers import read_text_number
from fmr_xl.quotes.files.delimited import split_rows
from fmr_xl.quotes.files.opening import open_file
from fmr_xl.valuation.book.tables import TERMS, label_of, read_term_sheets, term_of

_DATED = ("expiry", "trade_date", "window_start", "window_end")
# What people and programs write for an empty cell. A side of "-" may mean a sale.
_EMPTY = ("", "-", "--", "na", "n/a", "nan", "nat", "null", "none")


class TradeFile(NamedTuple):
    """Trades go by their row in the file, or their column if the headers run down the side."""

    terms: pd.DataFrame
    names: pd.DataFrame  # the columns of free text, as they were written
    faults: dict[int, str]
    notes: list[str]


def read_trade_file(path: Path, sheet: str | None = None) -> TradeFile:
    rows, separator = _rows(path, sheet)
    if not (corner := _product_header(rows)):
        raise WrongKind(
            f"{path.name} has no header Product beside other terms, such as {', '.join(TERMS[1:])}"
        )
    top, left = corner
    place = "row"
    if _count_terms(_column(rows, left)) > _count_terms(rows[top]):
        first = next(at for at, row in enumerate(rows) if sum(not is_empty(c) for c in row) > 1)
        rows = pd.DataFrame(rows[min(first, top) :], dtype=object).T.to_numpy().tolist()
        top, left, place = left, top - min(first, top), "column"
    header = rows[top]
    body = {
        number: row
        for number, row in enumerate(rows[top + 1 :], top + 2)
        if row != header and not all(map(is_empty, row)) and not _is_total(row, left)
    }
    if not body:
        raise WrongKind(f"{path.name} has no trades under its headers")
    faults = _shifted(body, len(header), separator)
    padded = [(row + [None] * len(header))[: len(header)] for row in body.values()]
    table = pd.DataFrame(padded, pd.Index(body, name=place), dtype=object)

    titles = [str(clean(cell)) for cell in header]
    (found,) = read_term_sheets([titles, range(len(titles))])
    places = {term: at for term, at in zip(TERMS, found.cells, strict=False) if at is not None}
    terms = pd.DataFrame({term: _cleaned(term, table[at]) for term, at in places.items()})
    notes = _settle_dates(terms, path.name)
    faults = _settle_numbers(terms, separator) | faults
    faults |= dict.fromkeys(terms.index[terms.isna().all(axis=1)], "it has no terms")
    if "quantity" not in terms:
        terms["quantity"] = 1.0
        notes.append("There is no column Quantity, so each trade is one unit.")
    for at in (at for at, cell in enumerate(header) if is_empty(cell)):
        if filled := [cell for cell in table[at] if not is_empty(cell)]:
            notes.append(f"Beware: {show(filled[0])} has no header, and is ignored.")
    own = [at for at, title in enumerate(titles) if title and at not in places.values()]
    names = table[own].map(_as_text).set_axis([titles[at] for at in own], axis=1)
    # A note may hold the side, which the verdict then compares with the quantity.
    return TradeFile(pd.concat([terms, names], axis=1), names, faults, notes)


def _rows(path: Path, sheet: str | None) -> tuple[list[list[Any]], str]:
    """The cells, and the separator if it is a text file."""
    opened = open_file(path)
    if isinstance(opened, str):
        if sheet is not None:
            raise WrongKind(f"{path.name} is a text file: leave out --trades-sheet")
        return split_rows(opened, show(path.name))
    if sheet is None:
        titles = [title for title in opened.visible if _product_header(opened.rows(title))]
        # Our own workbook shows the same trades again on its other sheets.
        titles = ["Trades"] if {"Trades", "Book", "Price"} <= set(titles) else titles
    else:
        titles = [title for title in opened.sheets if plain(title) == plain(sheet)]
    if len(titles) > 1 or (sheet is not None and not titles):
        choices = ", ".join(map(show, titles or opened.sheets))
        raise WrongKind(f"choose the sheet of {path.name} with --trades-sheet, among {choices}")
    return opened.rows(titles[0]) if titles else [], ""


def _product_header(rows: list[list[Any]]) -> tuple[int, int] | None:
    """The first with another term in its row or its column, since a title may have the word too."""
    for top, row in enumerate(rows):
        for left in [left for left, cell in enumerate(row) if term_of(cell) == "product"]:
            if max(_count_terms(row), _count_terms(_column(rows, left))) > 1:
                return top, left
    return None


def _column(rows: list[list[Any]], place: int) -> list[Any]:
    return [row[place] for row in rows if len(row) > place]


def _count_terms(cells: list[Any]) -> int:
    return len(set(map(term_of, cells)) & set(TERMS))


def _is_total(row: list[Any], product: int) -> bool:
    has_product = {*map(label_of, row[product : product + 1])} - {"", "total"}
    return not has_product and "total" in map(label_of, row)


def _shifted(body: dict[int, list[Any]], width: int, separator: str) -> dict[int, str]:
    """A stray separator, or a blank between spaces, puts the rest of its row in wrong columns."""
    usual = max(width, mode(len(row) for row in body.values()) if len(body) > 2 else 0)
    return {
        number: f"it has {len(row)} cells under {width} headers, so they may be in wrong columns"
        for number, row in body.items()
        if len(row) > usual
        or not all(map(is_empty, row[width:]))
        or (separator.startswith(" ") and len(row) < width)
    }


def _cleaned(term: str, column: "pd.Series[Any]") -> "pd.Series[Any]":
    empty = ("",) if term == "side" else _EMPTY
    cells = [None if str(cell).lower() in empty else cell for cell in map(clean, column)]
    return pd.Series(cells, column.index, dtype=object)


def _as_text(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return "" if cell is None else text.strip()


def _texts(terms: pd.DataFrame) -> list[tuple[Any, Any, str]]:
    return [(row, term, c) for term in terms for row, c in terms[term].items() if type(c) is str]


def _settle_dates(terms: pd.DataFrame, name: str) -> list[str]:
    """Write each date year first, and give a note on the order of day and month."""
    dated = terms[[term for term in _DATED if term in terms]]
    found = {
        (row, term): date
        for row, term, text in _texts(dated)
        if dates.is_date(plain(text)) and (date := dates.find_date(plain(text)))
    }
    real = [cell.date() for cell in dated.to_numpy().flat if isinstance(cell, dt.datetime)]
    in_digits = [date for date in found.values() if date.in_digits]
    dates.refuse_half_converted([*in_digits, *(dates.Found(day, day) for day in real)], name)
    # If they settle nothing, each date is read alone, and only the doubtful ones are refused.
    with suppress(WrongKind):
        days, order = dates.settle_order(list(found.values()))
        for ((row, term), date), day in zip(found.items(), days, strict=True):
            terms.loc[row, term] = f"{day} {date.rest}".strip()
        return [f"The trades' dates were read {order}."] if order else []
    return []


def _settle_numbers(terms: pd.DataFrame, separator: str) -> dict[int, str]:
    """Turn texts into numbers, and give a fault for each that could be read two ways."""
    readings, faults, marks = {}, {}, set[str]()
    for row, term, text in _texts(terms):
        signed = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)
        point, comma = (read_text_number(signed, is_comma) for is_comma in (False, True))
        if "%" in text and term.endswith("rebate"):
            faults[row] = f"{term} is {show(text)}: give the cash that is paid on each unit"
        elif point is not None and "%" not in text:
            readings[row, term] = {".": point, ",": comma}
            if point == comma and (used := re.findall("[.,]", text)):
                # The last mark is the decimal one, unless it is repeated between thousands.
                marks |= {used[-1]} if used.count(used[-1]) == 1 else {".", ","} - {used[-1]}
    marks = marks or ({"."} if separator == "," else {".", ","})
    for (row, term), by_mark in readings.items():
        number, *other = {by_mark[mark] for mark in marks}
        if other:
            faults[row] = (
                f"{term} is {show(terms.loc[row, term])}, which could be {show(by_mark['.'])} or "
                f"{show(by_mark[','])}: write it with no thousands separator, or with four decimals"
            )
        terms.loc[row, term] = number
    return faults
