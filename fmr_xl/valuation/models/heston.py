"""Heston's model, the local-vol model that has its vanillas, and the paper's own full model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Faults, Floats, Inputs, Mask
from fmr_xl.inputs.cases import by_case
from fmr_xl.market.markets import Market
from fmr_xl.models.heston.european import MEASURES
from fmr_xl.models.heston.parameters import Heston, read_heston
from fmr_xl.models.heston.vanillas import heston_vols
from fmr_xl.models.ou import OUModel
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.doubts import DOUBTFUL_VOL, Doubt
from fmr_xl.valuation.models import Measures, Model, raised, refuse_unconverged
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes
from fmr_xl.valuation.verdicts.same_model import is_fitted

_FULL = "the full model"
_ADVICE = "try a smaller xi, a rho further from -1 and 1, or more variance"


@dataclass(frozen=True, eq=False)
class FullHeston(Model[Heston]):
    # A measure is refused for the trades that need the slow solver, if they are more than this
    # and more than a small share of the call.
    most_slow: float = math.inf

    title = "Heston"
    measures = MEASURES
    estimates_error = True

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(read_heston(inputs))

    def solve(self, measures: Measures, trades: Trades, market: Market, heston: Heston) -> Array:
        from fmr_xl.engines.full.heston import heston_engine

        return heston_engine(measures, trades, market.until(trades.expiry), heston, self.most_slow)

    def checked(self, rows: Faults, values: Floats, errors: Floats | None = None) -> Floats:
        from fmr_xl.engines.full.accuracy import GREEK_TOLERANCE, heston_tolerance
        from fmr_xl.engines.full.heston import LEFT_OUT

        if errors is not None:
            with np.errstate(all="ignore"):
                tolerance = heston_tolerance(self.parameters)
            refuse_unconverged(rows, values, errors, tolerance, _FULL, _ADVICE)
        unconverged = (
            f"{_FULL} did not converge to the tolerance of this measure ({GREEK_TOLERANCE:g} for "
            f"a Greek): {_ADVICE}"
        )
        too_slow = (
            f"in this Heston model more than {self.most_slow:g} trades need the slow solver, which "
            "takes seconds for each: value this one alone or with FMR_HESTON_RISK, or use a model "
            "whose rho is further from -1 and 1"
        )
        rows.refuse(np.isnan(values), lambda: OutOfRange(unconverged))
        if self.most_slow < math.inf:
            rows.refuse(values == LEFT_OUT, lambda: OutOfRange(too_slow))
        return rows.finite(values)

    def shifted(self, shift: float) -> Self:
        """The roots of v0 and θ move together."""
        heston = self.parameters
        v0, theta = (raised(np.sqrt(v), shift) ** 2 for v in (heston.v0, heston.theta))
        return replace(self, parameters=heston._replace(v0=v0, theta=theta))

    def vols(self, strike: Floats, expiry: Floats, market: Market) -> Floats:
        k = np.asarray(np.log(strike / market.forward(expiry)))
        return heston_vols(self.parameters, k, np.asarray(expiry))[()]

    def typical_vol(self, expiry: Floats) -> Floats:
        return np.sqrt(self.parameters.mean_variance(expiry))

    def doubts(self) -> Iterator[Doubt]:
        for name, given in (("v0", self.parameters.v0), ("theta", self.parameters.theta)):
            yield Doubt(
                given >= DOUBTFUL_VOL**2,
                f"the {name} of {{0:.4g}} looks like a percentage, but {name} is a variance: give "
                "a vol of {0:.4g}% as {1:.4g}",
                (given, (given / 100) ** 2),
            )

    def gives(self, quotes: FittedQuotes, trades: Trades, market: Market, wanted: Mask) -> Mask:
        _, rate, div_yield = market.until(trades.expiry)
        return is_fitted(quotes, self.parameters, trades.expiry, rate - div_yield, wanted)


@dataclass(frozen=True, eq=False)
class HestonLocalVol(FullHeston):
    """Each spot has its own local vol: the one that gives Heston's vanillas at that spot."""

    title = "local vol"
    measures = ("price",)

    def solve(self, measures: Measures, trades: Trades, market: Market, heston: Heston) -> Array:
        from fmr_xl.engines.full.heston import heston_engine
        from fmr_xl.engines.full.stepping.local_vol import local_vol

        def of_kind(has_barrier: int, *given: Any) -> Array:
            return (local_vol if has_barrier else heston_engine)(measures, *given)

        return by_case(trades.has_barrier(), of_kind, trades, market.until(trades.expiry), heston)

    def checked(self, rows: Faults, values: Floats, errors: Floats | None = None) -> Floats:
        from fmr_xl.engines.full.stepping.local_vol import TOLERANCE

        errors = math.nan if errors is None else errors
        refuse_unconverged(rows, values, errors, TOLERANCE, "the local-vol solver", _ADVICE)
        return rows.finite(values)


@dataclass(frozen=True, eq=False)
class FullOU(Model[OUModel]):
    title = "the paper's model"
    estimates_error = True

    def solve(self, measures: Measures, trades: Trades, market: Market, model: OUModel) -> Array:
        from fmr_xl.engines.full.grid.pricing import ou_engine

        return ou_engine(measures, trades, market.until(trades.expiry), model)

    def checked(self, rows: Faults, values: Floats, errors: Floats | None = None) -> Floats:
        from fmr_xl.engines.full.accuracy import TOLERANCE

        advice = "try a smaller upsilon, a rho further from -1 and 1, or an f further from 0"
        errors = math.nan if errors is None else errors
        refuse_unconverged(rows, values, errors, TOLERANCE, _FULL, advice)
        return rows.finite(values)
