"""Heston's model fitted to quotes, and its smile."""

import datetime as dt
import inspect
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmr_xl.api.broadcast import broadcast
from fmr_xl.api.calibration import calibrate
from fmr_xl.api.keywords import Reading
from fmr_xl.api.labelled import Labelled
from fmr_xl.calibration.heston import smile
from fmr_xl.calibration.heston.result import HestonFit
from fmr_xl.calibration.sample import Sample
from fmr_xl.inputs import Array
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.quotes import read_quotes

LABELS = tuple(label.name for label in fields(HestonFit))


@dataclass(frozen=True)
class HestonCalibration(HestonFit, Labelled):
    """A fit. Its labels are attributes and keys: `result.xi`, `result["xi"]`, `dict(result)`."""

    spot: float
    valuation_date: dt.date | None
    _sample: Sample = field(repr=False, compare=False)

    def keys(self) -> tuple[str, ...]:
        return LABELS

    @property
    def parameters(self) -> dict[str, float]:
        """The five alone, to pass on: `heston_price(..., **result.parameters)`."""
        return {name: self[name] for name in Heston._fields}

    @cached_property
    def quotes(self) -> pd.DataFrame:
        """Each quote as it was read, with the model's vol, and whether the fit used it."""
        quotes = self._sample.quotes
        columns = {"expiry": quotes.expiry, "strike": quotes.strike, "vol": quotes.vol}
        fitted = self._vols(quotes.strike, quotes.expiry)
        return pd.DataFrame(columns | {"fitted_vol": fitted, "status": quotes.status})

    def _vols(self, strike: Array, expiry: Array) -> Array:
        model = Heston(*np.array(list(self.parameters.values())))
        return smile.vols_in_market(model, self._sample, strike, expiry)


def heston_calibrate(quotes: Any, **options: Unpack[Reading]) -> HestonCalibration:
    """Fit Heston's model by least squares in implied vol, as FMR_HESTON_CALIBRATE.

    The arguments, the quotes and the window are those of `calibrate`. No starting guess is needed.
    Read the result's `notes`: they name junk quotes, and say if the fit is poor.

    >>> grid = [["strike", "1Y"], [80, 0.25], [90, 0.222], [100, 0.2], [110, 0.184], [120, 0.176]]
    >>> result = heston_calibrate(grid, spot=100, rate=0.03)
    >>> result.kappa, round(result["rho"], 2), result.quotes_used
    (2.0, -0.48, 5)
    """
    inspect.signature(calibrate).bind(quotes, **options)
    return heston_calibrate_table(quotes, options)


def heston_calibrate_table(table: Any, options: Mapping[str, object]) -> HestonCalibration:
    """As `heston_calibrate`, with the options by name."""
    return heston_calibrate_sample(*read_quotes(table, options))


def heston_calibrate_sample(
    sample: Sample, valuation_date: dt.date | None, notes: Sequence[str] = ()
) -> HestonCalibration:
    """The fit of quotes that have been read already."""
    # scipy.optimize is slow to import, so that waits for its use.
    from fmr_xl.calibration.heston.fit import fit_heston

    fit, quotes = fit_heston(sample, notes)
    return HestonCalibration(
        **asdict(fit),
        spot=sample.spot,
        valuation_date=valuation_date,
        _sample=replace(sample, quotes=quotes),
    )


def heston_smile(
    *,
    spot: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    rate: ArrayLike,
    v0: ArrayLike,
    kappa: ArrayLike,
    theta: ArrayLike,
    xi: ArrayLike,
    rho: ArrayLike,
    div_yield: ArrayLike | None = None,
) -> Any:
    """The implied vol of Heston's model, as FMR_HESTON_SMILE. Every argument broadcasts.

    `v0` and `theta` are the variance now and in the long run, `kappa` is the rate at which it
    reverts, `xi` is its vol, and `rho` is its correlation with spot.

    >>> round(heston_smile(spot=100, strike=90, expiry=1, rate=0.03, v0=0.04, kappa=2, theta=0.04,
    ...       xi=0.5, rho=-0.7), 4)
    0.2115
    """
    return broadcast(smile.heston_smile, locals())
