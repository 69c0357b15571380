"""A new workbook file from an old one, with an account of what changed and what was left."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fmr_xl.hosts.build import workbook_file
from fmr_xl.hosts.upgrade import lock_of
from fmr_xl.hosts.vba import ON_OPEN, host_of, modules, our_modules
from fmr_xl.hosts.vba.opening import opened, unreadable
from fmr_xl.sheet import names
from fmr_xl.sheet.host import Host, default_host
from fmr_xl.workbook import Plan, lay_out
from fmr_xl.workbook.migration import built_for, carried_content, format_of
from fmr_xl.workbook.migration.entries import Entries
from fmr_xl.workbook.migration.layout import Layout, layout_of, recorded
from fmr_xl.workbook.migration.losses import losses
from fmr_xl.workbook.migration.prices import changed_prices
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
    version, vba, laid_out_for = format_of(old), _vba(path), built_for(old)
    host = host or vba.host or laid_out_for or default_host()
    layout = recorded(version)
    entries = Entries(old, version, None if version == names.FORMAT else layout.names)
    content, remarks = carried_content(old, entries, version, book_rows)
    plan = lay_out(host, content)
    data = workbook_file(plan)
    if version == names.FORMAT:
        # The new file shows what is ours in the old one, if both are for one program.
        twin = data
        if laid_out_for not in (host, None):
            twin = workbook_file(lay_out(laid_out_for, replace(content, trades=[], book_rows=10)))
        layout.add(new_layout(Saved(twin, ""), version, {}))
    if lock_of(path):
        remarks.append(f"{path} seems to be open. Only what has been saved is carried.")
    return Carried(
        plan,
        data,
        sum(trade.product is not None for trade in content.trades),
        [*changed_prices(old, plan), *remarks],
        [*losses(old, entries, layout), *_own_code(vba, layout)],
    )


def new_layout(book: Saved, version: int, sources: Mapping[str, str]) -> Layout:
    """The layout of a workbook that nobody has touched, whose VBA modules have these sources."""
    entered = Entries(book, version, book.names).taken
    return layout_of(book, version, entered, _procedures(sources))


def _vba(path: Path) -> _Vba:
    if path.suffix.lower() == ".xlsx":
        return _Vba(None, {}, {})
    with opened(path) as book:
        sources: dict[str, str] = book.vba_modules() if book.has_vba_project() else {}
        ours = our_modules(book)
        return _Vba(host_of(book), ours, {n: s for n, s in sources.items() if n not in ours})


def _procedures(sources: Mapping[str, str]) -> dict[str, str]:
    """By its name in lower case, the name of each procedure as it is spelt."""
    return {name.lower(): name for text in sources.values() for name in _PROCEDURE.findall(text)}


def _own_code(vba: _Vba, layout: Layout) -> Iterator[str]:
    def code(source: str) -> list[str]:
        lines = (line.strip().lower() for line in source.splitlines())
        return [line for line in lines if not _NOT_CODE.match(line)]

    for name, source in vba.others.items():
        if code(source) not in ([], code(ON_OPEN)):
            yield f"Your VBA in the module {name}."
    known = {*layout.procedures, *(name for host in Host for name in _procedures(modules(host)))}
    for module, source in vba.ours.items():
        for key, name in _procedures({module: source}).items():
            if key not in known:
                yield f"The procedure {name}, in our VBA module {module}."
