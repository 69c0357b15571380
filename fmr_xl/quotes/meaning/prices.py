"""Tell prices from vols, where the headers leave it open or may be wrong.

Prices rise with expiry and move one way with strike, and the vols that they imply are much
flatter than they are themselves.
"""

from collections.abc import Iterator

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Array, Flags, show
from fmr_xl.quotes.cells.columns import Unclear, write_columns
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.checks import side_by_trend
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.told import ALL, OUT_OF_THE_MONEY
from fmr_xl.quotes.layout.values import series_roles
from fmr_xl.quotes.meaning.contracts import AsPrices, Contracts

# Spreads are standard deviations of logs. Vols near the money seldom spread by the first, and
# hardly ever by the second.
_WIDE, _VERY_WIDE = 0.3, 0.7
# The vols that real prices imply spread by less than this share of the prices' own spread.
_FLATTER, _MUCH_FLATTER = 0.6, 0.35
# Correlations with LMMR, of numbers that lie on a line.
_NEARLY, _EXACTLY = 0.998, 1 - 1e-6
# At the money, prices grow like the power 1/2 of expiry, and vols hardly ever like these.
_GROWING, _GROWING_FAST = 0.3, 0.4
# Taken for prices, real vols imply a flat smile only above the first, and seldom below the second.
_LOW_VOL, _USUAL_VOL = 0.35, 0.6
COULD_BE_PRICES = "Beware: the numbers were read as vols, but could be prices."
_SAYS_PRICES = (
    r"(?m)\b(?:call|put|option|straddle)s? (?:prices?|values)\b|\bpremi(?:ums?|a)\b|^prices?$"
)
_SAYS_VOLS = r"\b(?:i?vols?|volatilit\w+|ivs?|sigma)\b"


def prices_for_vols(layout: Layout, why: str, values: Array, contracts: Contracts) -> Unclear:
    """A refusal, whose cure reads the numbers as the prices of the options that they follow."""
    trend = side_by_trend(values, contracts.strike, contracts.expiry)
    prices, vols = (
        {kind: ALL} if layout.is_grid else series_roles(layout.table, layout.series[0], kind)
        for kind in ("price", "vol")
    )
    side = {1: "call", -1: "put", 0: OUT_OF_THE_MONEY}[trend]
    options = f"{side}s" if trend else "puts below spot and calls above"
    return Unclear(
        f"The table seems to hold prices, not vols: {why}. If they are vols after all, give "
        f"columns {write_columns(vols)}",
        prices | ({} if layout.sides.any() else {"side": side}),
        doubt=f"If not, check that they are the prices of {options}, in the strikes' unit.",
    )


def holds_prices(layout: Layout, values: Array, contracts: Contracts, core: Flags) -> bool:
    """Whether to invert the numbers. Prices with no call or put to go with them are refused."""
    name, values, contracts = layout.values[0].name, values[core], contracts.take(core)
    is_told = layout.told.has("price_scale") or {"told", "price"} <= name.tags
    # A grid whose title says Calls is no chain: it has not said that it holds prices.
    has_sides = len(set(contracts.side)) > 1 if layout.is_grid else contracts.side.any()
    is_chain = has_sides and not name.has("vol")
    if is_told and not name.has("vol") and contracts.side.any():
        return True
    if name.has("implied") and (name.has("told") or not layout.is_grid):
        return False
    if name.has("price") and is_chain:
        return True
    says_vols = _says_vols(layout) and not is_told
    is_called_prices = name.has("price") or (layout.is_grid and layout.says(_SAYS_PRICES))
    if is_called_prices and not says_vols and not is_chain:
        raise prices_for_vols(layout, "its header says so", values, contracts)
    if layout.is_grid and not says_vols and layout.says("variance"):
        raise WrongKind("The table seems to hold variances: give implied vols, and head them IV")

    values, contracts = contracts.in_order(values)
    growth = _growth_with_expiry(values, contracts)
    if not is_chain:
        is_marked = layout.values[0].mostly(Kind.PERCENT)
        wide = _VERY_WIDE if says_vols or is_marked else _WIDE
        if why := _why_prices(values, contracts, growth, wide):
            raise prices_for_vols(layout, why, values, contracts)
        return False
    spread, flatness, _ = contracts.as_prices(values)
    if flatness < _FLATTER and (spread > _WIDE or (growth or 0) > _GROWING):
        return True
    if flatness > 1 and spread < _VERY_WIDE:
        return False
    raise Unclear(
        f"The column {show(name.text)} could hold prices or vols",
        *(series_roles(layout.table, layout.series[0], kind) for kind in ("price", "vol")),
        doubt="Check spot, and that they are what this says.",
    )


