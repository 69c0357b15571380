"""The data for the chart of one expiry's smile.

The button writes a block of rows for every expiry, so that the chart can follow its drop-down by
looking them up, with no call to Python. All the blocks have the same height.
"""

import numpy as np

from fmr_xl.api.calibration import Calibration
from fmr_xl.calibration.sample import USED, Quotes
from fmr_xl.inputs import Array
from fmr_xl.sheet import names
from fmr_xl.sheet.results import Cells, evenly, expiry_label

BLOCK = 60
COLUMNS = ("strike", "quoted vol", "strike of the curves", "the line's vol")
_MOST_EXPIRIES = 100
# The chart starts on the expiry nearest to this.
_FIRST_SHOWN = 0.25
# The curves reach this far, as a share of the strike, round an expiry's only quote.
_LEAST_REACH = 0.02


def smile_results(fit: Calibration, choice: object = None) -> Cells:
    """The expiries' labels and their blocks; and a new choice, unless this one is among them."""
    smiles = _smiles(fit)
    expiries = np.array([smile.expiry[0] for smile in smiles])
    labels = [expiry_label(expiry, fit.valuation_date) for expiry in expiries.tolist()]
    # A smile with few quotes repeats them, which a chart cannot show.
    picks = [s.take(np.linspace(0, s.vol.size - 1, BLOCK).round().astype(int)) for s in smiles]
    quoted = np.hstack([[pick.strike, pick.vol] for pick in picks])
    strike, expiry = curve_points(fit)
    lmmr = np.log(strike / fit._sample.forward(expiry)) / expiry + fit._sample.drift
    cells: Cells = {
        names.SMILE_EXPIRIES: [[label] for label in labels],
        names.SMILES: np.column_stack([*quoted, strike, fit.b + fit.a * lmmr]).tolist(),
    }
    if choice not in labels:
        cells[names.SMILE_CHOICE] = [[labels[np.abs(np.log(expiries / _FIRST_SHOWN)).argmin()]]]
    return cells


def curve_points(fit: Calibration) -> tuple[Array, Array]:
    """The strike and expiry of each row at which the models are drawn."""
    strikes, smiles = [], _smiles(fit)
    for smile in smiles:
        low, high = smile.strike[[0, -1]]
        reach = _LEAST_REACH * low * (low == high)
        strikes.append(np.linspace(low - reach, high + reach, BLOCK))
    return np.concatenate(strikes), np.repeat([smile.expiry[0] for smile in smiles], BLOCK)


def _smiles(fit: Calibration) -> list[Quotes]:
    """The quotes inside the window, by expiry."""
    quotes = fit._sample.quotes.take(fit._sample.quotes.status == USED)
    expiries = np.unique(quotes.expiry)
    return [
        quotes.take(quotes.expiry == t) for t in expiries[evenly(expiries.size, _MOST_EXPIRIES)]
    ]
