"""The first-order price on each basis, below the first screen."""

from fmr_xl.sheet.names import NEAREST_FIT
from fmr_xl.sheet.results import NEAREST_COLUMNS
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.market import BASES, book_call, listed, market
from fmr_xl.workbook.sheets.price.figures import REMARK, SPOT, of_terms
from fmr_xl.workbook.workings import Workings


def _nearest(label: str) -> str:
    """A figure of the fitted expiry that is nearest to the trade's."""
    years = f"MAX(1*{of_terms('years')},0)"
    return f"VLOOKUP({years},{NEAREST_FIT},{NEAREST_COLUMNS.index(label) + 1},TRUE)"


def lay_out(page: Page, work: Workings, top: int) -> None:
    page.band(f"B{top}:C{top}", "The paper's first order", look.BAND)
    page.write(f"B{top + 1}", "Basis")
    page.entry(f"C{top + 1}", "FMR_Basis", allow.BASIS, BASES[0].name)
    work.formulas("Basis_Groups", [list(basis.groups().values()) for basis in BASES])
    # Not by MATCH, which takes the * of σ* for a wildcard.
    number = f"SUMPRODUCT((FMR_Basis={listed(basis.name for basis in BASES)})*{{1,2,3}})"
    work.cells({"Basis_Number": f"IF({number}>0,{number},NA())"})

    page.band(f"E{top}:F{top}", "Its parameters", look.BAND)
    groups = (
        ("Sigma", _nearest("sigma_star"), look.PERCENT),
        ("V2", "0", look.SMALL),
        ("V3", _nearest("v3"), look.SMALL),
    )
    for place, (group, nearest, style) in enumerate(groups, 1):
        chosen = f"INDEX(Basis_Groups,Basis_Number,{place})"
        page.write(f"E{top + place}", group, look.ROW)
        formula = f"=IF(ISNUMBER({chosen}),{chosen},IF(ISERROR({chosen}),NA(),{nearest}))"
        page.formula(f"F{top + place}", formula, look.ROW | style, f"FMR_Price{group}")

    page.band(f"H{top}:K{top}", "Its price on each basis", look.BAND)
    for place, basis in enumerate(BASES, 1):
        row, table = top + place, market(work, f"Market_Basis{place}", SPOT | basis.groups())
        call = book_call('"first_order "&Quote_Measure', "Trade_Terms", table)
        quote = f"Quote_Scale*{work.array(f'Quote_Basis{place}', call, 1).reference}"
        page.write(f"H{row}", basis.name, look.ROW | {"font_size": 10})
        page.formula(f"I{row}", f'=IFERROR({quote},"")', look.ROW | look.AMOUNT)
        page.formula(f"J{row}", f'=IFERROR(I{row}/Trade_Quote-1,"")', look.ROW | look.MOVE)
        trouble = f'=IF({basis.exists},"",{literal(basis.otherwise)})'
        page.formula(f"K{row}", trouble, look.ROW | look.NOTE | REMARK)
    for letter, name in (("H", "Name"), ("I", "Price"), ("K", "Trouble")):
        page.area(f"{letter}{top + 1}:{letter}{top + len(BASES)}", f"Basis_{name}")
    page.highlight(f"H{top + 1}:H{top + len(BASES)}", "{}=FMR_Basis", look.BOLD)
    page.validate(f"E{top + 1}:K{top + len(BASES)}", allow.NO_TYPING)
