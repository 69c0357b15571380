import os
import site
import sys
import tempfile
from pathlib import Path

import pytest

from fmr_xl.hosts import settings


def pytest_configure(config):
    """No test, nor any program that one starts, finds the user's profile or settings.

    A fixture would be too late: matplotlib writes there as the tests are imported.
    """
    folder = tempfile.TemporaryDirectory(prefix="fmr-xl-home-", ignore_cleanup_errors=True)
    home, patch = Path(folder.name), pytest.MonkeyPatch()
    config.add_cleanup(folder.cleanup)
    config.add_cleanup(patch.undo)
    folders = {"HOME": home, "MPLCONFIGDIR": home}
    if sys.platform == "win32":
        folders |= {
            "USERPROFILE": home,
            "APPDATA": home / "Roaming",
            "LOCALAPPDATA": home / "Local",
        }
    patch.setenv("PYTHONUSERBASE", site.getuserbase())  # where pip --user has put packages
    for variable in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "APPDATA", settings.OVERRIDE):
        patch.delenv(variable, raising=False)
    for variable, path in folders.items():
        path.mkdir(exist_ok=True)
        patch.setenv(variable, str(path))


@pytest.fixture(scope="session")
def test_data():
    """The folder of third-party data, which the project may not hold."""
    folder = os.environ.get("FMR_XL_TEST_DATA")
    if not folder:
        pytest.skip("FMR_XL_TEST_DATA does not name the folder of third-party test data")
    return Path(folder)
