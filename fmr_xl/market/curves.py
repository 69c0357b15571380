"""Zero curves: a rate for each expiry, compounded continuously."""

from dataclasses import dataclass

import numpy as np

from fmr_xl.inputs import Floats, Inputs, one_number
from fmr_xl.inputs.limits import RATE
from fmr_xl.market.curve_points import filled_rows, read_points
from fmr_xl.market.expiry import YEARS


@dataclass(frozen=True)
class Curve:
    """Zero rates at rising expiries, in years. Calling it gives the rate at any expiry.

    Rate × time is linear between the points, and the rate is flat beyond the ends.

    >>> curve = Curve((1.0, 2.0), (0.02, 0.03))
    >>> curve(np.array([0.5, 1.5, 5])).round(6).tolist()
    [0.02, 0.026667, 0.03]
    """

    expiries: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        return cls((1.0,), (rate,))

    @property
    def is_flat(self) -> bool:
        return len(set(self.rates)) == 1

    def __call__(self, expiry: Floats) -> Floats:
        """A flat curve gives one number, whatever the shape of `expiry`."""
        if self.is_flat:
            return np.float64(self.rates[0])
        # At an expiry of 0 the rate is its limit from above.
        time = np.clip(expiry, max(self.expiries[0], 1e-12), self.expiries[-1])
        products = np.multiply(self.expiries, self.rates)
        rates: Floats = np.interp(time, self.expiries, products) / time
        return rates

    def shifted(self, change: float) -> "Curve":
        return Curve(self.expiries, tuple(rate + change for rate in self.rates))

    def after(self, start: float, years: Floats) -> Floats:
        """The forward rate for so many years from `start`."""
        if self.is_flat or not start:
            return self(years)
        years = np.maximum(years, 1e-8)
        return (self(start + years) * (start + years) - self(start) * start) / years


def read_curve(name: str, given: object, valuation_date: object = None) -> Curve:
    """A curve from one number, or from rows of an expiry and a zero rate.

    Args:
        name: The argument's name, for messages.
        given: A number; rows of cells, with or without a header, or the same lying in two rows;
            a dict or a Series of rates by expiry; or text such as "3M=3.1%; 1Y=3.4%".
        valuation_date: The day to count from. It is needed only where an expiry is a date.
    """
    if isinstance(given, Curve):
        return given
    rows = filled_rows(given)
    if sum(map(len, rows)) <= 1:
        return Curve.flat(one_number(name, rows[0][0] if rows else "", limit=RATE))
    return Curve(*zip(*sorted(read_points(name, rows, valuation_date).items()), strict=True))


def is_blank(given: object) -> bool:
    """Whether a curve's cell, or its whole range, is empty."""
    return not isinstance(given, Curve) and not filled_rows(given)


def rate_on(curve: Curve, inputs: Inputs) -> Floats:
    """The curve's rate at each row's expiry."""
    return curve(inputs.number("expiry", limit=YEARS))
