"""What the user has entered in a saved workbook: its quotes, inputs and trades.

Each is found through its workbook name, so it is found also after rows or cells have been moved.
"""

import datetime as dt
import re
from collections.abc import Container
from typing import Any, cast

from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import is_empty, show
from fmr_xl.quotes import MOST_CELLS
from fmr_xl.sheet import names
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.curve_table import FEWEST_ROWS
from fmr_xl.sheet.results import Rows
from fmr_xl.trades.products import PRODUCTS, product_number
from fmr_xl.workbook.formulas import Calculator, CellError
from fmr_xl.workbook.migration.saved import Place, Saved, Value
from fmr_xl.workbook.sheets.terms import TERMS
from fmr_xl.workbook.trades import Trade

# The single inputs of Price and Book, besides the trade.
SETTINGS = (
    "FMR_SpotNow", "FMR_DateNow", "FMR_Basis",
    "Book_Lead", "Book_Ladder", "Book_SpotStep", "Book_VolStep",
)  # fmt: skip
# Format 1's inputs that are gone, with the values that it started with.
_GONE = {"Heston_Kappa": 10.0, "Heston_Rho": -0.7}
_END_LINE = "The formulas end here."
# No price is made from this, as one might be from an empty cell.
_UNKNOWN = "#N/A"
_ARITHMETIC = re.compile(r"=[-+*/^%(). 0-9]+")


