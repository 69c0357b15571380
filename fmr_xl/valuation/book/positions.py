"""From term sheets to what is still owed: for each, a trade of one unit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fmr_xl.errors import InputError, WrongKind
from fmr_xl.inputs import Array, Flags, Inputs, show
from fmr_xl.market.expiry import read_day
from fmr_xl.trades.pieces import ZERO
from fmr_xl.trades.products import PRODUCTS, product_number
from fmr_xl.trades.terms import Trades, due_now
from fmr_xl.trades.windows import unhit
from fmr_xl.valuation.book.ageing import aged, time_left
from fmr_xl.valuation.book.currency import is_foreign, paid_in_foreign
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.sides import read_quantity
from fmr_xl.valuation.book.tables import TermSheet, as_inputs, label_of
from fmr_xl.valuation.doubts import Doubt

_CODES, _PREFIXES, _PAYOFFS = np.array(
    [(p.name, p.barriers.prefix, p.payoff.name) for p in PRODUCTS], dtype=object
).T
# The payoffs whose quantity is an amount of money.
_PAYOUTS = ("CASH", "CASH_CALL", "CASH_PUT", "REBATE")
_ANSWERS = {"": 0, "no": 0, "n": 0, "false": 0, "0": 0, "yes": 1, "y": 1, "true": 1, "1": 1}


class State(IntEnum):
    LIVE = 0
    EXPIRED = 1
    KNOCKED_OUT = 2  # as the term sheet says; any rebate has been paid
    KNOCKED_IN = 3
    HIT_NOW = 4  # spot is beyond a barrier, though the term sheet records no hit


@dataclass(frozen=True)
class Positions:
    """An array has a value for each term sheet. That of a sheet with a fault means nothing."""

    faults: dict[int, InputError]
    product: NDArray[Any]  # its code as written, or None
    quantity: Array  # NaN where there is none
    strike: Array
    years: Array
    state: NDArray[np.intp]
    distance: Array  # the move of spot to the nearer barrier, as a share; NaN if none counts
    is_payout: Flags  # whether the quantity is an amount of money that may be paid
    in_foreign: Flags
    is_open: Flags  # whether it takes a model to value it
    trades: Trades  # what is left of one unit, after any hit
    doubts: list[Doubt]  # about what the term sheets say

    def due(self) -> Array:
        """What one unit is worth of those that are not open."""
        return np.where(self.is_open, 0.0, self.trades.payoff.cash)

    def without_quantity(self) -> dict[int, InputError]:
        """A fault for each of these. They have a price, but no value or Greeks."""
        rows = np.flatnonzero(np.isnan(self.quantity)).tolist()
        return dict.fromkeys(rows, WrongKind("quantity is empty: give a notional or payout"))


def read_positions(sheets: Sequence[TermSheet], market: BookMarket) -> Positions:
    """Check the term sheets, age them, and settle what has been hit or has expired."""
    inputs = as_inputs(sheets)
    number = inputs.choice("product", product_number)
    product = np.where(inputs.good(), _CODES[number], np.array(None))
    prefix, payoff = _PREFIXES[number], _PAYOFFS[number]
    years = np.asarray(time_left(inputs, market))
    trade_day = read_day(inputs, "trade_date", default=math.nan)
    quantity, doubts = read_quantity(inputs)
    doubts.append(
        Doubt(
            trade_day >= market.valuation_day // 1 + 1, "its trade date is after the valuation date"
        )
    )
    in_foreign = inputs.choice("pays_in", partial(is_foreign, market.pair)).astype(bool)
    recorded = inputs.choice("hit", _is_yes).astype(bool) & (prefix != "")
    _check_rebates(inputs, number, in_foreign)
    # For a quantity of 1 a touch pays 1, also where that is a rebate.
    t, spot = np.where(years > 0, years, 0.0), market.now.spot
    trades = aged(inputs, market, years, payout=1.0)
    inputs.refuse(
        recorded & (trades.interval == math.inf) & (years > 0),
        lambda: WrongKind("a barrier that is watched only at expiry cannot have been hit yet"),
    )
    inputs.refuse(
        recorded & (trades.window_start > 0),
        lambda: WrongKind("a barrier whose window has not opened cannot have been hit yet"),
    )
    inputs.refuse(
        in_foreign & (trades.window_start > 0) & (trades.lower_rebate + trades.upper_rebate > 0),
        lambda: WrongKind(
            "a touch that pays the foreign currency at the hit cannot be priced before its window "
            "opens: clear pays_in, or window_start"
        ),
    )

    with np.errstate(all="ignore"):
        if in_foreign.any():
            foreign = paid_in_foreign(trades, spot, market.typical_vol(t))
            trades = trades.replaced(in_foreign, foreign)
        nearer = trades.nearer_barrier(spot) / spot - 1
    hit = recorded | trades.hit(spot)
    state = np.select(
        [years < 0, recorded & trades.knock_in, recorded, hit],
        [State.EXPIRED, State.KNOCKED_IN, State.KNOCKED_OUT, State.HIT_NOW],
    )
    is_open = inputs.good() & (years >= 0) & (~hit | (trades.knock_in & trades.payoff.pays()))
    # A hit is settled at today's spot, so that it stays a hit at any other.
    left = unhit(trades.after_hit(hit, np.where(recorded, 0.0, trades.rebate_at(spot))))
    return Positions(
        faults=inputs.faults,
        product=product,
        quantity=quantity,
        strike=trades.payoff.strike() + 0 * t,
        years=years,
        state=state,
        distance=np.where((state == State.LIVE) & left.has_barrier(), nearer, math.nan),
        is_payout=np.isin(payoff, _PAYOUTS),
        in_foreign=in_foreign,
        is_open=is_open,
        trades=left.replaced(years < 0, due_now(ZERO)),
        doubts=doubts,
    )


def _check_rebates(inputs: Inputs, number: NDArray[np.intp], in_foreign: Flags) -> None:
    rebates = (inputs.number(name, default=0.0) for name in ("rebate", "upper_rebate"))
    has_rebate, payoff = sum(rebates) > ZERO, _PAYOFFS[number]
    # Under its code a product means just what it does in FMR_PRICE.
    names = [label_of(cell).upper() for cell in np.asarray(inputs.given["product"])]
    is_touch = (_PREFIXES[number] != "") & np.isin(payoff, ["CASH", "REBATE"])
    inputs.refuse(
        has_rebate & is_touch & (_CODES[number] != names),
        lambda: WrongKind("a touch has a payout and no rebate: clear the rebate"),
    )
    inputs.refuse(
        in_foreign & (has_rebate | ~np.isin(payoff, _PAYOUTS)),
        lambda: WrongKind(
            "only a touch or a digital with no rebate can pay the foreign currency: clear pays_in"
        ),
    )


def _is_yes(cell: object) -> int:
    answer = _ANSWERS.get(label_of(show(cell) if isinstance(cell, float) else cell))
    if answer is None:
        raise WrongKind(f"hit is {show(cell)}: give Yes or No")
    return answer
