"""Whether a position is bought or sold."""

import math

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Array, Inputs, show
from fmr_xl.valuation.book.tables import NOTED_SIDE, label_of
from fmr_xl.valuation.doubts import Doubt

_SIDES = {
    **dict.fromkeys(("buy", "b", "bought", "buyer", "purchase", "long", "l", "we_buy"), 1),
    **dict.fromkeys(("sell", "s", "sold", "seller", "sale", "short", "written", "we_sell"), -1),
    "": 0,
}


def read_quantity(inputs: Inputs) -> tuple[Array, list[Doubt]]:
    """Each quantity, negative for a sale and NaN where there is none; and doubts about its sign."""
    amount = np.asarray(inputs.number("quantity", default=math.nan))
    side = inputs.choice("side", _side)
    noted = np.array([_SIDES.get(label_of(c), 0) for c in np.asarray(inputs.given[NOTED_SIDE])])
    quantity = np.where(side < 0, -np.abs(amount), amount)
    return quantity, [
        Doubt(
            (side != 0) & (amount < 0),
            "it is a {} of a negative amount, and is valued as short: with a side, give the amount "
            "with no sign",
            (np.where(side < 0, "sale", "purchase"),),
        ),
        Doubt(
            (noted < 0) & (quantity > 0),
            "a note calls it a sale, but it is valued as a purchase: head that column Side",
        ),
    ]


def _side(cell: object) -> int:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) == 1:
        return int(cell)
    # A label has no sign, and a bare one would pass for an empty cell.
    side = _SIDES.get(label_of(cell) or ("" if cell is None else "?"))
    if side is None:
        raise WrongKind(f"side is {show(cell)}: give Buy or Sell")
    return side
