"""A saved workbook: its names, each cell's formula with its stored value, and what else it holds.

calamine gives no formulas. openpyxl gives formulas or values, rounds a number that has a date's
format, and drops shapes. So this reads the XML (ECMA-376, part 1, section 18).
"""

import datetime as dt
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element, ParseError, fromstring

from xlsxwriter.utility import xl_cell_to_rowcol

from fmr_xl.errors import WrongKind
from fmr_xl.sheet.area import Area

Value: TypeAlias = float | str | bool | dt.datetime | None
# Row and column, from 0.
Place: TypeAlias = tuple[int, int]

_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, EOFError)
_BUILT_IN_DATES = {*range(14, 18), 22, *range(27, 37), *range(50, 59)}
_NOT_CODES = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.|General', re.IGNORECASE)
# A number outside these years is a vol or a level that was pasted where a date had been.
_FIRST_DAY, _LAST_DAY = dt.datetime(1970, 1, 1), dt.datetime(2200, 1, 1)
_DAY = dt.timedelta(days=1)
# By the kind of link that leads to it.
_THINGS = {
    "connections": "the data connections and queries",
    "externalLink": "a link to another workbook",
    "table": "an Excel table's definition",
    "pivotTable": "a pivot table",
    "queryTable": "a query",
    "oleObject": "an embedded file",
    "package": "an embedded file",
    "control": "an ActiveX control",
    "image": "a picture",
    "diagramData": "a diagram",
    "slicer": "a slicer",
    "chartEx": "a chart",
}
# Excel's VML is not always well-formed XML.
_CONTROL = re.compile(r'ObjectType="(?!Note|Pict)(\w+)"(.*?)</\w*:?ClientData>', re.DOTALL)
_LONGEST = 60


class Cell(NamedTuple):
    """An error's value is its code. Each cell of an array formula has that formula."""

    value: Value
    formula: str = ""
    is_array: bool = False


class Sheet(NamedTuple):
    cells: dict[Place, Cell]  # those that are not empty
    things: list[str]  # its charts, comments and so on, in words


