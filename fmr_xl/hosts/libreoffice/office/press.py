"""What Calc does around one press of the Calibrate button."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from . import arrays, formats
from .document import Document

_CONTENTS = 1 | 2 | 4 | 16  # com.sun.star.sheet.CellFlags: numbers, dates, texts and formulas
_INVALIDATE_NOW = 1 | 8  # com.sun.star.awt.InvalidateStyle: CHILDREN and UPDATE


@contextmanager
def pressing(model: Any) -> Iterator[dict[str, Callable[..., Any]]]:
    """Gives what the macro may ask of the document. All that it changes is one step for Undo."""
    import uno

    create = uno.getComponentContext().ServiceManager.createInstance
    frame = model.getCurrentController().getFrame()
    # A click on a button leaves a cell that is being typed in open, with its old value.
    create("com.sun.star.frame.DispatchHelper").executeDispatch(
        frame, ".uno:AcceptFormula", "", 0, ()
    )
    frame.getComponentWindow().setFocus()  # or the button would take the next keys
    document, undo = Document(model), model.getUndoManager()
    toolkit = create("com.sun.star.awt.Toolkit")
    with ExitStack() as afterwards:
        undo.enterUndoContext("Calibrate")
        afterwards.callback(undo.leaveUndoContext)
        # First for Undo, which works backwards, and last for Redo.
        view = _view_keeper(model.getCurrentController())
        undo.addUndoAction(view)
        afterwards.callback(undo.addUndoAction, view)
        afterwards.callback(arrays.recall_sizes, model)
        bar = frame.createStatusIndicator()
        bar.start("Calibrating...", 0)
        afterwards.callback(bar.end)
        _paint(frame, toolkit)
        formats.tidy_quotes(model)

        def write(area: Sequence[Any], rows: list[list[Any]]) -> None:
            """The macro's first write says that it is working. The rest show together."""
            _prepare_undo(document.block(area), rows)
            document.write(area, rows)
            if not model.isActionLocked():
                _paint(frame, toolkit)
                model.addActionLock()
                afterwards.callback(model.removeActionLock)

        yield {**document.offers(), "write": write}


def _view_keeper(controller: Any) -> Any:
    """A step that puts each sheet's view back, since Undo scrolls to every block that it fills."""
    import unohelper
    from com.sun.star.document import XUndoAction

    view = controller.getViewData()

    class Keeper(unohelper.Base, XUndoAction):  # type: ignore[misc]
        Title = "Calibrate"

        def undo(self) -> None:
            controller.restoreViewData(view)

        redo = undo

    return Keeper()


def _prepare_undo(block: Any, rows: list[list[Any]]) -> None:
    """Calc's Undo and Redo of a written block fill cells, but empty none.

    Those of an array formula and of clearing do, so it first goes through those that it needs.
    """
    were_empty = {
        before == ""
        for lines in zip(block.getDataArray(), rows)  # noqa: B905
        for before, after in zip(*lines)  # noqa: B905
        if (before == "") != (after is None)
    }
    if True in were_empty and len(rows) == 1:
        block.setArrayFormula("=0")
    elif True in were_empty:
        # A copy onto itself does the same far faster, but not in merged cells.
        corner = block.getCellByPosition(0, 0).getCellAddress()
        block.getSpreadsheet().copyRange(corner, block.getRangeAddress())
    if were_empty:
        block.clearContents(_CONTENTS)


def _paint(frame: Any, toolkit: Any) -> None:
    """Calc paints nothing of its own accord until the macro has ended."""
    frame.getContainerWindow().invalidate(_INVALIDATE_NOW)
    toolkit.reschedule()
