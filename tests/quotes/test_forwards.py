"""Forwards from the table, stale spots, and vols that are implied again."""

import numpy as np
import pytest
import QuantLib as ql

import fmr_xl
import udfs
from tests.quotes.small import QUOTES, assert_reads, black_scholes, calibrate
from tests.quotes.test_grids import BODY

EXPIRIES = [0.1, 0.25, 0.5, 1.0]


def smile(t, k, spot=5000):
    return 0.2 - 0.1 * np.log(k / spot) / t**0.5


def chain(div_yield, spot=5000, rate=0.03, expiries=EXPIRIES, vols=None, unit=lambda t: 1):
    """Calls and puts side by side. `vols` is how far the table's own call and put vols part."""
    table = [
        ["Years", "Strike", "Call price", "Put price", *["Call IV", "Put IV"] * (vols is not None)]
    ]
    for t, q, r in np.broadcast(expiries, div_yield, rate):
        for k in np.arange(0.85, 1.16, 0.025).round(3) * spot:
            vol = smile(t, k, spot)
            prices = [black_scholes(side, k, t, vol, spot, r, q) / unit(t) for side in (1, -1)]
            table.append([t, k, *prices, *([] if vols is None else [vol + vols, vol + 2 * vols])])
    return table


def assert_true_vols(result, spot=5000, offset=0.0):
    used = result.quotes.query("status == 'used'")
    assert len(used) >= 13
    np.testing.assert_allclose(used.vol, smile(used.expiry, used.strike, spot), atol=offset + 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_a_chain_made_with_any_yield_gives_back_its_forwards_and_vols(seed):
    rng = np.random.default_rng(seed)
    spot = rng.choice([1.1, 40, 5000])
    t = np.sort(rng.choice([0.06, 0.1, 0.25, 0.5, 1, 2], rng.integers(1, 6), replace=False))
    rates = rng.uniform(-0.01, 0.08) + 0.01 * t * (seed % 2)
    yields = rng.uniform(-0.05, 0.15) + rng.uniform(-0.01, 0.01) * t * (seed % 3 > 0)
    table = chain(yields, spot, rates, t, vols=0.02 if seed % 4 == 0 else None)
    result = fmr_xl.calibrate(table, spot=spot, rate=np.c_[t, rates])
    assert_true_vols(result, spot)
    expected = np.c_[t, spot * np.exp((rates - yields) * t), rates, yields]
    np.testing.assert_allclose(result.forwards.iloc[:, :4], expected, rtol=1e-9)
    assert set(result.forwards.source) == {"put-call parity"}
    assert "stale" not in result.notes


def test_the_worksheet_function():
    header, *found = udfs.FMR_FORWARDS(chain(0.02), 5000, 0.03)
    assert header == ["expiry", "forward", "rate", "div_yield", "source"]
    assert found[-1] == pytest.approx([1, 5000 * np.exp(0.01), 0.03, 0.02, "put-call parity"])
    assert udfs.FMR_FORWARDS(chain(0.02), 5000, 0.03, 0.03)[-1] == [
        1,
        5000,
        0.03,
        0.03,
        "div_yield",
    ]


def test_parity_is_not_moved_by_one_bad_price():
    table = chain(0.02)
    table[7][2] += 9
    np.testing.assert_allclose(calibrate(table).forwards.div_yield, 0.02)


def test_an_expiry_without_puts_takes_the_yield_of_the_others():
    table = [[*row[:3], None if row[0] == 0.5 else row[3]] for row in chain(0.02)]
    forwards = calibrate(table).forwards
    np.testing.assert_allclose(forwards.div_yield, 0.02)
    assert forwards.source[2] == "other expiries"


def test_noise_in_the_yield_to_a_few_days_is_not_carried_to_a_year():
    table = chain([0.2, 0], expiries=[2 / 365, 1])
    forwards = calibrate([[*row[:3], None if row[0] == 1 else row[3]] for row in table]).forwards
    assert forwards.div_yield.tolist() == pytest.approx([0.2, 0.2 * 2 / 365 * 12])


@pytest.mark.parametrize(("given", "is_warned"), [(0.02, False), (0.022, False), (0.024, True)])
def test_a_given_yield_wins_with_a_warning_if_the_table_contradicts_it(given, is_warned):
    result = calibrate(chain(0.02), div_yield=given)
    assert set(result.forwards.div_yield) == {given}
    assert ("Beware: div_yield gives a forward" in result.notes) == is_warned


@pytest.mark.parametrize(("gap", "is_stale"), [(0.002, False), (0.003, True), (-0.02, True)])
def test_a_stale_spot_is_named_and_does_not_pass_for_a_yield(gap, is_stale):
    result = calibrate(chain(0.02), spot=5000 * np.exp(gap))
    assert_true_vols(result)
    np.testing.assert_allclose(result.forwards.forward, 5000 * np.exp(0.01 * np.array(EXPIRIES)))
    assert ("lead back to a spot near 5000," in result.notes) == is_stale
    if is_stale:
        np.testing.assert_allclose(result.forwards.div_yield, 0.02)
        assert result.sigma_star == pytest.approx(calibrate(chain(0.02)).sigma_star, rel=1e-9)


def test_a_small_gap_does_not_become_an_absurd_yield_to_the_first_days():
    result = calibrate(chain(0.02, expiries=[3 / 365, 7 / 365, 0.1, 1]), spot=5008)
    np.testing.assert_allclose(result.forwards.div_yield, 0.02, atol=1e-6)
    assert "lead back to a spot near 5000," in result.notes
    assert "Beware" not in result.notes


@pytest.mark.parametrize(("rate", "is_warned"), [(0.015, False), (0.005, True), (0.055, True)])
def test_parity_shows_a_wrong_rate(rate, is_warned):
    assert ("rate is wrong" in calibrate(chain(0.02), rate=rate).notes) == is_warned


def test_american_puts_are_warned_of_and_do_not_discredit_the_true_yield():
    today = ql.Settings.instance().evaluationDate
    rate, no_yield = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, r, ql.Actual365Fixed()))
        for r in (0.05, 0)
    )
    vol = ql.BlackConstantVol(today, ql.NullCalendar(), 0.25, ql.Actual365Fixed())
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(5000)), no_yield, rate, ql.BlackVolTermStructureHandle(vol)
    )
    table = [["Days", "Strike", "Call price", "Put price"]]
    for k in range(4400, 5700, 100):
        payoff = ql.PlainVanillaPayoff(ql.Option.Put, k)
        put = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + 365))
        put.setPricingEngine(ql.QdPlusAmericanEngine(process))
        table.append([365, k, black_scholes(1, k, 1, 0.25, rate=0.05), put.NPV()])
    assert "for American options give div_yield" in calibrate(table, rate=0.05).notes
    assert "leave div_yield empty" not in calibrate(table, rate=0.05, div_yield=0).notes


