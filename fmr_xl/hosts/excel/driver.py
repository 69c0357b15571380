"""Drive Excel through xlwings, for `selftest`. It mirrors the driver of LibreOffice."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fmr_xl.hosts.excel.setup import NO_EXCEL, Profile, is_excel_missing
from fmr_xl.hosts.findings import SetupError
from fmr_xl.sheet.host import BUTTON_MACRO
from fmr_xl.sheet.safe_xlwings import xw

_EXCEL_LINKS = 1  # xlExcelLinks


class Excel:
    separator = ","

    def __init__(self, app: Any) -> None:
        self._app = app
        self._book: Any = app.books[0]  # the blank one that a new Excel starts with

    def open(self, path: Path | None = None) -> None:
        old, self._book = self._book, self._app.books.open(path) if path else self._app.books.add()
        old.close()

    def sheet_names(self) -> list[str]:
        return list(self._book.sheet_names)

    def recalculate(self) -> None:
        self._app.api.CalculateFull()

    def press(self) -> None:
        self._book.macro(BUTTON_MACRO)()

    def rows(self, place: str) -> list[list[Any]]:
        return list(self._range(place).options(ndim=2, err_to_str=True).value)

    def set(self, place: str, value: Any) -> None:
        self._range(place)[0, 0].value = value

    def enter(self, place: str, formula: str) -> None:
        self._range(place)[0, 0].formula2 = formula

    def links(self) -> list[str]:
        """The other files that the workbook's formulas depend on."""
        return list(self._book.api.LinkSources(_EXCEL_LINKS) or ())

    def close(self) -> None:
        """Quit, unless the user has meanwhile opened a workbook of their own in this Excel."""
        # The user may have closed the workbook, or Excel itself.
        with contextlib.suppress(Exception):
            self._book.close()
        with contextlib.suppress(Exception):
            if not len(self._app.books):
                self._app.quit()
                # An Excel to which COM still holds references outlives Quit, with no window.
                self._app.kill()

    def _range(self, place: str) -> Any:
        sheet, _, address = place.rpartition("!")
        if not sheet:
            return self._book.names[place].refers_to_range
        return self._book.sheets[sheet.strip("'")].range(address)


@contextlib.contextmanager
def new_excel() -> Iterator[Excel]:
    """An Excel of our own, in view so that any message of its is seen."""
    addin = Profile.find().addin
    if addin is None or xw.engines.active is None:
        raise SetupError("only Excel for Windows can run the functions: use --for libreoffice")
    if is_excel_missing():
        raise SetupError(NO_EXCEL)
    if not addin.is_file():
        raise SetupError("the add-in is not installed: run fmr-xl install first")
    try:
        app = xw.App(visible=True, add_book=True)
    except Exception as error:
        raise SetupError(
            f"Excel did not start ({error}): start it once by hand, and if that fails repair Office"
        ) from None
    with contextlib.closing(Excel(app)) as excel:
        # Excel does not open the files in XLSTART when a program starts it.
        app.api.Workbooks.Open(str(addin))
        yield excel
