"""The .xlsm file itself."""

import io
import math
import re
import zipfile
from graphlib import TopologicalSorter
from itertools import chain
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from openpyxl.xml.functions import tostring
from pyopenvba import ExcelFile

from fmr_xl.hosts.build import workbook_file
from fmr_xl.hosts.damage import check_formulas
from fmr_xl.sheet.area import Area
from fmr_xl.sheet.functions import FUNCTIONS
from fmr_xl.sheet.host import Host
from fmr_xl.sheet.syntax import parse
from fmr_xl.workbook import CellError, Trade, plan_workbook
from tests.workbook.books import SMALL_GRID, Book, sample_plan

COMMITTED = Path(__file__).parents[2] / "workbook" / "FMR.xlsm"
REBUILD = "workbook/FMR.xlsm is stale: run fmr-xl workbook workbook/FMR.xlsm --for excel --force"
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
CALLED, FIGURE = re.compile(r"(FMR_\w+)\("), re.compile(r"\d[\d,.]*")
CLOSED_FORMS = {
    name for name in FUNCTIONS if re.fullmatch(r"FMR_(PRICE|RISK|CALIBRATE|\w*(CALL|PUT))", name)
}


def part(data, name):
    return zipfile.ZipFile(io.BytesIO(data)).read(name).decode()


def layout(sheet):
    yield sheet.sheet_state, sheet.freeze_panes, sorted(map(str, sheet.merged_cells))
    yield [(letter, round(column.width)) for letter, column in sheet.column_dimensions.items()]
    yield [(number, row.height) for number, row in sheet.row_dimensions.items() if row.height]
    for rule in sheet.data_validations.dataValidation:
        yield str(rule.sqref), rule.formula1, rule.formula2, rule.error
    for area in sheet.conditional_formatting:
        yield str(area.sqref), [rule.formula for rule in area.rules]
    for chart in sheet._charts:
        # Its ranges and its titles.
        yield re.findall(r"<(?:\w+:)?[ft]>([^<]*)<", tostring(chart._write()).decode())


def same(old, new, rel, margin=1e-12):
    if isinstance(old, int | float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=rel, abs_tol=margin)
    return old == new


def meaning(path):
    """What a user would see in a file, however the libraries have spelt it."""
    book, values = (openpyxl.load_workbook(path, data_only=only) for only in (False, True))
    found = {("name", name): defined.attr_text for name, defined in book.defined_names.items()}
    looks = {}
    for sheet in book:
        found["layout", sheet.title] = repr([book.index(sheet), *layout(sheet)])
        for place, cell in sheet._cells.items():
            if cell.style_id not in looks:
                looks[cell.style_id] = cell.number_format, cell.font.b, cell.fill.fgColor.rgb
            formula = getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None
            found["cell", sheet.title, *place] = repr([formula, looks[cell.style_id]])
            found["value", sheet.title, *place] = values[sheet.title].cell(*place).value
    with ExcelFile(path) as vba:
        return found | {("vba", name): vba.get_module(name) for name in vba.module_names()}


def size(cell):
    return abs(cell) if type(cell) in (int, float) else 0


def margins(formula, rows):
    """How far each result of a call of Python may lie from another machine's."""
    if set(CALLED.findall(formula)) <= CLOSED_FORMS:
        return [[1e-9 * size(cell) + 1e-12 for cell in row] for row in rows]
    # A Greek that is solved on a grid is good to 0.5% of itself, or of half its usual size. A gap
    # between two prices is a fraction of one, and so is good to their 0.1%.
    usual = [max(map(size, column)) for column in zip(*rows, strict=True)]
    return [
        [
            max(0.005 * max(size(cell), min(most, max(map(size, row))) / 2), 0.001)
            for cell, most in zip(row, usual, strict=True)
        ]
        for row in rows
    ]


