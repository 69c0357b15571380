"""The Calibrate button. Saved workbooks call `fmr_xl.sheet.macro.calibrate()` by that name."""

import datetime as dt
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress

from fmr_xl.api.calibration import Calibration, calibrate_table
from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.market.forwards import GIVEN, NO_YIELD
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.quotes import MOST_CELLS
from fmr_xl.sheet import names
from fmr_xl.sheet.heston_results import as_sentence, heston_failure, heston_results
from fmr_xl.sheet.input_tables import with_tables
from fmr_xl.sheet.leftovers import left_from_sample, left_from_table, left_on_price
from fmr_xl.sheet.market_results import market_failure, market_results
from fmr_xl.sheet.ranges import Document, NamedRanges
from fmr_xl.sheet.results import Cells, Rows, in_labels, results, success
from fmr_xl.sheet.smiles import smile_results

_log = logging.getLogger(__name__)
_UNFINISHED = "Calibrating. If this stays, the fit was interrupted: press Calibrate again."
_INTERRUPTED = "the press was interrupted. Press Calibrate again."


def calibrate() -> None:
    """Excel's button."""
    # Here, so that LibreOffice's button does not wait for xlwings to be imported.
    from fmr_xl.sheet.excel_book import ExcelBook

    press(ExcelBook())


def press(document: Document) -> None:
    """Fit the Quotes sheet and write the results; or leave the old ones, and say why."""
    ranges = NamedRanges(document)
    status = ranges.area(names.STATUS).part()
    try:
        # This stays only if the process is ended before the results are all written.
        ranges.write(status, [[_UNFINISHED]])
    except Exception as error:
        raise WrongKind(f"cannot write to {names.STATUS} ({error}): unprotect its sheet") from None
    try:
        fit, remarks = _fit_line(ranges)
    except Exception as error:
        ranges.write(status, [[f"Not calibrated: {_reason(error)} The old results stay."]])
        return
    outcome = [success(fit, f" on {dt.datetime.now():%d %b %Y at %H:%M:%S}")]
    # An older workbook does not wait for a model that it has no place for.
    if names.MARKET in ranges:
        outcome += _fit_more(fit, ranges, [names.MARKET], market_results, market_failure)
    elif names.HESTON["v0"] in ranges:
        needed = [names.HESTON[label] for label in Heston._fields]
        outcome += _fit_more(fit, ranges, needed, heston_results, heston_failure)
    ranges.write(status, [[" ".join(filter(None, outcome + remarks))]])


def _reason(error: Exception) -> str:
    """A sentence for the user, while the error is being handled."""
    if isinstance(error, InputError):
        return as_sentence(error.reason)
    _log.exception("Calibrate failed")
    return f"{error!r}. Is a sheet protected? If not, this is a fault in fmr-xl."


def _fit_line(ranges: NamedRanges) -> tuple[Calibration, list[str]]:
    """Write all of the first-order fit or none of it. Gives the fit, and remarks for the status."""
    _check_format(ranges)
    for name in names.REQUIRED:
        ranges.area(name)
    inputs = {option: ranges.value(name) for option, name in names.INPUTS.items() if name in ranges}
    tables = {name: ranges.rows(name) for name in names.INPUT_TABLES if name in ranges}
    quotes = _quotes(ranges)
    options = with_tables(inputs, tables)
    fit = calibrate_table(quotes, options, widen=names.MARKET in ranges)
    cells = results(fit, quotes, inputs, tables)
    before = ranges.rows(names.FITTED_QUOTES) if ranges.is_whole(names.FITTED_QUOTES) else []
    warnings = [left_from_table(before, quotes), left_from_sample(before, quotes, options)]
    if names.YIELD_CURVE not in ranges:
        warnings.append(_yield_not_priced(fit))
    cells[names.OUTPUTS["notes"]] = [[in_labels(" ".join(filter(None, [*warnings, fit.notes])))]]
    # The other models' old fits go in the same step, so that none can pass for one of these quotes.
    cells |= market_failure(_INTERRUPTED)[0]
    choice = ranges.value(names.SMILE_CHOICE) if ranges.is_whole(names.SMILE_CHOICE) else None
    if names.SMILES in ranges:
        cells |= smile_results(fit, choice)
    # Not among the notes, which would keep it after the cells have been cleared.
    now = (
        ranges.value(n) if ranges.is_whole(n) else None for n in (names.SPOT_NOW, names.DATE_NOW)
    )
    warnings.append(left_on_price(fit._sample.forwards.spot, fit.valuation_date, *now))
    return fit, [*warnings, _write(cells, ranges)]


def _fit_more(
    fit: Calibration,
    ranges: NamedRanges,
    needed: Sequence[str],
    fitted: Callable[[Calibration], tuple[Cells, str]],
    failed: Callable[[str], tuple[Cells, str]],
) -> list[str]:
    """Write the other models' fits, or why there are none. Gives remarks for the status."""
    try:
        for name in needed:
            ranges.area(name)
        cells, outcome = fitted(fit)
        return [outcome, _write(cells, ranges)]
    except Exception as error:
        cells, outcome = failed(_reason(error))
    # The status must be written, even if the notes cannot be.
    with suppress(Exception):
        _write(cells, ranges)
    return [outcome]


def _write(cells: Cells, ranges: NamedRanges) -> str:
    """Write to the names that the workbook has. Gives a remark on any that lost their cells."""
    whole = {name: rows for name, rows in cells.items() if ranges.is_whole(name)}
    ranges.write_all(whole)
    deleted = ", ".join(name for name in cells if name not in whole and name in ranges)
    return deleted and f"Not written, because their cells were deleted: {deleted}."


def _yield_not_priced(fit: Calibration) -> str:
    """A workbook of format 1 prices with the yield in its cell, whatever the fit found."""
    forwards = fit.forwards
    if forwards["source"].isin([GIVEN, NO_YIELD]).all():
        return ""
    return (
        f"Beware: the fit took its forwards from the table, with yields of about "
        f"{forwards['div_yield'].median():.2%}, but this workbook's prices take an empty yield as "
        "0. Type a yield, or move to a new workbook with fmr-xl workbook --from."
    )


def _check_format(ranges: NamedRanges) -> None:
    version = ranges.value(names.VERSION) if ranges.is_whole(names.VERSION) else None
    if isinstance(version, int | float) and version > names.FORMAT:
        raise WrongKind(
            f"this workbook has format {version:g}, and this fmr-xl knows formats up to "
            f"{names.FORMAT}: install a newer fmr-xl"
        )


def _quotes(ranges: NamedRanges) -> Rows:
    """All that is on the sheet, from A1, so that its copy lines up with it cell by cell."""
    if (used := ranges.document.used_area(names.QUOTES_SHEET)) is None:
        raise WrongKind(
            f"there is no sheet called {names.QUOTES_SHEET}: give that name to the sheet of vols"
        )
    height, width = used.top + used.height, used.left + used.width
    if height * width > MOST_CELLS:
        raise OutOfRange(
            f"the {names.QUOTES_SHEET} sheet is in use to row {height:,} and column {width:,}, "
            f"over the limit of {MOST_CELLS:,} cells: delete the rows and columns around the "
            "quotes, and save"
        )
    return ranges.read(used._replace(row=1, column=1, height=height, width=width))
