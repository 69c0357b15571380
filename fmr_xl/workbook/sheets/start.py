"""Start: what the workbook does, how to begin, and whether Python is connected."""

from fmr_xl.sheet.host import Host
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

_ABOUT = (
    "Fit a vol surface with one button, then price European, barrier and touch options on it, with "
    "their Greeks. Prices are in local-stochastic vol (LSV), which fits every quote. Heston's "
    "model and the first-order approximation of Fouque, Jaimungal and Lorig stand beside it. Every "
    "price has a verdict, which is green only if the quotes bear it out."
)
_SHEETS = {
    "Three steps": {
        "Quotes": "Clear the sheet, and paste your quotes: a grid, a chain or an FX table.",
        "Calibrate": "Enter spot, the rates, any dividends and the date, and press Calibrate.",
        "Price": "Enter a trade as its term sheet has it. Read the verdict before you quote.",
    },
    "A book": {
        "Trades": "Your trades, one to a row. Sort, filter, cut and paste them as you like.",
        "Book": "Their values, Greeks and totals. Move spot and the date here.",
        "Risk": "The whole book against spot and vol, and its vega by expiry.",
    },
    "To look up": {
        "Fit": "Each quote as it was read at the last fit, and how each model misses it.",
        "Functions": "Every FMR function, with an example to copy into sheets of your own.",
    },
}
_ENABLING = {
    Host.excel: (
        "To enable macros, press Enable Content in the yellow bar above. If the bar is red, close "
        "the file, tick Unblock in its Properties, and open it again. On a Mac, Excel cannot run "
        "the FMR functions: use LibreOffice there."
    ),
    Host.libreoffice: (
        "To enable macros, choose Medium in Tools > Options > LibreOffice > Security > Macro "
        "Security. Then choose File > Reload, and press Enable Macros."
    ),
}


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start("FMR", "Barrier options under stochastic volatility", [16, 100])
    page.write("B3:C3", _ABOUT, look.WRAP)
    page.band("B4:C4", "Status")
    page.table("B5", [["Python"], ["Macros"], ["Fit"]], [look.ROW])
    connection = '=IFERROR(FMR_CONNECTION(),"Not connected: enable macros.")'
    page.formula("C5", connection, look.ROW | look.WRAP, "Start_Connection")
    page.highlight("C5", '{}="Connected"', look.GOOD)
    page.highlight("C5", '{}<>"Connected"', look.WARNING)
    page.write("C6", _ENABLING[page.plan.host], look.NOTE | look.WRAP | look.ROW)
    page.highlight("C6", 'LEFT(Start_Connection,13)="Not connected"', look.WARNING)
    page.formula("C7", '=IF(Fit_Notice="","Up to date.",Fit_Notice)', look.ROW | look.WRAP)
    page.highlight("C7", "Fit_Stale", look.WARNING)
    page.write(
        "B8:C8",
        f"This workbook is built for {page.plan.host.program}. To connect Python, run  fmr-xl "
        "install  once in a terminal. If it stays unconnected,  fmr-xl doctor  says why.",
        look.NOTE | look.WRAP,
    )
    for row, height in {3: 64, 5: 32, 6: 46, 7: 32, 8: 36}.items():
        page.sheet.set_row(row - 1, height)
    row = 9
    for title, sheets in _SHEETS.items():
        page.band(f"B{row}:C{row}", title)
        for row, (sheet, text) in enumerate(sheets.items(), row + 1):  # noqa: B020
            page.link(f"B{row}", sheet, f"{sheet}!A1", look.ROW)
            page.write(f"C{row}", text, look.ROW)
        row += 1
    page.write(f"B{row + 1}", "Input", look.INPUT | {"align": "center"})
    advice = "Apart from Quotes and Trades, type only in cells like this one."
    page.write(f"C{row + 1}", advice, look.NOTE | look.INDENT)
    page.print_only(f"A1:C{row + 1}")
