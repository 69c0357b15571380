"""Find a table's header among the titles and notes, and so whether it is a list or a grid."""

from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, TOP_ROWS, Unclear, by_delta
from fmr_xl.quotes.cells.content import NUMBERS, Kind
from fmr_xl.quotes.cells.names import AXES, FACTS, Name, Role, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.layout.header import Header, gives_expiry, grid_header, list_header, resembles
from fmr_xl.quotes.layout.listing import NO_STRIKES


def find_header(table: Table) -> Header:
    kinds = table.kinds(table.cells[: TOP_ROWS + SAMPLE_ROWS])
    best = None
    for row in range(min(TOP_ROWS, table.height - 1)):
        # A title can pass for a header, but then the real one comes almost at once.
        if best and row > best.body + 1:
            if not best.label_columns:
                break
            if header := _list_beside(table, kinds, row, best):
                return header
            continue
        for header in (grid_header(table, kinds, row), list_header(table, kinds, row)):
            if header and (not best or _is_better(table, kinds, header, best)):
                best = header
    if found := best or _grid_with_a_full_corner(table, kinds):
        return found
    raise _no_table(table)


def _list_beside(table: Table, kinds: Any, row: int, grid: Header) -> Header | None:
    """A whole list, where what passed for a grid is a small table above or beside it."""
    header = list_header(table, kinds, row)
    if not header or not header.places(Role.STRIKE) or not gives_expiry(table, header):
        return None
    is_apart = all(header.names[place].role is Role.UNKNOWN for place in grid.label_columns)
    is_small = len(grid.label_columns) <= 2 and row - grid.body < table.height - row
    is_named = any(name.role is Role.STRIKE for name in _corner(table, grid))
    return header if (is_apart or is_small) and not is_named else None


def _is_better(table: Table, kinds: Any, header: Header, best: Header) -> bool:
    """Whether a header explains the table better than one in the same row or above it."""
    if not header.label_columns:
        if best.label_columns:
            # With no expiry column it may be the lower half of the grid's header, as Bid and Ask.
            is_within = header.start < best.body and len(best.label_columns) > 1
            return gives_expiry(table, header) or not is_within
        return _known(header) + (header.start == best.body) > _known(best)
    is_fact = any(name.role in FACTS for name in _corner(table, header)[-1:])
    if is_fact or _is_data(table, kinds, header):
        return False
    if not best.label_columns:
        return _known(best) < 3 and len(header.label_columns) > 1 and header.start <= best.body

    def size(grid: Header) -> int:
        below = kinds[grid.body : grid.body + SAMPLE_ROWS, list(grid.label_columns)]
        return int((2 * np.isin(below, NUMBERS).sum(axis=0) >= min(3, len(below))).sum())

    if header.start > best.body and header.label_columns == best.label_columns:
        return False  # the header again, after a row of quotes
    # Rows of labels belong together, as tenors over dates, if nothing sets the upper one apart.
    is_one_header = (
        (header.body, header.label_columns) == (best.body, best.label_columns)
        and np.ptp(table.row_numbers[[best.start, header.start]]) == header.start - best.start
        and all(name.role in AXES for name in _corner(table, best))
    )
    return size(header) >= size(best) and not is_one_header


def _known(header: Header) -> int:
    return sum(name.role is not Role.UNKNOWN and not name.loose for name in header.names)


def _corner(table: Table, grid: Header) -> list[Name]:
    return [read_name(c) for c in table.cells[grid.start, : grid.label_columns[0]] if c != ""]


def _is_data(table: Table, kinds: Any, grid: Header) -> bool:
    """Whether the labels are just a row of vols, with a gap in it or in place of its label."""
    block = table.numbers(table.cells[np.ix_([grid.start, grid.body], grid.label_columns)])
    is_named = any(name.role in AXES for name in _corner(table, grid))
    has_own_label = (kinds[grid.start, : grid.label_columns[0]] > Kind.TEXT).any()
    return not is_named and (has_own_label or resembles(block[0], block[1:]))


def _no_table(table: Table) -> WrongKind:
    for cells in table.cells[:TOP_ROWS]:
        roles = {read_name(cell).role for cell in cells}
        if {Role.DELTA, Role.VALUE} <= roles and Role.STRIKE not in roles:
            return by_delta()
        if {Role.STRIKE, Role.EXPIRY} <= roles:
            if Role.VALUE in roles:
                return WrongKind("quotes has headers but no usable quotes: give at least 3")
            return Unclear("quotes has no column of vols that is headed Vol or IV")
        if {Role.EXPIRY, Role.VALUE} <= roles:
            return Unclear(NO_STRIKES)
    return Unclear(
        "quotes holds no table with headers that the reader knows: a grid with strikes along one "
        "edge and expiries along the other, or columns such as Expiry, Strike and Vol"
    )


def _grid_with_a_full_corner(table: Table, kinds: Any) -> Header | None:
    """A grid with a number or a date in its corner, unless it is one that has lost its header."""
    labels = kinds >= Kind.NUMBER
    counts = labels.sum(axis=1)
    row = int(np.argmax(2 * counts > counts.max()))
    columns = np.flatnonzero(labels[row])
    if len(columns) < 3 or row + 2 > len(kinds) or not labels[row + 1, columns[0]]:
        return None
    if row and (kinds[row - 1, columns] == Kind.TEXT).all():
        return None  # a list, under headers that are not known
    if labels[row + 1, columns[-1] + 1 :].any():
        raise WrongKind(
            f"Row {table.row_numbers[row]} has fewer headers than there are columns below it: "
            "put a cell such as Strike in the corner, so that each header is over its column"
        )
    block = table.numbers(table.cells[row : row + SAMPLE_ROWS, columns])
    inner = block[1:, 1:]
    if resembles(block[0, 1:], inner) or resembles(block[1:, 0], inner):
        return None
    return Header(row, row + 1, [Name()] * table.width, (row,), tuple(columns[1:].tolist()))