def test_the_committed_workbook_is_what_the_sources_build(tmp_path):
    """Each formula is given the file's own numbers, so one machine's rounding goes no further."""
    old, plan = meaning(COMMITTED), plan_workbook(Host.excel)
    allowed, derived = {}, set()
    for formula in plan.calculator.formulas:
        keys = [("value", formula.area.sheet, r + 1, c + 1) for r, c in formula.area.places()]
        if CALLED.search(formula.text):
            width = formula.area.width
            rows = [list(map(old.get, keys[at : at + width])) for at in range(0, len(keys), width)]
            allowed.update(zip(keys, chain(*margins(formula.text, rows)), strict=True))
        else:
            derived.update(keys)
    # The fitted table's digest goes with its numbers, and changes with their last digits.
    fit = plan.calculator.names["FMR_FittedMarket"]
    seal = "value", fit.sheet, fit.bottom + 1, fit.column + 1
    for key, value in old.items():
        is_words = key in allowed and isinstance(value, str) and not value.startswith("#")
        is_words |= key == seal
        if key[0] == "value" and key not in derived and (size(value) or is_words):
            plan.calculator.set_value(key[1], (key[2] - 1, key[3] - 1), value)
    (tmp_path / "new.xlsm").write_bytes(workbook_file(plan))
    new = meaning(tmp_path / "new.xlsm")
    assert old.keys() == new.keys(), REBUILD

    def is_stale(key):
        if key[0] != "value" or key in derived:
            return not same(old[key], new[key], rel=1e-9)
        if isinstance(old[key], str) and isinstance(new[key], str) and key in allowed:
            return FIGURE.sub("0", old[key]) != FIGURE.sub("0", new[key])
        # What no formula gives is typed or fitted, and a search ends within 1e-5.
        return not same(old[key], new[key], 0, allowed.get(key, 1e-5 * max(size(old[key]), 1)))

    assert [(key, old[key], new[key]) for key in new.keys() - {seal} if is_stale(key)][:5] == [], (
        REBUILD
    )


@pytest.mark.parametrize("host", Host)
def test_every_formula_carries_its_value(host):
    plan = sample_plan(host=host)
    data = workbook_file(plan)
    book = Book(data).workbook
    errors = []
    for sheet, address, _, rows in plan.formulas():
        area = book[sheet][address if ":" in address else f"{address}:{address}"]
        for cells, values in zip(area, rows, strict=True):
            for cell, value in zip(cells, values, strict=True):
                if isinstance(value, CellError):
                    errors.append((sheet, cell.data_type, cell.value))
                else:
                    assert same(cell.value, None if value == "" else value, 1e-14, 1e-16), cell
    # The one in sight is FMR_WHY's example. The others fill out arrays.
    assert set(errors) == {("Functions", "e", "#NUM!"), ("Workings", "e", "#N/A")}
    assert "fullCalcOnLoad" not in part(data, "xl/workbook.xml")
    for cell in ElementTree.fromstring(part(data, "xl/worksheets/sheet6.xml")).iter(f"{MAIN}c"):
        assert cell.findtext(f"{MAIN}v") != "" or cell.get("t") == "str"


def test_one_formula_prices_the_book_and_trades_holds_none(plan):
    formulas = plan.calculator.formulas
    assert sum("FMR_BOOK(" in f.text and "Trades_Table" in f.text for f in formulas) == 1
    assert "Trades" not in {formula.area.sheet for formula in formulas}


def test_the_formulas_keep_to_excels_limits(plan):
    for _, address, formula, _ in plan.formulas():
        assert max(map(len, re.findall(r'"([^"]*)"', formula)), default=0) <= 255, address
        assert len(formula) <= 8192
    names = [name.upper() for name in (*plan.calculator.names, *FUNCTIONS, "FMR_WHY")]
    assert len(names) == len(set(names))


def test_every_function_has_an_example_that_works_if_it_is_copied(plan, book):
    rows = book.workbook["Functions"].iter_rows(min_col=2, max_col=3, values_only=True)
    examples = {text[1:].split("(")[0]: text for label, text in rows if label == "Example"}
    assert examples.keys() >= {*FUNCTIONS, "FMR_WHY"}
    plan.calculator.set_formula(cell := Area("Functions", 1, 30), examples["FMR_LSV_PRICE"])
    assert plan.calculator.value(cell) == pytest.approx(book["Trade_Quote"], rel=1e-4)


def test_every_input_is_validated(book):
    for name in ("Calibrate", "Price", "Book", "Risk"):
        sheet = book.workbook[name]
        rules = sheet.data_validations.dataValidation
        inputs = [c for row in sheet.iter_rows() for c in row if c.fill.fgColor.rgb == "FFFFFBE6"]
        assert inputs
        assert [c for c in inputs if not any(c.coordinate in r.sqref for r in rules)] == []


