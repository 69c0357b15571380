"""The worksheet functions that the host answers itself."""

from fmr_xl.sheet.declaration import Argument, Function


def _vba_only(name: str, text: str, *arguments: Argument) -> Function:
    def body(given: dict[str, object]) -> str:
        return f"#N/A {name} works only in a spreadsheet"

    return Function(name, text, arguments, body)


VBA_ONLY = (
    _vba_only(
        "FMR_WHY",
        "The reason for the error that an FMR function left in a cell",
        Argument("cell", "The cell that shows the error"),
    ),
    _vba_only("FMR_CONNECTION", "Whether Python is connected, and what to do if it is not"),
)
