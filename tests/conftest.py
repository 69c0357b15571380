import os
import site
import sys
from pathlib import Path

import pytest

from fmr_xl.hosts import settings


@pytest.fixture(scope="session", autouse=True)
def _home_of_our_own(tmp_path_factory):
    """No test, nor any program that one starts, finds the user's profile or settings."""
    home = tmp_path_factory.mktemp("home")
    folders = {"HOME": home, "MPLCONFIGDIR": home}
    if sys.platform == "win32":
        folders |= {
            "USERPROFILE": home,
            "APPDATA": home / "Roaming",
            "LOCALAPPDATA": home / "Local",
        }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONUSERBASE", site.getuserbase())  # where pip --user has put packages
        for variable in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "APPDATA", settings.OVERRIDE):
            patch.delenv(variable, raising=False)
        for variable, folder in folders.items():
            folder.mkdir(exist_ok=True)
            patch.setenv(variable, str(folder))
        yield


@pytest.fixture(scope="session")
def test_data():
    """The folder of third-party data, which the project may not hold."""
    folder = os.environ.get("FMR_XL_TEST_DATA")
    if not folder:
        pytest.skip("FMR_XL_TEST_DATA does not name the folder of third-party test data")
    return Path(folder)
