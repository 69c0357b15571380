"""Start: what the workbook does, how to begin, and whether Python is connected."""

from fmr_xl.sheet.host import Host
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page

_ABOUT = (
    "Fit a vol surface with one button, then price European, barrier and touch options on it, with "
    "their Greeks. The button fits two models: Heston's, solved in full, and the first-order "
    "approximation of Fouque, Jaimungal and Lorig. Trade on Heston's price, which fits the quotes. "
    "Every price has a verdict, which is green only if the quotes bear it out."
)
_STEPS = (
    ("Quotes", "Clear the sheet, and paste your quotes: a grid, a chain, or an FX table by delta."),
    ("Calibrate", "Enter spot, the rates and the valuation date, and press Calibrate."),
    ("Price", "Enter a trade as its term sheet has it. Read the verdict before you use the price."),
)
_OTHERS = (
    ("Book", "Many trades at once: prices, Greeks, totals, and a ladder against spot and vol."),
    ("Functions", "Every FMR function, with a live example to copy into sheets of your own."),
    ("Fit", "Each quote as it was read at the last fit, and how each model misses it."),
)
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


def lay_out(page: Page, content: Content) -> None:
    page.start("FMR", "Barrier options under fast mean-reverting stochastic volatility", [16, 88])
    page.write("B4:C4", _ABOUT, look.WRAP | look.TOP)
    page.sheet.set_row(3, 70)

    page.band("B5:C5", "Three steps")
    for row, (sheet, text) in enumerate(_STEPS, 6):
        _link(page, row, sheet, f"{row - 5}. {sheet}", text)
    page.band("B10:C10", "Other sheets")
    for row, (sheet, text) in enumerate(_OTHERS, 11):
        _link(page, row, sheet, sheet, text)

    page.band("B15:C15", "Status")
    page.table("B16", [["Python"], ["Macros"]], [look.ROW])
    page.formula(
        "C16",
        '=IFERROR(FMR_CONNECTION(),"Not connected: enable macros.")',
        look.ROW | look.WRAP,
        "Start_Connection",
    )
    page.highlight("C16", '{}="Connected"', look.GOOD)
    page.highlight("C16", '{}<>"Connected"', look.WARNING)
    page.write("C17", _ENABLING[page.plan.host], look.NOTE | look.WRAP | look.ROW)
    page.highlight("C17", 'LEFT(Start_Connection,13)="Not connected"', look.WARNING)
    page.write("B18", "Fit", look.ROW)
    page.formula("C18", '=IF(Fit_Notice="","Up to date.",Fit_Notice)', look.ROW | look.WRAP)
    page.highlight("C18", "Fit_Stale", look.WARNING)
    page.write(
        "B19:C19",
        f"This workbook is built for {page.plan.host.program}. To connect Python, run  fmr-xl "
        "install  once in a terminal. If it stays unconnected,  fmr-xl doctor  says why.",
        look.NOTE | look.WRAP,
    )
    for row in range(15, 19):
        page.sheet.set_row(row, 46)

    page.write("B20", "Input", look.INPUT | {"align": "center"})
    page.write(
        "C20",
        "Type only in cells like this one. The others are formulas, or are written by the button.",
        look.NOTE | look.INDENT,
    )
    page.print_only("A1:C20")


def _link(page: Page, row: int, sheet: str, label: str, text: str) -> None:
    style = page.plan.format(look.PLAIN | look.ROW | look.LINK)
    page.sheet.write_url(f"B{row}", f"internal:{sheet}!A1", style, label)
    page.write(f"C{row}", text, look.ROW)
    page.sheet.set_row(row - 1, 22)
