"""Local-stochastic vol: the model that fits every quote, on the whole curves and the dividends."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fmr_xl.inputs import Array, Faults, Floats, Inputs
from fmr_xl.inputs.limits import Limit
from fmr_xl.market.markets import Curved, Market
from fmr_xl.models.lsv.quoted import QuotedVol
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.models import Measures, Model, refuse_unconverged
from fmr_xl.valuation.verdicts.bounds import no_arbitrage_bounds

_FROM_0_TO_1 = "give a number from 0, for local vol, to 1, for full stochastic vol"
_MIXING = Limit(0.0, 1.0, _FROM_0_TO_1, _FROM_0_TO_1)
_ADVICE = "check the trade's levels and the fit's notes, or try a lower mixing"


def read_mixing(inputs: Inputs) -> Floats:
    return inputs.number("mixing", default=1.0, limit=_MIXING)


@dataclass(frozen=True, eq=False)
class Lsv(Model[Floats]):
    """Its parameter is the mixing."""

    quoted: QuotedVol

    title = "LSV"
    measures = ("price", "delta", "gamma", "vega", "theta", "rho", "div_rho", "vanna", "volga")
    estimates_error = takes_curves = True
    terms = Model.terms | {"window_start", "window_end"}
    exact_observations = 32

    def solve(self, measures: Measures, trades: Trades, market: Market, mixing: Floats) -> Array:
        from fmr_xl.engines.full.stepping.lsv import lsv_engine

        assert isinstance(market, Curved)
        found = lsv_engine(measures, trades, market, mixing, self.quoted, self.exact_observations)
        if "price" in measures:
            # The bounds hold in any model, so this can only bring a price closer.
            row = measures.index("price")
            found[row] = np.clip(found[row], *no_arbitrage_bounds(trades, market))
        return found

    def checked(self, rows: Faults, values: Floats, errors: Floats | None = None) -> Floats:
        from fmr_xl.engines.full.stepping.lsv import TOLERANCE

        errors = math.nan if errors is None else errors
        refuse_unconverged(rows, values, errors, TOLERANCE, "the LSV solver", _ADVICE)
        return rows.finite(values)

    def shifted(self, shift: float) -> Self:
        """Every quote moves together."""
        return replace(self, quoted=self.quoted.shifted(shift))

    def vols(self, strike: Floats, expiry: Floats, market: Market) -> Floats:
        from fmr_xl.engines.full.stepping.lsv import finished_vols

        k, t = np.broadcast_arrays(np.log(strike / market.forward(expiry)), expiry)
        return finished_vols(self.quoted.surface, k.ravel(), t.ravel()).reshape(k.shape)[()]

    def typical_vol(self, expiry: Floats) -> Floats:
        return self.quoted.surface.mean_vol(0.0, expiry)