@pytest.mark.parametrize("host", list(Host))
def test_no_input_changes_or_refuses_what_is_rightly_typed(host):
    book = Book(workbook_file(sample_plan(host=host))).workbook
    inputs = [c for s in book for c in s._cells.values() if c.fill.fgColor.rgb == "FFFFFBE6"]
    assert len(inputs) > 100
    for cell in inputs:
        assert "%" not in cell.number_format
        for rule in cell.parent.data_validations.dataValidation:
            if cell.coordinate in rule.sqref:
                assert rule.type == "list" or cell.number_format != "General"
                suggests = rule.type == "list" and not rule.error
                # Calc would refuse every formula.
                assert bool(rule.showErrorMessage) == (host is Host.excel and not suggests)


def test_the_users_text_stays_text():
    texts = ["=1+1", "{=A1}", "<r>&</r>"]
    plan = plan_workbook(
        Host.excel,
        [texts, [None], *SMALL_GRID],
        {"spot": 100, "rate": 0},
        [Trade("=2+2", "CALL", 1, 100, None, None, 1)],
        book_rows=10,
    )
    book = openpyxl.load_workbook(io.BytesIO(workbook_file(plan)))
    cells = [*book["Quotes"][1], *book["Snapshot"][1], book["Trades"]["A2"]]
    assert [(c.value, c.data_type) for c in cells] == [(t, "s") for t in [*texts, *texts, "=2+2"]]
    assert plan.get("Fit_Stale") is False


@pytest.fixture(scope="module")
def readers():
    """For each formula, those that refer to its cells, be it only for their place or size."""
    calculator = sample_plan().calculator
    owners = {(f.area.sheet, at): f for f in calculator.formulas for at in f.area.places()}
    found = {formula: set() for formula in calculator.formulas}

    def sources(node, sheet):
        if node.kind == "word" and node.text not in ("TRUE", "FALSE"):
            yield calculator.names.get(node.text) or Area.parse(node.text, sheet)
        for part in node.parts:
            yield from sources(part, sheet)

    for formula in found:
        for area in set(sources(parse(formula.text, from_excel=True), formula.area.sheet)):
            for at in area.places() if area.sheet != "Trades" else ():
                if owner := owners.get((area.sheet, at)):
                    found[owner].add(formula)
    return found


def test_no_formula_leads_back_to_itself(readers):
    """Excel may take even ROW(A1) in A1's own sources for a circular reference."""
    assert len(list(TopologicalSorter(readers).static_order())) == len(readers)


def test_no_call_of_python_waits_on_a_volatile_cell(readers):
    """Excel would make such a call again at every edit, anywhere."""
    volatile = [f for f in readers if re.search(r"(INDIRECT|OFFSET|TODAY|NOW)\(", f.text)]
    for source in volatile:
        volatile += readers[source].difference(volatile)
    assert any("Stale fit" in formula.text for formula in volatile)
    assert [f.text for f in volatile if CALLED.search(f.text)] == []


def test_doctor_names_a_result_that_was_typed_over(built, tmp_path):
    (path := tmp_path / "book.xlsm").write_bytes(built)
    assert check_formulas(path).text == ""
    book = openpyxl.load_workbook(path)
    book["Book"]["I12"] = 5
    book.save(path)
    assert "in 1 row, first at I12" in check_formulas(path).text


def test_no_number_is_shown_in_powers_of_ten(built):
    formats = re.findall(r'formatCode="([^"]*)"', part(built, "xl/styles.xml"))
    assert "#,##0.0000" in formats
    assert not [code for code in formats if re.search("E[+-]", code)]
    assert not re.search(r'numFmtId="(11|48)"', part(built, "xl/styles.xml"))


def test_the_arrays_that_other_cells_copy_have_a_fixed_size(built):
    sheets = Book(built).workbook.worksheets
    hidden = [n for n, sheet in enumerate(sheets, 1) if sheet.sheet_state == "hidden"]
    xml = "".join(part(built, f"xl/worksheets/sheet{n}.xml") for n in hidden)
    assert re.search(r't="array" ref="\w+2:\w+13">FMR_BOOK', xml)
    assert 'cm="1"' not in xml
