"""Grids: strikes along one edge, and expiries along the other."""

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, choice, title
from fmr_xl.quotes.cells.content import NUMBERS, Kind
from fmr_xl.quotes.cells.names import AXES, FACTS, Name, Role, read_name
from fmr_xl.quotes.cells.table import Field, Table
from fmr_xl.quotes.layout.fields import Layout, is_counter, quoted, second_table
from fmr_xl.quotes.layout.header import Header, Series, resembles
from fmr_xl.quotes.layout.orientation import ONE_AXIS, evident_role
from fmr_xl.quotes.layout.told import Told, role_name
from fmr_xl.quotes.layout.values import grid_series

_NOT_AN_AXIS = (Role.OTHER, Role.FORWARD, Role.SPOT, Role.DELTA)


def read_grid(table: Table, header: Header, told: Told) -> Layout:
    """A grid, taken for now to have its strikes down: `orient` decides, once spot is known."""
    series = grid_series(table, header)
    # An expiry over a column of strikes would get the strikes of another.
    places = [p for p in header.places(Role.STRIKE) if p in header.label_columns]
    if places and evident_role(table.field(table.cells[header.start, places])) is Role.EXPIRY:
        raise WrongKind(
            "Each expiry has strikes of its own, but not the same columns: give all the same "
            "headers, such as Strike and Vol"
        )
    keys = _key_columns(table, header, series)
    end = _end(table, header, keys)
    rows = told.kept(table, _quote_rows(table, header, keys, series, end))
    layout = Layout(table, header, rows, series, told)
    if "side" in told.values:
        layout.sides[:] = told.side
        told.obey("side")
    if kind := next((role for role in ("vol", "price") if role in told.values), None):
        layout.values = [f.named(role_name(kind, f.name.text)) for f in layout.values]
        told.obey(kind)
    for row in layout.margin_rows:  # a row of forwards is named in the column of labels
        name = read_name(table.cells[row, keys[-1]])
        if name.role is Role.FORWARD and not told.has("forward"):
            layout.forwards.append(_across(layout, row, name).named(name))
    layout.strikes = [layout.column(place) for place in keys]
    layout.expiries = _label_rows(layout, keys[-1])
    if end < table.height:
        layout.notes.append(f"Beware: from row {table.row_numbers[end]} is another table, ignored.")
    taken = {*keys, *(column.place for each in series for column in each)}
    first, vols = min(header.label_columns), layout.values[0].each_number()
    ignored = [
        table.cells[header.start, column.place] or column.name.text or "no header"
        for column in map(layout.column, sorted(set(range(keys[0], table.width)) - taken))
        if column.name.role not in (*FACTS, *AXES, Role.DELTA) and column.holds(*NUMBERS).any()
        if column.place >= first or resembles(column.each_number(), vols)
    ]
    if ignored:
        layout.notes.append(f"Beware: ignored the numbers under {quoted(ignored)}.")
    return layout


def _label_rows(layout: Layout, key: int) -> list[Field]:
    """The header's rows of labels, less those of forwards, rates and numbers with no name."""
    rows = layout.header.label_rows
    names = [read_name(cell) for cell in layout.table.cells[list(rows), key]]
    fields = [_across(layout, row, name) for row, name in zip(rows, names, strict=True)]
    free = [(f, n.role) for f, n in zip(fields, names, strict=True) if n.role not in _NOT_AN_AXIS]
    axes = [f for f, role in free if f is fields[0] or role in AXES or evident_role(f)]
    return axes or fields[:1]


def _end(table: Table, header: Header, keys: list[int]) -> int:
    """The row where a table of something else starts, such as rates by tenor."""
    own_rows = table.cells[header.start : header.body].tolist()
    for row, cell in enumerate(table.cells[header.body + 1 :, keys[0]], header.body + 1):
        if read_name(cell).role in ONE_AXIS and table.cells[row].tolist() not in own_rows:
            kinds = table.kinds(table.cells[row, list(header.label_columns)])
            if kinds.max() == table.meaning(cell).kind == Kind.TEXT:
                return row
    return int(table.height)


