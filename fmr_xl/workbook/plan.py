"""A workbook being made: its pages, the values of its formulas, and the file."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from fmr_xl.sheet.host import Host
from fmr_xl.sheet.results import Rows
from fmr_xl.workbook import style as look
from fmr_xl.workbook.page import STAND_IN, Draft, Page

# Excel recalculates on opening if an older Excel made the values. With macros still disabled,
# that would turn every price into #NAME?.
_CURRENT_EXCEL = 191029
_EMPTY_TEXT = re.compile(rb"(<c [^>]*)(>(?:<f[^>]*>[^<]*</f>)<v></v>)")


class Plan(Draft):
    def __init__(self, host: Host, entries: Mapping[str, object] | None = None) -> None:
        super().__init__(host, entries)
        self._pages: dict[str, Page] = {}

    def add_page(self, name: str) -> Page:
        self._pages[name] = page = Page(self, name)
        page.sheet.set_vba_name(f"Sheet{len(self._pages)}")
        return page

    def set(self, name: str, value: Any) -> None:
        """Change an input, to see what the formulas make of it. The file is not changed."""
        area = self.calculator.names[name]
        self.calculator.set_value(area.sheet, (area.top, area.left), value)

    def get(self, name: str) -> Any:
        """The value of a named cell, or the rows of a named range."""
        value = self.calculator.value(self.calculator.names[name])
        return value.tolist() if hasattr(value, "ndim") else value

    def formulas(self) -> Iterator[tuple[str, str, str, Rows]]:
        """The sheet, address, text and value of each formula."""
        for formula in self.calculator.formulas:
            rows = self.calculator.result(formula).tolist()
            yield formula.area.sheet, formula.area.address, formula.text, rows

    def finish(self, vba_project: Callable[[Sequence[str]], bytes]) -> bytes:
        """The .xlsm file, with the VBA made for its sheets' code names. Nothing can follow this."""
        for sheet, address, text, rows in self.formulas():
            self._pages[sheet].store(address, text, rows)
        # Last, since Calc applies only the first conditional format that holds.
        for page in self._pages.values():
            for area, shown in page.entries.items():
                if shown == look.TYPED:
                    # All the digits of =90/365 would not fit.
                    endless = "IF(ISNUMBER({0}),ROUND({0},6)<>{0})"
                    page.highlight(area, endless, look.digits(look.FIGURE))
                else:
                    page.highlight(area, "ISNUMBER({})", look.digits(shown))
        for name, area in self.calculator.names.items():
            self.book.define_name(name, f"={area.reference}")
        code_names = [page.sheet.vba_codename for page in self._pages.values()]
        self.book.set_vba_name("ThisWorkbook")
        self.book.add_vba_project(io.BytesIO(vba_project(code_names)), is_stream=True)
        self.book.set_calc_mode("auto", _CURRENT_EXCEL)
        self.book.calc_on_load = False
        self.book.close()
        return _with_typed_values(self._file)


def _with_typed_values(file: io.BytesIO) -> bytes:
    """The package with each formula's value stored as Excel stores it."""
    result = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(result, "w") as new:
        for entry in old.infolist():
            part = old.read(entry)
            if entry.filename.startswith("xl/worksheets/sheet"):
                part = _EMPTY_TEXT.sub(rb'\1 t="str"\2', part)
                part = part.replace(f"<f>{STAND_IN}</f>".encode(), b"")
            new.writestr(entry, part)
    return result.getvalue()
