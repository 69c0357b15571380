"""Each quote's vol as a decimal, from its mid or its bid and ask, as vols or as prices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes
from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Array, Flags, Floats
from fmr_xl.inputs.limits import VOL
from fmr_xl.market.pairs import CURRENCIES
from fmr_xl.quotes.cells.columns import Unbelievable
from fmr_xl.quotes.cells.content import NUMBERS, Kind
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import near_the_money, side_by_trend
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.meaning.contracts import Contracts
from fmr_xl.quotes.meaning.prices import doubt_of_prices, prices_for_vols

# Feeds put a tiny number for a vol that they lack. Only a pegged rate is near the second.
_LEAST_VOL, _LEAST_USUAL_VOL = 0.001, 0.01
MOST_TYPICAL_VOL = 3.0
# A vol this many times from the typical one is on the other scale, or a slip of the pen.
_OUT_OF_SCALE = 25
# A typical vol is a decimal up to the first, and a percentage from the second. A decimal over the
# third is warned of.
_SIZES, _CURRENCY_SIZES, _PEGGED_SIZES = (2.0, 3.0, 1.0), (1.0, 1.0, 0.4), (0.1, 0.1, 1.0)


class Mids(NamedTuple):
    values: Array
    spread: Array  # the bids and the asks, both NaN unless there are both
    faults: dict[str, Flags]  # the quotes to drop, by reason
    notes: list[str]


def read_mids(parts: Array, unreadable: Flags, what: str, only: str = "") -> Mids:
    """From the mids, bids and asks, NaN where missing. `only` is the side that passes for mids."""
    mid, bid, ask = parts
    values = np.where(np.isnan(mid), bid / 2 + ask / 2, mid)
    notes = [f"Beware: these are {only}s alone."] * bool(only)
    if (np.isnan(mid) & ~np.isnan(values)).any():
        notes.append("Each quote is the mean of bid and ask.")
    # Swapped columns leave the mean as it is. A few crossed quotes are stale on one side.
    if (bid > ask).sum() > max(1, (bid < ask).sum()):
        bid, ask = ask, bid
        notes.append("Beware: most bids are above their asks, so the two seem to be swapped.")
    faults = {
        f"with an unreadable {what}": unreadable & np.isnan(values),
        f"with no {what}": np.isnan(parts).all(axis=0),
        "with only a bid or an ask": np.isnan(values),
        "with a crossed bid and ask": (bid > ask) & np.isnan(mid),
    }
    return Mids(values, np.where(bid <= ask, [bid, ask], np.nan), faults, notes)


def mids_of(fields: list[Field], what: str = "vol", bare_unit: float = 1) -> Mids:
    """Of the fields of a series. Numbers with no % sign are divided by `bare_unit`."""
    parts = np.full((3, len(fields[0].codes)), np.nan)
    for part, field in zip(parts[len(fields) == 2 :], fields, strict=False):
        numbers = np.where(field.holds(*NUMBERS) & (field.numbers > 0), field.numbers, np.nan)
        part[:] = (numbers / np.where(field.holds(Kind.NUMBER), bare_unit, 1))[field.codes]
    unreadable = [((f.kinds == Kind.TEXT) | (f.kinds > Kind.PERCENT))[f.codes] for f in fields]
    sides = fields[0].name.tags & {"bid", "ask"}
    only = min(sides) if len(fields) == len(sides) == 1 else ""
    return read_mids(parts, np.any(unreadable, axis=0), what, only)


def quoted_vols(layout: Layout, contracts: Contracts, wanted: Flags) -> Mids:
    """The table is judged as a whole, by the `wanted` quotes that are near the money."""
    values = mids_of(layout.values).values
    _refuse_differences(layout.values[0])
    core = contracts.near(wanted & (values > 0))
    doubts = doubt_of_prices(layout, values[core], contracts.take(core))
    unit, scale_notes = _unit(layout, contracts, core & (values >= _LEAST_VOL))
    vols, spread, faults, notes = mids_of(layout.values, "vol", unit)
    core = core & (vols >= _LEAST_VOL)
    notes += [*doubts, *scale_notes, *_doubts(layout, vols[core], contracts.expiry[core])]
    return Mids(vols, spread, faults, notes)


def implied_vols(layout: Layout, fields: list[Field], contracts: Contracts, wanted: Flags) -> Mids:
    """The vols of the prices in these fields."""
    _refuse_differences(fields[0])
    prices, spread, faults, notes = mids_of(fields, "price")
    core = contracts.near(wanted & (prices > 0))
    unit: Floats = 1 / layout.told.scale("price_scale")
    if unit == 1 and contracts.are_in_coins(prices):
        # Such a price is the option's undiscounted value over the forward.
        forwards, expiry = contracts.forwards, contracts.expiry
        unit = forwards.spot * np.exp(-forwards.total_yield(expiry) * expiry)
        notes.append("Prices are in units of the underlying.")
    prices = prices * unit
    vols, floor, _ = contracts.invert(prices)
    vols = np.where(contracts.side != 0, vols, np.nan)
    for side, name, way in ((1, "calls'", "rise"), (-1, "puts'", "fall")):
        rows = (contracts.side == side) & (contracts.expiry > 0)
        if side_by_trend(prices[rows], contracts.strike[rows], contracts.expiry[rows]) == -side:
            raise Unbelievable(
                f"The {name} prices {way} with strike, which cannot be: check which are calls and "
                "which puts, and that these are prices"
            )
    # Cheap options give some vol whatever is wrong. Those well in the money show the fault.
    telling = (floor > 0.03 * contracts.spot) & (prices > 0)
    are_too_low = 2 * (prices < floor / 2)[telling].sum() > telling.sum()
    if are_too_low or 2 * (vols[core] < MOST_TYPICAL_VOL).sum() < core.sum():
        raise Unbelievable(
            "Many prices lie far outside their no-arbitrage bounds: check spot, and that the "
            "prices are in the same unit as the strikes",
            {"price_scale": f"{100 / contracts.spot:.8g}" if are_too_low else "100"},
            doubt="Only if spot is right, and the prices are "
            + ("percentages of it." if are_too_low else "in cents or for 100 units."),
        )
    faults["neither call nor put"] = contracts.side == 0
    faults["priced outside the no-arbitrage bounds"] = np.isnan(vols)
    notes.append("Vols are implied from the prices, as European options.")
    return Mids(vols, spread_in_vol(spread * unit, contracts, wanted), faults, notes)


def spread_in_vol(prices: Array, contracts: Contracts, wanted: Flags) -> Array:
    """The vols of the bids and the asks that are wanted."""
    spread, rows = np.full(prices.shape, np.nan), wanted & (prices[0] > 0)
    bid, ask = np.asarray(contracts.take(rows).invert(prices[:, rows]).vol)
    spread[:, rows] = np.where(ask > 0, [np.nan_to_num(bid), ask], np.nan)
    return spread


def _refuse_differences(field: Field) -> None:
    """A feed may mark each gap with one negative number, but never with many."""
    negative = field.numbers < 0
    if negative.sum() > 2 and negative[field.codes].mean() > 0.2:
        raise Unbelievable(
            f"Many quotes are negative ({field.sample(negative)}), so they seem to be changes or "
            "spreads: give the vols themselves"
        )


def _unit(layout: Layout, contracts: Contracts, core: Flags) -> tuple[float, list[str]]:
    """What the bare numbers are to be divided by, and notes."""
    numbers = np.array([field.each_number() for field in layout.values])
    bare = (numbers > 0) & [field.holds(Kind.NUMBER)[field.codes] for field in layout.values]
    judged = numbers[bare & core] if (bare & core).any() else numbers[bare]
    if not len(judged):
        return 100, ["Vols are percentages."]
    if (typical := np.median(judged)) > 100 * MOST_TYPICAL_VOL:
        raise prices_for_vols(layout, f"they are about {typical:.4g}", numbers[0], contracts)
    return unit_of_vols(typical, layout)


def unit_of_vols(typical: float, layout: Layout) -> tuple[float, list[str]]:
    """100 if bare vols of this typical size are percentages, or else 1; and notes."""
    pair = layout.pair if layout.pair and set(layout.pair) <= CURRENCIES else None
    sizes = _SIZES if not pair else _PEGGED_SIZES if pair.is_pegged else _CURRENCY_SIZES
    most_decimal, least_percent, most_usual = sizes
    if typical <= most_decimal:
        warning = f"Beware: {typical:.3g} was read as {100 * typical:.3g}%."
        return 1, ["Vols are decimals."] + [warning] * bool(typical > most_usual)
    if typical < least_percent and not layout.says(r"vol.*(?:%|percent)|iv.*%"):
        raise WrongKind(
            f"Vols of about {typical:.3g} could be {typical:.3g}% or {100 * typical:.3g}%: "
            "write them with a % sign"
        )
    return 100, ["Vols are percentages."]


def _doubts(layout: Layout, vols: Array, expiry: Array) -> Iterator[str]:
    """Signs that the numbers are vols, but not the options' implied ones."""
    smiles = len(np.unique(expiry))
    if not layout.is_grid and len(vols) > 2 * smiles == 2 * len(np.unique(expiry + 1j * vols)):
        yield (
            "Beware: the vols are the same at every strike, so they may be the underlying's and "
            "not each option's."
        )
    if layout.is_grid and layout.says(r"\blocal vol") and not layout.says(r"\bimplied\b"):
        yield "Beware: the table speaks of local vols, and the fit needs implied vols."


