"""A saved workbook: its names, and each cell's formula together with its stored value.

calamine gives no formulas. openpyxl gives formulas or values, rounds a number that has a date's
format, and drops shapes. So this reads the XML (ECMA-376, part 1, section 18).
"""

import datetime as dt
import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element, ParseError

from xlsxwriter.utility import xl_cell_to_rowcol

from fmr_xl.errors import WrongKind
from fmr_xl.sheet.area import Area
from fmr_xl.workbook.migration.attachments import of_book, of_sheet
from fmr_xl.workbook.migration.package import Package, link_id, text_of, unescaped

Value: TypeAlias = float | str | bool | dt.datetime | None
# Row and column, from 0.
Place: TypeAlias = tuple[int, int]

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, EOFError)
_BUILT_IN_DATES = {*range(14, 18), 22, *range(27, 37), *range(50, 59)}
_NOT_CODES = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.|General', re.IGNORECASE)
# A number outside these years is a vol or a level that was pasted where a date had been.
_FIRST_DAY, _LAST_DAY = dt.datetime(1970, 1, 1), dt.datetime(2200, 1, 1)
_DAY = dt.timedelta(days=1)


class Cell(NamedTuple):
    """An error's value is its code. Each cell of an array formula has that formula."""

    value: Value
    formula: str = ""
    is_spilt: bool = False  # whether the formula belongs to the array's first cell
    is_array: bool = False


@dataclass
class Sheet:
    cells: dict[Place, Cell] = field(default_factory=dict)  # those that are not empty
    attachments: list[str] = field(default_factory=list)  # its charts, comments and so on, in words


class Saved:
    def __init__(self, data: bytes, title: str) -> None:
        """`title` is what messages call the file."""
        self.title = title
        self.sheets: dict[str, Sheet] = {}
        # What each name refers to. One that belongs to a sheet is spelt Sheet!Name.
        self.names: dict[str, str] = {}
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._read(Package(archive))
        except _DAMAGE:
            raise WrongKind(
                f"{title} cannot be read as an .xlsm workbook: if it is of another type, is "
                "damaged or has a password, open it and save it as .xlsm with no password"
            ) from None

    def area(self, name: str) -> Area | None:
        """The cells that a name refers to, if it is there and still has them."""
        try:
            area = Area.parse(self.names.get(name, ""))
        except ValueError:
            return None
        return area if area.sheet in self.sheets else None

    def cell(self, area: Area) -> Cell:
        """The area's first cell."""
        return self.sheets[area.sheet].cells.get((area.top, area.left), Cell(None))

    def rows(self, name: str) -> list[list[Value]]:
        """The stored values under a name, or no rows."""
        if (area := self.area(name)) is None:
            return []
        return [
            [self.cell(area.part(down, across)).value for across in range(area.width)]
            for down in range(area.height)
        ]

    def value(self, name: str) -> Value:
        area = self.area(name)
        return self.cell(area).value if area else None

    def _read(self, package: Package) -> None:
        (part,) = package.linked("", "officeDocument")
        book, links = package.tree(part), package.links(part)
        self.attachments = of_book(package, part)
        self.counts_from_1904 = any(
            settings.get("date1904") in ("1", "true") for settings in book.findall("{*}workbookPr")
        )
        self._texts = [
            text_of(item)
            for name in package.linked(part, "sharedStrings")
            for item in package.tree(name).findall("{*}si")
        ]
        self._date_styles = {
            style
            for name in package.linked(part, "styles")
            for style in _date_styles(package.tree(name))
        }
        for entry in book.findall("{*}sheets/{*}sheet"):
            link = links.get(link_id(entry))
            self.sheets[unescaped(entry.attrib["name"])] = sheet = Sheet()
            if link and link.kind == "worksheet":
                tree = package.tree(link.target)
                sheet.cells = self._cells(tree)
                sheet.attachments = of_sheet(package, link.target, tree)
        for defined in book.findall("{*}definedNames/{*}definedName"):
            name, owner = defined.attrib["name"], defined.get("localSheetId")
            # The others are the program's own, such as print areas.
            if not name.startswith("_xl"):
                prefix = f"{list(self.sheets)[int(owner)]}!" if owner else ""
                self.names[prefix + name] = defined.text or ""

    def _cells(self, sheet: Element) -> dict[Place, Cell]:
        cells: dict[Place, Cell] = {}
        shared: dict[str | None, str] = {}
        arrays: list[tuple[Area, str]] = []
        top = -1
        for row in sheet.iterfind("{*}sheetData/{*}row"):
            top, left = int(row.get("r", top + 2)) - 1, -1
            for cell in row:
                left = xl_cell_to_rowcol(cell.attrib["r"])[1] if "r" in cell.attrib else left + 1
                if not len(cell):
                    continue
                value, formula = self._value(cell), ""
                if (found := cell.find("{*}f")) is not None:
                    formula = f"={found.text or ''}"
                    if found.get("t") == "shared":
                        formula = shared.setdefault(found.get("si"), formula)
                    elif found.get("t") == "array":
                        arrays.append((Area.parse(found.attrib["ref"]), formula))
                # Calc saves a truth value as a formula.
                if formula in ("=TRUE()", "=FALSE()"):
                    value, formula = formula == "=TRUE()", ""
                if value is not None or formula:
                    cells[top, left] = Cell(value, formula)
        for area, formula in arrays:
            for number, place in enumerate(area.places()):
                value = cells[place].value if place in cells else None
                cells[place] = Cell(value, formula, number > 0, is_array=True)
        return cells

    def _value(self, cell: Element) -> Value:
        kind, stored = cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "inlineStr":
            return "".join(map(text_of, cell.findall("{*}is"))) or None
        if not stored:
            return "" if kind == "str" and cell.find("{*}f") is not None else None
        match kind:
            case "s":
                return self._texts[int(stored)] or None
            case "b":
                return stored in ("1", "true")
            case "d":
                return dt.datetime.fromisoformat(stored).replace(tzinfo=None)
            case "str" | "e":
                return unescaped(stored)
        number = float(stored)
        day_zero = dt.datetime(1904, 1, 1) if self.counts_from_1904 else dt.datetime(1899, 12, 30)
        is_day = (_FIRST_DAY - day_zero) / _DAY <= number < (_LAST_DAY - day_zero) / _DAY
        if is_day and int(cell.get("s", 0)) in self._date_styles:
            return day_zero + number * _DAY
        return number


def _date_styles(styles: Element) -> list[int]:
    codes = {
        int(entry.attrib["numFmtId"]): _NOT_CODES.sub("", entry.attrib["formatCode"])
        for entry in styles.findall("{*}numFmts/{*}numFmt")
    }
    formats = (int(style.get("numFmtId", 0)) for style in styles.findall("{*}cellXfs/{*}xf"))
    return [
        place
        for place, number in enumerate(formats)
        if (re.search("(?i)[dmy]", codes[number]) if number in codes else number in _BUILT_IN_DATES)
    ]
