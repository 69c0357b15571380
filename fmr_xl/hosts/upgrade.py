"""Give a saved workbook the current VBA. Every other part of the file is copied as it is."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from pyopenvba import ExcelFile

from fmr_xl.hosts.findings import SetupError
from fmr_xl.hosts.vba import (
    fill_new_project,
    host_of,
    modules,
    our_modules,
    public_names,
    put_modules,
)
from fmr_xl.hosts.vba.opening import opened
from fmr_xl.sheet.host import Host, default_host


class Upgraded(NamedTuple):
    data: bytes
    host: Host
    was_signed: bool


def lock_of(path: Path) -> str | None:
    """The file that Excel or Calc keeps beside a workbook while it is open."""
    locks = (f"~${path.name}", f".~lock.{path.name}#")
    return next((lock for lock in locks if (path.parent / lock).exists()), None)


def upgraded(path: Path, host: Host | None = None) -> Upgraded:
    """The new file, for the program that the old one was for unless another is given."""
    if lock := lock_of(path):
        raise SetupError(f"{path} is open: close it, or if it is closed delete {lock} beside it")
    with opened(path) as book, tempfile.TemporaryDirectory() as folder:
        host = host or host_of(book) or default_host()
        was_signed = False
        if book.has_vba_project():
            protection = book.vba_project().protection
            if protection and protection.has_password:
                raise SetupError(f"the VBA in {path} has a password: remove it in the VBA editor")
            _check_names(book, host, path)
            was_signed = book.vba_signature().present
            put_modules(book, host)
        elif path.suffix.lower() == ".xlsm":
            book.add_vba_project()
            fill_new_project(book, host)
        else:
            raise SetupError(f"{path} holds no VBA: fmr-xl install renews the add-in")
        new = Path(folder, path.name)
        book.save(new, allow_invalidate_signature=True)
        return Upgraded(new.read_bytes(), host, was_signed)


def _check_names(book: ExcelFile, host: Host, path: Path) -> None:
    """VBA would not compile with a name of ours, which all start with Fmr, in the project twice."""
    ours, new = our_modules(book), modules(host)
    needed = {name.lower() for name in new}.union(*map(public_names, new.values()))
    own = {name: source for name, source in book.vba_modules().items() if name not in ours}
    taken = [*own, *(reference.name for reference in book.references())]
    taken += sorted(name for source in own.values() for name in public_names(source))
    if clashes := [name for name in taken if name.lower() in needed]:
        raise SetupError(
            f"the VBA in {path} has its own {clashes[0]}, a name that we need: rename it, or "
            "leave the workbook as it is and use the add-in"
        )
