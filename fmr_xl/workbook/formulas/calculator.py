"""A workbook's cells and names, and the value of each formula among them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmr_xl.sheet.area import LAST_ROW, Area
from fmr_xl.sheet.syntax import Node, parse
from fmr_xl.workbook.formulas.functions import ON_VALUES, count_if
from fmr_xl.workbook.formulas.values import CellError, as_array, as_held, checked, each, number


@dataclass(frozen=True, eq=False)
class Formula:
    area: Area
    text: str


def _row_numbers(area: Area) -> Any:
    return np.arange(area.row, area.row + area.height, dtype=float).astype(object)[:, None]


class Calculator:
    def __init__(self) -> None:
        self.names: dict[str, Area] = {}
        self.formulas: list[Formula] = []
        self._cells: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        self._results: dict[Formula, Any] = {}
        # These take an area as it is: it may be a whole sheet, or only its place may matter.
        self._on_areas: dict[str, Callable[..., Any]] = {
            "COLUMNS": lambda area: float(area.shape[1]),
            "ROW": _row_numbers,
            "ROWS": lambda area: float(area.shape[0]),
            "COUNT": lambda area: float(sum(type(c) is float for c in self._filled(area))),
            "COUNTA": lambda area: float(len(self._filled(area))),
            "COUNTIF": lambda area, test: count_if(self._filled(area), test),
            "INDEX": self._index,
            "INDIRECT": Area.parse,
            "OFFSET": lambda area, *place: area.part(*map(int, place)),
        }

    def set_value(self, sheet: str, place: tuple[int, int], value: Any) -> None:
        self._cells[sheet][place] = as_held(value)
        self._results.clear()

    def set_formula(self, area: Area, text: str) -> None:
        self.formulas.append(formula := Formula(area, text))
        for place in area.places():
            self.set_value(area.sheet, place, formula)

    def result(self, formula: Formula) -> Any:
        """The array that fills a formula's area. One row is repeated; #N/A follows more."""
        if formula not in self._results:
            value = self._value_of(formula.text, formula.area.sheet)
            shown = each(lambda cell: 0.0 if cell is None else cell)(as_array(value))
            height = formula.area.height
            if 1 < len(shown) < height:
                rest = np.full((height - len(shown), shown.shape[1]), CellError("#N/A"))
                shown = np.vstack([shown, rest])
            self._results[formula] = np.broadcast_to(shown[:height], formula.area.shape)
        return self._results[formula]

    def shape(self, text: str, sheet: str) -> tuple[int, int]:
        """How many rows and columns a formula would spill into."""
        height, width = as_array(self._value_of(text, sheet)).shape
        return height, width

    def value(self, item: Any) -> Any:
        """What is in an area, as one value or an array. Anything else is a value already."""
        if not isinstance(item, Area):
            return item
        if item.height > LAST_ROW:
            # Whole columns are read to a little below their last cell, as by either program.
            item = item._replace(height=max(top for top, _ in self._cells[item.sheet]) + 3)
        cells = [self._cell(item.sheet, place) for place in item.places()]
        return cells[0] if len(cells) == 1 else np.array(cells, dtype=object).reshape(item.shape)

    def _value_of(self, text: str, sheet: str) -> Any:
        return self.value(self._evaluate(parse(text, from_excel=True), sheet))

    def _cell(self, sheet: str, place: tuple[int, int]) -> Any:
        held = self._cells[sheet].get(place)
        if isinstance(held, Formula):
            return self.result(held)[place[0] - held.area.top, place[1] - held.area.left]
        return held

    def _index(self, area: Area, *at: Any) -> Any:
        """0 picks a whole row or column, and an array of rows gives an array."""

        def part(*numbers: Any) -> Area:
            places = [int(number(n)) for n in numbers]
            row, column = (
                places if len(places) == 2 else (*places, 1)[:: 1 if area.height > 1 else -1]
            )
            if row > area.height or column > area.width:
                raise CellError("#REF!")
            size = 1 if row else area.height, 1 if column else area.width
            return area.part(max(row - 1, 0), max(column - 1, 0), *size)

        numbers = list(map(self.value, at))
        if isinstance(numbers[0], np.ndarray):
            return each(lambda *cells: self.value(part(*cells)))(*numbers)
        return part(*numbers)

    def _filled(self, area: Area) -> list[Any]:
        held = self._cells[area.sheet]
        places = held if area.height * area.width > len(held) else area.places()
        cells = (self._cell(area.sheet, at) for at in places if area.holds(*at))
        return [cell for cell in cells if cell is not None]

    def _if(self, tree: Node, sheet: str) -> Any:
        """With one condition, only the branch that it picks is worked out."""
        condition = self.value(self._evaluate(tree.parts[0], sheet))
        is_plain = isinstance(condition, bool)
        yes, no = (
            None if is_plain and condition != taken else self.value(self._evaluate(branch, sheet))
            for branch, taken in zip(tree.parts[1:], (True, False), strict=True)
        )
        return ON_VALUES["IF"](condition, yes, no)

    def _evaluate(self, tree: Node, sheet: str) -> Any:
        if (tree.kind, tree.text) == ("call", "IF"):
            return self._if(tree, sheet)
        arguments = [self._evaluate(part, sheet) for part in tree.parts]
        match tree.kind:
            case "number":
                return float(tree.text)
            case "text":
                return tree.text[1:-1].replace('""', '"')
            case "word" if tree.text in ("TRUE", "FALSE"):
                return tree.text == "TRUE"
            case "word":
                return self.names.get(tree.text) or Area.parse(tree.text, sheet)
            case "row" | "table":
                return np.array(arguments, dtype=object)
        try:
            if tree.text in self._on_areas:
                return self._on_areas[tree.text](*map(checked, arguments))
            return ON_VALUES[tree.text](*map(self.value, arguments))
        except CellError as error:
            return error
