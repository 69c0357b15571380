"""Text files: any usual encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from statistics import mode
from typing import Any

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.content import Kind, clean, meaning
from fmr_xl.quotes.cells.names import read_name
from fmr_xl.quotes.cells.numbers import read_text_number, uses_decimal_comma
from fmr_xl.quotes.cells.table import refuse_too_many
from fmr_xl.quotes.cells.tickers import read_ticker

_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_SEPARATORS = ("\t", ";", ",", "|")
_SPACES = (r" {2,}", r" +")
_SAMPLE_LINES = 200


def decode(data: bytes, name: str) -> str:
    encoding, head = None, data[:4000]
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode(encoding or _code_page(data), errors="replace")
    text = text.rstrip("\x00\x1a")
    if len(re.findall(r"[\x00-\x08]", text[:4000])) > len(text[:4000]) // 100 + 1:
        raise WrongKind(f"{name} is not text or a workbook: save it as CSV or xlsx")
    if re.match(r'(?i)\s*(?:<(?:html|table|\?xml|!doctype)|[\[{]\s*[\[{"])', text):
        raise WrongKind(f"{name} is HTML, XML or JSON: save it as CSV or xlsx")
    return text


def _code_page(data: bytes) -> str:
    # Detection needs whole foreign words. Lone accents and no-break spaces are Western.
    if re.search(rb"[\xa1-\xff]{4}|(?:[\x81-\x9f].){4}", data):
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:100_000], cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "cp1252"


def split_rows(text: str, name: str) -> tuple[list[list[str]], str]:
    """Rows of cells as they were written, and the separator."""
    if declared := re.match(r'"?sep=(.)"?[\r\n]+', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max((*_SEPARATORS, *_SPACES), key=lambda s: _understood(text[:50_000], s))
    refuse_too_many(text.count(separator), name)
    rows, width = [], 0
    try:
        for row in _rows(text, separator):
            rows.append(row)
            width = max(width, len(row))
            refuse_too_many(len(rows) * width, name)
    except csv.Error as error:
        raise WrongKind(f"{name} breaks off at row {len(rows) + 1} ({error}): mend it") from None
    return rows, separator


def split_text(text: str, name: str) -> list[list[Any]]:
    """Rows of cells. Numbers become numbers here, while the whole file shows its decimal mark."""
    rows, separator = split_rows(text, name)
    cells = {cell: clean(cell) for row in rows for cell in row}
    comma = uses_decimal_comma(cells.values())
    values = {cell: _value(str(cleaned), comma) for cell, cleaned in cells.items()}
    table = [[values[cell] for cell in row] for row in rows]
    if _lacks_corner(table):
        table[0].insert(0, None)
    _refuse_shifted_rows(table, separator, name)
    return table


def _lacks_corner(rows: list[list[Any]]) -> bool:
    """R writes no header over its row names, which count from 1 or are a grid's labels."""
    body = [row for row in rows[1:] if row]
    if len(body) < 2 or any(len(row) != len(rows[0]) + 1 or row[-1] is None for row in body):
        return False
    are_counted = all(row[0] == number for number, row in enumerate(body, 1))
    return are_counted or all(meaning(clean(cell)).kind > Kind.TEXT for cell in rows[0])


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator in _SPACES:
        yield from (re.split(separator, line.strip()) for line in lines)
        return
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        if any(cell.count("\n") > 1 and cell.count(separator) > 3 for cell in row):
            raise csv.Error("a quotation mark is not closed")
        yield row


def _understood(text: str, separator: str) -> int:
    """How many characters fall into numbers, dates and names when split at this separator."""
    count = 0
    with suppress(csv.Error):
        for row in islice(_rows(text, separator), _SAMPLE_LINES):
            # A tab within a cell would be cleaned into a space between thousands.
            cells = [cell.strip() for cell in row if "\t" not in cell.strip()]
            count += sum(len(cell) + 1 for cell in cells if _is_understood(cell))
    return count


def _is_understood(cell: str) -> bool:
    is_name = cell.isalpha() and bool(read_name(cell).tags)
    kind, _, words = meaning(clean(cell))
    return is_name or (kind > Kind.TEXT and not words.tags) or read_ticker(cell) is not None


def _value(text: str, decimal_comma: bool) -> float | str | None:
    number = None if text.endswith("%") else read_text_number(text, decimal_comma)
    return number if number is not None and abs(number) < 1e300 else text or None


def _refuse_shifted_rows(rows: list[list[Any]], separator: str, name: str) -> None:
    """A stray separator, or a blank between spaces, puts the rest of its row in wrong columns."""
    counts = [sum(isinstance(cell, float) for cell in row) for row in rows]
    numeric = [(n + 1, row) for n, row in enumerate(rows) if 2 * counts[n] > max(len(row), 3)]
    if not numeric:
        return
    usual = mode(len(row) for _, row in numeric)
    widest_above = max(map(len, rows[: numeric[0][0]]))
    for number, row in numeric[1:]:
        too_long = len(row) > max(usual, widest_above) and isinstance(row[-1], float)
        if too_long or (separator in _SPACES and len(row) != usual):
            raise WrongKind(
                f"Row {number} of {name} has {len(row)} cells where the others have {usual}, so "
                "its numbers may be in the wrong columns: mend it, with - for each gap"
            )
