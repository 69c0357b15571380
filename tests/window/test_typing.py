"""Typing into the workbook."""

import json

import pytest

from fmr_xl.workbook.sheets.trades import HEADINGS

pytestmark = pytest.mark.libreoffice


def type_trade(window, row, **terms):
    """Along a row of Trades without a pause, with Tab to pass the other columns."""
    window.go(f"Trades!A{row}")
    window.type("\t".join(terms.get(field, "") for field in HEADINGS).rstrip() + "\n", delay=30)


def test_a_trade_typed_without_a_pause_arrives_whole_and_is_priced(window):
    calc = window.calc
    type_trade(window, 12, product="PUT", quantity="-12", strike="=5000*1.05", expiry="=90/365")
    window.until(lambda: window.dialogs() or calc.get("Trades!H12"))
    assert window.dialogs() == []
    assert calc.rows("Trades!D12:H12") == [pytest.approx([-12, 5250, None, None, 90 / 365])]
    # A put 250 in the money, with three months to go at a vol of about 15%.
    assert 250 < calc.rows("Book_Price")[10][0] < 400


def test_an_edit_calls_no_array_formula_twice(window, calls):
    calc = window.calc
    window.go("Trades!H11")
    old = calc.rows("Book_Price")[9]
    calls()
    window.type("0.625\n")
    window.until(lambda: calc.rows("Book_Price")[9] != old)
    window.go("Trades!A1")
    made = [json.dumps(call) for call in calls()]
    assert made
    assert len(made) == len(set(made))
    assert all("0.625" in call for call in made)


def test_years_may_be_typed_over_a_date_and_a_time_of_day_reaches_python(window, calls):
    calc = window.calc
    for typed, days in (("0.25", 91.25), ("=90/365", 90)):
        window.enter("Trade_Expiry", "2026-07-17")
        window.enter("Trade_Expiry", typed)
        window.until(lambda days=days: calc.get("Trade_Days") == pytest.approx(days, rel=1e-12))
    window.enter("Trade_Expiry", "2026-07-17 16:30")
    window.until(lambda: '"2026-07-17T16:30:00"' in json.dumps(calls()))


def test_a_rate_is_read_as_typed_in_any_order(window):
    for typed, rate in [
        ("3.57%", 0.0357),
        ("0.024", 0.024),
        ("=1%+0.005", 0.015),
        ("-0.5%", -0.005),
    ]:
        old = window.calc.get("FMR_Rate")
        window.enter("FMR_Rate", typed)
        window.until(lambda old=old: window.dialogs() or window.calc.get("FMR_Rate") != old)
        assert window.calc.get("FMR_Rate") == pytest.approx(rate)


def test_a_percentage_typed_by_mistake_does_not_change_the_next_entry(window):
    window.enter("Trade_Strike", "70%")
    window.until(lambda: window.calc.get("Trade_Strike") == pytest.approx(0.7))
    window.enter("Trade_Strike", "4500")
    window.until(lambda: window.calc.get("Trade_Strike") != pytest.approx(0.7))
    assert window.calc.get("Trade_Strike") == 4500


def test_goal_seek_finds_a_mixing_and_the_screen_shows_it(window):
    calc = window.calc

    def picture_at(mixing):
        calc.set("Trade_Mixing", mixing)
        window.go("FMR_Status")
        window.go("Trade_Quote")
        return window.settled_pixels(), calc.get("Trade_Quote")

    wanted, price = picture_at(0.6)
    old, _ = picture_at(0.2)
    changed = wanted != old
    assert changed.sum() > 1000
    window.goal_seek("Trade_Quote", price, "Trade_Mixing")
    # The last digits may differ. No cell is read yet, since that could wake Calc.
    window.until(lambda: (window.pixels() != wanted)[changed].mean() < 0.1)
    assert calc.get("Trade_Mixing") == pytest.approx(0.6, rel=1e-3)
