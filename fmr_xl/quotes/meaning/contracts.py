"""The option behind each quote, and how some numbers fare when taken for its prices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmr_xl.inputs import Array, Flags
from fmr_xl.inputs.limits import VOL
from fmr_xl.market.forwards import Forwards
from fmr_xl.models.black import Inversion, invert
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import USUAL_VOLS, near_the_money
from fmr_xl.quotes.layout.fields import Layout

# Below this spot, prices in money and in units of the underlying are too much alike.
_LEAST_SPOT_IN_UNITS = 5
_MOST_JUDGED = 400


class Contracts(NamedTuple):
    """What is known of each quote, apart from its vol."""

    side: Array
    strike: Array
    expiry: Array
    spot: float
    forwards: Forwards

    def invert(self, prices: Array) -> Inversion:
        forwards, expiry = self.forwards, self.expiry
        rates = forwards.rate(expiry), forwards.total_yield(expiry)
        return invert(prices, self.side, forwards.spot, self.strike, expiry, *rates)

    def take(self, rows: NDArray[np.intp] | Flags) -> "Contracts":
        side, strike, expiry = self.side[rows], self.strike[rows], self.expiry[rows]
        return self._replace(side=side, strike=strike, expiry=expiry)


class AsPrices(NamedTuple):
    """How some numbers fare when taken for prices."""

    spread: float
    flatness: float = np.inf  # the implied vols' spread over their own
    typical_vol: float = np.inf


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


def fit_spot(prices: Array, options: Contracts) -> bool:
    """Whether prices imply believable vols at this spot."""
    rows = near_the_money(options.strike, options.spot, (prices > 0) & (options.expiry > 0))
    rows &= options.side != 0
    return USUAL_VOLS[0] < as_prices(prices[rows], options.take(rows)).typical_vol < USUAL_VOLS[1]


def are_in_the_underlying(prices: Array, options: Contracts) -> bool:
    """Options on coins are priced in coins. Taken for money, their vols are tiny and far apart."""
    rows = near_the_money(options.strike, options.spot, (prices > 0) & (options.expiry > 0))
    if not rows.any() or prices[rows].max() > 1 or options.spot < _LEAST_SPOT_IN_UNITS:
        return False
    prices, options = prices[rows], options.take(rows)
    money, coins = (as_prices(prices * unit, options) for unit in (1, options.spot))
    falls_away = fall_out_of_the_money(*in_order(prices, options, by_side=True))
    return falls_away and coins.typical_vol < VOL.high and coins.flatness < money.flatness / 2


def in_order(values: Array, contracts: Contracts, by_side: bool = False) -> tuple[Array, Contracts]:
    """By expiry and strike, and only some of many."""
    order = np.lexsort((contracts.strike, contracts.side * by_side, contracts.expiry))
    judged = order[:: len(values) // _MOST_JUDGED + 1]
    return values[judged], contracts.take(judged)


def as_prices(prices: Array, contracts: Contracts) -> AsPrices:
    vols = np.asarray(contracts.invert(prices).vol)
    valid = (vols > 0.005) & (vols < VOL.high)
    if valid.sum() < max(3, 0.6 * len(prices)):
        return AsPrices(np.log(prices).std() if len(prices) else 0.0)
    spread = np.log(prices[valid]).std()
    return AsPrices(spread, np.log(vols[valid]).std() / spread, float(np.median(vols[valid])))


def fall_out_of_the_money(values: Array, contracts: Contracts) -> bool:
    """Whether nearly every step in strike moves the number as it would a price."""
    steps = (np.diff(contracts.expiry) == 0) & (np.diff(contracts.side) == 0)
    wrong = np.diff(values) * contracts.side[1:] > 0
    return bool(wrong[steps].sum() <= 0.1 * steps.sum())
