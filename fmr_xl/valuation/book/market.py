"""The market that a book is valued in: spot, dates, curves, and the models."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fmr_xl.errors import InputError, WrongKind
from fmr_xl.inputs import Floats, Inputs, is_empty, one_number, show
from fmr_xl.inputs.batch import single_values
from fmr_xl.market.curves import Curve, is_blank, read_curve
from fmr_xl.market.expiry import read_day, years_between
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.markets import Curved
from fmr_xl.market.pairs import Pair, read_pair
from fmr_xl.models.heston.parameters import Heston, read_heston
from fmr_xl.models.lsv.quoted import QuotedVol
from fmr_xl.valuation.book.tables import Rows, label_of
from fmr_xl.valuation.models import AnyModel
from fmr_xl.valuation.models.first_order import BlackScholes, FirstOrder, NearestFit
from fmr_xl.valuation.models.heston import FullHeston, HestonLocalVol
from fmr_xl.valuation.models.lsv import Lsv, read_mixing
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes, read_fitted_quotes

HESTON, FIRST_ORDER, LOCAL_VOL = "heston", "first_order", "local_vol"
BLACK_SCHOLES, LSV, FULL_LSV = "black_scholes", "lsv", "lsv_1"
MODELS: dict[str, type[AnyModel]] = {
    FULL_LSV: Lsv,
    LSV: Lsv,
    HESTON: FullHeston,
    FIRST_ORDER: FirstOrder,
    LOCAL_VOL: HestonLocalVol,
    BLACK_SCHOLES: BlackScholes,
}
NEAREST = "nearest"
LABELS = (
    "spot", "valuation_date", "rate", "div_yield", "pair", "model", "sigma", "v2", "v3",
    *Heston._fields, "fit_spot", "fit_date", "forward_spot", "mixing",
)  # fmt: skip
# A book is valued afresh at every move of the market, and a spreadsheet cannot be interrupted.
_MOST_SLOW = 4


class Fitted(NamedTuple):
    """What a fit gives a book, which need then be told only what differs."""

    labels: Mapping[str, object]  # among LABELS
    forwards: Forwards
    quotes: Callable[[], FittedQuotes | None]  # only a verdict waits for them
    lsv: QuotedVol | InputError


@dataclass(frozen=True)
class BookMarket:
    """Days are serial numbers. A day or a level that is not known is NaN."""

    now: Curved
    valuation_day: float
    pair: Pair | None
    # A fault in one model's parameters spoils only that model's figures.
    models: Mapping[str, AnyModel | InputError]
    lead: str  # whose figures a measure means if it names no model
    reference: str  # the model that was fitted to `quotes`, by which the others are judged
    quotes: Callable[[], FittedQuotes | None]
    fit_spot: float
    fit_day: float
    forward_spot: float  # the level that the forwards lead back to, if spot should be that

    def model(self, name: str) -> AnyModel:
        if isinstance(found := self.models[name], InputError):
            raise found.with_traceback(None)
        return found

    def typical_vol(self, expiry: Floats) -> Floats:
        """The vol by which to gauge a move: the fitted model's, else sigma, else NaN."""
        for name in (self.reference, BLACK_SCHOLES):
            if not isinstance(model := self.models[name], InputError):
                return model.typical_vol(expiry)
        return np.float64(math.nan)


