"""All that is the user's and is not carried is listed, and nothing of ours is."""

import io
import zipfile

import pytest
import xlsxwriter
from openpyxl.chart import LineChart, Reference
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName
from pyopenvba import ExcelFile, VBAModuleKind

from fmr_xl.hosts.migration import carried
from fmr_xl.workbook.migration.saved import Cell, Saved
from tests.workbook.migration.old_files import Old, said


@pytest.fixture(scope="module")
def losses(tmp_path_factory):
    old = Old(tmp_path_factory.mktemp("own"))
    old.book.create_sheet("Market")["A1"] = "mine"
    old["Price"].title = "Pricer"
    for defined in old.book.defined_names.values():
        defined.attr_text = defined.attr_text.replace("Price!", "Pricer!")
    old["Pricer"]["I5"] = "=Trade_Price*2"
    old["Pricer"]["I6"] = "My strike"
    old["Pricer"]["C22"] = 0.02
    old["Calibrate"]["I9"] = "=-0.001"
    old["Workings"]["B3"] = "=FALSE"
    for row in range(8, 18):
        old["Book"][f"K{row}"] = f"desk {row}"
    old["Book"]["C9"].comment = Comment("check this", "me")
    old["Start"]["E3"].hyperlink = "https://example.org/terms"
    chart = LineChart()
    chart.title = "My smile"
    chart.add_data(Reference(old["Quotes"], 2, 6, 2, 26))
    old["Quotes"].add_chart(chart, "K2")
    old.book.defined_names["Limit"] = DefinedName("Limit", attr_text="Market!$A$1")
    old.book.defined_names["Book_Lead"] = DefinedName("Book_Lead", attr_text="Market!$A$1")
    old.point("FMR_MinExpiry", "Calibrate!#REF!")
    old.book.save(old.path)
    with ExcelFile(old.path) as file:
        code = "Sub Mine()\r\nEnd Sub\r\n"
        file.vba_project().add_module("Tools", code, kind=VBAModuleKind.standard)
        file.set_module("Sheet5", code)
        file.set_module("FmrHost", file.get_module("FmrHost") + code.replace("Mine", "Extra"))
        file.save()
    new = carried(old.path, None, 10)
    assert new.plan.get("Book_Lead") is None
    return new.losses


EXPECTED = [
    ('sheet "Market"',),
    ("Pricer!I5", "=Trade_Price*2"),
    ("Pricer!I6", "My strike"),
    ("Pricer!C22", "0.02"),
    ("Calibrate!I9", "=-0.001"),
    ("Workings!B3",),
    ("Book!K8:K17", "desk 8"),
    ("On Book", "comment on C9", "check this"),
    ("On Start", "link to", "example.org"),
    ("Start!E3",),
    ("On Quotes", 'chart "My smile"'),
    ("name Limit",),
    ("name Book_Lead",),
    ("input FMR_MinExpiry", "#REF!"),
    ("module Tools",),
    ("module Sheet5",),
    ("procedure Extra", "FmrHost"),
]


@pytest.mark.parametrize("words", EXPECTED, ids=lambda words: words[0])
def test_it_is_listed_once(losses, words):
    assert said(losses, *words), losses


def test_nothing_else_is(losses):
    assert len(losses) == len(EXPECTED), losses


def test_shapes_and_controls_are_seen():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.insert_textbox("A1", "read me")
        sheet.insert_button("A9", {"macro": "Mine"})
        sheet.add_sparkline("D1", {"range": "A1:A9"})
    assert sorted(Saved(file.getvalue(), "").sheets["Sheet1"].things) == [
        "a button control that runs Mine",
        'a shape with the text "read me"',
        "a sparkline",
    ]


def test_cells_are_read_as_excel_saves_them():
    """Excel shares a filled-down formula, and adds a guide to Japanese text (ECMA-376, 18.3-4)."""
    cells = (
        '<row r="1"><c r="A1"><f t="shared" ref="A1:A2" si="0">B1*2</f><v>4</v></c>'
        '<c t="inlineStr"><is><r><t>a_x000A_</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>'
        '</row><row><c r="A2" t="e"><f t="shared" si="0"/><v>#N/A</v></c></row>'
    )
    with xlsxwriter.Workbook(empty := io.BytesIO()) as book:
        book.add_worksheet()
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            filled = f"<sheetData>{cells}</sheetData>".encode()
            new.writestr(name, old.read(name).replace(b"<sheetData/>", filled))
    assert Saved(file.getvalue(), "").sheets["Sheet1"].cells == {
        (0, 0): Cell(4.0, "=B1*2"),
        (0, 1): Cell("a\nb"),
        (1, 0): Cell("#N/A", "=B1*2"),
    }
