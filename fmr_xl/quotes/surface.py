"""One reading of a table. Each layout gives one record, which then takes the same steps."""

import datetime as dt
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import NO_WINDOW, USED, Quotes, Sample
from fmr_xl.errors import InputError
from fmr_xl.market.pairs import read_pair
from fmr_xl.quotes.cells.columns import Unclear
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.checks import judge, without_junk_outside
from fmr_xl.quotes.delta.record import DeltaLayout, read_deltas
from fmr_xl.quotes.delta.smiles import by_delta
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.grid import read_grid
from fmr_xl.quotes.layout.listing import read_list
from fmr_xl.quotes.layout.orientation import orient
from fmr_xl.quotes.layout.reshape import plain_table
from fmr_xl.quotes.layout.told import cut, is_quote_role, match_columns
from fmr_xl.quotes.meaning.by_strike import by_strike
from fmr_xl.quotes.meaning.expiries import read_expiries
from fmr_xl.quotes.meaning.mixtures import pick_day, refuse_mixed_underlyings, without_repeats
from fmr_xl.quotes.meaning.options import Options, given_forwards
from fmr_xl.quotes.meaning.stated import settle_spot, valuation_date
from fmr_xl.quotes.meaning.vols import check_sizes


class Reading(NamedTuple):
    sample: Sample
    valuation_date: dt.date | None
    notes: list[str]


def read_table(table: Table, options: Options) -> Reading:
    """Each step adds to the record's notes."""
    layout = _lay_out(cut(table, options.columns), options)
    layout.date, is_by_delta = options.valuation_date, isinstance(layout, DeltaLayout)
    pick_day(layout)
    refuse_mixed_underlyings(layout)
    spot = settle_spot(layout, options.spot)
    if layout.is_grid:
        orient(layout, spot)
    if is_by_delta and layout.days:
        with suppress(InputError):
            valuation_date(layout)  # by strike, a lone date may as well be the expiry
    quotes = read_expiries(layout, options.expiry_unit)
    given = given_forwards(layout, options, spot)
    if layout.date != options.valuation_date and (quotes.expiry < 0).any():
        layout.notes.append(
            f"Beware: some options expired before {layout.date}, which may be only the day that "
            "the file was saved; give valuation_date."
        )
    if isinstance(layout, DeltaLayout):
        quotes, forwards = by_delta(layout, quotes, given, options)
    else:
        quotes, forwards = by_strike(layout, quotes, given)
    layout.told.refuse_ignored(options.columns)
    quotes = check_sizes(layout, quotes, spot, is_by_delta or layout.sides.any())
    # By delta, one unreadable cell spoils a whole smile.
    _refuse_mostly_unread(quotes, share=1 if is_by_delta else 0.5)
    quotes = quotes if is_by_delta else without_repeats(layout, quotes)

    # Sorted, so that not even rounding depends on the table's order.
    strike, vol = (np.where((a > 0) & (a < np.inf), a, np.nan) for a in (quotes.strike, quotes.vol))
    quotes = replace(quotes, strike=strike, vol=vol).take(np.lexsort((vol, strike, quotes.expiry)))
    market = spot, forwards, options.hist_sigma, layout.pair
    sample = Sample(quotes, NO_WINDOW, *market, options.typed).within(options.window)
    sample = replace(sample, quotes=without_junk_outside(sample))
    return Reading(sample, layout.date, layout.notes + judge(sample.quotes))


def _lay_out(table: Table, options: Options) -> Layout:
    if by_deltas := read_deltas(table, options):
        return by_deltas
    told = match_columns(table, options.columns, is_quote_role)
    table, header = plain_table(table, told)
    layout = (read_grid if header.label_columns else read_list)(table, header, told)
    layout.pair = read_pair(options.pair) if options.pair else None
    return layout


def _refuse_mostly_unread(quotes: Quotes, share: float) -> None:
    """A slip is dropped and counted. So many mean that the table was not understood."""
    counts = Counter(quotes.status.tolist())
    for reason, count in counts.items():
        if "unreadable" in reason and count > max(2, share * counts[USED]):
            raise Unclear(
                f"The table has {count} quotes {reason}, and {counts[USED]} good ones: fill in or "
                "mend those cells, or remove them"
            )
