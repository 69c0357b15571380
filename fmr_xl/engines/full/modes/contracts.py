"""Trades as sums of modes: the Laplace transform of each one's undiscounted value.

A payoff a e^x + c has the transform a e^x / (λ − μ) + c / λ at every variance. Where it starts or
stops at a strike, modes that fade on either side mend the jump, and that makes the European. Each
barrier then adds the modes that fade away from it, in the amounts that meet its condition.
"""

import math
from typing import NamedTuple

import numpy as np

from fmr_xl.engines.full.cache import COEFFICIENTS, as_bytes
from fmr_xl.engines.full.modes.spectrum import (
    FALLING,
    RISING,
    Setting,
    Spectrum,
    mirrors_of,
    spectrum_of,
)
from fmr_xl.engines.full.table import Places
from fmr_xl.inputs import Array, stack
from fmr_xl.market.markets import Flat
from fmr_xl.models.heston.characteristic import Complexes
from fmr_xl.trades.terms import Trades

# Trades in a block times the square of the basis's size. It bounds the memory.
_BLOCK = 40_000


class Contracts(NamedTuple):
    """All that the amounts of modes depend on, which is neither spot nor expiry.

    x is the log of spot over the strike, or over a barrier where there is no strike.
    """

    side: Array  # 1 if it pays above the strike, −1 if below, and 0 if there is no strike
    asset: Array
    cash: Array
    lower: Array  # infinite where there is no such barrier
    upper: Array
    knock_in: Array
    lower_rebate: Array
    upper_rebate: Array
    expiry_rebate: Array
    rate: Array  # at which a rebate that is paid at hit grows until expiry; else 0

    def take(self, places: Places) -> "Contracts":
        return Contracts(*(field[places] for field in self))


def in_logs(trades: Trades, market: Flat) -> tuple[Contracts, Array]:
    """Barrier trades with at most one strike as contracts, and the x of each spot."""
    low, high, asset, cash = trades.payoff
    # A knock-out cannot tell a strike outside its barriers from none.
    out = ~trades.knock_in
    pays = ~out | trades.payoff.within(trades.lower, trades.upper).pays()
    above = pays & (low > np.where(out, trades.lower, 0))
    below = pays & (high < np.where(out, trades.upper, np.inf))
    unit = np.select([above, below, trades.lower > 0], [low, high, trades.lower], trades.upper)
    lower, upper, x = np.log(stack(trades.lower, trades.upper, market.spot)) - np.log(unit)
    rate = np.where(trades.lower_rebate + trades.upper_rebate > 0, market.rate, 0.0)
    rebates = trades.lower_rebate, trades.upper_rebate, trades.expiry_rebate
    fields = (
        1.0 * above - below,
        pays * asset * unit,
        pays * cash,
        lower,
        upper,
        ~out,
        *rebates,
        rate,
    )
    return Contracts(*np.array(fields, dtype=float)), x


def transform(setting: Setting, interval: float, contracts: Contracts, x: Array) -> Complexes:
    """By λ and trade, and then the transforms of the price, delta, gamma and gamma's slope.

    One spectrum serves every block before the next is needed. A cell's finest spectra do not all
    fit in the cache, so taking them in turn for each block would find each one many times.
    """
    count = min(math.ceil(len(x) * len(setting.basis().one) ** 2 / _BLOCK), len(x))
    if count == 1:
        return _of_block(setting, interval, contracts, x)
    blocks = np.array_split(np.arange(len(x)), count)
    parts = [_of_block(setting, interval, contracts.take(block), x[block]) for block in blocks]
    return np.concatenate(parts, axis=1)


def _of_block(setting: Setting, interval: float, contracts: Contracts, x: Array) -> Complexes:
    spectrum = spectrum_of(setting)
    asset, cash = _payoff(setting, spectrum, contracts)
    out = contracts.knock_in == 0
    pays = out & _pays_at(contracts, x)
    total = np.zeros((*asset.shape, 4), dtype=complex)
    total[..., 0] = total[..., 1] = asset * np.exp(np.where(pays, x, -np.inf))
    total[..., 0] += cash * pays + contracts.expiry_rebate / spectrum.points[:, None]
    for family, acts in ((FALLING, x > 0), (RISING, x <= 0)):
        some = np.flatnonzero(acts & out & (contracts.side != 0))
        if some.size:
            mending = _mending(spectrum, family, asset[:, some], cash[:, some], x[some])
            total[:, some] += mending @ spectrum.today[family] * contracts.side[some, None]

    barriers = np.array([contracts.lower, contracts.upper])
    kinds = np.isfinite(barriers).T @ [1, 2]
    for kind, families in ((1, [FALLING]), (2, [RISING]), (3, [FALLING, RISING])):
        some = np.flatnonzero(kinds == kind)
        if not some.size:
            continue
        amounts = _kept_amounts(setting, interval, contracts.take(some), families)
        for family, amount in zip(families, amounts, strict=True):
            modes = amount * _fade(spectrum.k[family], x[some] - barriers[family, some])
            # A knock-in is the European less the knock-out, so the barriers' modes are all of it.
            total[:, some] += modes @ spectrum.today[family] * np.where(out[some], 1, -1)[:, None]
    return total


