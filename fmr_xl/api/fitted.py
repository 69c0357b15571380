"""One fitted market: every model, on its forwards, ready to price a trade or a book."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fmr_xl.api.broadcast import Call, broadcast
from fmr_xl.api.calibration import Calibration, calibrate_table
from fmr_xl.api.frames import book_frame, term_sheets
from fmr_xl.api.heston_fit import HestonCalibration, heston_calibrate_sample
from fmr_xl.api.keywords import InFittedMarket, Moved, MovedSpot, Reading, spelt_out
from fmr_xl.api.lsv_fit import LsvCalibration, thinned
from fmr_xl.api.stored import cells, fits
from fmr_xl.calibration.sample import join_notes
from fmr_xl.errors import InputError, OutOfRange
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.valuation.book import doors
from fmr_xl.valuation.book.ladder import ladder, vega_by_expiry
from fmr_xl.valuation.book.market import BookMarket, Fitted, read_book_market
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes

DESK_MEASURES = ("price", "value", "delta", "cash_delta", "cash_gamma", "vega", "theta", "verdict")


@spelt_out
def fit(quotes: Any, **options: Unpack[Reading]) -> "FittedMarket":
    """Fit every model to a table of quotes, as FMR_FIT. The arguments are those of `calibrate`.

    >>> grid = [["strike", "6M", "1Y"], [80, 0.266, 0.246], [90, 0.231, 0.222], [100, 0.2, 0.2],
    ...         [110, 0.174, 0.182], [120, 0.161, 0.169]]
    >>> market = fit(grid, spot=100, rate=0.03)
    >>> round(market.price("down-and-out call", strike=100, lower=90, expiry="1Y"), 1)
    7.4
    """
    return fit_from(calibrate_table(quotes, options, widen=True))


def fit_from(line: Calibration) -> "FittedMarket":
    """The other models, fitted to the quotes of a first-order fit. One that fails is left out."""
    # It is slow to import, so that waits for its use.
    from fmr_xl.calibration.lsv.fit import fit_local_vol

    sample, heston, lsv, failures = line._sample, None, None, []
    try:
        heston = heston_calibrate_sample(sample, line.valuation_date)
    except InputError as error:
        failures.append(f"Beware: Heston's model was not fitted: {error.reason}.")
    try:
        local = fit_local_vol(sample, Heston(**heston.parameters) if heston else None)
        lsv = LsvCalibration(local, sample, sample.by_delta)
    except (ValueError, ArithmeticError) as error:
        failures.append(f"Beware: LSV was not fitted: {getattr(error, 'reason', error)}.")
    return FittedMarket(line, heston, lsv, tuple(failures))


@dataclass(frozen=True, eq=False, repr=False)
class FittedMarket:
    """Make one with `fmr_xl.fit`, or with `FittedMarket.from_table`.

    A method that values trades takes a later `spot` or `valuation_date`, and `model`: lsv (the
    default), heston, first_order or black_scholes. LSV's `mixing` runs from 0, for local vol, to 1,
    the default.

    Attributes:
        first_order: The paper's fit, with sigma_star, v2 and v3.
        heston: Heston's fit, or None if it failed.
    """

    first_order: Calibration
    heston: HestonCalibration | None
    _lsv: LsvCalibration | None
    _failures: tuple[str, ...]

    @spelt_out
    def price(self, product: ArrayLike, **terms: Unpack[InFittedMarket]) -> Any:
        """The price of one unit. The terms are those of `fmr_xl.price`, and broadcast.

        A barrier may have a `window_start` and a `window_end`. Those and the expiry may be dates.
        Years and tenors run from the day of the quotes.
        """
        market, call = self._call({"product": product, **terms})
        return call.result(doors.price(market, call.inputs))

    @spelt_out
    def risk(self, measure: ArrayLike, product: ArrayLike, **terms: Unpack[InFittedMarket]) -> Any:
        """The price or a Greek of one unit, in the units of `fmr_xl.risk`."""
        market, call = self._call({"measure": measure, "product": product, **terms})
        return call.result(doors.risk(market, call.inputs))

    @spelt_out
    def check(self, product: ArrayLike, **terms: Unpack[InFittedMarket]) -> Any:
        """The text OK, or why to doubt `price`. It sees the quotes."""
        market, call = self._call({"product": product, **terms})
        return call.result(doors.verdict_of(market, call.inputs))

    def smile(self, strike: ArrayLike, expiry: Any, model: str | None = None) -> Any:
        """A model's implied vol."""
        market, call = self._call({"strike": strike, "expiry": expiry, "model": model})
        return call.result(doors.smile_of(market, call.inputs))

    @spelt_out
    def book(
        self, trades: Any, measures: str | Sequence[str] | None = None, **moved: Unpack[MovedSpot]
    ) -> pd.DataFrame:
        """FMR_BOOK's measures as columns, for a DataFrame of term sheets, whose index they keep.

        A bad row has NaN, and spoils no other. Its `verdict` says why, or else a warning does.
        """
        measures = [measures] if isinstance(measures, str) else measures
        return book_frame(
            trades, self._market(moved), DESK_MEASURES if measures is None else measures
        )

    @spelt_out
    def ladder(
        self,
        measure: ArrayLike,
        spot: ArrayLike,
        vol_shift: ArrayLike | None,
        trades: Any,
        **moved: Unpack[Moved],
    ) -> Any:
        """A book's total at other spots and vols, as FMR_LADDER. The first three broadcast."""
        total = partial(ladder, term_sheets(trades), self._market(moved))
        return broadcast(total, {"measure": measure, "spot": spot, "vol_shift": vol_shift})

    @spelt_out
    def vega_by_expiry(self, trades: Any, **moved: Unpack[MovedSpot]) -> "pd.Series[float]":
        """A book's gain in LSV if one expiry's quotes rise by a point, by that expiry in years."""
        vegas = vega_by_expiry(term_sheets(trades), self._market(moved))
        return pd.Series(vegas, name="vega").rename_axis("expiry")

    @property
    def forwards(self) -> pd.DataFrame:
        """Each quoted expiry's forward, rate and yield."""
        return self.first_order.forwards.copy()

    @property
    def quotes(self) -> pd.DataFrame:
        """Each quote as it was read, whether it was used, and each model's vol under its name."""
        return self._quotes.copy()

    @cached_property
    def notes(self) -> str:
        """How the quotes were read and fitted. Anything to beware of comes first."""
        parts = [*self._failures, self._lsv.notes if self._lsv else "", self.first_order.notes]
        heston = f"Heston's fit: {self.heston.notes}" if self.heston else ""
        return join_notes(list(filter(None, [*parts, heston])))

    def table(self) -> list[list[Any]]:
        """FMR_FIT's table."""
        own = fits.Fits(self.first_order, self.heston, self._lsv, self._failures)
        return cells.write_table(fits.store(own, self._thinned))

    @staticmethod
    def from_table(rows: Any) -> "FittedMarket":
        """The market in FMR_FIT's table. It gives the same prices, and has fewer `quotes`."""
        return _restored(cells.read_table(rows))

    def __repr__(self) -> str:
        line, heston = self.first_order, self.heston
        day = f" on {line.valuation_date}" if line.valuation_date else ""
        lines = [
            f"FittedMarket at spot {self._fitted.forwards.spot:g}{day}. Misses are in vol points.",
            f"first_order  misses by {100 * line.rmse:.2f}: sigma_star {line.sigma_star:.4f}, "
            f"v2 {line.v2:.4g}, v3 {line.v3:.4g}",
        ]
        if heston:
            figures = ", ".join(f"{name} {x:.4g}" for name, x in heston.parameters.items())
            lines.append(f"heston       misses by {100 * heston.rmse:.2f}: {figures}")
        if self._lsv:
            lines.append(f"lsv          misses by {100 * self._lsv.rmse:.2f}")
        return "\n".join(lines + ["Beware: see its notes."] * ("Beware" in self.notes))

    @cached_property
    def _quotes(self) -> pd.DataFrame:
        line = self.first_order.quotes
        fitted = self.heston.quotes if self.heston else line.assign(fitted_vol=math.nan)
        return line[["expiry", "strike", "vol"]].assign(
            status=self._lsv.local.status if self._lsv else fitted["status"],
            lsv=self._lsv.fitted_vols if self._lsv else math.nan,
            heston=fitted["fitted_vol"],
            first_order=line["fitted_vol"],
        )

    @cached_property
    def _thinned(self) -> pd.DataFrame:
        """With the vols of the model that judges the others."""
        if lsv := self._lsv:
            return thinned(lsv.sample, lsv.local.status, lsv.fitted_vols)
        quotes = self._quotes
        return thinned(self.first_order._sample, quotes["status"], quotes["heston"].to_numpy())

    @cached_property
    def _for_verdicts(self) -> FittedQuotes:
        spot = self.first_order._sample.forwards.spot
        return FittedQuotes(self._thinned.dropna().to_numpy() / np.array([1, spot, 1, 1]))

    @property
    def _fitted(self) -> Fitted:
        line, sample = self.first_order, self.first_order._sample
        labels = {name: line[name] for name in ("sigma", "v2", "v3")}
        labels |= self.heston.parameters if self.heston else {}
        # If the given spot is stale, the quotes agree only with the level that they lead back to.
        labels |= dict.fromkeys(("spot", "fit_spot"), sample.forwards.spot)
        labels |= {"fit_date": line.valuation_date, "pair": sample.pair and str(sample.pair)}
        failure = OutOfRange(
            f"{' '.join(self._failures)} Give another model".replace("Beware: ", "")
        )
        lsv = self._lsv.quoted if self._lsv else failure
        return Fitted(labels, sample.forwards, lambda: self._for_verdicts, lsv)

    def _market(self, moved: Mapping[str, object]) -> BookMarket:
        return read_book_market(moved, self._fitted)

    def _call(self, given: dict[str, Any]) -> tuple[BookMarket, Call]:
        shared = {name: given.pop(name, None) for name in ("model", "valuation_date")}
        return self._market(shared), Call(given)


@lru_cache(maxsize=16)
def _restored(lines: tuple[tuple[Any, ...], ...]) -> FittedMarket:
    """A sheet passes the same table with every call."""
    own, quotes = fits.restore(cells.entries_of(lines))
    market = FittedMarket(*own)
    vars(market).update(_thinned=quotes)
    return market
