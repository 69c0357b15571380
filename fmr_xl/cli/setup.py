"""`fmr-xl install`, `uninstall`, `doctor`, `selftest` and `upgrade`."""

import os
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from fmr_xl.cli.calibrate import say
from fmr_xl.cli.workbook import For, save
from fmr_xl.errors import InputError
from fmr_xl.hosts import setup
from fmr_xl.hosts.findings import Finding, Level
from fmr_xl.hosts.selftest import selftest as run_selftest
from fmr_xl.hosts.upgrade import upgraded
from fmr_xl.sheet.host import Host, default_host


def install(host: For = None) -> None:
    """Put the functions into Excel or LibreOffice, for this user."""
    for line in setup.install(host or default_host()):
        say(line)


def uninstall(host: For = None) -> None:
    """Take out what install put in."""
    host = host or default_host()
    say("\n".join(setup.uninstall(host)) or f"Nothing was installed for {host.program}.")


def doctor(
    book: Annotated[Path | None, typer.Argument(help="An .xlsm file to check as well")] = None,
    host: For = None,
) -> None:
    """Check the set-up, and say how to mend it."""
    _report(setup.checks(host or default_host(), book))


def selftest(host: For = None) -> None:
    """Drive the real spreadsheet program, and compare its cells with Python's."""
    host = host or default_host()
    say(f"Starting {host.program}.")
    _report(run_selftest(host))


def upgrade(
    book: Annotated[Path, typer.Argument(help="The .xlsm file to renew")],
    host: Annotated[
        Host | None, typer.Option("--for", help="The program; by default the one it is for now")
    ] = None,
) -> None:
    """Give a saved workbook the current VBA. All else is kept, and a backup is made."""
    book = book.resolve()
    new = upgraded(book, host)
    names = (book.with_stem(f"{book.stem}.backup{n if n > 1 else ''}") for n in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    save(book.read_bytes(), backup)
    try:
        shutil.copymode(book, backup)
        save(new.data, book, replace=True)
    except InputError:
        backup.chmod(0o600)  # Windows deletes no read-only file
        backup.unlink()
        raise
    shutil.copymode(backup, book)
    say(f"Gave {book} the current VBA for {new.host.program}. The old file is {backup.name}.")
    if new.was_signed:
        say("The VBA's signature no longer held and was removed: sign it again.")


def _report(findings: Iterable[Finding]) -> None:
    """A line for each finding. Any fault makes the exit status 1."""
    faults = 0
    for level, subject, text in findings:
        say(f"{level:6}{subject}{': ' if text else ''}{text}")
        faults += level is Level.fault
    say(f"{faults} fault{'s' * (faults > 1)} found." if faults else "No fault found.")
    if faults:
        raise typer.Exit(1)
