"""Do in LibreOffice what docs/tutorial.md tells its reader to do, with the page's own tables."""

import datetime as dt
import re
from pathlib import Path

from fmr_xl.hosts.libreoffice.driver import Calc

PAGE = Path(__file__).with_name("tutorial.md")
# By its number, the text of each step.
STEPS = dict(enumerate(re.split(r"^## \d\. ", PAGE.read_text("utf-8"), flags=re.M)))


def table(step: int, number: int = 0) -> list[list[str]]:
    """The cells of one of a step's tables, with its headings."""
    headings, _, *rows = re.findall(r"(?:^\|.*\n)+", STEPS[step], re.M)[number].splitlines()
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in (headings, *rows)]


def paste_and_calibrate(calc: Calc) -> None:
    height, width = calc.used_area("Quotes").shape
    calc.set("Quotes!A1", [[None] * width] * height)
    grid = STEPS[2].split("```")[1].strip().splitlines()
    calc.set("Quotes!A1", [[_typed(cell) for cell in line.split("\t")] for line in grid])
    _fill(calc, "Calibrate", 3)
    calc.press()


def price(calc: Calc) -> None:
    _fill(calc, "Price", 4)


def keep_a_book(calc: Calc) -> None:
    (headings,) = calc.rows("Trades!A1:Q1")
    calc.set("Trades!A2", [[None] * len(headings)] * 10)
    for heading, *cells in zip(*table(5), strict=True):
        first = calc.area("Trades!A2").part(0, headings.index(heading))
        calc.set(first.reference, [[_typed(cell)] for cell in cells])


def move_the_market(calc: Calc) -> None:
    (labels,) = calc.rows("Book!A1:R1")
    for label, text in table(6)[1:]:
        calc.set(calc.area("Book!A2").part(0, labels.index(label)).reference, _typed(text))


def _fill(calc: Calc, sheet: str, step: int) -> None:
    """Type beside each label that the step's first table names."""
    labels = [label for (label,) in calc.rows(f"{sheet}!B1:B30")]
    for label, text in table(step)[1:]:
        calc.set(f"{sheet}!C{labels.index(label) + 1}", _typed(text))


def _typed(text: str) -> str | float | dt.datetime | None:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return dt.datetime.fromisoformat(text)
    if re.fullmatch(r"-?[\d.]+%?", text):
        return float(text.rstrip("%")) / (100 if text.endswith("%") else 1)
    return None if text in ("", "(clear it)") else text
