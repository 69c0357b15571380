"""The VBA as it lies in the add-in and in a workbook, read back by other tools."""

import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile
from pyopenvba.interpreter import parse_module
from pyvbaanalysis import DiagnosticSeverity, analyze_office_file

from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.excel.setup import addin_bytes
from fmr_xl.hosts.vba import modules, public_names, vba_project
from fmr_xl.hosts.vba.wrappers import SIGNATURE, literal
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.functions.vba_only import VBA_ONLY
from fmr_xl.sheet.host import BUTTON_MACRO, Host

_PUBLIC = re.compile(r"^(?:Public )?(?:Function|Sub) (\w+)", re.MULTILINE)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vba")
    (folder / "FMR.xlam").write_bytes(addin_bytes())
    build_workbook(folder / "FMR.xlsm", Host.excel, book_rows=10)
    return folder


def part(path, name):
    with zipfile.ZipFile(path) as package:
        return package.read(name).decode()


def test_static_analysis_finds_nothing_in_ours_and_no_error_in_xlwings(folder, tmp_path):
    """With Option Explicit, since a user's public variable would stand in for an undeclared one."""
    with ExcelFile(folder / "FMR.xlam") as book:
        explicit = book.get_module("FmrXlwings").replace("Option ", "Option Explicit\r\nOption ", 1)
        book.set_module("FmrXlwings", explicit)
        book.save(tmp_path / "FMR.xlam")
    found = analyze_office_file(tmp_path / "FMR.xlam")
    assert found.keys() >= modules(Host.excel).keys()
    problems = [
        f"{module}: {problem.message}"
        for module, problems in found.items()
        for problem in problems
        if problem.severity is DiagnosticSeverity.ERROR or module != "FmrXlwings"
    ]
    assert problems == []


@pytest.mark.parametrize("host", Host)
def test_our_modules_parse_and_keep_to_vbas_limits(host):
    for name, source in modules(host).items():
        if name != "FmrXlwings":  # the parser takes no text in the condition of an #If
            parse_module(source)
        assert source.startswith(SIGNATURE)
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023
        assert host is Host.excel or "#If" not in source


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # olevba's own, on import
@pytest.mark.parametrize("file", ["FMR.xlam", "FMR.xlsm"])
def test_another_reader_gets_back_every_module_and_the_licence(folder, file):
    from oletools.olevba import VBA_Parser

    reader = VBA_Parser(str(folder / file))
    found = {stream.partition("/")[2]: code for _, stream, _, code in reader.extract_macros()}
    reader.close()
    for name, source in modules(Host.excel).items():
        assert found[name].replace("\r\n", "\n").endswith(source.replace("\r\n", "\n"))
        assert found[name].count("\n") == found[name].count("\r\n")
    assert "Workbook_Open" in found["ThisWorkbook"]
    assert "BSD 3-clause" in found["FmrXlwings"]
    assert 'PROJECT_NAME As String = "fmr-xl"' in found["FmrXlwings"]
    with ExcelFile(folder / file) as book:
        assert book.validate() == []
        assert {reference.name for reference in book.references()} <= {"stdole", "Office"}


def test_the_packages_are_of_the_right_kinds(folder):
    assert "ms-excel.addin.macroEnabled.main" in part(folder / "FMR.xlam", "[Content_Types].xml")
    assert "ms-excel.sheet.macroEnabled.main" in part(folder / "FMR.xlsm", "[Content_Types].xml")
    for path in folder.iterdir():
        assert "vbaProject.bin" in part(path, "xl/_rels/workbook.xml.rels")
        with zipfile.ZipFile(path) as package, ExcelFile(path) as book:
            xml = "".join(part(path, n) for n in package.namelist() if n.endswith(".xml"))
            documents = book.module_names()[: -len(modules(Host.excel))]
        assert sorted(re.findall(r'codeName="(\w+)"', xml)) == sorted(documents)


@pytest.mark.parametrize("host", Host)
def test_no_two_names_differ_only_in_case(folder, host):
    sources = modules(host)
    names = [name for source in sources.values() for name in set(_PUBLIC.findall(source))]
    assert {BUTTON_MACRO, *FUNCTIONS, *(f.name for f in VBA_ONLY)} <= set(names)
    listing = part(folder / "FMR.xlsm", "xl/workbook.xml")
    names += [*sources, *re.findall(r'<definedName name="(\w+)"', listing)]
    assert len({name.lower() for name in names}) == len(names)


def test_the_add_in_shows_other_workbooks_only_our_functions_and_the_button():
    sources = modules(Host.excel)
    shown = [s for s in sources.values() if "\nOption Private Module" not in s]
    names = {name for source in shown for name in _PUBLIC.findall(source)}
    assert names == {BUTTON_MACRO, *FUNCTIONS, *(f.name for f in VBA_ONLY)}


@pytest.mark.parametrize("host", Host)
def test_every_name_that_the_users_code_could_clash_with_starts_with_fmr(host):
    sources = modules(host)
    names = {*sources}.union(*map(public_names, sources.values()))
    assert {"fmrcall", "fmr_price"} < names
    assert [name for name in names if not name.lower().startswith("fmr")] == []


def test_no_function_or_variable_of_the_users_can_take_the_place_of_ours():
    """A project's own names come before VBA's, but for these, which VBA reserves."""
    reserved = "Array CBool CInt CStr CVErr LBound Len UBound"
    keywords = "And If Not Or Then"
    # MacScript is called only on a Mac, and only there would VBA.MacScript compile.
    allowed = f"{reserved} {keywords} MacScript AppleScriptTask Range".lower().split()
    code = re.sub(r"\"[^\"\n]*\"|'.*", "", "\n".join(modules(Host.excel).values())).lower()
    declared = re.findall(r"(?:function|sub|dim|byref|,) +(\w+)(?=\(| as\b| lib\b)", code)
    called = set(re.findall(r"(?<![\w.])([a-z]\w*)\$?\(", code))
    assert "vba.split(" in code
    assert called - {*declared, *allowed} == set()


def test_the_project_is_the_same_in_another_process():
    code = (
        "import sys; from fmr_xl.hosts.vba import *; "
        "sys.stdout.buffer.write(vba_project(Host.excel, ['Sheet1', 'Fit']))"
    )
    other = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert other.stdout == vba_project(Host.excel, ["Sheet1", "Fit"])


def test_argument_names_fit_the_function_wizard():
    for function in FUNCTIONS.values():
        assert sum(len(argument.name) + 1 for argument in function.arguments) < 255


def test_the_add_in_names_no_author(folder):
    properties = ElementTree.fromstring(part(folder / "FMR.xlam", "docProps/core.xml"))
    assert "".join(properties.itertext()).strip() == ""


def test_help_text_stays_text():
    assert literal('" & Kill("x")\n') == '""" & Kill(""x"")" & ChrW(10) & ""'
