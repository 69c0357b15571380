"""The straight line I = b + a · LMMR, and how it maps to and from the model's parameters.

LMMR is log(K/S)/t, and μ is the drift, rate − div_yield.
"""

import math
from typing import NamedTuple

import numpy as np

from fmr_xl.errors import OutOfRange
from fmr_xl.inputs import Array, Floats, Inputs, show
from fmr_xl.inputs.limits import LIMITS
from fmr_xl.market.expiry import TIME_LEFT
from fmr_xl.market.markets import read_market
from fmr_xl.models.first_order import read_groups

FEWEST_QUOTES = 3
# LMMRs closer than this differ by the rounding of their strikes, and give no slope.
_LEAST_SPREAD = 1e-7


class Line(NamedTuple):
    a: float
    b: float
    a_stderr: float
    b_stderr: float
    r_squared: float
    rmse: float


def lmmr(spot: Floats, strike: Floats, expiry: Floats) -> Array:
    return np.asarray((np.log(strike) - np.log(spot)) / expiry)


def fit_line(lmmrs: Array, vols: Array) -> Line:
    """Ordinary least squares, with the usual standard errors."""
    count = len(vols)
    if count < FEWEST_QUOTES:
        raise OutOfRange(
            f"Only {count} usable quote{'s' * (count != 1)}: a fit needs at least {FEWEST_QUOTES}"
        )
    if np.ptp(lmmrs) <= _LEAST_SPREAD * max(1.0, np.abs(lmmrs).max()):
        raise OutOfRange(
            "The quotes have no spread in LMMR, log(strike/spot)/expiry, so they give no skew: "
            "add quotes at other strikes"
        )
    x, y = lmmrs - lmmrs.mean(), vols - vols.mean()
    a = (x @ y) / (x @ x)
    misses = y - a * x
    squares = misses @ misses
    a_variance = squares / (count - 2) / (x @ x)
    # Equal vols lie on the line, though it explains no variance.
    r_squared = max(0.0, 1 - squares / (y @ y)) if np.ptp(vols) > 1e-14 else 1.0
    return Line(
        a=float(a),
        b=float(vols.mean() - a * lmmrs.mean()),
        a_stderr=math.sqrt(a_variance),
        b_stderr=math.sqrt(a_variance * np.mean(lmmrs**2)),
        r_squared=float(r_squared),
        rmse=math.sqrt(squares / count),
    )


def effective_vol(line: Line, drift: float) -> float:
    """σ*, the root of a σ*²/2 + σ* = b + a μ that tends to b as the skew vanishes."""
    z = line.b + line.a * drift
    discriminant = 1 + 2 * line.a * z
    if z > 0 and discriminant >= 0:
        sigma_star = 2 * z / (1 + math.sqrt(discriminant))
        if sigma_star <= LIMITS["sigma"].high:
            return sigma_star
    raise OutOfRange(
        f"The fit (a = {line.a:.4g}, b = {line.b:.4g}) has no real sigma_star between 0 and 5: "
        "the skew is too steep for the model. Check spot and the expiries' unit, or change the "
        "window"
    )


def smile(inputs: Inputs) -> Floats:
    """The model's implied vol for each row."""
    spot, rate, div_yield = read_market(inputs)
    strike, expiry = inputs.number("strike"), inputs.number("expiry", limit=TIME_LEFT)
    sigma, v2, _ = groups = read_groups(inputs)
    with np.errstate(all="ignore"):
        inputs.refuse(
            sigma**2 + 2 * v2 <= 0,
            lambda v2, sigma: OutOfRange(
                f"v2 is {show(v2)}: it must be above -sigma^2/2, here {show(-(sigma**2) / 2)}"
            ),
            v2,
            sigma,
        )
        vol = groups.vols(np.log(strike / spot) - (rate - div_yield) * expiry, expiry)
    inputs.refuse(
        vol <= 0,
        lambda vol: OutOfRange(
            f"the model's smile falls to {vol:.4g} here, which is no vol: take a strike nearer "
            "to spot or a longer expiry"
        ),
        vol,
    )
    return inputs.finite(vol)
