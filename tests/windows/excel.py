"""A workbook's VBA, xlwings' module included, in pyOpenVBA's interpreter and model of Excel.

Behind it are xlwings' real DLL, COM server and command lines. `Outside` supplies what the
interpreter lacks: `Declare`, files, WScript.Shell and a few members of Excel's objects.
"""

import ctypes
import os
import re
import subprocess
import time
from functools import cache
from pathlib import Path

import win32api
import win32con
import win32event
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import MISSING, VBAErrorValue, VBAObject, member, method

from fmr_xl.errors import error_code
from fmr_xl.hosts.vba import modules
from fmr_xl.sheet.host import Host
from tests.hosts.examples import as_rows
from tests.windows import com

_SECONDS = 300
_REPLACED = {
    # The interpreter has no Declare, no library called VBA, and no text in a condition of #If.
    r"(?m)^.*\bDeclare\b.*|\bVBA\.|^ *#Const App.*": "",
    r'(?m)^( *#\w+) App = "Microsoft (\w+)"': lambda m: f"{m[1]} {m[2] == 'Excel'}",
    r"(?m)^( *#.*?)'.*": r"\1",
    r"If 0 <> XLPyDLLActivateAuto\(XLPy, .*": "Set XLPy = Outside.Activate(XLPyCommand)",
    r"\bLongPtr\b": "Long",
    r"CoRegisterMessageFilter (\w+), (\w+)": r"\2 = Outside.SwapFilter(\1)",
    r"\b(LoadLibrary|Environ|GetAttr|Kill)\b": r"Outside.\1",
    r"(?s)(Function GetConfigFromFile\(.*?\n).*?End Function": (
        r'\1sValue = Outside.Setting(sFile, sName): GetConfigFromFile = sValue <> ""\nEnd Function'
    ),
    r"(?s)(Function ReadFile\(.*?\n).*?End Function": (
        r"\1ReadFile = Outside.Text(FileName)\nEnd Function"
    ),
    r'CreateObject\("WScript.Shell"\)': "Outside",
    # It cannot compare the text "False" with True.
    r'(GetConfig\("SHOW CONSOLE", False\)) = True': r"CBool(\1)",
    r"Application\.(Caller|CommandBars|MacroOptions|Hwnd|Path)\b": r"Outside.\1",
    r"ThisWorkbook\.(FullName|IsAddin(?! =))": r"Outside.\1",
    r"Application\.EnableCancelKey =": "Outside.CancelKey",
    r"sheet\.EnableCalculation =": "Outside.Enable sheet,",
    r"sheet\.EnableCalculation": "True",
}
_ATTACH = "Public Outside As Object\nSub Attach(given): Set Outside = given: End Sub\n"
# By its command line, each server that has been started.
SERVERS = {}


class Server(VBAObject):
    def __init__(self, outside, line):
        self.outside, self.line = outside, line

    def vba_get(self, name, args=(), named=None):
        self.outside.sent.append((name, *args))
        self.outside.fail(name)
        return com.invoke(SERVERS[self.line], name, list(args))


def end_server(line):
    """Wine would keep the class of a killed server registered, so it is asked to quit."""
    server = SERVERS[line]
    try:
        com.invoke(server, "Exec", ["import os; raise Exception(f'process {os.getpid()}')"])
    except VBARuntimeError as error:
        number = int(re.search(r"process (\d+)", str(error))[1])
    process = win32api.OpenProcess(win32con.SYNCHRONIZE, False, number)
    com.invoke(server, "Exec", ["import win32api; win32api.PostQuitMessage(0)"])
    _serve_until(lambda: win32event.WaitForSingleObject(process, 0) == win32event.WAIT_OBJECT_0)


def _serve_until(is_done):
    """As Excel does, answer COM's calls while waiting. Even a server that is ending makes some."""
    deadline = time.monotonic() + _SECONDS
    while not is_done():
        assert time.monotonic() < deadline, "the other process did not end"
        win32event.MsgWaitForMultipleObjects((), False, 100, win32event.QS_ALLINPUT)
        com.pythoncom.PumpWaitingMessages()


