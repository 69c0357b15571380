"""What the user has said in `columns`, matched to the table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import one_number, show
from fmr_xl.inputs.limits import POSITIVE
from fmr_xl.quotes.cells.columns import TOP_ROWS, Columns, Unclear, find_column, headed
from fmr_xl.quotes.cells.content import NUMBERS, Cell, Kind
from fmr_xl.quotes.cells.names import Name, Role, plain, read_name
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.cells.tickers import read_ticker

ANY_DATE = "YYYY-MM-DD"  # stands in a suggested text for the expiry that the user must fill in
ACROSS, ALL, NONE, OUT_OF_THE_MONEY = "across", "all", "none", "otm"
_QUOTE_ROLE = re.compile(r"(?:call_|put_)?(?:vol|price|(?:bid|ask)(?:_vol|_price)?)")
STRIKE_ROLES = ("strike", "moneyness", "log_moneyness")
_COLUMN_ROLES = (*STRIKE_ROLES, "expiry", "side", "forward", "spot", "date")
_SETTINGS = ("call", "only", "rows", "ignore", "strike_scale", "price_scale")
# The words that a role takes in place of a column.
_WORDS = {
    **dict.fromkeys(STRIKE_ROLES, ACROSS),
    **dict.fromkeys(("vol", "price"), ALL),
    **dict.fromkeys(("forward", "spot", "date"), NONE),
    "side": OUT_OF_THE_MONEY,
}


def is_quote_role(role: str) -> bool:
    return bool(_QUOTE_ROLE.fullmatch(role))


def role_name(role: str, text: str) -> Name:
    """The name of a column that has this role, whatever its header's own words are."""
    name = read_name("call put" if role == "side" else role.replace("vol", "implied vol"))
    return Name(text, name.tags | {"told"}, Role.OTHER if role == "side" else name.role)


@dataclass(frozen=True)
class Told:
    places: dict[str, int] = field(default_factory=dict)  # the column of each role that has one
    values: dict[str, str] = field(default_factory=dict)  # what was typed for each other role
    _obeyed: set[int | str] = field(default_factory=set)

    def obey(self, *used: int | str) -> None:
        """Record that these roles, or the columns at these places, have had their effect."""
        self._obeyed.update(used)

    def refuse_ignored(self, columns: Columns) -> None:
        self.obey("rows", "only", "ignore", *(role for role in self.values if self.leaves(role)))
        for role, text in columns.items():
            if self._obeyed.isdisjoint([role, self.places.get(role)]):
                raise WrongKind(
                    f"columns has {role}={text}, which cannot be followed in this table: check it, "
                    "or leave it out"
                )

    def leaves(self, role: str) -> bool:
        """Whether such a column is to be left out, as in forward=none."""
        return self.values.get(role) == NONE == _WORDS.get(role)

    def has(self, *roles: str) -> bool:
        return any(role in self.places or role in self.values for role in roles)

    def scale(self, role: str) -> float:
        return one_number(f"In columns, {role}", self.values.get(role), default=1, limit=POSITIVE)

    @property
    def side(self) -> int:
        """+1 or −1 if the whole table is of calls or of puts, else 0."""
        return read_name(self.values.get("side")).side

    def rename(self, names: list[Name]) -> list[Name]:
        """A column that the user has named has no rival."""
        names = [Name(n.text, role=Role.OTHER) if self._displaces(n) else n for n in names]
        for role, place in self.places.items():
            names[place] = role_name(role, names[place].text)
        return names

    def _displaces(self, name: Name) -> bool:
        if name.role is Role.VALUE:
            # Prices beside the user's vols still give the forwards.
            roles = list(filter(is_quote_role, self.places))
            sides = {side for role in roles for side in role_name(role, "").tags & {"bid", "ask"}}
            if len(sides) == 1 and name.has(*{"bid", "ask"} - sides):
                return False  # it goes with the user's bid or ask
            return bool(roles) and (name.has("vol") or not all("vol" in role for role in roles))
        if name.role is Role.STRIKE:
            return self.has(*STRIKE_ROLES)
        return name.role.name.lower() in _COLUMN_ROLES and self.has(name.role.name.lower())

    def kept(self, table: Table, rows: Any) -> Any:
        """Of the rows that hold quotes, those that `only` asks for."""
        if (text := self.values.get("only")) is None:
            return rows
        wanted = {
            cell
            for cell in set(table.cells[rows].ravel().tolist())
            if is_typed_as(cell, text)
            or ((ticker := read_ticker(cell)) and ticker.root.startswith(text.upper()))
        }
        if not wanted:
            raise WrongKind(f"columns has only={text}, but no row holds that: check its spelling")
        return rows[[not wanted.isdisjoint(cells) for cells in table.cells[rows].tolist()]]


