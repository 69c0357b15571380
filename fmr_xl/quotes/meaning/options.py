"""The options that go with a table of quotes, checked."""

import datetime as dt
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import Window
from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import is_empty, one_number, show
from fmr_xl.inputs.limits import DOUBTFUL_RATE, NOT_NEGATIVE
from fmr_xl.market.curve_points import NoValuationDate
from fmr_xl.market.curves import Curve, is_blank, read_curve
from fmr_xl.market.dates import read_tenor, settle_order, unit_named
from fmr_xl.market.dividends import read_dividends
from fmr_xl.market.forwards import GIVEN, NO_YIELD, Forwards
from fmr_xl.quotes.cells.columns import Columns, read_columns
from fmr_xl.quotes.cells.content import clean, date_in
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.meaning.stated import valuation_date

CURVES = ("rate", "div_yield", "dividends")  # the options that may be ranges
_LOOKS_LIKE_DAYS = "that looks like days; give years, or a tenor such as {given}D or {given}Y"
_MOST_YEARS = {"min_expiry": 5.0, "max_expiry": 25.0}
_MONEYNESS_BOUND = NOT_NEGATIVE._replace(high=10.0, too_high="give {given}% as {decimal}")
# An upper bound of this or more is neither days nor a percentage, but a way to say "none".
_NO_BOUND = 1e5


class Options(NamedTuple):
    spot: float | None
    hist_sigma: float | None
    valuation_date: dt.date | None
    window: Window
    typed: frozenset[str]  # the limits of the window that were given
    expiry_unit: str | None
    pair: str | None
    convention: str | None
    columns: Columns
    curves: Mapping[str, object]  # as given, since they may wait for the table's own date


def given_forwards(layout: Layout, options: Options, spot: float) -> Forwards:
    """The forwards that the options give. An empty yield counts as 0."""
    try:
        forwards = _forwards(options.curves, spot, layout.date)
    except NoValuationDate:
        forwards = _forwards(options.curves, spot, valuation_date(layout))
    layout.notes += [
        f"Beware: the {name} of {show(rate)} looks like a percentage: give {show(rate)}% as "
        f"{show(rate / 100)}."
        for name, curve in (("rate", forwards.rate), ("div_yield", forwards.div_yield))
        if abs(rate := max(curve.rates, key=abs)) >= DOUBTFUL_RATE
    ]
    if not is_blank(options.curves.get("dividends")):
        count = len(forwards.dividends)
        layout.notes.append(f"Used {count} dividend{'s' * (count != 1)} still to come.")
    return forwards


def _forwards(given: Mapping[str, object], spot: float, date: dt.date | None) -> Forwards:
    rate, div_yield, dividends = map(given.get, CURVES)
    source = NO_YIELD if is_blank(div_yield) else GIVEN
    yields = Curve.flat(0.0) if is_blank(div_yield) else read_curve("div_yield", div_yield, date)
    forwards = Forwards(spot, read_curve("rate", rate, date), yields, source)
    return forwards.paying(read_dividends(dividends, date))


def read_options(options: Mapping[str, object]) -> Options:
    given = {name: value for name, value in options.items() if not is_empty(value)}
    for name, value in given.items():
        if code := error_code(value):
            raise PassedThrough(name, code)
        if isinstance(value, list | tuple | np.ndarray) and name not in CURVES:
            raise WrongKind(f"{name} is a range: give one value")
    texts = {name: str(value).strip() for name, value in given.items() if name not in CURVES}
    date = _date(given["valuation_date"]) if "valuation_date" in given else None
    with suppress(NoValuationDate):
        _forwards(given, 1.0, date)  # a fault in these is named before any in the table
    unit = unit_named(texts.get("expiry_unit", "").lower())
    if "expiry_unit" in given and not unit:
        typed = show(given["expiry_unit"])
        raise WrongKind(f"expiry_unit is {typed}: give days, weeks, months or years")
    return Options(
        spot=one_number("spot", given["spot"]) if "spot" in given else None,
        hist_sigma=one_number("hist_sigma", given["hist_sigma"]) if "hist_sigma" in given else None,
        valuation_date=date,
        window=_window(given),
        typed=frozenset(given.keys() & Window._fields),
        expiry_unit=unit,
        pair=texts.get("pair"),
        convention=texts.get("convention"),
        columns=read_columns(texts.get("columns", "")),
        curves=given,
    )


def _date(value: object) -> dt.date:
    if found := date_in(clean(value)):
        try:
            return settle_order([found])[0][0]
        except WrongKind as error:
            raise WrongKind(f"valuation_date is {show(value)}. {error.reason}") from None
    raise WrongKind(f"valuation_date is {show(value)}: give a date, such as 2026-03-20")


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
        limit = NOT_NEGATIVE._replace(high=_MOST_YEARS[name], too_high=_LOOKS_LIKE_DAYS)
        return one_number(name, value, limit=limit)
    except WrongKind:
        raise WrongKind(f"{name} is {show(value)}: give years, or a tenor such as 3M") from None
