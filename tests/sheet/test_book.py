"""FMR_BOOK and FMR_LADDER, against QuantLib and against identities."""

import datetime as dt
import math

import pytest
import QuantLib as ql

import fmr_xl
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.trades.products import PRODUCTS
from fmr_xl.workbook.glossary import traders_name

FMR_BOOK, FMR_LADDER = (FUNCTIONS[name].as_callable() for name in ("FMR_BOOK", "FMR_LADDER"))
TODAY = dt.datetime(2026, 1, 15)
R, Q, VOL = 0.04, 0.01, 0.2
FLAT = {"model": "First order", "spot": 100.0, "rate": R, "div_yield": Q, "valuation_date": TODAY}
FLAT |= {"sigma": VOL, "v2": 0.0, "v3": 0.0}
HESTON = {"v0": 0.04, "kappa": 3.0, "theta": 0.05, "xi": 0.5, "rho": -0.6}
CALL = {"product": "Call", "quantity": 1.0, "strike": 100.0, "expiry": 1.0}
KNOCK_OUT = CALL | {"product": "Up-and-out call", "upper": 130.0}
TOUCH = {"quantity": 1.0, "lower": 85.0, "upper": 120.0, "expiry": 1.0}


def table(*trades):
    headers = list(dict.fromkeys(term for trade in trades for term in trade))
    return [headers, *([trade.get(header) for header in headers] for trade in trades)]


def rows(**market):
    return [list(pair) for pair in (FLAT | market).items()]


def ask(measure, trade, *tables, **market):
    return FMR_BOOK(measure, table(trade), rows(**market), *tables)[0][0]


def quantlib(option, engine, spot=100.0, vol=VOL):
    today = ql.Settings.instance().evaluationDate
    rate, dividend = (
        ql.YieldTermStructureHandle(ql.FlatForward(today, r, ql.Actual365Fixed())) for r in (R, Q)
    )
    vols = ql.BlackConstantVol(today, ql.NullCalendar(), vol, ql.Actual365Fixed())
    handles = ql.makeQuoteHandle(spot), dividend, rate, ql.BlackVolTermStructureHandle(vols)
    option = option(today, today + 365)
    option.setPricingEngine(engine(ql.BlackScholesMertonProcess(*handles)))
    return option


def european(**market):
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, 100)
    return quantlib(
        lambda _, end: ql.VanillaOption(payoff, ql.EuropeanExercise(end)),
        ql.AnalyticEuropeanEngine,
        **market,
    )


def test_the_greeks_are_the_positions_in_a_desks_units():
    call = european()
    expected = {
        "value": call.NPV(),
        "delta": call.delta(),
        "cash delta": 100 * call.delta(),
        "cash gamma": 100 * call.gamma(),
        "vega": call.vega() / 100,
        "theta": call.thetaPerDay(),
        "rho": call.rho() / 10_000,
        "div rho": call.dividendRho() / 10_000,
        "vanna": 100 * (european(vol=0.2001).delta() - european(vol=0.1999).delta()) * 50,
        "volga": (european(vol=0.2001).vega() - european(vol=0.1999).vega()) / 2,
    }
    (found,) = FMR_BOOK([list(expected)], table(CALL | {"quantity": -30.0}), rows())
    assert found == pytest.approx([-30 * value for value in expected.values()], rel=1e-5)


def test_each_model_is_that_of_its_own_function():
    terms = {"spot": 100, "strike": 100, "upper": 130, "expiry": 1, "rate": R, "div_yield": Q}
    terms |= {"rebate": 2, "monitoring": "daily"}
    expected = [
        fmr_xl.heston_price("UO_CALL", **terms, **HESTON),
        fmr_xl.local_vol_price("UO_CALL", **terms, **HESTON),
        fmr_xl.price("UO_CALL", **terms, sigma=VOL, v2=0, v3=-0.001),
        fmr_xl.price("UO_CALL", **terms, sigma=VOL, v2=0, v3=0),
    ]
    models = ["", "Local vol", "first_order", "Black-Scholes"]
    trade = table(KNOCK_OUT | {"rebate": 2.0, "monitoring": "Daily"})
    market = rows(model=None, v3=-0.001, **HESTON)
    (found,) = FMR_BOOK(
        [[f"{model} price" for model in models] + ["first order gap"]], trade, market
    )
    assert found == pytest.approx([*expected, expected[2] / expected[0] - 1], rel=2e-3)


