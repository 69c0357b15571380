"""The worksheet functions of local-stochastic vol, and a table that a release stored."""

import csv
from pathlib import Path

import numpy as np
import pytest

import fmr_xl
import udfs
from fmr_xl.calibration.lsv import fit as local_vol
from fmr_xl.errors import OutOfRange
from tests.engines.full.stepping.markets import heston_quotes

# Never write it again: it stands for the tables that users have pasted as values.
with (Path(__file__).parents[1] / "data" / "fit_format_1.csv").open(encoding="utf-8") as file:
    STORED = list(csv.reader(file))
MODEL = {"v0": 0.03, "kappa": 2.5, "theta": 0.05, "xi": 0.8, "rho": -0.7}
MARKET = {"spot": 100, "rate": 0.03, "div_yield": 0.01}
TRADE = "UO_CALL", 100, None, 128, 0.5


def test_a_table_of_format_1_still_gives_the_model_that_was_fitted():
    """Its quotes were Heston's own, with a dividend after these trades have expired."""
    terms = {"strike": 100, "upper": 128, "expiry": 0.5} | MARKET | MODEL
    expected = fmr_xl.heston_risk(["price", "delta"], "UO_CALL", **terms)
    assert udfs.FMR_LSV_PRICE(STORED, *TRADE) == pytest.approx(expected[0], rel=0.005)
    assert udfs.FMR_LSV_RISK("delta", STORED, *TRADE) == pytest.approx(expected[1], rel=0.01)
    local = udfs.FMR_LSV_PRICE(STORED, *TRADE, *[None] * 5, 0)
    assert local == pytest.approx(fmr_xl.local_vol_price("UO_CALL", **terms), rel=0.005)
    vol = fmr_xl.heston_smile(strike=90, expiry=0.5, **MARKET, **MODEL)
    assert udfs.FMR_LSV_SMILE(STORED, 90, "6M") == pytest.approx(vol, abs=2e-4)
    asset = 100 * np.exp(-0.01) - 2 * np.exp(-0.03 * 0.6 - 0.01 * 0.4)
    assert udfs.FMR_LSV_PRICE(STORED, "ASSET_CALL", 1e-3, None, None, 1) == pytest.approx(asset)


def test_arguments_broadcast_and_a_bad_one_spoils_only_its_own_cell():
    found = udfs.FMR_LSV_RISK([["price", "vega"]], STORED, *TRADE, *[None] * 5, [[0.5], [50]])
    assert found[0][0] == pytest.approx(udfs.FMR_LSV_PRICE(STORED, *TRADE, *[None] * 5, 0.5))
    assert all(cell.startswith("#NUM!") and "from 0, for local vol" in cell for cell in found[1])
    assert "cut short" in udfs.FMR_LSV_PRICE(STORED[:-1], *TRADE)


def test_if_its_fit_fails_the_others_stand_and_each_door_says_why(monkeypatch):
    def fail(*_):
        raise OutOfRange("no luck")

    monkeypatch.setattr(local_vol, "fit_local_vol", fail)
    market = fmr_xl.fit(heston_quotes(tuple(MODEL.values())), **MARKET)
    assert market.notes.startswith("Beware: LSV was not fitted: no luck.")
    assert market.heston.parameters == pytest.approx(MODEL, rel=1e-3)
    terms = {"strike": 100, "upper": 115, "expiry": 0.5}
    assert market.check("UO_CALL", **terms, model="heston") == "OK"
    with pytest.raises(fmr_xl.InputError, match="no luck"):
        market.price("UO_CALL", **terms)
    assert "no luck" in udfs.FMR_LSV_PRICE(market.table(), *TRADE)