def read_book_market(
    labels: Mapping[str, object],
    fit: Fitted | None = None,
    *,
    rate_curve: Rows = (),
    yield_curve: Rows = (),
    nearest_fit: Rows = (),
    fitted_quotes: Rows = (),
) -> BookMarket:
    """The market in FMR_BOOK's arguments. `labels` are the rows of its `market`."""
    given = dict.fromkeys(LABELS) | dict(fit.labels if fit else {})
    given |= {label: cell for label, cell in labels.items() if not is_empty(cell)}
    inputs = single_values(**given)
    today, fit_day = (
        float(read_day(inputs, name, default=math.nan)) for name in ("valuation_date", "fit_date")
    )
    today = fit_day if math.isnan(today) else today
    spot, curves_from = float(inputs.number("spot")), given["fit_date"] or given["valuation_date"]

    def curve(name: str, table: Rows, default: float | None) -> Curve:
        sources = (given[name], table, getattr(fit.forwards, name) if fit else default)
        return read_curve(name, next((s for s in sources if not is_blank(s)), None), curves_from)

    rate, div_yield = curve("rate", rate_curve, None), curve("div_yield", yield_curve, 0.0)
    # A fit's forward rates keep their dates. Curves that come without one keep their tenors.
    elapsed = max(float(np.nan_to_num(years_between(fit_day, today))), 0.0) if fit else 0.0
    forwards = (
        replace(fit.forwards, rate=rate, div_yield=div_yield)
        if fit
        else Forwards(spot, rate, div_yield)
    )
    quotes = None if fit else read_fitted_quotes(fitted_quotes)
    models = {**_models(inputs, nearest_fit), **_lsv_models(fit, read_mixing(inputs))}
    return BookMarket(
        now=Curved(np.float64(spot), forwards, elapsed),
        valuation_day=today,
        pair=None if given["pair"] is None else read_pair(given["pair"]),
        models=models,
        lead=_lead(given["model"], LSV if fit else HESTON),
        reference=HESTON if isinstance(models[LSV], InputError) else LSV,
        quotes=fit.quotes if fit else lambda: quotes,
        fit_spot=float(inputs.number("fit_spot", default=math.nan)),
        fit_day=fit_day,
        forward_spot=float(inputs.number("forward_spot", default=math.nan)),
    )


def _models(inputs: Inputs, nearest_fit: Rows) -> dict[str, AnyModel | InputError]:
    no_heston = WrongKind("there is no Heston fit: calibrate, or let first order lead")
    models: dict[str, AnyModel | InputError] = dict.fromkeys((HESTON, LOCAL_VOL), no_heston)
    if any(inputs.given[name] is not None for name in Heston._fields):
        heston = read_heston(inputs)
        models = {HESTON: FullHeston(heston, _MOST_SLOW), LOCAL_VOL: HestonLocalVol(heston)}
    fits = _nearest_fit(nearest_fit) if label_of(inputs.given["sigma"]) == NEAREST else None
    for name, kind in ((FIRST_ORDER, FirstOrder), (BLACK_SCHOLES, BlackScholes)):
        try:
            model = kind.read(fits or inputs)
            models[name] = (
                NearestFit(None, np.asarray(fits.given["start"]), model) if fits else model
            )
        except InputError as fault:
            models[name] = fault
    return models


def _lsv_models(fit: Fitted | None, mixing: Floats) -> Mapping[str, AnyModel | InputError]:
    """With a fit, local vol is the one that fits the quotes, and not Heston's."""
    lsv = fit.lsv if fit else WrongKind("the model lsv needs fit, which is FMR_FIT's table")
    if isinstance(lsv, InputError):
        return dict.fromkeys((LSV, FULL_LSV), lsv)
    return {LSV: Lsv(mixing, lsv), FULL_LSV: Lsv(1.0, lsv), LOCAL_VOL: Lsv(0.0, lsv)}


def _lead(cell: object, default: str) -> str:
    model = label_of(cell).removeprefix("fitted_") or default
    if model not in MODELS:
        raise WrongKind(f"model is {show(cell)}: give one of {', '.join(MODELS)}")
    return model


def _nearest_fit(table: Rows) -> Inputs:
    rows = [row for row in table if not all(map(is_empty, row))]
    if {len(row) for row in rows} != {4}:
        raise WrongKind(
            "sigma is nearest, but nearest_fit has no rows of a first expiry, an expiry, "
            "sigma_star and v3"
        )
    numbers = sorted([one_number("nearest_fit", cell) for cell in row] for row in rows)
    start, _, sigma, v3 = np.array(numbers).T
    return Inputs({"start": start, "sigma": sigma, "v2": 0.0, "v3": v3}, strict=True)
