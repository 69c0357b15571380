"""Rules about the project as a whole."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest
from importlinter.cli import lint_imports

from docs import make_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_imports_point_down():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0


def test_the_worksheet_functions_load_nothing_heavy():
    code = (
        "import sys, xlwings, scipy.special; before = set(sys.modules); "
        "import udfs; print(*set(sys.modules) - before)"
    )
    added = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    heavy = ("scipy.", "typer", "python_calamine", "fmr_xl.hosts", "fmr_xl.engines.full")
    assert "fmr_xl.valuation" in added
    assert not [module for module in added if module.startswith(heavy)]


def test_the_reference_is_current():
    page = make_reference.PAGE.read_text(encoding="utf-8")
    assert page == make_reference.page(), "run: python -m docs.make_reference"


def test_ci_runs_the_readmes_test_command():
    (commands,) = re.findall(r"^(pip install .*)\n(pytest.*)", PAGES[0].read_text("utf-8"), re.M)
    assert set(commands) <= set((ROOT / ".ci" / "run").read_text().splitlines())


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8"))
    ]
    assert set(PAGES[1:]) <= set(links)
    assert not [link for link in links if not link.exists()]


@pytest.mark.parametrize(
    "page", [page.name for page in PAGES if "\n>>> " in page.read_text(encoding="utf-8")]
)
def test_python_examples_run(page):
    (path,) = (each for each in PAGES if each.name == page)
    text = path.read_text(encoding="utf-8").replace("```", "")
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    )
    assert result.attempted
    assert not result.failed
