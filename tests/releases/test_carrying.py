"""A workbook saved with a release is carried whole into one of today's format."""

import openpyxl
import pytest

from fmr_xl.hosts.damage import check_formulas
from fmr_xl.hosts.migration import carried
from fmr_xl.workbook.migration.saved import Saved
from tests.releases import record
from tests.workbook.books import Book


def assert_same_prices(rows, choose, then):
    """In a model that the release had too: first order, or from format 3 the one that leads."""
    if "Trade_Price" not in then:
        assert rows("Book_Value")[:10] == [
            pytest.approx(row, rel=1e-3) for row in then["fitted_model"]["Book_Value"][:10]
        ]
        return
    choose("Book_Lead", "First order")
    assert rows("Book_Price")[:10] == [
        pytest.approx(r, rel=1e-10) for r in then["Book_Price"][1:11]
    ]


@pytest.mark.parametrize(
    ("name", "host"),
    [
        ("excel.xlsm", "excel"),
        ("libreoffice.xlsm", "libreoffice"),
        ("saved-by-calc.xlsm", "libreoffice"),
    ],
)
def test_an_untouched_file_loses_nothing_and_keeps_its_prices(release, promises, name, host):
    new = carried(release / name, None, 20)
    book, then = Book(new.data), promises["in_calc"]["opened"]
    assert (new.plan.host, new.losses, new.trade_count) == (host, [], 10)
    before = then.get("fitted_model", then)["Book_Total"][0][0]
    listed = [[float(x.replace(",", "")) for x in line.split()[-2:]] for line in new.values[1:]]
    totals = pytest.approx([before, book["Book_Total"]], rel=1e-4)
    assert [sum(column) for column in zip(*listed[:10], strict=True)] == totals == listed[10]
    first_order = then.get("Trade_Price") or then["Trade_FirstOrder"]
    assert book["Trade_FirstOrder"] == pytest.approx(first_order[0][0], rel=1e-10)
    assert_same_prices(new.plan.get, new.plan.set, then)
    assert book["Fit_IsSample"] is True
    quotes = openpyxl.load_workbook(release / name)["Quotes"]
    assert list(book.workbook["Quotes"].values) == list(quotes.values)


def test_the_package_knows_what_the_release_put_into_a_workbook(release):
    path, marks = record.marks(release)
    assert marks <= set(path.read_text("utf-8").splitlines())


@pytest.mark.libreoffice
def test_calc_opens_the_new_file_and_what_it_saves_is_carried_again(
    calc, release, promises, tmp_path
):
    (tmp_path / "new.xlsm").write_bytes(carried(release / "saved-by-calc.xlsm", None, 30).data)
    calc.open(tmp_path / "new.xlsm")
    assert_same_prices(calc.rows, calc.set, promises["in_calc"]["opened"])
    assert calc.get("Fit_Stale") is False
    calc.set("FMR_Rate", 0.04)
    calc.press()
    calc.save(tmp_path / "saved.xlsm")
    again = carried(tmp_path / "saved.xlsm", None, 12)
    assert check_formulas(tmp_path / "saved.xlsm").text == ""
    # It is one empty text while it is off, and Calc must not save it as one cell.
    saved = Saved((tmp_path / "saved.xlsm").read_bytes(), "")
    assert saved.cell(saved.area("Risk_Ladder").part(8, 3)).is_array
    assert again.losses == []
    assert again.remarks == []
    assert all(line.split()[-2] == line.split()[-1] for line in again.values[1:])
