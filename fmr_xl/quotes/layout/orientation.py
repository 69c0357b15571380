"""Which edge of a grid has the strikes."""

import re

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.quotes.cells.columns import SAMPLE_ROWS, Unclear, by_delta
from fmr_xl.quotes.cells.content import Kind, date_in
from fmr_xl.quotes.cells.names import Name, Role, read_name
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.layout.fields import Layout, is_dated
from fmr_xl.quotes.layout.told import STRIKE_ROLES, role_name

ONE_AXIS = (Role.STRIKE, Role.EXPIRY)
_CORNERS = ({Role.STRIKE, Role.EXPIRY}, {Role.STRIKE, Role.DATE})
_TIMES = (Kind.TENOR, Kind.DATE, Kind.PART_OF_A_DATE)
# Strikes lie on average within this of spot, in logs. Expiries spread wider about any point.
_STRIKES_SPREAD = 0.45
# In logs, seven years of serial dates.
_DATES_SPAN = 0.055


def orient(layout: Layout, spot: float) -> None:
    """Decide which edge has the strikes, and give each edge the name that the header has for it."""
    down, across = layout.strikes, layout.expiries
    names = _axis_names(layout)
    told = layout.told
    way = next((role for role in STRIKE_ROLES if told.has(role)), None)
    is_told = way or "expiry" in told.places
    strikes_down = way in told.places if is_told else _strikes_are_down(layout, spot)
    strikes, expiries = (down, across) if strikes_down else (across, down)

    def renamed(fields: list[Field], role: Role) -> list[Field]:
        own = {field.name for field in fields}
        spare = next((name for name in names if name.role is role and name not in own), Name())
        return [field if field.name.role is role else field.named(spare) for field in fields]

    layout.strikes, layout.expiries = renamed(strikes, Role.STRIKE), renamed(expiries, Role.EXPIRY)
    if way:
        layout.strikes = [field.named(role_name(way, field.name.text)) for field in layout.strikes]
        told.obey(*[way] * (way in told.values))
    if "expiry" in told.values and len(layout.expiries[0].cells) > 1:
        raise WrongKind("columns gives one expiry, but the grid has several: leave it out")
    layout.take_one_expiry()
    edges = ("strikes", "expiries") if strikes_down else ("expiries", "strikes")
    layout.notes.insert(0, "Read a grid with {} down and {} across.".format(*edges))


def _axis_names(layout: Layout) -> list[Name]:
    """The names in the corner, over the labels and beside the rows."""
    header, cells = layout.header, layout.table.cells
    around = [
        *cells[header.start : header.body].ravel(),
        *cells[max(0, header.start - 1)],
        *cells[layout.rows[:SAMPLE_ROWS], : min(header.label_columns)].ravel(),
    ]
    names = [part for cell in around for part in _parts(read_name(cell))]
    has_deltas = any(name.role is Role.DELTA and not name.loose for name in names)
    if has_deltas and not any(name.role is Role.STRIKE for name in names):
        raise by_delta()
    return [name for name in names if not name.loose or name in header.names]


def _parts(name: Name) -> list[Name]:
    """A corner such as Strike \\ Days holds the name for down, then the name for across."""
    if name.role is Role.CORNER:
        for mark in (r"\\|\|| (?:vs?\.?|by|x|and) ", "/", " "):
            for cut in re.finditer(mark, name.text):
                parts = [read_name(name.text[: cut.start()]), read_name(name.text[cut.end() :])]
                if {part.role for part in parts} in _CORNERS:
                    return [part._replace(text=part.text.strip(), loose=False) for part in parts]
    return [name]


def evident_role(field: Field) -> Role | None:
    """What the cells themselves show, whatever their header says."""
    if field.mostly(*_TIMES) or is_dated(field):
        return Role.EXPIRY
    return Role.STRIKE if field.holds(Kind.PERCENT, Kind.ATM).any() else None


def _distance_from_spot(field: Field, spot: float) -> float:
    """The mean of |log(K/S)|, were these strikes or moneyness."""
    logs = np.log(field.numbers[field.holds(Kind.NUMBER) & (field.numbers > 0)])
    distances = (float(np.abs(logs - np.log(centre)).mean()) for centre in (spot, 1, 100))
    return min(distances) if len(logs) else np.inf


def _span_as_dates(field: Field, spot: float) -> float:
    """In logs, for numbers that could be dates or strikes; 0 if only dates, infinite if not."""
    numbers = field.numbers[field.holds(Kind.NUMBER)]
    if not len(numbers) or not all(map(date_in, numbers.tolist())):
        return np.inf
    is_near = _distance_from_spot(field, spot) < _STRIKES_SPREAD
    return float(np.ptp(np.log(numbers))) if is_near else 0.0


def _strikes_are_down(layout: Layout, spot: float) -> bool:
    edges = layout.strikes, layout.expiries
    timed = [any(field.mostly(*_TIMES) for field in edge) for edge in edges]
    if all(timed):
        raise WrongKind(
            "Both edges of the grid are dates or tenors, or it is quoted by delta, as in 25D: "
            "give strikes or moneyness along one edge"
        )
    marked = [any(evident_role(field) is Role.STRIKE for field in edge) for edge in edges[::-1]]
    # An index may stand where Excel's serials do, but its strikes are rounder or spread wider.
    spans = [min(_span_as_dates(field, spot) for field in edge) for edge in edges]
    dated = [any(map(is_dated, e)) and s < _DATES_SPAN for e, s in zip(edges, spans, strict=True)]
    if dated[0] == dated[1] and max(spans) < np.inf:
        dated = [span == min(spans) for span in spans]
    for one_edge in (timed, marked, dated):
        if one_edge[0] != one_edge[1]:
            return one_edge[1]
    return _numbers_down_are_strikes(layout, spot)


def _numbers_down_are_strikes(layout: Layout, spot: float) -> bool:
    """A name in the corner may be meant for the row beside it, so it can be outvoted."""
    down, across = layout.strikes[0], layout.expiries[0]
    named = _parts(down.name)[0].role
    if named not in ONE_AXIS and across.name.role in ONE_AXIS:
        named = Role.STRIKE if across.name.role is Role.EXPIRY else Role.EXPIRY
    winner, loser = sorted((across, down), key=lambda edge: _distance_from_spot(edge, spot))
    nearer, farther = (_distance_from_spot(edge, spot) for edge in (winner, loser))
    if named in ONE_AXIS:
        outvoted = farther > max(3 * nearer, _STRIKES_SPREAD) and len(winner.cells) >= 3
        return winner is down if outvoted and nearer < 0.2 else named is Role.STRIKE
    samples = f"({down.sample()}; {across.sample()})"
    if nearer >= _STRIKES_SPREAD:
        raise WrongKind(
            f"spot ({spot:g}) lies nowhere near the numbers on either edge of the grid {samples}: "
            "check spot"
        )
    if farther > 2 * nearer and len(winner.cells) > 1:
        return winner is down
    if min(len(down.cells), len(across.cells)) == 1:
        # One smile, unless it is one strike at many expiries.
        long = down if len(down.cells) > 1 else across
        return (_distance_from_spot(long, spot) < _STRIKES_SPREAD) == (long is down)
    raise Unclear(
        f"Either edge of the grid could hold the strikes {samples}",
        *({role: layout.title(winner)} for role in ("strike", "moneyness")),
        doubt=f"Check that they are {winner.sample()}; if not, name the other edge, which is "
        f"{layout.title(loser)}.",
    )
