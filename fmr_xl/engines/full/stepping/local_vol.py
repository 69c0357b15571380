"""Live barrier trades in the local-vol model that has a Heston model's vanillas."""

from typing import NamedTuple

import numpy as np

from fmr_xl.engines.full.cache import set_up
from fmr_xl.engines.full.factors import heston_deviations
from fmr_xl.engines.full.modes.basis import Basis
from fmr_xl.engines.full.stepping import mesh
from fmr_xl.engines.full.stepping.march import Setting
from fmr_xl.engines.full.stepping.refinement import VALUE, Solver, refine
from fmr_xl.engines.full.stepping.scheme import STILL
from fmr_xl.engines.full.table import alike
from fmr_xl.inputs import Array, stack
from fmr_xl.market.markets import Flat
from fmr_xl.models.heston.local_variance import Surface, slices
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.terms import Trades

# A share of the price, or of this much of the notional if the price is smaller.
TOLERANCE, SMALL_PRICE = 1e-3, 1e-3


class _HestonsOwn(NamedTuple):
    """Dupire's local variance, worked out afresh at the middle of every step."""

    heston: Heston
    basis: Basis = STILL
    rho: float = 0.0

    def mean_squares(self, times: Array, y: Array) -> Array:
        squares = np.empty_like(y)
        for middles, trades in alike((times[1:] + times[:-1]) / 2):
            found = _slices(self.heston, middles).variance(y[:, trades].reshape(len(y), -1))
            squares[:, trades] = found.reshape(len(y), len(trades), -1)
        return squares


@set_up
def _slices(heston: Heston, times: tuple[float, ...]) -> Surface:
    return slices(heston, np.array(times)[:, None])


def local_vol(measures: tuple[str, ...], trades: Trades, market: Flat, heston: Heston) -> Array:
    """It gives `price`, which is NaN if it did not settle, and its relative `error`."""
    t, (spot, *rates) = trades.expiry, market
    around = 0.0, market.carry(t), *heston_deviations(heston, t), 0.0
    claims = mesh.claims_of(trades, spot, 0, *around)
    table = stack(*heston, *rates, trades.notional(spot), *claims)
    results = np.empty((2, table.shape[1]))
    for key, rows in alike(table[:7]):
        setting = Setting(_HestonsOwn(Heston(*key[:5])), Flat(1.0, *key[5:]), fills_gap=True)
        solver, own = Solver(key, lambda setting=setting: setting), mesh.Claims(*table[8:, rows])  # type: ignore[misc]
        readings, errors, _ = refine(
            solver, own, 0 * own.expiry, SMALL_PRICE * table[7, rows] + 1e-300, TOLERANCE
        )
        results[:, rows] = np.maximum(readings[VALUE], 0), errors
    return results[[("price", "error").index(measure) for measure in measures]]
