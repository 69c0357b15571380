"""The step that only a table by strike needs: its strikes, and the vols of its prices."""

from dataclasses import replace

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes
from fmr_xl.market.forwards import Forwards
from fmr_xl.quotes.checks import calls_and_puts
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.told import OUT_OF_THE_MONEY
from fmr_xl.quotes.meaning.chains import column_forwards, read_chain
from fmr_xl.quotes.meaning.contracts import Contracts
from fmr_xl.quotes.meaning.forwards import settle
from fmr_xl.quotes.meaning.strikes import read_strikes


def by_strike(
    layout: Layout, quotes: Quotes, given: Forwards
) -> tuple[Quotes, Forwards, list[str]]:
    """From quotes that have only their expiries, and the forwards that the options give."""
    expiry, live, spot = quotes.expiry, quotes.status == USED, given.spot
    stated, column_notes = column_forwards(layout, expiry, live, spot)
    forwards = settle(given, stated[:1], np.unique(expiry[live]))[0]
    strike, notes = read_strikes(layout, spot, expiry, forwards)
    faults = {"with an unreadable strike": ~(np.isfinite(strike) & (strike > 0))}
    out_of_the_money = np.where(strike < spot, -1, 1)
    if layout.told.values.get("side") == OUT_OF_THE_MONEY:
        layout.sides = out_of_the_money
    # Unless some option has both a call and a put, the table has already chosen its sides.
    if len(calls_and_puts(layout.sides, strike, expiry, np.isfinite(expiry + strike))[0]):
        faults["in the money"] = layout.sides == -out_of_the_money
        notes.append("Puts are used below spot, and calls from spot up.")
    quotes = quotes.without(faults)
    contracts = Contracts(layout.sides, strike, np.where(live, expiry, np.nan), spot, forwards)
    vols, forwards = read_chain(layout, contracts, quotes.status == USED, given, stated)
    bid, ask = vols.spread
    quotes = replace(quotes, strike=strike, vol=vols.values, bid=bid, ask=ask)
    return quotes.without(vols.faults), forwards, notes + column_notes + vols.notes