@pytest.mark.parametrize(
    ("terms", "market", "days"),
    [
        ({"expiry": dt.datetime(2026, 3, 20)}, {}, 64),
        ({"expiry": 46101.0}, {}, 64),
        ({"expiry": "2026-03-20"}, {"valuation_date": "2026-03-20"}, 0),
        ({"expiry": "3M"}, {}, 91.25),
        ({"expiry": "3M"}, {"valuation_date": None}, 91.25),
        ({"expiry": "3M"}, {"fit_date": "2026-01-05"}, 81.25),
        ({"expiry": 0.2}, {"fit_date": "2026-01-05"}, 63),
        ({"expiry": "3M", "trade_date": "2025-11-30"}, {"fit_date": "2026-01-05"}, 44),
        ({"expiry": "1Y6M", "trade_date": "2025-01-15"}, {}, 181),
        ({"expiry": "2W", "trade_date": "2026-01-05"}, {}, 4),
        ({"expiry": 0.5, "trade_date": "2026-01-05"}, {}, 172.5),
        ({"expiry": 1.0, "trade_date": "2025-01-14"}, {}, -1),
    ],
)
def test_a_trade_ages(terms, market, days):
    assert ask("days", CALL | terms, **market) == pytest.approx(days)


def test_a_date_needs_a_valuation_date():
    for terms in ({"expiry": "2026-03-20"}, {"trade_date": "2026-01-05"}):
        assert "no valuation date" in ask("verdict", CALL | terms, valuation_date=None)


def test_a_trade_pays_on_its_last_day_and_is_gone_on_the_next():
    trade = CALL | {"expiry": TODAY}
    assert ask("value", trade, spot=107.0) == 7
    later = {"spot": 107.0, "valuation_date": "2026-01-16"}
    assert [ask(m, trade, **later) for m in ("value", "delta", "status")] == [0, 0, "Expired"]


def test_a_recorded_hit_outlasts_spot():
    assert ask("value", KNOCK_OUT | {"hit": "No"}) > 1
    dead = KNOCK_OUT | {"hit": "Yes", "rebate": 3.0}
    assert [ask(m, dead) for m in ("value", "vega", "status")] == [0, 0, "Knocked out"]
    alive = dead | {"product": "Up-and-in call"}
    assert ask("value", alive) == pytest.approx(european().NPV())
    assert ask("distance", alive) == ""
    touched = TOUCH | {"hit": True}
    assert ask("value", touched | {"product": "One-touch up at hit"}) == 0
    at_expiry = touched | {"product": "One-touch up at expiry"}
    assert ask("value", at_expiry) == pytest.approx(math.exp(-R))
    assert ask("value", at_expiry | {"pays_in": "foreign"}) == pytest.approx(100 * math.exp(-Q))
    assert ask("value", touched | {"product": "UI_REBATE"}) == 0


def test_a_hit_that_is_not_recorded_pays_its_rebate_and_says_so():
    trade = KNOCK_OUT | {"rebate": 3.0}
    assert [ask(m, trade, spot=130.0) for m in ("value", "status")] == [3, "Barrier hit"]
    assert ask("status", trade, spot=129.9) != "Barrier hit"
    assert FMR_LADDER("value", 100.0, 0.0, table(trade), rows(spot=130.0)) == 3


