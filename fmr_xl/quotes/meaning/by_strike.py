"""The step that only a table by strike needs: its strikes, then its forwards and vols together."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes, Window
from fmr_xl.errors import InputError
from fmr_xl.inputs import Array, Flags, show
from fmr_xl.market.forwards import NO_YIELD, Forwards
from fmr_xl.quotes.cells.names import Role
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import ROUGH, calls_and_puts, near_the_money, roughness, side_by_trend
from fmr_xl.quotes.layout.fields import Layout, quoted
from fmr_xl.quotes.layout.header import Series
from fmr_xl.quotes.layout.told import OUT_OF_THE_MONEY, role_name
from fmr_xl.quotes.meaning.contracts import Contracts, are_in_the_underlying, prices_beside
from fmr_xl.quotes.meaning.forwards import Points, from_column, from_parity, settle
from fmr_xl.quotes.meaning.prices import holds_prices
from fmr_xl.quotes.meaning.strikes import read_strikes
from fmr_xl.quotes.meaning.vols import Mids, implied_vols, mids_of, quoted_vols, spread_in_vol

# A vendor's call and put at the money may differ by a vol point, and no more.
_MOST_DISAGREEMENT = 0.01
_AT_THE_MONEY = 0.03
# The underlying's price is a future's if it differs this much from one expiry to another.
_TERM_STRUCTURE = 0.003
# Another column holds vols if it is within this share of those that the prices imply.
_SAME_VOLS = 0.15


def by_strike(
    layout: Layout, quotes: Quotes, given: Forwards
) -> tuple[Quotes, Forwards, list[str]]:
    """From quotes that have only their expiries, and the forwards that the options give."""
    expiry, live, spot = quotes.expiry, quotes.status == USED, given.spot
    stated, column_notes = _column_forwards(layout, expiry, live, spot)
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
    vols, forwards = _read_chain(layout, contracts, quotes.status == USED, given, stated)
    bid, ask = vols.spread
    quotes = replace(quotes, strike=strike, vol=vols.values, bid=bid, ask=ask)
    return quotes.without(vols.faults), forwards, notes + column_notes + vols.notes


def _column_forwards(
    layout: Layout, expiry: Array, live: Flags, spot: float
) -> tuple[list[Points], list[str]]:
    """The forwards that the table states, if any, and notes."""
    for column in layout.forwards:
        if points := from_column(column, expiry, live, spot):
            layout.told.obey(column.place)
            return [points], []
    used = (f for f in layout.forwards if not f.name.loose and (f.numbers > 0).any())
    return [], [
        f"Not used: {show(f.name.text)}, which is no forward for each expiry." for f in used
    ]


def _read_chain(
    layout: Layout, contracts: Contracts, wanted: Flags, given: Forwards, stated: list[Points]
) -> tuple[Mids, Forwards]:
    """The vols, and the forwards that go with them.

    Args:
        layout: The table.
        contracts: Each quote's option. Those that are not live have no expiry.
        wanted: The quotes that may be used.
        given: The forwards from spot, rate and div_yield.
        stated: Those from the table's column of forwards, if it has one.
    """
    values = mids_of(layout.values).values
    core = near_the_money(contracts.strike, contracts.spot, wanted & (values > 0))
    fields, options = layout.values, contracts
    parity = None if fields[0].name.has("vol") else _parity(layout, fields, options)
    is_proved = parity is not None and len(np.unique(contracts.strike[core])) > 2
    are_prices = core.any() and (
        is_proved or holds_prices(layout, values[core], options.take(core))
    )
    if not are_prices:
        fields, options = prices_beside(layout, contracts)
        parity = _parity(layout, fields, options) if fields else None
    layout.told.obey(*["price_scale"] * bool(are_prices or fields))
    own = [*stated, *filter(None, [parity])] or _futures(layout, contracts)
    expiries = np.unique(contracts.expiry[contracts.expiry > 0])
    forwards, notes = settle(given, own, expiries)
    contracts = contracts._replace(forwards=forwards)

    if are_prices:
        vols = _from_prices(layout, fields, contracts, wanted)
        if column := _vols_passed_over(layout, contracts, vols.values, core):
            if forwards.source == NO_YIELD:
                layout.values = [column.named(role_name("vol", column.name.text))]
                vols = quoted_vols(layout, contracts, wanted)
                notes.append(f"Took {column.source} for the vols: it matches the prices.")
                return vols._replace(notes=notes + vols.notes), forwards
            notes.append(
                f"Beware: {show(column.name.text)} seems to hold vols, but the prices were used; "
                f'to use it, give columns "vol={layout.title(column)}".'
            )
        if forwards.source == NO_YIELD:
            notes.append(
                "Beware: the table gives no forwards, so its prices were read with no yield; give "
                "div_yield, even if it is 0."
            )
        return vols._replace(notes=_named(layout.series) + notes + vols.notes), forwards

    vols, used = quoted_vols(layout, contracts, wanted), layout.series
    if (gap := _disagreement(vols.values, contracts)) > _MOST_DISAGREEMENT:
        fact = f"at the money the table's call and put vols differ by {100 * gap:.1f} points"
        note = f"Beware: {fact}, so they were made with a wrong forward."
        if parity and np.array_equal(options.side, contracts.side):
            if given.source != NO_YIELD:
                note += " Leave div_yield empty to have them implied again from the prices."
            elif layout.values[0].name.has("told"):
                note += " Name the prices in columns, in place of the vols, to use those."
            else:
                with suppress(InputError):
                    again = _from_prices(layout, fields, contracts, wanted)
                    if _are_smooth(again.values, contracts, core):
                        vols = again
                        note = f"Beware: {fact}, so the vols were implied again from its prices."
                        used = layout.price_series
        notes.append(note)
    if (
        len(fields) > 1
        and np.isnan(vols.spread).all()
        and np.array_equal(options.side, contracts.side)
    ):
        # The table's vols may rest on another forward, so its prices give only their spread.
        prices = mids_of(fields).spread / layout.told.scale("price_scale")
        unit = contracts.spot if are_in_the_underlying(prices[1], contracts) else 1
        width = np.diff(spread_in_vol(prices * unit, contracts, wanted), axis=0)
        vols = vols._replace(spread=np.maximum(vols.values + np.r_[-width, width] / 2, 0))
    return vols._replace(notes=_named(used) + notes + vols.notes), forwards


def _named(series: list[Series]) -> list[str]:
    names = [column.name.text for each in series for column in each if column.label < 0]
    return [f"The quotes are from {quoted(names)}."] * any(names)


def _parity(layout: Layout, fields: list[Field], options: Contracts) -> Points | None:
    prices = mids_of(fields).values / layout.told.scale("price_scale")
    side, strike, expiry, spot, forwards = options
    for each in (1, -1):
        rows = side == each
        if side_by_trend(prices[rows], strike[rows], expiry[rows]) != each:
            return None
    rate = None if are_in_the_underlying(prices, options) else forwards.rate
    return from_parity(prices, side, strike, expiry, spot, rate)


def _from_prices(layout: Layout, fields: list[Field], options: Contracts, wanted: Flags) -> Mids:
    return implied_vols(fields, options, wanted, layout.told.scale("price_scale"))


def _are_smooth(vols: Array, options: Contracts, core: Flags) -> bool:
    """Last prices may be too stale to improve on any vols."""
    rows = core & (vols > 0)
    is_most = 2 * rows.sum() > core.sum()
    return is_most and roughness(vols[rows], options.strike[rows], options.expiry[rows]) < ROUGH


def _futures(layout: Layout, contracts: Contracts) -> list[Points]:
    """Where each expiry has an underlying price of its own, that is its future."""
    if layout.told.has("forward"):
        return []
    for column in layout.spots:
        points = from_column(column, contracts.expiry, contracts.expiry > 0, contracts.spot)
        if points and np.ptp(np.log(points.forward)) > _TERM_STRUCTURE:
            return [points]
    return []


def _disagreement(vols: Array, contracts: Contracts) -> float:
    """The median gap between the vols of a call and a put, at strikes next to spot."""
    side, strike, expiry, spot, _ = contracts
    near = (np.abs(strike / spot - 1) < _AT_THE_MONEY) & (vols > 0.001) & (expiry > 0)
    calls, puts = calls_and_puts(side, strike, expiry, near)
    gaps = np.abs(vols[calls] - vols[puts])
    # In the last weeks, the least error in the forward or the hour parts them.
    is_long = expiry[calls] >= Window().min_expiry
    return float(np.median(gaps[is_long] if is_long.any() else gaps)) if len(gaps) else 0.0


def _vols_passed_over(layout: Layout, options: Contracts, vols: Array, core: Flags) -> Field | None:
    """A column of unknown name that holds about the vols which the prices imply."""
    if layout.is_grid or len(layout.series) > 1 or layout.values[0].name.has("told"):
        return None
    for column in map(layout.column, layout.columns(Role.UNKNOWN)):
        numbers = column.each_number()
        rows = core & (numbers > 0) & (vols > 0)
        if 2 * rows.sum() > core.sum() and len(column.cells) > len(np.unique(options.expiry[rows])):
            misses = np.log(numbers[rows] / vols[rows])
            if any(np.quantile(np.abs(misses - np.log(s)), 0.9) < _SAME_VOLS for s in (1, 100)):
                return column
    return None