class Outside(VBAObject):
    def __init__(self, application, path):
        self.application, self.path, self.caller = application, path, VBAErrorValue(2023)
        # By a member's name, the errors that its next calls raise.
        self.errors = {}
        self.settings, self.described = {}, {}
        self.starts, self.runs, self.probes, self.sent, self.popups, self.enabled = (
            [] for _ in range(6)
        )
        self.cancel_key = None

    def fail(self, name):
        if self.errors.get(name):
            raise VBARuntimeError(*self.errors[name].pop(0))

    @method
    def LoadLibrary(self, Path):
        try:
            self.dll = ctypes.WinDLL(Path)
        except OSError:
            return 0
        return 1

    @method
    def Activate(self, Line):
        self.starts.append(Line)
        self.fail("Activate")
        result = com.Variant()
        if self.dll.XLPyDLLActivateAuto(ctypes.byref(result), Line.encode("mbcs", "replace"), 1):
            raise VBARuntimeError(1000, result.get())
        SERVERS[Line] = result.pointer
        return Server(self, Line)

    @method
    def SwapFilter(self, Wanted):
        self.sent.append(("CoRegisterMessageFilter", int(Wanted)))
        return 7  # as if that were the address of Excel's

    @method
    def Environ(self, Name):
        return os.environ.get(Name, "")

    @method
    def ExpandEnvironmentStrings(self, Text):
        return re.sub(r"%(\w+)%", lambda found: os.environ.get(found[1], found[0]), Text)

    @method
    def GetAttr(self, Name):
        if not (Name and Path(Name).exists()):
            raise VBARuntimeError(53, "File not found")
        return 16 * Path(Name).is_dir()

    @method
    def Kill(self, Name):
        Path(Name).unlink()

    @method
    def Text(self, Name):
        return Path(Name).read_text("mbcs", "replace")

    @method
    def Setting(self, Name, Key):
        self.fail("Setting")
        found = dict(re.findall(r'"(.*?)","(.*)"', self.Text(Name)))
        return (found | self.settings).get(Key, "")

    @method
    def Run(self, Line, Style, Wait):
        self.runs.append(Line)
        self.fail("Run")
        child = subprocess.Popen(Line)
        try:
            _serve_until(lambda: child.poll() is not None)
        finally:
            child.kill()
        return child.returncode

    @method
    def Exec(self, Line):
        self.probes.append(Line)
        self.fail("Probe")
        done = subprocess.run(Line, input=b"", capture_output=True, timeout=_SECONDS)
        self.printed = done.stderr.decode("mbcs")
        return self

    @member
    def StdErr(self):
        return self

    @method
    def ReadAll(self):
        return self.printed

    @method
    def Popup(self, Text, Wait, Title, Kind):
        self.popups.append(Text)

    @method
    def CancelKey(self, Mode):
        self.cancel_key = int(Mode)

    @method
    def Enable(self, Sheet, State):
        self.fail("Enable")
        self.enabled.append((State, int(self.application.vba_get("Calculation"))))

    @member
    def Caller(self):
        return self.caller

    @member
    def Hwnd(self):
        return com.show(self.application)

    @member
    def Path(self):
        return r"C:\Program Files\Microsoft Office\root\Office16"

    @member
    def FullName(self):
        return str(self.path)

    @member
    def IsAddin(self):
        return False

    @method
    def CommandBars(self, Name):
        return self

    @method
    def Controls(self, Index):
        return self

    @member
    def Enabled(self):
        return True

    @method
    def MacroOptions(self, Macro, Description, Category, ArgumentDescriptions=MISSING):
        texts = () if ArgumentDescriptions is MISSING else com.to_python(ArgumentDescriptions)
        self.described[Macro] = (Description, Category, tuple(texts))


@cache
def _runnable(source):
    source = source.replace("\r", "")
    for pattern, new in _REPLACED.items():
        source = re.sub(pattern, new, source)
    return source


class Excel:
    def __init__(self, path=None, cells=True):
        """A blank workbook with the current VBA; or a file's VBA, with or without its cells."""
        sources = modules(Host.excel)
        if path:
            with ExcelFile(path) as book:
                sources = book.vba_modules()
        if path and cells:
            self.app = ExcelApplication.open(path, with_vba=False)
        else:
            self.app = ExcelApplication()
            self.app.add_workbook()
        self.sheet = self.app.sheet(1).sheet
        self.outside = Outside(self.app.application, path if path and cells else r"C:\Book1.xlsm")
        self.app.add_module(_ATTACH, name="Attaching")
        for name, source in sources.items():
            if name.startswith(("Fmr", "xlwings")):
                self.app.add_module(_runnable(source), name=name)
        self.run("Attach", self.outside)

    def run(self, name, *arguments):
        return self.app.interpreter.run(name, list(map(com.to_vba, arguments)))

    def messages(self):
        return [text for _, text, *_ in self.app.interpreter.dialogs] + self.outside.popups

    def range(self, address, rows=None):
        """A range; with rows, the block that holds them from that cell on."""
        cells = self.sheet.vba_get("Range", [address])
        if rows is not None:
            cells = cells.vba_get("Resize", [len(rows), len(rows[0])])
            cells.vba_set("Value", com.to_vba(rows))
        return cells

    def named(self, name):
        return self.app.workbook.vba_get("Names", [name]).vba_get("RefersToRange")

    def rows(self, name):
        return as_rows(com.to_python(self.named(name).vba_get("Value2")))

    def call(self, name, *arguments):
        """The rows that a function gives, in which a real error is a tuple of its code."""
        rows = as_rows(com.to_python(self.run(name, *arguments)))
        return [[(error_code(c),) if type(c) is int else c for c in row] for row in rows]

    def why(self, address, formula, name, *arguments):
        """Call a function from a cell; then what FMR_WHY gives for each cell of the result.

        The model cannot call VBA from a formula, so the cells are filled here.
        """
        self.outside.caller = anchor = self.range(address)
        rows = self.call(name, *arguments)
        errors = [[c[0] if isinstance(c, tuple) else c for c in row] for row in rows]
        block = self.range(address, errors)
        anchor.vba_set("Formula", formula)
        return [
            [self.run("FMR_WHY", block.vba_get("Cells", [r, c])) for c in range(1, len(row) + 1)]
            for r, row in enumerate(rows, 1)
        ]

    def last_values(self):
        """The arguments of the last worksheet function, as they went to the server."""
        return com.to_python(next(s for s in reversed(self.outside.sent) if s[0] == "CallUDF")[3])
