"""Real tables by delta, from Python, from the command line and through the button."""

import json
import sys

import pandas as pd
import pytest

import fmr_xl
from fmr_xl.cli import main
from fmr_xl.quotes import read_file
from tests.workbook.conftest import book, built

__all__ = ["book", "built"]

# Spot, rate and div_yield; then the quotes used, a and b.
FILES = {
    "fx_2023-08-03_bloomberg_delta.xlsx": (
        (1.0977, 0.0547, 0.0356), (124, -0.02216567, 0.07853590),
    ),
    "fx/eurusd_2023-08-03_long.xlsx": (
        (1.0977, 0.0547, 0.0356), (33, -0.02299132, 0.07397387),
    ),
    "fx/usdjpy_2024-08-18_bloomberg_put_call.xlsx": (
        (147.64, 0.00111, 0.05119), (66, -0.04383151, 0.10119331),
    ),
    "fx/usdclp_2026-07-14_bloomberg_bid_ask.csv": (
        (926.78, 0.0456, 0.0476), (57, 0.03846597, 0.13117062),
    ),
}  # fmt: skip
pytestmark = pytest.mark.parametrize("name", FILES)


def test_from_python_with_every_strike(name, test_data):
    (spot, rate, div_yield), expected = FILES[name]
    result = fmr_xl.calibrate(
        test_data / "market" / name, spot=spot, rate=rate, div_yield=div_yield
    )
    assert (result.quotes_used, result.a, result.b) == pytest.approx(expected, abs=5e-9)
    known = pd.read_csv(test_data / "market" / "fx" / "strikes.csv")
    known = known[known.file.map(name.endswith)].sort_values(["expiry", "strike"])
    for column in ("expiry", "strike", "vol"):
        values = known[column].tolist()
        assert result.quotes[column].tolist() == pytest.approx(values, rel=1e-10, nan_ok=True)
    assert (result.quotes.status == "used").tolist() == known.used.tolist()


def test_from_the_command_line(name, test_data, capsys, monkeypatch):
    (spot, rate, div_yield), expected = FILES[name]
    options = f"--spot {spot} --rate {rate} --div-yield {div_yield} --json".split()
    path = str(test_data / "market" / name)
    monkeypatch.setattr(sys, "argv", ["fmr-xl", "calibrate", path, *options])
    with pytest.raises(SystemExit, match="0"):
        main()
    result = json.loads(capsys.readouterr().out)
    assert (result["quotes_used"], result["a"], result["b"]) == pytest.approx(expected, abs=5e-9)


def test_through_the_button(name, test_data, book):
    (spot, rate, div_yield), expected = FILES[name]
    book.paste(read_file(test_data / "market" / name))
    book.enter(FMR_Spot=spot, FMR_Rate=rate, FMR_DivYield=None)
    assert "interest rate as Yield" in book.press()
    book.enter(FMR_DivYield=div_yield)
    assert book.press().startswith("Calibrated")
    found = book["FMR_QuotesUsed"], book["FMR_A"], book["FMR_B"]
    assert found == pytest.approx(expected, abs=5e-9)
