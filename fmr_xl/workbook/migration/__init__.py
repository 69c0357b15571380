"""Carries the quotes, inputs and trades of a saved workbook into one of the current format."""

import math
from collections.abc import Iterator, Mapping

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import show
from fmr_xl.market.forwards import GIVEN, NO_YIELD
from fmr_xl.sheet import names
from fmr_xl.sheet.heston_results import as_sentence
from fmr_xl.sheet.input_tables import with_room, with_tables
from fmr_xl.sheet.leftovers import left_from_sample, left_from_table
from fmr_xl.sheet.market_results import market_failure
from fmr_xl.sheet.results import Cells, Rows, in_labels, results
from fmr_xl.sheet.smiles import smile_results
from fmr_xl.workbook import BOOK_ROWS, Plan, as_pressed, sample
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.migration.entries import Entries
from fmr_xl.workbook.migration.saved import Saved

# The empty rows that a full book gets.
_SPARE_ROWS = 100


def format_of(old: Saved) -> int:
    """The format of a saved workbook, if it is one that we can read."""
    version = old.value(names.VERSION)
    if isinstance(version, float) and version > names.FORMAT:
        raise WrongKind(
            f"{old.title} has format {version:g}, and this fmr-xl knows formats up to "
            f"{names.FORMAT}: install a newer fmr-xl"
        )
    if not {"Trade_Product", "Book_Product"} & old.names.keys():
        raise WrongKind(
            f"{old.title} is not a workbook that fmr-xl built: to take only its quotes, give it "
            "with --quotes"
        )
    if version is None:
        # The hidden sheet that holds it has been deleted.
        return 3 if names.MARKET in old.names else 2 if "Book_Terms" in old.names else 1
    if not isinstance(version, float) or version not in range(1, names.FORMAT + 1):
        raise WrongKind(
            f"{old.title} has {show(version)} in the cell {names.VERSION}, which is no format: "
            "undo that change"
        )
    return int(version)


def carried_content(old: Saved, entries: Entries, book_rows: int | None) -> Content:
    """What the new workbook holds. What is not as it was is added to the entries' remarks."""
    needed = len(entries.trades)
    if book_rows is None:
        book_rows = max(BOOK_ROWS, len(old.rows("Book_Value")) - (entries.version < 3))
        book_rows = book_rows if needed < book_rows else needed + _SPARE_ROWS
    elif book_rows < needed:
        raise OutOfRange(
            f"the trades of {old.title} take {needed:,} rows: give --book-rows at least that many"
        )
    return Content(
        quotes=entries.quotes,
        inputs=entries.inputs,
        tables=entries.tables,
        results=_refit(old, entries),
        trade=entries.trade,
        trades=entries.trades,
        book_rows=book_rows,
        entries=entries.settings,
    )


def _refit(old: Saved, entries: Entries) -> Cells:
    """What the button makes of the entries, or if it refuses them, of those of the last fit."""
    try:
        return _fitted(old, entries, entries.quotes, entries.inputs, entries.tables)
    except InputError as error:
        status = f"Not calibrated: {as_sentence(error.reason)}"
    copies = (*old.rows(names.FITTED_INPUTS), *old.rows(names.FITTED_READING))
    inputs = {option: row[0] for option, row in zip(names.INPUTS, copies, strict=False)}
    tables = with_room({name: old.rows(copy) for name, copy in names.INPUT_TABLES.items()})
    try:
        cells = _fitted(old, entries, old.rows(names.FITTED_QUOTES), inputs, tables)
        entries.remarks.append("Prices rest on the old workbook's last good fit.")
    except InputError:
        entries.remarks.append("There are no prices until Calibrate succeeds.")
        # Each result is empty, in the shape that a fit gives it.
        fit = calibrate_table(sample.sample_quotes(), sample.OPTIONS)
        shapes = results(fit, [[None]], {}, tables) | smile_results(fit)
        cells = {name: [[None] * len(rows[0])] * len(rows) for name, rows in shapes.items()}
        cells |= market_failure("press Calibrate.")[0]
    return cells | {names.STATUS: [[status]]}


def _fitted(
    old: Saved, entries: Entries, quotes: Rows, inputs: Mapping[str, object], tables: Cells
) -> Cells:
    fit = calibrate_table(quotes, with_tables(inputs, tables), widen=True)
    if quotes is entries.quotes and old.value("Fit_Stale"):
        entries.remarks.append(
            "The old workbook's fit was out of date. The new one is to the quotes and inputs as "
            "they are now."
        )
    if entries.version == 1 and not fit.forwards["source"].isin([GIVEN, NO_YIELD]).all():
        entries.remarks.append(
            "The yield is empty, which the old workbook took as 0. The fit and the prices now take "
            "the forwards in the quotes, with yields of about "
            f"{fit.forwards['div_yield'].median():.2%}. To overrule them, type a yield."
        )
    # The old values may have been typed over the fit's, so the user is given them.
    before = {
        label: old.value(names.OUTPUTS[label]) for label in ("sigma_star", "sigma", "v2", "v3")
    }
    if changes := [
        f"{label} from {value:.6g} to {fit[label]:.6g}"
        for label, value in before.items()
        if isinstance(value, float) and not math.isclose(value, fit[label], abs_tol=1e-12)
    ]:
        entries.remarks.append(f"The new fit changes {', '.join(changes)}.")
    cells, then = results(fit, quotes, inputs, tables), old.rows(names.FITTED_QUOTES)
    notes = left_from_table(then, quotes), left_from_sample(then, quotes, inputs), fit.notes
    cells[names.OUTPUTS["notes"]] = [[in_labels(" ".join(filter(None, notes)))]]
    return as_pressed(fit, cells, entries.settings.get(names.SMILE_CHOICE))


def changed_values(old: Saved, entries: Entries, plan: Plan) -> Iterator[str]:
    """The lines of a table: each trade's value as the old file stored it, and in the new one."""

    def line(row: object, name: object, *values: object) -> str:
        amounts = (f"{v:,.2f}" if isinstance(v, float) else "none" for v in values)
        label = " ".join(str(name or "").split())[:30]
        return f"{row:>5}  {label:<30}" + "".join(f"{amount:>18}" for amount in amounts)

    yield f"{'Row':>5}  {'Trade':<30}{'Value before':>18}{'Value now':>18}"
    rows = zip(entries.trades, entries.values, plan.get("Book_Value"), strict=False)
    for row, (trade, before, (now,)) in enumerate(rows, 2):
        yield line(row, trade.name or trade.product, before, now)
    yield line("", "Whole book", old.value("Book_Total"), plan.get("Book_Total"))
