"""What an earlier `install` wrote keeps working when only the Python package is updated."""

import shutil
import sys

import pytest
from pyopenvba import ExcelFile

from fmr_xl.hosts import settings, setup
from fmr_xl.hosts.excel.setup import Profile
from fmr_xl.hosts.libreoffice import extension
from fmr_xl.hosts.libreoffice.driver import private_calc
from fmr_xl.hosts.vba import is_current
from fmr_xl.hosts.xlwings_files import XLWINGS_VERSION
from fmr_xl.sheet.host import Host
from tests.releases import breaks, session


@pytest.fixture
def profile(release, tmp_path, monkeypatch):
    """A made-up Windows profile as the release left it. An add-in has a workbook's modules."""
    for variable in ("USERPROFILE", "APPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    for name, place in (
        ("excel.conf", ".fmr-xl/fmr-xl.conf"),
        ("excel.xlsm", "Microsoft/Excel/XLSTART/FMR.xlam"),
    ):
        (tmp_path / place).parent.mkdir(parents=True)
        shutil.copy(release / name, tmp_path / place)
    return Profile.find()


def test_excels_settings_are_read_and_doctor_finds_no_fault_in_them(profile):
    assert profile.interpreter == r"C:\fmr-xl\Scripts\python.exe"
    found = {finding.subject: finding.text for finding in setup.checks(Host.excel)}
    assert found["settings file"] == found["OneDrive"] == ""


def test_install_renews_the_add_in_and_keeps_the_other_programs_setting(profile, release):
    other = (release / "libreoffice.conf").read_bytes()
    profile.settings.write_bytes(profile.settings.read_bytes() + other)
    list(setup.install(Host.excel))
    with ExcelFile(profile.addin) as book:
        assert is_current(book, Host.excel)
    assert profile.interpreter == sys.executable
    list(setup.uninstall(Host.excel))
    assert (profile.addin.exists(), profile.settings.read_bytes()) == (False, other)


def test_libreoffices_settings_are_read(release, tmp_path, monkeypatch):
    monkeypatch.delenv(settings.OVERRIDE, raising=False)
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    (tmp_path / ".fmr-xl").mkdir()
    shutil.copy(release / "libreoffice.conf", tmp_path / ".fmr-xl" / "fmr-xl.conf")
    found = settings.read_settings(settings.libreoffice_settings_file())
    assert found[settings.LIBREOFFICE_INTERPRETER] == "/opt/fmr-xl/bin/python"


def test_the_dll_that_saved_vba_names_is_the_one_installed(release):
    with ExcelFile(release / "excel.xlsm") as book:
        assert f'"xlwings64-{XLWINGS_VERSION}.dll"' in "".join(book.vba_modules().values())


@pytest.mark.libreoffice
def test_the_old_extension_works_with_the_new_python(libreoffice, release, promises, tmp_path):
    module = (release / "module.bas").read_text("utf-8")
    assert extension.is_our_module(module)
    with private_calc(tmp_path, installed=False) as calc:
        calc._request("add_extension", (release / "fmr-xl.oxt").as_uri())
        calc._request("set_module", extension.MODULE, module)
    with private_calc(tmp_path, installed=False) as calc:
        found = session.use_without_a_document(calc)
        assert breaks.in_result(promises["without_a_document"], found) == []
        found = session.use_in_calc(
            calc, shutil.copy(release / "libreoffice.xlsm", tmp_path / "a.xlsm")
        )
        assert breaks.in_result(promises["in_calc"], found) == []