def as_typed(cell: Cell) -> str:
    """A cell as the user would write it in `columns`."""
    return show(cell) if isinstance(cell, float) else str(cell)


def is_typed_as(cell: Cell, text: str) -> bool:
    return plain(as_typed(cell)) == plain(text)


def cut(table: Table, columns: Columns) -> Table:
    """The part of the table that `rows` asks for, less the column that `ignore` names."""
    if "rows" in columns:
        numbers = table.row_numbers
        match = re.fullmatch(r"(\d{1,9}) ?[:-] ?(\d{1,9})?", columns["rows"])
        first, last = (int(match[1]), int(match[2] or numbers[-1])) if match else (0, 0)
        if not (kept := (numbers >= first) & (numbers <= last)).any():
            raise WrongKind(
                f"columns has rows={columns['rows']}: give the first and the last row of the "
                f"table, as in rows={numbers[0]}:{numbers[-1]}"
            )
        table = table.part(kept[:, None])
    if "ignore" in columns:
        table = table.part(np.arange(table.width) != _place(table, "ignore", columns["ignore"]))
    return table


def match_columns(table: Table, columns: Columns, is_role: Callable[[str], bool]) -> Told:
    """`is_role` tells the roles that only this kind of table has."""
    told = Told()
    for role, text in columns.items():
        if role in (*_SETTINGS, "points_scale"):
            told.values[role] = text
        elif not (role in _COLUMN_ROLES or is_role(role)):
            raise WrongKind(
                f"columns has no role {show(role)}: choose from vol, price, bid, ask, bid_vol and "
                f"ask_vol, alone or after call_ or put_, and {', '.join(_COLUMN_ROLES + _SETTINGS)}"
                "; or by delta, from delta, points, points_scale and labels such as ATM or 25RR"
            )
        elif _is_one_value(table, role, text):
            told.values[role] = text.lower()
        else:
            told.places[role] = _place(table, role, text)
    if len(set(told.places.values())) < len(told.places):
        raise WrongKind("columns gives one column two roles: keep one")
    return told


def _place(table: Table, role: str, text: str) -> int:
    if (place := find_column(table, text)) is not None:
        return place
    if role == "expiry" and text.upper() == ANY_DATE:
        raise WrongKind(f"In columns, write the options' expiry date in place of {ANY_DATE}")
    raise Unclear(f"columns has {role}={text}, but the table has no such column")


def _is_one_value(table: Table, role: str, text: str) -> bool:
    if role == "side" and read_name(text).side and read_name(text).tags <= {"call", "put"}:
        # C may be a call, or the column that tells calls from puts.
        if (place := find_column(table, text)) is None:
            return True
        cells = table.cells[:, place].tolist()
        is_axis = any(read_name(c).role in (Role.STRIKE, Role.EXPIRY) for c in cells[:TOP_ROWS])
        common = np.sort(np.bincount(table.field(cells).codes))[::-1]
        return is_axis or len(common) < 2 or common[1] < 2 or common[:2].sum() < 0.7 * len(cells)
    if role == "delta":
        return (
            bool(re.fullmatch("calls?|puts?", text.lower())) or table.meaning(text).kind in NUMBERS
        )
    if role == "expiry":
        return table.meaning(text).kind in (Kind.NUMBER, Kind.TENOR, Kind.DATE)
    return text.lower() == _WORDS.get(role) and not headed(table, text)
