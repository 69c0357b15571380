"""Workbooks: xlsx, xlsm, xls and ods. Their size is checked before they are loaded."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import fromstring
from xml.parsers import expat

from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.quotes.cells.content import clean
from fmr_xl.quotes.cells.table import refuse_too_many

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED = 200 * 2**20
_CELL_ADDRESS = re.compile(r"([A-Za-z]{1,3})(\d{1,9})")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._name = name
        with self._reading():
            self._too_large = _check_size(data, name) if data.startswith(_ZIP) else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def rows(self, sheet: str) -> list[list[Any]]:
        if sheet in self._too_large:
            raise self._too_large[sheet]
        with self._reading():
            cells = self._book.get_sheet_by_name(sheet)
            last_row, last_column = cells.end or (0, 0)
            refuse_too_many((last_row + 1) * (last_column + 1), self._name)
            return [list(map(_cell, row)) for row in cells.to_python(skip_empty_area=False)]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        # Each layer has errors of its own for a damaged file, and a panic in calamine's Rust
        # is not even an Exception.
        except BaseException as error:
            raise WrongKind(
                f"{self._name} cannot be read as a workbook ({str(error)[:100]}): if it is damaged "
                "or has a password, save it again as xlsx or CSV"
            ) from None


def _cell(value: object) -> object:
    if isinstance(value, dt.datetime | bool | float | str):
        return None if value == "" else value
    return clean(value) if isinstance(value, dt.date | int) else str(value)


def _check_size(data: bytes, name: str) -> dict[str, OutOfRange]:
    """The sheets that are too large to load, each with its refusal.

    calamine fills in a sheet's whole rectangle, so two far cells could exhaust the memory. It
    loads an xlsx sheet by sheet, but an ods all at once.
    """
    too_large: dict[str, OutOfRange] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if (size := sum(part.file_size for part in parts)) > _MOST_UNPACKED:
            raise OutOfRange(
                f"{name} unpacks to {size / 2**20:,.0f} MB, over the limit of "
                f"{_MOST_UNPACKED // 2**20} MB: save the quotes in a file of their own"
            )
        if any(part.filename.lower() == "xl/workbook.bin" for part in parts):
            raise WrongKind(f"{name} is a binary workbook: save it as xlsx")
        for part in parts:
            # Reading it through also catches a part that is larger than it claims.
            with archive.open(part) as content:
                if re.search(r"(?i)sheets/[^/]*\.xml$|^content\.xml$", part.filename):
                    parser = expat.ParserCreate()
                    parser.StartElementHandler = _Extent(name).start
                    try:
                        parser.ParseFile(content)
                    except OutOfRange as error:
                        if not (titles := _titles(archive, part.filename)):
                            raise
                        too_large |= dict.fromkeys(titles, error)
                while content.read(2**20):
                    pass
    return too_large


def _titles(archive: zipfile.ZipFile, part: str) -> list[str]:
    """The sheets of an xlsx that may be held in a part of this name."""
    if "xl/workbook.xml" not in archive.namelist():
        return []
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    file = "/" + part.rpartition("/")[2].lower()
    ids = {link.get("Id") for link in links if f"/{link.get('Target')}".lower().endswith(file)}
    sheets = (s.attrib for s in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"))
    return [s["name"] for s in sheets if any(key.endswith("}id") and s[key] in ids for key in s)]


class _Extent:
    """Follows a sheet's XML, in either format, to the farthest cells that hold a value."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._row = self._column = self._height = self._width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "table":
                self._row = self._height = self._width = 0
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            case "c":
                self._column += 1
                if address := _CELL_ADDRESS.fullmatch(attributes.get("r", "")):
                    self._row, self._column = int(address[2]), 0
                    for letter in address[1].upper():
                        self._column = 26 * self._column + ord(letter) - ord("A") + 1
            case "v" | "is":
                self._holds_a_value()
            case "table-row":
                self._row += int(attributes.get("table:number-rows-repeated", 1))
                self._column = 0
            case "table-cell" | "covered-table-cell":
                self._column += int(attributes.get("table:number-columns-repeated", 1))
                if any(key.startswith("office:") for key in attributes):
                    self._holds_a_value()

    def _holds_a_value(self) -> None:
        if self._row > self._height or self._column > self._width:
            self._height = max(self._height, self._row)
            self._width = max(self._width, self._column)
            refuse_too_many(self._height * self._width, f"A sheet of {self._name}")
