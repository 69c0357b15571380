"""The fit of Heston's model, beside QuantLib's Levenberg-Marquardt on the same quotes.

Both start from tidy quotes and minimise the squared misses in vol. QuantLib has a quick
engine, Gauss-Laguerre quadrature of 64 points, and stops at 1e-8.
"""

import os
from pathlib import Path

import numpy as np
import QuantLib as ql

from benchmarks.timing import Result, best_times
from fmr_xl.api.heston_fit import heston_calibrate_sample
from fmr_xl.calibration.sample import USED, Sample
from fmr_xl.quotes import read_quotes

_TODAY = ql.Date(2, 1, 2020)
# The file, its options, and how often to run.
_SURFACES = {
    "the DAX grid": ("dax_2002-07-05_grid.csv", {"spot": 4468.17, "rate": 0.0357}, 7),
    "the CBOE chain": (
        "spx_2019-05-10_cboe_quotedata.dat",
        {"spot": 2881.4, "rate": 0.024, "valuation_date": "2019-05-10"},
        2,
    ),
}


def run() -> list[Result]:
    folder = os.environ.get("FMR_XL_TEST_DATA")
    if not folder:
        return [Result("fit Heston's model", "FMR_XL_TEST_DATA is unset", "3 times", False)]
    return [
        _compare(name, read_quotes(Path(folder, "market", file), options).sample, repeat)
        for name, (file, options, repeat) in _SURFACES.items()
    ]


def _compare(name: str, sample: Sample, repeat: int) -> Result:
    misses = {}
    ours, theirs = best_times(
        lambda: misses.update(ours=heston_calibrate_sample(sample, None).rmse),
        lambda: misses.update(theirs=_quantlib_rmse(sample)),
        repeat=repeat,
    )
    return Result(
        f"fit Heston's model to {name}",
        f"{theirs / ours:.1f} times QuantLib ({ours:.3f} s and {theirs:.3f} s; misses of "
        f"{100 * misses['ours']:.3f} and {100 * misses['theirs']:.3f} vol points)",
        "3 times, at no larger a miss",
        theirs >= 3 * ours and misses["ours"] <= 1.001 * misses["theirs"],
    )


def _quantlib_rmse(sample: Sample) -> float:
    """Strikes are given over their forwards, so that spot is 1 and both rates are 0."""
    ql.Settings.instance().evaluationDate = _TODAY
    zero = ql.YieldTermStructureHandle(ql.FlatForward(_TODAY, 0.0, ql.Actual365Fixed()))
    spot = ql.QuoteHandle(ql.SimpleQuote(1.0))
    model = ql.HestonModel(ql.HestonProcess(zero, zero, spot, 0.1, 1.0, 0.1, 0.5, -0.5))
    engine = ql.AnalyticHestonEngine(model, 64)
    used = sample.quotes.take(sample.quotes.status == USED)
    expiry, strike, vol = used.expiry, used.strike, used.vol
    helpers = []
    for t, moneyness, quoted in zip(expiry, strike / sample.forward(expiry), vol, strict=True):
        helper = ql.HestonModelHelper(
            ql.Period(round(365 * t), ql.Days),
            ql.NullCalendar(),
            1.0,
            moneyness,
            ql.QuoteHandle(ql.SimpleQuote(quoted)),
            zero,
            zero,
            ql.BlackCalibrationHelper.ImpliedVolError,
        )
        helper.setPricingEngine(engine)
        helpers.append(helper)
    method = ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8)
    model.calibrate(helpers, method, ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
    return float(np.sqrt(np.mean([helper.calibrationError() ** 2 for helper in helpers])))
