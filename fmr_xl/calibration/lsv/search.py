"""From Heston's local vol to one that fits the sound quotes as closely as their noise allows.

Misses, noise and spreads are shares of the vol.
"""

import numpy as np

from fmr_xl.calibration.lsv.result import ARBITRAGE, JUNK
from fmr_xl.calibration.lsv.screen import Noise, arbitrage, surprises
from fmr_xl.calibration.sample import USED
from fmr_xl.inputs import Array, Flags
from fmr_xl.models.lsv.descent import Problem, roughness
from fmr_xl.models.lsv.dupire import Solution

# The penalties on g are these multiples of the noise, which is taken to be at least _EXACT. The
# stiff fit takes it to be _STIFF.
_PENALTIES = {"bend": 1.0, "tilt": 0.2, "drift": 1.0, "size": 0.1}
_EXACT, _STIFF, _LEVEL = 0.002, 0.02, 0.2
# Junk is further from what the other quotes imply than _JUNK times its expiry's noise, than
# _LEAST_JUNK, and than its bid-ask spread.
_JUNK, _LEAST_JUNK = 5.0, 0.025
# An arbitrage must outlast moving each vol by twice the noise or to its bid or ask, within these.
_SLACK = 0.005, 0.04


def search(start: Solution, vols: Array, weights: Array, spreads: Array) -> tuple[Solution, Array]:
    """The fit, and each point's status. `spreads` are from mid to ask, or NaN.

    A stiff fit, which no bad quote can bend, shows the junk, the noise, and which side of an
    arbitrage is at fault. The close fit to the rest may then clear a quote that looked like junk.
    """
    points, expiries = start.points, start.points.grid.surface.expiries
    rigid, supple = (roughness(expiries, **_PENALTIES, level=level) for level in (1.0, _LEVEL))
    if (known := spreads > 0).any():
        weights = weights / np.fmax(spreads / (2 * np.median(spreads[known])), 1)
    spreads = np.where(known, spreads, 0)

    def junk_in(penalty: Array, trust: Array) -> tuple[Flags, Noise]:
        misses, sizes, noise = surprises(Problem(vols, weights, penalty), now, base.slopes, trust)
        is_far = np.abs(misses) > np.maximum(_LEAST_JUNK, 2 * spreads)
        return is_far & (sizes > _JUNK * noise.own), noise

    def closely(junk: Flags, noise: Noise) -> tuple[Solution, Solution, Flags]:
        slack = np.exp(np.clip(np.maximum(spreads, 2 * noise.own), *_SLACK))
        crossed = arbitrage(points.k, points.t, vols / slack, vols * slack, blame, ~junk)
        usual = max(noise.usual, _EXACT)
        scale = np.maximum(_JUNK * np.maximum(noise.own, usual), spreads)
        close = Problem(vols, weights * ~(junk | crossed), usual**2 * supple, scale=scale)
        return *close.descend(now, base, 0.01), crossed

    stiff = Problem(vols, weights, _STIFF**2 * rigid, scale=_LEAST_JUNK)
    now, base = stiff.descend(start, start, 0.1)
    off = np.abs(stiff.misses(now))
    blame = off + np.abs(stiff.misses(start)) / 3
    junk, noise = junk_in(stiff.penalty / 4, 1 / np.hypot(1, weights * off / _LEAST_JUNK))
    now, base, crossed = closely(junk, noise)
    if junk.any():
        still, noise = junk_in(max(noise.usual, _EXACT) ** 2 * supple, 1.0 - (junk | crossed))
        if (junk & ~still).any():
            now, base, crossed = closely(junk := junk & still, noise)
    return now, np.select([crossed, junk], [ARBITRAGE, JUNK], USED).astype(object)