def quoted(text: str) -> str:
    """The start of a user's text, on one line."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return f'"{line[:_LONGEST]}{"..." * (len(line) > _LONGEST)}"'


class Saved:
    def __init__(self, data: bytes, title: str) -> None:
        """`title` is what messages call the file."""
        self.title = title
        self.sheets: dict[str, Sheet] = {}
        # What each name refers to. One that belongs to a sheet is spelt Sheet!Name.
        self.names: dict[str, str] = {}
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as self._archive:
                self._read()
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
        across = range(area.width)
        return [[self.cell(area.part(r, c)).value for c in across] for r in range(area.height)]

    def value(self, name: str) -> Value:
        area = self.area(name)
        return self.cell(area).value if area else None

    def _tree(self, part: str) -> Element:
        return fromstring(self._archive.read(part))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the target of each link from a part."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        for link in self._tree(listing) if listing in self._archive.NameToInfo else ():
            target = link.attrib["Target"]
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            links[link.attrib["Id"]] = link.attrib["Type"].rpartition("/")[2], target
        return links

    def _read(self) -> None:
        part = dict(self._links("").values())["officeDocument"]
        book, links = self._tree(part), self._links(part)
        parts = dict(links.values())
        self.things = list(self._things(part))
        self.counts_from_1904 = any(
            settings.get("date1904") in ("1", "true") for settings in book.findall("{*}workbookPr")
        )
        texts = self._tree(parts["sharedStrings"]) if "sharedStrings" in parts else ()
        self._texts = list(map(_text, texts))
        self._date_styles = _date_styles(self._tree(parts["styles"])) if "styles" in parts else ()
        for entry in book.findall("{*}sheets/{*}sheet"):
            link = next((value for key, value in entry.items() if key.endswith("}id")), "")
            kind, target = links.get(link, ("", ""))
            tree = self._tree(target) if kind == "worksheet" else Element("")
            things = [
                *self._things(target),
                *("a sparkline" for _ in tree.iterfind(".//{*}sparkline")),
            ]
            self.sheets[_unescaped(entry.attrib["name"])] = Sheet(self._cells(tree), things)
        for defined in book.findall("{*}definedNames/{*}definedName"):
            name, owner = defined.attrib["name"], defined.get("localSheetId")
            # The others are the program's own, such as print areas.
            if not name.startswith("_xl"):
                prefix = f"{list(self.sheets)[int(owner)]}!" if owner else ""
                self.names[prefix + name] = defined.text or ""

    def _things(self, part: str) -> Iterator[str]:
        """What a part links to, besides sheets, in words."""
        for kind, target in self._links(part).values() if part else ():
            if kind in _THINGS:
                yield _THINGS[kind]
            elif kind == "hyperlink":
                yield f"the link to {quoted(target)}"
            elif kind == "comments":
                for note in self._tree(target).iterfind(".//{*}comment"):
                    yield f"the comment on {note.get('ref')}, {quoted(_runs(note))}"
            elif kind == "chart":
                title = "".join(map(_runs, self._tree(target).iterfind("{*}chart/{*}title")))
                yield f"the chart {quoted(title)}" if title else "a chart"
            elif kind == "vmlDrawing":
                for control, rest in _CONTROL.findall(self._archive.read(target).decode("latin-1")):
                    macros = re.findall(r"FmlaMacro>[^<]*?(\w+)\s*<", rest)
                    yield " that runs ".join([f"a {control.lower()} control", *macros[:1]])
            elif kind == "drawing":
                yield from self._things(target)
                # Any that lie deeper only stand for a control, or belong to a group.
                for item in self._tree(target).iterfind("*/*"):
                    if item.tag.endswith(("}sp", "}cxnSp", "}grpSp")):
                        text = _runs(item)
                        yield f"a shape with the text {quoted(text)}" if text.strip() else "a shape"

    def _cells(self, sheet: Element) -> dict[Place, Cell]:
        cells: dict[Place, Cell] = {}
        shared: dict[str | None, str] = {}
        arrays: list[tuple[Area, str]] = []
        top = -1
        for row in sheet.iterfind("{*}sheetData/{*}row"):
            top, left = int(row.get("r", top + 2)) - 1, -1
            for cell in row:
                left = xl_cell_to_rowcol(cell.attrib["r"])[1] if "r" in cell.attrib else left + 1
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
            for place in area.places():
                cells[place] = Cell(cells.get(place, Cell(None)).value, formula, is_array=True)
        return cells

    def _value(self, cell: Element) -> Value:
        kind, stored = cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.findall("{*}is"))) or None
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
                return _unescaped(stored)
        number = float(stored)
        day_zero = dt.datetime(1904, 1, 1) if self.counts_from_1904 else dt.datetime(1899, 12, 30)
        is_day = (_FIRST_DAY - day_zero) / _DAY <= number < (_LAST_DAY - day_zero) / _DAY
        if is_day and int(cell.get("s", 0)) in self._date_styles:
            return day_zero + number * _DAY
        return number


def _runs(element: Element) -> str:
    return "".join(run.text or "" for run in element.iterfind(".//{*}t"))


def _text(element: Element) -> str:
    """A cell's plain or rich text, without its guide to pronunciation."""
    runs = [*element.findall("{*}t"), *element.findall("{*}r/{*}t")]
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    """With each character that XML cannot hold.

    >>> _unescaped("_x0041_ _x005F_x0041_")
    'A _x0041_'
    """
    units = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _date_styles(styles: Element) -> set[int]:
    codes = {
        int(entry.attrib["numFmtId"]): _NOT_CODES.sub("", entry.attrib["formatCode"])
        for entry in styles.findall("{*}numFmts/{*}numFmt")
    }
    formats = (int(style.get("numFmtId", 0)) for style in styles.findall("{*}cellXfs/{*}xf"))
    return {
        place
        for place, number in enumerate(formats)
        if (re.search("(?i)[dmy]", codes[number]) if number in codes else number in _BUILT_IN_DATES)
    }
