"""What the formulas of Price make of the user's entries."""

import datetime as dt
import math

import pytest
import QuantLib as ql

import fmr_xl
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.names import INPUTS
from fmr_xl.workbook import CellError, plan_workbook, sample
from tests.workbook.books import SMALL_GRID, column, enter, sample_plan

PAPER, NEAREST = "Historical vol (σ, V2, V3)", "Nearest expiry (σ*, 0, V3)"
NOT_AVAILABLE = CellError("#N/A")
MARKET = {"spot": 5000, "rate": 0.03}
TRADE = {"strike": 5000, "lower": 4200, "upper": 6100, "expiry": 183 / 365}


def groups(plan):
    return {name: plan.get(f"FMR_Price{name.title()}") for name in ("sigma", "v2", "v3")}


def fitted(plan):
    return fmr_xl.FittedMarket.from_table(plan.get("FMR_FittedMarket"))


def test_the_price_of_a_quoted_call_is_its_quote(plan):
    enter(plan, Trade_Product="Call", Trade_Expiry=dt.date(2026, 9, 18), Trade_Side="Sell")
    header, *rows = sample.sample_quotes()[sample.HEADER_ROW :]
    (vol,) = (row[header.index("2026-09-18")] for row in rows if row[0] == 5000)
    t = 246 / 365
    quoted = ql.blackFormula(
        ql.Option.Call, 5000, 5000 * math.exp(0.03 * t), vol * t**0.5, math.exp(-0.03 * t)
    )
    assert plan.get("Trade_Quote") == pytest.approx(quoted, rel=3e-3)
    assert column(plan, "Trade_Range") == pytest.approx([quoted] * 2, rel=3e-3)
    assert plan.get("Trade_Value") == pytest.approx(-100 * plan.get("Trade_Quote"))
    assert plan.get("Trade_Unit") == "per unit of the underlying"


def test_the_quote_is_in_the_markets_own_unit_which_is_named():
    plan = sample_plan(market=sample.Market.fx)
    assert plan.get("Trade_Unit") == "USD pips per EUR"
    assert plan.get("Trade_Quote") == pytest.approx(10_000 * plan.get("Trade_Price"))
    # No barrier is in reach, so each is a bond in its own currency.
    enter(plan, Trade_Product="DNT", Trade_Lower=0.3, Trade_Upper=5, Trade_Expiry=1)
    for typed, currency, rate in ((None, "USD", 0.04), ("EUR", "EUR", 0.0225)):
        plan.set("Trade_PaysIn", typed)
        assert plan.get("Trade_Unit") == f"% of the payout, in {currency}"
        names = ("Quote", "Heston", "FirstOrder", "BlackScholes")
        found = [plan.get(f"Trade_{name}") for name in names]
        assert found == pytest.approx([100 * math.exp(-rate)] * 4, rel=1e-3)


def test_mixing_and_spot_follow_book_unless_price_has_its_own(plan):
    def price(mixing, spot):
        return fitted(plan).price("DBKO_CALL", **TRADE, mixing=mixing, spot=spot)

    assert column(plan, "Trade_Range") == pytest.approx([price(0, 5000), price(1, 5000)], rel=1e-4)
    assert plan.get("Trade_Quote") == pytest.approx(price(1, 5000), rel=1e-4)
    enter(plan, FMR_Mixing=0, FMR_SpotNow=5100)
    assert plan.get("Trade_Quote") == pytest.approx(price(0, 5100), rel=1e-4)
    enter(plan, Trade_Mixing=0.5, Trade_Spot=4900)
    assert plan.get("Trade_Quote") == pytest.approx(price(0.5, 4900), rel=1e-4)
    assert column(plan, "Book_Price")[0] == pytest.approx(price(0, 5100), rel=1e-4)


def test_a_window_is_priced_and_the_other_models_say_why_they_cannot(plan):
    always = plan.get("Trade_Quote")
    plan.set("Trade_WindowEnd", dt.date(2026, 3, 16))
    expected = fitted(plan).price("DBKO_CALL", **TRADE, window_end=60 / 365)
    assert always < plan.get("Trade_Quote") == pytest.approx(expected, rel=1e-4)
    assert plan.get("Trade_Heston") == ""
    assert "Window end" in plan.get("Trade_HestonVerdict")


def test_the_switch_gives_whole_sets(plan):
    star, v2, v3 = (plan.get(name) for name in ("FMR_SigmaStar", "FMR_V2", "FMR_V3"))
    alone = fmr_xl.calibrate(sample.sample_quotes(), **MARKET, min_expiry=0.4, max_expiry=0.5)
    assert v2 != 0
    for place, (basis, expected) in enumerate(
        [
            (plan.get("FMR_Basis"), {"sigma": star, "v2": 0, "v3": v3}),
            (PAPER, {"sigma": 0.18, "v2": v2, "v3": v3}),
            (NEAREST, {"sigma": alone.sigma_star, "v2": 0, "v3": alone.v3}),
        ]
    ):
        plan.set("FMR_Basis", basis)
        assert groups(plan) == pytest.approx(expected)
        found = plan.get("Trade_FirstOrder"), column(plan, "Basis_Price")[place]
        assert found == pytest.approx(
            [fmr_xl.price("DBKO_CALL", **TRADE, **MARKET, **expected)] * 2
        )


