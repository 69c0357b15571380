"""The `columns` option, in which the user says what the reader cannot tell."""

import re
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import show
from fmr_xl.quotes.cells.content import Cell, clean
from fmr_xl.quotes.cells.names import plain
from fmr_xl.quotes.cells.table import Table

# What was typed for each role. A role is in lower case, with _ for a space.
Columns: TypeAlias = dict[str, str]

TOP_ROWS = 100  # a header lies within these
SAMPLE_ROWS = 30  # below it, these show what a column holds
_LETTER = re.compile(r"(column )?([a-z]{1,2})")


class Unclear(WrongKind):
    """A refusal of a table's layout. The reader ends it with the `columns` text to try.

    Args:
        reason: The cause.
        guesses: What might cure it, the likeliest first. With none, the cells are searched.
        doubt: What the user must check in such a guess, since the table cannot confirm it.
    """

    def __init__(self, reason: str, *guesses: Columns, doubt: str = "") -> None:
        super().__init__(reason)
        self.guesses, self.doubt = guesses, doubt


class Unbelievable(Unclear, OutOfRange):
    """As they were read, the numbers are those of no option market."""


class Lacking(WrongKind):
    """A refusal that asks only for another option, such as spot."""


def choice(reason: str, guesses: Iterable[Columns]) -> Unclear:
    """A refusal whose cures all give a fit, so that only the user can choose."""
    return Unclear(reason, *guesses, doubt="Check that this picks what you want.")


def by_delta() -> Unclear:
    return Unclear(
        "The table seems to be quoted by delta, but does not say so. If its labels are strikes, "
        "head them Strike",
        {"delta": "call"},
        *({role: "A", "side": "call"} for role in ("expiry", "delta")),
        doubt="If they are puts' deltas, write put in place of call.",
    )


def read_columns(text: str) -> Columns:
    """
    >>> read_columns("Strike=STRIKE_PRC; call vol = C;")
    {'strike': 'STRIKE_PRC', 'call_vol': 'C'}
    """
    columns: Columns = {}
    for entry in filter(str.strip, re.split(r"[;\n]", str(clean(text.replace("\n", ";"))))):
        role, _, value = (part.strip() for part in entry.partition("="))
        role = role.lower().replace(" ", "_")
        if not role or not value:
            raise WrongKind(
                f"columns has {show(entry.strip())}: write each part as role=header, with ; "
                "between them, as in strike=K; vol=IV"
            )
        if columns.setdefault(role, value) != value:
            raise WrongKind(f"columns gives {role} twice: keep one")
    return columns


def write_columns(columns: Columns) -> str:
    """In quotation marks, ready for a formula or a command line."""
    return '"' + "; ".join(f"{role}={value}" for role, value in columns.items()) + '"'


def headed(table: Table, text: str) -> list[int]:
    """The columns that hold this text, in the first row near the top that has it."""
    wanted, rows = plain(str(clean(text))), table.cells[:TOP_ROWS].tolist()
    found = ([p for p, c in enumerate(r) if type(c) is str and plain(c) == wanted] for r in rows)
    return next(filter(None, found), []) if wanted else []


def find_column(table: Table, text: str) -> int | None:
    """The column with this header or, failing that, this letter; None if there is neither.

    The first column of the range or the file is A.
    """
    if places := headed(table, text):
        if len(places) > 1:
            letters = " or ".join(letter(table, place) for place in places)
            raise WrongKind(f"columns names {show(text)}, which heads several: write {letters}")
        return places[0]
    if match := _LETTER.fullmatch(text.lower()):
        number = sum(26**power * (ord(c) - 96) for power, c in enumerate(reversed(match[2])))
        return next(iter(np.flatnonzero(table.column_numbers == number).tolist()), None)
    return None


def letter(table: Table, place: int) -> str:
    """A column's letter, with the word "column" before it if some cell holds that letter."""
    first, last = divmod(int(table.column_numbers[place]) - 1, 26)
    text = chr(64 + first) * bool(first) + chr(65 + last)
    return f"column {text}" if headed(table, text) else text


def title(table: Table, place: int, header: Cell) -> str:
    """What to type for a column: its header, or its letter where that would not lead to it."""
    can_be_typed = isinstance(header, str) and re.fullmatch('[^;"]{1,40}', header)
    is_own = can_be_typed and headed(table, str(header)) == [place]
    return str(header) if is_own else letter(table, place)
