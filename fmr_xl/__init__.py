"""Barrier options from an implied-vol surface: start with `fit`."""

# First, so that xlwings is disarmed even if a later import fails.
from fmr_xl import _exit_hook as _exit_hook
from fmr_xl.api.calibration import Calibration, calibrate, curve, forwards, implied_vol, smile
from fmr_xl.api.fitted import FittedMarket, fit
from fmr_xl.api.fx import delta_strike
from fmr_xl.api.heston_fit import HestonCalibration, heston_calibrate, heston_smile
from fmr_xl.api.market import hist_vol, years
from fmr_xl.api.models import heston_groups, heston_price, heston_risk, local_vol_price, ou_price
from fmr_xl.api.pricing import check, price, risk
from fmr_xl.errors import InputError
from fmr_xl.models.ou import OUModel

__version__ = "0.3.0"

__all__ = [
    "Calibration",
    "FittedMarket",
    "HestonCalibration",
    "InputError",
    "OUModel",
    "calibrate",
    "check",
    "curve",
    "delta_strike",
    "fit",
    "forwards",
    "heston_calibrate",
    "heston_groups",
    "heston_price",
    "heston_risk",
    "heston_smile",
    "hist_vol",
    "implied_vol",
    "local_vol_price",
    "ou_price",
    "price",
    "risk",
    "smile",
    "years",
]
