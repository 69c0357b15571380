"""The implied vols of Heston's model."""

import numpy as np

from fmr_xl.calibration.sample import SHORTEST_EXPIRY, Sample
from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Floats, Inputs
from fmr_xl.market.expiry import TIME_LEFT
from fmr_xl.market.markets import read_market
from fmr_xl.models.heston.parameters import Heston, read_heston
from fmr_xl.models.heston.vanillas import heston_vols


def vols_in_market(model: Heston, sample: Sample, strike: Array, t: Array) -> Array:
    """The model's vols at the sample's forwards. NaN for an option that has expired."""
    # A chain has a call and a put at each point.
    (strike, t), places = np.unique([strike, t], axis=1, return_inverse=True)
    t = np.where(t >= SHORTEST_EXPIRY, t, np.nan)
    with np.errstate(all="ignore"):
        return heston_vols(model, np.log(strike / sample.forward(t)), t)[places.ravel()]


def heston_smile(inputs: Inputs) -> Floats:
    """The model's implied vol for each row."""
    spot, rate, div_yield = read_market(inputs)
    strike, t = inputs.number("strike"), inputs.number("expiry", limit=TIME_LEFT)
    model = read_heston(inputs)
    with np.errstate(all="ignore"):
        k = np.log(strike / spot) - (rate - div_yield) * t
        vols = heston_vols(model, np.where(inputs.good(), k, np.nan), np.asarray(t))[()]
    inputs.refuse(
        np.isnan(vols),
        lambda: OutOfRange(
            "the model's price here is too near a no-arbitrage bound to give a vol: take a strike "
            "nearer to spot, or another expiry"
        ),
    )
    return inputs.finite(vols)