def doubt_of_prices(layout: Layout, values: Array, contracts: Contracts) -> list[str]:
    """A warning if vols could be prices. What the user has called vols is never refused for that.

    Numbers for one expiry show no growth, so the smile that they have as prices must tell.
    """
    if not len(values):
        return []
    field, is_told = layout.values[0], layout.values[0].name.has("told")
    values, contracts = contracts.in_order(values)
    growth = _growth_with_expiry(values, contracts)
    if is_told and _why_prices(values, contracts, growth, _VERY_WIDE):
        return [COULD_BE_PRICES]
    if growth is not None or _is_straight(values, contracts, _EXACTLY):
        return []
    is_named = _says_vols(layout) or field.mostly(Kind.PERCENT)
    notes = []
    for _, unit, (_, flatness, vol) in _as_options(values, contracts):
        # Real vols too can pass for the prices of options whose vol is high.
        is_bare = unit == 1 and not is_named
        sure, possible = (_USUAL_VOL, 1.0) if is_bare else (_LOW_VOL, _LOW_VOL)
        if flatness < _MUCH_FLATTER and vol < sure and not is_told:
            why = f"as prices they would all have a vol near {vol:.0%}"
            raise prices_for_vols(layout, why, values, contracts)
        if flatness < (1.0 if is_bare else _FLATTER) and vol < possible:
            notes = [COULD_BE_PRICES]
    return notes


def _says_vols(layout: Layout) -> bool:
    return layout.values[0].name.has("vol") or bool(layout.is_grid and layout.says(_SAYS_VOLS))


def _why_prices(
    values: Array, contracts: Contracts, growth: float | None, wide: float
) -> str | None:
    is_growing = growth is not None and growth > _GROWING
    if (growth or 0) > _GROWING_FAST and contracts.expiry.max() >= 3 * contracts.expiry.min():
        return "the numbers grow with expiry as prices do"
    smiles = np.split(np.log(values), np.flatnonzero(np.diff(contracts.expiry)) + 1)
    spread = np.median([smile.std() for smile in smiles])
    if not is_growing and (spread < _WIDE / 2 or _is_straight(values, contracts, _NEARLY)):
        return None
    is_wide = is_growing or spread > (wide if growth is None else _VERY_WIDE)
    for guess, _, (_, flatness, vol) in _as_options(values, contracts):
        # Smiles do not peak at the money.
        is_peaked = all(len(set(guess.strike[guess.side == each])) > 2 for each in (1, -1))
        if (is_peaked or (is_wide and flatness < _FLATTER)) and (is_growing or vol < 1):
            return "the numbers vary with strike as prices do"
    return None


def _as_options(values: Array, contracts: Contracts) -> Iterator[tuple[Contracts, float, AsPrices]]:
    """As calls, puts or whichever is out of the money, in money or as a share of spot."""
    for side in (1, -1, np.where(contracts.strike < contracts.spot, -1, 1)):
        guess = contracts._replace(side=np.broadcast_to(side, len(values)))
        if guess.fall_away(values):
            for unit in (1, contracts.spot / 100, contracts.spot):
                yield guess, unit, guess.as_prices(values * unit)


def _is_straight(values: Array, contracts: Contracts, correlation: float) -> bool:
    """The model's own smile is a line, however steep, while prices are convex."""
    lmmrs = np.log(contracts.strike / contracts.spot) / contracts.expiry
    return len(values) < 3 or bool(abs(np.corrcoef(lmmrs, values)[0, 1]) > correlation)


def _growth_with_expiry(values: Array, contracts: Contracts) -> float | None:
    """The power of expiry that the numbers follow at the money, if there are expiries enough."""
    distance = np.abs(np.log(contracts.strike / contracts.spot))
    order = np.lexsort((distance, contracts.expiry))
    nearest = order[np.unique(contracts.expiry[order], return_index=True)[1]]
    nearest = nearest[distance[nearest] < 0.05]
    times, sizes = np.log(contracts.expiry[nearest]), np.log(values[nearest])
    if len(nearest) < 2 or np.ptp(times) < 0.3:
        return None
    return float(np.cov(times, sizes)[0, 1] / times.var(ddof=1))