@pytest.mark.parametrize(("last_put", "is_warned"), [(0.5, False), (0.25, True)])
def test_a_yield_that_is_carried_far_is_warned_of(last_put, is_warned):
    header, *rows = chain(0.02)
    table = [header, *([*row[:3], row[3] if row[0] <= last_put else None] for row in rows)]
    assert ("later expiries is a guess" in calibrate(table).notes) == is_warned


def test_a_dividend_after_the_first_expiries_is_no_stale_spot():
    assert "stale" not in calibrate(chain(np.array([0, 0, 0.03, 0.03]) / EXPIRIES)).notes


def test_vols_are_implied_again_only_where_calls_and_puts_part_by_over_a_point():
    kept, again = (calibrate(chain(0.02, vols=gap)) for gap in (0.009, 0.011))
    assert "Beware" not in kept.notes
    assert kept.b == pytest.approx(again.b + 0.0135, abs=0.002)
    assert "differ by 1.1 points, so the vols were implied again" in again.notes
    assert_true_vols(again)


def test_with_a_given_yield_the_tables_vols_stay():
    result = calibrate(chain(0.02, vols=0.03), div_yield=0.02)
    assert "Leave div_yield empty to have them implied again" in result.notes
    assert result.b > 0.24


def test_prices_that_are_too_stale_do_not_replace_the_vols():
    table = chain(0.02, vols=0.03, expiries=[1.0])
    for row in table[1::2]:
        row[2:4] = row[2] + 45, row[3] + 45
    result = calibrate(table)
    assert "made with a wrong forward" in result.notes
    assert result.b > 0.24


def test_prices_in_units_of_the_underlying():
    result = calibrate(chain(-0.06, unit=lambda t: 5000 * np.exp(0.06 * t)))
    assert_true_vols(result)
    np.testing.assert_allclose(result.forwards.div_yield, -0.06)


def listed(header):
    forward = {0.2: 5010, 1.0: 5050}
    return f"T|K|IV|{header}" + "".join(f"\n{t}|{k}|{vol}|{forward[t]}" for t, k, vol in QUOTES)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (listed("Fwd"), None),
        (listed("Underlying price"), None),
        (listed("Z"), "forward=Z"),
        ("Forward|5010|5050\nStrike|73|365" + BODY, None),
        ("Strike|73|365" + BODY + "\nFuture|5010|5050", None),
        ("Tenor|Forward|4500|5000|5500\n73D|5010|24|20|17.5\n1Y|5050|22|20.5|19", None),
    ],
)
def test_stated_forwards(table, columns):
    result = calibrate(table, columns=columns)
    assert_reads(result)
    assert result.forwards.forward.tolist() == pytest.approx([5010, 5050])
    assert set(result.forwards.source) == {"forward column"}


