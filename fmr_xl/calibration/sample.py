"""Tidy quotes, the window that picks those to fit, and the fit with what to beware of."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.calibration.line import FEWEST_QUOTES, Line, effective_vol, fit_line, lmmr
from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Floats, Mask
from fmr_xl.market.curves import Curve
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.pairs import Pair

USED, EXPIRED = "used", "expired"
# An option with less than half a minute left has expired.
SHORTEST_EXPIRY = 1e-6
# The bounds are inclusive to within this, so that 0.0575342466 years counts as 21 days.
_ROUNDING = 1e-8
# One line misses real surfaces by 10% to 25% of their mean vol. Beyond this, something is wrong.
_POOR_FIT = 0.4


@dataclass(frozen=True)
class Quotes:
    """An entry for each quote. One that cannot be used has the reason as its status.

    Attributes:
        bid, ask: Decimal vols, both NaN unless the table has both. A bid too low for any vol is 0.
        expiry_label: The tenor as it was quoted, or else the date as yyyy-mm-dd, or else "".
        delta_label: "25P", "ATM" or "10C" in a table by delta, and otherwise "".
    """

    expiry: Array
    strike: Array
    vol: Array
    status: Any
    bid: Array = field(default_factory=lambda: np.array(np.nan))
    ask: Array = field(default_factory=lambda: np.array(np.nan))
    expiry_label: Any = field(default_factory=lambda: np.array("", dtype=object))
    delta_label: Any = field(default_factory=lambda: np.array("", dtype=object))

    def __post_init__(self) -> None:
        for name, values in vars(self).items():
            if not np.ndim(values):
                object.__setattr__(self, name, np.full(len(self.vol), values))

    def take(self, rows: Any) -> "Quotes":
        return Quotes(*(values[rows] for values in vars(self).values()))

    def without(self, faults: Mapping[str, Any]) -> "Quotes":
        """Each quote in use gets as its status the first reason whose mask holds it."""
        status, used = self.status.copy(), self.status == USED
        for reason, rows in faults.items():
            status[rows & used] = reason
            used = used & ~rows
        return replace(self, status=status)


class Window(NamedTuple):
    """Inclusive bounds on the expiry in years, and on strike over spot."""

    min_expiry: float = 21 / 365
    max_expiry: float = math.inf
    min_moneyness: float = 0.8
    max_moneyness: float = 1.2

    def breaches(self, expiry: Floats, moneyness: Floats) -> dict[str, Mask]:
        """The quotes beyond each bound, by the status that they get."""
        return {
            "below min_expiry": expiry < self.min_expiry - _ROUNDING,
            "above max_expiry": expiry > self.max_expiry + _ROUNDING,
            "below min_moneyness": moneyness < self.min_moneyness - _ROUNDING,
            "above max_moneyness": moneyness > self.max_moneyness + _ROUNDING,
        }


NO_WINDOW = Window(0.0, math.inf, 0.0, math.inf)


@dataclass(frozen=True)
class Fit:
    """The model's parameters. `sigma`, `v2` and `v3` belong together, and go into a price."""

    sigma: float
    v2: float
    v3: float
    sigma_star: float
    a: float
    b: float
    a_stderr: float
    b_stderr: float
    r_squared: float
    rmse: float
    quotes_used: int
    quotes_dropped: int
    notes: str


