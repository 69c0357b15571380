"""What is lost at a hit, against QuantLib's barrier formulas."""

import pytest
import QuantLib as ql

import udfs

MARKET = [["model", "black_scholes"], ["spot", 100], ["rate", 0.03], ["sigma", 0.2]]
HEADERS = ["Product", "Quantity", "Strike", "Lower", "Upper", "Expiry", "Rebate", "Monitoring"]


def at_the_hit(*terms):
    row = [*terms, *[None] * (len(HEADERS) - len(terms))]
    return udfs.FMR_BOOK([["hit_value", "hit_delta"]], [HEADERS, row], MARKET)[0]


def quantlib(kind, barrier, rebate, spot):
    today, count = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    curves = (ql.YieldTermStructureHandle(ql.FlatForward(today, r, count)) for r in (0.0, 0.03))
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2, count))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(spot)), *curves, vol)
    terms = ql.PlainVanillaPayoff(ql.Option.Call, 90), ql.EuropeanExercise(today + 365)
    option = ql.BarrierOption(kind, barrier, rebate, *terms)
    option.setPricingEngine(ql.AnalyticBarrierEngine(process))
    return option.NPV()


@pytest.mark.parametrize(
    ("product", "kind", "levels"),
    [("UO_CALL", ql.Barrier.UpOut, (None, 108)), ("DO_CALL", ql.Barrier.DownOut, (93, None))],
)
def test_a_knock_out_falls_to_its_rebate_and_loses_its_delta(product, kind, levels):
    (barrier,) = filter(None, levels)
    inside = barrier + (100 - barrier) * 1e-4
    delta = (quantlib(kind, barrier, 2, inside) - 2) / (inside - barrier)
    expected = [-10 * (2 - quantlib(kind, barrier, 2, 100)), 10 * delta]
    assert at_the_hit(product, -10, 90, *levels, 1, 2) == pytest.approx(expected, rel=2e-3)


def test_a_knock_in_gains_the_delta_that_its_knock_out_loses():
    knock_in, knock_out = (at_the_hit(p, 1, 90, 93, None, 1) for p in ("DI_CALL", "DO_CALL"))
    european = quantlib(ql.Barrier.DownOut, 1, 0, 93)
    assert knock_in[0] == pytest.approx(european - quantlib(ql.Barrier.DownIn, 93, 0, 100))
    assert knock_in[1] == pytest.approx(-knock_out[1], rel=2e-3)


@pytest.mark.parametrize(
    ("terms", "is_shown"),
    [
        # Half a deviation is exp(0.1).
        (("UO_CALL", 1, 90, None, 110.4, 1), True),
        (("UO_CALL", 1, 90, None, 110.6, 1), False),
        (("UO_CALL", 1, 90, None, 105, 1, None, "expiry"), False),
        (("UO_CALL", 1, 90, None, 99, 1), False),
        (("CALL", 1, 90, None, None, 1), False),
    ],
)
def test_only_a_barrier_that_is_near_and_can_be_hit_now_counts(terms, is_shown):
    assert [cell != "" for cell in at_the_hit(*terms)] == [is_shown] * 2
