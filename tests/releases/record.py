"""Save what a release promises, in a new folder named after its version.

Run `python -m tests.releases.record` once, with the released code and LibreOffice installed. The
tests find every such folder. Never record a folder again: it stands for the files that users have.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

import openpyxl
from pyopenvba import ExcelFile
from typer.testing import CliRunner

import fmr_xl
from fmr_xl.cli import app
from fmr_xl.hosts import settings
from fmr_xl.hosts.libreoffice import extension
from fmr_xl.hosts.libreoffice.driver import private_calc
from fmr_xl.hosts.migration import marks_of
from fmr_xl.hosts.vba import our_modules
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.workbook import migration
from fmr_xl.workbook.migration import format_of
from fmr_xl.workbook.migration.saved import Saved
from tests.hosts.examples import example
from tests.releases import session, surface

MARKS = Path(migration.__file__).with_name("marks")
SETUP = """
import datetime as dt, numpy as np, pandas as pd, fmr_xl, udfs
from fmr_xl import spectral
market = dict(expiry=0.5, rate=0.03, sigma=0.2, v2=0.001, v3=-0.0002)
trade = dict(strike=100, lower=80, upper=125, **market)
heston = dict(kappa=10, theta=0.04, xi=0.5, rho=-0.7)
grid = [["Strike", "6M", "1Y"], [90, 0.23, 0.215], [100, 0.2, 0.2], [110, 0.17, 0.186]]
fit = fmr_xl.calibrate(grid, spot=100, rate=0.03, valuation_date=dt.date(2026, 1, 2))
lsv = fmr_xl.fit(grid, spot=100, rate=0.03)
ou = fmr_xl.OUModel(np.exp, y_bar=-1.85, upsilon=0.5, rho=-0.5, epsilon=0.01, risk_price=0.1)
corridor = spectral.Spectrum(lower=1.5, upper=2.5, rate=0.05, sigma=0.34, v2=0.01, v3=-0.001)
payoffs = ["CALL", "PUT", "CASH", "ASSET_CALL", "ASSET_PUT", "CASH_CALL", "CASH_PUT"]
prefixes = ["", "UO_", "UI_", "DO_", "DI_", "DBKO_", "DBKI_"]
measures = "price black_scholes v2_term v3_term delta gamma vega theta rho div_rho".split()
measures += "vanna volga d_v2 d_v3".split()
"""
EXPRESSIONS = [
    'fmr_xl.price("DBKO_CALL", spot=100, **trade)',
    'fmr_xl.price("DBKO_CALL", spot=[[100], [130]], rebate=[0, 2], upper_rebate=1, **trade)',
    'fmr_xl.price("UO_PUT", spot=pd.Series([95, 105], ["a", "b"]), div_yield=0.01, **trade)',
    'fmr_xl.price(["DNT", "double no touch", "down-and-out call"], spot=100, **trade)',
    "fmr_xl.price([a + b for a in prefixes for b in payoffs], spot=101, **trade)",
    'fmr_xl.price("CALL", spot=100, strike=100, expiry=1, rate=0.05, sigma=0.2)',
    'fmr_xl.risk(measures, "DBKO_CALL", spot=100, **trade)',
    "fmr_xl.smile(spot=100, strike=[90, 110], **market)",
    'fmr_xl.implied_vol(6.5, "CALL", spot=100, strike=100, expiry=0.5, rate=0.03)',
    "fmr_xl.hist_vol([100, 101, 99.5, 100.5, 102], 52)",
    "fmr_xl.heston_groups(**heston)",
    'fmr_xl.heston_price("UO_CALL", spot=[95, 100], strike=100, upper=125, expiry=0.5, rate=0.03,'
    " v0=0.04, **heston)",
    "ou.groups()",
    'fmr_xl.ou_price("UO_CALL", model=ou, spot=100, strike=100, upper=125, expiry=0.5, rate=0.03)',
    "dict(fit)",
    "[fit.spot, fit.valuation_date, fit.sigma_star, list(fit)]",
    "fit.by_expiry",
    "fit.quotes",
    "corridor.eigenvalue([1, 2])",
    "corridor.eigenfunction(1, [1.8, 2.1])",
    "spectral.price(lambda s: max(s - 2, 0), corridor, spot=2.1, expiry=1 / 12)",
    "udfs.FMR_CALL([100, 110], [[100, -1, 'x']], 1, 0.05, 0.2, 0, 0)",
    "udfs.FMR_CALL([100, None, 110], 100, 1, 0.05, 0.2, 0, 0)",
    "udfs.FMR_PRICE('DNT', 105, None, 80, 120, 151 / 365, 0.1, 0.2, 0, 0, 0.07, 10)",
    "udfs.FMR_DBKO_PUT(100, 100, 80, 125, 1, 0.03, 0.2, 0.001, -0.0002, 0.01, 2, 3)",
    "udfs.FMR_CALIBRATE(grid, 100, 0.03, 0.01, 0.18, None, '1M', '2Y', 0.85, 1.15, 'years')",
    "udfs.FMR_HESTON_GROUPS([5, 10], 0.04, 0.5, -0.7)",
    *(f"udfs.{name}(*{example(name)!r})" for name in FUNCTIONS if name != "FMR_FIT"),
    # The rest of its table may differ by rounding, and then so does its digest.
    "udfs.FMR_FIT(grid, 100, 0.03)[0]",
    "lsv.risk(['price', 'delta'], 'UO_CALL', strike=100, upper=115, expiry='1Y', mixing=0.5)",
    "list(lsv.book([dict(product='call', quantity=1, strike=100, expiry=1)]))",
    "[list(lsv.quotes), list(lsv.forwards)]",
]
CALIBRATE = ["--spot", "100", "--rate", "3%", "--json"]


def command(*words):
    result = CliRunner().invoke(app, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.output


def record_settings(folder, scratch):
    """As `install` writes them, for an interpreter at a made-up path."""
    home = dict.fromkeys(("USERPROFILE", "APPDATA"), str(scratch))
    with patch.dict(os.environ, home), patch("sys.executable", r"C:\fmr-xl\Scripts\python.exe"):
        command("install", "--for", "excel")
    shutil.copy(settings.settings_file(scratch), folder / "excel.conf")
    recorded = {settings.LIBREOFFICE_INTERPRETER: "/opt/fmr-xl/bin/python"}
    settings.change_settings(folder / "libreoffice.conf", recorded)


def record(folder, scratch):
    for host in ("excel", "libreoffice"):
        command("workbook", folder / f"{host}.xlsm", "--for", host, "--book-rows", 20)
    record_settings(folder, scratch)
    extension.write_extension(folder)
    (folder / "module.bas").write_text(extension.basic_module(), "utf-8")
    (folder / "quotes.csv").write_text("Strike,6M,1Y\n90,23%,21.5%\n100,20%,20%\n110,17%,18.6%\n")
    with private_calc(scratch) as calc:
        calc.open(folder / "libreoffice.xlsm")
        calc.save(folder / "saved-by-calc.xlsm")
        in_calc = session.use_in_calc(calc, folder / "libreoffice.xlsm")
        without_a_document = session.use_without_a_document(calc)
    promises = {
        "signatures": surface.signatures(),
        "classes": surface.classes(),
        "commands": surface.commands(),
        "workbook_names": surface.workbook_names(openpyxl.load_workbook(folder / "excel.xlsm")),
        "setup": SETUP,
        "results": surface.results(SETUP, EXPRESSIONS),
        "calibrate": {
            "options": CALIBRATE,
            "output": json.loads(command("calibrate", folder / "quotes.csv", *CALIBRATE)),
        },
        "in_calc": in_calc,
        "without_a_document": without_a_document,
    }
    # A line for each entry, so that a corrected result shows as one line of a diff.
    parts = (f"{json.dumps(key)}: {_by_line(value)}" for key, value in promises.items())
    (folder / "promises.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


def marks(folder):
    """What the release puts into a workbook, by which `workbook --from` knows the user's things.

    Gives the file that holds those of its format, and the marks.
    """
    found = set()
    for host in ("excel", "libreoffice"):
        book = Saved((folder / f"{host}.xlsm").read_bytes(), host)
        with ExcelFile(folder / f"{host}.xlsm") as file:
            found |= marks_of(book, our_modules(file))
    return MARKS / f"{format_of(book)}.txt", found


def _by_line(value):
    if not isinstance(value, dict):
        return json.dumps(value)
    lines = (f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    target = Path(__file__).absolute().with_name(fmr_xl.__version__)
    target.mkdir()
    with tempfile.TemporaryDirectory() as temporary:
        record(target, Path(temporary))
    path, found = marks(target)
    earlier = path.read_text("utf-8").splitlines() if path.exists() else []
    path.write_text("".join(f"{mark}\n" for mark in sorted({*earlier, *found})), "utf-8")
