"""Trades and their markets as one table, with a column for each, which is easy to sort and hash."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fmr_xl.inputs import Array, Floats, stack
from fmr_xl.market.markets import Flat
from fmr_xl.trades.pieces import Piece
from fmr_xl.trades.terms import Trades

Places: TypeAlias = NDArray[np.intp]

_PAYOFF = len(Flat._fields)
_TERMS = _PAYOFF + len(Piece._fields)
# A model's parameters start at this row.
PARAMETERS = _TERMS + len(Trades._fields) - 1


def pack(trades: Trades, market: Flat, *parameters: Floats) -> Array:
    """Spot is the first row."""
    return stack(*market, *trades.payoff, *trades[1:], *parameters)


def unpack(table: Array) -> tuple[Trades, Flat]:
    """The trades of a table, or the one trade of a column."""
    trades = Trades(Piece(*table[_PAYOFF:_TERMS]), *table[_TERMS:PARAMETERS])
    return trades._replace(knock_in=np.not_equal(trades.knock_in, 0)), Flat(*table[:_PAYOFF])


def alike(table: Array) -> Iterator[tuple[tuple[float, ...], Places]]:
    """Each distinct column of a table, and where it stands."""
    if (table == table[:, :1]).all():
        yield tuple(table[:, 0].tolist()), np.arange(table.shape[1])
        return
    places = defaultdict(list)
    for place, column in enumerate(zip(*table.tolist(), strict=True)):
        places[column].append(place)
    for column, found in places.items():
        yield column, np.array(found)
