"""The option behind each quote, and how some numbers fare when taken for its prices."""

from typing import Any, NamedTuple

import numpy as np

from fmr_xl.inputs import Array, Flags
from fmr_xl.inputs.limits import VOL
from fmr_xl.market.forwards import Forwards
from fmr_xl.models.black import Inversion, invert
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import near_the_money
from fmr_xl.quotes.layout.fields import Layout

# Below this spot, prices in money and in units of the underlying are too much alike.
_LEAST_SPOT_IN_UNITS = 5
_MOST_JUDGED = 400


class AsPrices(NamedTuple):
    """How some numbers fare when taken for prices."""

    spread: float
    flatness: float = np.inf  # the implied vols' spread over their own
    typical_vol: float = np.inf


class Contracts(NamedTuple):
    """What is known of each quote, apart from its vol."""

    side: Array
    strike: Array
    expiry: Array
    spot: float
    forwards: Forwards

    def invert(self, prices: Array) -> Inversion:
        rates = self.forwards.rate(self.expiry), self.forwards.total_yield(self.expiry)
        return invert(prices, self.side, self.forwards.spot, self.strike, self.expiry, *rates)

    def take(self, rows: Any) -> "Contracts":
        side, strike, expiry = self.side[rows], self.strike[rows], self.expiry[rows]
        return self._replace(side=side, strike=strike, expiry=expiry)

    def near(self, among: Flags) -> Flags:
        return near_the_money(self.strike, self.spot, among & (self.expiry > 0))

    def in_order(self, values: Array, by_side: bool = False) -> tuple[Array, "Contracts"]:
        """By expiry and strike, and only some of many."""
        order = np.lexsort((self.strike, self.side * by_side, self.expiry))
        judged = order[:: len(values) // _MOST_JUDGED + 1]
        return values[judged], self.take(judged)

    def as_prices(self, prices: Array) -> AsPrices:
        vols = np.asarray(self.invert(prices).vol)
        valid = (vols > 0.005) & (vols < VOL.high)
        if valid.sum() < max(3, 0.6 * len(prices)):
            return AsPrices(np.log(prices).std() if len(prices) else 0.0)
        spread = np.log(prices[valid]).std()
        return AsPrices(spread, np.log(vols[valid]).std() / spread, float(np.median(vols[valid])))

    def fall_away(self, values: Array) -> bool:
        """Whether nearly every step in strike moves the number as it would a price."""
        steps = (np.diff(self.expiry) == 0) & (np.diff(self.side) == 0)
        wrong = np.diff(values) * self.side[1:] > 0
        return bool(wrong[steps].sum() <= 0.1 * steps.sum())

    def are_in_coins(self, prices: Array) -> bool:
        """Whether prices are in units of the underlying. As money, their vols are far apart."""
        rows = self.near(prices > 0)
        if not rows.any() or prices[rows].max() > 1 or self.spot < _LEAST_SPOT_IN_UNITS:
            return False
        prices, options = self.take(rows).in_order(prices[rows], by_side=True)
        money, coins = (options.as_prices(prices * unit) for unit in (1, self.spot))
        is_flatter = coins.typical_vol < VOL.high and coins.flatness < money.flatness / 2
        return is_flatter and options.fall_away(prices)


def prices_beside(layout: Layout, contracts: Contracts) -> tuple[list[Field], Contracts]:
    """The prices in a table of vols, and their options."""
    if not layout.price_series:
        return [], contracts
    count = len(layout.rows)
    options = contracts.take(np.tile(np.arange(count), len(layout.price_series)))
    if max(len(layout.price_series), len(layout.series)) > 1:
        sides = np.repeat([each[0].name.side for each in layout.price_series], count)
        options = options._replace(side=sides)
    return layout.fields(layout.price_series), options
