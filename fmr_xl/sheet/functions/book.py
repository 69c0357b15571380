"""The worksheet functions that take a table of term sheets."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from fmr_xl.api.fitted import FittedMarket
from fmr_xl.errors import InputError, WrongKind
from fmr_xl.inputs import is_empty
from fmr_xl.sheet.arguments import shared
from fmr_xl.sheet.cells import as_rows, for_each_cell
from fmr_xl.sheet.declaration import Argument, Function
from fmr_xl.sheet.functions.fitted import FIT
from fmr_xl.valuation.book.ladder import ladder, vega_by_expiry
from fmr_xl.valuation.book.market import FIRST_ORDER, LABELS, BookMarket, read_book_market
from fmr_xl.valuation.book.measures import Measure, read_measure
from fmr_xl.valuation.book.report import Cell, report
from fmr_xl.valuation.book.tables import TERMS, read_labelled, read_term_sheets, term_of
from fmr_xl.valuation.book.verdicts import NO_PRICE
from fmr_xl.valuation.doubts import BAD_INPUT, bad_input

# A name with an underscore, or a word that is given a value. What is quoted stays as it is.
_TERM = re.compile(r'"[^"]*"|\w+_\w+|\w+(?= is | \()')


def _table(name: str, text: str, example: object = None) -> Argument:
    return Argument(name, text, example, optional=True, whole_range=True)


_TRADES = Argument(
    "trades",
    f"Term sheets with their headers, among: {', '.join(TERMS)}",
    [
        ["Product", "Quantity", "Strike", "Lower", "Upper", "Expiry"],
        ["Up-and-out call", 100.0, 100.0, None, 125.0, "6M"],
        ["DNT", -500.0, None, 80.0, 125.0, "6M"],
    ],
    whole_range=True,
)
_MARKET = _table(
    "market",
    f"Rows of a label and its value, among: {', '.join(LABELS)}",
    [["model", "First order"], *([a.name, a.example] for a in shared("spot rate sigma v2 v3"))],
)
_FIT = _table("fit", "FMR_FIT's table; market then holds only what differs from it")
_FITTED_QUOTES = _table("fitted_quotes", "As in FMR_HESTON_CHECK; no verdict is OK without it")
_CURVES = (
    _table("rate_curve", "Rows of expiry and zero rate, for a market that has no rate"),
    _table("yield_curve", "Rows of expiry and yield, for a market that has no div_yield"),
    _table("nearest_fit", "The workbook's FMR_NearestFit, for a market whose sigma is nearest"),
)


def _market(given: Mapping[str, Any]) -> BookMarket:
    names = (argument.name for argument in (_MARKET, *_CURVES, _FITTED_QUOTES, _FIT))
    tables = {name: as_rows(name, given.get(name)) for name in names}
    labels, rows = read_labelled("market", tables.pop("market"), LABELS), tables.pop("fit")
    # One empty cell is an argument that was left out. More are a range that waits for a fit.
    has_fit = len(rows[0]) > 1 or not is_empty(rows[0][0])
    fit = FittedMarket.from_table(rows)._fitted if has_fit else None
    return read_book_market(labels, fit, **tables)


def _book(given: dict[str, Any]) -> Any:
    asked = _all_rows("measure", given["measure"])
    names = [cell for row in asked for cell in row]
    table = _all_rows("trades", given["trades"])
    is_blank = [False] * (len(table) - 1)
    results: Sequence[Sequence[Cell]]
    try:
        sheets = read_term_sheets(table)
        is_blank = [sheet.is_blank for sheet in sheets]
        market = _market(given)
    except InputError as fault:
        # In every row, where a verdict can show it.
        refusals = [_refusal(read_measure(name, FIRST_ORDER), fault) for name in names]
        results = [[""] * len(names) if blank else refusals for blank in is_blank]
    else:
        results = report(sheets, market, [read_measure(name, market.lead) for name in names])
    rows = [[str(cell) if isinstance(cell, InputError) else cell for cell in r] for r in results]
    rows = _in_headers(rows, table) or [[""] * len(names)]
    if len(asked) == 1:
        return rows
    if len(asked[0]) == 1:
        return [list(column) for column in zip(*rows, strict=True)]
    raise WrongKind("measure is a table: give one row, or one column")


def _in_headers(rows: list[list[Any]], table: list[list[Any]]) -> list[list[Any]]:
    """Each verdict on a row with no price calls a term what the table does."""
    headers = {term_of(cell): str(cell) for cell in (*(row[0] for row in table), *table[0])}
    labels = {term: headers[term] for term in TERMS if headers.get(term, term).lower() != term}
    labels["valuation_date"] = "the valuation date"
    refusals = (f"{BAD_INPUT}:", f"{NO_PRICE}:")

    def reworded(cell: Any) -> Any:
        is_refusal = isinstance(cell, str) and cell.startswith(refusals)
        return _TERM.sub(lambda word: labels.get(word[0], word[0]), cell) if is_refusal else cell

    return [list(map(reworded, row)) for row in rows]


def _all_rows(name: str, value: Any) -> list[list[Any]]:
    """A table with the empty rows at its end, since each has its row in the result."""
    rows = as_rows(name, value)
    below = len(value) - len(rows) if isinstance(value, list | tuple) else 0
    return rows + [[None] * len(rows[0])] * below


def _refusal(measure: Measure, fault: InputError) -> Cell:
    texts = {"status": BAD_INPUT, "verdict": bad_input(fault)}
    return texts.get(measure.name, fault)


def _ladder(given: dict[str, Any]) -> Any:
    market, sheets = _market(given), read_term_sheets(as_rows("trades", given["trades"]))
    rungs = {name: given[name] for name in ("measure", "spot", "vol_shift")}
    return for_each_cell(partial(ladder, sheets, market))(rungs)


def _vega_by_expiry(given: dict[str, Any]) -> Any:
    FittedMarket.from_table(as_rows("fit", given["fit"]))  # an empty one is refused
    vegas = vega_by_expiry(read_term_sheets(as_rows("trades", given["trades"])), _market(given))
    return [list(row) for row in vegas.items()]


FUNCTIONS = (
    Function(
        "FMR_BOOK",
        "Prices, Greeks in a desk's units and verdicts for a table of term sheets. A row of "
        "measures gives a row for each trade.",
        (
            Argument(
                "measure",
                "price, value, gap, share, pips, delta, cash_delta, cash_gamma, vega, theta, rho, "
                "status or verdict, alone or after lsv, heston, first_order, local_vol or "
                "black_scholes; or days or distance. The docs list more",
                "value",
            ),
            *(_TRADES, _MARKET, *_CURVES, _FITTED_QUOTES, _FIT),
        ),
        _book,
    ),
    Function(
        "FMR_LADDER",
        "The total value, or a total Greek, of a table of term sheets at another spot and vol. A "
        "row of spots against a column of shifts gives a table.",
        (
            Argument("measure", "value or a Greek, as in FMR_BOOK", "value"),
            Argument("spot", "The level that spot moves to", 105.0),
            Argument("vol_shift", "The change in vol as a decimal: 0.01 for one vol point", 0.01),
            *(_TRADES, _MARKET, *_CURVES, _FIT),
        ),
        _ladder,
    ),
    Function(
        "FMR_VEGA_BY_EXPIRY",
        "A row for each quoted expiry: its years from the day of the quotes, and the gain of a "
        "table of term sheets if its vols rise by a point.",
        (_TRADES, FIT, _table("market", _MARKET.help)),
        _vega_by_expiry,
        is_shown_live=False,
    ),
)
