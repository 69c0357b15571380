"""The models as users meet them: worksheet functions, Python calls, conventions and refusals."""

import math
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import fmr_xl
import udfs
from fmr_xl import InputError, OUModel
from fmr_xl.engines.full.accuracy import MEASURES
from fmr_xl.engines.full.grid import pricing
from fmr_xl.engines.full.grid.refinement import Level, refine
from fmr_xl.trades.products import PRODUCTS

TERMS = {"product": "DBKO_CALL", "spot": 100, "strike": 100, "lower": 75, "upper": 125}
TERMS |= {"expiry": 0.5, "rate": 0.03, "div_yield": 0.01}
TRADE = TERMS | {"v0": 0.04, "kappa": 10, "theta": 0.04, "xi": 0.3**0.5, "rho": -0.7}
PRICE = pytest.approx(4.38074, abs=1e-4)
OU = {"y_bar": math.log(0.2) - 0.25, "upsilon": 0.5, "rho": -0.5, "epsilon": 0.01}


def cells(**changes):
    return udfs.FMR_HESTON_PRICE(**TRADE | changes)


def test_a_bad_or_unconverged_row_spoils_only_itself():
    good, bad, blank, unconverged = (cell for (cell,) in cells(xi=[TRADE["xi"], -1, None, 1000]))
    assert (good, bad, blank) == (PRICE, "#NUM! xi is -1: it cannot be negative", "")
    assert unconverged.startswith("#NUM! the full model did not converge to 0.001 of the price")


def test_the_least_kappa_gives_the_limit():
    assert cells(kappa=5e-324) == pytest.approx(cells(kappa=1e-9), rel=1e-4)


def test_python_raises_where_it_does_not_converge():
    with pytest.raises(InputError, match="#NUM! the full model did not converge"):
        fmr_xl.heston_price(**TRADE | {"xi": 1000})


def test_rows_that_differ_only_in_spot_share_a_solve_in_the_paper_s_model(monkeypatch):
    solves = []
    monkeypatch.setattr(pricing, "refine", lambda *a: solves.append(a[1].any()) or refine(*a))
    model = fmr_xl.OUModel(0.2, y_bar=0, upsilon=1, rho=-0.5, epsilon=0.01)
    # The lower barrier differs, but these products do not use it.
    trade = {"spot": [90, 100, 110, 130], "lower": [None, 1, "x", 2], "strike": 100, "upper": 125}
    trade |= {"product": [["UO_CALL"], ["UO_PUT"]], "expiry": 0.5, "rate": 0.03}
    table = fmr_xl.ou_price(**trade, model=model)
    assert sum(solves) == 2
    assert table == pytest.approx(fmr_xl.price(**trade, sigma=0.2), rel=1e-4)


def test_columns_give_a_column_and_nothing_gives_nothing():
    prices = fmr_xl.heston_price(**TRADE | {"spot": pd.Series([100, 70], index=["a", "b"])})
    assert prices.to_dict() == {"a": PRICE, "b": 0}
    assert fmr_xl.heston_price(**TRADE | {"spot": []}).shape == (0,)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_of_price_does_not_matter(unit):
    scaled = {name: TRADE[name] * unit for name in ("spot", "strike", "lower", "upper")}
    assert cells(**scaled) / unit == PRICE


