"""What stops xlwings from starting Python for Excel."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from fmr_xl.hosts import settings
from fmr_xl.hosts.excel.defender import check_defender
from fmr_xl.hosts.excel.setup import (
    NO_EXCEL,
    NO_WORKBOOK_PATH,
    STORE_PYTHON,
    Profile,
    is_excel_missing,
    is_from_store,
    is_our_addin,
)
from fmr_xl.hosts.findings import (
    Finding,
    Level,
    check_interpreter,
    check_package,
    expect,
    try_imports,
)
from fmr_xl.hosts.vba import is_current
from fmr_xl.hosts.vba.opening import opened
from fmr_xl.hosts.xlwings_files import XLWINGS_VERSION
from fmr_xl.sheet.host import Host

_SETTING = re.compile(r'"[^"]+"\s*,\s*"[^"]+"')
_PYWIN32 = ("pywintypes", "win32api", "pythoncom", "win32com.client")


def checks() -> Iterator[Finding]:
    profile = Profile.find()
    yield from _settings(profile)
    if profile.addin:
        yield from _addin(profile.addin)
        yield from _windows(profile)
        yield from check_defender()
    if profile.applescript:
        missing = f"{profile.applescript} is not there: run fmr-xl install --for excel"
        yield expect(profile.applescript.is_file(), "AppleScript", missing)
    found = check_interpreter(profile.interpreter, profile.settings)
    yield found
    if found.level is not Level.fault:
        yield from _environment(Path(profile.interpreter or ""), windows=bool(profile.addin))


def check_no_override(folder: Path) -> Finding:
    path = folder / settings.FILE_NAME
    return expect(
        not path.exists(),
        "no other settings",
        f"{path} wins over the settings in your profile, even with a blank value: delete it",
    )


def _settings(profile: Profile) -> Iterator[Finding]:
    path = profile.settings
    if not path.is_file():
        return
    lines = path.read_text(settings.ENCODING, "replace").splitlines()
    bad = [str(n) for n, line in enumerate(lines, 1) if not _SETTING.fullmatch(line.strip())]
    yield expect(
        not bad,
        "settings file",
        f'line {", ".join(bad)} of {path} is blank or is not "KEY","value": delete it',
    )
    values = settings.read_settings(path)
    yield expect(
        values.get("DEBUG UDFS", "").lower() != "true",
        "debug server",
        f"DEBUG UDFS in {path} makes Excel wait for a server that you start: delete that line",
    )
    yield expect(
        values.get(NO_WORKBOOK_PATH, "").lower() == "false",
        "OneDrive",
        f"a workbook there fails unless {NO_WORKBOOK_PATH} is false: run fmr-xl install",
    )


def _addin(path: Path) -> Iterator[Finding]:
    if not path.exists():
        yield Finding(Level.fault, "add-in", f"{path} is not there: run fmr-xl install")
    elif not is_our_addin(path):
        text = f"{path} is damaged or is not fmr-xl's: move it away, and run fmr-xl install"
        yield Finding(Level.fault, "add-in", text)
    else:
        with opened(path) as book:
            stale = f"{path} is from another release: close Excel, and run fmr-xl install"
            yield expect(is_current(book, Host.excel), "add-in", stale)
    yield check_no_override(path.parent)


def _windows(profile: Profile) -> Iterator[Finding]:
    yield expect(not is_excel_missing(), "Excel", NO_EXCEL)
    packages = Path(os.environ.get("LOCALAPPDATA", profile.settings.parent), "Packages")
    yield expect(
        not any(packages.glob("Microsoft.Office.Desktop*")),
        "Office",
        "Office from the Microsoft Store is here, and it cannot start Python's COM server: "
        "if that is the Excel you use, install Office from office.com in its place",
        Level.note,
    )
    interpreter = profile.interpreter or ""
    yield expect(not is_from_store(interpreter or sys.executable), "Python's source", STORE_PYTHON)
    temp = Path(os.environ.get("TEMP") or tempfile.gettempdir())
    odd = [str(path) for path in (interpreter, profile.addin, temp) if not str(path).isascii()]
    yield expect(
        not odd,
        "plain paths",
        f"letters outside ASCII, as in {' and '.join(odd)}, can stop Python's COM server: if it "
        r"does not start, install fmr-xl in a folder such as C:\fmr-xl, and point TEMP at another",
        Level.note,
    )
    # Cleaning TEMP removes old files and leaves their folders, which pywin32 then imports.
    cache = temp / "gen_py"
    emptied = [
        f for f in cache.glob("*/*-*x*x*") if f.is_dir() and not (f / "__init__.py").exists()
    ]
    yield expect(not emptied, "pywin32's cache", f"it is damaged: delete the folder {cache}")


def _environment(interpreter: Path, *, windows: bool) -> Iterator[Finding]:
    imports = try_imports(interpreter, "fmr_xl", "udfs", "xlwings", *(_PYWIN32 if windows else ()))
    yield from check_package(imports)
    version = XLWINGS_VERSION
    renew = f'"{interpreter}" -m pip install --force-reinstall --no-deps'
    yield expect(
        imports["xlwings"].version == version,
        "xlwings' version",
        f"the VBA needs {version}, and the recorded Python has "
        f"{imports['xlwings'].version or 'none'}: run {renew} xlwings=={version}",
    )
    if not windows:
        return
    # Excel decides which of the two is loaded. xlwings looks only in these folders.
    folders = (interpreter.parent, interpreter.parent.parent)
    names = [f"xlwings{bits}-{version}.dll" for bits in (64, 32)]
    missing = [name for name in names if not any((f / name).is_file() for f in folders)]
    yield expect(
        not missing,
        "xlwings' DLL",
        f"{' and '.join(missing)} should be in {folders[0]} or the folder above: run {renew} "
        f"xlwings=={version}, in a virtual environment and not with --user",
    )
    error = next((imports[name].error for name in _PYWIN32 if imports[name].error), "")
    yield expect(not error, "pywin32", f"it cannot be imported ({error}): run {renew} pywin32")
