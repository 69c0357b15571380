"""FMR_DELTA_STRIKE, against strikes that mpmath found and against the definitions of delta."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from fmr_xl import InputError
from fmr_xl.api.fx import delta_strike
from fmr_xl.sheet.functions import FUNCTIONS

FMR_DELTA_STRIKE = FUNCTIONS["FMR_DELTA_STRIKE"].as_callable()
REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data" / "delta_strikes.csv", dtype=str)
MARKET = {"spot": 1.0977, "vol": 0.069, "expiry": 1, "rate": 0.0547, "div_yield": 0.0356}


@pytest.mark.parametrize("row", REFERENCE.fillna("").to_dict("records"), ids=lambda r: r["case"])
def test_reference_strikes(row):
    market = {name: float(row[name]) for name in MARKET}
    convention = row["convention"].replace("_pa", " adjusted")
    convention += " atmf" * (row["atm"] == "atmf")
    delta = (
        float(row["delta"])
        if row["delta"]
        else row["atm"].replace("dns", "ATM").replace("atmf", "ATM")
    )
    if row["strike"] == "none":
        with pytest.raises(InputError, match="#NUM! no strike has a delta of"):
            delta_strike(delta, **market, convention=convention)
    else:
        strike = delta_strike(delta, **market, convention=convention)
        assert strike == pytest.approx(float(row["strike"]), rel=1e-12)


@pytest.mark.parametrize("basis", ["spot", "forward"])
@pytest.mark.parametrize("premium", ["adjusted", "unadjusted"])
def test_the_strike_has_the_delta(basis, premium):
    random = np.random.default_rng(1)
    vol, t, r, q = random.uniform([0.005, 0.002, -0.02, -0.02], [0.5, 3, 0.2, 0.1], (2000, 4)).T
    w = random.choice([-1, 1], 2000)
    delta = w * random.uniform(0.001, np.where(w > 0, 0.25, 0.7))
    strike = delta_strike(delta, 50, vol, t, r, q, f"{premium} {basis}")
    forward, v = 50 * np.exp((r - q) * t), vol * np.sqrt(t)
    d1 = np.log(forward / strike) / v + v / 2
    size = strike / forward * norm.cdf(w * (d1 - v)) if premium == "adjusted" else norm.cdf(w * d1)
    assert w * size * np.exp(-q * t * (basis == "spot")) == pytest.approx(delta, rel=1e-10)


def test_a_sheet_broadcasts_labels_tenors_and_conventions():
    deltas = [["25P"], [-0.25], ["atm"], ["25%"], ["25D call"], [0.99]]
    cells = FMR_DELTA_STRIKE(deltas, 1.0977, 0.069, "1Y", 0.0547, 0.0356, [["spot", "atmf"]])
    put, atm, call = 1.0726225913166648, 1.1215342138229416, 1.1726762077903116
    expected = [[put, put], [put, put], [atm, 1.0977 * np.exp(0.0191)], [call, call], [call, call]]
    assert np.array(cells[:5]) == pytest.approx(np.array(expected), rel=1e-12)
    assert all("its size must be below 0.965026" in cell for cell in cells[5])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta": 25}, "delta is 25: give a delta of 25 as 0.25"),
        ({"delta": -25, "convention": "adjusted"}, "as -0.25"),
        ({"delta": "25D"}, "0.25 for a call or -0.25 for a put, or ATM"),
        ({"delta": 0.9, "convention": "adjusted"}, "never gets so high"),
        ({"div_yield": None}, "div_yield is empty"),
        ({"vol": 6.9}, "give 6.9% as 0.069"),
        ({"expiry": 0}, "expiry is 0"),
        ({"convention": "spot forward"}, "both spot and forward"),
        ({"convention": "sticky"}, 'convention has "sticky": choose from'),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        delta_strike(**{"delta": 0.25, **MARKET, **change})


@pytest.mark.parametrize(("label", "delta"), [("0.25P", -0.25), (".1 call", 0.1), ("1C", 0.01)])
def test_a_label_may_give_its_delta_as_a_decimal(label, delta):
    market = 150, 0.1, 1, 0.01, 0.04
    assert delta_strike(label, *market) == delta_strike(delta, *market) > 100
