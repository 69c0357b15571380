"""A trade's terms, which Price and Trades both take."""

from typing import NamedTuple

from fmr_xl.sheet.area import Area
from fmr_xl.trades.products import PRODUCTS, Product
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.glossary import TOUCHES, traders_name
from fmr_xl.workbook.page import Page


class Term(NamedTuple):
    name: str  # after Trade_
    label: str  # FMR_BOOK knows the term by this
    rule: allow.Rule
    width: float = 10


# By field of Trade.
TERMS = {
    "side": Term("Side", "Side", allow.SIDE, 7),
    "product": Term("Product", "Product", allow.PRODUCT, 23),
    "quantity": Term("Quantity", "Notional or payout", allow.QUANTITY, 12),
    "strike": Term("Strike", "Strike", allow.LEVEL, 9),
    "lower": Term("Lower", "Lower barrier", allow.LEVEL),
    "upper": Term("Upper", "Upper barrier", allow.LEVEL),
    "expiry": Term("Expiry", "Expiry", allow.WHEN, 16),
    "monitoring": Term("Monitoring", "Monitoring", allow.MONITORING, 13),
    "hit": Term("Hit", "Already hit", allow.HIT),
    "rebate": Term("Rebate", "Rebate", allow.REBATE),
    "upper_rebate": Term("UpperRebate", "Upper rebate", allow.REBATE),
    "window_start": Term("WindowStart", "Window start", allow.WHEN, 11),
    "window_end": Term("WindowEnd", "Window end", allow.WHEN, 11),
    "trade_date": Term("TradeDate", "Trade date", allow.DATE, 11),
    "pays_in": Term("PaysIn", "Pays in", allow.CURRENCY, 9),
}


def take_entries(page: Page, where: Area, term: Term) -> None:
    """Give the cells of a term their rule, and their look once filled."""
    page.validate(where, term.rule)
    if term.rule is allow.QUANTITY:
        page.highlight(where, "IF(ISNUMBER({0}),{0}=INT({0}))", look.digits(look.COUNT))


def offered_products() -> list[str]:
    """The commonest come first: calls and puts, touches, digitals."""

    def place(product: Product) -> tuple[int, int]:
        if product.name in TOUCHES:
            return 1, list(TOUCHES).index(product.name)
        return (0 if product.payoff.strikes else 2 if product.payoff.cash else 3), 0

    # Not cash for certain, nor a knock-in's rebate alone, which is a no-touch.
    offered = (p for p in PRODUCTS if p.payoff.side or p.name in TOUCHES)
    return [traders_name(product) for product in sorted(offered, key=place)]
