"""The modes' estimate of a price's error covers its true error."""

import numpy as np
import pytest

import fmr_xl
from benchmarks.heston_truths import semi_closed
from fmr_xl.inputs import Inputs
from fmr_xl.valuation.calls import loose
from fmr_xl.valuation.models.heston import FullHeston
from fmr_xl.valuation.settlement import value

pytestmark = pytest.mark.usefixtures("cold")


def assert_covered(terms, exact):
    inputs = Inputs(terms, strict=True)
    model, trades, market = loose(FullHeston.read)(inputs)
    prices, estimates = value(model, ("price", "error"), inputs, trades, market)
    np.testing.assert_array_less(np.abs(prices / exact - 1), estimates)


@pytest.mark.parametrize("product", ["UO_CALL", "DBKO_CASH"])
def test_at_the_first_level(product):
    terms = {"product": product, "strike": 100, "lower": 80, "upper": 125, "expiry": 1.0}
    terms |= {"v0": 0.04, "theta": 0.04, "kappa": 2.0, "xi": 0.39, "rho": 0.0}
    terms |= {"rate": 0.0, "div_yield": 0.0}
    spots = np.array([82.0, 90, 100, 110, 120])
    assert_covered(terms | {"spot": spots}, [semi_closed(terms | {"spot": s}) for s in spots])


def test_at_a_later_level():
    terms = {"product": "UO_CALL", "spot": 124.5, "strike": 100, "upper": 125, "expiry": 0.1}
    terms |= {"v0": 0.3, "theta": 0.04, "kappa": 2.0, "xi": 0.39, "rho": 0.0}
    terms |= {"lower": 80, "rate": 0.0, "div_yield": 0.0}
    assert_covered(terms, semi_closed(terms))


@pytest.mark.parametrize("product", ["UO_CASH", "DI_CASH"])
def test_between_the_rungs_of_the_carry(product):
    """A low vol makes the carry matter most, and the looser tolerance has the widest rungs."""
    terms = {"product": product, "spot": 100, "lower": 90, "upper": 105, "expiry": 3.0}
    terms |= {"rate": np.arange(0.02, 0.05, 0.001)}
    nearly_constant = {"v0": 0.0025, "theta": 0.0025, "kappa": 1e-9, "xi": 1e-5, "rho": 0.0}
    assert_covered(terms | nearly_constant, fmr_xl.price(**terms, sigma=0.05))
