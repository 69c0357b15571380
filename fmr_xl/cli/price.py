"""`fmr-xl price`."""

import csv
import io
import json
import os
import sys
import textwrap
import time
import warnings
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer
import xlsxwriter

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.api.fitted import DESK_MEASURES, FittedMarket, fit_from
from fmr_xl.cli.calibrate import say
from fmr_xl.cli.options import Sheet, with_quote_options
from fmr_xl.cli.trades import TradeFile, read_trade_file
from fmr_xl.cli.workbook import save
from fmr_xl.errors import WrongKind
from fmr_xl.valuation.book.measures import AMOUNTS, WORDS
from fmr_xl.valuation.book.verdicts import DOUBTFUL
from fmr_xl.valuation.doubts import BAD_INPUT, OK

_MEASURES = ["product", "days", *DESK_MEASURES, "status", "ignored"]
_TOTALLED = [measure for measure in _MEASURES if measure in AMOUNTS]
# Progress is shown between batches of this many trades, and at most this often, in seconds.
_BATCH, _QUIET = 50, 2.0


@with_quote_options
def price(
    trades: Annotated[Path, typer.Argument(help="A text file or a workbook of term sheets")],
    quotes: Annotated[Path, typer.Option(help="The file of quotes to fit")],
    sheet: Sheet = None,
    trades_sheet: Annotated[
        str | None, typer.Option(help="The sheet of TRADES, if several hold trades")
    ] = None,
    model: Annotated[
        str | None, typer.Option(help="lsv (if left out), heston, first-order or black-scholes")
    ] = None,
    mixing: Annotated[
        str | None, typer.Option(help="For lsv: from 0, which is local vol, to 1 (if left out)")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print an object a trade")] = False,
    out: Annotated[Path | None, typer.Option(help="Also write a .csv or an .xlsx")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace --out if it exists")] = False,
    *,
    options: dict[str, Any],
) -> None:
    """Value a file of term sheets. The exit status is 1 if some row could not be valued."""
    if out is not None:
        _check_out(out, trades, quotes, force=force)
    file = read_trade_file(trades, trades_sheet)
    _tell(f"Read {len(file.terms):,} trades. Fitting the quotes.")
    market = fit_from(calibrate_table(quotes, options | {"sheet": sheet}, widen=True))
    notes = [*repr(market).splitlines(), *textwrap.wrap(market.notes, 100), *file.notes]
    _tell(*notes)
    typed = {name: text for name, text in {"model": model, "mixing": mixing}.items() if text}
    book = _valued(market, file, typed)
    table = pd.concat([file.names, book], axis=1).reset_index(allow_duplicates=True)
    rows = [[None if pd.isna(cell) else cell for cell in row] for row in table.to_numpy().tolist()]
    objects = [dict(zip(table.columns, row, strict=True)) for row in rows]
    say(json.dumps(objects, indent=2) if as_json else _printed(table))

    lacking = book[_TOTALLED].isna().any(axis=1)
    for number in book.index[book["verdict"] != OK].tolist():
        name = "".join(f" ({text})" for text in file.names.loc[number].iloc[:1] if text)
        _tell(f"{str(book.index.name).title()} {number}{name}: {book['verdict'][number]}")
    if out is not None:
        cells: list[Any] = [list(table.columns), *rows]
        save(
            _csv(cells) if out.suffix.lower() == ".csv" else _xlsx(cells, notes), out, replace=force
        )
        _tell(f"Wrote {out}.")
    if lacking.any():
        _tell(f"fmr-xl: {lacking.sum():,} of {len(book):,} trades could not be valued in full.")
        raise typer.Exit(1)


def _check_out(out: Path, *sources: Path, force: bool) -> None:
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise WrongKind(f"{out} must end in .csv or .xlsx")
    if out.exists() and any(source.exists() and out.samefile(source) for source in sources):
        raise WrongKind(f"{out} is a file that is read, and is never changed: give another name")
    if os.path.lexists(out) and not force:
        raise WrongKind(f"{out} exists: give another name, or --force to replace it")


def _valued(market: FittedMarket, file: TradeFile, typed: dict[str, Any]) -> pd.DataFrame:
    """The measures of every trade, with all that is wrong with one in its verdict."""
    good, parts, told = file.terms.drop(list(file.faults)), [], time.monotonic()
    for start in range(0, max(len(good), 1), _BATCH):
        if time.monotonic() - told > _QUIET:
            _tell(f"Valued {start:,} of {len(good):,} trades.")
            told = time.monotonic()
        # A warning would count rows from the start of the batch. The verdict says as much.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            parts.append(market.book(good.iloc[start : start + _BATCH], _MEASURES, **typed))
    kinds = {measure: object if measure in WORDS else float for measure in _MEASURES}
    book = pd.concat(parts).reindex(file.terms.index).astype(kinds)
    for number, reason in file.faults.items():
        book.loc[number, list(WORDS)] = ""
        book.loc[number, ["status", "verdict"]] = [BAD_INPUT, f"{BAD_INPUT}: {reason}"]

    def verdict(row: "pd.Series[Any]") -> str:
        sentences = [row["verdict"]] * (row["verdict"] != OK)
        if pd.notna(row["value"]):
            if row["ignored"]:
                sentences.append(f"This product has no {row['ignored']}, so that is ignored.")
            if refused := [measure for measure in _TOTALLED if pd.isna(row[measure])]:
                sentences.append(f"The solver gave no {', '.join(refused)}.")
        return " ".join(sentences) or OK

    book["verdict"] = book.apply(verdict, axis=1)
    book.loc[(book["status"] == OK) & (book["verdict"] != OK), "status"] = DOUBTFUL
    return book.drop(columns="ignored")


def _printed(table: pd.DataFrame) -> str:
    """With no total of a measure that some trade lacks."""
    formats: dict[Any, Any] = dict.fromkeys(_TOTALLED, "{:,.2f}".format)
    formats |= {"days": "{:g}".format, "price": "{:.6g}".format}
    totals = table[_TOTALLED].sum(skipna=False).dropna()
    text = table.drop(columns="verdict").to_string(index=False, na_rep="", formatters=formats)
    total = ", ".join(f"{measure} {amount:,.2f}" for measure, amount in totals.items())
    return f"{text}\nTotal: {total or 'none, since some trade has no value'}"


def _csv(cells: list[list[Any]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(tuple("=+-@")) else c for c in row]
        for row in cells
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def _xlsx(cells: list[list[Any]], notes: list[str]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, rows in (("Book", cells), ("Fit", [[note] for note in notes])):
            sheet = book.add_worksheet(title)
            sheet.add_write_handler(str, type(sheet).write_string)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return file.getvalue()


def _tell(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)
