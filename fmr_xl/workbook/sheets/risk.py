"""Risk: the whole book against spot and vol, and its vega by expiry. Each is current or empty."""

from fmr_xl.sheet import names
from fmr_xl.workbook import charts
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.book import MARKET, steady_digits
from fmr_xl.workbook.sheets.market import ladder_call, listed
from fmr_xl.workbook.sheets.trades import TABLE
from fmr_xl.workbook.workings import Workings

_CALM = 0.12  # a vol, under which the steps start smaller
_STEPS, _SHIFTS = range(-4, 5), (-1, 0, 1)
_MOST_EXPIRIES = 100
_HEADING = look.HEADING | look.RIGHT | look.WRAP


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start("Risk", None, [*[14] * 6, 3, 12, 14, 68])
    page.sheet.set_tab_color(look.BLUE)
    page.protect()
    page.notice("B2:K2", "Fit_Notice")
    is_calm = (content.results[names.OUTPUTS["sigma_star"]][0][0] or _CALM) < _CALM
    inputs = (
        # The tables price every trade many times over, so they wait to be asked for.
        ("B", "Work out", "Book_Ladder", allow.LADDER, "Off"),
        ("D", "Spot step, %", "Book_SpotStep", allow.STEP, 1 if is_calm else 2.5),
        ("F", "Vol step, points", "Book_VolStep", allow.STEP, 1 if is_calm else 2),
    )
    for letter, label, name, rule, value in inputs:
        page.write(f"{letter}3", label, look.INDENT)
        page.entry(page.area(f"{letter}3").part(0, 1), name, rule, value)
    work.cells({"Risk_IsOn": 'IF(Book_Ladder="On",Book_Trouble="",FALSE)'})
    why = (
        '=IF(Risk_IsOn,IF(ISERROR(SUM(Risk_Ladder)),"An error is where a trade has no price: try '
        'smaller steps.",""),IF(Book_Trouble<>"","These tables wait for the totals on Book.",'
        '"Set Work out to On to see these tables. While it is On, every change takes longer."))'
    )
    page.message("B4:G4", why, look.DOUBT | look.BOLD, "Risk_Note")
    page.sheet.set_row(5, 32)
    _ladder(page, work)
    _vega(page, work)
    page.print_only("A1:K48")
    page.sheet.fit_to_pages(1, 1)


def _ladder(page: Page, work: Workings) -> None:
    count = len(_STEPS)
    page.band("B5:G5", "If spot and vol moved at once", look.BAND)
    vols = ('vol −"&Book_VolStep', 'same vol"', 'vol +"&Book_VolStep')
    titles = ('"Spot moves by"', '"To"', *(f'"Gain"&In_Money&", {v}' for v in vols))
    for place, title in enumerate((*titles, '"Delta"&In_Units')):
        page.formula(page.area("B6").part(0, place), f"={title}", _HEADING)
    moves = work.formulas("Risk_Moves", [[f"{step}*Book_SpotStep/100"] for step in _STEPS])
    spots = work.array("Risk_Spots", "Book_Spot*(1+Risk_Moves)", count)
    work.formulas("Risk_Shifts", [[f"{shift}*Book_VolStep/100" for shift in (*_SHIFTS, 0)]])
    measures = listed(["value", "value", "value", "delta"])
    call = ladder_call(measures, "Risk_Spots", "Risk_Shifts", TABLE, MARKET)
    raw = work.array("Risk_Ladder", f'IF(Risk_IsOn,{call},"")', count, 4)
    values, now = raw._replace(width=3).address, raw.part(_STEPS.index(0), 1).address
    gains = work.array("Risk_Gains", f'IF(Risk_IsOn,{values}-{now},"")', count, 3)
    deltas = work.page.area(raw.part(0, 3, count), "Risk_Deltas")

    corner = page.area("B7")
    page.copies(corner, moves, [look.ROW | look.MOVE])
    page.copies(corner.part(0, 1), spots, [look.ROW | look.LEVEL])
    for across, source, name in ((2, gains, "Risk_Gains"), (5, deltas, "Risk_Deltas")):
        shown = page.copies(corner.part(0, across), source, [look.ROW | look.AMOUNT] * 3)
        steady_digits(page, work, page.area(shown, f"{name}Shown"), name)
    drawn = charts.drawn(work, "Risk_Gains", gains)
    series = [
        (title, moves, drawn.part(0, place, count), look)
        for place, (title, look) in enumerate(
            zip(("Vol down", "As fitted", "Vol up"), charts.LOW_MAIN_HIGH, strict=True)
        )
    ]
    axes = charts.axis("", "+0.0%;-0.0%;0%"), charts.money_axis(page)
    charts.scatter(page, "B17", "The book's gain against spot", (604, 256), series, *axes)


def _vega(page: Page, work: Workings) -> None:
    page.band("I5:J5", "Vega by expiry, in LSV", look.BAND)
    page.write("I6", "Expiry", _HEADING)
    page.formula("J6", '="Vega per point"&In_Money', _HEADING)
    call = f"FMR_VEGA_BY_EXPIRY({TABLE},{names.MARKET},{MARKET})"
    raw = work.array("Raw_Vegas", f'IF(Risk_IsOn,{call},"")', _MOST_EXPIRIES, 2)
    expiries = raw._replace(width=1)
    # An array repeats a result of one row, and fills out a longer one with errors.
    is_new = f"IFERROR({expiries.address}<>{expiries.part(-1, 0, raw.height).address},FALSE)"
    rows = work.array("Risk_Vegas", f'IF({is_new},Raw_Vegas,"")', *raw.shape)
    work.columns(rows, ["Risk_Expiries", "Risk_Vega"])
    # As it was quoted. Fit's rows are in the order of their expiries.
    place = f"MATCH(Risk_Expiries+1E-7,INDEX({names.QUOTES_READ},0,1),1)"
    text = f"IFERROR(INDEX({names.QUOTE_LABELS},{place},1),Risk_Expiries)"
    page.copies(page.area("I7"), work.array("Risk_Labels", text, rows.height), [look.FIGURE])
    shown = page.copies(page.area("J7"), work.page.area("Risk_Vega"), [look.AMOUNT])
    steady_digits(page, work, shown, "Risk_Vega")
    why = f'=IF(ISERROR({raw.part().reference}),"LSV gives no vega for this book.","")'
    page.message("I4:K4", why, look.DOUBT)
    drawn = charts.drawn(work, "Risk_Vegas", rows)
    series = [("Vega", drawn._replace(width=1), drawn.part(0, 1, drawn.height), charts.JOINED)]
    axes = charts.axis("Expiry, years", "General"), charts.money_axis(page)
    charts.scatter(page, "K5", "Vega by expiry", (470, 330), series, *axes)
