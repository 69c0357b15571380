"""The options that go with a table of quotes, checked."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import Window
from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import is_empty, one_number, show
from fmr_xl.inputs.limits import DOUBTFUL_RATE, NOT_NEGATIVE
from fmr_xl.market.curve_points import NoValuationDate
from fmr_xl.market.curves import Curve, is_blank, read_curve
from fmr_xl.market.dates import read_tenor, settle_order, unit_named
from fmr_xl.market.forwards import GIVEN, NO_YIELD, Forwards
from fmr_xl.quotes.cells.columns import Columns, read_columns
from fmr_xl.quotes.cells.content import clean, date_in

CURVES = ("rate", "div_yield")
_LOOKS_LIKE_DAYS = "that looks like days; give years, or a tenor such as {given}D or {given}Y"
_EXPIRY_BOUNDS = {
    "min_expiry": NOT_NEGATIVE._replace(high=5.0, too_high=_LOOKS_LIKE_DAYS),
    "max_expiry": NOT_NEGATIVE._replace(high=25.0, too_high=_LOOKS_LIKE_DAYS),
}
_MONEYNESS_BOUND = NOT_NEGATIVE._replace(high=10.0, too_high="give {given}% as {decimal}")
# An upper bound of this or more is neither days nor a percentage, but a way to say "none".
_NO_BOUND = 1e5


class Options(NamedTuple):
    spot: float | None
    rate: Curve
    div_yield: Curve | None  # None if it was left empty
    hist_sigma: float | None
    valuation_date: dt.date | None
    window: Window
    typed: frozenset[str]  # the limits of the window that were given
    expiry_unit: str | None
    pair: str | None
    convention: str | None
    columns: Columns
    undated: Mapping[str, object]  # the curves that wait for the table's own valuation date

    def dated(self, today: Callable[[], dt.date]) -> "Options":
        """With those curves read. Until then they are flat at 0."""
        curves = {name: read_curve(name, cells, today()) for name, cells in self.undated.items()}
        rate, div_yield = curves.get("rate", self.rate), curves.get("div_yield", self.div_yield)
        return self._replace(rate=rate, div_yield=div_yield, undated={})

    def forwards(self, spot: float) -> tuple[Forwards, list[str]]:
        """The forwards that the options give, and notes. An empty yield counts as 0."""
        source = NO_YIELD if self.div_yield is None else GIVEN
        curves = self.rate, self.div_yield or Curve.flat(0.0)
        largest = (max(curve.rates, key=abs) for curve in curves)
        return Forwards(spot, *curves, source), [
            f"Beware: the {name} of {show(rate)} looks like a percentage: give {show(rate)}% as "
            f"{show(rate / 100)}."
            for name, rate in zip(CURVES, largest, strict=True)
            if abs(rate) >= DOUBTFUL_RATE
        ]


def read_options(options: Mapping[str, object]) -> Options:
    given = {name: value for name, value in options.items() if not is_empty(value)}
    for name, value in given.items():
        if code := error_code(value):
            raise PassedThrough(name, code)
        if isinstance(value, list | tuple | np.ndarray) and name not in CURVES:
            raise WrongKind(f"{name} is a range: give one value")

    def optional(name: str) -> float | None:
        return one_number(name, given[name]) if name in given else None

    def text(name: str) -> str | None:
        return str(given[name]).strip() if name in given else None

    date = _date(given["valuation_date"]) if "valuation_date" in given else None
    undated = {}

    def curve(name: str) -> Curve:
        try:
            return read_curve(name, given.get(name), date)
        except NoValuationDate:
            undated[name] = given[name]
            return Curve.flat(0.0)

    return Options(
        spot=optional("spot"),
        rate=curve("rate"),
        div_yield=None if is_blank(given.get("div_yield")) else curve("div_yield"),
        hist_sigma=optional("hist_sigma"),
        valuation_date=date,
        window=_window(given),
        typed=frozenset(given.keys() & Window._fields),
        expiry_unit=_unit(given["expiry_unit"]) if "expiry_unit" in given else None,
        pair=text("pair"),
        convention=text("convention"),
        columns=read_columns(text("columns") or ""),
        undated=undated,
    )


def _date(value: object) -> dt.date:
    if found := date_in(clean(value)):
        try:
            return settle_order([found])[0][0]
        except WrongKind as error:
            raise WrongKind(f"valuation_date is {show(value)}. {error.reason}") from None
    raise WrongKind(f"valuation_date is {show(value)}: give a date, such as 2026-03-20")


def _unit(value: object) -> str:
    if unit := unit_named(str(value).strip().lower()):
        return unit
    raise WrongKind(f"expiry_unit is {show(value)}: give days, weeks, months or years")


def _window(given: Mapping[str, object]) -> Window:
    window = Window(**{name: _bound(name, given[name]) for name in Window._fields if name in given})
    bounds = list(window._asdict().items())
    for (low_name, low), (high_name, high) in (bounds[:2], bounds[2:]):
        if low > high:
            raise OutOfRange(
                f"{low_name} ({low:.4g}) is above {high_name} ({high:.4g}), so the window leaves "
                "nothing: change one of them"
            )
    return window


def _bound(name: str, value: object) -> float:
    if name.startswith("max") and isinstance(value, int | float) and value >= _NO_BOUND:
        return math.inf
    if name.endswith("moneyness"):
        return one_number(name, value, limit=_MONEYNESS_BOUND)
    if isinstance(value, str) and (years := read_tenor(value.strip().lower())) is not None:
        return years
    try:
        return one_number(name, value, limit=_EXPIRY_BOUNDS[name])
    except WrongKind:
        raise WrongKind(f"{name} is {show(value)}: give years, or a tenor such as 3M") from None
