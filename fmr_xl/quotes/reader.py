"""From a table and its options to the quotes to fit, with notes on how it was understood."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.calibration.sample import NO_WINDOW, Sample
from fmr_xl.errors import InputError
from fmr_xl.market.pairs import read_pair
from fmr_xl.quotes.cells.columns import Unclear
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.checks import judge, without_junk_outside
from fmr_xl.quotes.cures import for_unnamed_strikes, with_cure
from fmr_xl.quotes.delta import names_its_deltas, read_by_delta
from fmr_xl.quotes.files.opening import load_table
from fmr_xl.quotes.layout.told import STRIKE_ROLES
from fmr_xl.quotes.meaning.by_strike import read_by_strike
from fmr_xl.quotes.meaning.options import Options, read_options
from fmr_xl.quotes.meaning.surface import Surface


class Reading(NamedTuple):
    sample: Sample
    valuation_date: dt.date | None
    notes: list[str]


def read_quotes(given: Any, options: Mapping[str, object]) -> Reading:
    """Read rows of cells, a DataFrame, an array or a file. `options` are by their public names."""
    settings = read_options(options)
    table, notes = load_table(given, "quotes", options.get("sheet"))
    # Cells may hold any number, and whatever overflows is dropped as not finite.
    with np.errstate(all="ignore"):
        reading = _read(table, settings)
    return reading._replace(notes=notes + reading.notes)


def _read(table: Table, options: Options) -> Reading:
    has_strikes = not options.columns.keys().isdisjoint(STRIKE_ROLES)
    try:
        surface = None if has_strikes else read_by_delta(table, options)
    except InputError as error:
        is_meant = options.pair or options.convention or names_its_deltas(table)
        raise (None if is_meant else for_unnamed_strikes(table, options)) or error from None
    if surface:
        return _checked(surface, options)
    try:
        return _checked(read_by_strike(table, options), options)
    except Unclear as error:
        raise with_cure(error, table, options) from None


def _checked(surface: Surface, options: Options) -> Reading:
    """The quotes inside the window, judged by what an option market can be."""
    quotes = surface.quotes
    strike, vols = (
        np.where(np.isfinite(a) & (a > 0), a, np.nan) for a in (quotes.strike, quotes.vol)
    )
    # Sorted, so that not even rounding depends on the table's order.
    order = np.lexsort((vols, strike, quotes.expiry))
    quotes = replace(quotes, strike=strike, vol=vols).take(order)
    pair = surface.pair or (read_pair(options.pair) if options.pair else None)
    market = surface.spot, surface.forwards, options.hist_sigma, pair
    sample = Sample(quotes, NO_WINDOW, *market, options.typed).within(options.window)
    sample = replace(sample, quotes=without_junk_outside(sample))
    return Reading(sample, surface.valuation_date, surface.notes + judge(sample.quotes))