def check_sizes(layout: Layout, quotes: Quotes, spot: float, is_a_feed: bool) -> Quotes:
    """Drop the vols of no believable size. Only a feed has many, which come of stale prices."""
    vols = quotes.vol
    core = near_the_money(quotes.strike, spot, (quotes.status == USED) & (vols >= _LEAST_VOL))
    ordered = np.sort(vols[core])
    typical = ordered[len(ordered) // 2] if core.any() else np.nan
    odd = (vols / _OUT_OF_SCALE > typical) | (vols < typical / _OUT_OF_SCALE)
    if odd[core].sum() > max(1, 0.1 * core.sum()) and not is_a_feed:
        raise WrongKind(
            f"The vols run from {100 * ordered[0]:.3g}% to {100 * ordered[-1]:.3g}%, so they mix "
            "decimals with percentages, or are prices: write vols, all in one way"
        )
    faults = {
        f"with a vol under {_LEAST_VOL:.1%}": vols < _LEAST_VOL,
        "with a vol out of scale": odd,
        f"with a vol over {VOL.high:.0%}": vols > VOL.high,
    }
    if typical < _LEAST_USUAL_VOL:
        about = f"{100 * typical:.2g}%"
        layout.notes.append(f"Beware: the vols are only about {about}; check their scale.")
    return quotes.without(faults)
