"""Nothing of ours may let xlwings end an Excel that we did not start."""

import re
import subprocess
import sys
from pathlib import Path
from unittest.mock import MagicMock

import pytest

from fmr_xl.hosts import findings
from fmr_xl.hosts.excel.driver import Excel, xw
from fmr_xl.sheet.host import BUTTON_MACRO
from tests.windows.test_connection import TIMED_OUT

# It lists one Excel with no window, and notes each command in place of running it.
# Without numpy our own import fails half way, which must be safe too, and is quick.
WATCHED = """
import subprocess, sys
def run(command, **_):
    with open({log!r}, "a") as log:
        print(*command, file=log)
    listing = "\\nImage Name PID\\n========== ===\\nEXCEL.EXE 4242 Console 1 98,304 K\\n"
    return subprocess.CompletedProcess(command, 0, listing)
subprocess.run = run
sys.modules["numpy"] = sys.modules["pandas"] = sys.modules["matplotlib"] = None
"""
OURS = "try:\n import fmr_xl\nexcept ImportError:\n pass\n"
# xlwings' VBA starts every Python with this.
THEIRS = "import xlwings.utils\n"


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log").touch()
    return tmp_path / "log"


@pytest.fixture
def run(log):
    """Gives the commands that xlwings tried to run, and the last line of any traceback."""

    def run(code):
        command = [sys.executable, "-E", "-P", "-c", WATCHED.format(log=str(log)) + code]
        done = subprocess.run(command, input="", capture_output=True, text=True, timeout=300)
        return log.read_text().splitlines(), done.stderr.strip().rpartition("\n")[2]

    return run


def test_left_alone_xlwings_kills_an_excel_with_no_window(run):
    commands, error = run(THEIRS)
    assert (commands[-1], error) == ("taskkill /PID 4242 /F", "")


@pytest.mark.parametrize("code", [OURS + THEIRS, THEIRS + OURS], ids=["ours", "theirs"])
def test_the_hook_is_off_whichever_is_imported_first(run, code):
    assert run(code) == ([], "")


def test_all_that_the_vba_runs_is_safe_even_without_fmr_xl(run, excel):
    excel.outside.errors |= {"Run": [(53, "File not found")], "Module": [TIMED_OUT]}
    excel.outside.errors["Probe"] = [(53, "File not found")]
    excel.run(BUTTON_MACRO)
    excel.run("FMR_CONNECTION")
    press = re.search(r'\\"\); (.*?)"', *excel.outside.runs)[1]
    (connect,) = (sent[1] for sent in excel.outside.sent if sent[0] == "Exec")
    probe = re.search(r'-c "(.*)"', *excel.outside.probes)[1]
    absent = "sys.modules['fmr_xl'] = None\n"
    commands, error = run(absent + THEIRS + press)
    assert commands == []
    assert "fmr_xl" in error
    assert run(absent + THEIRS + connect) == run(absent + probe) == ([], "")


def test_doctor_is_safe_in_a_python_without_fmr_xl(log, monkeypatch):
    monkeypatch.setattr(findings, "_PROBE", WATCHED.format(log=str(log)) + findings._PROBE)
    found = findings.try_imports(Path(sys.executable), "xlwings._xlwindows")
    assert (found["xlwings._xlwindows"].error, log.read_text()) == ("", "")


def test_selftest_ends_its_own_excel_and_no_other(monkeypatch):
    program, system = MagicMock(**{"Workbooks.Count": 1}), MagicMock()
    monkeypatch.setattr(xw._xlwindows.App, "pid", 7)
    for name in ("OpenProcess", "TerminateProcess", "CloseHandle"):
        monkeypatch.setattr(f"win32api.{name}", getattr(system, name))
    monkeypatch.setattr(subprocess, "run", system.run)
    excel = Excel(xw.App(impl=xw._xlwindows.App(xl=program)))
    program.Workbooks.Count = 0
    excel.close()
    program.Quit.assert_called_once()
    assert [call.args[2] for call in system.OpenProcess.call_args_list] == [7]
    assert not system.run.called
