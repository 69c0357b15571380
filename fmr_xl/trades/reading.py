"""From a call's arguments to checked trades."""

import math

import numpy as np

from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import Floats, Inputs, Mask, anywhere, show, where
from fmr_xl.market.expiry import YEARS
from fmr_xl.trades.monitoring import read_interval
from fmr_xl.trades.pieces import INFINITY, ZERO, Piece
from fmr_xl.trades.products import PRODUCTS, product_number
from fmr_xl.trades.terms import Trades

_HAS_LOWER, _HAS_UPPER, _KNOCK_IN, _ONLY_REBATE = np.array(
    [
        (p.barriers.lower, p.barriers.upper, p.barriers.knock_in, p.payoff.name == "REBATE")
        for p in PRODUCTS
    ]
).T
_SIDES, _ASSETS, _CASH, _STRIKES = np.array(
    [(p.payoff.side, p.payoff.asset, p.payoff.cash, p.payoff.strikes) for p in PRODUCTS]
).T


def read_trades(inputs: Inputs, expiry: Floats | None = None, payout: float = 0.0) -> Trades:
    """Check a call's trades. A function with one barrier may call it `barrier`.

    Args:
        inputs: The arguments.
        expiry: The years left, if they have been read already.
        payout: What a REBATE pays that is given no rebate. With 0, it is refused.
    """
    product = inputs.choice("product", product_number)
    side = _SIDES[product]
    has_strike = side != 0
    strike = where(has_strike, inputs.number("strike", needed=has_strike), ZERO)
    cash = _CASH[product] + _STRIKES[product] * strike
    low, high = where(side > 0, strike, ZERO), where(side < 0, strike, INFINITY)

    def barrier(name: str, present: Mask, absent: Floats) -> Floats:
        level = inputs.number("barrier" if "barrier" in inputs.given else name, needed=present)
        return where(present, level, absent) if anywhere(present) else absent

    lower = barrier("lower", _HAS_LOWER[product], ZERO)
    upper = barrier("upper", _HAS_UPPER[product], INFINITY)
    payoff = Piece(low, high, _ASSETS[product], cash)
    unless_given = _ONLY_REBATE[product] * payout if payout else ZERO
    trades = Trades(payoff, ZERO, lower, upper, _KNOCK_IN[product])
    trades = read_terms(inputs, trades, expiry, unless_given)
    if anywhere(_ONLY_REBATE[product]):
        inputs.refuse(
            _ONLY_REBATE[product] & (trades.largest_rebate() == 0),
            lambda: OutOfRange("rebate is 0 or empty, but a REBATE pays nothing else: give one"),
        )
    return trades


def read_terms(
    inputs: Inputs, trades: Trades, expiry: Floats | None = None, unless_given: Floats = ZERO
) -> Trades:
    """These payoffs and barriers, with the call's expiries, monitoring and rebates."""
    lower, upper, knock_in = trades.lower, trades.upper, trades.knock_in
    check_order(inputs, lower, upper)
    expiry = inputs.number("expiry", limit=YEARS) if expiry is None else expiry
    trades = trades._replace(expiry=expiry)
    if inputs.given.get("monitoring") is not None:
        trades = trades._replace(interval=where(trades.has_barrier(), read_interval(inputs), ZERO))
    has_none = inputs.given.get("rebate") is None and inputs.given.get("upper_rebate") is None
    if has_none and not anywhere(unless_given != 0):
        return trades
    rebate = inputs.number("rebate", default=0.0)
    own = inputs.number("upper_rebate", default=math.nan)
    rebate = where((rebate > 0) | (own > 0), rebate, unless_given)
    out_below, out_above = (lower > 0) & ~knock_in, (upper < math.inf) & ~knock_in
    inputs.refuse(
        ~(out_below & out_above) & ~np.isnan(own),
        lambda value: WrongKind(
            f"upper_rebate is {show(value)}, but only a double knock-out (DBKO) has one: "
            "leave it empty, and use rebate"
        ),
        own,
    )
    return trades._replace(
        lower_rebate=where(out_below, rebate, ZERO),
        upper_rebate=where(out_above, where(np.isnan(own), rebate, own), ZERO),
        expiry_rebate=where(knock_in, rebate, ZERO),
    )


def check_order(inputs: Inputs, lower: Floats, upper: Floats) -> None:
    """Refuse double barriers that leave no corridor."""
    inputs.refuse(
        lower >= upper,
        lambda low, high: OutOfRange(
            f"lower ({show(low)}) must be below upper ({show(high)}): are they swapped?"
        ),
        lower,
        upper,
    )
