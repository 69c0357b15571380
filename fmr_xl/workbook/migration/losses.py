"""What is the user's in an old workbook, and has no place in the new one.

It is whatever fmr-xl did not put there. Each thing leaves a mark that no move or save changes, and
`marks/` has those of each earlier format's own things, which `tests/releases/record.py` writes.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set

from xlsxwriter.utility import quote_sheetname, xl_range

from fmr_xl.sheet import names
from fmr_xl.workbook.migration.entries import Entries, shown
from fmr_xl.workbook.migration.saved import Cell, Place, Saved, quoted

_WRITTEN_BY_BUTTON = (
    *names.TABLES, *names.OUTPUTS.values(), *names.HESTON.values(), names.STATUS, names.SPOT_USED,
    names.FORWARD_SPOT, names.DATE_USED, names.PAIR_USED, names.LSV_RMSE, names.LSV_NOTES,
)  # fmt: skip
# What differs between two saves of one formula: references, numbers, an add-in's name, prefixes.
_UNSTEADY = re.compile(
    r"('([^']|'')*'!|[\w.]+!|\[\d+\]!)|#REF!|\$?\b[A-Z]{1,3}\$?\d+\b(?!\()|(?<!\w)[\d.]+(E[+-]?\d+)?"
    r"|_XL\w+\.|\(\)|[\s:$]"
)
# A column of more cells than this takes one line of the list.
_MOST_SINGLY = 5


def marks(book: Saved, entries: Entries) -> set[str]:
    """Those of a workbook that nobody has touched."""
    found = {f"name {name}" for name in book.names}
    for title, sheet in book.sheets.items():
        found |= {f"sheet {title}", *sheet.things}
        found |= {_mark(cell, title) for cell in _standing(book, title, entries).values()}
    return found


def losses(old: Saved, entries: Entries, ours: Set[str]) -> Iterator[str]:
    """A sentence for each thing."""
    yield from entries.losses
    # A renamed sheet is known by its names.
    named = {
        area.sheet for name in old.names if f"name {name}" in ours and (area := old.area(name))
    }
    for title, sheet in old.sheets.items():
        for where, first, count in _runs(title, entries.formulas[title]):
            formula, value = quoted(sheet.cells[first].formula), entries.formulas[title][first]
            yield (
                f"The formula in {where}, {formula}. Its value is carried: {shown(value)}."
                if count == 1
                else f"The formulas in {where}, like {formula}. Their values are carried."
            )
        if f"sheet {title}" not in ours and title not in named and not entries.taken[title]:
            yield f"The sheet {quoted(title)}, with all that is on it."
            continue
        cells = _standing(old, title, entries)
        own = [place for place, cell in cells.items() if _mark(cell, title) not in ours]
        for where, first, count in _runs(title, own):
            value, formula, _ = cells[first]
            content = f"the formula {quoted(formula)}" if formula else shown(value)
            yield f"{where}: {content}." if count == 1 else f"{where}, which start with {content}."
        for thing, count in Counter(sheet.things).items():
            if thing not in ours:
                yield f"On {title}, {thing}{f' ({count} of them)' * (count > 1)}."
    for name, refers_to in old.names.items():
        # A copy of one of our sheets has copies of our names.
        if f"name {name.rpartition('!')[2]}" not in ours:
            yield f"The name {name}, for {quoted(refers_to)}."
    yield from (f"{thing[0].upper()}{thing[1:]}." for thing in old.things)


def _standing(book: Saved, title: str, entries: Entries) -> Mapping[Place, Cell]:
    """The cells of a sheet that neither entering a trade nor pressing the button changes."""
    results = [a for a in map(book.area, _WRITTEN_BY_BUTTON) if a and a.sheet == title]
    return {
        place: cell
        for place, cell in book.sheets[title].cells.items()
        if place not in entries.taken[title]
        and (cell.formula or not any(area.holds(*place) for area in results))
    }


def _mark(cell: Cell, title: str) -> str:
    """A bare number says little, so it is ours only on the sheet that we put it on.

    >>> marks = [_mark(Cell(None, f), "") for f in ("=IF(A1<1E-3,TRUE)", "=IF(S!B7<0.001, TRUE())")]
    >>> marks[0] == marks[1] != _mark(Cell(None, "=IF(A1>1E-3,TRUE)"), "")
    True
    """
    spelt = _UNSTEADY.sub("", cell.formula.upper()) if cell.formula else repr(cell.value)
    if isinstance(cell.value, float) and not cell.formula:
        spelt = f"{title} {cell.value:.12g}"
    return hashlib.blake2s(spelt.encode(), digest_size=5).hexdigest()


def _runs(title: str, places: Iterable[Place]) -> Iterator[tuple[str, Place, int]]:
    """The address, first place and length of each cell, or of each long column of cells."""
    cells = set(places)
    for top, left in sorted(cells):
        if (top - 1, left) in cells:
            continue
        count = 1
        while (top + count, left) in cells:
            count += 1
        step = count if count > _MOST_SINGLY else 1
        for row in range(top, top + count, step):
            address = xl_range(row, left, row + step - 1, left)
            yield f"{quote_sheetname(title)}!{address}", (row, left), step