@dataclass(frozen=True)
class Sample:
    """Quotes sorted by expiry and strike, with the window applied, and their market."""

    quotes: Quotes
    window: Window
    spot: float
    forwards: Forwards
    hist_sigma: float | None
    pair: Pair | None = None
    typed: frozenset[str] = frozenset()  # the window's limits that the user gave, by name

    def within(self, window: Window) -> "Sample":
        """The same quotes, with this window applied in place of its own."""
        status = self.quotes.status.copy()
        status[np.isin(status, list(window.breaches(0, 0)))] = USED
        with np.errstate(over="ignore"):
            beyond = window.breaches(self.quotes.expiry, self.quotes.strike / self.spot)
        quotes = replace(self.quotes, status=status).without(beyond)
        return replace(self, quotes=quotes, window=window)

    def widened(self) -> "Sample":
        """With only the limits that the user gave: the default ones are the line's."""
        return self.within(NO_WINDOW._replace(**{n: getattr(self.window, n) for n in self.typed}))

    @property
    def by_delta(self) -> bool:
        """Whether the table was quoted by delta."""
        return bool((self.quotes.delta_label != "").any())

    @property
    def rate(self) -> Curve:
        return self.forwards.rate

    @property
    def div_yield(self) -> Curve:
        """As it was given, or as the table's own forwards imply it."""
        return self.forwards.div_yield

    def forward(self, expiry: Floats) -> Floats:
        return self.forwards(expiry)

    @property
    def drift(self) -> float:
        """μ, the mean of log(F/S)/t over the quotes in use: rate − div_yield, if they are flat."""
        drifts = self._drifts(self.quotes.expiry[self.quotes.status == USED])
        return float(np.mean(drifts)) if np.size(drifts) else 0.0

    def _drifts(self, expiry: Array) -> Floats:
        gap = math.log(self.forwards.spot / self.spot)
        return self.forwards.drift(expiry) + (gap / expiry if gap else 0.0)

    def lmmrs(self) -> Array:
        """log(K/F)/t + μ, which for flat rates is log(K/S)/t. NaN for a quote that has expired.

        The model's smile is a line in log(K/F)/t, so each expiry must have its own forward F.
        """
        expiry = np.where(self.quotes.expiry >= SHORTEST_EXPIRY, self.quotes.expiry, np.nan)
        return lmmr(self.spot, self.quotes.strike, expiry) - (self._drifts(expiry) - self.drift)

    def line(self) -> Line:
        used = self.quotes.status == USED
        if used.sum() < FEWEST_QUOTES and not used.all():
            raise self._too_few(int(used.sum()))
        return fit_line(self.lmmrs()[used], self.quotes.vol[used])

    def fit(self, notes: Sequence[str] = ()) -> Fit:
        """The fit, whose notes take in those given."""
        line = self.line()
        sigma_star = effective_vol(line, self.drift)
        sigma = self.hist_sigma or sigma_star
        used = self.quotes.status == USED
        vols = self.quotes.vol[used]
        notes = [f"Used {len(vols)} quotes{self._dropped('; dropped')}.", *notes]
        if line.rmse > _POOR_FIT * vols.mean():
            notes.append(
                f"Beware: the fit is poor, off by {100 * line.rmse:.1f} vol points (rmse); narrow "
                "the window, and look at the quotes in FMR_QUOTES."
            )
        return Fit(
            sigma=sigma,
            v2=(sigma_star - sigma) * (sigma_star + sigma) / 2,
            v3=line.a * sigma_star**3,
            sigma_star=sigma_star,
            **line._asdict(),
            quotes_used=len(vols),
            quotes_dropped=len(self.quotes.vol) - len(vols),
            notes=join_notes(notes),
        )

    def by_expiry(self) -> dict[float, "Sample"]:
        """The quotes of each expiry inside the window."""
        expiries, starts, counts = np.unique(
            self.quotes.expiry, return_index=True, return_counts=True
        )
        early, late, *_ = self.window.breaches(expiries, math.nan).values()
        inside = (expiries >= SHORTEST_EXPIRY) & ~early & ~late
        return {
            float(expiry): replace(self, quotes=self.quotes.take(slice(start, start + count)))
            for expiry, start, count in np.rec.fromarrays([expiries, starts, counts])[inside]
        }

    def _dropped(self, lead: str) -> str:
        counts = Counter(self.quotes.status.tolist())
        counts.pop(USED, None)
        reasons = ", ".join(f"{count} {reason}" for reason, count in counts.most_common())
        return f"{lead} {counts.total()}: {reasons}" if counts else ""

    def _too_few(self, left: int) -> OutOfRange:
        bounds = [
            f"{name} (now {bound:.4g}{' years' * name.endswith('expiry')})"
            for name, bound, reason in zip(
                Window._fields, self.window, self.window.breaches(0, 0), strict=True
            )
            if (self.quotes.status == reason).any()
        ]
        if bounds:
            cure = f"Widen the window at {' or '.join(bounds)}"
        elif (self.quotes.status == EXPIRED).any():
            cure = "Check valuation_date, or give later expiries"
        else:
            cure = "Give more quotes"
        return OutOfRange(
            f"{left or 'No'} usable quote{' is' if left == 1 else 's are'} left, and a fit needs "
            f"at least {FEWEST_QUOTES}{self._dropped('. Dropped')}. {cure}"
        )


def join_notes(notes: Sequence[str]) -> str:
    """Warnings come first, since a cell may show only the start."""
    return " ".join(sorted(notes, key=lambda note: not note.startswith("Beware")))
