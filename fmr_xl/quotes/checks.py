"""What an option market can be. These checks settle doubts about a table, and refuse nonsense.

A call's price falls with its strike, and a put's rises. Vols are smooth in strike, a smile has no
peak, and the vols near the money are of one size.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from fmr_xl.calibration.sample import USED, Quotes, Sample
from fmr_xl.inputs import Array, Flags
from fmr_xl.quotes.cells.columns import Unbelievable

# Prices follow their strikes at least this closely, as a correlation of ranks.
_CLEAR_TREND = 0.5
# Roughness. Firm quotes have under 0.01, stale last prices about 0.05, and volumes over 0.3.
ROUGH, _NO_SMILE = 0.05, 0.2
_FEWEST_TRIPLES = 3
# A vol is wild if it is the first factor from its two neighbours. Within the second is level.
_WILD, _LEVEL = 1.5, 1.1
USUAL_VOLS = (0.02, 1.5)
_FEW_QUOTES = 20
# The standard deviation of the log of the vols near the money, within an expiry.
_USUAL_SPREAD = 0.4
# Most of a smile's vols lie within this of their median, in logs.
_ONE_SIZE = 0.3


def near_the_money(strike: Array, spot: float, among: Flags) -> Flags:
    """The quotes by which a table is judged: those near spot, or all if there are too few."""
    near = among & (strike > 0.75 * spot) & (strike < 1.3 * spot)
    return near if near.sum() >= 3 else among


def calls_and_puts(side: Array, strike: Array, expiry: Array, among: Flags) -> tuple[Any, Any]:
    """The places of the call and of the put at each expiry and strike that has both, in order."""
    options = expiry + 1j * strike
    calls, puts = (np.flatnonzero(among & (side == each)) for each in (1, -1))
    _, call, put = np.intersect1d(options[calls], options[puts], return_indices=True)
    return calls[call], puts[put]


def side_by_trend(prices: Array, strike: Array, expiry: Any, least: float = _CLEAR_TREND) -> int:
    """+1 if the numbers fall with strike as calls do, −1 if they rise as puts do, else 0.

    `expiry` is anything that is the same for the options of one expiry, and `least` is the
    correlation that counts.
    """
    known = (prices > 0) & np.isfinite(strike)
    if known.sum() < 2:
        return 0
    ranks = (np.unique(each[known], return_inverse=True)[1] for each in (strike, prices))
    x, y = (centred(each, expiry[known]) for each in ranks)
    is_clear = abs(x @ y) > least * np.sqrt((x @ x) * (y @ y))
    return -int(np.sign(x @ y)) if is_clear else 0


def roughness(vols: Array, strike: Array, expiry: Any) -> float:
    """How far vols stand above the chord between their neighbours in strike, as a share of it.

    A smile may sag by any amount, but it is never far above its chords, while noise is above them
    half the time. This is the 80th percentile, so that a few bad quotes do not count.
    """
    places, weight = _triples(strike, expiry)
    left, middle, right = vols[places]
    excess = middle / (left + weight * (right - left)) - 1
    return float(np.quantile(excess, 0.8)) if len(excess) >= _FEWEST_TRIPLES else 0.0


def could_be_vols(vols: Array, strike: Array, expiry: Any, spot: float) -> bool:
    """A strict test, for numbers that nothing else vouches for."""
    # The wings of a short smile are wild, so only the nearer half of many quotes are judged.
    nearest = np.argsort(np.abs(np.log(strike / spot)))[: max(_FEW_QUOTES, len(vols) // 2)]
    vols, strike, expiry = vols[nearest], strike[nearest], expiry[nearest]
    return bool(
        len(vols) >= 3
        and USUAL_VOLS[0] < np.median(vols) < USUAL_VOLS[1]
        and centred(np.log(vols), expiry).std() < _USUAL_SPREAD
        and roughness(vols, strike, expiry) < _NO_SMILE / 2
    )


def judge(quotes: Quotes) -> list[str]:
    """Warnings about the quotes that are to be fitted. Nonsense is refused."""
    used = quotes.status == USED
    expiry, strike, vols = quotes.expiry[used], quotes.strike[used], quotes.vol[used]
    rough = roughness(vols, strike, expiry)
    jump = f"jump by {rough:.0%} of their size from one strike to the next"
    if rough > _NO_SMILE and not _has_a_few_slips(vols):
        doubt = "they may be volumes, or stale"
        raise Unbelievable(f"The numbers read as vols {jump}, as no smile does: {doubt}")
    if rough > ROUGH:
        return [f"Beware: the vols {jump}; look for stale quotes in FMR_QUOTES."]
    if len(wild := np.unique(vols[_wild(vols, strike, expiry)])):
        listed = ", ".join(f"{vol:.1%}" for vol in wild[:3]) + ", ..." * (len(wild) > 3)
        return [f"Beware: some vols in use ({listed}) are far from those at the next strikes."]
    return []


def without_junk_outside(sample: Sample) -> Quotes:
    """The quotes that only the default window leaves out are not judged, so their junk is dropped.

    `Sample.widened` then gives none of it back.
    """
    wide = sample.widened().quotes
    kept = wide.status == USED
    outside = kept & (sample.quotes.status != USED)
    # A feed still gives a vol where nobody bids, from the ask alone or from an old trade.
    has_bids = 2 * np.isfinite(wide.bid[kept & ~outside]).sum() > (kept & ~outside).sum()
    junk = {"far out with no bid": outside & np.isnan(wide.bid) & has_bids}
    rows = np.flatnonzero(kept & ~junk["far out with no bid"])
    wild = rows[_wild(wide.vol[rows], wide.strike[rows], wide.expiry[rows])]
    junk["far out with a wild vol"] = outside & np.isin(np.arange(len(kept)), wild)
    return replace(sample.quotes, status=np.select([*junk.values()], [*junk], sample.quotes.status))


def _wild(vols: Array, strike: Array, expiry: Array) -> Any:
    """The places of the vols that are far from those at the next strikes."""
    places = _triples(strike, expiry)[0]
    ranked = np.take_along_axis(places, np.argsort(vols[places], axis=0), axis=0)
    (low, between, high), middle = vols[ranked], vols[places[1]]
    # At the end of a smile a vol may rise steeply, but it never drops off a level.
    is_low = (_WILD * low < between) & ((low == middle) | (high < _LEVEL * between))
    is_high = (high == middle) & (high > _WILD * between)
    return np.r_[ranked[0, is_low], ranked[2, is_high]]


def _has_a_few_slips(vols: Array) -> bool:
    """One or two bad quotes make a small table rough. Volumes are whole, and of every size."""
    are_whole = np.allclose(100 * vols, np.round(100 * vols))
    distances = np.abs(np.log(vols / np.median(vols)))
    return len(vols) <= _FEW_QUOTES and not (are_whole and np.quantile(distances, 0.7) > _ONE_SIZE)


def centred(values: Any, groups: Any) -> Array:
    """Less the mean of their group."""
    codes = np.unique(groups, return_inverse=True)[1]
    return np.asarray(values - (np.bincount(codes, values) / np.bincount(codes))[codes])


def _triples(strike: Array, expiry: Any) -> tuple[Any, Array]:
    """The places of each three strikes in a row, and how far along the middle strike lies."""
    options, first = np.unique(expiry + 1j * strike, return_index=True)
    threes = np.flatnonzero(options.real[:-2] == options.real[2:]) + np.arange(3)[:, None]
    left, middle, right = options.imag[threes]
    return first[threes], (middle - left) / (right - left)
