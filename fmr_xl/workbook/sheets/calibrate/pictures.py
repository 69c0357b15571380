"""The two charts on Calibrate."""

from fmr_xl.sheet import names, smiles
from fmr_xl.sheet.results import MOST_POINTS
from fmr_xl.workbook import charts
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

_LINE = charts.line(look.GREY, 1.25)


def smile(page: Page, content: Content, work: Workings) -> None:
    """The quotes of one expiry and each model, under the drop-down that picks it."""
    page.write("N7:O7", "Smile at expiry", look.BOLD | look.RIGHT | {"font_color": look.NAVY})
    choices = allow.one_of(f"={names.SMILE_EXPIRIES}", "Pick an expiry from the list.")
    page.entry("P7", names.SMILE_CHOICE, choices, content.results[names.SMILE_CHOICE][0][0])
    page.highlight("P7", "ISERROR(Smile_Number)", look.BAD)
    count = smiles.BLOCK
    work.cells({"Smile_Number": f"MATCH({names.SMILE_CHOICE},{names.SMILE_EXPIRIES},0)"})
    work.array("Smile_Rows", f"{count}*(Smile_Number-1)+ROW(A1:A{count})", count)

    def column(name: str, table: str, number: int = 1) -> str:
        cell = f"INDEX({table},Smile_Rows,{number})"
        work.array(f"Smile_{name}", f'IFERROR(IF(ISNUMBER({cell}),{cell},""),"")', count)
        return f"Smile_{name}"

    strikes, quotes, along, line = (
        column(name, names.SMILES, number)
        for number, name in enumerate(("Strikes", "Quotes", "Along", "Line"), 1)
    )
    heston, lsv = column("Heston", names.HESTON_SMILES), column("Lsv", names.LSV_SMILES)
    across = charts.Scale(work, "Strikes", f"MIN({along})", f"MAX({along})")
    vols = f"{quotes},{line},{heston},{lsv}"
    up = charts.Scale(work, "Vols", f"100*MIN({vols})", f"100*MAX({vols})", "%")
    curves = across.placed(along, count)
    series = [
        (title, x, up.placed(name, count, times=100), looks)
        for title, x, name, looks in (
            ("Quotes", across.placed(strikes, count), quotes, charts.dots(4)),
            ("LSV", curves, lsv, charts.MAIN),
            ("Heston", curves, heston, charts.line(look.BLUE, 1.25)),
            ("Line", curves, line, _LINE),
        )
    ]
    charts.scatter(page, "N8", "Implied vol against strike", (330, 378), series, across, up)


def line(page: Page, content: Content, work: Workings, where: str) -> None:
    points, ends = (work.constants(n, content.results[n]) for n in (names.POINTS, names.LINE))
    series = [
        (title, area.part(0, 0, height), area.part(0, 1, height), looks)
        for title, area, height, looks in (
            ("Quotes used", points, MOST_POINTS, charts.dots(3)),
            ("First order", ends, 2, _LINE),
        )
    ]
    axes = charts.axis("LMMR = ln(strike / spot) / expiry", "0.0#"), charts.axis("", "0%")
    charts.scatter(page, where, "All expiries against LMMR", (720, 300), series, *axes)
