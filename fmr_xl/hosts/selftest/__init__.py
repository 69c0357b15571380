"""Drive a real spreadsheet program, and compare its cells with Python's."""

import contextlib
import datetime as dt
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol, runtime_checkable

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.findings import Finding, Level, expect
from fmr_xl.hosts.libreoffice.driver import private_calc
from fmr_xl.hosts.selftest.blank_workbook import (
    check_functions,
    check_new_document,
    check_tall_range,
)
from fmr_xl.hosts.selftest.compare import Program, differences, no_difference, same
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.market_results import market_results
from fmr_xl.sheet.names import HESTON, INPUTS, LSV_RMSE, OUTPUTS, QUOTES_SHEET, STATUS
from fmr_xl.workbook import Plan, sample
from fmr_xl.workbook.sheets.trades import HEADINGS, TABLE

__all__ = ["differences", "same", "selftest"]

# Two processes may end their searches for a model's parameters this far apart.
_SEARCH_TOLERANCE = 1e-5


@runtime_checkable
class HasLinks(Protocol):
    def links(self) -> list[str]: ...


def selftest(host: Host) -> Iterator[Finding]:
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        program: Program
        if host is Host.excel:
            # Here, so that no other command imports xlwings.
            from fmr_xl.hosts.excel.driver import new_excel

            program = stack.enter_context(new_excel())
        else:
            program = stack.enter_context(private_calc(folder))
        try:
            yield from check_workbook(program, host, folder / "selftest.xlsm")
            yield from check_new_document(program)
            yield check_functions(program)
            # Excel's VBA leaves out the empty rows of a tall range, and puts them back.
            yield check_tall_range(program, 50, 3_000)
            # Some of Excel's array code stops at 65,535 rows.
            yield check_tall_range(program, 70_000, 70_000)
        except Exception as error:
            reason = getattr(error, "reason", repr(error))
            yield Finding(Level.fault, host.program, f"it stopped ({reason}): run fmr-xl doctor")


def check_workbook(program: Program, host: Host, path: Path) -> Iterator[Finding]:
    plan = build_workbook(path, host, book_rows=12)
    program.open(path)
    # Before any recalculation of ours, which would hide what went wrong while it opened.
    as_opened = differences(program, plan)
    program.recalculate()
    ((connection,),) = program.rows("Start_Connection")
    yield expect(connection == "Connected", "the workbook reaches Python", str(connection))
    if connection != "Connected":
        return
    yield no_difference(as_opened, "every formula is right as the workbook opens")
    yield no_difference(differences(program, plan), "every formula is right after recalculating")
    yield _check_edits(program, plan)
    yield _check_button(program)
    if isinstance(program, HasLinks):
        # The add-in has functions of the same names. Excel binds a name on opening and on typing.
        program.enter(f"'{QUOTES_SHEET}'!AZ1", "=FMR_CALL(100,100,1,0,0.2,0,0)")
        yield expect(
            not (links := program.links()),
            "the workbook's formulas use its own VBA",
            f"Excel tied them to {', '.join(links)}, so they would fail on another machine: "
            "before mailing a workbook, point it at itself in Data > Edit Links > Change Source",
        )


def _check_edits(program: Program, plan: Plan) -> Finding:
    """A term sheet with a window, a later day and another spot, on Price, Book and Risk."""
    today = dt.datetime.combine(sample.TODAY, dt.time())
    trade = {"side": "Sell", "product": "No-touch down", "quantity": 1000.0}
    trade |= {"lower": 0.85 * sample.SPOT, "expiry": today + dt.timedelta(200)}
    trade |= {"monitoring": "Weekly", "window_end": today + dt.timedelta(100)}
    row, cells = plan.calculator.names[TABLE].part(11), [trade.get(field) for field in HEADINGS]
    program.set(row.reference, [cells])
    for place, value in enumerate(cells):
        plan.calculator.set_value(row.sheet, (row.top, place), value)
    for changed in (program, plan):
        changed.set("FMR_DateNow", today + dt.timedelta(7))
        changed.set("FMR_SpotNow", 1.02 * sample.SPOT)
        changed.set("Book_Ladder", "On")
    wrong = differences(program, plan)
    if not isinstance(total := program.rows("Book_Total")[0][0], float):
        wrong.append(f"the book's total is {total!r}")
    program.set("Book_Ladder", "Off")
    return no_difference(wrong, "the prices follow a new trade, a later date and another spot")


def _check_button(program: Program) -> Finding:
    options = sample.OPTIONS | {"min_moneyness": 0.9}
    fit = calibrate_table(sample.sample_quotes(), options)
    cells, _ = market_results(fit)
    right = {OUTPUTS[label]: (fit[label], 1e-9) for label in ("sigma_star", "v2", "v3")}
    searched = (*map(HESTON.__getitem__, Heston._fields), LSV_RMSE)
    right |= {name: (cells[name][0][0], _SEARCH_TOLERANCE) for name in searched}
    program.set(INPUTS["min_moneyness"], options["min_moneyness"])
    program.press()
    wrong = []
    for name, (value, tolerance) in right.items():
        ((found,),) = program.rows(name)
        if not (isinstance(found, float) and math.isclose(found, value, rel_tol=tolerance)):
            wrong.append(f"{name} is {found!r}, not {value!r} ({program.rows(STATUS)[0][0]})")
    if program.rows("Fit_Stale")[0][0]:
        wrong.append(f"the workbook takes the fit for stale ({program.rows('Fit_Notice')[0][0]})")
    return no_difference(wrong, "the button writes Python's fit of every model")
