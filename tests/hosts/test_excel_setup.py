"""install, uninstall and doctor, on a made-up Windows profile."""

import os
import sys
from pathlib import Path

import openpyxl
import pytest
import xlwings as xw
from pyopenvba import ExcelFile
from typer.testing import CliRunner

from fmr_xl import __version__
from fmr_xl.cli import app
from fmr_xl.hosts import setup
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.excel import checks
from fmr_xl.hosts.findings import Import, Level, SetupError, try_imports
from fmr_xl.hosts.settings import ENCODING
from fmr_xl.sheet.host import Host

SETTINGS = Path(".fmr-xl/fmr-xl.conf")
ADDIN = Path("AppData/Roaming/Microsoft/Excel/XLSTART/FMR.xlam")
PYTHON = Path("env/Scripts/python.exe")


@pytest.fixture
def imports(monkeypatch):
    """What the made-up interpreter would report."""
    found = {"fmr_xl": Import(__version__, ""), "xlwings": Import(xw.__version__, "")}
    report = lambda _, *names: {n: found.get(n, Import("", "")) for n in names}  # noqa: E731
    monkeypatch.setattr(checks, "try_imports", report)
    return found


@pytest.fixture
def home(tmp_path, monkeypatch, imports):
    home = tmp_path / "Ann Lee"
    folders = {"USERPROFILE": "", "APPDATA": "AppData/Roaming", "LOCALAPPDATA": "AppData/Local"}
    for variable, folder in (folders | {"TEMP": "AppData/Local/Temp"}).items():
        (home / folder).mkdir(parents=True, exist_ok=True)
        monkeypatch.setenv(variable, str(home / folder))
    for file in (PYTHON, *(f"env/xlwings{bits}-{xw.__version__}.dll" for bits in (32, 64))):
        put(home / file)
    monkeypatch.setattr(sys, "executable", str(home / PYTHON))
    monkeypatch.chdir(home)
    # What the registry says is tested in tests/windows.
    monkeypatch.setattr(checks, "is_excel_missing", lambda: False)
    monkeypatch.setattr(checks, "check_defender", list)
    return home


