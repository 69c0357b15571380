"""The forward equation, against prices that are known in other ways."""

import numpy as np
import pytest
from scipy.stats import ncx2

import fmr_xl
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv import dupire
from fmr_xl.models.lsv.local_vol import KNOTS, LocalVol

EXPIRIES = np.array([0.02, 0.25, 1.0, 5.0])
FLAT = Heston(0.04, 2.0, 0.04, 1e-6, 0.0)
EQUITY = Heston(0.03, 2.5, 0.05, 0.8, -0.7)


def local_vol(heston, g=0.0):
    return LocalVol(heston, EXPIRIES, 0.2 * EXPIRIES**0.5, g + np.zeros((4, len(KNOTS))))


def points(expiries):
    t, z = (x.ravel() for x in np.meshgrid(expiries, np.linspace(-2.5, 1.5, 9), indexing="ij"))
    return 0.2 * z * t**0.5, t


@pytest.mark.parametrize("heston", [EQUITY, Heston(0.06, 1.0, 0.04, 0.5, 0.4)])
def test_with_no_factor_the_vols_are_hestons_before_at_between_and_after_the_expiries(heston):
    k, t = points([0.003, 0.02, 0.1, 1.0, 5.0, 8.0])
    exact = fmr_xl.heston_smile(spot=1, strike=np.exp(k), expiry=t, rate=0, **heston._asdict())
    assert dupire.vols(local_vol(heston), k, t) == pytest.approx(exact, abs=1e-4)


def test_a_factor_for_each_expiry_adds_up_in_variance():
    factors = np.array([4.0, 0.5, 1.0, 2.0])
    k, t = points([0.02, 0.1, 0.25, 3.0, 7.0])
    spent = np.clip(t[:, None], [0, *EXPIRIES[:-1]], [*EXPIRIES[:-1], 99]) - [0, *EXPIRIES[:-1]]
    found = dupire.vols(local_vol(FLAT, np.log(factors)[:, None]), k, t)
    assert found == pytest.approx(0.2 * np.sqrt(spent @ factors / t), abs=1e-4)


def test_a_factor_that_is_linear_in_log_spot_gives_the_cev_model():
    """Schroder's (1989) formula for dF = σ √F dW."""
    surface = LocalVol(FLAT, np.ones(1), np.full(1, 0.5), -0.5 * KNOTS[None])
    strike = np.array([0.7, 0.85, 1.0, 1.15, 1.3])
    calls = ncx2.sf(100 * strike, 4, 100) - strike * ncx2.cdf(100, 2, 100 * strike)
    exact = fmr_xl.implied_vol(calls, "CALL", spot=1, strike=strike, expiry=1, rate=0)
    assert dupire.vols(surface, np.log(strike), np.ones(5)) == pytest.approx(exact, abs=1e-4)


def test_the_slopes_are_those_of_the_vols():
    rng = np.random.default_rng(0)
    g, step = rng.normal(0, [[[0.2]], [[1e-6]]], (2, 4, len(KNOTS)))
    grid = dupire.Grid(local_vol(EQUITY), EXPIRIES[0], EXPIRIES[-1])
    where = dupire.Points(grid, *points([0.02, 0.1, 0.25, 1.0, 5.0]))
    up, down = (np.log(dupire.Solution(where, g + way * step).vols) for way in (1, -1))
    linear = dupire.Solution(where, g).slopes @ step.ravel()
    assert linear == pytest.approx((up - down) / 2, abs=1e-11)


def test_options_have_a_vol_up_to_six_deviations_out():
    found = dupire.vols(local_vol(FLAT), 0.2 * np.array([3.9, 4.1, -5.9, 6.1, 500]), np.ones(5))
    assert found == pytest.approx([0.2, 0.2, 0.2, np.nan, np.nan], abs=5e-4, nan_ok=True)
