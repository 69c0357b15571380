"""Builds the workbook, with no spreadsheet program."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from typing import Any

from fmr_xl.api.calibration import Calibration, calibrate_table
from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import is_empty
from fmr_xl.market.pairs import read_pair
from fmr_xl.sheet import names
from fmr_xl.sheet.area import LAST_COLUMN, LAST_ROW
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.input_tables import with_room, without_tables
from fmr_xl.sheet.market_results import market_results
from fmr_xl.sheet.results import Cells, Rows, results, success
from fmr_xl.sheet.smiles import smile_results
from fmr_xl.workbook import sample, workings
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.formulas import CellError
from fmr_xl.workbook.plan import Plan
from fmr_xl.workbook.sheets import SHEETS
from fmr_xl.workbook.trades import Trade, example_trades

__all__ = ["CellError", "Plan", "Trade", "plan_workbook"]

BOOK_ROWS = 1000


def plan_workbook(host: Host, *content: Any, **named: Any) -> Plan:
    """The workbook of `new_content`."""
    return lay_out(host, new_content(*content, **named))


def new_content(
    quotes: Rows | None = None,
    options: Mapping[str, object] | None = None,
    trades: Sequence[Trade] | None = None,
    book_rows: int | None = None,
    market: sample.Market = sample.Market.equity,
) -> Content:
    """Fitted to these quotes, or to the market's sample. Book has `book_rows` rows."""
    options = {**(sample.sample_options(market) if quotes is None else {}), **(options or {})}
    quotes = sample.sample_quotes(market) if quotes is None else _rectangular(quotes)
    fit = calibrate_table(quotes, options, widen=True)
    inputs, tables = without_tables(options, fit)
    tables = with_room(tables)
    # A spot or date that the table states stays there, so that it cannot outlive the table.
    if not is_empty(inputs.get("valuation_date")):
        inputs["valuation_date"] = fit.valuation_date
    cells = as_pressed(fit, results(fit, quotes, inputs, tables))
    ((pair,),) = cells[names.PAIR_USED]
    examples = example_trades(
        fit.spot, fit.sigma_star, fit.valuation_date, pair and read_pair(pair)
    )
    trades = examples if trades is None else trades
    return Content(
        quotes=quotes,
        inputs=inputs,
        tables=tables,
        results=cells,
        trade=examples[0],
        trades=trades,
        book_rows=max(book_rows or BOOK_ROWS, len(trades)),
    )


def lay_out(host: Host, content: Content) -> Plan:
    """The workbook that holds this content."""
    plan = Plan(host, content.entries)
    # A fixed date, so that the same inputs give the same file.
    plan.book.set_properties({"title": "FMR", "created": dt.datetime(2026, 1, 1)})
    plan.book.set_size(1920, 1080)
    pages = list(map(plan.add_page, SHEETS))
    work = workings.Workings(plan.add_page(workings.NAME))
    for page in pages:
        SHEETS[page.name](page, content, work)
    return plan


def as_pressed(fit: Calibration, cells: Cells, smile_choice: object = None) -> Cells:
    """The first-order fit's cells, with all else that the button would have written."""
    models, outcome = market_results(fit)
    status = {names.STATUS: [[f"{success(fit)} {outcome}"]]}
    choice = {names.SMILE_CHOICE: [[smile_choice]]}
    return cells | choice | smile_results(fit, smile_choice) | models | status


def _rectangular(rows: Rows) -> Rows:
    width = max(map(len, rows), default=0)
    if len(rows) > LAST_ROW + 1 or width > LAST_COLUMN + 1:
        raise OutOfRange(
            f"the quotes take {len(rows):,} rows and {width:,} columns, more than a sheet has: "
            "give a smaller table"
        )
    return [[*map(_as_cell, row), *[None] * (width - len(row))] for row in rows]


def _as_cell(value: object) -> object:
    """No cell holds an empty text or an infinite number."""
    if isinstance(value, float) and not math.isfinite(value):
        return "#NUM!"
    return None if value == "" else value
