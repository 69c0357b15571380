"""The VBA that each release left in its workbooks works with today's Python."""

import re
import shutil

import pytest

from fmr_xl.sheet.host import BUTTON_MACRO
from tests.hosts.examples import as_rows
from tests.releases import breaks, session, surface
from tests.releases.conftest import promises, release
from tests.windows.excel import Excel
from tests.windows.test_button import MANUAL

__all__ = ["promises", "release"]
pytestmark = pytest.mark.usefixtures("installed")


def test_its_formulas_give_what_they_gave(release, promises):
    excel = Excel(release / "excel.xlsm", cells=False)
    calls = [re.fullmatch(r"udfs\.(\w+)\(\*(.*)\)", text) for text in promises["results"]]
    calls = list(filter(None, calls))
    # FMR_FIT's numbers are not recorded, and test_formulas.py calls it.
    promised = {name for name in promises["signatures"] if name.startswith("udfs.")}
    assert {f"udfs.{call[1]}" for call in calls} == promised - {"udfs.FMR_FIT"}
    for call in calls:
        arguments = [
            excel.range(f"A{100 * place + 1}", value) if isinstance(value, list) else value
            for place, value in enumerate(eval(call[2]))
        ]
        found = excel.call(call[1], *arguments)
        assert breaks.in_result(as_rows(promises["results"][call[0]]), found, call[1]) == []


def test_its_button_calibrates(release, promises, tmp_path):
    excel = Excel(shutil.copy(release / "excel.xlsm", tmp_path / "K=100.xlsm"))
    excel.app.application.vba_set("Calculation", MANUAL)
    for name, value in session.CHANGES.items():
        excel.named(name).vba_get("Cells", [1, 1]).vba_set("Value", value)
    excel.run(BUTTON_MACRO)
    assert excel.messages() == []
    assert excel.rows("FMR_Status")[0][0].startswith("Calibrated")
    for name in session.FIT:
        found = surface.plain(excel.rows(name))
        assert breaks.in_result(promises["in_calc"]["pressed"][name], found, name) == []
