"""The inputs on Calibrate that are tables: one of both curves, and one of dividends."""

import datetime as dt
from collections.abc import Mapping

from fmr_xl.api.calibration import Calibration
from fmr_xl.errors import WrongKind
from fmr_xl.inputs import is_empty
from fmr_xl.market.curves import is_blank
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.sheet import names
from fmr_xl.sheet.results import Cells

# The options of FMR_CALIBRATE that the table's second and third columns stand for.
OPTIONS = ("rate", "div_yield")
WIDTHS = {names.CURVE_TABLE: 1 + len(OPTIONS), names.DIVIDENDS: 2}
_FEWEST_ROWS = 40


def with_tables(inputs: Mapping[str, object], tables: Cells) -> dict[str, object]:
    """The fit's options. A column of the curves with anything in it overrides the single cell."""
    for name, rows in tables.items():
        if len(rows[0]) != WIDTHS[name]:
            raise WrongKind(f"{name} must have {WIDTHS[name]} columns: undo that change")
    options, table = dict(inputs), tables.get(names.CURVE_TABLE, [])
    if not is_blank(dividends := tables.get(names.DIVIDENDS)):
        options["dividends"] = [["Ex-date", "Amount"], *(dividends or ())]
    for place, option in enumerate(OPTIONS, 1):
        points = [[row[0], row[place]] for row in table if not is_empty(row[place])]
        if any(is_empty(expiry) for expiry, _ in points):
            raise WrongKind(f"the table of curves has a {option} with no expiry: give its expiry")
        if points:
            options[option] = [["expiry", option], *points]
    return options


def without_tables(
    options: Mapping[str, object], fit: Calibration
) -> tuple[dict[str, object], Cells]:
    """The reverse, for a new workbook: its single cells, and its tables."""
    inputs = dict(options)
    points: dict[float, dict[str, float]] = {}
    for option, curve in zip(OPTIONS, (fit._sample.rate, fit._sample.div_yield), strict=True):
        if is_blank(options.get(option)):
            inputs[option] = None
        elif curve.is_flat:
            inputs[option] = curve.rates[0]
        else:
            inputs[option] = None
            for expiry, rate in zip(curve.expiries, curve.rates, strict=True):
                points.setdefault(expiry, {})[option] = rate
    inputs.pop("dividends", None)

    def when(years: float) -> float | dt.date:
        """A date, if that is what it was."""
        days = round(years * DAYS_A_YEAR)
        is_day = abs(days - years * DAYS_A_YEAR) < 1e-6
        return fit.valuation_date + dt.timedelta(days) if fit.valuation_date and is_day else years

    return inputs, {
        names.CURVE_TABLE: [
            [expiry, *map(points[expiry].get, OPTIONS)] for expiry in sorted(points)
        ],
        names.DIVIDENDS: [[when(years), cash] for years, cash in fit._sample.forwards.dividends],
    }


def with_room(tables: Cells) -> Cells:
    """Every table, with empty rows to type in."""
    given = {name: tables.get(name, []) for name in WIDTHS}
    return {n: t + [[None] * WIDTHS[n]] * (_FEWEST_ROWS - len(t)) for n, t in given.items()}