def _across(layout: Layout, row: int, beside: Name) -> Field:
    table = layout.table
    labels = table.cells[row, [each[0].label for each in layout.series]]
    # The cell beside a lone row of labels is the corner, which names the column below it.
    is_corner = beside in layout.header.names and row == layout.header.body - 1
    name = table.meaning(labels[0]).name
    if name.role not in ONE_AXIS:
        name = Name() if is_corner else beside
    each_quote = np.repeat(np.arange(len(labels)), len(layout.rows))
    return table.field(labels, name).take(each_quote)


def _key_columns(table: Table, header: Header, series: list[Series]) -> list[int]:
    """The columns that label the rows."""
    values = {column.place for each in series for column in each} | set(header.label_columns)
    sample = table.cells[header.body : header.body + SAMPLE_ROWS]
    sample = sample[np.isin(table.kinds(sample[:, sorted(values)]), NUMBERS).any(axis=1)]
    are_labels = 2 * (table.kinds(sample) > Kind.TEXT).sum(axis=0) >= max(1, len(sample))
    fields = {
        place: table.field(sample[:, place], name)
        for place, name in enumerate(header.names)
        if are_labels[place] and place not in values
        if place < min(values) or name.role in ONE_AXIS
    }
    named = [p for p, field in fields.items() if field.name.role in AXES]
    free = [p for p, field in fields.items() if p not in named and not _is_no_axis(field)]
    if told := [place for place in named if fields[place].name.has("told")]:
        return told
    evident = [place for place in free if evident_role(fields[place]) is Role.EXPIRY]
    if any(fields[place].name.role is Role.STRIKE for place in named):
        evident = []
    # Beside other expiries, a column of dates may be the days of a history.
    evident = [p for p in evident if fields[p].name.role is not Role.DATE] or evident * (not named)
    plain = [place for place in free if not is_counter(fields[place])] or free or list(fields)
    blank = [place for place in plain if not fields[place].name.text]
    if named or evident:
        return sorted(named + [p for p in evident if not (named and fields[p].name.loose)])
    if len(plain) > 1 and len(blank) != 1:
        titles = [title(table, place, header.names[place].text) for place in plain]
        guesses = ({role: text} for role in ("strike", "expiry") for text in titles)
        raise choice("Several columns could label the grid's rows", guesses)
    if not plain:
        raise WrongKind("The grid's rows have no labels: put strikes or expiries beside them")
    return blank or plain


def _is_no_axis(field: Field) -> bool:
    # The day of the quotes is the same for many rows, while each has an expiry of its own.
    distinct = (field.kinds > Kind.GAP).sum()
    is_day = field.name.role is Role.DATE and distinct <= max(1, len(field.codes) / 2)
    return field.name.role in _NOT_AN_AXIS or is_day or field.name.has("valuation")


def _quote_rows(
    table: Table, header: Header, keys: list[int], series: list[Series], end: int
) -> np.ndarray:
    """The rows with a label and quotes, or with quotes and a label that cannot be read."""
    body = table.cells[header.body : end]
    places = [column.place for each in series for column in each]
    kinds, numbers = table.kinds(body[:, places]), table.numbers(body[:, places])
    keyed = (table.kinds(body[:, keys]) >= Kind.NUMBER).any(axis=1)
    rows = keyed & np.isin(kinds, (*NUMBERS, Kind.GAP)).any(axis=1)
    last = np.flatnonzero(rows).max(initial=-1)
    own_rows = table.cells[header.start : header.body, places].tolist()
    for row in np.flatnonzero(~keyed & ((kinds >= Kind.NUMBER).sum(axis=1) > 1)).tolist():
        role = read_name(body[row, keys[-1]]).role
        if role in _NOT_AN_AXIS or body[row, places].tolist() in own_rows:
            continue
        above = slice(max(0, row - SAMPLE_ROWS), row)
        rows[row] = role is Role.UNKNOWN and resembles(numbers[row], numbers[above][rows[above]])
        if row < last and not rows[row]:
            raise second_table(table, header.body + row)
    return header.body + np.flatnonzero(rows)
