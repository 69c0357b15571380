"""Put the add-in where Excel loads it for this user, or take it out."""

import io
import os
import re
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pyopenvba import ExcelFile

from fmr_xl.hosts import settings
from fmr_xl.hosts.findings import SetupError, is_this_python
from fmr_xl.hosts.vba import fill_new_project, host_of
from fmr_xl.hosts.vba.opening import opened
from fmr_xl.hosts.xlwings_files import XLWINGS_VERSION, xlwings_file
from fmr_xl.sheet.host import Host

_APPLESCRIPT = f"xlwings-{XLWINGS_VERSION}.applescript"
# xlwings must otherwise find a local folder for the workbook, which fails on OneDrive.
NO_WORKBOOK_PATH = "ADD_WORKBOOK_TO_PYTHONPATH"
NO_EXCEL = "Windows knows of no Excel: install or repair Office, or use --for libreoffice"
# Windows turns what it writes under APPDATA into a private copy, which only it can see.
STORE_PYTHON = (
    "Python from the Microsoft Store hides its files from Excel: install Python from python.org, "
    "and fmr-xl in a new virtual environment of that"
)


@dataclass(frozen=True)
class Profile:
    """Where Excel and xlwings' VBA look for this user's files."""

    settings: Path
    interpreter_key: str
    addin: Path | None = None  # Excel for Mac cannot call Python from a formula
    applescript: Path | None = None

    @classmethod
    def find(cls) -> "Profile":
        home, roaming = os.environ.get("USERPROFILE"), os.environ.get("APPDATA")
        if home and roaming:
            # Excel opens all that is in XLSTART and trusts it, with no entry in the registry.
            addin = Path(roaming, "Microsoft", "Excel", "XLSTART", "FMR.xlam")
            return cls(settings.settings_file(Path(home)), "INTERPRETER_WIN", addin)
        if sys.platform == "darwin":
            library = Path.home() / "Library"
            return cls(
                library / "Containers" / "com.microsoft.Excel" / "Data" / settings.FILE_NAME,
                "INTERPRETER_MAC",
                applescript=library / "Application Scripts" / "com.microsoft.Excel" / _APPLESCRIPT,
            )
        raise SetupError("Excel runs only on Windows and macOS: use --for libreoffice")

    @property
    def interpreter(self) -> str | None:
        return settings.read_settings(self.settings).get(self.interpreter_key)


def addin_bytes() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "FMR.xlam")
        with ExcelFile.create_new(path) as book:
            book.vba_project().delete_module("Module1")
            fill_new_project(book, Host.excel)
            book.save()
        return _without_author(path)


def _without_author(path: Path) -> bytes:
    """The file, less the author and dates of the template that pyOpenVBA starts from."""
    cleared = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(cleared, "w") as new:
        for part in old.infolist():
            data = old.read(part)
            if part.filename == "docProps/core.xml":
                data = re.sub(rb"<(dc:creator|cp:lastModifiedBy|dcterms:\w+)\b.*?</\1>", b"", data)
            new.writestr(part, data)
    return cleared.getvalue()


def is_our_addin(path: Path) -> bool:
    try:
        with opened(path) as book:
            return host_of(book) is not None
    except SetupError:
        return False


def is_excel_missing() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.QueryValue(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID")
        except FileNotFoundError:
            return True
    return False


def is_from_store(interpreter: str) -> bool:
    """Whether it is the Microsoft Store's Python, or a virtual environment made from that."""
    config = Path(interpreter).parent.parent / "pyvenv.cfg"
    origin = config.read_text("utf-8", "replace") if config.is_file() else ""
    homes = [line for line in origin.splitlines() if line.startswith("home")]
    return any("windowsapps" in path.lower() for path in (interpreter, *homes))


def install() -> Iterator[str]:
    profile = Profile.find()
    if is_from_store(sys.executable):
        raise SetupError(STORE_PYTHON)
    try:
        sys.executable.encode(settings.ENCODING)
    except UnicodeEncodeError:
        raise SetupError(
            f"VBA cannot read the letters in {sys.executable}: install fmr-xl in a folder with a "
            r"plain name, such as C:\fmr-xl"
        ) from None
    if profile.addin:
        if profile.addin.exists() and not is_our_addin(profile.addin):
            raise SetupError(f"{profile.addin} is damaged or is not fmr-xl's: move it away first")
        yield _write(profile.addin, addin_bytes())
    if profile.applescript:
        yield _write(profile.applescript, xlwings_file(_APPLESCRIPT).read_bytes())
    changes = {profile.interpreter_key: sys.executable, NO_WORKBOOK_PATH: "false"}
    settings.change_settings(profile.settings, changes)
    yield f"Recorded {sys.executable} in {profile.settings}."
    if profile.addin:
        restart = "Restart Excel, and the FMR functions work in any workbook."
        yield f"But {NO_EXCEL}." if is_excel_missing() else restart
    else:
        yield "In Excel for Mac only the button works. For the functions, use LibreOffice."


def uninstall() -> Iterator[str]:
    """The AppleScript stays, since other xlwings projects share it."""
    profile = Profile.find()
    if profile.addin and profile.addin.exists():
        if is_our_addin(profile.addin):
            profile.addin.unlink()
            yield f"Removed {profile.addin}."
        else:
            yield f"Left {profile.addin}, which is damaged or is not fmr-xl's."
    keys = {profile.interpreter_key, NO_WORKBOOK_PATH}
    if keys & settings.read_settings(profile.settings).keys():
        settings.change_settings(profile.settings, dict.fromkeys(keys))
        yield f"Removed Excel's settings from {profile.settings}."


def next_step() -> str | None:
    try:
        profile = Profile.find()
    except SetupError:
        return "On the Windows machine that opens it, run fmr-xl install once."
    if is_this_python(profile.interpreter):
        return None
    return "To connect it to Python, run fmr-xl install --for excel once."


def _write(path: Path, data: bytes) -> str:
    path.parent.mkdir(parents=True, exist_ok=True)
    # No temporary file beside it: Excel would open one that was left in XLSTART.
    path.write_bytes(data)
    return f"Wrote {path}."
