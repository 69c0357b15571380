"""The first-order model of Fouque, Jaimungal and Lorig (2011)."""

from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Floats, Inputs


class Groups(NamedTuple):
    """All that the first-order price needs to know of a model: σ, V2 and V3."""

    sigma: Floats
    v2: Floats
    v3: Floats

    def vols(self, k: Floats, expiry: Floats) -> Floats:
        """The implied vol at k = log(K/F): σ* + V3/σ*³ (σ*²/2 + k/t), where σ*² = σ² + 2 V2."""
        variance = self.sigma**2 + 2 * self.v2
        sigma_star: Floats = np.sqrt(variance)
        return sigma_star + self.v3 / sigma_star**3 * (variance / 2 + k / expiry)


def read_groups(inputs: Inputs) -> Groups:
    return Groups(inputs.number("sigma"), inputs.number("v2"), inputs.number("v3"))
