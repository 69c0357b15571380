import json
from pathlib import Path

import pytest

from tests.hosts.live import calc, libreoffice

__all__ = ["calc", "libreoffice"]

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/promises.json"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of files that a release wrote."""
    return request.param


@pytest.fixture(scope="session")
def promises(release):
    return json.loads((release / "promises.json").read_text())
