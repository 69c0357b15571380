"""Pasting quotes, and clicking Calibrate."""

import math
import os
import signal

import pytest

from tests.hosts.live import worker_id

pytestmark = pytest.mark.libreoffice

# vol = 0.2 − 0.1 · ln(strike / 100) / expiry, exactly.
GRID = [["Strike", "3M", "6M", "1Y"]] + [
    [strike, *(0.2 - 0.1 * math.log(strike / 100) / years for years in (0.25, 0.5, 1))]
    for strike in range(82, 119)
]


def replace_quotes(window, rows):
    window.go("Quotes!A1")
    window.keys("ctrl+a", "Delete")
    window.until(lambda: window.calc.get("Quotes!A1") is None)
    window.paste("Quotes!A1", rows)
    window.until(lambda: window.calc.get(f"Quotes!A{len(rows)}"))


def contents(calc):
    return calc.names(), {sheet: calc.read(calc.used_area(sheet)) for sheet in calc.sheet_names()}


def test_a_pasted_grid_is_fitted_at_a_spot_that_is_still_being_typed(window):
    calc = window.calc
    replace_quotes(window, GRID)
    calc.set("FMR_Status", None)
    window.go("FMR_Spot")
    window.type("100")
    window.click_button()
    assert window.outcome().startswith("Calibrated")
    assert [calc.get(f"FMR_{n}") for n in ("SpotUsed", "A", "B")] == pytest.approx([100, -0.1, 0.2])
    # The keys still go to the cell, and not to the button.
    window.type("101\n")
    window.until(lambda: calc.get("FMR_Spot") == 101)


def test_one_undo_takes_back_a_whole_press_and_one_redo_repeats_it(window):
    calc = window.calc
    # Some tables grow, some shrink, and an empty input is filled.
    replace_quotes(window, GRID)
    calc.set("FMR_Spot", 100.0)
    calc.set("FMR_MaxExpiry", "9M")
    calc.set("FMR_Status", None)
    window.go("FMR_Status")
    before = contents(calc)
    window.click_button()
    assert window.outcome().startswith("Calibrated")
    after = contents(calc)
    window.keys("ctrl+z")
    window.until(lambda: not calc.get("FMR_Status"))
    assert contents(calc) == before
    window.keys("ctrl+y")
    window.outcome()
    assert contents(calc) == after


def test_undo_leaves_each_sheet_scrolled_as_it_was(window):
    def fit_sheet():
        window.keys(*["ctrl+Next"] * tabs)
        window.until(lambda: calc.selection().sheet == "Fit")
        # Without the toolbars, whose Undo and Redo change.
        return window.settled_pixels()[125:-60]

    calc = window.calc
    tabs = calc.sheet_names().index("Fit") - calc.sheet_names().index("Calibrate")
    window.go("FMR_Status")
    before = fit_sheet()
    calc.set("FMR_MaxExpiry", "9M")
    window.calibrate()
    window.keys("ctrl+z")
    window.until(lambda: not calc.get("FMR_Status"))
    assert (fit_sheet() != before).mean() < 0.001


def test_a_long_press_shows_that_it_is_working(window):
    window.calc.set("FMR_Status", None)
    window.go("FMR_Status")
    idle = window.settled_pixels()
    worker = worker_id(window.calc)
    os.kill(worker, signal.SIGSTOP)
    try:
        window.click_button()
        # The status bar, along the bottom, gives way to one that says "Calibrating".
        window.until(lambda: (window.pixels() != idle)[-20:].sum() > 500)
    finally:
        os.kill(worker, signal.SIGCONT)
    assert window.outcome().startswith("Calibrated")


def test_the_dates_of_an_earlier_table_leave_no_format_behind(window):
    def until_shown(*texts):
        window.until(lambda: (calc.shown("Quotes!A2"), calc.shown("Quotes!B2")) == texts)

    calc, dates = window.calc, [["2026-03-20", "2026-06-19"]] * 3
    replace_quotes(window, dates)
    until_shown(*dates[0])
    window.keys("ctrl+a", "Delete")
    until_shown("", "")
    window.keys("ctrl+z")
    until_shown(*dates[0])
    # A strike of the Nikkei could be a date in 2004.
    replace_quotes(window, [[38000, 0.25]] * 4)
    until_shown("38000", "0.25")
    assert calc.rows("Quotes!A2:B2") == [[38000, 0.25]]
    # Without clearing first.
    window.paste("Quotes!A1", dates)
    until_shown(*dates[0])
    window.paste("Quotes!A1", [[dates[0][0], 0.25]] * 3)
    until_shown(dates[0][0], "0.25")
