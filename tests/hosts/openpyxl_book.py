"""An openpyxl workbook, for the button's macro."""

from openpyxl.utils import get_column_letter, quote_sheetname

from fmr_xl.sheet.area import Area


class OpenpyxlBackend:
    def __init__(self, workbook):
        self.workbook = workbook

    def names(self):
        return {name: f"={d.attr_text}" for name, d in self.workbook.defined_names.items()}

    def reference(self, name):
        return self.names().get(name)

    def hold_calculation(self, until):
        """openpyxl works out no formula."""

    def move_name(self, name, area):
        first = f"${get_column_letter(area.column)}${area.row}"
        last = f"${get_column_letter(area.column + area.width - 1)}${area.row + area.height - 1}"
        reference = f"{quote_sheetname(area.sheet)}!{first}:{last}"
        self.workbook.defined_names[name].attr_text = reference

    def used_area(self, sheet):
        if sheet not in self.workbook:
            return None
        used = self.workbook[sheet]
        height, width = used.max_row - used.min_row + 1, used.max_column - used.min_column + 1
        return Area(sheet, used.min_row, used.min_column, height, width)

    def read(self, area):
        return [
            [float(cell.value) if type(cell.value) is int else cell.value for cell in row]
            for row in self._cells(area)
        ]

    def write(self, area, rows):
        for cells, values in zip(self._cells(area), rows, strict=True):
            for cell, value in zip(cells, values, strict=True):
                if cell.value is not None or value is not None:
                    cell.value = value
                if isinstance(value, str):
                    cell.data_type = "s"

    def _cells(self, area):
        return self.workbook[area.sheet].iter_rows(
            area.row, area.row + area.height - 1, area.column, area.column + area.width - 1
        )
