"""Cash dividends: how they are read, and the forwards that they give."""

import datetime as dt
import math

import numpy as np
import pandas as pd
import pytest

from fmr_xl import InputError
from fmr_xl.market.curves import Curve
from fmr_xl.market.dividends import read_dividends
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.markets import Curved

TODAY = dt.date(2026, 1, 5)
FORWARDS = Forwards(100.0, Curve.flat(0.05), Curve.flat(0.01)).paying(((0.25, 3.0), (0.75, 4.0)))


def by_hand(t):
    """Spot grown to t, less each dividend grown from its ex-date."""
    paid = sum(cash * math.exp(0.04 * (t - day)) for day, cash in FORWARDS.dividends if day <= t)
    return 100 * math.exp(0.04 * t) - paid


@pytest.mark.parametrize(
    "given",
    [
        [["2026-03-19", 1.5]],
        ["2026-03-19", 1.5],
        "2026-03-19=1.5",
        {0.2: 1.5},
        [["Ex-date", "Cash"], [46100.0, 1.0], [dt.datetime(2026, 3, 19, 9), 0.5], [None, None]],
        [["73D", "2026-01-05", "2025-06-01", "1Y"], [1.5, 2.0, 2.0, 0.0]],
        pd.DataFrame({"Pay date": ["2026-04-01"], "Amount": [1.5], "Ex Date": ["19/03/2026"]}),
    ],
    ids=str,
)
def test_the_forms_of_one_dividend(given):
    assert read_dividends(given, TODAY) == ((0.2, 1.5),)


@pytest.mark.parametrize("given", [None, "", [[None, None]] * 3, [["Ex-date", "Amount"]]])
def test_no_dividends(given):
    assert read_dividends(given) == ()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (2.5, "two columns"),
        ("soon", "two columns"),
        ([["3M", -1]], "cannot be negative"),
        ([["3M", "2%"]], "give the level itself"),
        ([["3M", None], ["6M", 1]], "its cash is empty"),
        ([["Date", "Yield"], ["3M", 0.02]], "seems to hold yields"),
        ([["3M", 1], ["3M", 1]], "the same row twice"),
        ([["2026-03-19", 1]], "valuation_date is empty"),
        ([["3M", "#REF!"]], "#REF!"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(InputError, match=cause):
        read_dividends(given)


def test_the_forward_pays_them_on_top_of_the_yield():
    times = np.array([0.1, 0.2499, 0.25, 0.5, 2.0])
    assert FORWARDS(times) == pytest.approx([by_hand(t) for t in times], rel=1e-13)
    with pytest.raises(InputError, match="more than the forward"):
        FORWARDS.paying(((0.25, 102.0),))(1.0)


def test_a_tables_own_forwards_stand_and_the_dividends_say_when_they_drop():
    forwards = FORWARDS.through(np.array([0.5, 1.0]), np.array([97.0, 96.0]), "table")
    assert forwards(np.array([0.5, 1.0])) == pytest.approx([97, 96], rel=1e-13)
    assert forwards(0.75 - 1e-8) - forwards(0.75) == pytest.approx(4, abs=1e-6)


def test_a_dividend_is_gone_on_its_ex_date():
    for elapsed, t in ((0.2, 0.3), (0.25, 0.6)):
        market = Curved(90.0, FORWARDS, elapsed)
        expected = 90 * by_hand(elapsed + t) / by_hand(elapsed)
        assert market.forward(t) == pytest.approx(expected, rel=1e-12)
        assert market.until(t).forward(t) == pytest.approx(expected, rel=1e-12)
