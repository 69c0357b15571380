"""What a sample keeps for a fit: bids and asks, labels, and the quotes beyond its window."""

import numpy as np
import pytest

from fmr_xl.quotes import read_quotes
from tests.quotes.small import MARKET, QUOTES, black_scholes, cells
from tests.quotes.test_lists import once

FX = {"spot": 1.1, "div_yield": 0.03, "pair": "EURUSD"}
VOLS = np.array(QUOTES)[:, 2]


def sample(table, **options):
    return read_quotes(cells(table) if isinstance(table, str) else table, MARKET | options).sample


def priced(vol=None):
    """Calls whose bid is a vol point under the mid, and whose ask is a point over."""
    rows = [
        [t, k, "C", *(black_scholes(1, k, t, v + step) for step in (-0.01, 0.01)), vol and v]
        for t, k, v in QUOTES
    ]
    return [["T", "K", "Type", "Bid", "Ask", vol], *rows]


@pytest.mark.parametrize(
    "table",
    [
        "T|K|Bid|Ask" + once("{t}|{k}|{bid}|{ask}"),
        "T|K|Bid|Ask" + once("{t}|{k}|{ask}|{bid}"),
        "T|K|Bid IV|IV|Ask IV" + once("{t}|{k}|{bid}e2|{vol}e2|{ask}e2"),
        "|73D|||1Y\nK"
        + "|Bid|Mid|Ask" * 2
        + "\n4500|23|24|25|21|22|23\n5000|19|20|21|19.5|20.5|21.5"
        "\n5500|16.5|17.5|18.5|18|19|20",
        priced(),
        priced("IV"),
    ],
)
def test_bids_and_asks_are_kept_as_vols(table):
    quotes = sample(table).quotes
    np.testing.assert_allclose([quotes.bid, quotes.ask], [VOLS - 0.01, VOLS + 0.01], rtol=1e-9)


def test_a_table_of_mids_has_none():
    quotes = sample("T|K|IV" + once("{t}|{k}|{vol}")).quotes
    assert np.isnan([quotes.bid, quotes.ask]).all()
    assert {*quotes.expiry_label, *quotes.delta_label} == {""}


def test_wings_from_risk_reversals_take_the_spread_of_atm():
    quotes = sample("Tenor|ATM|25RR|25BF\n3M|7.9/8.1|-0.9/-0.3|0.1/0.3", **FX).quotes
    assert quotes.bid.tolist() == pytest.approx([0.084, 0.079, 0.078])
    assert quotes.ask.tolist() == pytest.approx([0.086, 0.081, 0.080])
    assert quotes.delta_label.tolist() == ["25P", "ATM", "25C"]
    assert set(quotes.expiry_label) == {"3M"}


@pytest.mark.parametrize(
    ("table", "labels"),
    [
        ("Tenor|Days|K|IV" + once("{days}d|{days}|{k}|{vol}"), ["73D", "365D"]),
        ("Expiry|Days|K|IV" + once("{us}|{days}|{k}|{vol}"), ["2026-03-19", "01/05/27"]),
    ],
)
def test_expiries_keep_their_labels(table, labels):
    assert sample(table).quotes.expiry_label[[0, -1]].tolist() == labels


WIDE = [["Days", "K", "IV"], *([d, k, 0.2] for d in (7, 365) for k in range(3000, 7001, 500))]


@pytest.mark.parametrize(
    ("options", "used", "widened"),
    [({}, 5, 18), ({"min_expiry": "21D"}, 5, 9), ({"max_moneyness": 1.1}, 4, 12)],
)
def test_only_the_limits_that_were_typed_stay(options, used, widened):
    narrow = sample(WIDE, **options)
    assert narrow.typed == set(options)
    assert (narrow.widened().quotes.status == "used").sum() == widened
    assert (narrow.quotes.status == "used").sum() == used


@pytest.mark.parametrize(("vol", "status"), [(0.29, "used"), (0.31, "far out with a wild vol")])
def test_a_wild_vol_beyond_the_window_is_not_given_back(vol, status):
    table = [[d, k, vol if (d, k) == (365, 3500) else v] for d, k, v in WIDE]
    assert sample(table).widened().quotes.status[10] == status


def test_nor_is_a_feeds_vol_where_nobody_bids():
    table = [*priced("IV"), [1, 7000, "C", 0, 30, 0.19]]
    assert sample(table).widened().quotes.status[-1] == "far out with no bid"
