"""The worksheet functions that make a fitted market as one table, and price from it."""

from typing import Any

from fmr_xl.api.calibration import calibrate_table
from fmr_xl.api.fitted import fit_from
from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions.calibration import QUOTES, on_quotes
from fmr_xl.sheet.functions.heston_fit import EXAMPLE_QUOTES

_MARKET = {"spot": 100.0, "rate": 0.03}


def _fit(table: Any, options: dict[str, Any]) -> Any:
    return fit_from(calibrate_table(table, options)).table()


FUNCTIONS = (
    Function(
        "FMR_FIT",
        "Fits every model to implied vols, and gives the whole fitted market as one table, for "
        "the argument fit of other functions. It may be pasted as values.",
        QUOTES,
        on_quotes(_fit),
        {"quotes": EXAMPLE_QUOTES, **_MARKET},
        is_shown_live=False,
    ),
)
