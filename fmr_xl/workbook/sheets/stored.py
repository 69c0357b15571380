"""What the button writes that no visible sheet holds, and whether it is out of date.

The sheet Snapshot holds Quotes as it was at the last fit. The rest is among the workings.
"""

from fmr_xl.sheet import names
from fmr_xl.workbook import sample
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

# INDIRECT still finds the quotes after the user has deleted their rows, or the whole sheet.
_ALL = f'INDIRECT("{names.QUOTES_SHEET}!A1:XFD1048576")'
_THEN = names.FITTED_QUOTES
_NOW = f'OFFSET(INDIRECT("{names.QUOTES_SHEET}!A1"),0,0,ROWS({_THEN}),COLUMNS({_THEN}))'
# The copy holds an error as its code.
_DIFFERENCES = f'SUMPRODUCT(1*IFERROR({_NOW}<>{_THEN},LEFT({_THEN},1)<>"#"))'
_HAS_WARNING = 'ISNUMBER(FIND("Beware",FMR_Notes&FMR_LsvNotes))'

# No FMR formula may depend on a Fit_ cell: those are recalculated at every edit.
_CELLS = {
    "Fit_QuotesChanged": (
        f"IFERROR(OR(COUNTA({_ALL})<>COUNTA({_NOW}),COUNT({_NOW})<>COUNT({_THEN}),"
        f"{_DIFFERENCES}>0),TRUE)"
    ),
    **{
        f"Changed_{table}": (
            f"IFERROR(OR(COUNTA({table})<>COUNTA({copy}),"
            f'SUMPRODUCT(1*({table}&""<>{copy}&""))>0),TRUE)'
        )
        for table, copy in names.INPUT_TABLES.items()
    },
    "Fit_InputsChanged": f"OR(Fit_InputChanged,Changed_{',Changed_'.join(names.INPUT_TABLES)})",
    "Fit_Failed": f'LEFT({names.STATUS},10)<>"Calibrated"',
    "Fit_Change": (
        'IF(OR(Fit_InputsChanged,Fit_QuotesChanged),"The "&IF(Fit_InputsChanged,'
        'IF(Fit_QuotesChanged,"inputs and quotes","inputs"),"quotes")&'
        '" have changed since the last fit: press Calibrate. ","")'
    ),
    # By the sum of the numbers, since the sample's title may stay above a user's quotes.
    "Fit_IsSample": "OR({})".format(
        ",".join(f"ABS(SUM({_THEN})-{literal(total)})<1E-6" for total in sample.sums())
    ),
    "Fit_Remark": (
        'IF(Fit_IsSample,"The fit is to the synthetic sample, not to market quotes. ","")'
        f'&IF({_HAS_WARNING},"Read the warning in the notes on Calibrate. ","")'
        '&IF(FMR_ForwardSpot="","","Spot is stale: the quotes lead back to a spot of "&'
        'ROUND(FMR_ForwardSpot,4)&". ")'
        '&IF(FMR_SpotNow="","","Prices use Spot now on Book, "&FMR_SpotNow&". ")'
        '&IF(FMR_DateNow="","","Prices use Date now on Book.")'
    ),
    "Fit_NeedsCare": f'OR(FMR_ForwardSpot&FMR_SpotNow&FMR_DateNow<>"",{_HAS_WARNING})',
    "Fit_Stale": 'OR(Fit_Failed,Fit_Change<>"")',
    "Fit_Notice": (
        'TRIM(IF(Fit_Failed,"The last Calibrate failed, so prices rest on an earlier fit. ",'
        "Fit_Change)&Fit_Remark)"
    ),
}


def lay_out(page: Page, content: Content, work: Workings) -> None:
    """This comes last, and takes every result that has no place yet."""
    page.sheet.hide()
    page.table("A1", content.results[_THEN], name=_THEN)
    work.page.write(work.place(names.VERSION), names.FORMAT)
    for name, rows in content.results.items():
        if name not in page.plan.calculator.names:
            place = work.block(name, 1, len(rows[0])) if name in names.TABLES else work.place(name)
            work.page.table(place, rows, name=name)
    copies = {names.FITTED_INPUTS: names.FIRST_OPTIONS, names.FITTED_READING: names.READING_OPTIONS}
    # As text, so that an empty cell differs from 0.
    changes = [
        [f'IFERROR({names.INPUTS[option]}&""<>INDEX({copy},{place})&"",TRUE)']
        for copy, options in copies.items()
        for place, option in enumerate(options, 1)
    ]
    work.formulas("Fit_InputChanged", changes)
    work.cells(_CELLS)
