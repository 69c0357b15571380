"""Each of FMR_CHECK's thresholds, from just inside and just outside."""

import math

import mpmath as mp
import pytest

import fmr_xl
import udfs

CALL = {"product": "CALL", "spot": 100, "strike": 100, "expiry": 0.5, "rate": 0.0, "sigma": 0.2}
TINY = 1e-6


def check(**changes):
    return fmr_xl.check(**CALL | changes)


def both_sides(words, quiet, flagged):
    assert words not in check(**quiet)
    assert words in check(**flagged)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("words", "name", "limit"),
    [
        ("The rate of", "rate", 0.25),
        ("The yield of", "div_yield", 0.25),
        ("V2 is too large", "v2", 0.15 * 0.2**2),
        ("at so large a V3", "v3", 0.15 * 0.2**3 * math.sqrt(0.5)),
    ],
)
def test_sizes_count_either_way(words, name, limit, sign):
    both_sides(words, {name: sign * limit * (1 - TINY)}, {name: sign * limit * (1 + TINY)})


@pytest.mark.parametrize(
    ("words", "name", "quiet", "flagged"),
    [
        ("The vol of", "sigma", 2 - TINY, 2),
        ("The rate of", "rate", 0.25 - TINY, 0.25),
        ("life is too short", "expiry", 14 / 365, 14 / 365 - TINY),
        ("looks like days", "expiry", 6, 7),
        ("looks like days", "expiry", 8, 7),
        ("looks like days", "expiry", 10, 11),
        ("looks like days", "expiry", 29.9, 30.1),
    ],
)
def test_single_limits(words, name, quiet, flagged):
    both_sides(words, {name: quiet}, {name: flagged})


@pytest.mark.parametrize(("product", "name", "side"), [("UO", "upper", 1), ("DI", "lower", -1)])
def test_a_tenth_of_sigma_from_a_barrier_and_on_it(product, name, side):
    def at(distance):
        return {"product": f"{product}_CASH", name: 100 * math.exp(side * distance)}

    both_sides("too close to a barrier", at(0.02 + TINY), at(0.02 - TINY))
    both_sides("already hit", at(1e-12), at(0))
    assert "already hit" in check(**at(-TINY))


def european(payoff, strike, sigma, v2, v3):
    """Black-Scholes and the paper's two corrections, from derivatives in log spot."""
    t = mp.mpf(CALL["expiry"])
    s = sigma * mp.sqrt(t)

    def black_scholes(x):
        d2 = (x - mp.log(strike)) / s - s / 2
        cash = mp.ncdf(d2)
        return cash if payoff == "CASH_CALL" else mp.exp(x) * mp.ncdf(d2 + s) - strike * cash

    value, first, second, third = mp.diffs(black_scholes, mp.log(100), 3)
    return value, t * v2 * (second - first), t * v3 * (third - second)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("strike", [125, 170])  # the second is worth under 0.001 of spot
def test_a_correction_of_15_percent(strike, sign):
    def excess(v2):
        leading, correction, _ = european("CALL", strike, 0.2, v2, 0)
        return abs(correction) - 0.15 * max(min(leading, leading + correction), 0.1)

    limit = float(mp.findroot(excess, (0, sign * 1.0), solver="anderson"))
    quiet, flagged = ({"strike": strike, "v2": limit * share} for share in (0.999, 1.001))
    # So far out, a negative correction breaks the bound of 0 first.
    if sign < 0 and strike == 170:
        assert "below its no-arbitrage bound of 0" in check(**flagged)
    else:
        both_sides("is too large to trust", quiet, flagged)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_next_order_of_3_percent(sign):
    """Here the correction is near 0, and volga and vega have opposite signs."""

    def price(sigma, v3):
        return sum(european("CASH_CALL", 114, sigma, 0, v3))

    def excess(v3):
        value, vega, volga = mp.diffs(lambda sigma: price(sigma, v3), 0.2, 2)
        size = min(value, price(0.2, 0))
        return v3**2 / (0.2**6 * 0.5) * abs(volga * 0.2**2 - vega * 0.2) - 0.03 * size

    limit = float(mp.findroot(excess, (0, sign * 8e-4), solver="anderson"))
    trade = {"product": "CASH_CALL", "strike": 114}
    both_sides("bends too sharply", trade | {"v3": limit * 0.999}, trade | {"v3": limit * 1.001})


@pytest.mark.parametrize(
    ("product", "words"),
    [
        ("DNT", "A no-touch pays 1, and its rebate of 10 is paid only if a barrier is hit"),
        ("up no touch", "A no-touch pays 1"),
        ("down one touch at expiry", "A one-touch pays 1, and its rebate of 10 is paid only if no"),
    ],
)
def test_a_touch_with_a_rebate(product, words):
    trade = (product, 105, None, 80, 120, 151 / 365, 0.1, 0.2, 0, 0, 0.07)
    assert udfs.FMR_CHECK(*trade) == udfs.FMR_CHECK(*trade, 0) == "OK"
    assert udfs.FMR_CHECK(*trade, 10).startswith(words)


