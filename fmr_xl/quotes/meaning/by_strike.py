"""A table quoted by strike or moneyness, from its layout to its quotes."""

from collections import Counter
from typing import Any

import numpy as np

from fmr_xl.calibration.sample import EXPIRED, SHORTEST_EXPIRY, USED, Quotes
from fmr_xl.inputs import Flags
from fmr_xl.quotes.cells.columns import Unclear
from fmr_xl.quotes.cells.names import Role
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.checks import calls_and_puts
from fmr_xl.quotes.layout.grid import read_grid
from fmr_xl.quotes.layout.listing import NO_EXPIRIES, read_list
from fmr_xl.quotes.layout.orientation import orient
from fmr_xl.quotes.layout.reshape import plain_table
from fmr_xl.quotes.layout.told import OUT_OF_THE_MONEY, match_columns, take_rows
from fmr_xl.quotes.meaning.chains import column_forwards, read_chain
from fmr_xl.quotes.meaning.contracts import Contracts
from fmr_xl.quotes.meaning.expiries import expiry_labels, read_expiries
from fmr_xl.quotes.meaning.forwards import settle
from fmr_xl.quotes.meaning.mixtures import find_repeats, of_other_days, refuse_mixed_underlyings
from fmr_xl.quotes.meaning.options import Options
from fmr_xl.quotes.meaning.stated import Today, settle_spot, stated_spot
from fmr_xl.quotes.meaning.strikes import read_strikes
from fmr_xl.quotes.meaning.surface import Surface


def read_by_strike(table: Table, options: Options) -> Surface:
    table = take_rows(table, options.columns)
    told = match_columns(table, options.columns)
    table, header = plain_table(table, told)
    layout = (read_grid if header.label_columns else read_list)(table, header, told)
    refuse_mixed_underlyings(layout)
    spot, spot_notes = settle_spot(options.spot, lambda: stated_spot(layout))
    if layout.is_grid:
        orient(layout, spot)
    today = Today(layout, options.valuation_date)
    expiry, expiry_notes = read_expiries(layout, options.expiry_unit, today)
    is_unnamed = all(f.place >= 0 and f.name.role is not Role.EXPIRY for f in layout.expiries)
    if is_unnamed and not layout.is_grid and not (expiry > 0).any():
        raise Unclear(NO_EXPIRIES)  # its dates have all passed, as those of last trades have
    other_days, day_notes = of_other_days(layout, options.valuation_date, expiry)
    live = ~other_days & (expiry >= SHORTEST_EXPIRY)

    given = options.dated(today).forwards(spot)
    stated, column_notes = column_forwards(layout, expiry, live, spot)
    forwards = settle(given, stated[:1], np.unique(expiry[live]))[0]
    strike, strike_notes = read_strikes(layout, spot, expiry, forwards)
    notes = [*layout.notes, *spot_notes, *expiry_notes, *today.notes(expiry), *day_notes]
    notes += strike_notes + column_notes

    status = np.full(len(expiry), USED, dtype=object)

    def drop(faults: dict[str, Flags]) -> None:
        for reason, rows in faults.items():
            status[rows & (status == USED)] = reason

    drop(
        {
            "of another day": other_days,
            "with an unreadable expiry": ~np.isfinite(expiry),
            "with an unreadable strike": ~(np.isfinite(strike) & (strike > 0)),
            EXPIRED: expiry < SHORTEST_EXPIRY,
        }
    )
    out_of_the_money = np.where(strike < spot, -1, 1)
    if layout.told.values.get("side") == OUT_OF_THE_MONEY:
        layout.sides = out_of_the_money
    # Unless some option has both a call and a put, the table has already chosen its sides.
    if len(calls_and_puts(layout.sides, strike, expiry, np.isfinite(expiry + strike))[0]):
        drop({"in the money": layout.sides == -out_of_the_money})
        notes.append("Puts are used below spot, and calls from spot up.")
    contracts = Contracts(layout.sides, strike, np.where(live, expiry, np.nan), spot, forwards)
    vols, forwards = read_chain(layout, contracts, status == USED, given, stated)
    drop(vols.faults)
    _refuse_mostly_unread(status)
    bid, ask = vols.spread
    quotes = Quotes(expiry, strike, vols.values, status, bid, ask, expiry_labels(layout))
    repeated, has_rivals, repeat_notes = find_repeats(layout, quotes)
    drop({"repeated": repeated})
    notes += vols.notes + repeat_notes
    return Surface(quotes, spot, forwards, today.date, notes, rivals=has_rivals)


def _refuse_mostly_unread(status: Any) -> None:
    """A slip is dropped and counted. So many mean that the table was not understood."""
    counts = Counter(status.tolist())
    for reason, count in counts.items():
        if "unreadable" in reason and count > max(2, counts[USED] / 2):
            raise Unclear(
                f"The table has {count} quotes {reason}, and {counts[USED]} good ones: fill in or "
                "mend those cells, or remove them"
            )
