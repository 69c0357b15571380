"""Heston's fit, on surfaces that QuantLib makes."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from fmr_xl import InputError
from fmr_xl.api.heston_fit import heston_calibrate, heston_smile
from fmr_xl.calibration.heston import solver
from fmr_xl.sheet.functions import FUNCTIONS
from tests.models.heston.quantlib import vanilla

NAMES = ["v0", "kappa", "theta", "xi", "rho"]
LABELS = [*NAMES, "rmse", "worst_miss", "quotes_used", "notes"]
MARKET = {"spot": 100.0, "rate": 0.03, "div_yield": 0.01}
EQUITY = (0.03, 3.0, 0.05, 0.9, -0.7)
DAYS = (30, 91, 182, 365, 730)
CALIBRATE, SMILE = (
    FUNCTIONS[f"FMR_HESTON_{name}"].as_callable() for name in ("CALIBRATE", "SMILE")
)


def surface(model, days=DAYS, width=0.2, count=9, rate=lambda days: 0.03):
    rows = []
    for day in days:
        t, r = day / 365, rate(day)
        forward = 100 * np.exp((r - 0.01) * t)
        for strike in 100 * np.linspace(1 - width, 1 + width, count):
            sign = 1 if strike > forward else -1
            price = vanilla(model, sign=sign, strike=strike, days=day, rate=r, div_yield=0.01)
            deviation = ql.blackFormulaImpliedStdDev(
                sign, strike, forward, price, np.exp(-r * t), 0, 0.2, 1e-13, 1000
            )
            rows.append((t, strike, deviation / np.sqrt(t)))
    return pd.DataFrame(rows, columns=["expiry", "strike", "vol"])


def fit(table, **options):
    return heston_calibrate(table, expiry_unit="years", **MARKET | options)


def five(result):
    return [result[name] for name in NAMES]


@pytest.mark.parametrize("seed", range(24))
def test_a_heston_surface_gives_back_its_parameters(seed):
    random = np.random.default_rng(seed)
    low, high = np.log([[0.05, 0.2, 0.6, 1], [1, 15, 1.6, 7]])
    vol, kappa, rise, wildness = np.exp(random.uniform(low, high))
    model = (vol**2, kappa, (vol * rise) ** 2, vol * wildness, random.uniform(-0.9, 0.9))
    table = surface(model, DAYS[seed % 4 :], width=min(0.2, 0.8 * vol))
    result = fit(table)
    assert five(result) == pytest.approx(model, rel=1e-3, abs=1e-5)
    assert result.worst_miss < 1e-6
    assert result.quotes_used == len(table)
    assert not any(word in result.notes for word in ("poor", "bound", "held", "say little"))


def test_a_descent_that_ends_in_the_wrong_valley_is_started_again():
    model = (0.16, 0.3, 0.01, 0.1, -0.3)
    assert five(fit(surface(model, DAYS[1:], 0.1, 5))) == pytest.approx(model, rel=1e-4)


def test_each_expiry_has_its_own_forward():
    table = surface(EQUITY, rate=lambda days: 0.01 + days / 10_000)
    curve = [[days / 365, 0.01 + days / 10_000] for days in DAYS]
    assert five(fit(table, rate=curve)) == pytest.approx(EQUITY, rel=1e-5)
    assert fit(table).rmse > 1e-3


def test_the_order_of_the_rows_changes_nothing():
    table = surface(EQUITY).round({"vol": 3})
    assert dict(fit(table)) == dict(fit(table.sample(frac=1, random_state=0)))


@pytest.mark.parametrize("vol", [0.03, 0.2, 1.5])
def test_a_flat_surface_is_black_scholes(vol):
    result = fit(surface(EQUITY).assign(vol=vol))
    assert five(result)[:3] == pytest.approx([vol**2, 2, vol**2], rel=1e-3)
    assert result.xi < 1e-3
    assert result.rmse < 1e-6
    assert "kappa is held at 2" in result.notes
    assert "no smile" in result.notes


@pytest.mark.parametrize("days", [[182], [180, 182]])
def test_one_expiry_holds_kappa_and_theta(days):
    model = (0.01, 2.0, 0.01, 0.3, 0.25)
    result = fit(surface(model, days, width=0.08, count=3))
    assert five(result) == pytest.approx(model, rel=1e-5)
    assert (result.kappa, result.theta) == (2, result.v0)
    assert "kappa is held at 2 and theta at v0" in result.notes


def test_close_expiries_fix_five_parameters_only_if_the_quotes_are_exact():
    table = surface((0.04, 3.0, 0.04, 0.6, -0.6), [160, 182], count=5)
    assert fit(table).kappa == pytest.approx(3, rel=1e-3)
    table["vol"] += np.random.default_rng(0).normal(0, 0.004, len(table))
    assert fit(table).kappa == 2


@pytest.mark.parametrize("rows", [[0, 22, 44], [8, 12, 13], [4, 36, 40]])
@pytest.mark.parametrize("noise", [0, 0.002])
def test_junk_is_left_out_and_named(rows, noise):
    table = surface(EQUITY)
    table["vol"] += np.random.default_rng(1).normal(0, noise, len(table))
    without = fit(table.drop(rows))
    table.loc[rows, "vol"] *= [1.4, 0.6, 1.7]
    result = fit(table)
    assert five(result) == pytest.approx(five(without), rel=1e-3)
    assert result.quotes.index[result.quotes.status != "used"].tolist() == rows
    assert result.quotes_used == 42
    assert result.worst_miss == pytest.approx(without.worst_miss, abs=1e-5)
    assert f"strike {table.strike[rows[0]]:g} at {table.expiry[rows[0]]:.3g} years" in result.notes


@pytest.mark.parametrize(
    ("days", "count", "errors"),
    [
        ([91, 365], 5, {0: 0.04}),
        ([91, 365], 5, {4: -0.04}),
        ([91, 365], 5, {2: 0.1}),
        ([30, 91, 182, 365], 3, {2: 0.04}),
        ([30, 91, 182, 365], 3, {1: 0.1, 7: -0.04}),
    ],
)
def test_junk_that_a_small_table_hides(days, count, errors):
    table = surface(EQUITY, days, width=0.1, count=count)
    for row, error in errors.items():
        table.loc[row, "vol"] += error
    result = fit(table)
    assert five(result) == pytest.approx(EQUITY, rel=1e-3)
    assert result.quotes.index[result.quotes.status == "junk"].tolist() == list(errors)


def test_a_small_table_keeps_a_quote_that_is_one_point_out():
    table = surface(EQUITY, [91, 365], width=0.1, count=5)
    table.loc[2, "vol"] += 0.01
    assert fit(table).quotes_used == 10


@pytest.mark.parametrize(("error", "used"), [(0.003, 45), (0.007, 44)])
def test_a_quote_must_be_half_a_point_out_to_be_junk(error, used):
    table = surface(EQUITY)
    table.loc[22, "vol"] += error
    assert fit(table).quotes_used == used


def test_a_quote_with_no_price_is_left_out():
    result = fit(surface(EQUITY).assign(vol=0.02))
    assert result.quotes.status[0] == "too far out to price"
    assert "Left out 1 whose price" in result.notes


@pytest.mark.parametrize(("noise", "is_poor"), [(0.04, False), (0.06, True)])
def test_a_poor_fit_says_so_and_drops_nothing(noise, is_poor):
    table = surface(EQUITY)
    table["vol"] *= 1 + noise * (-1) ** table.index.to_numpy()
    result = fit(table)
    assert ("Heston's fit is poor" in result.notes) == is_poor
    misses = result.quotes.fitted_vol - result.quotes.vol
    assert result.rmse == pytest.approx(np.sqrt(np.mean(misses**2)), rel=1e-6)
    assert result.worst_miss == pytest.approx(misses.abs().max(), rel=1e-6)


def test_a_parameter_on_a_bound_is_named():
    result = fit(surface((0.04, 2, 0.04, 0.2, -0.999), width=0.1))
    assert "rho sits on its lower bound, -0.99" in result.notes


@pytest.mark.parametrize("rho", [-0.91, -0.89, 0.89, 0.91])
def test_a_correlation_that_is_hard_to_price_in_is_named(rho):
    notes = fit(surface((0.04, 2, 0.04, 0.2, rho), width=0.1)).notes
    assert ("slow to price" in notes) == (abs(rho) > 0.9)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(solver, "_MOST_STEPS", 2)
    assert "had not settled" in fit(surface(EQUITY)).notes


def test_too_few_quotes_are_refused():
    with pytest.raises(InputError, match="at least 3"):
        fit(surface(EQUITY), min_moneyness=1.19, min_expiry=0.9)


def test_the_smile_is_quantlibs():
    table = surface(EQUITY, (7, 365, 7300), width=0.06)
    model = dict(zip(NAMES, EQUITY, strict=True))
    vols = heston_smile(strike=table.strike, expiry=table.expiry, **MARKET, **model)
    assert vols.to_numpy() == pytest.approx(table.vol.to_numpy(), abs=1e-7)


def test_the_worksheet_functions():
    table = surface(EQUITY)
    cells = dict(CALIBRATE([list(table), *table.to_numpy().tolist()], 100.0, 0.03, 0.01))
    assert list(cells) == LABELS
    assert five(cells) == pytest.approx(EQUITY, rel=1e-5)
    (good,), (bad,), (far,) = SMILE(100.0, [[80.0], [-1.0], [1e90]], "30D", 0.03, *EQUITY, 0.01)
    assert good == pytest.approx(table.vol[0], abs=1e-8)
    assert bad.startswith("#NUM! strike is -1")
    assert far.startswith("#NUM! the model's price here is too near")
    assert SMILE(100.0, 80.0, "30D", 0.03, *EQUITY, 0.01) == pytest.approx(good)
