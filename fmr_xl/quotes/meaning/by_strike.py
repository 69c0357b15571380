"""The step that only a table by strike needs: its strikes, then its forwards and vols together."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes, Window
from fmr_xl.errors import InputError
from fmr_xl.inputs import Array, Flags, show
from fmr_xl.market.forwards import GIVEN, NO_YIELD, Forwards
from fmr_xl.quotes.cells.names import Role
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import ROUGH, calls_and_puts, roughness, side_by_trend
from fmr_xl.quotes.layout.fields import Layout, quoted
from fmr_xl.quotes.layout.told import OUT_OF_THE_MONEY, role_name
from fmr_xl.quotes.meaning.contracts import Contracts, prices_beside
from fmr_xl.quotes.meaning.forwards import Points, from_columns, from_futures, from_parity, settle
from fmr_xl.quotes.meaning.prices import holds_prices
from fmr_xl.quotes.meaning.strikes import read_strikes
from fmr_xl.quotes.meaning.vols import Mids, implied_vols, mids_of, quoted_vols, spread_in_vol

# A vendor's call and put at the money may differ by a vol point, and no more.
_MOST_DISAGREEMENT = 0.01
_AT_THE_MONEY = 0.03
# Another column holds vols if it is within this share of those that the prices imply.
_SAME_VOLS = 0.15


def by_strike(layout: Layout, quotes: Quotes, given: Forwards) -> tuple[Quotes, Forwards]:
    """From quotes that have only their expiries, and the forwards that the options give."""
    expiry, live, spot = quotes.expiry, quotes.status == USED, given.spot
    stated = from_columns(layout, expiry, spot)
    forwards = settle(given, stated, np.unique(expiry[live]))[0]
    strike = read_strikes(layout, spot, expiry, forwards)
    faults = {"with an unreadable strike": ~(np.isfinite(strike) & (strike > 0))}
    out_of_the_money = np.where(strike < spot, -1, 1)
    if layout.told.values.get("side") == OUT_OF_THE_MONEY:
        layout.sides = out_of_the_money
    # Unless some option has both a call and a put, the table has already chosen its sides.
    if len(calls_and_puts(layout.sides, strike, expiry, np.isfinite(expiry + strike))[0]):
        faults["in the money"] = layout.sides == -out_of_the_money
        layout.notes.append("Puts are used below spot, and calls from spot up.")
    quotes = quotes.without(faults)
    wanted = quotes.status == USED
    contracts = Contracts(layout.sides, strike, np.where(live, expiry, np.nan), spot, forwards)

    # The prices give the forwards, whether they are the quotes or stand beside the vols.
    values, fields, options = mids_of(layout.values).values, layout.values, contracts
    core = contracts.near(wanted & (values > 0))
    parity = [] if fields[0].name.has("vol") else _parity(layout, fields, options)
    is_proved = parity and len(np.unique(strike[core])) > 2
    are_prices = core.any() and (is_proved or holds_prices(layout, values, options, core))
    if not are_prices:
        fields, options = prices_beside(layout, contracts)
        parity = _parity(layout, fields, options) if fields else []
    layout.told.obey(*["price_scale"] * bool(fields))
    own = stated + parity or from_futures(layout, expiry, spot)
    forwards, notes = settle(given, own, np.unique(expiry[live]))
    contracts = contracts._replace(forwards=forwards)

    if are_prices:
        vols = _of_prices(layout, contracts, wanted, core)
    else:
        prices = fields if np.array_equal(options.side, contracts.side) else []
        vols = quoted_vols(layout, contracts, wanted)
        if (gap := _disagreement(vols.values, contracts)) > _MOST_DISAGREEMENT:
            vols = _mended(layout, gap, prices if parity else [], contracts, wanted, core) or vols
        if len(prices) > 1 and np.isnan(vols.spread).all():
            # The table's vols may rest on another forward, so its prices give only their spread.
            both = mids_of(prices).spread / layout.told.scale("price_scale")
            unit = spot if contracts.are_in_coins(both[1]) else 1
            width = np.diff(spread_in_vol(both * unit, contracts, wanted), axis=0)
            vols = vols._replace(spread=np.maximum(vols.values + np.r_[-width, width] / 2, 0))
    names = [column.name.text for each in layout.series for column in each if column.label < 0]
    layout.notes += [f"The quotes are from {quoted(names)}."] * any(names) + notes + vols.notes
    bid, ask = vols.spread
    quotes = replace(quotes, strike=strike, vol=vols.values, bid=bid, ask=ask)
    return quotes.without(vols.faults), forwards


def _of_prices(layout: Layout, contracts: Contracts, wanted: Flags, core: Flags) -> Mids:
    """The vols that the prices imply, unless the table has them under a name that is not known."""
    vols = implied_vols(layout, layout.values, contracts, wanted)
    has_forwards = contracts.forwards.source != NO_YIELD
    column = _vols_passed_over(layout, contracts, vols.values, core)
    if column and not has_forwards:
        layout.values, layout.series = [column.named(role_name("vol", column.name.text))], []
        layout.notes.append(f"Took {column.source} for the vols: it matches the prices.")
        return quoted_vols(layout, contracts, wanted)
    if column:
        layout.notes.append(
            f"Beware: {show(column.name.text)} seems to hold vols, but the prices were used; "
            f'to use it, give columns "vol={layout.title(column)}".'
        )
    if not has_forwards:
        layout.notes.append(
            "Beware: the table gives no forwards, so its prices were read with no yield; give "
            "div_yield, even if it is 0."
        )
    return vols


def _mended(
    layout: Layout, gap: float, prices: list[Field], options: Contracts, wanted: Flags, core: Flags
) -> Mids | None:
    """Where the calls' and the puts' vols differ, those of the prices, if they will serve."""
    fact = f"Beware: at the money the table's call and put vols differ by {100 * gap:.1f} points"
    note = f"{fact}, so they were made with a wrong forward."
    if prices and options.forwards.source == GIVEN:
        note += " Leave div_yield empty to have them implied again from the prices."
    elif prices and layout.values[0].name.has("told"):
        note += " Name the prices in columns, in place of the vols, to use those."
    elif prices:
        with suppress(InputError):
            vols = implied_vols(layout, prices, options, wanted)
            # Last prices may be too stale to improve on any vols.
            rows = core & (vols.values > 0)
            rough = roughness(vols.values[rows], options.strike[rows], options.expiry[rows])
            if 2 * rows.sum() > core.sum() and rough < ROUGH:
                layout.series = layout.price_series
                layout.notes.append(f"{fact}, so the vols were implied again from its prices.")
                return vols
    layout.notes.append(note)
    return None


def _parity(layout: Layout, fields: list[Field], options: Contracts) -> list[Points]:
    prices = mids_of(fields).values / layout.told.scale("price_scale")
    side, strike, expiry, spot, forwards = options
    if any(side_by_trend(prices * (side == each), strike, expiry) != each for each in (1, -1)):
        return []
    rate = None if options.are_in_coins(prices) else forwards.rate
    return from_parity(prices, side, strike, expiry, spot, rate)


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
    for column in map(layout.column, layout.header.places(Role.UNKNOWN)):
        numbers = column.each_number()
        rows = core & (numbers > 0) & (vols > 0)
        if 2 * rows.sum() > core.sum() and len(column.cells) > len(np.unique(options.expiry[rows])):
            misses = np.log(numbers[rows] / vols[rows])
            if any(np.quantile(np.abs(misses - np.log(s)), 0.9) < _SAME_VOLS for s in (1, 100)):
                return column
    return None
