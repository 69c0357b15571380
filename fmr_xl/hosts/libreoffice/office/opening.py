"""What is done for one of our workbooks as it is opened.

Once Calc 7.4 has saved it, Calc no longer runs Workbook_Open, and from an .xlsm drops the button.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from . import arrays
from .formats import watch_quotes

_MACRO = "FmrHost.FmrPressCalibrate"


def buttons(document: Any) -> Iterator[tuple[Any, str]]:
    """Each control that runs a macro, and the macro's address."""
    for sheet in document.getSheets():
        for form in sheet.getDrawPage().getForms():
            for place, control in enumerate(form):
                yield from ((control, event.ScriptCode) for event in form.getScriptEvents(place))


def mend(document: Any) -> None:
    """A document without our Basic is left alone."""
    libraries = document.BasicLibraries
    if not libraries.hasByName(library := libraries.ProjectName):
        return
    libraries.loadLibrary(library)
    if not libraries.getByName(library).hasByName("FmrHost"):
        return
    watch_quotes(document)
    arrays.recall_before_saving(document)
    was_modified = document.isModified()
    arrays.restore(document)
    if connection := _named_cell(document, "Start_Connection"):
        # Entered again, to be worked out again. A workbook made for Excel has it as an array.
        if connection.getArrayFormula():
            connection.setArrayFormula(connection.getFormula()[1:-1])
        else:
            connection.setFormula(connection.getFormula())
        # Calc loads arrays with no values, and passes no change on from one until it has a value.
        if connection.getString() == "Connected":
            document.calculateAll()
    status = _named_cell(document, "FMR_Status")
    if status and not any(_MACRO in macro for _, macro in buttons(document)):
        _add_button(document, status, library)
    document.setModified(was_modified)


def _named_cell(document: Any, name: str) -> Any:
    cells = arrays.named_cells(document, name)
    return cells and cells.getCellByPosition(0, 0)


def _add_button(document: Any, status: Any, library: str) -> None:
    """In the cell to the left of the status, where it was."""
    import uno

    corner = status.getRangeAddress()
    sheet = status.getSpreadsheet()
    cell = sheet.getCellByPosition(max(corner.StartColumn - 1, 0), corner.StartRow)
    control = document.createInstance("com.sun.star.form.component.CommandButton")
    control.Label = "Calibrate"
    shape = document.createInstance("com.sun.star.drawing.ControlShape")
    shape.setControl(control)
    sheet.getDrawPage().add(shape)
    shape.setPosition(cell.Position)
    width, height = cell.Size.Width * 4 // 5, cell.Size.Height * 2 // 3
    shape.setSize(uno.createUnoStruct("com.sun.star.awt.Size", width, height))
    macro = f"vnd.sun.star.script:{library}.{_MACRO}?language=Basic&location=document"
    event = ("XActionListener", "actionPerformed", "", "Script", macro)
    form = control.getParent()
    form.registerScriptEvent(
        form.getCount() - 1,
        uno.createUnoStruct("com.sun.star.script.ScriptEventDescriptor", *event),
    )
    if controller := document.getCurrentController():
        controller.setFormDesignMode(False)
