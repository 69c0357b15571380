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
from fmr_xl.sheet.input_tables import WIDTHS, with_room
from fmr_xl.sheet.results import Rows
from fmr_xl.trades.products import PRODUCTS, product_number
from fmr_xl.valuation.book.tables import term_of
from fmr_xl.workbook.formulas import Calculator, CellError
from fmr_xl.workbook.migration.saved import Place, Saved, Value, quoted
from fmr_xl.workbook.sheets.terms import TERMS
from fmr_xl.workbook.sheets.trades import HEADINGS, TABLE
from fmr_xl.workbook.trades import Trade

# The single inputs besides the fit's and the trade's.
_SETTINGS = (
    "FMR_SpotNow", "FMR_DateNow", "FMR_Basis", "FMR_Mixing", "FMR_SmileChoice", "Trade_Mixing",
    "Trade_Spot", "Book_Lead", "Book_Currency", "Book_Ladder", "Book_SpotStep", "Book_VolStep",
)  # fmt: skip
# Format 1's inputs that are gone, with the values that it started with.
_GONE = {"Heston_Kappa": 10.0, "Heston_Rho": -0.7}
_END_LINE = "The formulas end here."
# No price is made from this, as one might be from an empty cell.
_UNKNOWN = "#N/A"
_ARITHMETIC = re.compile(r"=[-+*/^%(). 0-9]+")


class Entries:
    def __init__(self, old: Saved, version: int, marks: Container[str] | None) -> None:
        """`marks` are those of its format, if that lacks some of the current names."""
        self._old, self._marks, self.version = old, marks, version
        # By sheet, the cells that are accounted for, and those of them that lose a formula.
        self.taken: dict[str, set[Place]] = {sheet: set() for sheet in old.sheets}
        self.formulas: dict[str, dict[Place, Value]] = {sheet: {} for sheet in old.sheets}
        self.losses: list[str] = []
        self.remarks: list[str] = []

        self.quotes = self._quotes()
        self.inputs = {option: self._single(name) for option, name in names.INPUTS.items()}
        self.tables = with_room({name: self._table(name) for name in names.INPUT_TABLES})
        self.settings = {n: self._take(area) for n in _SETTINGS if (area := self._area(n))}
        terms: dict[str, Any] = {f: self._single(f"Trade_{t.name}") for f, t in TERMS.items()}
        trade = Trade("", **terms)
        self.trade = self._as_now(trade._replace(quantity=1) if version == 1 else trade, "Price")
        # In their order, with the value that the file stored for each.
        self.trades: list[Trade] = []
        self.values: list[Value] = []
        self._book()
        self._gone()

    def _area(self, name: str) -> Area | None:
        """None also for a name that came with a later format: here it would be the user's."""
        if self._marks is not None and f"name {name}" not in self._marks:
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

    def _table(self, name: str) -> Rows:
        area, width = self._area(name), WIDTHS[name]
        if area and area.width != width:
            self.losses.append(f"The table {name}, since it no longer has {width} columns.")
        height = area.height if area and area.width == width else 0
        return [[area and self._take(area.part(r, c)) for c in range(width)] for r in range(height)]

    def _book(self) -> None:
        columns, values = self._columns(), self._old.rows("Book_Value")
        rows: dict[int, dict[str, Area]] = {}
        for field, column in columns.items():
            for (top, left), cell in self._old.sheets[column.sheet].cells.items():
                if left == column.left and top >= column.top and cell.value != _END_LINE:
                    rows.setdefault(top - column.top, {})[field] = column.part(top - column.top)
        for down, cells in sorted(rows.items()):
            # Below the table, this is a note.
            if down >= len(values) and cells.keys() == {"name"}:
                continue
            terms: dict[str, Any] = dict.fromkeys(Trade._fields)
            terms |= {field: self._take(cell) for field, cell in cells.items()}
            if any(value is not None for value in terms.values()):
                row = next(iter(cells.values())).row
                self.trades.append(self._as_now(Trade(**terms), f"row {row} of Book"))
                self.values.append(values[down][0] if down < len(values) else None)

    def _columns(self) -> dict[str, Area]:
        """The first cell of each field of the trades."""
        if self.version > 2:
            table = self._area(TABLE)
            headings = [table.part(0, place) for place in range(table.width)] if table else []
            fields = {name: field for field, name in HEADINGS.items()}
            found = {
                fields.get(h, term_of(h)): c
                for c in headings
                if (h := str(self._old.cell(c).value))
            }
            for field in found.keys() & HEADINGS.keys():
                self._take(found[field])
            return {field: cell.part(1) for field, cell in found.items() if field in HEADINGS}
        areas = {field: self._area(f"Book_{term.name}") for field, term in TERMS.items()}
        areas["name"] = self._area("Book_Name")
        if self.version == 1 and (products := areas["product"]) and products.left:
            # It gave this column no workbook name.
            row = [products.part(-1, -n) for n in range(products.left, 0, -1)]
            heading = next((cell for cell in row if self._old.cell(cell).value == "Trade"), row[-1])
            areas["name"] = heading.part(1)
        return {field: area for field, area in areas.items() if area}

    def _as_now(self, trade: Trade, where: str) -> Trade:
        """The trade, spelt so that it means what it did in format 1."""
        if self.version > 1:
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
        if self.version < 3:
            # These were the defaults, and not choices.
            for name, default in (("Book_Lead", "Heston"), ("Book_Ladder", "Automatic")):
                if self.settings.get(name) == default:
                    del self.settings[name]
        if self.version < 3 and not self.settings.get("Book_Lead"):
            self.remarks.append(
                "Values and Greeks are now in local-stochastic vol, which fits every quote. Model, "
                "on Book, switches to Heston or first order."
            )
        if self._old.counts_from_1904:
            self.remarks.append(
                "The old file counts days from 1904, and the new one from 1900. Check every date: "
                "one in a cell with no date format is now four years early."
            )
        for name, at_first in _GONE.items():
            area = self._old.area(name) if self.version == 1 else None
            if area and (value := self._take(area)) not in (at_first, None):
                self.formulas[area.sheet].pop((area.top, area.left), None)
                self.losses.append(
                    f"The input {name}, {shown(value)}: Heston's model is now fitted to the quotes."
                )


def shown(value: Value) -> str:
    if isinstance(value, str):
        return quoted(value)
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
