"""How Excel's VBA starts Python, what it says when it cannot, and what it does on opening."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pyopenvba.interpreter import VBAArray

from fmr_xl.hosts.xlwings_files import XLWINGS_VERSION
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.functions.vba_only import VBA_ONLY
from fmr_xl.sheet.host import BUTTON_MACRO
from tests.windows import com
from tests.windows.excel import end_server
from tests.windows.test_button import AUTOMATIC, MANUAL

CALL = ("FMR_CALL", 100, 100, 1, 0.05, 0.2, 0, 0)
PRICE = [[pytest.approx(10.450583572, abs=1e-9)]]  # Black-Scholes
# In the words of the DLL's config.cpp. It takes two minutes to give the second.
FORBIDDEN = (
    1000,
    "Could not create Python process.\nError message: Access is denied.\r\n\n"
    'Command: cmd.exe  /K ""C:\\fmr\\python.exe" -B -c "..."\nWorking Dir: <unspecified>',
)
TIMED_OUT = (1000, "Could not activate Python COM server, hr = -2147221164")


def test_a_formula_sends_only_values_and_waits_without_excels_box(excel):
    excel.outside.caller = excel.range("A1")
    com.CALLS.clear()
    assert excel.call(*CALL) == PRICE
    assert com.CALLS == {}
    off, (name, *sent), on = excel.outside.sent[-3:]
    assert (name, len(sent)) == ("CallUDF", 3)
    assert (off, on) == (("CoRegisterMessageFilter", 0), ("CoRegisterMessageFilter", 7))


def test_a_server_that_has_ended_is_replaced(excel):
    assert excel.call(*CALL) == PRICE
    (line,) = excel.outside.starts
    end_server(line)
    assert excel.call(*CALL) == PRICE
    assert excel.outside.starts == [line, line]


def test_a_call_that_fails_twice_gives_its_reason_and_the_next_is_tried(excel):
    excel.outside.errors["CallUDF"] = [(462, "The remote server machine does not exist")] * 2
    ((reason,),) = excel.why("A1", '=IF(TRUE,#N/A,"FMR_CALL(")', *CALL)
    assert "remote server" in reason
    assert "restart Excel" not in reason
    assert excel.outside.sent[-1] == ("CoRegisterMessageFilter", 7)
    assert excel.call(*CALL) == PRICE


def assert_given_up(excel, cause):
    for _ in range(2):
        assert excel.call(*CALL) == [[("#N/A",)]]
        said = excel.run("FMR_CONNECTION")
        assert said.startswith(f"Python did not answer ({cause}")
        assert said.endswith("run fmr-xl doctor in a terminal, then restart Excel")
    assert len(excel.outside.starts) <= 1


def test_a_start_that_is_forbidden_names_defender(excel):
    excel.outside.errors["Activate"] = [FORBIDDEN]
    cause = "Could not create Python process. Error message: Access is denied. - a rule of Micro"
    assert_given_up(excel, cause)
    assert excel.outside.probes == []


def test_a_python_without_xlwings_is_asked_once_what_it_lacks(excel, tmp_path):
    subprocess.run([sys.executable, "-I", "-m", "venv", "--without-pip", tmp_path], check=True)
    excel.outside.settings["INTERPRETER_WIN"] = str(tmp_path / "Scripts" / "python.exe")
    for bits in (32, 64):
        shutil.copy(Path(sys.prefix, f"xlwings{bits}-{XLWINGS_VERSION}.dll"), tmp_path)
    excel.outside.errors["Activate"] = [TIMED_OUT]
    assert_given_up(excel, "ModuleNotFoundError: No module named 'xlwings'; Could not activate")
    assert len(excel.outside.probes) == 1


def test_a_missing_dll_is_named(excel, tmp_path):
    (tmp_path / "python.exe").touch()
    excel.outside.settings["INTERPRETER_WIN"] = str(tmp_path / "python.exe")
    assert_given_up(excel, "Could not load xlwings")


def test_an_error_in_the_server_is_shown_without_its_frames(excel):
    ((reason,),) = excel.why(
        "A1", '=IF(TRUE,#N/A,"FMR_NEW(")', "FmrCall", "FMR_NEW", VBAArray([(0, 0)])
    )
    assert "AttributeError: module 'udfs' has no attribute 'FMR_NEW'" in reason
    assert "File " not in reason


def test_without_settings_nothing_is_started_and_install_needs_no_restart(excel):
    excel.outside.settings["INTERPRETER_WIN"] = ""
    assert "fmr-xl install has not been run" in excel.run("FMR_CONNECTION")
    excel.run(BUTTON_MACRO)
    assert "fmr-xl install has not been run" in excel.messages()[0]
    assert excel.outside.starts == excel.outside.runs == []
    excel.outside.settings.clear()
    assert excel.call(*CALL) == PRICE


@pytest.mark.parametrize("mode", [AUTOMATIC, MANUAL])
def test_opening_marks_every_sheet_before_any_is_worked_out(excel, mode):
    excel.app.workbook.vba_get("Worksheets").vba_get("Add")
    excel.app.application.vba_set("Calculation", mode)
    excel.run("FmrOpen")
    assert excel.outside.enabled == [(False, MANUAL), (True, MANUAL)] * 2
    assert excel.app.application.vba_get("Calculation") == mode
    assert excel.messages() == []
    assert excel.outside.described == {
        f"'{excel.app.workbook.name}'!{f.name}": (f.help, "FMR", tuple(a.help for a in f.arguments))
        for f in (*FUNCTIONS.values(), *VBA_ONLY)
    }


def test_a_recalculation_that_fails_on_opening_is_reported(excel):
    excel.outside.errors["Enable"] = [(1004, "Unable to set the property")]
    excel.run("FmrOpen")
    (message,) = excel.messages()
    assert "saved values (Unable to set the property)" in message
    assert excel.app.application.vba_get("Calculation") == AUTOMATIC
