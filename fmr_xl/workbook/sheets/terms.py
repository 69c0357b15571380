"""A trade's terms, which Price and Book both show, and the calls that value them."""

from collections.abc import Iterable
from typing import NamedTuple

from fmr_xl.sheet import names
from fmr_xl.sheet.area import Area
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page


class Term(NamedTuple):
    name: str  # after Trade_ or Book_
    label: str  # FMR_BOOK knows the term by this
    rule: allow.Rule


# By field of Trade, in its order.
TERMS = {
    "product": Term("Product", "Product", allow.PRODUCT),
    "quantity": Term("Quantity", "Notional or payout", allow.QUANTITY),
    "strike": Term("Strike", "Strike", allow.LEVEL),
    "lower": Term("Lower", "Lower barrier", allow.LEVEL),
    "upper": Term("Upper", "Upper barrier", allow.LEVEL),
    "expiry": Term("Expiry", "Expiry", allow.TRADE_EXPIRY),
    "rebate": Term("Rebate", "Rebate", allow.REBATE),
    "upper_rebate": Term("UpperRebate", "Upper rebate", allow.REBATE),
    "trade_date": Term("TradeDate", "Trade date", allow.DATE),
    "monitoring": Term("Monitoring", "Monitoring", allow.MONITORING),
    "hit": Term("Hit", "Already hit", allow.HIT),
    "pays_in": Term("PaysIn", "Pays in", allow.CURRENCY),
}
_TABLES = f"{names.RATE_CURVE},{names.YIELD_CURVE},{names.NEAREST_FIT}"


def entry_style(field: str) -> look.Style:
    return look.INPUT | (look.DATE if field == "trade_date" else look.ENTRY)


def take_entries(page: Page, where: Area, field: str) -> None:
    """Give the cells of a term their rule, and their look once filled."""
    page.validate(where, TERMS[field].rule, look.DATE if field == "trade_date" else look.TYPED)
    if field == "expiry":
        page.highlight(where, "IF(ISNUMBER({0}),{0}>=20000)", look.digits(look.DATE))
        # Years that are typed over a date keep its format.
        page.highlight(where, "IF(ISNUMBER({0}),{0}<=100)", look.digits(look.YEARS))
    if field == "quantity":
        page.highlight(where, "IF(ISNUMBER({0}),{0}=INT({0}))", look.digits(look.COUNT))


def listed(measures: Iterable[str], *, down: bool = False) -> str:
    """A row or a column of texts, as a formula spells it."""
    return "{" + (";" if down else ",").join(map(literal, measures)) + "}"


def book_call(measures: str, trades: str) -> str:
    return f"FMR_BOOK({measures},{trades},Market_InUse,{_TABLES},{names.HESTON_QUOTES})"


def basis_call(trades: str, number: int) -> str:
    """The first-order price on a basis. With no verdict, it needs no quotes."""
    return f'FMR_BOOK("first_order price",{trades},Market_Basis{number},{_TABLES})'


def ladder_call(measures: str, spots: str, vol_shifts: str, trades: str) -> str:
    return f"FMR_LADDER({measures},{spots},{vol_shifts},{trades},Market_InUse,{_TABLES})"
