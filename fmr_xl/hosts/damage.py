"""Find the formulas of a saved workbook that no longer give what their place promises."""

import re
from collections.abc import Iterator
from pathlib import Path

from fmr_xl.hosts.findings import Finding, expect
from fmr_xl.hosts.libreoffice.office.arrays import LADDER, ON_ARRAYS, SINGLE_ARRAYS
from fmr_xl.sheet.area import Area
from fmr_xl.workbook.migration.saved import Saved

# The results of Book, in any format. Each is an array formula, or cells that copy one.
_RESULTS = (
    "Flag", "Heston", "Price", "Gap", "Value", "Delta", "Gamma", "Vega", "Theta", "Rho",
    "Status", "Verdict", "Shown",
)  # fmt: skip
_LAST_CELL = re.compile(r"((?:\w+!)?\$?[A-Z]+\$?\d+)\)?$")


def check_formulas(path: Path) -> Finding:
    book, faults = Saved(path.read_bytes(), str(path)), []
    if cells := displaced(book):
        rows = sorted({cell.row for cell in cells})
        faults.append(
            f"on {cells[0].sheet}, results have been cleared, typed over or moved in "
            f"{len(rows):,} row{'s' * (len(rows) > 1)}, first at {cells[0].address}, so trust no "
            f'total: run fmr-xl workbook NEW.xlsm --from "{path}"'
        )
    if names := _flattened(book):
        faults.append(
            f"LibreOffice saved {', '.join(names)} as plain formulas, not arrays, so the ladder "
            "or the warnings may be wrong: run fmr-xl install, then open the workbook in "
            "LibreOffice, which mends them, and save it"
        )
    return expect(not faults, "workbook's formulas", "; and ".join(faults))


def _flattened(book: Saved) -> list[str]:
    """The array formulas that Calc has saved as plain ones."""
    areas = {name: book.area(name) for name in (*SINGLE_ARRAYS, LADDER)}
    sources = {name: _source(book, area) for name, area in areas.items() if area}
    cells = {name: book.cell(source) for name, source in sources.items() if source}
    return [n for n, cell in cells.items() if ON_ARRAYS.search(cell.formula) and not cell.is_array]


def displaced(book: Saved) -> list[Area]:
    """The cells among Book's results that have been cleared, typed over or moved, row by row."""
    areas = filter(None, (book.area(f"Book_{name}") for name in _RESULTS))
    return sorted(cell for area in areas for cell in _strays(book, area))


def _strays(book: Saved, area: Area) -> Iterator[Area]:
    if book.cell(area).is_array:
        return
    cells = [Area(area.sheet, top + 1, left + 1) for top, left in area.places()]
    sources = [_source(book, cell) for cell in cells]
    steps = [
        source and (source.row - cell.row, source.column - cell.column)
        for cell, source in zip(cells, sources, strict=True)
    ]
    usual = max(set(steps), key=steps.count)
    yield from (cell for cell, step in zip(cells, steps, strict=True) if not step or step != usual)


def _source(book: Saved, cell: Area) -> Area | None:
    """The cell that this one copies, or itself if it has another formula."""
    _, formula, is_array = book.cell(cell)
    copied = None if is_array else _LAST_CELL.search(formula)
    source = Area.parse(copied[1], cell.sheet) if copied else cell
    return source if formula and source.sheet in book.sheets else None
