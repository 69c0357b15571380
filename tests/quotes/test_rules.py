"""Rules that hold for every table, by strike or by delta, tried on seeded random markets."""

import datetime as dt
import re
import zlib

import numpy as np
import pytest

import fmr_xl
from tests.quotes.markets import BY_DELTA, LAYOUTS, YIELD, Market, outcome
from tests.quotes.test_columns import FOREIGN

pytestmark = pytest.mark.parametrize("layout", LAYOUTS)


def markets(layout, count):
    rng = np.random.default_rng(zlib.crc32(layout.encode()))
    return [(Market.random(layout, rng), rng) for _ in range(count)]


def nudged(header, cell):
    """Another value that such a column could hold."""
    if isinstance(cell, dt.date):
        return cell + dt.timedelta(3)
    if isinstance(cell, str):
        return {"C": "P", "P": "C"}.get(cell) or f"{int(cell[:-1]) + 3}D"
    return cell + 3 if header in ("Days", "Delta") else cell * 1.002


def with_history(market, rng, steps):
    rows = [row for step in steps for row in market.moved(step, rng).rows()] + market.rows()
    return sorted(rows, key=lambda row: row["Date"], reverse=bool(rng.integers(2)))


def test_a_column_that_is_named_is_used_in_place_of_its_rival(layout):
    for market, rng in markets(layout, 3):
        for header, role in market.roles.items():
            rows = with_history(market, rng, [-3]) if role == "date" else market.rows()
            meant = [row | {header: nudged(header, row[header])} for row in rows]
            both = [row | {"Zeta": other[header]} for row, other in zip(rows, meant, strict=True)]
            if role:
                unit = {"expiry_unit": "days" if market.expiry == "Days" else None}
                found = outcome(market.fit(both, columns=f"{role}=Zeta", **unit))
                assert found == outcome(market.fit(meant)), (market, role)
                assert found != outcome(market.fit(rows))


ANY_ROLES = [
    *(f"{role}=Zeta" for role in ("strike", "moneyness", "log_moneyness", "expiry", "side")),
    *(f"{role}=Zeta" for role in ("forward", "spot", "date", "vol", "price", "bid", "put_vol")),
    *(f"{role}=Zeta" for role in ("delta", "points", "ATM", "10RR", "10P")),
    *("expiry=2Y", "side=put", "call=1", "delta=10", "strike=across", "forward=none", "spot=none"),
    *("strike_scale=1.01", "price_scale=1.01", "points_scale=100", "price=all", "ignore=Forward"),
]


def test_any_role_changes_the_reading_or_is_refused(layout):
    for market, rng in markets(layout, 2):
        rows = [row | {"Zeta": market.level * rng.uniform(1.01, 1.02)} for row in market.rows()]
        plain = outcome(market.fit(rows))
        for columns in ANY_ROLES:
            try:
                result = market.fit(rows, columns=columns)
            except fmr_xl.InputError:
                continue
            # Vols need no side, unless they come in pairs.
            is_idle = columns == "side=put" and layout in ("list", "two-way list", "grid")
            is_idle |= (columns, layout) == ("strike=across", "grid")  # as they are
            assert is_idle or outcome(result) != plain, (market, columns)


def test_a_cure_that_is_offered_in_full_gives_a_fit(layout):
    cured = 0
    for market, rng in markets(layout, 20):
        hidden = rng.choice(list(market.roles), rng.integers(1, 4), replace=False)
        names = dict(zip(hidden.tolist(), rng.permutation(FOREIGN).tolist(), strict=False))
        rows = [{names.get(key, key): cell for key, cell in row.items()} for row in market.rows()]
        options = {"spot": market.spot, "div_yield": YIELD}
        try:
            market.fit(rows, **options)
        except fmr_xl.InputError as error:
            text = re.search(r'Try columns: "([^?]*)"$', str(error))
            if text and "Also:" not in str(error):
                columns = text[1].replace("YYYY-MM-DD", "2026-04-06")
                assert market.fit(rows, columns=columns, **options).quotes_used >= 3
                cured += 1
    assert cured >= 2


