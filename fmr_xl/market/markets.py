"""A market: spot, and a forward and a discount factor for each time from now, in years.

Flat rates are the simplest case. A model whose engine knows no other takes `market.until(expiry)`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from fmr_xl.inputs import Floats, Inputs
from fmr_xl.market.forwards import SAME_TIME, Drops, Forwards


class Flat(NamedTuple):
    """Rates that compound continuously, and are the same at all times. Each row has its own."""

    spot: Floats
    rate: Floats
    div_yield: Floats

    def forward(self, t: Floats) -> Floats:
        return self.spot * np.exp(self.carry(t))

    def carry(self, t: Floats) -> Floats:
        """The growth of log spot's forward, but for its drops."""
        return (self.rate - self.div_yield) * t

    def drops(self) -> Drops:
        return Drops(np.empty(0), np.empty(0))

    def discount(self, t: Floats) -> Floats:
        return np.exp(-self.rate * t)

    def until(self, expiry: Floats) -> "Flat":
        return self


class Curved(NamedTuple):
    """Curves that all rows share, `elapsed` years after their own date."""

    spot: Floats
    forwards: Forwards
    elapsed: float = 0.0

    def forward(self, t: Floats) -> Floats:
        return self.spot * np.exp(self.carry(t) - self.drops().until(t))

    def carry(self, t: Floats) -> Floats:
        rate, div_yield = self._rates(t)
        return (rate - div_yield) * t

    def drops(self) -> Drops:
        """At the ex-dates that are still to come."""
        times, sizes = self.forwards.drops
        coming = times > self.elapsed + SAME_TIME
        return Drops(times[coming] - self.elapsed, sizes[coming])

    def discount(self, t: Floats) -> Floats:
        return np.exp(-self.forwards.rate.after(self.elapsed, t) * t)

    def until(self, expiry: Floats) -> Flat:
        """The flat rates that give the same forward and discount factor at each expiry."""
        rate, div_yield = self._rates(expiry)
        if self.forwards.dividends:
            div_yield = div_yield + self.drops().until(expiry) / np.maximum(expiry, SAME_TIME)
        return Flat(self.spot, rate, div_yield)

    def _rates(self, t: Floats) -> tuple[Floats, Floats]:
        rate, div_yield = self.forwards.rate, self.forwards.div_yield
        return rate.after(self.elapsed, t), div_yield.after(self.elapsed, t)


Market: TypeAlias = Flat | Curved


def read_market(inputs: Inputs) -> Flat:
    return Flat(inputs.number("spot"), *read_rates(inputs))


def read_rates(inputs: Inputs) -> tuple[Floats, Floats]:
    return inputs.number("rate"), inputs.number("div_yield", default=0.0)
