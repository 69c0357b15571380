"""Trades: the user's own table, with no formula in it.

Book reads its whole columns, and finds each term by its heading. No sort, cut, insertion or
deletion of rows changes such a reference, so each result is always that of the row as it stands.
"""

from fmr_xl.sheet.area import LAST_ROW
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.market import DOMESTIC, FOREIGN, HAS_PAIR
from fmr_xl.workbook.sheets.terms import TERMS, offered_products, take_entries
from fmr_xl.workbook.workings import Workings

TABLE = "Trades_Table"
# By field of Trade.
HEADINGS = {"name": "Trade", **{f: term.label for f, term in TERMS.items()}, "notes": "Notes"}
# So that a column that is added beside ours is read too.
_SPARE_COLUMNS = 3
_SPARE_ROWS = 25
_WORDS = ("name", "side", "product", "monitoring", "hit", "pays_in", "notes")


def lay_out(page: Page, content: Content, work: Workings) -> None:
    sheet = page.sheet
    sheet.set_tab_color(look.BLUE)
    sheet.set_zoom(90)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    # As a table, it is sorted in whole rows, where a plain range would split at an empty column.
    # In Excel it grows as it is filled.
    is_excel = page.plan.host is Host.excel
    rows = (
        min(len(content.trades) + _SPARE_ROWS, content.book_rows) if is_excel else content.book_rows
    )
    columns = [{"header": heading} for heading in HEADINGS.values()]
    options = {"name": "TradeList", "style": None, "columns": columns}
    sheet.add_table(0, 0, rows, len(HEADINGS) - 1, options)
    page.area(page.area("A1").part(0, 0, LAST_ROW + 1, len(HEADINGS) + _SPARE_COLUMNS), TABLE)
    for place, (field, heading) in enumerate(HEADINGS.items()):
        style = look.ENTRY | (look.LEFT if field in _WORDS else {})
        term, column = TERMS.get(field), page.area("A2").part(0, place, LAST_ROW)
        sheet.set_column(place, place, term.width if term else 14, page.plan.format(style))
        # On the left, clear of the filter's button.
        page.write(column.part(-1), heading, look.HEADING | look.WRAP | look.TOP)
        for down, trade in enumerate(content.trades):
            if (value := getattr(trade, field)) is not None:
                page.write(column.part(down), value, style)
        if term:
            take_entries(page, column, term)
    has_fault = "INDEX(Rows_Fault,ROW()-1)=1"
    page.highlight(page.area("A2").part(0, 0, LAST_ROW, 3), has_fault, look.BAD)
    page.print_all(page.area("A1").part(0, 0, content.book_rows + 1, len(HEADINGS)).address)

    work.constants("List_Products", [[name] for name in offered_products()])
    currencies = {"Domestic": DOMESTIC, "Foreign": FOREIGN}
    work.formulas(allow.CURRENCIES, [[f'IF({HAS_PAIR},{c},"{w}")'] for w, c in currencies.items()])