@pytest.mark.parametrize("model", ["first_order", "heston", "local_vol"])
@pytest.mark.parametrize("at_expiry", [False, True])
@pytest.mark.parametrize("pays_in", ["USD", "eur"])
def test_a_one_touch_pays_either_currency(model, at_expiry, pays_in):
    payoff = (
        ql.CashOrNothingPayoff(ql.Option.Call, 120, 1)
        if pays_in == "USD"
        else ql.AssetOrNothingPayoff(ql.Option.Call, 120)
    )
    expected = quantlib(
        lambda start, end: ql.VanillaOption(payoff, ql.AmericanExercise(start, end, at_expiry)),
        ql.AnalyticDigitalAmericanEngine,
    ).NPV()
    name = f"One-touch up at {'expiry' if at_expiry else 'hit'}"
    trade = TOUCH | {"product": name, "pays_in": pays_in}
    market = HESTON | {"pair": "EURUSD", "theta": 0.04, "xi": 1e-4}
    assert ask(f"{model} price", trade, **market) == pytest.approx(expected, rel=1e-3)
    share = expected if pays_in == "USD" else expected / 100
    assert ask(f"{model} share", trade, **market) == pytest.approx(share, rel=1e-3)


def test_a_foreign_touch_is_a_domestic_one_on_the_inverse_pair():
    """Seen from the other currency, spot and the barriers invert and the rates change places."""
    inverse = {"spot": 0.01, "rate": Q, "div_yield": R}
    for product in ("DNT", "Double touch at hit", "Double touch at expiry", "DBKI_REBATE"):
        for monitoring in (None, "weekly", "expiry"):
            trade = TOUCH | {"product": product, "monitoring": monitoring}
            mirrored = ask("share", trade | {"lower": 1 / 120, "upper": 1 / 85}, **inverse)
            found = ask("share", trade | {"pays_in": "Foreign"})
            assert found == pytest.approx(mirrored, rel=2e-3 if monitoring == "weekly" else 1e-9)


def test_fx_quotes():
    call, measures = european().NPV(), [["pips", "share", "strike_share"]]
    trade = table(CALL | {"quantity": 5.0})
    expected = [100 * call, call / 100, call / 100]
    assert FMR_BOOK(measures, trade, rows(pair="USDJPY")) == [pytest.approx(expected)]
    price = european(spot=110).NPV()
    (found,) = FMR_BOOK(measures, trade, rows(spot=110.0))
    assert found == ["", pytest.approx(price / 110), pytest.approx(price / 100)]


def test_each_trade_has_the_rate_and_yield_to_its_own_expiry():
    curves = [[1.0, 0.02], [2.0, 0.03]], [["1Y", 0.0], ["3Y", 0.03]]
    forward = [CALL | {"expiry": 1.5}, CALL | {"expiry": 1.5, "product": "put", "quantity": -1.0}]
    market = rows(rate=None, div_yield=None)
    values = FMR_BOOK("value", table(*forward), market, *curves)
    assert values[0][0] + values[1][0] == pytest.approx(100 * (math.exp(-0.0225) - math.exp(-0.04)))
    assert ask("rate", CALL, *curves) == R


def test_the_nearer_barrier_is_the_one_shown():
    trade = TOUCH | {"product": "DNT", "expiry": 0.25}
    assert ask("distance", trade) == pytest.approx(-0.15)
    assert ask("distance", trade, spot=110.0) == pytest.approx(120 / 110 - 1)
    assert ask("deviations", trade) == pytest.approx(-math.log(0.85) / 0.1)
    assert ask("distance", CALL) == ""


