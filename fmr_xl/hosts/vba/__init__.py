"""The VBA project of a workbook or of the add-in, built from text sources."""

import re
import tempfile
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile

from fmr_xl.hosts.settings import PROJECT_NAME
from fmr_xl.hosts.vba.isolation import qualified, xlwings_module
from fmr_xl.hosts.vba.wrappers import SIGNATURE, descriptions, wrappers
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.functions.vba_only import VBA_ONLY
from fmr_xl.sheet.host import Host

# Saved workbooks name FmrOpen for ever.
ON_OPEN = "Option Explicit\n\nPrivate Sub Workbook_Open()\n    FmrOpen\nEnd Sub\n"

# Releases 0.1 and 0.2 copied these from xlwings, and put our name in the first.
_COPIED = {"xlwings", "Dictionary"}
_OUR_SETTINGS = f'project_name as string = "{PROJECT_NAME}"'
_PUBLIC = re.compile(
    r"(?im)^ *(?:Public |Global |(?=Function |Sub |Property |Declare |Static (?:Function|Sub) ))"
    r"(?:(?:Static|Declare|PtrSafe|Function|Sub|Property \w+|Const|Enum|Type) )*(\w+)"
)


def modules(host: Host) -> dict[str, str]:
    """The source of each module that is ours, by its name."""
    folder = files(__name__) / host.value
    sources = {"FmrFunctions": wrappers(FUNCTIONS.values(), host)} | {
        file.name.removesuffix(".bas"): file.read_text("ascii")
        for file in sorted(folder.iterdir(), key=lambda file: file.name)
        if file.name.endswith(".bas")
    }
    if host is Host.excel:
        sources["FmrOpening"] += descriptions([*FUNCTIONS.values(), *VBA_ONLY])
        place = "' xlwings' module goes here."
        sources["FmrXlwings"] = sources["FmrXlwings"].replace(place, xlwings_module())
        return {name: qualified(source) for name, source in sources.items()}
    return sources


def our_modules(book: ExcelFile) -> dict[str, str]:
    """The modules in a file that some release of fmr-xl put there."""
    sources: dict[str, str] = book.vba_modules() if book.has_vba_project() else {}
    ours = {name for name, source in sources.items() if SIGNATURE in source}
    if _OUR_SETTINGS in sources.get("xlwings", "").lower():
        ours |= _COPIED
    return {name: source for name, source in sources.items() if name in ours}


def host_of(book: ExcelFile) -> Host | None:
    ours = our_modules(book)
    if not ours:
        return None
    return Host.excel if "FmrPython" in ours else Host.libreoffice


def public_names(source: str) -> set[str]:
    """In lower case, what a module shows to the others."""
    return {name.lower() for name in _PUBLIC.findall(source)}


def _replaceable(book: ExcelFile, host: Host) -> dict[str, str]:
    """Our modules, but for an earlier release's copy of xlwings if the user's code calls that."""
    ours = our_modules(book)
    if host is Host.libreoffice or "xlwings" not in ours:
        return ours
    own = "\n".join(source for name, source in book.vba_modules().items() if name not in ours)
    words = set(re.findall(r"\w+", re.sub(r"\"[^\"\n]*\"|'.*", "", own).lower()))
    offered = (public_names(ours["xlwings"]) | {"dictionary"}) - public_names(own)
    # VBA allows no module beside a reference of its name, which offers the same.
    if words & offered and "xlwings" not in {r.name.lower() for r in book.references()}:
        return {name: source for name, source in ours.items() if name not in _COPIED}
    return ours


def is_current(book: ExcelFile, host: Host) -> bool:
    def code(sources: dict[str, str]) -> dict[str, str]:
        # Excel respaces lines, and gives each word the one spelling that it has in the project.
        return {
            name.lower(): re.sub(r"(?m)^Attribute .*|\s", "", source).lower()
            for name, source in sources.items()
        }

    return code(_replaceable(book, host)) == code(modules(host))


def put_modules(book: ExcelFile, host: Host) -> None:
    """Make our modules in a project the current ones. The others are left alone."""
    project, old, new = book.vba_project(), _replaceable(book, host), modules(host)
    for name in old.keys() - new.keys():
        project.delete_module(name)
    for name, source in new.items():
        (book.set_module if name in old else project.add_module)(name, _with_crlf(source))


def fill_new_project(book: ExcelFile, host: Host) -> None:
    """The workbook's own module comes first, and is the user's from then on."""
    book.set_module(book.module_names()[0], _with_crlf(ON_OPEN))
    put_modules(book, host)


def vba_project(host: Host, sheet_code_names: Sequence[str]) -> bytes:
    """The vbaProject.bin of a workbook whose own code name is ThisWorkbook. It is reproducible."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "skeleton.xlsm")
        with xlsxwriter.Workbook(path) as skeleton:
            skeleton.set_vba_name("ThisWorkbook")
            for name in sheet_code_names:
                skeleton.add_worksheet().set_vba_name(name)
        with ExcelFile(path) as book:
            book.add_vba_project()
            fill_new_project(book, host)
            book.save()
        with ExcelFile(path) as book:
            return bytes(book.vba_project_bytes())


def _with_crlf(source: str) -> str:
    return source.replace("\r\n", "\n").replace("\n", "\r\n")
