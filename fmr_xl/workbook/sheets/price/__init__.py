"""Price: one trade, with one number to quote, its model risk, its Greeks and a chart."""

from fmr_xl.trades.products import PRODUCTS, Product
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.glossary import describe, traders_name
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.price import bases, figures
from fmr_xl.workbook.sheets.terms import TERMS, take_entries
from fmr_xl.workbook.workings import Workings

_WIDTHS = [20, 22, 2, 27, 16, 2, 23, 12, 9, 49]
# The terms that only some products have, and the column of List_Uses that says so.
_USED_IF = {
    "strike": "Strike",
    "lower": "Lower",
    "upper": "Upper",
    "rebate": "Rebate",
    "upper_rebate": "UpperRebate",
    "pays_in": "Payout",
    **dict.fromkeys(("monitoring", "hit", "window_start", "window_end"), "Barrier"),
}


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start("Price", None, _WIDTHS)
    page.sheet.set_tab_color(look.BLUE)
    page.message("B2:K2", "=Uses_Meaning", look.NOTE, "Trade_Meaning")
    page.notice("B3:K3", "Fit_Notice")
    page.band("B4:C4", "Trade")
    page.area(f"B5:C{4 + len(TERMS)}", "Trade_Terms")
    for row, (field, term) in enumerate(TERMS.items(), 5):
        page.write(f"B{row}", term.label)
        cell = page.area(f"C{row}")
        page.write(
            cell, getattr(content.trade, field), look.INPUT | look.ENTRY, f"Trade_{term.name}"
        )
        if field in _USED_IF:
            page.highlight(cell, f"NOT(Uses_{_USED_IF[field]})", look.UNUSED)
        take_entries(page, cell, term)
    page.band("B21:C21", "For this trade alone; empty: as on Book")
    page.table("B22", [["Mixing, from 0 to 1"], ["Spot"]])
    page.entry("C22", "Trade_Mixing", allow.MIXING)
    page.entry("C23", "Trade_Spot", allow.LEVEL)

    uses = [_uses(product) for product in PRODUCTS]
    work.constants("List_Uses", [list(row.values()) for row in uses])
    for number, use in enumerate(list(uses[0])[1:], 2):
        found = f"VLOOKUP({figures.of_terms('product')},List_Uses,{number},FALSE)"
        unknown = '""' if use == "Meaning" else "TRUE"
        work.cells({f"Uses_{use}": f"IFERROR({found},{unknown})"})
    figures.lay_out(page, work)
    bases.lay_out(page, work, top=32)
    page.print_only("A1:K37")


def _uses(product: Product) -> dict[str, object]:
    barriers, payoff = product.barriers, product.payoff
    rebate = bool(barriers.prefix and payoff.side)
    return {
        "Code": product.name,
        "Strike": bool(payoff.side),
        "Lower": barriers.lower,
        "Upper": barriers.upper,
        "Barrier": bool(barriers.prefix),
        "Rebate": rebate,
        "UpperRebate": rebate and barriers.prefix == "DBKO",
        "Payout": not payoff.asset,
        "Meaning": f"{traders_name(product)}. {describe(product, as_term_sheet=True)}",
    }
