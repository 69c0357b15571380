"""The eigenvalues and eigenfunctions of the pricing operator, to first order in √ε.

x is log spot, and c = (rate − div_yield)/σ² − 1/2. Each eigenfunction is e^(−cx) times a wave.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Floats, Inputs, one_number, show
from fmr_xl.inputs.batch import single_values
from fmr_xl.inputs.limits import FINITE, NOT_NEGATIVE, Limit
from fmr_xl.market.markets import read_rates
from fmr_xl.models.first_order import read_groups
from fmr_xl.trades.reading import check_order


class Expansion(NamedTuple):
    """A value in Black-Scholes, and its first correction, with the factor √ε included."""

    leading: Any
    correction: Any

    @property
    def total(self) -> Any:
        return self.leading + self.correction


class Spectrum:
    """The spectrum between two barriers, on either side of one, or on the whole line.

    A mode is a whole number n ≥ 1 between two barriers, and otherwise a frequency ν in log spot.
    The arguments are single values, named as in `fmr_xl.price`; leave out a barrier that is absent.

    >>> corridor = Spectrum(lower=1.5, upper=2.5, rate=0.05, sigma=0.34, v2=0.01, v3=-0.001)
    >>> [round(float(part), 6) for part in corridor.eigenvalue(1)]
    [-2.186425, -0.40902]
    """

    def __init__(
        self,
        *,
        lower: float | None = None,
        upper: float | None = None,
        rate: float,
        sigma: float,
        v2: float = 0.0,
        v3: float = 0.0,
        div_yield: float | None = None,
    ) -> None:
        self.lower = one_number("lower", lower, default=math.nan)
        self.upper = one_number("upper", upper, default=math.nan)
        check_order(Inputs({}, strict=True), self.lower, self.upper)
        inputs = single_values(rate=rate, div_yield=div_yield, sigma=sigma, v2=v2, v3=v3)
        self.rate, self.div_yield = map(float, read_rates(inputs))
        self.sigma, self.v2, self.v3 = map(float, read_groups(inputs))
        self._operator = Operator(
            -math.inf if math.isnan(self.lower) else math.log(self.lower),
            math.inf if math.isnan(self.upper) else math.log(self.upper),
            self.sigma,
            (self.rate - self.div_yield) / self.sigma / self.sigma - 0.5,
            self.v2,
            self.v3,
        )

    def eigenvalue(self, mode: ArrayLike) -> Expansion:
        """λ⁽⁰⁾ and √ε λ⁽¹⁾, undiscounted. On the whole line the correction is complex."""
        return self._operator.eigenvalue(self._frequency(mode))

    def eigenfunction(self, mode: ArrayLike, spot: ArrayLike) -> Expansion:
        """Ψ⁽⁰⁾ and √ε Ψ⁽¹⁾, which are 0 beyond a barrier. The two arguments broadcast.

        The Ψ⁽⁰⁾ are orthonormal under the weight (2/σ²) e^(2cx).
        """
        operator, nu, x = self._operator, self._frequency(mode), np.log(numbers("spot", spot))
        Inputs({"mode": nu, "spot": x}, strict=True)  # refuses shapes that do not broadcast
        inside = (x >= operator.low) & (x <= operator.high)
        leading = (
            inside * np.exp(-operator.c * x) * self.sigma / math.sqrt(2) * operator.wave(nu, x)
        )
        if not operator.barriers:
            return Expansion(leading, 0 * leading)
        # The paper's sum over modes is the expansion of this product. On a half-line its integral
        # diverges at ω = ν, and this is the finite part.
        distance = x - np.mean(operator.barriers)
        return Expansion(leading, operator.tilt(nu) / self.sigma**2 * distance * leading)

    def _frequency(self, mode: ArrayLike) -> Array:
        operator = self._operator
        if len(operator.barriers) < 2:
            return numbers("mode", mode, NOT_NEGATIVE if operator.barriers else FINITE)
        n = numbers("mode", mode, Limit(1.0, too_low="between two barriers it counts from 1"))
        for fraction in np.extract(n % 1 != 0, n)[:1]:
            raise OutOfRange(f"mode is {show(fraction)}: between two barriers it is a whole number")
        return n * math.pi / math.log1p((self.upper - self.lower) / self.lower)


class Operator(NamedTuple):
    """The generator on low < x < high and its perturbation A, mode by mode of frequency ν."""

    low: float
    high: float
    sigma: float
    c: float
    v2: float
    v3: float

    @property
    def barriers(self) -> list[float]:
        return [end for end in (self.low, self.high) if math.isfinite(end)]

    def eigenvalue(self, nu: Floats) -> Expansion:
        p = 1j * nu - self.c
        # A multiplies e^(px) by this. On a sine, the imaginary part couples it to other modes.
        symbol = (self.v2 + self.v3 * p) * p * (p - 1)
        leading = -(self.sigma**2) / 2 * (self.c * self.c + nu**2)
        return Expansion(leading, symbol.real if self.barriers else symbol)

    def tilt(self, nu: Floats) -> Floats:
        """The paper's V2 χ + V3 η."""
        return self.v2 * (2 * self.c + 1) + self.v3 * (nu**2 - 3 * self.c * self.c - 2 * self.c)

    def amplitude(self) -> float:
        """What makes the waves orthonormal."""
        lengths = 2 * math.pi, math.pi / 2, (self.high - self.low) / 2
        return 1 / math.sqrt(lengths[len(self.barriers)])

    def wave(self, nu: Floats, x: Floats) -> Floats:
        shape = np.sin(nu * (x - self.barriers[0])) if self.barriers else np.exp(1j * nu * x)
        return self.amplitude() * shape

    def mixing(self, nu: Floats, omega: Floats) -> Floats:
        """a⁽¹⁾(ν, ω): how much of mode ω is in the correction to mode ν.

        Between two barriers this holds for modes of opposite parity, and the others do not mix.
        """
        # Each barrier adds a term. An upper one alone has the opposite sign.
        strength = -len(self.barriers) if math.isfinite(self.low) else 1
        coupling = (
            strength * self.amplitude() ** 2 * self.tilt(nu) * nu * omega / (omega**2 - nu**2)
        )
        return coupling / (self.sigma**2 / 2 * (omega**2 - nu**2))


def numbers(name: str, given: ArrayLike, limit: Limit | None = None) -> Array:
    """A number or an array of them, checked."""
    cells = np.asarray(given, dtype=object)
    inputs = Inputs({name: cells if cells.ndim else cells[()]}, strict=True)
    return np.reshape(inputs.number(name, limit=limit), inputs.shape)