def test_the_touchs_price_stays_and_the_cure_gives_what_was_meant():
    trade = ("DNT", 105, None, 80, 120, 151 / 365, 0.1, 0.2, 0, 0, 0.07)
    assert udfs.FMR_PRICE(*trade, 10) == pytest.approx(3.97, abs=5e-3)
    assert 10 * udfs.FMR_PRICE(*trade) == pytest.approx(6.3177, abs=5e-5)


@pytest.mark.parametrize("product", ["UO_REBATE", "UO_CASH_CALL", "UO_CALL", "CASH"])
def test_other_products_may_have_a_rebate(product):
    assert check(product=product, upper=130, rebate=10) == "OK"


@pytest.mark.parametrize("spot", [4500, 926.78, 12.5])
@pytest.mark.parametrize(
    ("product", "name", "level"),
    [
        ("DO_CALL", "lower", 0.7),
        ("DO_CALL", "lower", 70),
        ("UO_CALL", "upper", 1.2),
        ("UI_PUT", "upper", 120),
        ("CALL", "strike", 100),
        ("PUT", "strike", 0.9),
    ],
)
def test_a_level_as_a_percentage(spot, product, name, level):
    trade = {"product": product, "spot": spot, "strike": spot, name: level}
    meant = spot * (level if level < 10 else level / 100)
    assert f"of {level:g} looks like a percentage of spot" in check(**trade)
    assert f"as {meant:g}" in check(**trade)
    assert "percentage" not in check(**trade | {name: meant})


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({"expiry": 0.1}, 2),
        ({"expiry": 1}, math.exp(5 * 0.2)),
        ({"expiry": 4, "sigma": 1}, 10),
    ],
)
def test_how_far_a_level_must_be_to_look_like_a_percentage(changes, factor):
    quiet, flagged = ({"strike": 90, "spot": 90 * factor * s} | changes for s in (0.999, 1.001))
    both_sides("percentage of spot", quiet, flagged)


@pytest.mark.parametrize(
    ("quiet", "flagged"),
    [
        ({"spot": 1e5, "strike": 19.9}, {"spot": 1e5, "strike": 20.1}),
        ({"spot": 1e5, "strike": 501}, {"spot": 1e5, "strike": 499}),
        # As a percentage it must be less than half as far from spot.
        ({"spot": 199, "strike": 50}, {"spot": 201, "strike": 50}),
    ],
)
def test_which_percentages_are_ordinary(quiet, flagged):
    both_sides("percentage of spot", quiet, flagged)


@pytest.mark.parametrize("name", ["spot", "strike", "lower", "upper"])
def test_a_percent_sign_is_refused_in_a_level(name):
    trade = CALL | {"product": "DBKO_CALL", "lower": 0.5, "upper": 200, "v2": 0, "v3": 0}
    assert udfs.FMR_PRICE(**trade | {name: "70"}) >= 0
    assert udfs.FMR_PRICE(**trade | {name: "70%"}).startswith(f'#VALUE! {name} is "70%": give the')


def test_python_gives_a_verdict_for_each_row_and_raises_on_bad_input():
    assert check(expiry=[0.5, 7]).tolist() == ["OK", check(expiry=7)]
    with pytest.raises(fmr_xl.InputError, match="sigma is 20"):
        check(sigma=20)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"rebate": 50.0}, None),
        ({"rebate": 50.1}, "the whole trade's cash"),
        ({"product": "UO_CASH_CALL", "rebate": 20.0}, None),
        ({"product": "UO_CASH_CALL", "rebate": 20.1}, "the whole trade's cash"),
        ({"product": "UO_REBATE", "rebate": 20_000.0}, None),
        ({"strike": 124.9}, None),
        ({"strike": 125.0}, "can never pay, since"),
        ({"strike": 130.0, "rebate": 1.0}, "can never pay more than its rebate"),
        ({"product": "DO_PUT", "strike": 80.0}, "can never pay, since"),
        ({"product": "UI_CALL", "strike": 130.0}, None),
    ],
)
def test_terms_that_were_probably_not_meant(terms, words):
    trade = {"product": "UO_CALL", "spot": 100.0, "strike": 100.0, "lower": 85.0, "upper": 125.0}
    verdict = fmr_xl.check(**trade | terms, expiry=0.5, rate=0.03, sigma=0.2)
    assert words in verdict if words else verdict == "OK"
