"""Cyclic reduction against a banded solver."""

import numpy as np
import pytest
from scipy.linalg import solve_banded

from fmr_xl.engines.full.stepping.bands import inverse_of


@pytest.mark.parametrize("size", [2499, 2500, 2501, 20_002, 20_003])
def test_it_solves_a_system_of_any_size(size):
    below, above, right = np.random.default_rng(size).uniform(-1, 5, (3, size))
    own = 1 + np.abs(below) + np.abs(above)
    bands = [np.roll(-above, 1), own, np.roll(-below, -1)]
    expected = solve_banded((1, 1), bands, right)
    np.testing.assert_allclose(inverse_of(below, own, above)(right), expected, atol=1e-12)