def test_expired_trades_follow_the_conventions_of_the_first_order_price():
    changes = {"product": [[product.name] for product in PRODUCTS], "expiry": 0, "rebate": 2}
    changes |= {"spot": [[70, 75, 90, 100, 110, 125, 130]]}
    expected = fmr_xl.price(**TERMS | changes, sigma=0.2)
    assert fmr_xl.heston_price(**TRADE | changes).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"theta": 40}, "#NUM! theta is 40: it is a variance, so give a vol of 20% as 0.04"),
        ({"v0": -0.1}, "#NUM! v0 is -0.1: it cannot be negative"),
        ({"kappa": 0}, "#NUM! kappa is 0: it must be above 0"),
        ({"rho": -70}, "#NUM! rho is -70: it is a correlation"),
        ({"xi": None}, "#VALUE! xi is empty"),
        ({"kappa": "#REF!"}, "#REF! kappa is the error"),
        ({"lower": 130}, "#NUM! lower (130) must be below upper (125)"),
        ({"product": "UO_CALL", "upper_rebate": 1}, "#VALUE! upper_rebate is 1"),
        ({"v0": 0, "expiry": 1e-300}, "#NUM! the full model did not converge"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    assert cells(**changes).startswith(message)


def refined(*levels):
    def at_level(level, awaited):
        if level == len(levels):
            raise ArithmeticError
        values = np.tile(np.reshape(levels[level], (-1, 1)), (len(MEASURES), 1, 1))
        return Level(values, values)

    return refine(at_level, np.equal(MEASURES, "price")[:, None], 1e-4).values[0, 0]


def test_a_chance_agreement_is_not_convergence():
    assert refined(1.5, 1.2, 1.2, 1.0, 1.00005, 1.00006) == 1.00006
    assert math.isnan(refined(1.5, 1.2, 1.2))
    assert math.isnan(refined([1.0, 2.0], [1.0, 2.1], [1.0, 2.2]))
    assert math.isnan(refined(math.inf, math.inf, math.inf))


def test_heston_groups():
    row = pytest.approx([0.2, 0, -0.7 * 0.5 * 0.04 / 20])
    assert udfs.FMR_HESTON_GROUPS(10, 0.04, 0.5, -0.7) == [row]
    bad = ["#NUM! kappa is -1: it must be above 0"] * 3
    assert udfs.FMR_HESTON_GROUPS([10, -1, None], 0.04, 0.5, -0.7) == [row, bad, [""] * 3]
    assert udfs.FMR_HESTON_GROUPS(-1, 0.04, 0.5, -0.7) == bad[0]
    assert [line[0] for line in udfs.FMR_HESTON_GROUPS([[10, 5]], 0.04, 0.5, -0.7)] == row
    assert udfs.FMR_HESTON_GROUPS([[10, 5]], [0.04, 0.09], 0.5, -0.7).startswith("#VALUE! the")


def test_eigenvalues_are_those_of_the_operator_with_the_corrections_taken_in():
    """With V3 = 0, V2 adds 2 V2 to σ², so its correction is the eigenvalue's slope in σ²."""

    def eigenvalue(n, variance):
        return -variance / 2 * ((0.02 / variance - 0.5) ** 2 + (n * math.pi / math.log(1.5)) ** 2)

    rows = udfs.FMR_EIGENVALUES(80, 120, 0.03, 0.2, 1e-6, 0, 3, 0.01)
    for n, row in zip((1, 2, 3), rows, strict=True):
        change = eigenvalue(n, 0.04 + 1e-6) - eigenvalue(n, 0.04 - 1e-6)
        assert row == pytest.approx([n, eigenvalue(n, 0.04), change])


def test_the_first_eigenvalue_is_how_fast_a_long_no_touch_decays():
    market = {"lower": 80, "upper": 120, "rate": 0.03, "sigma": 0.2, "v2": 0.001, "v3": -0.0004}
    ((_, leading, correction),) = udfs.FMR_EIGENVALUES(**market, count=1)
    price, black_scholes = fmr_xl.risk(
        [["price"], ["black_scholes"]], "DNT", spot=100, expiry=[8, 9], **market
    )
    assert np.diff(np.log(black_scholes)) == pytest.approx(leading - 0.03)
    assert np.diff(price / black_scholes) == pytest.approx(correction)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": 0}, "#NUM! count is 0: give at least 1"),
        ({"count": 2.5}, "#NUM! count is 2.5: give a whole number"),
        ({"count": 1e9}, "#NUM! count is 1000000000: give at most"),
        ({"lower": None}, "#VALUE! lower is empty"),
        ({"lower": 130}, "#NUM! lower (130) must be below"),
        ({"sigma": 1e-200}, "#NUM! the eigenvalues are too large"),
    ],
)
def test_eigenvalues_refuse_bad_input(changes, message):
    given = {"lower": 80, "upper": 120, "rate": 0.03, "sigma": 0.2, "v2": 0, "v3": 0, "count": 2}
    assert udfs.FMR_EIGENVALUES(**given | changes).startswith(message)


def test_ou_groups_of_an_exponential_vol():
    groups = OUModel(np.exp, **OU, risk_price=0.1).groups()
    assert groups == pytest.approx((0.2, -2.828427e-4, -3.238518e-4), rel=2e-7)


def test_ou_groups_of_functions_with_a_jump_and_a_kink_equal_the_poisson_equations():
    def f(y):
        return 0.1 if y < 0.3 else 0.25

    def risk_price(y):
        return min(abs(y), 0.8)

    def below(y):
        return (1 + math.erf(y * math.sqrt(2))) / 2

    variance = 0.01 * below(0.3) + 0.0625 * (1 - below(0.3))

    def slope_times_law(y):
        """φ′ p, from (υ² p φ′)′ = (f² − σ²) p."""
        return 4 * (f(y) ** 2 - variance) * (below(y) if y < 0.3 else below(y) - 1)

    with_risk, with_f = (
        quad(lambda y, g=g: g(y) * slope_times_law(y), -6, 6, points=[-0.8, 0, 0.3, 0.8])[0]
        for g in (risk_price, f)
    )
    scale = 0.5 * math.sqrt(0.01 / 2)
    expected = variance**0.5, scale * with_risk, 0.5 * scale * with_f
    model = OUModel(f, **OU | {"y_bar": 0}, risk_price=risk_price)
    assert model.groups() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("f", "changes", "message"),
    [
        (np.sqrt, {}, "#NUM! f is nan at"),
        (math.sqrt, {}, "#NUM! f fails at"),
        (lambda y: np.exp(y * y), {"y_bar": 0}, "#NUM! f or risk_price grows too fast"),
        ("exp", {}, '#VALUE! f gives "exp"'),
        (np.exp, {"epsilon": 0}, "#NUM! epsilon is 0"),
        (np.exp, {"rho": 2}, "#NUM! rho is 2"),
    ],
)
def test_bad_ou_models(f, changes, message):
    with pytest.raises(InputError, match=message):
        OUModel(f, **OU | changes).groups()


def test_ou_price_needs_a_model():
    with pytest.raises(InputError, match="give an OUModel"):
        fmr_xl.ou_price(**TERMS, model=0.2)


def test_the_figures_that_the_docs_show_can_be_redrawn(tmp_path):
    docs = Path(__file__).parents[2] / "docs"
    runpy.run_path(str(docs / "make_figures.py"))["main"](tmp_path)
    page = (docs / "model.md").read_text(encoding="utf-8")
    assert [f"(images/{path.name})" in page for path in tmp_path.iterdir()] == [True] * 5
