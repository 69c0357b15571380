"""One sheet of a workbook being made."""

import datetime as dt
import io
import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import xlsxwriter

from fmr_xl.sheet.area import Area
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.results import Rows
from fmr_xl.workbook import style as look
from fmr_xl.workbook.formulas import Calculator, CellError
from fmr_xl.workbook.style import Style
from fmr_xl.workbook.validation import NO_TYPING, TIMES, Rule, breach

# XlsxWriter gives a typed value only to a cell with a formula. The other cells of an array get
# this one, which is then taken out.
STAND_IN = "FMR_REST_OF_ARRAY"
# Columns to the right, beyond all that a sheet shows.
_TO_HIDDEN = 52


class Draft:
    """What the pages of a workbook share."""

    def __init__(self, host: Host, entries: Mapping[str, object] | None = None) -> None:
        self.host = host
        # By name, what an input holds in place of the value that its sheet starts it with.
        self.given = entries or {}
        self.calculator = Calculator()
        self._file = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}

    def format(self, style: Style) -> Any:
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]


class Page:
    """A sheet. Cells are written through this, and all else straight to XlsxWriter's `sheet`."""

    def __init__(self, plan: Draft, name: str) -> None:
        self.plan, self.name = plan, name
        self.sheet = plan.book.add_worksheet(name)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)
        self.sheet.set_margins(0.4, 0.4, 0.4, 0.4)
        self.sheet.fit_to_pages(1, 0)
        self.entries: dict[Area, Style] = {}
        self._formulas: dict[str, tuple[list[Any], bool]] = {}

    def start(self, title: str, subtitle: str | None, widths: Sequence[float]) -> None:
        """A margin in column A, these widths from column B on, and the heading in rows 1 and 2."""
        self.sheet.hide_gridlines(2)
        for column, width in enumerate([2, *widths]):
            self.sheet.set_column(column, column, width, self.plan.format(look.PLAIN))
        self.sheet.set_default_row(18)
        self.sheet.set_row(0, 32)
        self.write("B1", title, look.TITLE)
        self.write("B2", subtitle, look.NOTE)

    def print_only(self, where: str) -> None:
        """Set the print range.

        Calc works out page breaks before it has read the page's settings, and draws them as dashes
        across the sheet. It draws none for several ranges, and does not print an empty one.
        """
        area = self.area(where)
        self.sheet.print_area(*area.corners)
        if self.plan.host is Host.libreoffice:
            empty = area.part(0, area.width + 1)
            self.sheet.print_area_range += f",{empty.reference}"

    def print_all(self, where: str) -> None:
        """For a sheet that grows within this range. Unlike Excel, Calc prints no empty pages."""
        if self.plan.host is Host.libreoffice:
            self.print_only(where)

    def area(self, where: str | Area, name: str = "") -> Area:
        """The cells at an address or under a workbook name, which may be given a name."""
        names = self.plan.calculator.names
        area = names.get(where) or Area.parse(where, self.name) if isinstance(where, str) else where
        if name:
            names[name] = area
        return area

    def write(
        self, where: str | Area, value: Any, style: Style | None = None, name: str = ""
    ) -> None:
        """A constant; text stays text, whatever it looks like. Several cells are merged."""
        area = self.area(where)
        self.area(area.part(), name)
        value = self.plan.given.get(name, value)
        if isinstance(value, dt.date):
            style = (style or {}) | look.DATE | {"align": (style or {}).get("align", "right")}
        # With no style of its own, a cell takes its column's.
        cell_format = self.plan.format(look.PLAIN | style) if style else None
        if area.shape != (1, 1):
            self.sheet.merge_range(*area.corners, "", cell_format)
        if isinstance(value, str) and value.startswith("<r>"):
            # XlsxWriter would take this for XML of its own, unless it comes in pieces.
            self.sheet.write_rich_string(area.top, area.left, "<", "r", value[2:])
        elif isinstance(value, str):
            self.sheet.write_string(area.top, area.left, value, cell_format)
        else:
            self.sheet.write(area.top, area.left, value, cell_format)
        if isinstance(value, float):
            # As XlsxWriter stores it, since a Greek that is a difference magnifies the last digit.
            value = float(f"{value:.16g}")
        if value is not None:
            self.plan.calculator.set_value(self.name, (area.top, area.left), value)

    def table(
        self,
        corner: str | Area,
        rows: Sequence[Sequence[Any]],
        styles: Sequence[Style] = (),
        name: str = "",
    ) -> Area:
        """Rows of constants, with a style for each column."""
        area = self.area(self.area(corner).part(height=len(rows), width=len(rows[0])), name)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                self.write(area.part(down, across), value, styles[across] if styles else None)
        return area

    def link(self, where: str | Area, text: str, target: str, style: Style | None = None) -> None:
        area, cell_format = (
            self.area(where),
            self.plan.format(look.PLAIN | look.LINK | (style or {})),
        )
        self.sheet.write_url(area.top, area.left, f"internal:{target}", cell_format, text)

    def band(self, where: str, text: str = "", style: Style = look.HEADING) -> None:
        """A heading that runs across cells without merging them."""
        width = self.area(where).shape[1]
        self.table(where, [[text or None, *[None] * (width - 1)]], [style] * width)

    def formula(
        self,
        where: str | Area,
        text: str,
        style: Style | Sequence[Style] | None = None,
        name: str = "",
        *,
        array: bool = False,
    ) -> None:
        """A formula; over several cells, one that gives an array. A style may be for each column.

        `array` is for one that gives a single value, but works through arrays to get it.
        """
        area = self.area(where, name)
        styles = style if isinstance(style, Sequence) else [style or {}] * area.width
        calls_python = bool(re.search(r"FMR_\w+\(", text))
        is_in_sight = calls_python and area.shape != (1, 1) and not self.sheet.hidden
        if is_in_sight and self.plan.host is Host.libreoffice:
            # Calc discards an array's stored values, and keeps those of plain formulas.
            hidden = area.part(0, _TO_HIDDEN, *area.shape)
            self.sheet.set_column(hidden.left, hidden.corners[-1], None, None, {"hidden": True})
            self.copies(area, hidden, styles)
            area, styles = hidden, [{}] * area.width
        self.plan.calculator.set_formula(area, text)
        # Excel would show =@FMR_PRICE in a formula that is not stored as an array.
        shown_as_array = self.plan.host is Host.excel and calls_python
        self._formulas[area.address] = (
            [self.plan.format(look.PLAIN | style) for style in styles],
            array or shown_as_array or area.shape != (1, 1),
        )

    def copies(self, corner: Area, source: Area, styles: Sequence[Style]) -> Area:
        """A plain reference to each cell of the source, with a style for each column."""
        sheet = "" if source.sheet == self.name else f"{source.sheet}!"
        for down, across in product(range(source.height), range(source.width)):
            text = f"={sheet}{source.part(down, across).address}"
            self.formula(corner.part(down, across), text, styles[across])
        return corner.part(0, 0, *source.shape)

    def merged(self, where: str | Area, text: str, style: Style, name: str = "") -> None:
        """A formula in merged cells, where Excel allows no array formula."""
        self.write(where, None, style)
        self.formula(self.area(where).part(), text, style, name)

    def message(self, where: str, text: str, style: Style, name: str = "") -> None:
        """A formula that gives a text, wrapped in merged cells."""
        self.merged(where, text, style | look.WRAP, name)

    def notice(self, where: str, text: str, name: str = "") -> None:
        """A formula's remarks on the fit, coloured by how much they matter."""
        self.message(where, f"={text}", look.NOTE, name)
        self.highlight(where, "Fit_Stale", look.WARNING)
        self.highlight(where, "Fit_NeedsCare", look.DOUBT)

    def entry(
        self, where: str | Area, name: str, rule: Rule, value: Any = None, shown: Style = look.TYPED
    ) -> None:
        """A cell for the user to type in."""
        self.write(where, value, look.INPUT | look.ENTRY, name)
        self.validate(where, rule, shown)

    def protect(self) -> None:
        """Let only the inputs be changed. There is no password."""
        self.sheet.protect("", {"format_columns": True, "format_rows": True, "objects": True})

    def validate(self, where: str | Area, rule: Rule, shown: Style = look.TYPED) -> None:
        """Have Excel refuse what breaks the rule, and Calc mark it in red.

        Calc refuses every formula in a cell that has a rule, whatever the formula's value. Numbers
        are `shown` through a conditional format, which has no say in how typing is read.
        """
        area, is_time = self.area(where), rule in TIMES
        if rule["validate"] == "custom" and rule is not NO_TYPING:
            rule = rule | {"value": rule["value"].format(area.part().address)}
        if rule is not NO_TYPING:
            self.entries[area] = shown
        refuses = self.plan.host is Host.excel or rule is NO_TYPING
        self.sheet.data_validation(*area.corners, {"show_error": refuses} | rule)
        if not refuses and (condition := breach(rule, area.part().address)):
            self.highlight(area, condition, look.BAD)
        if is_time:
            self.show_dates(area)

    def show_dates(self, where: str | Area) -> None:
        """By the number, since a cell keeps the format of a date that was typed there before."""
        for condition, style in (
            ("{0}<=100", look.YEARS),
            ("{0}=INT({0})", look.DATE),
            ("TRUE", look.MOMENT),
        ):
            self.highlight(where, f"IF(ISNUMBER({{0}}),{condition})", look.digits(style))

    def highlight(self, where: str | Area, condition: str, style: Style) -> None:
        """A conditional format. In the condition, {} stands for the cell."""
        area = self.area(where)
        rule = {
            "criteria": "=" + condition.format(area.part().address),
            "format": self.plan.format(style),
        }
        self.sheet.conditional_format(*area.corners, {"type": "formula", **rule})

    def adapt_digits(self, where: str | Area) -> None:
        """So that a small amount does not read as zero, and a large one fits."""
        tiers = [("ABS({0})>=1E5", look.COUNT), ("AND(ABS({0})>=5E-5,ABS({0})<1)", look.FIGURE)]
        for condition, style in tiers:
            self.highlight(where, f"IF(ISNUMBER({{0}}),{condition})", look.digits(style))

    def colour_verdicts(self, where: str | Area) -> None:
        self.highlight(where, 'LEFT({},2)="OK"', look.GOOD)
        self.highlight(where, 'LEFT({},2)<>"OK"', look.DOUBT)

    def store(self, address: str, text: str, rows: Rows) -> None:
        """Put a formula into the sheet, now that its value is known."""
        area, (formats, is_array) = self.area(address), self._formulas[address]
        first, *rest = (c.code if isinstance(c, CellError) else c for row in rows for c in row)
        if not is_array:
            self.sheet.write_formula(area.top, area.left, text, formats[0], first)
            return
        # A spill shrinks to one cell on an error, and copies of the others would then show 0.
        if self.plan.host is Host.excel and not self.sheet.hidden:
            self.sheet.write_dynamic_array_formula(*area.corners, text, formats[0], first)
        else:
            self.sheet.write_array_formula(*area.corners, text, formats[0], first)
        for place, value in zip(list(area.places())[1:], rest, strict=True):
            self.sheet.write_formula(*place, STAND_IN, formats[place[1] - area.left], value)
