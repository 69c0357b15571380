"""Checked trades: what is owed, apart from any market or model."""

import math
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.inputs import Flags, Floats, Mask, where
from fmr_xl.trades.pieces import INFINITY, ONE, ZERO, Piece

_ROUNDING = 1e-9


class Trades(NamedTuple):
    """Each pays its payoff at expiry if no barrier was hit, or, for a knock-in, if one was."""

    payoff: Piece
    expiry: Floats
    lower: Floats = ZERO  # 0 where there is no such barrier
    upper: Floats = INFINITY  # and this one infinite
    knock_in: Flags | np.bool_ = np.False_
    lower_rebate: Floats = ZERO  # paid when the lower barrier knocks the trade out
    upper_rebate: Floats = ZERO
    expiry_rebate: Floats = ZERO  # paid at expiry by a knock-in that was never hit
    # The years between observations of the barriers: 0 if they are watched continuously, and
    # infinite if only at expiry.
    interval: Floats = ZERO
    # The years from now at which the barriers come on, and go off if that is before expiry.
    window_start: Floats = ZERO
    window_end: Floats = INFINITY

    def has_barrier(self) -> Mask:
        return (self.lower > 0) | (self.upper < math.inf)

    def levels(self) -> dict[str, Floats]:
        """The strike and the barriers, by their names in a message."""
        strike = self.payoff.strike()
        return {"strike": strike, "lower barrier": self.lower, "upper barrier": self.upper}

    def hit(self, spot: Floats) -> Mask:
        """Where spot is on or beyond a barrier that counts before expiry, or at expiry itself."""
        counts = ((self.interval < math.inf) | (self.expiry == 0)) & self.is_on()
        return counts & ((spot <= self.lower) | (spot >= self.upper))

    def is_on(self) -> Mask:
        """Where the barriers' window is open now."""
        return (self.window_start == 0) & (self.window_end >= 0)

    def distance(self, spot: Floats) -> Floats:
        """From spot to the nearer barrier, in logs: infinite with none, and negative beyond one."""
        with np.errstate(all="ignore"):
            return np.minimum(np.log(spot / self.lower), np.log(self.upper / spot))

    def nearer_barrier(self, spot: Floats) -> Floats:
        """The level of the barrier that is nearer in logs."""
        with np.errstate(all="ignore"):
            return where(spot / self.lower <= self.upper / spot, self.lower, self.upper)

    def watched_only_at_expiry(self) -> Mask:
        """Where no observation comes before the last. They are evenly spaced up to expiry."""
        return (self.interval > self.expiry * (1 - _ROUNDING)) & (self.window_end == math.inf)

    def as_europeans(self) -> tuple["Trades", ...]:
        """What is paid below, between and above barriers that are watched only at expiry."""

        def zone(low: Floats, high: Floats, alive: Mask, rebate: Floats) -> Trades:
            pieces = zip(self.payoff.within(low, high), Piece(low, high, ZERO, rebate), strict=True)
            return Trades(Piece(*(where(alive, *both) for both in pieces)), self.expiry)

        return (
            zone(ZERO, self.lower, self.knock_in, self.lower_rebate),
            zone(self.lower, self.upper, ~self.knock_in, self.expiry_rebate),
            zone(self.upper, INFINITY, self.knock_in, self.upper_rebate),
        )

    def european(self) -> "Trades":
        """The same payoffs with no barrier."""
        return Trades(self.payoff, self.expiry)

    def replaced(self, rows: Mask, other: "Trades") -> "Trades":
        """With the other's terms in these rows."""
        terms: Any = zip((*other.payoff, *other[1:]), (*self.payoff, *self[1:]), strict=True)
        low, high, asset, cash, *rest = (where(rows, *both) for both in terms)
        return Trades(Piece(low, high, asset, cash), *rest)  # type: ignore[arg-type]

    def after_hit(self, hit: Mask, rebate: Floats) -> "Trades":
        """What a hit leaves: of a knock-in its European, and of a knock-out `rebate`, due now."""
        return self.replaced(hit, due_now(rebate).replaced(self.knock_in, self.european()))

    def rebate_at(self, spot: Floats) -> Floats:
        """What is paid where this spot has knocked the trade out."""
        return where(spot >= self.upper, self.upper_rebate, self.lower_rebate)

    def largest_rebate(self) -> Floats:
        return np.maximum(np.maximum(self.lower_rebate, self.upper_rebate), self.expiry_rebate)

    def notional(self, spot: Floats) -> Floats:
        """Spot for a payoff that involves the asset, else the cash or the rebate."""
        cash = np.maximum(self.payoff.cash, self.largest_rebate())
        return where(self.payoff.asset != 0, spot, cash)


def due_now(amount: Floats) -> Trades:
    """Cash that no model need value."""
    return Trades(ONE._replace(cash=amount), expiry=ZERO)
