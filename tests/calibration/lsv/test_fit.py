"""What the fit takes, what it leaves out, and what it says."""

import numpy as np
import pandas as pd
import pytest

import fmr_xl
from fmr_xl.calibration.lsv import backbone as backbones
from fmr_xl.calibration.lsv import fit as fitting
from fmr_xl.calibration.lsv import screen
from fmr_xl.models.heston.parameters import Heston
from tests.calibration.lsv.smiles import EXPIRIES, fit, surface
from tests.engines.full.stepping.markets import heston_quotes

BARRIERS = {
    "product": ["UO_CALL", "DO_PUT", "DBKO_CASH"],
    "strike": [100, 100, None],
    "lower": [None, 75, 80],
    "upper": [125, None, 120],
    "expiry": 1,
}
WEEKS = np.array([2, 9, 16, 23, 30, 58, 93]) / 365
HARD = {
    "vol of 150%": surface(EXPIRIES[:4], atm=1.5, rho=0.2, eta=0.6),
    "a peg": surface(EXPIRIES[:4], atm=[0.012, 0.015, 0.018, 0.02], rho=0.4, eta=1.4),
    "earnings": surface(WEEKS, atm=np.sqrt(0.09 + 0.008 * (WEEKS > 0.03) / WEEKS), rho=-0.3),
    "an upward skew": surface(EXPIRIES[:4], atm=[0.6, 0.48, 0.4, 0.34], rho=0.6),
    "one expiry": surface([0.5]),
    "one week": surface([7 / 365]),
    "five quotes": surface([1.0], [-1.3, -0.7, 0, 0.7, 1.3]),
    "five expiries of one quote": surface().iloc[[3, 14, 20, 33, 40]],
    "no quote in the default window": surface([1.0], [-1.5, -1, -0.5, 0.5, 1], atm=0.9),
}


def scaled(quotes, rows, factor):
    return quotes.assign(vol=quotes["vol"] * np.where(quotes.index.isin(rows), factor, 1))


def left_out(market):
    return market.quotes["status"][lambda status: status != "used"].to_dict()


@pytest.mark.parametrize("name", HARD)
def test_hard_surfaces_are_fitted_whole(name):
    market = fit(HARD[name])
    assert not left_out(market)
    assert market.quotes["lsv"].to_numpy() == pytest.approx(HARD[name]["vol"], rel=0.005)


def test_between_the_quotes_the_smile_is_the_one_that_they_came_from():
    between = surface([0.15, 0.25, 0.7, 1.0], np.linspace(-1.9, 1.9, 20))
    found = fit(surface()).smile(between["strike"].array, between["years"].array)
    allowed = np.where(between["years"].isin(EXPIRIES), 0.0003, 0.002)
    np.testing.assert_array_less(np.abs(found - between["vol"]), allowed)


def test_noise_is_smoothed_to_a_smile_with_no_arbitrage():
    clean = surface(places=np.linspace(-2, 2, 21))
    noise = np.random.default_rng(0).normal(0, 0.015, len(clean))
    market = fit(clean.assign(vol=clean["vol"] * (1 + noise)))
    assert np.std(market.quotes["lsv"] / clean["vol"]) < 0.6 * noise.std()
    strike, t = np.linspace(85, 115, 61), np.geomspace(0.06, 1.25, 25)[:, None]
    flat = {"spot": 100, "rate": 0, "v2": 0, "v3": 0}
    calls = fmr_xl.price("CALL", strike=strike, expiry=t, sigma=market.smile(strike, t), **flat)
    assert np.diff(calls, 2).min() > 0
    assert np.diff(calls, axis=0).min() > 0


def test_the_fit_is_the_same_every_time_and_in_any_order():
    quotes = scaled(surface(EXPIRIES[:3]), [11], 1.3)
    assert fit(quotes).table() == fit(quotes.sample(frac=1, random_state=0)).table()


def test_wings_and_short_expiries_are_used_unless_limits_are_typed():
    quotes = surface([0.02, 0.5, 1.0])
    assert not left_out(fit(quotes))
    status = fit(quotes, min_expiry="21D", min_moneyness=0.8).quotes["status"]
    assert ((status == "used") == ((quotes["years"] > 0.02) & (quotes["strike"] >= 80))).all()


def test_the_limits_of_the_quotes_that_are_fitted():
    places = [-4.6, -4.4, -2, -0.1, 0, 0.1, 2, 3.1, 3.3]
    assert left_out(fit(surface([0.5], places))) == {0: "too far out", 8: "too far out"}
    assert left_out(fit(surface([0.5], [-4.1, -3.9, -1, 0, 1], eta=0))) == {0: "too far out"}
    hours = fit(surface([11 / 24 / 365, 13 / 24 / 365], [-1, 0, 1]))
    assert left_out(hours) == dict.fromkeys(range(3), "too near expiry")
    decades = fit(surface([1, 15, 17], [-0.1, 0, 0.1], atm=1.0, eta=0.1))
    assert left_out(decades) == dict.fromkeys(range(6, 9), "too far out")


