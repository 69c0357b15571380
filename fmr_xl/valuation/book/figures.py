"""Positions priced in one model."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fmr_xl.errors import InputError
from fmr_xl.inputs import Array, Faults
from fmr_xl.inputs.cases import select
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.positions import Positions
from fmr_xl.valuation.settlement import value


class Figures(NamedTuple):
    """A measure of one unit of each position, at each spot. A position with a fault has NaN."""

    values: Array  # a row for each position
    faults: Mapping[int, InputError]


def figures(
    positions: Positions,
    market: BookMarket,
    name: str,
    measures: Sequence[str],
    spots: Array,
    vol_shift: float = 0.0,
) -> dict[str, Figures]:
    """FMR_RISK's measures in the model of this name, with its vol higher by `vol_shift`.

    `spots` is one row that all positions share, or a row for each.
    """
    count, width = len(positions.state), spots.shape[-1]
    values = np.zeros((len(measures), count, width))
    values[np.equal(measures, "price")] = positions.due()[:, None]
    faults = [dict(positions.faults) for _ in measures]
    places = np.repeat(np.flatnonzero(positions.is_open), width)
    rows, spot = Faults(places.shape), np.broadcast_to(spots, (count, width))[positions.is_open]
    now = market.now._replace(spot=spot.ravel())
    try:
        model = market.model(name).shifted(vol_shift) if vol_shift else market.model(name)
        results = value(model, tuple(measures), rows, select(positions.trades, places), now)
    except InputError as fault:
        faults = [found | dict.fromkeys(places.tolist(), fault) for found in faults]
    else:
        for table, found, result in zip(values, faults, results, strict=True):
            own = rows.apart()
            result = np.broadcast_to(model.checked(own, result), places.shape)
            table[positions.is_open] = result.reshape(-1, width)
            found |= {int(places[row]): fault for row, fault in reversed(own.faults.items())}
    for table, found in zip(values, faults, strict=True):
        table[list(found)] = np.nan
    return dict(zip(measures, map(Figures, values, faults), strict=True))
