"""A model is an object: its engine, its implied vol, how its vol is moved, and what it can price.

An engine is slow to import, so each waits until its model is first used.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeAlias, TypeVar

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Faults, Floats, Inputs, Mask
from fmr_xl.market.markets import Market
from fmr_xl.trades.terms import Trades
from fmr_xl.valuation.doubts import Doubt

if TYPE_CHECKING:
    from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes

Measures: TypeAlias = tuple[str, ...]
Parameters = TypeVar("Parameters")


@dataclass(frozen=True, eq=False)
class Model(ABC, Generic[Parameters]):
    """`parameters` may differ from trade to trade, and reach the engine with the trades' rows.

    Whatever else a model holds, such as a table, is shared by all trades and is never sliced.
    """

    parameters: Parameters

    title: ClassVar[str]  # as a message names it
    measures: ClassVar[Measures] = ("price",)
    # Whether the engine also gives the measure `error`: an estimate, as a share of the price.
    estimates_error: ClassVar[bool] = False
    # Whether it follows the curves and dividends through a trade's life, or takes them as flat.
    takes_curves: ClassVar[bool] = False
    # With more observations than this, a barrier is priced by a correction to the continuous one.
    exact_observations: ClassVar[int] = 1
    # The fields of `Trades` that the engine reads. A trade that uses any other is refused.
    terms: ClassVar[frozenset[str]] = frozenset(
        "lower upper knock_in lower_rebate upper_rebate expiry_rebate interval".split()  # noqa: SIM905
    )

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        """From the loose arguments of a call."""
        raise NotImplementedError

    @abstractmethod
    def solve(
        self, measures: Measures, trades: Trades, market: Market, parameters: Parameters
    ) -> Array:
        """A row for each measure, with a column for each trade or one that they all share.

        The trades have time left, and no barrier that is watched now has been hit.
        """

    def checked(self, rows: Faults, values: Floats, errors: Floats | None = None) -> Floats:
        """The values, after faulting the rows for which the engine gave none."""
        return rows.finite(values)

    def shifted(self, shift: float) -> Self:
        """With the vol higher by `shift`, as this model's vega moves it."""
        raise NotImplementedError

    def vols(self, strike: Floats, expiry: Floats, market: Market) -> Floats:
        """The implied vol; NaN where there is none."""
        raise NotImplementedError

    def typical_vol(self, expiry: Floats) -> Floats:
        """The vol by which to gauge a move of spot before expiry."""
        return np.float64(math.nan)

    def doubts(self) -> Iterator[Doubt]:
        """What suggests that a parameter is in the wrong unit."""
        yield from ()

    def gives(self, quotes: "FittedQuotes", trades: Trades, market: Market, wanted: Mask) -> Mask:
        """Where this is the model that was fitted to the quotes."""
        return np.True_


AnyModel: TypeAlias = Model[Any]


def raised(vol: Floats, shift: float) -> Floats:
    """A vol plus a shift, which must leave some."""
    if np.any(vol + shift <= 0):
        raise OutOfRange(f"a shift of {100 * shift:g} vol points leaves no vol: give less")
    return vol + shift


def refuse_unconverged(
    rows: Faults, prices: Floats, errors: Floats, tolerance: Floats, what: str, advice: str
) -> None:
    """Fault the prices that are NaN."""

    def unconverged(error: float, tolerance: float) -> OutOfRange:
        reached = f" (its error estimate is {error:.1e})" if math.isfinite(error) else ""
        return OutOfRange(
            f"{what} did not converge to {tolerance:g} of the price{reached}: {advice}"
        )

    rows.refuse(np.isnan(prices), unconverged, errors, tolerance)
