"""The two tables that describe a book: its term sheets, and its market."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Inputs, is_empty, show
from fmr_xl.trades.products import PRODUCTS, product_number

Rows: TypeAlias = Sequence[Sequence[object]]

TERMS = (
    "product", "quantity", "strike", "lower", "upper", "expiry", "rebate", "upper_rebate",
    "trade_date", "monitoring", "hit", "pays_in", "side", "window_start", "window_end",
)  # fmt: skip
# A column that is headed as a note, but by the rest of its header holds the side.
NOTED_SIDE = "noted_side"
_COLUMNS = (*TERMS, NOTED_SIDE)
_SIDE = re.compile(
    r"(trade_|our_)?(side|direction|way|b_?s|l_s|(buy|bought)_?(or_)?(sell|sold)|sell_?(or_)?buy"
    r"|long_?(or_)?short|position|action|sign)"
)
# The headers of the workbook's own sheets, and others that can mean only one thing.
_IN_FULL = {
    "notional_or_payout": "quantity",
    "notional": "quantity",
    "qty": "quantity",
    "product_type": "product",
    "strike_price": "strike",
    **dict.fromkeys(("expiry_date", "maturity", "maturity_date"), "expiry"),
    **dict.fromkeys(("expiration", "expiration_date"), "expiry"),
    "lower_barrier": "lower",
    "upper_barrier": "upper",
    "already_hit": "hit",
}
# What is under any other unknown header might have been meant to change the price.
_FREE_TEXT = re.compile(
    r"|note.*|comments?|remarks?|book|portfolio|desk|trader|client|counterparty|trade|deal"
    r"|(trade_|deal_)?(name|id|ref|reference|no|number)"
)


class TermSheet(NamedTuple):
    """A trade's cells, in the order of _COLUMNS, with None for each empty one."""

    cells: tuple[object, ...]

    @property
    def is_blank(self) -> bool:
        return all(cell is None for cell in self.cells)


def label_of(cell: object) -> str:
    """A header or a label, whatever its case and spacing.

    >>> label_of(" Upper rebate")
    'upper_rebate'
    """
    return "" if cell is None else re.sub(r"[\W_]+", "_", str(cell).lower()).strip("_")


def read_term_sheets(table: Rows) -> list[TermSheet]:
    """The trades under a row of headers, or beside a column of them."""
    down = [row[0] for row in table]
    if _count_terms(down) > _count_terms(table[0]):
        table = list(zip(*table, strict=True))
    places: dict[str, int] = {}
    for place, header in enumerate(table[0]):
        term = term_of(header)
        if term in _COLUMNS:
            _refuse_repeat("trades", term, places)
            places[term] = place
        elif not _FREE_TEXT.fullmatch(term):
            raise WrongKind(
                f"trades has the header {show(header)}, which may be a term that changes the "
                f"price. The terms that can be priced are {', '.join(TERMS)}"
            )
    if "product" not in places:
        raise WrongKind("trades has no header product: include the headers in its range")
    wanted = [places.get(term) for term in _COLUMNS]
    return [
        TermSheet(tuple(None if at is None or is_empty(row[at]) else row[at] for at in wanted))
        for row in table[1:]
    ]


def ignored_terms(sheet: TermSheet, code: str | None) -> str:
    """The terms that are filled in though the product lacks them, as if another were meant."""
    if code is None:
        return ""
    product = PRODUCTS[product_number(code)]
    barriers = product.barriers
    has = {
        "strike": product.payoff.side,
        "lower": barriers.lower,
        "upper": barriers.upper,
        **dict.fromkeys(("rebate", "window_start", "window_end"), barriers.prefix),
    }
    return ", ".join(term for term in has if not has[term] and sheet.cells[TERMS.index(term)])


def as_inputs(sheets: Sequence[TermSheet]) -> Inputs:
    """A column for each term, ready to be read and checked."""
    columns = zip(*(sheet.cells for sheet in sheets), strict=True)
    terms = {
        term: np.fromiter(cells, dtype=object)
        for term, cells in zip(_COLUMNS, columns, strict=True)
    }
    return Inputs(terms, strict=False)


def read_labelled(name: str, table: Rows, labels: Collection[str]) -> dict[str, object]:
    """The value beside each label that the table has."""
    found: dict[str, object] = {}
    for row in table:
        if all(map(is_empty, row)):
            continue
        if len(row) != 2:
            raise WrongKind(f"{name} must have two columns: a label, and its value")
        if (label := label_of(row[0])) not in labels:
            raise WrongKind(f"{name} has the label {show(row[0])}: give {', '.join(labels)}")
        _refuse_repeat(name, label, found)
        found[label] = None if is_empty(row[1]) else row[1]
    return found


def term_of(header: object) -> str:
    label = label_of(header)
    if _SIDE.fullmatch(re.sub("^notes?_", "", label)):
        return NOTED_SIDE if label.startswith("note") else "side"
    return _IN_FULL.get(label, label)


def _count_terms(headers: Sequence[object]) -> int:
    return sum(term_of(header) in TERMS for header in headers[: 2 * len(TERMS)])


def _refuse_repeat(name: str, label: str, found: Collection[str]) -> None:
    if label in found:
        raise WrongKind(f"{name} has {label} twice: keep one")
