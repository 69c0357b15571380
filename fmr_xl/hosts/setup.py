"""Install, uninstall and check, for either host."""

import contextlib
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from fmr_xl.hosts import settings
from fmr_xl.hosts.damage import check_formulas
from fmr_xl.hosts.excel import checks as excel_checks
from fmr_xl.hosts.excel import setup as excel
from fmr_xl.hosts.findings import Finding, Level, SetupError, expect
from fmr_xl.hosts.libreoffice import setup as libreoffice
from fmr_xl.hosts.vba import host_of, is_current
from fmr_xl.hosts.vba.opening import opened
from fmr_xl.sheet.host import Host

# Each formula is a round trip to Python, however many results it gives.
_MANY_FORMULAS = 500
_FORMULA = re.compile(rb"<f[^>]*>[^<]*FMR_\w+\(", re.IGNORECASE)


def install(host: Host) -> Iterator[str]:
    """Install, and say each thing that was done."""
    with _file_errors(host):
        yield from excel.install() if host is Host.excel else libreoffice.install()


def uninstall(host: Host) -> Iterator[str]:
    with _file_errors(host):
        yield from excel.uninstall() if host is Host.excel else libreoffice.uninstall()


def next_step(host: Host) -> str | None:
    """What the user must still do before a new workbook can reach this Python."""
    return excel.next_step() if host is Host.excel else libreoffice.next_step()


def checks(host: Host, workbook: Path | None = None) -> Iterator[Finding]:
    with _file_errors(host):
        yield from excel_checks.checks() if host is Host.excel else libreoffice.checks()
        if workbook:
            yield from _workbook_checks(workbook, host)


def _workbook_checks(path: Path, host: Host) -> Iterator[Finding]:
    with opened(path) as book:
        upgrade = f'run fmr-xl upgrade "{path}" --for {host}'
        if (built_for := host_of(book)) is None:
            text = f"it has none of ours, so it relies on the add-in; to build it in, {upgrade}"
            yield Finding(Level.note, "workbook's VBA", text)
        else:
            state = "from another release" if built_for is host else f"for {built_for.program}"
            yield expect(is_current(book, host), "workbook's VBA", f"it is {state}: {upgrade}")
    yield check_formulas(path)
    with zipfile.ZipFile(path) as package:
        sheets = [name for name in package.namelist() if name.startswith("xl/worksheets/")]
        count = sum(len(_FORMULA.findall(package.read(name))) for name in sheets)
        listing = package.read("xl/workbook.xml").decode(errors="replace")
    yield expect(
        count <= _MANY_FORMULAS,
        "workbook's speed",
        f"{count:,} formulas each call Python: one formula over all their rows is far faster",
        Level.note,
    )
    if host is Host.excel:
        yield excel_checks.check_no_override(path.parent)
        names = re.findall(r'<sheet [^>]*?name="([^"]*)"', listing)
        odd = [name for name in names if name == settings.FILE_NAME or name.endswith(".py")]
        text = f"xlwings takes the sheet {', '.join(odd)} for settings or for code: rename it"
        yield expect(not odd, "workbook's sheets", text)
        # Windows keeps the mark of a download in a stream of this name.
        text = (
            "it came from the internet, so Excel blocks its macros: tick Unblock in its Properties"
        )
        yield expect(not Path(f"{path}:Zone.Identifier").exists(), "workbook's origin", text)


@contextlib.contextmanager
def _file_errors(host: Host) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SetupError(
            f"cannot use {error.filename} ({error.strerror}): close {host.program}, and try again"
        ) from None
