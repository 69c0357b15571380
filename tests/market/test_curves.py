import datetime as dt
import json
import math

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import fmr_xl
import udfs
from fmr_xl.market.curves import Curve
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.markets import Curved
from tests.cli.test_calibrate import run

POINTS = [[0.2, 0.02], [1.0, 0.03], [2.0, 0.025]]


def test_rate_times_time_is_linear_as_in_quantlib():
    today = ql.Date(5, 1, 2026)
    dates = [today, *(today + round(365 * t) for t, _ in POINTS)]
    discounts = [1.0, *(np.exp(-t * rate) for t, rate in POINTS)]
    theirs = ql.DiscountCurve(dates, discounts, ql.Actual365Fixed())
    times = np.linspace(0.01, 2, 40)
    expected = [theirs.zeroRate(t, ql.Continuous).rate() for t in times]
    np.testing.assert_allclose(fmr_xl.curve(POINTS, times), expected, rtol=1e-11)


def test_the_rate_is_flat_beyond_the_ends():
    assert fmr_xl.curve(POINTS, [0, "1D", 30]).tolist() == pytest.approx([0.02, 0.02, 0.025])


@pytest.mark.parametrize(
    "curve",
    [
        [["Expiry", "Zero rate"], *POINTS, [None, None]],
        [[None, "2Y", "2.5%"], [None, None, None], [None, "12M", 0.03], [None, "73D", 0.02]],
        [["Tenor", 0.2, 1, 2], ["Rate", 0.02, 0.03, 0.025]],
        [["73D", "1Y"], [0.02, 0.03]],
        [[dt.datetime(2026, 3, 19), 0.02], ["2027-01-05", 0.03], [46757.0, 0.025]],
        [[0, 0.05], *POINTS],
        np.array(POINTS),
        dict(POINTS),
        pd.Series(dict(POINTS)),
        pd.DataFrame(POINTS, columns=["expiry", "rate"]),
        "73D=2%; 1Y=0.03",
        [["USD 3M curve", None], ["Tenor", "Act/365 zero"], ["T/N", 0.05], *POINTS],
        [["Date", "Tenor", "DF", "Zero"], [46027, "73D", 0.99, 0.02], [46027, "1Y", 0.97, 0.03]],
        [["Days", "Rate"], [73, 0.02], [365, 0.03]],
        [["Term (months)", 2.4, 12], ["Rate (%)", 2, "3%"]],
        [["Tenor", "Rate (basis points)"], [0.2, 200], [1, 300]],
        [["Tenor", "Forward rate", "Zero rate"], [0.2, 0.02, 0.02], [1, 0.0325, 0.03]],
        [["Rate", "Expiry"], [0.02, 0.2], [0.03, 1]],
        pd.DataFrame({"days": [73, 365], "rate": [0.02, 0.03]}),
        [["19/03/2026", 0.02], ["05/01/2027", 0.03]],
    ],
)
def test_every_form(curve):
    assert fmr_xl.curve(curve, 0.6, "2026-01-05") == pytest.approx(0.017 / 0.6)


@pytest.mark.parametrize(
    ("header", "years"),
    [
        *((h, 1) for h in ("Tenor (m)", "Maturity [M]", "tenor_m", "Term, mo", "TenorMonths")),
        *((h, 12) for h in ("Tenor", "T (y)", "Expiry (d/m/y)")),
        ("Tenor (w)", 84 / 365),
    ],
)
def test_a_header_says_what_bare_expiries_count(header, years):
    assert fmr_xl.curve([[header, "Rate"], [1, 0.01], [12, 0.03], [24, 0.05]], years) == 0.03


@pytest.mark.parametrize(
    ("header", "count", "way", "times"),
    [
        ("Zero rate (annual)", ql.Actual365Fixed(), ql.Compounded, ql.Annual),
        ("Rate, annually compounded", ql.Actual365Fixed(), ql.Compounded, ql.Annual),
        ("Effective annual rate", ql.Actual365Fixed(), ql.Compounded, ql.Annual),
        ("Monthly compounding", ql.Actual365Fixed(), ql.Compounded, ql.Monthly),
        ("APY", ql.Actual365Fixed(), ql.Compounded, ql.Annual),
        ("Yield (semi-annual)", ql.Actual365Fixed(), ql.Compounded, ql.Semiannual),
        ("Rate, quarterly comp.", ql.Actual365Fixed(), ql.Compounded, ql.Quarterly),
        ("Simple rate, Act/360", ql.Actual360(), ql.Simple, ql.Annual),
        ("Annual rate", ql.Actual365Fixed(), ql.Continuous, ql.Annual),
        ("Rate (annual, continuous)", ql.Actual365Fixed(), ql.Continuous, ql.Annual),
        ("Yield implied by forwards", ql.Actual365Fixed(), ql.Continuous, ql.Annual),
    ],
)
def test_another_compounding_is_converted(header, count, way, times):
    today = ql.Date(5, 1, 2026)
    discount = ql.InterestRate(0.06, count, way, times).discountFactor(today, today + 730)
    found = fmr_xl.curve([["Tenor", header], ["1Y", 0.05], ["2Y", 0.06]], 2)
    assert found == pytest.approx(-np.log(discount) / 2, rel=1e-12)


