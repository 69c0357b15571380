"""Live trades in Heston's model, each by the fastest method that meets the tolerance."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from fmr_xl.engines.full import cache
from fmr_xl.engines.full.accuracy import DELTA, GAMMA, MEASURES, PRICE, Solved, heston_tolerance
from fmr_xl.engines.full.factors import heston_factor
from fmr_xl.engines.full.grid import pricing as grid
from fmr_xl.engines.full.modes import pricing as modes
from fmr_xl.engines.full.table import PARAMETERS, alike, pack, unpack
from fmr_xl.engines.full.threads import one_thread
from fmr_xl.inputs import Array, Flags
from fmr_xl.market.markets import Flat
from fmr_xl.models.heston.european import european
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.pieces import Piece
from fmr_xl.trades.terms import Trades

# It stays itself when it is scaled, or added to the other parts of a trade.
LEFT_OUT = -math.inf
# The part of a large call that may always have each slow method. Trades share the work of the
# finest modes, but where more than this need them, many go on to need the grid as well.
_SHARE_FOR_FINEST_MODES, _SHARE_FOR_GRID = 0.15, 0.01

# Of a table of trades, and flags for the measures that are wanted of each.
_Method: TypeAlias = Callable[[Array, Flags], Solved]


def heston_engine(
    measures: Sequence[str],
    trades: Trades,
    market: Flat,
    model: Heston,
    most_slow: float = math.inf,
) -> Array:
    """A row for each measure, with NaN where it did not converge.

    The measures are those of `MEASURES`, and `error`, the estimate of the price's relative error.
    The finest modes and the grid can take seconds for a trade. If a measure needs one of them for
    more than `most_slow` trades, and more than a small share of all, it is `LEFT_OUT` for those.
    A trade at many spots counts once.
    """
    table = pack(trades, market, *model)
    wanted = np.repeat([[measure in measures] for measure in MEASURES], table.shape[1], axis=1)
    values, errors = solved = _recall_or_solve(_fast, table, wanted)
    for method, share in ((_by_finest_modes, _SHARE_FOR_FINEST_MODES), (_by_grid, _SHARE_FOR_GRID)):
        waiting = wanted & np.isnan(values)
        for row in np.flatnonzero(waiting.sum(axis=1) > share * table.shape[1]):
            if len(list(alike(table[1:, waiting[row]]))) > most_slow:
                values[row, waiting[row]], waiting[row] = LEFT_OUT, False
        columns = np.flatnonzero(waiting.any(axis=0))
        if not columns.size:
            break
        solved.fill(columns, _recall_or_solve(method, table[:, columns], waiting[:, columns]))
    values[DELTA] /= market.spot
    values[GAMMA] = values[GAMMA] / market.spot / market.spot
    rows = dict(zip(MEASURES, values, strict=True), error=errors[PRICE])
    return np.array([rows[measure] for measure in measures])


def _recall_or_solve(method: _Method, table: Array, wanted: Flags) -> Solved:
    """A sheet asks for its whole book again at every edit, so results are kept, refusals too."""
    name = method.__name__.encode()
    keys = [name + column for column in cache.as_bytes(table)]
    # A record is the values, their errors, and flags for the measures that have been tried.
    blank = np.vstack([*Solved.nothing(1), np.zeros((len(MEASURES), 1))]).tobytes()
    kept = b"".join([record or blank for record in cache.RESULTS.get(keys)])
    records = np.frombuffer(kept).reshape(len(keys), -1).T.copy()
    values, errors, tried = np.split(records, 3)
    solved, waiting = Solved(values, errors), wanted & (tried == 0)
    columns = np.flatnonzero(waiting.any(axis=0))
    if columns.size:
        with one_thread():
            solved.fill(columns, method(table[:, columns], waiting[:, columns]))
        tried[waiting] = 1
        new = cache.as_bytes(records[:, columns])
        cache.RESULTS.put(zip([keys[column] for column in columns], new, strict=True))
    return solved


def _fast(table: Array, wanted: Flags) -> Solved:
    solved = _by_modes(table, wanted, finest=False)
    columns = np.flatnonzero(~_has_barrier(table))
    if columns.size:
        solved.fill(columns, _by_fourier(table[:, columns], wanted[:, columns]))
    return solved


def _by_finest_modes(table: Array, wanted: Flags) -> Solved:
    return _by_modes(table, wanted, finest=True)


def _by_modes(table: Array, wanted: Flags, *, finest: bool) -> Solved:
    solved, payoff = Solved.nothing(table.shape[1]), unpack(table)[0].payoff
    two_strikes = (payoff.low > 0) & (payoff.high < np.inf)
    columns = np.flatnonzero(_has_barrier(table) & ~two_strikes)
    if columns.size:
        method = partial(modes.solve, finest=finest)
        solved.fill(columns, _by_model(method, table[:, columns], wanted[:, columns]))
    return solved


def _by_grid(table: Array, wanted: Flags) -> Solved:
    return _by_model(_on_the_grid, table, wanted)


def _has_barrier(table: Array) -> Flags:
    trades, _ = unpack(table)
    return np.asarray(trades.has_barrier())


def _by_fourier(table: Array, wanted: Flags) -> Solved:
    trades, (spot, rate, div_yield) = unpack(table)
    low, high, asset, cash = trades.payoff
    rows = np.flatnonzero(wanted.any(axis=1))
    solved = Solved.nothing(table.shape[1])
    # With spot as the unit, the Greeks are those in log spot.
    solved.values[rows] = european(
        [MEASURES[row] for row in rows],
        Piece(low / spot, high / spot, asset * spot, cash),
        Heston(*table[PARAMETERS:]),
        spot=np.float64(1),
        t=trades.expiry,
        rate=rate,
        div_yield=div_yield,
    )
    np.maximum(solved.values[PRICE], 0.0, out=solved.values[PRICE])
    return solved


def _by_model(
    method: Callable[[Array, Flags, Heston], Solved], table: Array, wanted: Flags
) -> Solved:
    solved = Solved.nothing(table.shape[1])
    for parameters, columns in alike(table[PARAMETERS:]):
        model = Heston(*map(np.float64, parameters))
        solved.fill(columns, method(table[:, columns], wanted[:, columns], model))
    return solved


def _on_the_grid(table: Array, wanted: Flags, model: Heston) -> Solved:
    return grid.solve(table, wanted, partial(heston_factor, model), float(heston_tolerance(model)))
