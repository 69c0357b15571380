"""The paper's first-order model, in closed form. Black-Scholes is its case with no corrections."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fmr_xl.engines.closed_form.measures import MEASURES
from fmr_xl.engines.closed_form.pricing import closed_form
from fmr_xl.inputs import Array, Floats, Inputs
from fmr_xl.inputs.cases import select
from fmr_xl.market.markets import Market
from fmr_xl.models.first_order import Groups, read_groups
from fmr_xl.trades.pieces import ZERO
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.doubts import DOUBTFUL_VOL, Doubt, as_percentage
from fmr_xl.valuation.models import Measures, Model, raised


@dataclass(frozen=True, eq=False)
class FirstOrder(Model[Groups]):
    title = "first order"
    measures = MEASURES

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(read_groups(inputs))

    def solve(self, measures: Measures, trades: Trades, market: Market, groups: Groups) -> Array:
        return closed_form(measures, trades, market.until(trades.expiry), groups)

    def shifted(self, shift: float) -> Self:
        groups = self.parameters
        return replace(self, parameters=groups._replace(sigma=raised(groups.sigma, shift)))

    def vols(self, strike: Floats, expiry: Floats, market: Market) -> Floats:
        return self.parameters.vols(np.log(strike / market.forward(expiry)), expiry)

    def typical_vol(self, expiry: Floats) -> Floats:
        return self.parameters.sigma

    def doubts(self) -> Iterator[Doubt]:
        yield as_percentage("the vol", self.parameters.sigma, DOUBTFUL_VOL)


@dataclass(frozen=True, eq=False)
class BlackScholes(FirstOrder):
    title = "Black-Scholes"

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(Groups(inputs.number("sigma"), ZERO, ZERO))


@dataclass(frozen=True, eq=False)
class NearestFit(Model[None]):
    """First order, in which each trade takes the fit to the quoted expiry nearest its own."""

    starts: Array  # the expiry from which each fit is the nearest
    fits: FirstOrder  # whose parameters have a row for each of those

    title = FirstOrder.title
    measures = MEASURES

    def solve(self, measures: Measures, trades: Trades, market: Market, _: None) -> Array:
        return self.fits.solve(measures, trades, market, self._groups(trades.expiry))

    def shifted(self, shift: float) -> Self:
        return replace(self, fits=self.fits.shifted(shift))

    def typical_vol(self, expiry: Floats) -> Floats:
        return self._groups(expiry).sigma

    def _groups(self, expiry: Floats) -> Groups:
        place = np.maximum(np.searchsorted(self.starts, expiry, side="right") - 1, 0)
        return Groups(*select(self.fits.parameters, place))
