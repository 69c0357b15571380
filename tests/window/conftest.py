import json
import shlex
import shutil
import sys

import pytest

from fmr_xl.hosts import settings
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.libreoffice.activated import add_path_file
from fmr_xl.sheet.host import Host
from tests.hosts.live import activate, lacking, libreoffice
from tests.window.screen import PROGRAMS, calc_window

__all__ = ["libreoffice"]


@pytest.fixture(scope="session")
def programs(libreoffice):
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        lacking(f"a window needs {', '.join(missing)}: .ci/run lists the packages")


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "FMR.xlsm"
    build_workbook(path, Host.libreoffice, book_rows=50)
    return path


@pytest.fixture(scope="session")
def desktop(programs, tmp_path_factory):
    """Calc, started from an activated environment. All that it says to the worker is logged."""
    folder = tmp_path_factory.mktemp("window")
    path = activate(folder / "venv")
    add_path_file(folder / "venv")
    python = folder / "python"
    python.write_text(f'#!/bin/sh\ntee -a "$0.log" | {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o700)
    with calc_window(folder, PATH=path) as window:
        recorded = {settings.LIBREOFFICE_INTERPRETER: str(python)}
        settings.change_settings(folder / settings.FILE_NAME, recorded)
        yield window


@pytest.fixture
def window(desktop, sample, tmp_path):
    """The sample workbook, newly opened."""
    desktop.open(shutil.copy(sample, tmp_path / sample.name))
    yield desktop
    # Leave no dialog, and no cell being typed in, to the next test.
    desktop.until(lambda: desktop.keys("Escape") or not desktop.dialogs())


@pytest.fixture
def calls(desktop):
    """Gives the name and the arguments of each function called since it was last asked."""
    log = desktop.folder / "python.log"

    def calls():
        lines = log.read_text().splitlines()
        log.write_text("")
        return [m["values"] for m in map(json.loads, lines) if m.get("action") == "call"]

    return calls
