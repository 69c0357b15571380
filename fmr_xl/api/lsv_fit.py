"""The model that fits every quote, with the miss of the finished model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fmr_xl.calibration.lsv.result import LocalVolFit
from fmr_xl.calibration.sample import SHORTEST_EXPIRY, USED, Sample, join_notes
from fmr_xl.inputs import Array, Flags
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.quoted import QuotedVol

# A fit is poor that misses by this share of the mean vol.
_POOR_FIT = 0.03
_MOST_POINTS = 640


@dataclass(frozen=True, eq=False)
class LsvCalibration:
    """A price needs only the leverage to its own expiry, so the misses wait until they are read."""

    local: LocalVolFit
    sample: Sample
    by_delta: bool

    @cached_property
    def quoted(self) -> QuotedVol:
        k, t = self._points[:2]
        return QuotedVol(
            self.local.surface, k, t, self.sample.forwards, self.by_delta, self._follow
        )

    @cached_property
    def _points(self) -> tuple[Array, Array, Array, Flags]:
        """Each one's log(K/F), expiry and vol, and whether Heston's fit saw it."""
        points = thinned(self.sample, self.local.status, self.sample.quotes.vol)
        t, strike, vol, _ = points.to_numpy().T
        beyond = np.array([*self.sample.window.breaches(t, strike / self.sample.spot).values()])
        inside = np.asarray(~beyond.any(axis=0))
        return np.log(strike / self.sample.forward(t)), t, vol, inside | ~inside.any()

    @cached_property
    def _response(self) -> Callable[[Array], Heston]:
        from fmr_xl.calibration.lsv.response import Response

        return Response(self.local.surface.heston, *self._points)

    def _follow(self, changes: Array) -> Heston:
        return self._response(changes)

    @cached_property
    def fitted_vols(self) -> Array:
        """At each of the sample's quotes; NaN for one that has expired."""
        from fmr_xl.engines.full.stepping.lsv import finished_vols

        quotes = self.sample.quotes
        t = np.where(quotes.expiry >= SHORTEST_EXPIRY, quotes.expiry, np.nan)
        with np.errstate(all="ignore"):
            k = np.log(quotes.strike / self.sample.forward(t))
            return finished_vols(self.local.surface, k, t)

    @cached_property
    def quotes_used(self) -> int:
        return int((self.local.status == USED).sum())

    @cached_property
    def rmse(self) -> float:
        misses = (self.fitted_vols - self.sample.quotes.vol)[self.local.status == USED]
        return float(np.sqrt(np.mean(misses**2, where=np.isfinite(misses))))

    @property
    def notes(self) -> str:
        own = (
            f"LSV misses its {self.quotes_used:,} quotes by {100 * self.rmse:.2f} vol points (rmse)"
        )
        is_good = self.rmse < _POOR_FIT * self.sample.quotes.vol[self.local.status == USED].mean()
        own = f"{own}." if is_good else f"Beware: {own}; look at the quotes that it misses most."
        return join_notes([own, *filter(None, self.local.notes)])


def thinned(sample: Sample, status: Any, fitted_vols: Array) -> pd.DataFrame:
    """The quotes that are stored, which a verdict sees and a vega moves.

    There is one for each strike and expiry in use, and of a long chain a spread from end to end.
    """
    columns = {name: getattr(sample.quotes, name) for name in ("expiry", "strike", "vol")}
    table = pd.DataFrame(columns | {"fitted_vol": fitted_vols})[status == USED]
    table = table.groupby(["expiry", "strike"], as_index=False).mean()
    _, starts, counts = np.unique(table["expiry"], return_index=True, return_counts=True)
    most = max(
        n for n in range(2, _MOST_POINTS) if n == 2 or counts.clip(0, n).sum() <= _MOST_POINTS
    )
    spreads = [np.linspace(s, s + n - 1, min(n, most)) for s, n in zip(starts, counts, strict=True)]
    kept: pd.DataFrame = table.take(np.concatenate(spreads).round().astype(int))
    return kept.reset_index(drop=True)
