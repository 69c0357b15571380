"""One reading of a table. Each layout gives one record, which then takes the same steps."""

import datetime as dt
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import EXPIRED, NO_WINDOW, SHORTEST_EXPIRY, USED, Quotes, Sample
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
from fmr_xl.quotes.meaning.expiries import expiry_labels, read_expiries
from fmr_xl.quotes.meaning.mixtures import find_repeats, pick_day, refuse_mixed_underlyings
from fmr_xl.quotes.meaning.options import Options
from fmr_xl.quotes.meaning.stated import Today, settle_spot
from fmr_xl.quotes.meaning.vols import check_sizes


class Reading(NamedTuple):
    sample: Sample
    valuation_date: dt.date | None
    notes: list[str]


def read_table(table: Table, options: Options) -> Reading:
    layout = _lay_out(cut(table, options.columns), options)
    is_by_delta = isinstance(layout, DeltaLayout)
    day_notes = pick_day(layout, options.valuation_date)
    refuse_mixed_underlyings(layout)
    spot, spot_notes = settle_spot(layout, options.spot)
    if layout.is_grid:
        orient(layout, spot)
    today = Today(layout, options.valuation_date)
    if is_by_delta and layout.days:
        with suppress(InputError):
            today()  # by strike, a lone date may as well be the expiry
    expiry, expiry_notes = read_expiries(layout, options.expiry_unit, today)
    given, rate_notes = options.forwards(spot, today)
    notes = layout.notes + day_notes + spot_notes + expiry_notes + today.notes(expiry) + rate_notes

    unknown, status = np.full(len(expiry), np.nan), np.full(len(expiry), USED, dtype=object)
    quotes = Quotes(expiry, unknown, unknown, status, expiry_label=expiry_labels(layout)).without(
        {"with an unreadable expiry": ~np.isfinite(expiry), EXPIRED: expiry < SHORTEST_EXPIRY}
    )
    if isinstance(layout, DeltaLayout):
        quotes, forwards, own_notes = by_delta(layout, quotes, given, options)
    else:
        quotes, forwards, own_notes = by_strike(layout, quotes, given)
    layout.told.refuse_ignored(options.columns)
    quotes, size_notes = check_sizes(quotes, spot, is_by_delta or layout.sides.any())
    # By delta, one unreadable cell spoils a whole smile.
    _refuse_mostly_unread(quotes, share=1 if is_by_delta else 0.5)
    quotes, repeat_notes = (quotes, []) if is_by_delta else find_repeats(layout, quotes)

    market = spot, forwards, options.hist_sigma, layout.pair
    sample = Sample(_in_order(quotes), NO_WINDOW, *market, options.typed).within(options.window)
    sample = replace(sample, quotes=without_junk_outside(sample))
    notes += own_notes + size_notes + repeat_notes + judge(sample.quotes)
    return Reading(sample, today.date, notes)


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


def _in_order(quotes: Quotes) -> Quotes:
    """Sorted, so that not even rounding depends on the table's order."""
    strike, vol = (
        np.where(np.isfinite(a) & (a > 0), a, np.nan) for a in (quotes.strike, quotes.vol)
    )
    return replace(quotes, strike=strike, vol=vol).take(np.lexsort((vol, strike, quotes.expiry)))