def test_two_rows_of_two_numbers():
    assert fmr_xl.curve([[0.25, 0.5], [0.03, 0.04]], 0.5) == pytest.approx(0.04)
    assert fmr_xl.curve([[0.25, 0.5], [0.5, 0.4]], 0.5) == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ([["Strike", "1Y"], [0.9, 0.09], [1, 0.08], [1.1, 0.085]], {}),
        ([["Tenor", "ATM", "25RR", "25BF"], ["1Y", 8, -0.5, 0.2]], {"pair": "EURUSD"}),
    ],
)
def test_dates_count_from_the_day_that_the_quotes_state(table, options):
    curve = [["2026-03-19", 0.02], ["2027-01-05", 0.03], ["2028-01-05", 0.04]]
    options = options | {"spot": 1, "rate": curve, "div_yield": curve}
    result = fmr_xl.calibrate([["As of 2026-01-05"], *table], **options)
    assert result.forwards.iloc[0, :4].tolist() == pytest.approx([1, 1, 0.03, 0.03])
    with pytest.raises(fmr_xl.InputError, match="valuation_date is empty"):
        fmr_xl.calibrate(table, **options)


def test_in_cells():
    assert udfs.FMR_CURVE([[0.04]], "3M") == 0.04
    found = udfs.FMR_CURVE(POINTS, [["1Y"], [None], ["soon"], [5]])
    assert [found[0], found[1], found[3]] == [[0.03], [""], [0.025]]
    assert found[2][0].startswith("#VALUE! expiry")


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ([[None]], "curve is empty"),
        ([[1, 3.5], [2, 3.6], [3, 3.7]], "give 3.5% as 0.035"),
        ([[1, 0.03], [2, None]], "at 2, its rate is empty"),
        ([[1, 0.03], ["1Y", 0.04]], "two rates"),
        ([[365, 0.03], [730, 0.04]], "a tenor such as 180D"),
        ([["2027-01-05", 0.03]], "valuation_date"),
        ([[0.03], [0.04], [0.05]], "two columns"),
        ([[0.03], [0.04]], "two columns"),
        ([["Tenor", "Rate %"], [1, 0.3], [2, 0.4]], "could be 0.4% or 40%"),
        ([[1, 0.97], [2, 0.94]], "discount factors"),
        ([["Tenor", "DF"], [5, 0.8]], "discount factors"),
        ([["Tenor", "Fwd rate"], [1, 0.03], [2, 0.04]], "forward rates"),
        ([["Tenor", "ForwardRate"], [1, 0.03], [2, 0.04]], "forward rates"),
        ([["Tenor", "Swap points"], [1, 0.003], [2, 0.004]], "forward points"),
        ([["USD forward curve", None], ["Tenor", "Rate"], [1, 0.03]], "forward rates"),
        ([[1, 0.03], [2, "#REF!"]], "^#REF!"),
    ],
)
def test_refusal(curve, message):
    with pytest.raises(fmr_xl.InputError, match=message):
        fmr_xl.curve(curve, 1)


def test_on_the_command_line(tmp_path, capsys):
    grid = [["Strike", "73D", "1Y"], [90, 0.23, 0.215], [100, 0.2, 0.2], [110, 0.17, 0.185]]
    for name, table in (("vols.csv", grid), ("rates.csv", [["Years", "Rate"], *POINTS])):
        (tmp_path / name).write_text("\n".join(",".join(map(str, row)) for row in table))
    expected = fmr_xl.calibrate(grid, spot=100, rate=POINTS).sigma_star
    assert expected != fmr_xl.calibrate(grid, spot=100, rate=0.02).sigma_star
    for rate in (tmp_path / "rates.csv", "73D=2%,1Y=3%"):
        _, out, _ = run(capsys, tmp_path / "vols.csv", "--spot", 100, "--rate", rate, "--json")
        assert json.loads(out)["sigma_star"] == pytest.approx(expected, rel=1e-14)


def test_forward_rates_keep_their_dates_as_the_market_ages():
    """From year 1 to year 2 the rate is 4%, and the yield 5%."""
    curves = Curve((1.0, 2.0), (0.02, 0.03)), Curve((1.0, 2.0), (0.01, 0.03))
    market = Curved(100.0, Forwards(100.0, *curves), elapsed=1.0)
    assert market.discount(0.5) == pytest.approx(math.exp(-0.02))
    assert market.forward(0.5) == pytest.approx(100 * math.exp(-0.005))
    assert market.until(0.5) == pytest.approx((100, 0.04, 0.05))
