"""The cells of Calibrate that the user types in."""

from fmr_xl.sheet import names
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page

_UNITS = ["days", "weeks", "months", "years"]
_EXPIRY = allow.such_that(
    "=IF(ISNUMBER({0}),AND({0}>=0,{0}<=30),LEN({0})<20)",
    "Give years, such as 0.25, or a tenor, such as 3M.",
)
# Label, number format, validation, and what an empty cell means.
_INPUTS = {
    "spot": ("Spot", look.TYPED, allow.LEVEL, "empty: from the quotes"),
    "rate": ("Rate (FX: domestic)", look.PERCENT, allow.RATE, "continuous; or use the curves"),
    "div_yield": (
        "Yield (FX: foreign)",
        look.PERCENT,
        allow.RATE,
        "empty: from the quotes, or 0",
    ),
    "hist_sigma": ("Historical vol", look.PERCENT, allow.VOL, "only for V2"),
    "valuation_date": ("Valuation date", look.DATE, allow.DATE, "empty: from the quotes"),
    "min_expiry": ("Min expiry", look.TYPED, _EXPIRY, "empty: 21 days"),
    "max_expiry": ("Max expiry", look.TYPED, _EXPIRY, "years, or a tenor such as 18M"),
    "min_moneyness": ("Min strike / spot", look.PERCENT, allow.MONEYNESS, "empty: 80%"),
    "max_moneyness": ("Max strike / spot", look.PERCENT, allow.MONEYNESS, "empty: 120%"),
    "expiry_unit": (
        "Expiry unit",
        look.TYPED,
        allow.one_of(_UNITS, "Pick a unit."),
        "of bare numbers",
    ),
}
# Label, and an example. Their cells are wide, so the hint goes below.
_TEXTS = {
    "pair": ("Currency pair", "EURUSD, if the quotes name none"),
    "convention": ("Delta convention", "such as: forward adjusted; empty: the pair's"),
    "columns": ("Columns", "if the status asks: strike=K; vol=IV"),
}
_FIRST_ROW = 8
_WHEN, _RATE = (allow.WHEN, look.TYPED), (allow.RATE, look.PERCENT)
_TABLES = (
    (
        "R7",
        names.CURVE_TABLE,
        "Curves of zero rates",
        {"Expiry": _WHEN, "Rate": _RATE, "Yield": _RATE},
    ),
    (
        "V7",
        names.DIVIDENDS,
        "Cash dividends",
        {"Ex-date": _WHEN, "Amount": (allow.REBATE, look.TYPED)},
    ),
)


def single_cells(page: Page, content: Content) -> None:
    page.band("B7:F7", "Inputs")
    for row, (option, (label, number, rule, hint)) in enumerate(_INPUTS.items(), _FIRST_ROW):
        page.write(f"B{row}", label, look.PLAIN)
        page.entry(f"C{row}", names.INPUTS[option], rule, content.inputs.get(option), number)
        _hint(page, f"D{row}", option, hint)
    row = _FIRST_ROW + len(_INPUTS)
    for option, (label, hint) in _TEXTS.items():
        is_short = option == "pair"
        cell = f"C{row}" if is_short else f"C{row}:F{row}"
        style = look.INPUT | look.ENTRY | (look.RIGHT if is_short else look.LEFT | {"shrink": True})
        page.write(f"B{row}", label, look.PLAIN)
        page.write(cell, content.inputs.get(option), style, names.INPUTS[option])
        page.validate(cell, allow.WORDS)
        _hint(page, f"D{row}" if is_short else f"C{row + 1}", option, hint)
        row += 1 if is_short else 2


def _hint(page: Page, where: str, option: str, hint: str) -> None:
    usual = literal(hint)
    if option in ("rate", "div_yield"):
        curve = "Curve_Rates" if option == "rate" else "Curve_Yields"
        usual = f'IF(COUNTA({curve})>0,"replaced by the curve",{usual})'
    changed = f"INDEX(Fit_InputChanged,{list(names.INPUTS).index(option) + 1})"
    page.formula(where, f'=IF({changed},"changed since the fit",{usual})', look.NOTE | look.INDENT)
    page.highlight(
        where, 'OR(LEFT({0},7)="changed",LEFT({0},8)="replaced")', look.DOUBT | look.BOLD
    )


def tables(page: Page, content: Content) -> None:
    """Side by side, in view, with nothing below them."""
    for corner, name, title, columns in _TABLES:
        rows, header = content.tables[name], page.area(corner).part(0, 0, 1, len(columns))
        page.band(header.address, title)
        page.highlight(header, f"Changed_{name}", look.WARNING)
        page.table(header.part(1), [list(columns)], [look.BAND | look.RIGHT] * len(columns))
        cells = page.table(header.part(2), rows, [look.INPUT | look.ENTRY] * len(columns), name)
        for place, (rule, shown) in enumerate(columns.values()):
            page.validate(cells.part(0, place, cells.height), rule, shown)
    curves = page.area(names.CURVE_TABLE)
    for place, name in enumerate(("Curve_Rates", "Curve_Yields"), 1):
        page.area(curves.part(0, place, curves.height), name)
