"""The commands, run as a user would, with a real LibreOffice and a made-up home."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from fmr_xl.cli import app
from fmr_xl.hosts import setup
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.findings import SetupError
from fmr_xl.hosts.libreoffice import activated
from fmr_xl.hosts.libreoffice.driver import Calc
from fmr_xl.hosts.libreoffice.programs import OfficeError
from fmr_xl.hosts.libreoffice.setup import profile_folder
from fmr_xl.sheet.host import Host
from tests.hosts.live import activate

pytestmark = [
    pytest.mark.libreoffice,
    pytest.mark.skipif(sys.platform == "win32", reason="moves the profile by setting HOME"),
]


@pytest.fixture
def home(libreoffice, tmp_path, monkeypatch):
    home = tmp_path / "Zoë's home"
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    # install and uninstall also write in the Python environment.
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "venv"))
    return home


def command(word):
    result = CliRunner().invoke(app, [word, "--for", "libreoffice"])
    assert isinstance(result.exception, SystemExit | None), result.exception
    return result


def test_selftest_passes_and_leaves_the_users_home_alone(home):
    profile_folder().mkdir(parents=True)
    (profile_folder() / ".lock").write_text("as if the user had Calc open")
    before = {path: path.stat().st_mtime_ns for path in home.rglob("*")}
    result = command("selftest")
    assert result.exit_code == 0, result.output
    assert "ok    the button writes Python's fit" in result.output
    assert {path: path.stat().st_mtime_ns for path in home.rglob("*")} == before


def test_install_doctor_and_uninstall(home, tmp_path, monkeypatch):
    environment = tmp_path / "venv"
    monkeypatch.setenv("PATH", activate(environment))
    assert "PATH=/usr/bin:$PATH soffice" in " ".join(command("doctor").output.split())
    assert "fmr-xl install" in setup.next_step(Host.libreoffice)
    assert command("doctor").exit_code == 1
    assert command("install").exit_code == 0
    assert command("doctor").exit_code == 0
    assert "fmr-xl install" not in setup.next_step(Host.libreoffice)
    (installed,) = profile_folder().glob("user/uno_packages/**/bridge.py")
    installed.write_text(installed.read_text() + "# older\n")
    assert "another release" in command("doctor").output

    assert command("uninstall").exit_code == 0
    assert not (home / ".fmr-xl").exists()
    assert not list(environment.rglob("*.pth"))
    assert "Nothing was installed" in command("uninstall").output

    plan = build_workbook(tmp_path / "book.xlsm", Host.libreoffice, book_rows=10)
    with Calc(profile_folder(), {}, seconds=120) as calc:
        with pytest.raises(SetupError, match="LibreOffice is open"):
            list(setup.install(Host.libreoffice))
        calc.open(tmp_path / "book.xlsm")
        assert "run fmr-xl install" in calc.get("Start_Connection")
        assert calc.get("Trade_Price") == pytest.approx(plan.get("Trade_Price"))
        calc.recalculate()
        assert (calc.get("Trade_Quote"), calc.get("Book_Total")) == ("#VALUE!", "#N/A")

        # The watchdog: no answer can come in no time, so it ends the whole group.
        calc.seconds = 0
        with pytest.raises(OfficeError, match="no answer"):
            calc.recalculate()
        assert calc.process.poll() is not None


@pytest.mark.parametrize("same_version", [True, False])
def test_only_libreoffices_python_is_led_out_of_the_environment(
    libreoffice, tmp_path, monkeypatch, same_version
):
    monkeypatch.setenv("PATH", activate(tmp_path))
    if not same_version:
        # All that LibreOffice's Python sees of another version: no library of its own.
        (tmp_path / "pyvenv.cfg").write_text(
            f"home = {tmp_path}\ninclude-system-site-packages = false"
        )
        shutil.rmtree(tmp_path / "lib")
    ours = [tmp_path / "bin" / "python3", "-c", "import sys; print(sys.path)"]
    before = subprocess.check_output(ours) if same_version else None
    assert not activated.python_starts()
    activated.add_path_file(tmp_path)
    assert activated.python_starts()
    if same_version:
        assert subprocess.check_output(ours) == before


def test_a_module_of_the_users_is_not_replaced(home):
    module = profile_folder() / "user" / "basic" / "Standard" / "FMR.xba"
    module.parent.mkdir(parents=True)
    module.write_text("<module>Sub Mine\nEnd Sub</module>")
    with pytest.raises(SetupError, match="a module of yours"):
        list(setup.install(Host.libreoffice))
    assert "Nothing was installed" in command("uninstall").output


def test_root_does_not_install_into_another_users_profile(home, monkeypatch):
    if os.geteuid() == 0:
        os.chown(home, 12345, 12345)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    with pytest.raises(SetupError, match="without sudo"):
        list(setup.install(Host.libreoffice))
    assert list(Path(home).iterdir()) == []
