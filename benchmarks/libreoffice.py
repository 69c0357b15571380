"""A full Book sheet, and a press of Calibrate, in a real headless LibreOffice."""

import itertools
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.timing import Result, best_time
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.libreoffice.driver import Calc, private_calc
from fmr_xl.hosts.libreoffice.programs import OfficeError, find_programs
from fmr_xl.quotes import read_file
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import Trade, sample
from fmr_xl.workbook.trades import example_trades

TRADES = 1000
_BOOK = f"a {TRADES:,}-trade Book in LibreOffice"
_CHAIN = "market/spx_2019-05-10_cboe_quotedata.dat"
_PRESS = "a press of Calibrate on the CBOE chain, in LibreOffice"


def run() -> list[Result]:
    try:
        find_programs()
    except OfficeError as error:
        return [Result(_BOOK, f"not run: {error.reason}", "under 1 s", met=False)]
    with tempfile.TemporaryDirectory() as folder, private_calc(Path(folder)) as calc:
        return [*_book(calc, Path(folder, "book.xlsm")), _press(calc, Path(folder, "chain.xlsm"))]


def _within(work: str, seconds: float, target: float) -> Result:
    return Result(work, f"{seconds:.2f} s", f"under {target:g} s", seconds < target)


def _book(calc: Calc, path: Path) -> list[Result]:
    """Each change is to a value that has not been seen, so no earlier result serves for it."""
    plan = build_workbook(path, Host.libreoffice, trades=_trades())
    changes = itertools.count(1)
    expiry = Area.parse("Trades!H2")

    def look() -> None:
        # Calc works out a cell only when it is looked at. The totals need every row.
        for name in ("Book_Totals", "Book_Banner", "Trade_Quote"):
            calc.rows(name)

    def edit() -> None:
        calc.write(expiry, [[0.5 + next(changes) / 365]])
        look()

    def seconds_for(work: Callable[..., object], *arguments: object) -> float:
        start = time.perf_counter()
        work(*arguments)
        look()
        return time.perf_counter() - start

    opening = seconds_for(calc.open, path)
    results = [
        Result(f"{_BOOK}: open it", f"{opening:.1f} s", "none", met=True),
        _within(f"{_BOOK}: change one trade", best_time(edit), 1),
    ]
    for move in (0.001, -0.01, 0.03):
        seconds = seconds_for(calc.set, "FMR_SpotNow", sample.SPOT * (1 + move))
        results.append(_within(f"{_BOOK}: move spot to {move:+.1%} of the fit's", seconds, 2))
    plan.calculator.set_value("Trades", (expiry.top, expiry.left), calc.read(expiry)[0][0])
    plan.set("FMR_SpotNow", calc.get("FMR_SpotNow"))
    np.testing.assert_allclose(calc.get("Book_Total"), plan.get("Book_Total"), rtol=1e-4)
    return results


def _trades() -> list[Trade]:
    """The example book's ten kinds of trade, each at many levels and expiries."""
    random = np.random.default_rng(1)
    books = [example_trades(sample.SPOT * random.uniform(0.95, 1.05)) for _ in range(TRADES // 10)]
    trades = itertools.chain.from_iterable(books)
    return [trade._replace(expiry=random.uniform(0.1, 2.0)) for trade in trades]


def _press(calc: Calc, path: Path) -> Result:
    """The first press after the chain has replaced the sample, until the prices have followed."""
    if not (folder := os.environ.get("FMR_XL_TEST_DATA")):
        return Result(_PRESS, "FMR_XL_TEST_DATA is unset", "under 12 s", met=False)
    build_workbook(path, Host.libreoffice)
    calc.open(path)
    old, rows = sample.sample_quotes(), read_file(Path(folder, _CHAIN), None)
    width = max(map(len, rows))
    calc.set("Quotes!A1", [[None] * len(old[0])] * len(old))
    calc.set("Quotes!A1", [[*row, *[None] * (width - len(row))] for row in rows])
    for name, value in {"FMR_Spot": None, "FMR_Rate": 0.024, "FMR_HistSigma": None}.items():
        calc.set(name, value)
    start = time.perf_counter()
    calc.press()
    for name in ("Trade_Quote", "Book_Total", "Fit_Notice"):
        calc.get(name)
    seconds = time.perf_counter() - start
    if not (status := calc.get("FMR_Status")).startswith("Calibrated"):
        raise AssertionError(status)
    return _within(_PRESS, seconds, 12)