def assert_no_first_order(plan, cure):
    plan.set("Book_Lead", "First order")
    assert plan.get("Trade_FirstOrder") == ""
    assert plan.get("FMR_PriceSigma") == plan.get("Book_Total") == NOT_AVAILABLE
    assert cure in plan.get("Trade_FirstOrderVerdict")


@pytest.mark.parametrize(
    ("entries", "cure"),
    [
        ({"FMR_Basis": PAPER, "FMR_Sigma": 0.1968}, "historical vol"),
        ({"FMR_Basis": "mine"}, "Pick a basis"),
        ({"FMR_V3": None}, "press Calibrate"),
    ],
)
def test_a_basis_that_is_not_whole_gives_no_price(plan, entries, cure):
    enter(plan, **entries)
    assert_no_first_order(plan, cure)
    assert plan.get("Trade_Quote") > 0


def test_a_basis_that_the_fit_lacks_gives_no_price():
    grid = [row.copy() for row in SMALL_GRID]
    grid[1][1] = grid[3][2] = None
    plan = plan_workbook(Host.excel, grid, {"spot": 100, "rate": 0}, book_rows=10)
    enter(plan, FMR_Basis=PAPER, FMR_HistSigma=0.2)
    assert_no_first_order(plan, "historical vol")
    plan.set("FMR_Basis", NEAREST)
    assert_no_first_order(plan, "No expiry has a fit")


@pytest.mark.parametrize("market", sample.Market)
def test_a_sample_opens_on_a_sound_price_and_a_whole_book(market):
    plan = sample_plan(market=market)
    assert plan.get("Trade_Verdict").startswith("OK")
    assert plan.get("Book_IsSound") is True


@pytest.mark.parametrize("entries", [{"FMR_MinMoneyness": 0.9}, {"FMR_Status": "Not calibrated"}])
def test_nothing_is_ok_on_a_stale_fit(plan, entries):
    enter(plan, **entries)
    verdicts = [plan.get(f"Trade_{name}Verdict") for name in ("", "Heston", "FirstOrder")]
    assert not any(text.startswith("OK") for text in (*verdicts, *column(plan, "Book_Flag")))


def test_a_fit_that_is_edited_gives_no_price(plan):
    cell = plan.calculator.names["FMR_FittedMarket"].part(1, 1)
    plan.calculator.set_value(cell.sheet, (cell.top, cell.left), 4000.0)
    assert isinstance(plan.get("Trade_Quote"), CellError)
    assert "has been edited" in plan.get("Trade_Verdict")
    assert plan.get("Book_Total") == NOT_AVAILABLE


def test_the_chart_ends_on_the_barriers_that_the_product_uses(plan):
    assert column(plan, "Ladder_Spot")[::20] == [4200, 6100]
    plan.set("Trade_Product", "up and out put")
    low, high = column(plan, "Ladder_Spot")[::20]
    assert low < 4200
    assert high == 6100


def test_a_trade_with_no_price_is_explained_and_not_drawn(plan):
    plan.set("Trade_Lower", 7000)
    assert "swapped" in plan.get("Trade_Verdict")
    assert {cell for row in plan.get("Drawn_Ladder_Values") for cell in row} == {NOT_AVAILABLE}


@pytest.mark.parametrize(
    ("product", "meaning"),
    [
        ("put", "Put. Pays a put's payoff at expiry."),
        ("UO_REBATE", "One-touch up at hit. Pays the payout at the hit."),
        ("DNT", "Double no-touch. Pays the payout at expiry, if neither barrier is hit."),
        ("straddle", ""),
    ],
)
def test_the_product_is_put_into_words(plan, product, meaning):
    plan.set("Trade_Product", product)
    assert plan.get("Trade_Meaning") == meaning


def test_only_the_samples_numbers_are_called_synthetic(plan):
    assert "synthetic sample" in plan.get("Fit_Notice")
    plan.calculator.set_value("Snapshot", (sample.HEADER_ROW + 1, 1), 0.3)
    assert "synthetic" not in plan.get("Fit_Notice")


def test_a_spot_that_overrides_the_fits_is_announced(plan):
    assert "Spot now" not in plan.get("Fit_Notice")
    plan.set("FMR_SpotNow", 5100)
    assert "Prices use Spot now on Book, 5100" in plan.get("Fit_Notice")


def test_a_change_to_any_input_shows(plan):
    assert plan.get("Fit_Stale") is False
    for name in (*INPUTS.values(), "FMR_CurveTable", "FMR_Dividends"):
        old = plan.get(name) if name in INPUTS.values() else None
        plan.set(name, old * (1 + 1e-9) if old else 0)
        assert plan.get("Fit_Notice").startswith("The inputs have changed"), name
        plan.set(name, old)
    assert plan.get("Fit_Stale") is False
    plan.set("FMR_Status", "Not calibrated: no")
    assert plan.get("Fit_Notice").startswith("The last Calibrate failed")