def test_moneyness_to_the_forward_uses_the_stated_one():
    result = calibrate("K/F\nTenor|Forward|0.9|1|1.1\n1Y|5050|22|20.5|19")
    assert result.quotes.strike.tolist() == pytest.approx([4545, 5050, 5555])


def test_a_column_that_cannot_be_forwards_is_named_and_left():
    result = calibrate(listed("Forward").replace("|5010", "|10").replace("|5050", "|50"))
    assert 'Not used: "Forward"' in result.notes
    assert set(result.forwards.source) == {"no yield"}


@pytest.mark.parametrize(("apart", "source"), [(0.0099, "forward column"), (0.0101, "no yield")])
def test_the_rows_of_an_expiry_must_agree_on_its_forward(apart, source):
    rows = [[t, k, vol, 5010 * (1 + apart * (k == 5500))] for t, k, vol in QUOTES]
    assert set(calibrate([["T", "K", "IV", "Forward"], *rows]).forwards.source) == {source}


def test_a_forward_column_wins_over_parity_with_a_warning():
    header, *body = chain(0.0)
    table = [[*header, "Forward"], *([*row, 5000] for row in body)]
    assert "the forward column gives a forward of 5000" in calibrate(table).notes
    assert_true_vols(calibrate(table, columns="forward=none"))


def test_the_line_is_fitted_at_each_expirys_own_forward():
    """The model's smile is σ* + V3/σ*³ · (σ*²/2 + log(K/F)/t)."""
    rates, yields = {"3M": 0.01, "1Y": 0.06}, {"3M": 0.04, "1Y": 0.0}
    table = [["T", "K", "IV"]]
    for t, tenor in ((0.25, "3M"), (1.0, "1Y")):
        forward = 5000 * np.exp((rates[tenor] - yields[tenor]) * t)
        table += [[t, k, 0.2 - 0.05 * (0.02 + np.log(k / forward) / t)] for k in (4500, 5000, 5500)]
    result = calibrate(table, rate=rates, div_yield=yields)
    for fit in (result, *result.by_expiry.itertuples()):
        assert (fit.sigma_star, fit.v3) == pytest.approx((0.2, -0.05 * 0.2**3), rel=1e-12)
    np.testing.assert_allclose(result.quotes.fitted_vol, result.quotes.vol, rtol=1e-12)


# 100 at 0.2 years, and 50 at 0.75, each taken off the forward on its day and then grown at 3%.
DIVIDENDS = [["Ex-date", "Cash"], ["2025-12-01", 70], ["2026-03-19", 100], ["9M", 50]]
PAYING = [
    5000 * np.exp(0.03 * t)
    - sum(d * np.exp(0.03 * (t - s)) for s, d in ((0.2, 100), (0.75, 50)) if s <= t)
    for t in EXPIRIES
]
PAID = 0.03 - np.log(np.divide(PAYING, 5000)) / EXPIRIES


@pytest.mark.parametrize("dividends", [DIVIDENDS, "2026-03-19=100; 9M=50"])
def test_dividends_give_the_forwards_at_which_prices_are_read(dividends):
    result = calibrate([row[:3] for row in chain(PAID)], dividends=dividends)
    np.testing.assert_allclose(result.forwards.forward, PAYING, rtol=1e-12)
    assert_true_vols(result)
    assert "Used 2 dividends" in result.notes
    assert "Beware" not in result.notes


def test_a_dividend_that_is_given_is_no_stale_spot():
    table = chain(PAID[1:3], expiries=EXPIRIES[1:3])
    assert "Spot is stale" in calibrate(table).notes
    result = calibrate(table, dividends=DIVIDENDS)
    assert "Beware" not in result.notes
    np.testing.assert_allclose(result.forwards.forward, PAYING[1:3], rtol=1e-9)


def test_dividends_wait_for_the_tables_date_and_serve_a_table_by_delta():
    table = "As of|2026-01-05\nTenor|25P|ATM|25C\n6M|22|20|19"
    options = {"valuation_date": None, "convention": "spot"}
    paying = calibrate(table, dividends=DIVIDENDS, **options)
    yielding = calibrate(table, div_yield=PAID[2], **options)
    np.testing.assert_allclose(paying.quotes.strike, yielding.quotes.strike, rtol=1e-12)


@pytest.mark.parametrize("name", ["rate", "div_yield"])
@pytest.mark.parametrize(
    ("given", "is_warned"), [(0.249, False), (0.25, True), (-0.5, True), ("3M=1%; 1Y=50%", True)]
)
def test_a_rate_that_looks_like_a_percentage(name, given, is_warned):
    notes = calibrate("Strike|73|365" + BODY, **{name: given}).notes
    assert (f"Beware: the {name} of" in notes) == is_warned