def test_the_notes_name_the_columns_that_count_and_no_other(layout):
    for market, _ in markets(layout, 3):
        rival = "Future's expiry" if layout != "grid" else "Futures maturity"
        rows = [
            {rival: nudged(market.expiry, row[market.expiry])} | row | {"Hist vol": 0.3}
            for row in market.rows()
        ]
        result = market.fit(rows)
        sources = re.sub(r"(?:Columns not used|Beware)[^.]*", "", result.notes)
        # The labels of a grid, of a side and of a delta are not named.
        for header in rows[0].keys() - {"Date", "Type", "Delta", *LAYOUTS["grid"]}:
            key = market.expiry if header == rival else header
            changed = market.fit([row | {header: nudged(key, row[header])} for row in rows])
            counts = outcome(changed) != outcome(result)
            assert counts == (f'"{header}"' in sources), (market, header, sources)
            assert counts == (header in market.roles), (market, header)


def test_other_days_do_not_change_the_chosen_days_fit(layout):
    for market, rng in markets(layout, 10):
        steps = rng.choice([-14, -7, -3, -1, 1, 2, 7], rng.integers(1, 5), replace=False).tolist()
        rows, alone = with_history(market, rng, steps), market.fit(market.rows())
        for columns in (None, "date=Date"):
            result = market.fit(rows, columns=columns)
            assert outcome(result) == outcome(alone), (market, steps)
            assert (result.a, result.b) == (alone.a, alone.b)
        for day in (None, "2026-02-02"):
            with pytest.raises(fmr_xl.InputError, match="several days"):
                market.fit(rows, valuation_date=day)


@pytest.mark.parametrize(("gap", "is_stale"), [(0.002, False), (0.01, True), (-0.01, True)])
def test_a_spot_that_misses_the_forwards_is_stale(layout, gap, is_stale):
    market = Market(layout, "Days", 1.25, 0.1, (30, 91, 365))
    result = market.fit(market.rows(), spot=1.25 * (1 + gap))
    assert ("Spot is stale" in result.notes) == is_stale
    if is_stale:
        assert result.forwards.div_yield.tolist() == pytest.approx([YIELD] * 3)
    assert result._sample.by_delta == (layout in BY_DELTA)


@pytest.mark.parametrize(
    ("rival", "header"),
    [("Maturity", "Expiry"), ("Contract month", "Expiry date"), ("Expiry", "Option expiry")],
)
def test_of_two_dates_the_options_own_is_the_expiry(layout, rival, header):
    market = Market(layout, "Expiry", 1.25, 0.1, (91, 365))
    # An option on a future expires before it. A header that says so wins even against that.
    step = dt.timedelta(-3 if header == "Option expiry" else 3)
    rows = [
        {rival: row["Expiry"] + step} | {header if k == "Expiry" else k: v for k, v in row.items()}
        for row in market.rows()
    ]
    result = market.fit(rows)
    assert outcome(result) == outcome(market.fit(market.rows()))
    assert f'dates, from "{header}"' in result.notes


@pytest.mark.parametrize("header", ["", "Zeta"])
def test_a_history_may_start_with_days_of_any_name(layout, header):
    for market, rng in markets(layout, 3):
        rows = with_history(market, rng, [-3, 2])
        rows = [{header if k == "Date" else k: v for k, v in row.items()} for row in rows]
        assert outcome(market.fit(rows)) == outcome(market.fit(market.rows())), market


def test_an_underlying_price_for_each_expiry_is_its_future(layout):
    market = Market(layout, "Days", 1.25, 0.1, (30, 91, 365))
    names = {"Spot": "Index price", "Forward": "Underlying price"}
    rows = [{names.get(key, key): cell for key, cell in row.items()} for row in market.rows()]
    assert outcome(market.fit(rows)) == outcome(market.fit(market.rows()))