def put(path, text=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open("a") as file:
        file.write(text)


def snapshot(home):
    return {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}


def command(*words):
    return CliRunner().invoke(app, [*words, "--for", "excel"])


def complaints(workbook=None):
    found = setup.checks(Host.excel, workbook)
    return {finding.subject: finding.text for finding in found if finding.level is not Level.ok}


def test_install_writes_two_files_and_uninstall_takes_just_those(home):
    put(ADDIN.with_name("PERSONAL.XLSB"), "mine")
    put(".xlwings/xlwings.conf", '"INTERPRETER_WIN","other"\n')
    before = snapshot(home)
    assert setup.next_step(Host.excel)
    assert command("doctor").exit_code == 1
    for _ in range(2):
        assert command("install").exit_code == 0
    assert snapshot(home).keys() - before.keys() == {home / ADDIN, home / SETTINGS}
    assert SETTINGS.read_bytes().decode(ENCODING) == (
        f'"INTERPRETER_WIN","{home / PYTHON}"\r\n"ADD_WORKBOOK_TO_PYTHONPATH","false"\r\n'
    )
    assert setup.next_step(Host.excel) is None
    assert (command("doctor").exit_code, complaints()) == (0, {})
    assert command("uninstall").exit_code == 0
    assert snapshot(home) == before
    assert "Nothing was installed" in command("uninstall").output


def test_the_users_own_settings_outlive_install_and_uninstall(home):
    put(SETTINGS, '"SHOW CONSOLE","True"\n\n"interpreter_win","old"\n"FUTURE","a,b"')
    command("install")
    assert complaints() == {}
    command("uninstall")
    assert SETTINGS.read_bytes() == b'"SHOW CONSOLE","True"\r\n"FUTURE","a,b"\r\n'


def test_another_add_in_of_the_same_name_is_left_alone(home):
    ExcelFile.create_new(ADDIN).close()
    before = snapshot(home)
    with pytest.raises(SetupError, match="is not fmr-xl's"):
        list(setup.install(Host.excel))
    assert "Left" in command("uninstall").output
    assert snapshot(home) == before


def test_a_file_that_cannot_be_written_gets_a_message(home):
    put(ADDIN.parent)
    with pytest.raises(SetupError, match="close Excel"):
        list(setup.install(Host.excel))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a system without Excel")
def test_off_windows_install_names_the_other_host(monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    with pytest.raises(SetupError, match="--for libreoffice"):
        list(setup.install(Host.excel))


def test_on_a_mac_install_sets_up_the_button(tmp_path, monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert "only the button" in list(setup.install(Host.excel))[-1]
    assert {path.relative_to(tmp_path).as_posix() for path in snapshot(tmp_path)} == {
        "Library/Containers/com.microsoft.Excel/Data/fmr-xl.conf",
        f"Library/Application Scripts/com.microsoft.Excel/xlwings-{xw.__version__}.applescript",
    }


def make_stale(path):
    with ExcelFile(path) as book:
        book.set_module("FmrHost", book.get_module("FmrHost") + "' older\r\n")
        book.save()


def record(python):
    put(python)
    SETTINGS.write_text(SETTINGS.read_text().replace(str(PYTHON), str(Path(python))))


def make_from_store():
    put("env/pyvenv.cfg", r"home = C:\Users\Ann\AppData\Local\Microsoft\WindowsApps\Python.3.12")


def test_install_refuses_an_environment_made_from_the_stores_python(home):
    make_from_store()
    before = snapshot(home)
    with pytest.raises(SetupError, match="Microsoft Store"):
        list(setup.install(Host.excel))
    assert snapshot(home) == before


CAUSES = [
    ("add-in", "fmr-xl install", ADDIN.unlink),
    ("add-in", "another release", lambda: make_stale(ADDIN)),
    ("add-in", "damaged", lambda: ADDIN.write_text("not a zip")),
    ("Python", "names none", SETTINGS.unlink),
    ("Python", "is not there", PYTHON.unlink),
    ("Python", "to switch", lambda: record("env/python.exe")),
    ("settings file", "line 3", lambda: put(SETTINGS, "\n")),
    ("settings file", "line 3", lambda: put(SETTINGS, '"USE UDF SERVER",""\n')),
    ("debug server", "delete that line", lambda: put(SETTINGS, '"DEBUG UDFS","True"\n')),
    ("OneDrive", "install", lambda: SETTINGS.write_text(SETTINGS.read_text().splitlines()[0])),
    ("no other settings", "delete it", lambda: put(ADDIN.with_name("fmr-xl.conf"))),
    ("Office", "Store", lambda: put("AppData/Local/Packages/Microsoft.Office.Desktop_8wek/x")),
    ("Python's source", "python.org", lambda: record("WindowsApps/python.exe")),
    ("Python's source", "python.org", make_from_store),
    ("plain paths", "Ζωή", lambda: os.environ.update(TEMP="Ζωή")),
    ("xlwings' DLL", "xlwings64", Path(f"env/xlwings64-{xw.__version__}.dll").unlink),
    ("pywin32's cache", "gen_py", lambda: put("AppData/Local/Temp/gen_py/3.11/0002-46x0x1x9/x")),
]


@pytest.mark.parametrize(("subject", "cure", "spoil"), CAUSES, ids=[c[0] for c in CAUSES])
def test_doctor_names_each_cause_and_its_cure(home, subject, cure, spoil):
    command("install")
    spoil()
    assert cure in complaints()[subject]


@pytest.mark.parametrize(
    ("module", "found", "subject", "cure"),
    [
        ("udfs", Import("", "ModuleNotFoundError"), "import udfs", "with pip"),
        ("fmr_xl", Import("0.0.0", ""), "fmr-xl's version", "fmr-xl install"),
        ("xlwings", Import("0.30.1", ""), "xlwings' version", f"xlwings=={xw.__version__}"),
        ("win32api", Import("", "DLL load failed"), "pywin32", "--force-reinstall"),
    ],
)
def test_doctor_names_what_the_recorded_python_lacks(home, imports, module, found, subject, cure):
    command("install")
    imports[module] = found
    assert list(complaints()) == [subject]
    assert cure in complaints()[subject]


def test_imports_are_really_tried(tmp_path):
    found = try_imports(Path(sys.executable), "json", "fmr_xl_absent")
    assert found["json"].error == ""
    assert found["fmr_xl_absent"].error.startswith("ModuleNotFoundError")
    assert "does not run" in try_imports(tmp_path, "json")["json"].error


def test_doctor_checks_a_workbook_too(home):
    command("install")
    path = home / "book.xlsm"
    build_workbook(path, Host.excel, book_rows=10)
    assert complaints(path) == {}
    book = openpyxl.load_workbook(path, keep_vba=True)
    sheet = book.create_sheet("fmr-xl.conf")
    for _ in range(600):
        sheet.append(["=FMR_CALL(1,1,1,0,0.2,0,0)"])
    book.save(path)
    make_stale(path)
    put("fmr-xl.conf")
    put("book.xlsm:Zone.Identifier")
    subjects = (f"workbook's {what}" for what in ("VBA", "speed", "sheets", "origin"))
    assert complaints(path).keys() == {"no other settings", *subjects}
