"""Window barriers as terms: how they are read, aged and refused. The engine's tests price them."""

import pytest

import udfs
from fmr_xl import InputError
from tests.engines.full.stepping.markets import heston_market

MODEL = (0.03, 2.5, 0.05, 0.8, -0.7)
CALL = {"strike": 100.0, "expiry": "2026-10-15"}
UP = CALL | {"upper": 115.0}


@pytest.fixture
def market():
    return heston_market(MODEL)


def row(market, measures, moved=None, **terms):
    trade = {"product": "UO_CALL", "quantity": 1, **UP, **terms}
    return market.book([trade], measures, **moved or {}).iloc[0].tolist()


def test_a_date_a_tenor_and_years_are_one_window_by_every_door(market):
    ends = {"window_start": 0.25, "window_end": 0.5}
    expected = market.price("UO_CALL", **UP, **ends)
    assert market.price("UO_CALL", **UP) < expected < market.price("CALL", **CALL)
    assert market.price("UO_CALL", **UP, window_start="3M", window_end="6M") == expected
    dates = {"window_start": "2026-04-16 06:00", "window_end": "2026-07-16"}
    assert market.price("UO_CALL", **UP, **dates) == pytest.approx(expected, rel=0.005)
    assert row(market, "price", **ends) == [pytest.approx(expected)]
    formula = "UO_CALL", 100, None, 115, "2026-10-15", None, None, None, "3M", "6M"
    assert udfs.FMR_LSV_PRICE(market.table(), *formula) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"window_start": "6M", "window_end": "3M"}, "are they swapped"),
        ({"window_start": "2026-10-17"}, "window_start is after the expiry"),
        ({"window_end": "2026-10-17"}, "window_end is after the expiry"),
        ({"window_end": "3M", "monitoring": "expiry"}, "watched only at expiry"),
        ({"window_end": "soon"}, "window_end"),
        ({"window_end": "3M", "model": "heston"}, "cannot price a trade with window_end"),
        ({"window_start": "3M", "model": "first_order"}, "cannot price a trade with window_start"),
    ],
)
def test_a_bad_window_is_refused(market, terms, cause):
    with pytest.raises(InputError, match=cause):
        market.price("UO_CALL", **UP, **terms)


def test_a_window_that_ends_a_day_late_is_the_whole_life_in_any_model(market):
    for model in ("lsv", "heston"):
        whole = market.price("UO_CALL", **UP, model=model)
        assert market.price("UO_CALL", **UP, window_end="2026-10-16", model=model) == whole


def test_spot_beyond_the_barrier_is_a_hit_only_while_the_window_is_open(market):
    window = {"window_start": "2026-02-16", "window_end": "2026-03-16"}

    def on(day, **terms):
        moved = {"spot": 116, "valuation_date": day}
        return row(market, ["price", "status"], moved, **window, **terms)

    before, status = on("2026-02-15")
    assert before > 0.05
    assert status != "Barrier hit"
    assert on("2026-02-16") == on("2026-03-16") == [0, "Barrier hit"]
    call = market.price("CALL", **CALL, spot=116, valuation_date="2026-03-17")
    assert on("2026-03-17")[0] == pytest.approx(call)
    assert on("2026-03-17", hit="Yes") == [0, "Knocked out"]
    assert on("2026-03-17", product="UI_CALL", hit="Yes")[0] == pytest.approx(call)
    rebate = 2 * 0.98271  # discounted at 3% for 212 days
    assert on("2026-03-17", product="UI_CALL", rebate=2)[0] == pytest.approx(rebate, rel=1e-4)
    assert "window has not opened" in row(market, "verdict", **window, hit="Yes")[0]
