"""The verdicts that see the quotes: both sides of each threshold, and a real surface."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import fmr_xl
from benchmarks.trades import FITTED_MODELS, PARAMETERS, barrier_trades
from fmr_xl.inputs import Inputs
from fmr_xl.market.markets import read_market
from fmr_xl.sheet.functions.verdicts import FUNCTIONS
from fmr_xl.trades.reading import read_trades
from fmr_xl.valuation.calls import loose
from fmr_xl.valuation.models.heston import FullHeston
from fmr_xl.valuation.verdicts.fitted_quotes import read_fitted_quotes
from fmr_xl.valuation.verdicts.market import market_verdicts
from fmr_xl.valuation.verdicts.quote_gap import quote_gap
from tests.models.heston.quantlib import vanilla

HESTON_CHECK, MARKET_CHECK = (function.as_callable() for function in FUNCTIONS)
MODEL = (0.05, 3.0, 0.04, 0.6, -0.6)
TRADE = {"product": "CALL", "spot": 100.0, "strike": 100.0, "lower": 85.0, "upper": 115.0}
TRADE |= {"expiry": 0.4, "rate": 0.02, **dict(zip(PARAMETERS, MODEL, strict=True))}
DAYS, STRIKES = (73, 146, 365), np.arange(70.0, 131, 5)


def black(strike, days, vol, spot=100.0, rate=0.02):
    growth = math.exp(rate * days / 365)
    return ql.blackFormula(1, strike, spot * growth, vol * math.sqrt(days / 365), 1 / growth)


@cache
def heston_vol(model, strike, days, spot=100.0, rate=0.02):
    call = vanilla(model, sign=1, strike=strike, days=days, spot=spot, rate=rate)
    growth = math.exp(rate * days / 365)
    deviation = ql.blackFormulaImpliedStdDev(
        1, strike, spot * growth, call, 1 / growth, 0, 0.1, 1e-12
    )
    return deviation / math.sqrt(days / 365)


def table(quote=lambda strike, days, vol: vol, strikes=STRIKES):
    points = [(k, days, heston_vol(MODEL, k, days)) for days in DAYS for k in map(float, strikes)]
    return [[days / 365, k / 100, quote(k, days, vol), vol] for k, days, vol in points]


def with_one_quote(strike, days, factor):
    return table(lambda *point: point[2] * (factor if point[:2] == (strike, days) else 1))


def check(rows=None, **changes):
    return HESTON_CHECK(table() if rows is None else rows, **TRADE | changes)


def check_price(share, rows=None, **changes):
    terms = TRADE | changes
    return MARKET_CHECK(share * fmr_xl.heston_price(**terms), rows or table(), **terms)


def gaps(rows, **terms):
    inputs = Inputs(terms, strict=True)
    with np.errstate(all="ignore"):
        return quote_gap(read_trades(inputs), read_market(inputs), read_fitted_quotes(rows))[0]


@pytest.mark.parametrize("product", ["CALL", "PUT"])
def test_a_vanillas_gap_is_its_quote_less_its_model_price(product):
    vol = heston_vol(MODEL, 110.0, 146)
    found = gaps(with_one_quote(110, 146, 1.2), **TRADE | {"product": product, "strike": 110.0})
    assert found == pytest.approx(black(110, 146, 1.2 * vol) - black(110, 146, vol), rel=1e-9)


def test_a_yield_lowers_the_forward_of_the_gap():
    rows, vol = with_one_quote(110, 146, 1.2), heston_vol(MODEL, 110.0, 146)
    high, low = (black(110, 146, v, spot=100 * math.exp(-0.07 * 0.4)) for v in (1.2 * vol, vol))
    found = gaps(rows, **TRADE | {"strike": 110.0, "div_yield": 0.07})
    assert found == pytest.approx(high - low, rel=1e-9)


@pytest.mark.parametrize(
    "product",
    ["UO_CALL", "DO_PUT", "DI_PUT", "UI_CASH", "DBKO_CALL", "DBKO_CASH", "DBKI_PUT", "UO_REBATE"],
)
def test_a_barriers_gap_gauges_the_price_in_the_model_that_made_the_quotes(product):
    market = (0.058, 3.0, 0.046, 0.6, -0.6)
    terms = TRADE | {"product": product, "rebate": 2.0 * ("REBATE" in product)}
    true = fmr_xl.heston_price(**terms | dict(zip(PARAMETERS, market, strict=True)))
    rows = table(lambda strike, days, vol: heston_vol(market, strike, days))
    assert gaps(rows, **terms) == pytest.approx(true - fmr_xl.heston_price(**terms), rel=0.3)


@pytest.mark.parametrize(("share", "way"), [(1.0, "above"), (-1.0, "below")])
def test_quotes_that_move_the_price_by_five_percent(share, way):
    vol = heston_vol(MODEL, 100.0, 146)
    by_vol = (black(100, 146, 1.05 * vol) / black(100, 146, vol) - 1) / 0.05
    assert check(with_one_quote(100, 146, 1 + share * 0.049 / by_vol)) == "OK"
    assert check(with_one_quote(100, 146, 1 + share * 0.051 / by_vol)) == (
        f"The quotes near this trade point to a price about 5% {way} Heston's."
    )


def test_only_the_quotes_around_the_trade_count():
    assert check(with_one_quote(120, 146, 1.5)) == check(with_one_quote(100, 365, 1.5)) == "OK"
    assert check(with_one_quote(100, 365, 1.5), expiry=0.7).startswith("The quotes near")
    assert check(with_one_quote(110, 146, 1.1), product="UO_CALL").startswith("The quotes near")
    assert check(with_one_quote(120, 146, 3.0), strike=120.0).endswith("far above Heston's.")


def test_a_miss_of_a_tenth_of_the_vol_counts_even_where_the_price_hardly_moves():
    assert check(with_one_quote(70, 146, 1 / 0.901), strike=70.0) == "OK"
    verdict = check(with_one_quote(70, 146, 1 / 0.899), strike=70.0)
    assert verdict.startswith(f"At the strike Heston's vol is {heston_vol(MODEL, 70.0, 146):.1%}")


def test_beyond_the_expiries():
    assert check(expiry=[0.181, 1.099, 0.179, 1.101]) == [
        ["OK"],
        ["OK"],
        ["It expires before the first fitted quote, which is at 73 days."],
        ["It expires after the last fitted quote, which is at 365 days."],
    ]


@pytest.mark.parametrize(
    ("product", "name", "end", "words"),
    [
        ("PUT", "strike", 70, "strike is below"),
        ("CALL", "strike", 130, "strike is above"),
        ("DO_CALL", "lower", 70, "lower barrier is below"),
        ("DBKI_PUT", "upper", 130, "upper barrier is above"),
    ],
)
@pytest.mark.parametrize("scale", [1.0, 1.5])
def test_beyond_the_strikes_which_move_with_spot(product, name, end, words, scale):
    deviation = math.copysign(heston_vol(MODEL, 100.0, 146) * math.sqrt(0.4), end - 100)
    terms = {level: scale * TRADE[level] for level in ("spot", "strike", "lower", "upper")}
    distances = (0.24, 0.26) if name == "strike" else (0.49, 0.51)
    terms[name] = [scale * end * math.exp(z * deviation) for z in distances]
    assert check(product=product, **terms) == [
        ["OK"],
        [f"The {words} the fitted quotes, which end at {end}% of spot."],
    ]


def test_a_narrow_expiry_between_two_wide_ones_is_covered_and_a_narrow_first_one_is_not():
    def narrowed(t):
        return [row for row in table() if row[0] != t or abs(row[1] - 1) < 0.06]

    assert check(narrowed(0.4), strike=120.0) == "OK"
    assert check(narrowed(0.2), strike=120.0, expiry=0.2).startswith("The strike is above")


def test_parameters_that_are_not_the_fitted_ones():
    other = ["These Heston parameters are not those fitted to the quotes."]
    assert check(v0=[0.05, 0.051, 0.07, 0.035]) == [["OK"], ["OK"], other, other]
    assert check(rho=[-0.61, -0.2]) == [["OK"], other]
    assert check(xi=[0.61, 1.0]) == [["OK"], other]
    assert check(rate=[0.0, 0.05]) == [["OK"], ["OK"]]


def test_the_parameters_are_compared_at_the_forward_that_the_rate_less_the_yield_gives():
    # The quotes were made at a carry of 2%.
    assert check(expiry=1.0, rate=0.14, div_yield=0.12) == "OK"
    assert "not those fitted" in check(expiry=1.0, rate=0.14, div_yield=-0.12)


def test_the_odd_carry_of_a_short_trade_casts_no_doubt_on_the_others():
    (short,), *others = check(expiry=[0.01, 0.2, 1.0], div_yield=[0.9, 0.05, 0.0])
    assert short != "OK"
    assert others == [["OK"], ["OK"]]


def test_doubtful_terms_and_settled_trades():
    assert check(product="UO_CALL", spot=120.0).startswith("A barrier is already hit")
    assert check(v0=20.0).endswith("v0 is a variance: give a vol of 20% as 0.04.")
    assert "theta is a variance" in check(theta=4.0)
    assert "is a variance" not in check(theta=3.9)
    assert "observations left" in check(product="UO_CALL", monitoring="monthly")
    assert check(expiry=0.0) == check(product="CASH", expiry=5.0) == "OK"
    assert check(product="UO_CALL", monitoring="expiry") == "OK"


def test_another_price_is_judged_by_its_distance_from_the_fitted_one():
    assert check_price(1.049) == check_price(0.951) == "OK"
    assert check_price(1.051) == "It is 5.1% above the fitted Heston price."
    assert check_price(0.949) == "It is 5.1% below the fitted Heston price."
    assert check_price(2.5) == "It is far above the fitted Heston price."


def test_two_small_distances_may_not_add_up_to_a_large_one():
    rows = with_one_quote(100, 146, 0.96)
    assert check(rows) == check_price(0.96, rows) == "OK"
    assert check_price(1.04, rows).endswith("above what the quotes point to.")


def test_another_price_is_never_ok_where_the_fitted_one_is_doubted():
    assert check_price(1.0, expiry=2.0) == check(expiry=2.0) != "OK"
    rows = with_one_quote(100, 146, 1.08)
    assert check_price(1.0, rows) == check(rows) != "OK"


def test_a_price_near_nothing_is_held_to_a_share_of_the_notional_and_to_its_bounds():
    terms = TRADE | {"product": "UO_CALL", "strike": 114.999}
    assert MARKET_CHECK([0.0, 4.9e-4, 5.1e-4, -1e-5], table(), **terms) == [
        ["OK"],
        ["OK"],
        ["It is far above the fitted Heston price."],
        ["It is below its no-arbitrage bound of 0."],
    ]


def test_missing_prices():
    inputs = Inputs(TRADE | {"strike": np.array([100.0, 100.0])}, strict=False)
    prices = np.array([math.nan, 5.5])
    fitted, other = market_verdicts(
        read_fitted_quotes(table()), inputs, loose(FullHeston.read)(inputs), prices, prices[::-1]
    )
    assert fitted.tolist() == ["The fitted model has no price for this trade.", "OK"]
    assert other.tolist() == [fitted[0], "There is no price to judge."]


@pytest.mark.parametrize("rows", ["", [[None] * 4] * 3, [["expiry", "strike", "vol", "Heston"]]])
def test_without_a_fit_nothing_is_ok(rows):
    verdict = "No model is fitted to the quotes: calibrate first."
    assert check(rows, v0=None) == MARKET_CHECK(5.0, rows, **TRADE) == verdict


def test_a_table_may_have_a_header_gaps_repeats_and_any_order():
    rows = with_one_quote(100, 146, 1.08)
    untidy = [["expiry", "strike", "vol", "Heston"], *rows[::-1], [None] * 4, *rows, [""] * 4]
    assert check(untidy) == check(rows) != "OK"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[0.4, 1.0, 0.2]], "must have four columns"),
        ([[0.4, 1.0, "high", 0.2]], "holds 'high'"),
        ([[0.4, 1.0, None, 0.2]], "as numbers"),
        ([[0.4, -1.0, 0.2, 0.2]], "holds -1"),
        ([[0.4, 1.0, "#N/A", 0.2]], "is the error #N/A"),
    ],
)
def test_a_bad_table(rows, words):
    assert check(rows).startswith("Bad input: ")
    assert words in check(rows).replace('"', "'")


def test_a_bad_row_spoils_no_other():
    (good,), (bad,), (no_model,) = check(spot=[100.0, -1.0, 100.0], xi=[0.6, 0.6, "x"])
    assert good == "OK"
    assert bad.startswith("Bad input: spot is -1")
    assert no_model.startswith("Bad input: xi is")
    assert check(spot=-1.0) == bad
    assert MARKET_CHECK("#NUM! no", table(), **TRADE).startswith("Bad input: price is the error")


def test_the_dax_grid(test_data):
    spot, rate, model = 4468.17, 0.0357, FITTED_MODELS["DAX 2002"]
    line = fmr_xl.calibrate(test_data / "market" / "dax_2002-07-05_grid.csv", spot=spot, rate=rate)
    quotes = line.quotes.query("status == 'used'")
    points = list(zip(quotes.strike, np.rint(quotes.expiry * 365), quotes.vol, strict=True))
    rows = [[d / 365, k / spot, vol, heston_vol(model, k, d, spot, rate)] for k, d, vol in points]
    market = {"spot": spot, "rate": rate}
    calls = {"product": "CALL", "strike": quotes.strike, "expiry": quotes.expiry, **market}
    heston = dict(zip(PARAMETERS, model, strict=True), lower=None, upper=None)
    first_order = fmr_xl.price(**calls, sigma=line.sigma_star, v3=line.v3).to_numpy()
    quoted = np.array([black(*point, spot, rate) for point in points])

    fitted_ok = np.ravel(HESTON_CHECK(rows, **calls, **heston)) == "OK"
    first_ok = np.ravel(MARKET_CHECK(first_order, rows, **calls, **heston)) == "OK"
    assert fitted_ok.mean() > 0.9
    assert 0 < first_ok.mean() < fitted_ok.mean()
    for ok, prices in (
        (fitted_ok, fmr_xl.heston_price(**calls, **heston)),
        (first_ok, first_order),
    ):
        np.testing.assert_allclose(prices[ok], quoted[ok], rtol=0.053)
    (place,) = [i for i, point in enumerate(points) if point[:2] == (5200, 345)]
    assert (first_order[place], quoted[place]) == pytest.approx((275.81, 213.73), abs=0.01)
    assert fitted_ok[place]
    assert not first_ok[place]

    barriers = pd.concat([barrier_trades(spot, t, 0.28) for t in (0.25, 0.5, 1.0)])
    found = HESTON_CHECK(rows, **heston | dict(barriers.fillna(1).items()), rate=rate)
    assert np.mean(np.ravel(found) == "OK") > 0.5
