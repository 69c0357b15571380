"""Fit: each quote as the button read it, beside the vols of each model."""

from itertools import chain

from fmr_xl.sheet import names
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

_TEXT = look.INDENT | {"font_size": 10}
_MISS = look.AMOUNT | {"num_format": "+0.00;-0.00;0.00"}
# The title, width and style of each column of each table.
_TABLES = {
    names.QUOTE_LABELS: (("Expiry", 11, look.LEFT), ("Delta", 6, look.LEFT)),
    names.QUOTES_READ: (
        ("Years", 8, look.FIGURE),
        ("Strike", 11, look.LEVEL),
        ("Quoted vol", 9, look.PERCENT | look.BOLD),
        ("LMMR", 9, look.FIGURE),
        ("The line's vol", 9, look.PERCENT),
        ("Used by the line, or why not", 24, _TEXT),
    ),
    **{
        name: (
            (f"{model}'s vol", 9, look.PERCENT),
            ("Its miss, vol points", 10, _MISS),
            ("Left out as", 24, _TEXT | look.DOUBT),
        )
        for name, model in ((names.LSV_VOLS, "LSV"), (names.HESTON_VOLS, "Heston"))
    },
}


def lay_out(page: Page, content: Content, work: Workings) -> None:
    titles, widths, styles = zip(*chain(*_TABLES.values()), strict=True)
    page.start(
        "Fit", "Each quote as it was read at the last fit, and what each model makes of it", widths
    )
    for column, (width, style) in enumerate(zip(widths, styles, strict=True), 1):
        page.sheet.set_column(column, column, width, page.plan.format(look.PLAIN | style))
    page.sheet.set_row(3, 32)
    corner = page.table("B4", [titles], [s | look.HEADING | look.WRAP for s in styles]).part(1)
    for name, columns in _TABLES.items():
        page.table(corner, content.results[name], name=name)
        corner = corner.part(0, len(columns))
    page.sheet.freeze_panes("A5")
    page.sheet.repeat_rows(3)
    page.print_all("A1:O100000")
