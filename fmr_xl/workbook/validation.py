"""What a cell lets the user type, as XlsxWriter's data validations."""

from typing import Any, TypeAlias

from fmr_xl.inputs.limits import LIMITS
from fmr_xl.market import expiry
from fmr_xl.workbook.formulas import literal

Rule: TypeAlias = dict[str, Any]


def _rule(message: str, **test: Any) -> Rule:
    return {"error_title": "FMR", "error_message": message, **test}


def between(low: float, high: float, message: str) -> Rule:
    return _rule(message, validate="decimal", criteria="between", minimum=low, maximum=high)


def above(low: float, message: str, or_equal: bool = False) -> Rule:
    return _rule(message, validate="decimal", criteria=">=" if or_equal else ">", value=low)


def one_of(source: str | list[str], message: str) -> Rule:
    return _rule(message, validate="list", source=source)


def suggest(source: str | list[str]) -> Rule:
    return {"validate": "list", "source": source, "show_error": False}


def such_that(formula: str, message: str) -> Rule:
    """In the formula, {0} stands for the cell."""
    return _rule(message, validate="custom", value=formula)


def breach(rule: Rule, cell: str) -> str:
    """The condition that a filled cell breaks the rule. A list has none: it only suggests.

    >>> breach(above(0, ""), "C5")
    'IF(C5="",FALSE,NOT(AND(ISNUMBER(C5),C5>0)))'
    """
    if rule["validate"] == "list":
        return ""
    if rule["validate"] == "custom":
        holds = rule["value"].removeprefix("=")
    elif rule["criteria"] == "between":
        low, high = literal(rule["minimum"]), literal(rule["maximum"])
        holds = f"AND(ISNUMBER({cell}),{cell}>={low},{cell}<={high})"
    else:
        holds = f"AND(ISNUMBER({cell}),{cell}{rule['criteria']}{literal(rule['value'])})"
    return f'IF({cell}="",FALSE,NOT({holds}))'


LEVEL = above(0, "Give a number above 0.")
REBATE = above(0, "Give an amount of 0 or more.", or_equal=True)
QUANTITY = between(-1e15, 1e15, "Give a number, negative for a short position.")
RATE = between(-0.9999, 0.9999, "Give a rate between -100% and 100%, such as 3.5%.")
VOL = between(1e-9, LIMITS["sigma"].high, "Give a vol above 0 and up to 500%, such as 20%.")
MONEYNESS = between(0, 10, "Give strike over spot, such as 90%.")
BASIS = one_of("=Basis_Name", "Pick a basis from the list.")
DATE = between(1, 80_000, "Give a date.")
# These lists only suggest: names such as DNT work too, and so does a number of observations.
PRODUCT = suggest("=List_Products")
MONITORING = suggest(["Continuous", "Daily", "Weekly", "Monthly", "At expiry"])
CURRENCIES = "List_Currencies"
CURRENCY = suggest(f"={CURRENCIES}")
SIDE = suggest(["Buy", "Sell"])
HIT = one_of(["No", "Yes"], "Give Yes or No, or leave it empty.")
LEAD = one_of(["LSV", "Heston", "First order"], "Pick a model from the list.")
LADDER = one_of(["On", "Off"], "Pick On or Off.")
STEP = between(0.05, 20, "Give a step between 0.05 and 20, such as 2.5, with no % sign.")
MIXING = between(0, 1, "Give a mixing from 0, for local vol, to 1.")
WORDS = such_that("=NOT(ISNUMBER({0}))", "Give words.")
WHEN = such_that(
    f"=IF(ISNUMBER({{0}}),AND({{0}}>=0,OR({{0}}<={expiry.YEARS.high:g},{{0}}>=30000)),TRUE)",
    "Give a date, a tenor such as 3M or 180D, or years.",
)
TIMES = (DATE, WHEN)
NO_TYPING = such_that("=1=0", "This cell follows from the others. Type only in the yellow cells.")
