"""Long tables and chains: a row for each quote, or for a call and a put side by side."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.columns import Unclear, choice
from fmr_xl.quotes.cells.content import NUMBERS, Cell, Kind, date_in
from fmr_xl.quotes.cells.names import FACTS, Name, Role, plain, read_name
from fmr_xl.quotes.cells.table import Field, Table, objects
from fmr_xl.quotes.cells.tickers import Ticker, read_ticker
from fmr_xl.quotes.layout.fields import Layout, is_dated, second_table
from fmr_xl.quotes.layout.header import Header, ticker_columns
from fmr_xl.quotes.layout.sides import read_sides, yes_or_no
from fmr_xl.quotes.layout.told import Told, as_typed
from fmr_xl.quotes.layout.values import list_series

NO_STRIKES = "quotes has no column of strikes that is headed Strike or Moneyness"
NO_EXPIRIES = "quotes has no column of expiries that is headed Expiry or Maturity"
_NEAR_THE_STRIKES = 0.5  # in logs
_ASKS_THE_SIDE = re.compile(r"(?:is[\W_]?)?(call|put)s?[\W_]?(?:flag|option|ind\w*)?")
_EXPIRY_LABEL = re.compile(r"\b(?:exp(?:ir\w*)?|maturity|tenor)\b")


def read_list(table: Table, header: Header, told: Told) -> Layout:
    tickers = ticker_columns(table, header.body)
    rows = told.kept(table, _quote_rows(table, header, tickers))
    header = replace(header, names=list(_by_their_cells(table, header, rows, tickers)))
    series, prices = list_series(table, header, rows)
    told.obey(*(column.place for each in (*series, *prices) for column in each))
    layout = Layout(table, header, rows, series, told, prices)
    _refuse_split_numbers(layout)
    layout.strikes = [layout.column(place) for place in layout.columns(Role.STRIKE)]
    places = layout.columns(Role.EXPIRY)
    # Day, Month and Year together spell a date, and none of them counts time.
    parts = [place for place in places if header.names[place].has("singular")]
    is_date = len(parts) > 1 and any(header.names[place].has("months") for place in parts)
    places = [place for place in places if not is_date or place not in parts]
    layout.expiries = [layout.column(place, merged=True) for place in places]
    if tickers:
        _read_tickers(layout, tickers)
    if told.has("expiry"):
        layout.expiries[1:] = []
        layout.take_one_expiry()
    elif all(field.mostly(Kind.PART_OF_A_DATE) for field in layout.expiries):
        layout.expiries += _unnamed_expiries(layout)
    if not layout.expiries:
        raise Unclear(NO_EXPIRIES)
    if len(series) == 1:
        layout.sides = read_sides(layout)
    shape = "with calls and puts side by side" if len(layout.series) > 1 else "with a row a quote"
    layout.notes.append(f"Read a table {shape}.")
    return layout


def _quote_rows(table: Table, header: Header, tickers: list[int]) -> Any:
    """The rows with a strike, or with an unreadable one beside other numbers."""
    body = table.cells[header.body :]
    places, values = header.places(Role.STRIKE), header.places(Role.VALUE)
    if not places and not tickers:
        raise Unclear(NO_STRIKES)
    if places:
        keyed = np.isin(table.kinds(body[:, places]), (*NUMBERS, Kind.ATM)).any(axis=1)
    else:
        keyed = np.array([any(map(read_ticker, cells)) for cells in body[:, tickers].tolist()])
    counts = table.filled[header.body :].sum(axis=1)
    # A lone cell is a heading or a note, even in the strikes' column.
    keyed &= counts > 1
    own_rows = table.cells[header.start : header.body].tolist()
    for row in np.flatnonzero(~keyed & (counts > 1)).tolist():
        cells = body[row].tolist()
        roles = [read_name(cell).role for cell in cells]
        is_header = Role.STRIKE in roles and Role.VALUE in roles and cells not in own_rows
        if is_header and row + 1 < len(body):
            raise second_table(table, header.body + row)
        has_value = any(table.meaning(c).kind in NUMBERS for c in body[row, values])
        keyed[row] = has_value and set(roles).isdisjoint(FACTS)
    return header.body + np.flatnonzero(keyed)


def _by_their_cells(table: Table, header: Header, rows: Any, tickers: list[int]) -> Iterator[Name]:
    """The columns' names. Call may head tickers or flags, and Price the underlying's price."""
    sample = table.cells[rows[:: len(rows) // 500 + 1]]
    strikes = header.places(Role.STRIKE)
    for place, (name, cells) in enumerate(zip(header.names, sample.T, strict=True)):
        asked, given = _ASKS_THE_SIDE.fullmatch(plain(name.text)), cells[cells != ""]
        if place in tickers and name.role is Role.VALUE:
            name = name._replace(role=Role.OTHER)
        elif asked and len(given) and sum(not yes_or_no(cell) for cell in given) < 2:
            name = Name(name.text, frozenset({asked[1], "flag"}), Role.OTHER)
        elif name.role is Role.VALUE and name.tags <= {"price", "last"} and strikes:
            prices, levels = table.numbers(cells), table.numbers(sample[:, strikes[0]])
            is_level = np.abs(np.log(prices / np.nanmedian([*levels, 1]))) < _NEAR_THE_STRIKES
            if 3 * len(set(cells)) <= len(cells) and is_level.mean() > 0.9:
                name = name._replace(role=Role.SPOT)
        yield name


def _refuse_split_numbers(layout: Layout) -> None:
    """In a file with commas for both jobs, 21,5 falls into two columns."""
    table, last = layout.table, layout.column(layout.table.width - 1)
    if not table.filled[: layout.header.body, -1].any() and all(
        each.mostly(Kind.NUMBER) and not (each.numbers[each.holds(Kind.NUMBER)] % 1).any()
        for each in (last, *layout.values)
    ):
        raise WrongKind(
            "The rows have more cells than the header, and only whole numbers: decimal commas "
            "seem to have split them. Use decimal points, or semicolons between the cells"
        )


def _read_tickers(layout: Layout, places: list[int]) -> None:
    # Side by side, either ticker gives the row's expiry and strike.
    cells = layout.table.cells[np.ix_(layout.rows, places[: len(layout.series)])].tolist()
    tickers = [read_ticker(row[0]) or read_ticker(row[-1]) or Ticker() for row in cells]
    roots, expiries, sides, strikes = map(objects, zip(*tickers, strict=True))
    text = layout.header.names[places[0]].text or "the tickers"
    layout.expiries.append(layout.down(expiries, Name(text, frozenset({"symbol"}))))
    layout.strikes.append(layout.down(strikes, Name(text, frozenset({"strike"}))))
    if len(layout.series) == 1:
        layout.sides = np.where(layout.sides, layout.sides, sides.astype(int))
    families = layout.down(roots, Name(text))
    refuse_several_underlyings(families)
    layout.roots = families.codes


def refuse_several_underlyings(names: Field) -> None:
    """SPX and SPXW are one family, whose names all begin with the shortest."""
    roots = sorted({str(cell).upper().lstrip("^.$_") for cell in names.cells} - {""}, key=len)
    if not all(root.startswith(roots[0]) for root in roots):
        reason = f"The table holds several underlyings ({names.sample()}): give one at a time"
        raise choice(reason, ({"only": as_typed(cell)} for cell in names.cells if cell != ""))


def _unnamed_expiries(layout: Layout) -> list[Field]:
    """The one column of dates or tenors, or headings over each group of rows."""
    table, header = layout.table, layout.header
    others = map(layout.column, header.places(Role.UNKNOWN, Role.DATE))
    timed = [f for f in others if f.mostly(Kind.TENOR) or (is_dated(f) and len(f.cells) > 1)]
    if len(columns := [column for column in timed if not column.name.has("valuation")]) == 1:
        return columns

    def is_expiry(cell: Cell) -> bool:
        is_tenor = table.meaning(cell).kind is Kind.TENOR
        return is_tenor or (not isinstance(cell, float) and date_in(cell) is not None)

    headings = layout.headings(is_expiry)
    if len(headings.cells) == 1 and not _is_the_expiry(table, header, headings.cells[0]):
        return []
    texts = objects(((found := date_in(c)) and found.text) or c for c in headings.cells)
    return [table.field(texts[headings.codes], headings.name)]


def _is_the_expiry(table: Table, header: Header, heading: Cell) -> bool:
    """One date above a table may be its day, unless it is called the expiry or set like one."""
    rows = (plain(" ".join(map(str, cells))) for cells in table.cells[: header.body + 1].tolist())
    if heading != "" and any(plain(str(heading)) in r and _EXPIRY_LABEL.search(r) for r in rows):
        return True
    kind, places = table.meaning(heading).kind, np.flatnonzero(table.filled[header.start - 1])
    is_alone = header.start > 0 and set(table.cells[header.start - 1, places]) == {heading}
    is_over_quotes = kind is Kind.DATE and header.names[places[0]].role is Role.VALUE
    return is_alone and (kind is Kind.TENOR or is_over_quotes)
