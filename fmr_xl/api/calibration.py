"""Calibration, implied vol, historical vol and the model's smile."""

import datetime as dt
import inspect
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fmr_xl.api.broadcast import broadcast
from fmr_xl.api.keywords import Reading, spelt_out
from fmr_xl.api.labelled import Labelled
from fmr_xl.calibration import implied, line
from fmr_xl.calibration.sample import SHORTEST_EXPIRY, USED, Fit, Sample
from fmr_xl.errors import InputError
from fmr_xl.market.curves import rate_on, read_curve
from fmr_xl.quotes import read_quotes

LABELS = tuple(label.name for label in fields(Fit))


@dataclass(frozen=True)
class Calibration(Fit, Labelled):
    """A fit. Its labels are attributes and keys: `result.v3`, `result["v3"]`, `dict(result)`."""

    spot: float
    valuation_date: dt.date | None
    _sample: Sample = field(repr=False, compare=False)

    def keys(self) -> tuple[str, ...]:
        return LABELS

    @cached_property
    def by_expiry(self) -> pd.DataFrame:
        """The same fit for each expiry in the window."""
        return expiry_table(self._sample)

    @cached_property
    def quotes(self) -> pd.DataFrame:
        """Each quote as it was read, with its fitted vol, and whether it was used."""
        return quote_table(self._sample)

    @cached_property
    def forwards(self) -> pd.DataFrame:
        """Each expiry's forward, rate and yield."""
        return forward_table(self._sample)


@spelt_out
def calibrate(quotes: Any, **options: Unpack[Reading]) -> Calibration:
    """Fit the model to a table of quotes: rows of cells, a DataFrame, an array or a file's path.

    Args:
        quotes: The table, with its headers.
        spot: The underlying's price. It may be left out where the table states it.
        rate: A number, or a curve as `curve` takes it. It is required.
        div_yield: A number or a curve. If left out, the table's own forwards are used, or else 0.
        hist_sigma: The historical vol. Without it, sigma is sigma_star and v2 is 0.
        valuation_date: The day of the quotes, if expiries are dates and the table states none.
        min_expiry, max_expiry: The expiries to fit, as years or tenors; from 21 days by default.
        min_moneyness, max_moneyness: The strikes to fit, over spot; 0.8 to 1.2 by default.
        expiry_unit: What bare expiry numbers count: days, weeks, months or years.
        sheet: The sheet to read, if `quotes` is a workbook's path.
        pair: For a table by delta, the currency pair, such as "EURUSD".
        convention: For a table by delta, words that override the pair's conventions.
        columns: What the reader cannot tell, such as "vol=VIM; expiry=2026-03-19".
        dividends: Rows of an ex-date and the cash paid then, on top of div_yield.

    >>> grid = [["strike", "6M", "1Y"], [90, 0.23, 0.215], [100, 0.2, 0.2], [110, 0.17, 0.185]]
    >>> result = calibrate(grid, spot=100, rate=0.03)
    >>> round(result.sigma_star, 4), round(result["v3"], 6), result.quotes_used
    (0.1977, -0.001154, 6)
    """
    return calibrate_table(quotes, options)


def calibrate_table(table: Any, options: Mapping[str, object], widen: bool = False) -> Calibration:
    """As `calibrate`, with the options by name. `widen` lifts a default window that is too bare."""
    sample, valuation_date, notes = read_quotes(table, options)
    if widen and (sample.quotes.status == USED).sum() < line.FEWEST_QUOTES:
        sample = sample.widened()
        notes = [*notes, "The default window has too few quotes, so it was not applied."]
    fit = asdict(sample.fit(notes))
    return Calibration(**fit, spot=sample.spot, valuation_date=valuation_date, _sample=sample)


def forwards(quotes: Any, **options: Unpack[Reading]) -> pd.DataFrame:
    """Each expiry's forward, with its rate, its yield and its source, as FMR_FORWARDS.

    The arguments are those of `calibrate`.

    >>> chain = [["expiry", "strike", "vol", "forward"], ["1Y", 100, 0.2, 101.0]]
    >>> forwards(chain, spot=100, rate=0.03, div_yield=0.01).forward.round(4).tolist()
    [102.0201]
    """
    inspect.signature(calibrate).bind(quotes, **options)
    return forward_table(read_quotes(quotes, options).sample)


def curve(curve: Any, expiry: Any, valuation_date: Any = None) -> Any:
    """The zero rate at an expiry, as FMR_CURVE: linear in rate × time, and flat beyond the ends.

    Args:
        curve: Rows of an expiry (years, a tenor or a date) and a zero rate, with or without a
            header; a dict or a Series of rates by expiry; or one number.
        expiry: Years or a tenor. It broadcasts.
        valuation_date: The day to count from, needed only if the curve's expiries are dates.

    >>> round(curve([["1Y", 0.02], ["2Y", 0.03]], "18M"), 6)
    0.026667
    """
    zero_curve = read_curve("curve", curve, valuation_date)
    return broadcast(partial(rate_on, zero_curve), {"expiry": expiry})


def forward_table(sample: Sample) -> pd.DataFrame:
    """A row for each expiry of the table that has not passed, inside the window or not."""
    expiry = np.unique(sample.quotes.expiry[sample.quotes.expiry >= SHORTEST_EXPIRY])
    return pd.DataFrame(
        {
            "expiry": expiry,
            "forward": sample.forward(expiry),
            "rate": sample.rate(expiry),
            "div_yield": sample.forwards.total_yield(expiry),
            "source": [sample.forwards.source_at(each) for each in expiry],
        }
    )


def expiry_table(sample: Sample) -> pd.DataFrame:
    """A fit for each expiry. One that cannot be fitted has no figures, and says why."""
    rows = []
    for expiry, part in sample.by_expiry().items():
        try:
            rows.append({"expiry": expiry, **asdict(part.fit())})
        except InputError as error:
            counts = {"quotes_used": 0, "quotes_dropped": len(part.quotes.vol)}
            rows.append({"expiry": expiry, **counts, "notes": f"{error.reason}."})
    if not (sample.quotes.status == USED).any():
        sample.line()  # says which bound left nothing
    return pd.DataFrame(rows, columns=["expiry", *LABELS])


def quote_table(sample: Sample) -> pd.DataFrame:
    """Each quote. It is given even where no line fits, since it shows the user why."""
    lmmrs = sample.lmmrs()
    try:
        a, b, *_ = sample.line()
    except InputError:
        a = b = math.nan
    quotes = sample.quotes
    columns = {"expiry": quotes.expiry, "strike": quotes.strike, "vol": quotes.vol, "lmmr": lmmrs}
    return pd.DataFrame(columns | {"fitted_vol": b + a * lmmrs, "status": quotes.status})


def smile(
    *,
    spot: Any,
    strike: Any,
    expiry: Any,
    rate: Any,
    sigma: Any,
    v2: Any,
    v3: Any,
    div_yield: Any = None,
) -> Any:
    """The model's implied vol, b + a · log(strike/spot)/expiry.

    >>> round(smile(spot=100, strike=90, expiry=1, rate=0.02, sigma=0.2, v2=0, v3=-0.0008), 6)
    0.210536
    """
    return broadcast(line.smile, locals())


def implied_vol(
    price: Any,
    product: Any,
    *,
    spot: Any,
    strike: Any,
    expiry: Any,
    rate: Any,
    div_yield: Any = None,
) -> Any:
    """The Black-Scholes vol of a CALL or PUT.

    >>> round(implied_vol(10.450583572, "CALL", spot=100, strike=100, expiry=1, rate=0.05), 9)
    0.2
    """
    return broadcast(implied.implied_vol, locals())
