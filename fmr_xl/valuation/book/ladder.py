"""A book's totals at other spots and vols, and its vega by expiry."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import Floats, Inputs, is_empty, show
from fmr_xl.inputs.limits import Limit
from fmr_xl.valuation.book.figures import figures
from fmr_xl.valuation.book.market import LSV, BookMarket
from fmr_xl.valuation.book.measures import AMOUNTS, Measure, read_measure
from fmr_xl.valuation.book.positions import read_positions
from fmr_xl.valuation.book.tables import TermSheet
from fmr_xl.valuation.models.lsv import Lsv

_IN_POINTS = "give {given} vol points as {decimal}"
_VOL_SHIFT = Limit(-0.99, 0.99, _IN_POINTS, _IN_POINTS)
_MOST_RUNGS = 10_000


class Rung(NamedTuple):
    measure: Measure  # one of the amounts
    spot: float
    vol_shift: float


def ladder(sheets: Sequence[TermSheet], market: BookMarket, inputs: Inputs) -> Floats:
    """The total for each row's `measure`, `spot` and `vol_shift`, as if they moved there at once.

    A barrier that spot passes on the way is hit, and any rebate then counts in the value.
    """
    passes: dict[tuple[str, float], dict[int, Rung]] = defaultdict(dict)
    for place, rung in _read_rungs(inputs, market).items():
        passes[rung.measure.model, rung.vol_shift][place] = rung
    totals, spoilt = np.zeros(inputs.size), np.full(inputs.size, None)
    if filled := [row for row, sheet in enumerate(sheets) if not sheet.is_blank]:
        positions = read_positions([sheets[row] for row in filled], market)
        for (model, shift), rungs in passes.items():
            names = sorted({AMOUNTS[rung.measure.name].measure for rung in rungs.values()})
            spots = sorted({rung.spot for rung in rungs.values()})
            found = figures(positions, market, model, names, np.array(spots), shift)
            for place, (measure, spot, _) in rungs.items():
                name, unit = AMOUNTS[measure.name]
                if faults := {**positions.without_quantity(), **found[name].faults}:
                    spoilt[place] = in_row(filled[min(faults)], faults[min(faults)])
                values = found[name].values[:, spots.index(spot)]
                totals[place] = np.dot(positions.quantity, values) * unit(spot) + 0.0
    inputs.refuse(spoilt.astype(bool), lambda fault: fault, spoilt)
    return totals if inputs.shape else totals[0]


def vega_by_expiry(sheets: Sequence[TermSheet], market: BookMarket) -> dict[float, float]:
    """The book's gain if the quotes of one expiry rise by a point, by its years from the fit."""
    model = market.model(LSV)
    assert isinstance(model, Lsv)
    names = {t: f"vega {place}" for place, t in enumerate(model.quoted.expiries.tolist())}
    if not (filled := [row for row, sheet in enumerate(sheets) if not sheet.is_blank]):
        return dict.fromkeys(names, 0.0)
    positions, spot = read_positions([sheets[row] for row in filled], market), market.now.spot
    found = figures(positions, market, LSV, list(names.values()), np.array([spot]))
    for figure in found.values():
        if faults := {**positions.without_quantity(), **figure.faults}:
            raise in_row(filled[min(faults)], faults[min(faults)])
    amounts = positions.quantity * AMOUNTS["vega"].unit(float(spot))
    return {t: float(amounts @ found[name].values[:, 0]) + 0.0 for t, name in names.items()}


def in_row(row: int, fault: InputError) -> InputError:
    """The fault of a total that one trade has spoilt."""
    kind = OutOfRange if isinstance(fault, OutOfRange) else WrongKind
    return kind(f"In row {row + 1} of trades, {fault.reason}")


def _read_rungs(inputs: Inputs, market: BookMarket) -> dict[int, Rung]:
    """The good ones, by their place in the result."""
    if inputs.size > _MOST_RUNGS:
        raise WrongKind(f"the ladder has {inputs.size:,} cells: give at most {_MOST_RUNGS:,}")
    measures: list[Measure] = []

    def read(cell: object) -> int:
        measure = read_measure("value" if is_empty(cell) else cell, market.lead)
        if measure.name not in AMOUNTS:
            raise WrongKind(f"measure is {show(cell)}, which has no total: give value or a Greek")
        measures.append(measure)
        return len(measures) - 1

    columns = (
        inputs.choice("measure", read),
        inputs.number("spot"),
        inputs.number("vol_shift", default=0.0, limit=_VOL_SHIFT),
    )
    rows = zip(*(np.broadcast_to(column, inputs.size).tolist() for column in columns), strict=True)
    return {
        place: Rung(measures[number], spot, shift)
        for place, (number, spot, shift) in enumerate(rows)
        if place not in inputs.faults
    }
