"""A market: spot, and a forward and a discount factor for each time from now, in years.

Flat rates are the simplest case. A model whose engine knows no other takes `market.until(expiry)`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from fmr_xl.inputs import Floats, Inputs
from fmr_xl.market.forwards import Forwards


class Flat(NamedTuple):
    """Rates that compound continuously, and are the same at all times. Each row has its own."""

    spot: Floats
    rate: Floats
    div_yield: Floats

    def forward(self, t: Floats) -> Floats:
        return self.spot * np.exp((self.rate - self.div_yield) * t)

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
        return self.spot * self.forwards(self.elapsed + t) / self.forwards(self.elapsed)

    def discount(self, t: Floats) -> Floats:
        return np.exp(-self.forwards.rate.after(self.elapsed, t) * t)

    def until(self, expiry: Floats) -> Flat:
        """The flat rates that give the same forward and discount factor at each expiry."""
        curves = self.forwards.rate, self.forwards.div_yield
        return Flat(self.spot, *(curve.after(self.elapsed, expiry) for curve in curves))


Market: TypeAlias = Flat | Curved


def read_market(inputs: Inputs) -> Flat:
    return Flat(inputs.number("spot"), *read_rates(inputs))


def read_rates(inputs: Inputs) -> tuple[Floats, Floats]:
    return inputs.number("rate"), inputs.number("div_yield", default=0.0)
