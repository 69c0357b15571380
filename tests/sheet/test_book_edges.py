"""FMR_BOOK on both sides of its thresholds."""

import pytest

from tests.sheet.test_book import CALL, FMR_LADDER, HESTON, KNOCK_OUT, ask, european, rows, table


@pytest.mark.parametrize(
    ("level", "is_stale"), [(99.7, True), (99.8, False), (100.2, False), (100.3, True)]
)
def test_a_spot_on_either_side_of_the_forwards_own_is_stale(level, is_stale):
    assert ("seems stale" in ask("verdict", CALL, forward_spot=level)) == is_stale


@pytest.mark.parametrize(("day", "is_late"), [("2026-01-15 23:00", False), ("2026-01-16", True)])
def test_a_trade_date_after_the_valuation_date_is_doubted(day, is_late):
    assert ("trade date is after" in ask("verdict", CALL | {"trade_date": day})) == is_late


def test_a_barrier_that_is_watched_at_expiry_can_be_hit_only_then():
    trade = KNOCK_OUT | {"monitoring": "expiry", "hit": "Yes"}
    assert "cannot have been hit yet" in ask("verdict", trade | {"expiry": "2026-01-16"})
    assert ask("status", trade | {"expiry": "2026-01-15"}) == "Knocked out"


@pytest.mark.parametrize(
    ("terms", "market", "doubt"),
    [
        ({"rebate": 20_000.0}, {}, "paid on each unit"),
        ({"strike": 135.0}, {}, "can never pay"),
        ({}, {**HESTON, "v0": 20.0}, "variance"),
    ],
)
def test_a_slip_in_the_terms_is_named_though_nothing_is_fitted(terms, market, doubt):
    assert doubt in ask("verdict", KNOCK_OUT | terms, **market)
    assert ask("verdict", KNOCK_OUT) == "No model is fitted to the quotes: calibrate first."


def test_a_rungs_cash_greeks_are_at_its_own_spot():
    call = european(spot=120.0)
    (found,) = FMR_LADDER([["cash delta", "cash gamma"]], 120.0, None, table(CALL), rows())
    assert found == pytest.approx([120 * call.delta(), 120**2 / 100 * call.gamma()])


def test_a_rebate_counts_until_the_hit_is_recorded():
    trade = KNOCK_OUT | {"rebate": 2.0}
    assert [ask("value", trade | {"hit": hit}, spot=135.0) for hit in ("No", "Yes")] == [2, 0]
