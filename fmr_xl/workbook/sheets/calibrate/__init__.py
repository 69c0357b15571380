"""Calibrate: the inputs, the button, and what it writes."""

from fmr_xl.sheet import names
from fmr_xl.sheet.host import BUTTON_MACRO
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.calibrate import fits, inputs, pictures, tables
from fmr_xl.workbook.workings import Workings

# B to F hold the inputs, H to J the line, K to M the other models, N to P the smile, and R to W
# the curves and dividends.
_WIDTHS = [17, 11, 7, 7, 13, 1, 11, 8, 12, 10.5, 9, 10.5, 7, 7, 31, 1, 10.5, 7, 7, 1, 10.5, 7.5]
_TABLES_ROW = 34


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start("Calibrate", "Fits each model to the quotes", _WIDTHS)
    page.sheet.set_tab_color(look.ORANGE)
    page.sheet.set_zoom(85)
    _status(page, content)
    inputs.single_cells(page, content)
    inputs.tables(page, content)
    fits.lay_out(page, content)
    pictures.smile(page, content, work)
    pictures.line(page, content, work, f"H{_TABLES_ROW}")
    tables.forwards(page, content, _TABLES_ROW, _WIDTHS)
    tables.by_expiry(page, content, _TABLES_ROW + 14, _WIDTHS)
    page.print_all("A1:W2000")


def _status(page: Page, content: Content) -> None:
    button = {"macro": BUTTON_MACRO, "caption": "Calibrate", "width": 116, "height": 38}
    page.sheet.insert_button("B4", button | {"y_offset": 6, "description": "Calibrate"})
    page.sheet.set_row(2, 4)
    page.sheet.set_row(3, 38)
    page.write("C4:P4", content.results[names.STATUS][0][0], look.WRAP, names.STATUS)
    page.highlight("C4:P4", 'LEFT($C$4,11)="Calibrating"', look.WARNING)
    page.highlight("C4:P4", "Fit_Failed", look.BAD)
    page.highlight("C4:P4", 'ISNUMBER(FIND("Beware",$C$4))', look.WARNING)
    page.message("C5:P5", "=Fit_Change&Fit_Remark", look.NOTE)
    page.highlight("C5:P5", 'Fit_Change<>""', look.WARNING)
    page.sheet.set_row(5, 4)
