"""Each trade's own nodes and times.

Barriers and strikes are nodes, and each date in the trade's life is a time. A mesh of fineness m
divides every cell and step of the coarsest into m, so the error falls as 1/m².
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmr_xl.inputs import Array, Floats, stack
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.forwards import SAME_TIME
from fmr_xl.trades.terms import Trades

CELLS, STEPS = 20, 5  # at fineness 1
# In deviations: how far the nodes reach from the spot and from a level, and how far off a level is
# never reached.
_REACH, _MARGIN, _NEVER = 7.0, 4.0, 30.0
_FARTHEST = 60.0  # in logs
_SAME = 1e-9  # levels this near, in deviations, share a node
# Around spot, each barrier and each strike: how many nodes crowd there, and within how many of the
# quieter paths' deviations. These set the speed, and refinement sets the accuracy.
_WEIGHTS, _WIDTHS = np.array([[1.0, 0.5, 0.5, 0.2, 0.2], [0.5, 0.15, 0.15, 0.4, 0.4]])
_SWAY, _MOST_STEPS = 4.5, 4.0  # steps rise beyond this ratio, to at most so many times STEPS
_GRADING = 1.5  # steps shrink towards a date by this power


class Claims(NamedTuple):
    """Each pays asset · e^x + cash where low < x < high, with x the log of spot over an anchor.

    The other terms are those of `Trades`, with levels as x. The last five describe the market
    around the trade, and serve only to place the nodes and times.
    """

    low: Array
    high: Array
    asset: Array
    cash: Array
    lower: Array
    upper: Array
    knock_in: Array
    lower_rebate: Array
    upper_rebate: Array
    expiry_rebate: Array
    expiry: Array
    start: Array  # of the barriers' window
    end: Array
    interval: Array
    observations: Array  # how many, if each is taken exactly; else 0
    centre: Array  # near spot
    drift: Array  # from there to the forward
    deviation: Array  # of x at expiry
    calm: Array  # the same, on the quieter paths
    sway: Array  # the vol of variance times the life: how far in x the mixed term acts


def claims_of(trades: Trades, anchor: Floats, most_exact: int, *around: Floats) -> Claims:
    """With up to `most_exact` observations taken one by one. `around` are the last five fields."""
    low, high, asset, cash = trades.payoff
    end = np.minimum(trades.window_end, trades.expiry)
    # They are evenly spaced up to the end. One at the very start counts, unless that is now.
    span = end - trades.window_start + np.where(trades.window_start > 0, SAME_TIME, -SAME_TIME)
    count = np.where(span <= 2 * SAME_TIME, 1, np.floor(span / trades.interval) + 1)
    is_exact = trades.has_barrier() & (count <= most_exact)
    terms = (
        *(np.log(low / anchor), np.log(high / anchor), asset * anchor, cash),
        *(np.log(trades.lower / anchor), np.log(trades.upper / anchor), trades.knock_in),
        *(trades.lower_rebate, trades.upper_rebate, trades.expiry_rebate),
        *(
            trades.expiry,
            trades.window_start,
            end,
            np.where(is_exact & (count == 1), 1e3, trades.interval),
        ),
    )
    return Claims(*stack(*terms, np.where(is_exact, count, 0), *around))


def nodes_of(claims: Claims, fineness: int) -> Array:
    """Rising x, by trade and node, crowded around spot, the barriers and the strike."""
    c = Claims(*(field[:, None] for field in claims))
    levels = np.hstack([c.lower, c.upper, c.low, c.high])
    near = np.abs(levels - c.centre - c.drift / 2) < _NEVER * c.deviation + np.abs(c.drift)
    ends = []
    for way in (-1, 1):
        beyond = np.where(near, way * levels, -np.inf).max(axis=1, keepdims=True)
        reach = way * c.centre + np.maximum(way * c.drift, 0) + _REACH * c.deviation
        ends.append(way * np.minimum(np.maximum(reach, beyond + _MARGIN * c.deviation), _FARTHEST))
    # Nothing beyond a barrier matters to a knock-out that is always watched.
    is_closed = (c.knock_in + c.observations + c.start == 0) & (c.end >= c.expiry)
    first = np.where(is_closed & near[:, :1], c.lower, ends[0])
    last = np.where(is_closed & near[:, 1:2], c.upper, ends[1])

    present = (first <= levels) & (levels <= last)
    foci = np.hstack([c.centre + c.drift / 2, np.where(present, levels, c.centre)])
    widths = c.calm * _WIDTHS
    widths[:, :1] = np.hypot(widths[:, :1], c.drift / 2)
    weights = np.pad(present, [(0, 0), (1, 0)], constant_values=True) * _WEIGHTS
    # A knock-in is the small difference that its barriers make.
    weights[:, 1:3] *= 1 + c.knock_in
    # A level that spot can hardly reach needs few nodes.
    weights /= 1 + ((foci - foci[:, :1]) / (4 * c.deviation + np.abs(c.drift))) ** 4

    def stretched(x: Array) -> tuple[Array, Array]:
        """The coordinate in which the nodes are even, and its slope."""
        away = (x - foci.T[..., None]) / widths.T[..., None]
        slopes = (weights / widths).T[..., None] / np.sqrt(1 + away * away)
        return (weights.T[..., None] * np.arcsinh(away)).sum(axis=0), slopes.sum(axis=0)

    fixed = np.sort(np.hstack([first, np.clip(levels, first, last), last]), axis=1)
    at_fixed = stretched(fixed)[0]
    counts = _share_out(at_fixed, np.diff(fixed) > _SAME * c.deviation) * fineness
    wanted = _divided(at_fixed, counts)
    # A table of the stretch gives a first guess at its inverse, and Newton's method the rest.
    table = foci[..., None] + widths[..., None] * np.sinh(np.linspace(-5, 5, 15))
    table = np.sort(np.hstack([fixed, np.clip(table.reshape(len(fixed), -1), first, last)]), axis=1)
    known = stretched(table)[0]
    place = np.clip((known[:, None] <= wanted[..., None]).sum(axis=2), 1, table.shape[1] - 1)
    least, most = (np.take_along_axis(table, place + side, axis=1) for side in (-1, 0))
    x = (least + most) / 2
    for _ in range(4):
        value, slope = stretched(x)
        x = np.clip(x + (wanted - value) / slope, least, most)
    np.put_along_axis(x, np.cumsum(counts, axis=1), fixed[:, 1:], axis=1)
    x[:, :1] = first
    return np.asarray(x)


def _share_out(marks: Array, is_open: NDArray[np.bool_]) -> NDArray[np.intp]:
    """How many of the cells lie between each two marks: by their length, but one at least."""
    fair = CELLS * np.diff(marks) / (marks[:, -1:] - marks[:, :1])
    counts = np.where(is_open, np.maximum(np.rint(fair), 1), 0).astype(np.intp)
    while (excess := np.sign(counts.sum(axis=1) - CELLS)).any():
        may_change = counts > np.maximum(excess, 0)[:, None]
        place = np.where(may_change, excess[:, None] * (counts - fair), -np.inf).argmax(axis=1)
        counts[np.arange(len(counts)), place] -= excess
    return counts


def _divided(marks: Array, counts: NDArray[np.intp], grading: float = 1.0) -> Array:
    """Each row's marks, with so many steps between each two. All rows have the same total."""
    flat = counts.ravel()
    starts, lengths, whole, before = (
        np.repeat(part.ravel(), flat).reshape(len(marks), -1)
        for part in (marks[:, :-1], np.diff(marks), counts, np.cumsum(counts, axis=1) - counts)
    )
    share = (np.arange(starts.shape[1]) - before) / whole
    return np.hstack([starts + lengths * (1 - (1 - share) ** grading), marks[:, -1:]])


