"""Currency pairs and their customs."""

import pytest

from fmr_xl import InputError
from fmr_xl.market.pairs import read_pair


@pytest.mark.parametrize("text", ["EURUSD", "eur/usd", " EUR-USD ", "EURUSD Curncy", "EURUSD=X"])
def test_spellings(text):
    assert read_pair(text) == ("EUR", "USD")


@pytest.mark.parametrize("value", ["EUR", "EUREUR", "EURUSDJPY", 1.1, None])
def test_what_is_no_pair(value):
    with pytest.raises(InputError, match="give two currencies"):
        read_pair(value)


def test_premium_currencies():
    in_domestic = "EURUSD GBPUSD AUDUSD NZDUSD XAUUSD XAUJPY JPYUSD"
    in_foreign = "USDJPY USDCHF USDCAD USDBRL USDMXN EURJPY EURGBP EURCHF AUDJPY MXNJPY EURPLN"
    assert not any(read_pair(pair).pays_premium_in_foreign for pair in in_domestic.split())
    assert all(read_pair(pair).pays_premium_in_foreign for pair in in_foreign.split())


def test_pips():
    assert [read_pair(pair).pip for pair in ("EURUSD", "USDJPY", "USDCLP")] == [1e-4, 0.01, 1]


@pytest.mark.parametrize(("pair", "pip"), [("EURUSD", 1e-4), ("USDJPY", 0.01), ("XAUUSD", 0.01)])
def test_a_pip(pair, pip):
    assert read_pair(pair).pip == pip
