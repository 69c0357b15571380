"""Keep a document's array formulas whole.

When a workbook name is changed, as the button changes its tables', Calc 7.4 forgets the size of
each array formula whose result is then a single value. It saves those as plain formulas.
"""

from __future__ import annotations

import re
from typing import Any

# The single cells that hold array formulas in workbooks of formats 1 and 2.
SINGLE_ARRAYS = (
    "Fit_QuotesChanged", "Fit_CurvesChanged", "Basis_Number",
    "Book_Faults", "Book_FirstFault", "Book_Undated", "Book_FirstDoubt",
)  # fmt: skip
# In format 2 these cells are copies of a hidden array, which is one empty text while it is off.
LADDER = "Book_LadderValues"
ON_ARRAYS = re.compile(r"^=.*(SUMPRODUCT\(|MATCH\(1[,;]|FMR_LADDER\()")
_COPY = re.compile(r"=\$?[A-Z]+\$?\d+")


def named_cells(document: Any, name: str) -> Any:
    names = document.NamedRanges
    return names.getByName(name).getReferredCells() if names.hasByName(name) else None


def recall_sizes(document: Any) -> None:
    """Asked for an array's extent, Calc measures it again."""
    for sheet in document.getSheets():
        search = sheet.createSearchDescriptor()
        search.SearchString = "{="
        for block in sheet.findAll(search) or []:
            rows = block.getFormulaArray()
            for r, row in enumerate(rows):
                for c, formula in enumerate(row):
                    if not (r and rows[r - 1][c] == formula) and not (c and row[c - 1] == formula):
                        cell = block.getCellByPosition(c, r)
                        sheet.createCursorByRange(cell).collapseToCurrentArray()


def recall_before_saving(document: Any) -> None:
    """From now on. Undo, and the user's own changes to names, make Calc forget too."""
    import unohelper
    from com.sun.star.document import XDocumentEventListener

    class Watcher(unohelper.Base, XDocumentEventListener):  # type: ignore[misc]
        def documentEventOccured(self, event: Any) -> None:
            if event.EventName in ("OnSave", "OnSaveAs", "OnCopyTo"):
                recall_sizes(event.Source)

        def disposing(self, event: Any) -> None:
            pass

    document.addDocumentEventListener(Watcher())


def restore(document: Any) -> None:
    """Enter again, as arrays, those of our formulas that an earlier release let Calc flatten."""
    blocks = [named_cells(document, name) for name in SINGLE_ARRAYS]
    ladder = named_cells(document, LADDER)
    if ladder and _COPY.fullmatch(copy := ladder.getCellByPosition(0, 0).getFormula()):
        sheet = ladder.getSpreadsheet()
        source = sheet.createCursorByRange(sheet.getCellRangeByName(copy[1:]))
        source.collapseToSize(ladder.getColumns().getCount(), ladder.getRows().getCount())
        blocks.append(source)
    for block in filter(None, blocks):
        formula = block.getCellByPosition(0, 0).getFormula()
        if ON_ARRAYS.search(formula) and not block.getSpreadsheet().isProtected():
            block.setArrayFormula(formula)