def _kept_amounts(
    setting: Setting, interval: float, contracts: Contracts, families: list[int]
) -> Complexes:
    """`_amounts`, worked out only for the contracts that have not been seen."""
    context = repr((setting, interval))
    keys = [(context, terms) for terms in as_bytes(np.array(contracts))]
    found = dict(zip(keys, COEFFICIENTS.get(keys), strict=True))
    missing = {key: place for place, key in enumerate(keys) if found[key] is None}
    if missing:
        new = _amounts(setting, interval, contracts.take(np.array([*missing.values()])), families)
        items = [(key, new[:, :, place].tobytes()) for place, key in enumerate(missing)]
        COEFFICIENTS.put(items)
        found.update(items)
    amounts = np.frombuffer(b"".join([found[key] or b"" for key in keys]), dtype=complex)
    points = len(spectrum_of(setting).points)
    return amounts.reshape(len(keys), len(families), points, -1).transpose(1, 2, 0, 3)


def _amounts(
    setting: Setting, interval: float, contracts: Contracts, families: list[int]
) -> Complexes:
    """Of each barrier's modes, by barrier, λ, trade and mode. All have the same barriers."""
    spectrum, mirrors = spectrum_of(setting), mirrors_of(setting, interval)
    asset, cash = _payoff(setting, spectrum, contracts)
    points = spectrum.points[:, None]
    alone = []
    for own in families:
        x = (contracts.lower, contracts.upper)[own]
        rebate = (contracts.lower_rebate, contracts.upper_rebate)[own]
        pays = _pays_at(contracts, x)
        owed = contracts.expiry_rebate / points + rebate / (points - contracts.rate)
        amounts = (cash * pays - owed)[..., None] * mirrors.of_cash[own, :, None]
        at_barrier = asset * np.exp(np.where(pays, x, -np.inf))
        amounts += at_barrier[..., None] * mirrors.of_asset[own, :, None]
        for family, acts in ((FALLING, x > 0), (RISING, x <= 0)):
            some = np.flatnonzero(acts & (contracts.side != 0))
            if some.size:
                mending = _mending(spectrum, family, asset[:, some], cash[:, some], x[some])
                answer = -mending if family == own else mending @ mirrors.reflection[own]
                amounts[:, some] += answer * contracts.side[some, None]
        alone.append(amounts)
    if len(alone) == 1:
        return np.array(alone)

    # Each barrier also answers the modes that reach it from the other.
    width = contracts.upper - contracts.lower
    up, down = _fade(spectrum.k[FALLING], width), _fade(spectrum.k[RISING], -width)
    at_lower, at_upper = mirrors.reflection
    there = (up[..., None] * at_upper[:, None]) * down[:, :, None]
    round_trip = (there.reshape(len(points), -1, up.shape[-1]) @ at_lower).reshape(there.shape)
    first = alone[0] + (alone[1] * down) @ at_lower
    system = np.eye(up.shape[-1]) - round_trip.swapaxes(2, 3)
    # A system that has overflowed gives NaN, which spoils only its own trade.
    lower = np.linalg.solve(system, first[..., None])[..., 0]
    return np.array([lower, alone[1] + (lower * up) @ at_upper])


def _payoff(setting: Setting, spectrum: Spectrum, contracts: Contracts) -> Complexes:
    """The transforms of the asset's part at x = 0 and of the cash, each by λ and trade."""
    points, carry = spectrum.points[:, None], setting.carry + setting.carry_change
    return np.array([contracts.asset / (points - carry), contracts.cash / points])


def _pays_at(contracts: Contracts, x: Array) -> Array:
    return np.asarray((contracts.side == 0) | ((x > 0) == (contracts.side > 0)))


def _mending(
    spectrum: Spectrum, family: int, asset: Complexes, cash: Complexes, x: Array
) -> Complexes:
    """The amounts at x of the modes from the strike of a payoff that is paid above it."""
    jumps = np.stack([asset + cash, asset], axis=-1)
    return np.asarray(jumps @ spectrum.mends[family].swapaxes(1, 2) * _fade(spectrum.k[family], x))


def _fade(k: Complexes, distance: Array) -> Complexes:
    """e^(k · distance), by λ, trade and mode."""
    powers = k[:, None] * distance[:, None]
    # The rest are far below rounding, even beside a payoff that grows like e^distance.
    matter = ~(powers.real < -45 - np.abs(distance)[:, None])
    return np.asarray(np.exp(powers, out=np.zeros_like(powers), where=matter))
