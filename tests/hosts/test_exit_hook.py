"""Nothing of ours may let xlwings end an Excel that we did not start.

The tests that need xlwings' Windows code are in tests/windows.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

import fmr_xl
from fmr_xl.hosts.excel.driver import Excel

ROOT = Path(fmr_xl.__file__).parent.parent


def test_selftest_leaves_its_excel_open_if_the_user_has_a_workbook_in_it():
    app = MagicMock()
    app.books.__len__.return_value = 1
    Excel(app).close()
    assert not app.quit.called
    assert not app.kill.called


def test_xlwings_is_imported_in_one_place_only():
    statement = re.compile(r"^\s*(import|from) xlwings\b", re.MULTILINE)
    files = [ROOT / "udfs.py", *(ROOT / "fmr_xl").rglob("*.py")]
    assert [f.name for f in files if statement.search(f.read_text("utf-8"))] == ["safe_xlwings.py"]


def test_no_command_but_selftest_imports_xlwings(tmp_path):
    code = """
import sys
from typer.testing import CliRunner
from fmr_xl.cli import app
sys.prefix = "."  # uninstall would otherwise look in the real environment
for line in (
    "--help",
    "demo --no-open --for libreoffice",
    "workbook book.xlsm --book-rows 10 --for excel",
    "calibrate book.xlsm --spot 4500 --rate 0.03",
    "upgrade book.xlsm",
    "install --for excel",
    "doctor book.xlsm --for excel",
    "uninstall --for excel",
    "uninstall --for libreoffice",
):
    result = CliRunner().invoke(app, line.split())
    # Whether doctor finds a fault depends on the machine.
    assert result.exit_code == 0 or " found." in result.output, (line, result.exception)
    assert "xlwings" not in sys.modules, line
"""
    home = dict.fromkeys(("HOME", "USERPROFILE", "APPDATA", "XDG_CONFIG_HOME"), str(tmp_path))
    environment = os.environ | home | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
