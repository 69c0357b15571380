"""Whether the parameters in a call are those that were fitted to a table of quotes."""

import numpy as np

from fmr_xl.inputs import Array, Flags, Floats, Mask, stack
from fmr_xl.models.black import black
from fmr_xl.models.heston.european import european
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.trades.pieces import INFINITY, Piece
from fmr_xl.valuation.verdicts.fitted_quotes import FittedQuotes

_ROUNDED = 0.03  # the share by which a vol may differ, as when the parameters were typed again
# The table does not say at which forwards it was fitted. Their logs may differ from the trades' by
# this much, and by this much more a year.
_FORWARD, _CARRY = 0.015, 0.01
_PROBES = np.array([-1.0, 0.0, 1.0])  # deviations from spot


def is_fitted(quotes: FittedQuotes, model: Heston, t: Floats, carry: Floats, wanted: Mask) -> Flags:
    """Whether each row's model gives back three of the table's Heston vols at the nearest expiry.

    `carry` is r − q. A row that is not `wanted` counts as fitted.
    """
    nearest = np.rint(np.interp(t, quotes.expiries, np.arange(len(quotes.expiries))))
    table = stack(wanted, carry, nearest, *model)
    fitted, rows = np.ones(table.shape[1], dtype=bool), table[0] > 0
    if not rows.any():
        return fitted
    cases, which = np.unique(table[2:, rows], axis=1, return_inverse=True)
    which = which.ravel()
    mean_carry = np.bincount(which, table[1, rows]) / np.bincount(which)

    expiry = quotes.expiries[cases[0].astype(np.intp), None]
    k = np.array([_probes(quotes, one) for one in expiry[:, 0]])
    vols = np.array(
        [quotes.vols(k + side * (_FORWARD + _CARRY * expiry), expiry)[1] for side in (-1, 0, 1)]
    )
    k = k - mean_carry[:, None] * expiry
    call, models = Piece(np.exp(k), INFINITY, 1.0, -np.exp(k)), Heston(*cases[1:, :, None])
    (calls,) = european(("price",), call, models, spot=1.0, t=expiry, rate=0.0, div_yield=0.0)
    least = black(k, (1 - _ROUNDED) * vols.min(axis=0) * np.sqrt(expiry))
    most = black(k, (1 + _ROUNDED) * vols.max(axis=0) * np.sqrt(expiry))
    fitted[rows] = ((least - 1e-12 <= calls) & (calls <= most + 1e-12)).all(axis=1)[which]
    return fitted


def _probes(quotes: FittedQuotes, expiry: float) -> Array:
    """The k of the quotes of this expiry that are nearest to each probe."""
    k, vols = quotes.k[quotes.expiry == expiry], quotes.fitted[quotes.expiry == expiry]
    wanted = _PROBES[:, None] * np.interp(0.0, k, vols) * np.sqrt(expiry)
    return np.asarray(k[np.abs(k - wanted).argmin(axis=1)])