def theta_span(expiry: Array) -> Array:
    """Theta is the change over the next day, or over less in a trade's last days."""
    return np.asarray(np.minimum(1 / DAYS_A_YEAR, expiry / 8))


def dates_of(claims: Claims, ex_dates: Array) -> tuple[Array, NDArray[np.intp]]:
    """The times that each trade must step on, from 0, and the coarsest steps between them."""
    c = Claims(*(field[:, None] for field in claims))
    earlier = np.arange(int(claims.observations.max()))
    observed = np.where(earlier < c.observations, c.end - earlier * c.interval, 0.0)
    paid = ex_dates[ex_dates < claims.expiry.max()] + 0 * c.expiry
    dates = np.hstack(
        [0 * c.expiry, theta_span(c.expiry), c.start, c.end, observed, paid, c.expiry]
    )
    dates = np.sort(np.minimum(dates, c.expiry), axis=1)
    lengths = np.diff(dates)
    # ADI's error grows with the mixed term's reach over the width of the payoff.
    width = np.minimum(np.minimum(c.high, c.upper) - np.maximum(c.low, c.lower), c.deviation)
    steps = STEPS * np.clip(c.sway / (_SWAY * np.maximum(width, c.calm)), 1, _MOST_STEPS)
    counts = np.maximum(np.rint(steps * np.diff(np.sqrt(dates / c.expiry)) ** 0.75), 1)
    return dates, np.where(lengths > SAME_TIME * np.minimum(c.expiry, 1), counts, 0).astype(np.intp)


def times_of(dates: Array, counts: NDArray[np.intp], fineness: int) -> Array:
    """By time and trade. The steps are short at first, where the leverage changes fastest, and just
    before each date, where the value has a jump.
    """
    return _divided(np.sqrt(dates), counts * fineness, _GRADING).T ** 2
