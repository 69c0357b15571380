"""A new workbook file from an old one, with an account of what changed and what was left."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from fmr_xl.hosts.build import workbook_file
from fmr_xl.hosts.damage import displaced
from fmr_xl.hosts.upgrade import lock_of
from fmr_xl.hosts.vba import ON_OPEN, host_of, modules, our_modules
from fmr_xl.hosts.vba.opening import opened, unreadable
from fmr_xl.sheet import names
from fmr_xl.sheet.host import Host, default_host
from fmr_xl.workbook import Plan, lay_out
from fmr_xl.workbook.migration import carried_content, changed_values, format_of
from fmr_xl.workbook.migration.entries import Entries
from fmr_xl.workbook.migration.losses import losses, marks
from fmr_xl.workbook.migration.saved import Saved

_PROCEDURE = re.compile(
    r"^\s*(?:(?:Public|Private|Friend|Static)\s+)*(?:Sub|Function|Property\s+\w+)\s+(\w+)",
    re.IGNORECASE | re.MULTILINE,
)
_NOT_CODE = re.compile(r"(?i)(Rem )?Attribute |Option |$")


class Carried(NamedTuple):
    plan: Plan
    data: bytes
    trade_count: int
    values: list[str]  # the lines of a table
    remarks: list[str]
    losses: list[str]


class _Vba(NamedTuple):
    host: Host | None
    ours: dict[str, str]
    others: dict[str, str]


def carried(path: Path, host: Host | None = None, book_rows: int | None = None) -> Carried:
    """The new file, for the program that the old one is for unless another is given."""
    try:
        old = Saved(path.read_bytes(), str(path))
    except OSError as error:
        raise unreadable(path, error) from None
    version, vba, laid_out_for = format_of(old), _vba(path), _built_for(old)
    record = files("fmr_xl.workbook.migration") / "marks" / f"{version}.txt"
    ours = set(record.read_text("utf-8").splitlines()) if version < names.FORMAT else None
    entries = Entries(old, version, ours)
    content = carried_content(old, entries, book_rows)
    plan = lay_out(host or vba.host or laid_out_for or default_host(), content)
    data = twin = workbook_file(plan)
    if ours is None:
        # The new file shows what is ours in the old one, if both are for one program.
        if laid_out_for not in (plan.host, None):
            twin = workbook_file(lay_out(laid_out_for, replace(content, trades=[], book_rows=10)))
        ours = marks_of(Saved(twin, ""), {})
    if lock_of(path):
        entries.remarks.append(f"{path} seems to be open. Only what has been saved is carried.")
    if displaced(old):
        entries.remarks.append("The old Book's formulas were damaged, so its values may be wrong.")
    values = list(changed_values(old, entries, plan))
    lost = [*losses(old, entries, ours), *_own_code(vba, ours)]
    return Carried(plan, data, len(content.trades), values, entries.remarks, lost)


def marks_of(book: Saved, sources: Mapping[str, str]) -> set[str]:
    """Those of a workbook that nobody has touched, whose VBA modules have these sources."""
    entries = Entries(book, format_of(book), {f"name {name}" for name in book.names})
    return marks(book, entries) | _procedures(sources).keys()


def _built_for(old: Saved) -> Host | None:
    """The program that the sheets were laid out for, as the Start sheet states it."""
    texts = (str(cell.value) for sheet in old.sheets.values() for cell in sheet.cells.values())
    stated = next((text for text in texts if text.startswith("This workbook is built for ")), "")
    return next((host for host in Host if f"built for {host.program}." in stated), None)


def _vba(path: Path) -> _Vba:
    if path.suffix.lower() == ".xlsx":
        return _Vba(None, {}, {})
    with opened(path) as book:
        sources: dict[str, str] = book.vba_modules() if book.has_vba_project() else {}
        ours = our_modules(book)
        return _Vba(host_of(book), ours, {n: s for n, s in sources.items() if n not in ours})


def _procedures(sources: Mapping[str, str]) -> dict[str, str]:
    """By its mark, the name of each procedure as it is spelt."""
    found = (name for text in sources.values() for name in _PROCEDURE.findall(text))
    return {f"procedure {name.lower()}": name for name in found}


def _own_code(vba: _Vba, ours: set[str]) -> Iterator[str]:
    def code(source: str) -> list[str]:
        lines = (line.strip().lower() for line in source.splitlines())
        return [line for line in lines if not _NOT_CODE.match(line)]

    for name, source in vba.others.items():
        if code(source) not in ([], code(ON_OPEN)):
            yield f"Your VBA in the module {name}."
    known = {*ours, *(name for host in Host for name in _procedures(modules(host)))}
    for module, source in vba.ours.items():
        for key, name in _procedures({module: source}).items():
            if key not in known:
                yield f"The procedure {name}, in our VBA module {module}."
