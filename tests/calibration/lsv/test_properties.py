"""Noisy, sparse quotes with arbitrage give sound prices or a clear refusal, for bounded work."""

import numpy as np
import pytest

from fmr_xl.models.lsv import descent, dupire
from tests.calibration.lsv.smiles import fit, spoilt

# The limits on steps would allow 750.
MOST_SOLVES = 150


# With 10 the milder model ends on a bound, and with 31 Heston's own.
@pytest.mark.parametrize("seed", [*range(14), 31])
def test_prices_respect_the_vanillas_or_are_refused(seed, monkeypatch):
    solves = []
    monkeypatch.setattr(descent, "Solution", lambda *x: solves.append(x) or dupire.Solution(*x))
    market = fit(spoilt(np.random.default_rng(seed)))
    assert 0 < len(solves) < MOST_SOLVES

    t = min(market.quotes["expiry"].max(), 1.0)
    lower, upper = 100 * np.exp(np.array([-1, 1]) * market.smile(100, t) * t**0.5)
    trades = [
        {"product": "DO_CALL", "strike": lower, "lower": lower},
        {"product": "DO_PUT", "strike": 100, "lower": lower},
        {"product": "PUT", "strike": 100},
        {"product": "DI_CASH", "lower": lower},
        {"product": "PUT", "strike": lower},
        {"product": "UI_CASH", "upper": upper},
        {"product": "DBKO_CASH", "lower": lower, "upper": upper},
    ]
    trades = [trade | {"expiry": t, "quantity": 1} for trade in trades]
    book = market.book(trades, ["price", "verdict"], mixing=(1, 0.5, 0)[seed % 3])
    if (refused := book["price"].isna()).any():
        assert book["verdict"][refused].str.contains("did not converge").all()
        pytest.skip("refused, and said why")
    call_out, put_out, put, down, far_put, up, neither = book["price"]
    # With no rates, a call that is knocked out at its strike is a forward, in any model.
    assert call_out == pytest.approx(100 - lower, rel=0.005)
    assert 0 < put_out < put - far_put
    assert far_put / lower < down < 1
    assert 1 - down - up - 0.005 < neither < 1 - max(down, up)