class Entries:
    def __init__(self, old: Saved, version: int, our_names: Container[str] | None) -> None:
        """`our_names` are those that this format has, if it lacks some of the current ones."""
        self._old, self._our_names, self._version = old, our_names, version
        # By sheet, the cells that are accounted for, and those of them that lose a formula.
        self.taken: dict[str, set[Place]] = {sheet: set() for sheet in old.sheets}
        self.formulas: dict[str, dict[Place, Value]] = {sheet: {} for sheet in old.sheets}
        self.losses: list[str] = []
        self.remarks: list[str] = []

        self.quotes = self._quotes()
        self.inputs = {option: self._single(name) for option, name in names.INPUTS.items()}
        self.curves = self._curves()
        self.smile_choice = self._single(names.SMILE_CHOICE)
        found = {name: self._single(name) for name in SETTINGS}
        self.settings = {n: v for n, v in found.items() if self._is_ours(n) and old.area(n)}
        terms: dict[str, Any] = {f: self._single(f"Trade_{t.name}") for f, t in TERMS.items()}
        trade = Trade("", **terms)
        self.trade = self._as_now(trade._replace(quantity=1) if version == 1 else trade, "Price")
        # Each keeps its place in the table. Those from below its end come last.
        self.trades: list[Trade] = []
        self.book_rows = 0
        self._book()
        self._gone()

    def _is_ours(self, name: str) -> bool:
        return self._our_names is None or name in self._our_names

    def _area(self, name: str) -> Area | None:
        """None also for a name that came with a later format: here it would be the user's."""
        if not self._is_ours(name):
            return None
        if (area := self._old.area(name)) is None:
            refers_to = self._old.names.get(name)
            fault = f"refers to {refers_to}, not to cells" if refers_to else "is missing"
            self.losses.append(f"The input {name}, since that name {fault}.")
        return area

    def _single(self, name: str) -> Value:
        area = self._area(name)
        return self._take(area) if area else None

    def _take(self, area: Area) -> Value:
        value, formula, *_ = self._old.cell(area)
        place = area.top, area.left
        if formula:
            value = _worked_out(formula) if value is None else value
            self.formulas[area.sheet][place] = value
        self.taken[area.sheet].add(place)
        return None if value == "" else value

    def _quotes(self) -> Rows:
        title = next((s for s in self._old.sheets if s.lower() == names.QUOTES_SHEET.lower()), "")
        if not title:
            self.losses.append(f"The quotes, since no sheet is called {names.QUOTES_SHEET}.")
        places = self._old.sheets[title].cells if title else {}
        height, width = (max((place[axis] for place in places), default=0) + 1 for axis in (0, 1))
        if height * width > MOST_CELLS:
            raise OutOfRange(
                f"the {title} sheet of {self._old.title} is in use to row {height:,} and column "
                f"{width:,}, over the limit of {MOST_CELLS:,} cells: clear what is not a quote"
            )
        rows: Rows = [[None] * width for _ in range(height)]
        for top, left in places:
            rows[top][left] = self._take(Area(title, top + 1, left + 1))
        return rows

    def _curves(self) -> Rows:
        area = self._area(names.CURVE_TABLE)
        if area and area.width != 3:
            self.losses.append("The table of curves, since it no longer has three columns.")
        rows: Rows = []
        if area and area.width == 3:
            rows = [[self._take(area.part(r, c)) for c in range(3)] for r in range(area.height)]
        return rows + [[None] * 3] * (FEWEST_ROWS - len(rows))

    def _book(self) -> None:
        areas = {field: self._area(f"Book_{term.name}") for field, term in TERMS.items()}
        columns = {field: area for field, area in areas.items() if area}
        if (products := columns.get("product")) is None:
            return
        if titles := self._names_column(products):
            columns["name"] = titles
        rows: dict[int, dict[str, Area]] = {}
        for field, column in columns.items():
            for (top, left), cell in self._old.sheets[column.sheet].cells.items():
                if left == column.left and top >= column.top and cell.value != _END_LINE:
                    rows.setdefault(top - column.top, {})[field] = column.part(top - column.top)
        # The table's first row is a thin one, which normally stays empty.
        self.book_rows = products.height - 1
        strays = []
        for down, cells in sorted(rows.items()):
            if down > self.book_rows and cells.keys() == {"name"}:
                continue
            terms: dict[str, Any] = dict.fromkeys(Trade._fields)
            terms |= {field: self._take(cell) for field, cell in cells.items()}
            if all(value is None for value in terms.values()):
                continue
            trade = self._as_now(Trade(**terms), f"row {products.row + down} of Book")
            if 1 <= down <= self.book_rows:
                blank = Trade._make([None] * len(Trade._fields))
                self.trades += [*[blank] * (down - 1 - len(self.trades)), trade]
            else:
                strays.append(trade)
        if strays:
            self.trades += strays
            self.remarks.append(
                f"Book had {len(strays):,} filled row{'s' * (len(strays) > 1)} outside its table. "
                "All that was there now stands after the other trades, and counts in the totals."
            )

    def _names_column(self, products: Area) -> Area | None:
        """Format 1 gave it no workbook name, so it is known by its header."""
        if self._is_ours("Book_Name"):
            return self._area("Book_Name")
        for (top, left), cell in self._old.sheets[products.sheet].cells.items():
            if top == products.top - 1 and cell.value == "Trade":
                return products._replace(column=left + 1)
        return products._replace(column=products.column - 1) if products.left else None

    def _as_now(self, trade: Trade, where: str) -> Trade:
        """The trade, spelt so that it means what it did in format 1."""
        if self._version > 1:
            return trade
        try:
            product = PRODUCTS[product_number(trade.product)]
        except WrongKind:
            return trade
        has_rebate = any(not is_empty(r) and r != 0 for r in (trade.rebate, trade.upper_rebate))
        is_touch = product.barriers.prefix and product.payoff.name in ("CASH", "REBATE")
        if is_touch and has_rebate and str(trade.product).upper() != product.name:
            self.remarks.append(
                f"In the old {where}, {show(trade.product)} has a rebate, which a touch now takes "
                f"only under its code. It is carried as {product.name}, which means the same."
            )
            return trade._replace(product=product.name)
        if product.payoff.name == "REBATE" and not has_rebate:
            self.remarks.append(
                f"In the old {where}, {show(trade.product)} has no rebate, and so had no price. "
                "It now pays its quantity."
            )
        return trade

    def _gone(self) -> None:
        for name, at_first in _GONE.items():
            area = self._old.area(name) if self._version == 1 else None
            if area and (value := self._take(area)) not in (at_first, None):
                self.formulas[area.sheet].pop((area.top, area.left), None)
                self.losses.append(
                    f"The input {name}, {shown(value)}: Heston's model is now fitted to the quotes."
                )


def shown(value: Value) -> str:
    return f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else show(value)


def _worked_out(formula: str) -> Value:
    """For a file that a program wrote with no stored values. Only one such as =90/365 is known."""
    if not _ARITHMETIC.fullmatch(formula):
        return _UNKNOWN
    calculator, cell = Calculator(), Area("", 1, 1)
    try:
        calculator.set_formula(cell, formula)
        value = calculator.value(cell)
    except (ValueError, LookupError):
        return _UNKNOWN
    return value.code if isinstance(value, CellError) else cast(Value, value)
