import faulthandler
import sys

import pytest

from fmr_xl.hosts import setup
from fmr_xl.sheet.host import Host

# They hold no tests, and can be imported only on Windows.
collect_ignore = ["com.py", "excel.py"]


class _Skipped(pytest.Module):
    def collect(self):
        pytest.skip("needs Windows' Python, which .ci/windows runs under Wine")


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path, parent):
    found = yield
    if found and sys.platform != "win32" and file_path.name.startswith("test_"):
        return [_Skipped.from_parent(parent, path=file_path)]
    return found


@pytest.fixture(scope="session")
def installed():
    """fmr-xl is installed in the tests' own profile, until the servers have been ended."""
    from tests.windows.excel import SERVERS, end_server

    # It would print a traceback for each failed COM call, which Windows raises and then handles.
    faulthandler.disable()
    list(setup.install(Host.excel))
    yield
    for line in SERVERS:
        end_server(line)
    list(setup.uninstall(Host.excel))


@pytest.fixture(scope="session")
def users_folder(tmp_path_factory):
    """It holds modules with the names of ours and of Python's own."""
    folder = tmp_path_factory.mktemp("Documents")
    for name in ("udfs", "random", "xlwings", "numpy", "fmr_xl", "threading"):
        (folder / f"{name}.py").write_text(f"raise ImportError('a {name}.py of the user')")
    return folder


@pytest.fixture
def in_users_folder(installed, users_folder, monkeypatch):
    monkeypatch.chdir(users_folder)
    monkeypatch.setenv("PYTHONPATH", str(users_folder))


@pytest.fixture
def excel(in_users_folder):
    """A blank workbook. Excel's current folder is the user's, which must make no difference."""
    from tests.windows.excel import Excel

    return Excel()