def test_every_listed_name_means_its_product():
    trades = [{"product": traders_name(product)} for product in PRODUCTS]
    assert FMR_BOOK("product", table(*trades), rows()) == [[p.name] for p in PRODUCTS]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"product": "DNT", "lower": 80.0, "rebate": 5.0}, "a touch has a payout and no rebate"),
        ({"pays_in": "foreign"}, "only a touch or a digital"),
        ({"pays_in": "GBP"}, 'pays_in is "GBP"'),
        ({"hit": "perhaps"}, "give Yes or No"),
        ({"hit": "yes", "monitoring": "at expiry"}, "cannot have been hit"),
        ({"expiry": "soon"}, 'expiry is "soon"'),
        ({"trade_date": 5.0}, "trade_date is 5"),
        ({"quantity": "lots"}, 'quantity is "lots"'),
        ({"strike": 0.0}, "strike is 0"),
        ({"upper": "#N/A"}, "upper is the error #N/A"),
        ({"product": None}, "product is empty"),
    ],
)
def test_a_bad_row_says_why_and_spoils_no_other(terms, cause):
    trades = table(KNOCK_OUT | terms, {}, CALL)
    bad, blank, good = FMR_BOOK([["value", "status", "verdict"]], trades, rows())
    assert bad[0].startswith("#")
    assert bad[1] == "Bad input"
    assert cause in bad[2]
    assert blank == ["", "", ""]
    assert good[0] == pytest.approx(european().NPV())
    assert "In row 1 of trades" in FMR_LADDER("value", 100.0, 0.0, trades, rows())


def test_a_code_keeps_the_rebate_that_it_has_in_fmr_price():
    touch = TOUCH | {"product": "UO_REBATE"}
    assert ask("value", touch | {"rebate": 5.0}) == pytest.approx(5 * ask("value", touch))


def test_a_trade_with_no_notional_has_a_price_but_no_value():
    found = [ask(m, CALL | {"quantity": None}) for m in ("price", "value", "status")]
    assert found[0] == pytest.approx(european().NPV())
    assert found[1].startswith("#VALUE! quantity is empty")
    assert found[2] == "No notional"


def test_what_is_not_understood_is_refused():
    assert '"Monitorng"' in ask("verdict", CALL | {"Monitorng": "daily"})
    assert ask("value", CALL | {"Note: client": "x", "Name": "y"}) == ask("value", CALL)
    assert '"yield"' in ask("value", CALL, **{"yield": 0.01})
    assert "quantity twice" in ask("value", CALL | {"Notional": 2.0})
    assert FMR_BOOK("heston vanna", table(CALL), rows()).startswith("#VALUE! the model heston")
    assert FMR_BOOK("speed", table(CALL), rows()).startswith('#VALUE! measure is "speed"')


@pytest.mark.parametrize("header", ["Side", "Buy/Sell", "B/S", "Long / Short", "Way", "Position"])
def test_a_sale_is_worth_minus_a_purchase(header):
    sides = {"Buy": 1, "long": 1, "B": 1, 1.0: 1, None: 1, "SELL": -1, "Short": -1, -1.0: -1}
    found = FMR_BOOK("value", table(*(CALL | {header: side} for side in sides)), rows())
    assert found == [[pytest.approx(sign * european().NPV())] for sign in sides.values()]
    for unclear in ("-", "flat", 2.0, True):
        assert "give Buy or Sell" in ask("verdict", CALL | {header: unclear})


def test_a_side_that_the_amount_contradicts_or_repeats_is_doubted():
    sale = CALL | {"side": "sell", "quantity": -3.0}
    assert ask("value", sale) == pytest.approx(-3 * european().NPV())
    assert "a sale of a negative amount" in ask("verdict", sale)
    assert "a purchase of a negative amount" in ask("verdict", sale | {"side": "buy"})
    assert "negative" not in ask("verdict", sale | {"quantity": 3.0})
    assert "negative" not in ask("verdict", sale | {"side": None})


def test_a_side_in_a_note_keeps_its_value_and_is_doubted():
    noted = CALL | {"Note: Buy/Sell": "Sell"}
    assert ask("value", noted) == pytest.approx(european().NPV())
    assert "calls it a sale" in ask("verdict", noted)
    assert "calls it a sale" not in ask("verdict", noted | {"quantity": -1.0})
    assert "note" not in ask("verdict", CALL | {"Leverage": 2.0}).lower()