def test_a_vol_too_low_to_price_is_junk_in_the_body_of_the_smile():
    quotes = scaled(surface(places=[-2.1, -1.9, -1, -0.5, 0, 0.5, 1, 2]), [8, 1], 0.25)
    assert left_out(fit(quotes)) == {8: "too far out", 1: "junk"}


def test_a_quote_by_delta_is_never_too_far_out():
    table = [["Tenor", "10P", "25P", "ATM", "25C", "10C"], ["3M", "9%", "8%", "10%", "16%", "27%"]]
    quotes = fmr_xl.fit(table, spot=1, rate=0, div_yield=0, convention="forward").quotes
    assert np.log(quotes["strike"].max()) > 3.2 * 0.1 * 0.25**0.5
    assert set(quotes["status"]) == {"used"}


def test_more_expiries_than_the_local_vol_has_steps(monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_EXPIRIES", 4)
    market = fit(quotes := surface([0.1, 0.11, 0.25, 0.26, 0.5, 1.0]))
    assert market._lsv.local.surface.expiries.tolist() == [0.1, 0.25, 0.5, 1.0]
    assert market.quotes["lsv"].to_numpy() == pytest.approx(quotes["vol"], abs=0.001)


@pytest.mark.parametrize(
    ("rows", "factor"),
    [([22], 1.15), ([32], 1.06), ([18], 1.5), ([31], 0.7), ([21, 22], 1.3), ([4, 16, 29, 41], 0.8)],
)
def test_junk_is_named_and_does_not_bend_the_prices(rows, factor):
    market, without = fit(scaled(surface(), rows, factor)), fit(surface().drop(rows))
    assert left_out(market) == dict.fromkeys(rows, "junk")
    assert f"strike {surface()['strike'][rows[0]]:g} at" in market._lsv.notes
    assert "Beware" not in market._lsv.notes
    assert market.price(**BARRIERS) == pytest.approx(without.price(**BARRIERS), rel=0.002)


@pytest.mark.parametrize(
    ("factor", "spread", "status"),
    [(1.023, 0, "used"), (1.028, 0, "junk"), (1.08, 0.07, "junk"), (1.08, 0.085, "used")],
)
def test_junk_is_further_off_than_a_least_share_and_than_its_spread(factor, spread, status):
    quotes = scaled(surface(), [20], factor)
    if spread:
        mid = quotes.pop("vol")
        quotes["bid vol"], quotes["ask vol"] = mid * (1 - spread / 2), mid * (1 + spread / 2)
    assert fit(quotes).quotes["status"][20] == status


@pytest.mark.parametrize(("count", "is_junk"), [(7, True), (8, False)])
def test_an_expiry_with_enough_quotes_is_judged_by_its_own_noise(count, is_junk):
    rough = surface([0.75], np.linspace(-2, 2, count))
    rough["vol"] *= 1 + 0.025 * (-1) ** np.arange(count)
    quotes = pd.concat([surface(), rough])
    assert ("junk" in left_out(fit(quotes)).values()) == is_junk


@pytest.mark.parametrize(("factor", "expected"), [(1.008, {}), (1.02, {61: "arbitrage"})])
def test_a_butterfly_that_outlasts_the_least_slack_is_named(factor, expected):
    quotes = surface([0.25, 1.0], np.linspace(-1, 1, 41))
    assert left_out(fit(scaled(quotes, [61], factor))) == expected


@pytest.mark.parametrize(("factor", "status"), [(1.07, "used"), (1.11, "arbitrage")])
def test_a_wide_spread_excuses_a_butterfly_only_so_far(factor, status):
    quotes = scaled(surface([0.25, 1.0], np.linspace(-1, 1, 41)), [61], factor)
    mid = quotes.pop("vol")
    quotes["bid vol"], quotes["ask vol"] = 0.85 * mid, 1.15 * mid
    assert fit(quotes).quotes["status"][61] == status


@pytest.mark.parametrize(
    ("k", "t", "sound", "crossed"),
    [
        ([0, 0.02], [1, 1], [0.2, 0.215], [0.2, 0.23]),  # calls rise with the strike
        ([-0.02, 0], [1, 1], [0.225, 0.2], [0.23, 0.2]),  # puts fall with it
        ([0, -0.01, 0.01], [0.25, 1, 1], [0.39, 0.2, 0.2], [0.41, 0.2, 0.2]),  # a calendar spread
    ],
)
def test_the_quote_most_to_blame_for_a_spread_goes(k, t, sound, crossed):
    k, t, blame = np.array(k), np.array(t, dtype=float), 1 / np.arange(1, len(k) + 1)
    for vols, lost in ((np.array(sound), []), (np.array(crossed), [0])):
        assert np.flatnonzero(screen.arbitrage(k, t, vols, vols, blame, blame > 0)).tolist() == lost


def test_noise_is_not_junk():
    quotes = surface(places=np.linspace(-2, 2, 21))
    quotes["vol"] *= 1 + np.random.default_rng(0).normal(0, 0.02, len(quotes))
    assert "junk" not in left_out(fit(quotes)).values()


def test_a_weekend_is_not_smoothed_away():
    days = np.array([11, 12, 13, 14, 17, 18, 19, 20, 21, 24, 25])
    working = np.array([9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19])
    quotes = surface(days / 365, atm=0.2 * np.sqrt(working / days))
    misses = fit(quotes).quotes["lsv"] - quotes["vol"]
    assert misses.groupby(quotes["years"]).mean().abs().max() < 0.0005


@pytest.mark.parametrize(("place", "factor"), [(0, 2.0), (2, 1.6), (2, 0.65), (3, 1.6), (4, 0.65)])
def test_a_stale_expiry_is_left_out_whole(place, factor):
    rows = range(9 * place, 9 * place + 9)
    market, without = fit(scaled(surface(), rows, factor)), fit(surface().drop(rows))
    assert left_out(market) == dict.fromkeys(rows, "arbitrage")
    assert market.notes.startswith("Beware: LSV left out 9 as junk or arbitrage")
    assert f"No quote is left at {EXPIRIES[place]:.3g} years" in market.notes
    assert market.smile(90, 0.7) == pytest.approx(without.smile(90, 0.7), rel=1e-6)


@pytest.mark.parametrize(("excess", "lost"), [(0.014, []), (0.016, [3, 4, 5])])
def test_when_two_expiries_cross(excess, lost):
    k, t = np.tile([-0.1, 0, 0.1], 3), np.repeat([0.25, 0.5, 1], 3)
    vols = np.repeat([0.2, 0.2 * 0.5**0.5 / (1 + excess), 0.2], 3)
    assert np.flatnonzero(screen.stale(k, t, vols, vols)).tolist() == lost


@pytest.mark.parametrize(("count", "is_grave"), [(4, False), (5, True)])
def test_to_leave_out_over_a_tenth_earns_a_warning(count, is_grave):
    market = fit(scaled(surface(), [4, 16, 20, 32, 38][:count], 1.3))
    assert ("Beware: LSV left out" in market.notes) == is_grave


def test_flat_quotes_are_black_scholes_with_no_word_of_extremes():
    market = fit(surface(atm=[0.3, 0.26, 0.23, 0.21, 0.2], eta=0))
    assert "extreme" not in market.notes
    market = fit(surface(eta=0))
    assert "extreme" not in market.notes
    exact = fmr_xl.price(**BARRIERS, spot=100, rate=0, sigma=0.2, v2=0, v3=0)
    assert market.price(**BARRIERS) == pytest.approx(exact, rel=0.002)


def test_with_no_smile_the_correlation_is_dropped():
    points, flat = (np.array([-0.1, 0, 0.1]), np.ones(3), np.full(3, 0.2)), (0.04, 2, 0.04)
    assert backbones.backbone(Heston(*flat, 0.0039, -0.99), *points) == ((*flat, 0.0039, 0), [])
    assert backbones.backbone(Heston(*flat, 0.0041, -0.5), *points) == ((*flat, 0.0041, -0.5), [])


def test_an_extreme_model_that_fits_exactly_is_kept():
    model = Heston(0.04, 1.0, 0.04, 1.2, -0.7)
    market = fmr_xl.fit(heston_quotes(model), spot=100, rate=0.03, div_yield=0.01)
    exact = market.price(**BARRIERS, model="heston")
    assert market.price(**BARRIERS) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize(
    ("name", "mild", "extreme"),
    [("xi", 1.25, 1.28), ("rho", -0.9, -0.91), ("kappa", 29, 31), ("v0", 0.001, 0.0007)],
)
def test_an_extreme_model_that_does_not_gives_way_to_a_milder(name, mild, extreme):
    quotes, usual = surface(), Heston(0.04, 2.0, 0.04, 0.5, -0.5)
    points = np.log(quotes["strike"] / 100).to_numpy(), *quotes[["years", "vol"]].to_numpy().T
    kept = usual._replace(**{name: mild})
    assert backbones.backbone(kept, *points) == (kept, [])
    model, (note,) = backbones.backbone(usual._replace(**{name: extreme}), *points)
    assert getattr(model, name) != pytest.approx(extreme, rel=0.05)
    assert f"milder model: v0 {model.v0:.3g}" in note


def test_without_hestons_fit_there_is_still_a_model(monkeypatch):
    def refuse(*_):
        raise fmr_xl.InputError("it would not settle")

    monkeypatch.setattr("fmr_xl.api.fitted.heston_calibrate_sample", refuse)
    market = fit(quotes := surface(EXPIRIES[:4]))
    assert "There is no Heston fit" in market.notes
    assert market.quotes["lsv"].to_numpy() == pytest.approx(quotes["vol"], abs=0.0005)


def test_if_the_fit_fails_the_others_stand_and_the_notes_say_why():
    market = fit(surface([6 / 24 / 365]))
    assert market.notes.startswith("Beware: LSV was not fitted: a local vol needs 3 sound quotes")
    terms = {"product": "CALL", "strike": 100, "expiry": 6 / 24 / 365}
    assert market.price(**terms, model="heston") == pytest.approx(0.2088, rel=0.02)
    with pytest.raises(fmr_xl.InputError, match="half a day or more"):
        market.price(**terms)
