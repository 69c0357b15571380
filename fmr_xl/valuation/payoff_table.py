"""Any piecewise-linear payoff, given as rows of level and payoff."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fmr_xl.errors import OutOfRange, PassedThrough, WrongKind, error_code
from fmr_xl.inputs import Floats, Inputs, is_empty, one_number, show
from fmr_xl.inputs.limits import LEVEL, NOT_NEGATIVE
from fmr_xl.market.markets import read_market
from fmr_xl.trades.pieces import INFINITY, ZERO, Piece
from fmr_xl.trades.reading import read_terms
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models.first_order import FirstOrder
from fmr_xl.valuation.settlement import value

# Levels this close, as 110 and 100 * 1.1 are, make a jump halfway between them. A ramp so steep
# would lose more digits to cancellation than the jump differs from it.
_JUMP = 1e-7
_LEVEL = NOT_NEGATIVE._replace(read=LEVEL.read)


def payoff_price_of(table: Sequence[Sequence[object]], inputs: Inputs) -> Floats:
    """The knock-out price of the table's payoff, for each trade in a call."""
    first, *others = _pieces(_points(table))
    market = read_market(inputs)
    lower, upper = (inputs.number(name, default=math.nan) for name in ("lower", "upper"))
    lower, upper = np.fmax(lower, ZERO), np.fmin(upper, INFINITY)
    trades, model = read_terms(inputs, Trades(first, ZERO, lower, upper)), FirstOrder.read(inputs)
    # The first piece carries the rebates.
    rest = trades._replace(lower_rebate=ZERO, upper_rebate=ZERO)
    legs = [trades, *(rest._replace(payoff=piece) for piece in others)]
    prices = [value(model, ("price",), inputs, leg, market)[0] for leg in legs]
    with np.errstate(all="ignore"):
        return inputs.finite(sum(prices))


def _points(table: Sequence[Sequence[object]]) -> list[tuple[float, float]]:
    """The table's points by rising level, without its header and its empty rows and columns."""
    columns = [column for column in zip(*table, strict=True) if not all(map(is_empty, column))]
    if len(columns) != 2:
        if columns and (code := error_code(columns[0][0])):
            raise PassedThrough("payoff_table", code)
        raise WrongKind(f"payoff_table needs two columns, level and payoff, but has {len(columns)}")
    rows = [
        (number, row)
        for number, row in enumerate(zip(*columns, strict=True), start=1)
        if not all(map(is_empty, row))
    ]
    if all(map(_is_word, rows[0][1])):
        first, second = (str(cell).strip().lower() for cell in rows.pop(0)[1])
        if first.startswith("pay") and not second.startswith("pay"):
            raise WrongKind("payoff_table's header has the payoff first: put the level first")
    points = [
        (
            one_number(f"payoff_table's level in row {number}", level, limit=_LEVEL),
            one_number(f"payoff_table's payoff in row {number}", payoff),
        )
        for number, (level, payoff) in rows
    ]
    if len(points) < 2:
        raise WrongKind("payoff_table needs at least two rows of level and payoff")
    if points[0][0] > points[-1][0] and not _same(points[0][0], points[-1][0]):
        points.reverse()

    levels = [level for level, _ in points]
    for before, after in pairwise(levels):
        if before > after and not _same(before, after):
            raise OutOfRange(
                f"payoff_table has level {show(after)} out of order beside {show(before)}: "
                "sort the rows by level"
            )
    for before, level, after in zip(levels, levels[1:], levels[2:], strict=False):
        if _same(before, level) and _same(level, after):
            raise OutOfRange(
                f"payoff_table gives level {show(level)} three times: give it twice for a jump"
            )
    return points


def _same(level: float, other: float) -> bool:
    return math.isclose(level, other, rel_tol=_JUMP)


def _is_word(cell: object) -> bool:
    """Whether a cell could be a heading, and not a number in a spelling that we do not read."""
    is_text = isinstance(cell, str) and not error_code(cell)
    return is_text and str(cell).strip()[:1].isalpha() and not re.search(r"\d\d", str(cell))


def _pieces(points: list[tuple[float, float]]) -> list[Piece]:
    """Pieces that cover every level. Past an end the payoff runs straight on; past a jump, flat."""
    lines = []
    if _same(points[0][0], points[1][0]):
        lines.append(Piece(0.0, points[0][0], 0.0, points[0][1]))
    for (low, start), (high, end) in pairwise(points):
        if not _same(low, high):
            slope = (end - start) / (high - low)
            lines.append(Piece(low, high, slope, start - slope * low))
    if _same(points[-1][0], points[-2][0]):
        lines.append(Piece(points[-1][0], math.inf, 0.0, points[-1][1]))

    joints = [0.0, *((left.high + right.low) / 2 for left, right in pairwise(lines)), math.inf]
    # A piece leaves out both its ends. Exactly on a jump, the payoff is to be that just above it.
    return [
        Piece(*np.array([math.nextafter(low, 0), high, line.asset, line.cash]))
        for (low, high), line in zip(pairwise(joints), lines, strict=True)
    ]
