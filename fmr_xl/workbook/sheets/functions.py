"""Functions: the reference, made from the declarations, with an example of each."""

import math
from collections.abc import Mapping
from typing import Any

from fmr_xl.sheet.area import Area
from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.functions.vba_only import VBA_ONLY
from fmr_xl.sheet.names import MARKET
from fmr_xl.trades.products import PRODUCTS
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.glossary import describe, traders_name
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.trades import TABLE
from fmr_xl.workbook.workings import Workings

_COLUMNS, _INDEX_COLUMNS = 14, 5
# A function that needs a fit is shown on this workbook's own, with its trades.
_OWN = {"fit": MARKET, "trades": TABLE} | {
    term: f"Trade_{term.title()}" for term in ("product", "strike", "lower", "upper", "expiry")
}
_MISTAKE = "=FMR_CALL(100,100,0.5,0.03,20,0,0)"


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start(
        "Functions",
        "Rates and vols are decimals, and expiry is in years or a tenor such as 3M. An argument "
        "in [ ] may be left out. Give a range for any single value, and the result is a table.",
        [19, *[15] * _COLUMNS],
    )
    functions = (*FUNCTIONS.values(), *VBA_ONLY)
    height = math.ceil((len(functions) + 2) / _INDEX_COLUMNS)
    row, starts = 6 + height, {}
    for function in functions:
        starts[function.name] = row
        row = _entry(page, function, row) + 1
    starts = dict(sorted(starts.items())) | {"Arguments": row}
    starts["Products"] = _arguments(page, row) + 1
    _products(page, starts["Products"])
    page.print_all("A1:P2000")
    page.band("B4:P4", "Index")
    for place, (name, start) in enumerate(starts.items()):
        cell = page.area("B5").part(place % height, 2 * (place // height))
        # To a screenful, so that the entry comes to the top.
        page.link(cell, name, f"{page.name}!A{start}:A{start + 24}")


def _entry(page: Page, function: Function, row: int) -> int:
    """Returns the first row after the entry."""
    signature = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    page.band(f"B{row}:P{row}", f"{function.name}({signature})", look.BAND)
    page.write(f"B{row + 1}", f"{function.help.rstrip('.')}.", look.PLAIN)
    row += 2
    given = {
        name: literal(value)
        for name, value in function.example.items()
        if not isinstance(value, list)
    }
    if any(argument.name == "fit" and not argument.optional for argument in function.arguments):
        given |= {a.name: _OWN[a.name] for a in function.arguments if a.name in _OWN}
    for argument in function.arguments:
        if argument.name in given or (argument.optional and argument.name not in function.example):
            continue
        page.write(f"B{row}", argument.name, look.NOTE)
        if argument.whole_range:
            rows: Any = argument.example
            area = page.table(f"C{row}", rows, [look.ROW | look.LEFT] * len(rows[0]))
        else:
            page.formula(area := page.area(f"C{row}"), _MISTAKE, look.ROW | look.LEFT)
            page.write(f"D{row}", f"{_MISTAKE}, which is wrong on purpose", look.NOTE | look.INDENT)
        given[argument.name] = area.address
        row = area.bottom + (3 if argument.whole_range else 2)
    formula = _call(function, given)
    page.table(f"B{row}", [["Example", formula]], [look.NOTE, look.CODE])
    if not function.is_shown_live:
        return row + 1
    page.write(f"B{row + 1}", "Result", look.NOTE)
    result = _result_area(page, formula, page.area(f"C{row + 1}"))
    page.formula(
        result, formula, look.FINE | look.LEFT | (look.BOLD if result.shape == (1, 1) else {})
    )
    page.highlight(result, "IF(ISNUMBER({0}),{0}=INT({0}))", look.digits(look.COUNT))
    return result.bottom + 2


def _call(function: Function, given: Mapping[str, str]) -> str:
    arguments = ",".join(given.get(argument.name, "") for argument in function.arguments)
    return f"={function.name}({arguments.rstrip(',')})"


def _result_area(page: Page, formula: str, corner: Area) -> Area:
    height, width = page.plan.calculator.shape(formula, page.name)
    return corner.part(height=height, width=width)


def _arguments(page: Page, row: int) -> int:
    """Each argument once for each meaning that it has. Returns the first row after them."""
    page.band(f"B{row}:P{row}", "Arguments")
    helps: dict[str, dict[str, str]] = {}
    for function in (*FUNCTIONS.values(), *VBA_ONLY):
        for argument in function.arguments:
            helps.setdefault(argument.name, {}).setdefault(argument.help, function.name)
    rows = [
        [None if place else name, f"In {function}: {text}" if place else text]
        for name, meanings in sorted(helps.items())
        for place, (text, function) in enumerate(meanings.items())
    ]
    return page.table(f"B{row + 1}", rows, [look.BOLD, look.PLAIN]).bottom + 2


def _products(page: Page, row: int) -> None:
    page.band(f"B{row}:P{row}", "Products")
    rows = [[product.name, f"{traders_name(product)}. {describe(product)}"] for product in PRODUCTS]
    page.table(f"B{row + 1}", rows, [look.BOLD, look.PLAIN])
