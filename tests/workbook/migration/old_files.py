"""Workbooks of format 1, changed as their users would change them, and what becomes of them."""

import io
import re
from pathlib import Path

import openpyxl

from fmr_xl.hosts.migration import carried
from fmr_xl.sheet.area import Area

RELEASE = Path(__file__).parents[2] / "releases" / "0.1.0"


class Old:
    """openpyxl saves no stored value of a formula, and keeps neither our charts nor the button."""

    def __init__(self, folder, source=RELEASE / "excel.xlsm"):
        self.path = folder / "old.xlsm"
        self.book = openpyxl.load_workbook(io.BytesIO(source.read_bytes()), keep_vba=True)

    def __getitem__(self, sheet):
        return self.book[sheet]

    def enter(self, **values):
        for name, value in values.items():
            area = Area.parse(self.book.defined_names[name].attr_text)
            self[area.sheet].cell(area.row, area.column).value = value

    def point(self, name, reference):
        self.book.defined_names[name].attr_text = reference

    def row(self, number, *cells, column=2):
        for place, value in enumerate(cells, column):
            cell = self["Book"].cell(number, place)
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"

    def insert_rows(self, title, above, count):
        """As Excel does, names and arrays move or grow. Addresses inside formulas do not matter."""

        def moved(reference):
            return re.sub(
                r"\d+", lambda n: str(int(n[0]) + count * (int(n[0]) >= above)), reference
            )

        sheet = self[title]
        for merged in list(sheet.merged_cells.ranges):
            sheet.unmerge_cells(merged.coord)
        sheet.insert_rows(above, count)
        for row in sheet.iter_rows():
            for cell in row:
                if hasattr(cell.value, "ref"):
                    cell.value.ref = moved(cell.value.ref)
        for defined in self.book.defined_names.values():
            if defined.attr_text.startswith(f"{title}!"):
                defined.attr_text = moved(defined.attr_text)

    def paste(self, rows):
        self["Quotes"].delete_rows(1, self["Quotes"].max_row)
        for row in rows:
            self["Quotes"].append(row)

    def carry(self, rows=40):
        self.book.save(self.path)
        return carried(self.path, None, rows)


def column(new, name):
    """A column of the new Book, or of Trades under this heading."""
    if name.startswith("Book_"):
        return [cell for (cell,) in new.plan.get(name)]
    (cells,) = (
        cells
        for heading, *cells in zip(*new.plan.get("Trades_Table"), strict=True)
        if heading == name
    )
    return cells


def said(lines, *words):
    """Whether exactly one line holds all these words."""
    return sum(all(word in line for word in words) for line in lines) == 1