def test_a_digital_has_its_last_hours():
    trade = CALL | {"product": "digital call", "expiry": dt.datetime(2026, 1, 15, 16)}
    t = 7 / 8760
    expected = ql.CumulativeNormalDistribution()((R - Q - VOL**2 / 2) * t**0.5 / VOL)
    found = ask("value", trade, valuation_date=dt.datetime(2026, 1, 15, 9))
    assert found == pytest.approx(math.exp(-R * t) * expected, rel=1e-9)
    assert ask("status", trade, valuation_date=dt.datetime(2026, 1, 15, 17)) == "Expired"


def test_a_dated_curve_runs_from_the_day_of_the_fit():
    curve = [[dt.datetime(2026, 7, 5), 0.02], [dt.datetime(2027, 1, 5), 0.03]]
    found = ask("rate", CALL | {"expiry": "2026-07-15"}, curve, rate=None, fit_date="2026-01-05")
    assert found == pytest.approx(0.02, rel=1e-12)


def test_a_missing_model_spoils_only_its_own_figures():
    assert ask("heston status", CALL) == "No price"
    assert ask("status", CALL) == "Doubtful"
    assert ask("price", CALL, sigma=None, **HESTON).startswith("#VALUE! sigma is empty")
    assert ask("heston price", CALL, sigma="#N/A", **HESTON) > 0


def test_a_table_may_lie_either_way():
    measures, trades = [["price", "delta"]], table(CALL, KNOCK_OUT)
    across = FMR_BOOK(measures, trades, rows())
    turn = lambda cells: [list(line) for line in zip(*cells, strict=True)]  # noqa: E731
    assert FMR_BOOK(turn(measures), turn(trades), rows()) == turn(across)
    assert FMR_BOOK(measures, trades + [[None] * 5] * 4, rows()) == across + [["", ""]] * 4


@pytest.mark.parametrize(
    ("market", "doubt"),
    [
        ({"fit_date": "2026-01-08"}, "OK"),
        ({"fit_date": "2026-01-07"}, "8 days old"),
        ({"fit_spot": 97.5}, "OK"),
        ({"fit_spot": 97.0}, "Spot has moved +3.1%"),
    ],
)
def test_an_old_fit_is_doubted(market, doubt):
    model = {"spot": 100, "rate": R, "div_yield": Q, **HESTON}
    quotes = [
        [t, k / 100, *[fmr_xl.heston_smile(strike=k, expiry=t, **model)] * 2]
        for t in (0.5, 1.0)
        for k in (80, 100, 120)
    ]
    found = ask("heston verdict", CALL, None, None, None, quotes, **HESTON, **market)
    assert doubt in found


def test_the_ladder_is_the_book_at_each_spot_and_vol():
    spots, shifts = [90.0, 105.0, 135.0], [-0.05, 0.02]
    trades = table(CALL | {"quantity": 3.0}, KNOCK_OUT | {"hit": "yes"}, CALL | {"quantity": -1.0})
    expected = [[2 * european(spot=s, vol=VOL + v).NPV() for s in spots] for v in shifts]
    for market in (rows(), rows(**HESTON | {"model": "heston", "theta": 0.04, "xi": 1e-5})):
        found = FMR_LADDER("value", [spots], [[v] for v in shifts], trades, market)
        assert found == [pytest.approx(row, rel=1e-4) for row in expected]
    knocked = table(KNOCK_OUT | {"rebate": 2.0})
    assert FMR_LADDER([["value", "delta"]], 135.0, None, knocked, rows()) == [[2, 0]]
    assert "leaves no vol" in FMR_LADDER("value", 100.0, -0.2, trades, rows())
    assert "no total" in FMR_LADDER("price", 100.0, 0.0, trades, rows())


def test_an_empty_book_has_no_figures_and_is_worth_nothing():
    empty = [list(CALL), [None] * len(CALL)]
    assert FMR_BOOK([["value", "verdict"]], empty, rows()) == [["", ""]]
    assert FMR_LADDER("value", [[90.0, 110.0]], 0.0, empty, rows()) == [[0, 0]]
