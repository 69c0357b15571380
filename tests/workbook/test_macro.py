"""The Calibrate button, on a workbook in openpyxl."""

import datetime as dt
import math

import pytest

from fmr_xl.errors import InputError
from fmr_xl.quotes import read_file
from fmr_xl.sheet import macro, results
from fmr_xl.sheet.area import Area
from tests.hosts.openpyxl_book import OpenpyxlBackend
from tests.workbook.books import SMALL_GRID

MARKET = {
    "dax_2002-07-05_grid.csv": (4468.17, 0.0357, None, 70, -0.072146449, 0.288172928, 1e-9),
    "spx_2025-10-17_bloomberg_grid.xlsx": (
        6543.93, 0.037, (2025, 10, 17), 77, -0.136313346, 0.203190034, 1e-9,
    ),
    "spx_2005-09-15_long_table.csv": (1227.73, 0.038, (2005, 9, 15), 169, -0.0750, 0.1389, 5e-5),
    "spx_2019-05-10_cboe_quotedata.dat": (2881.4, 0.024, (2019, 5, 10), 3522, -0.072, 0.1673, 5e-5),
    "spy_2021-11-19_yahoo_chain.csv": (468.89, 0.001, (2021, 11, 19), 2197, -0.0717, 0.1887, 5e-5),
}  # fmt: skip


def use_small_grid(book, **where):
    book.paste(SMALL_GRID, **where)
    book.enter(FMR_Spot=100, FMR_Rate=0, FMR_DivYield=None, FMR_HistSigma=0.15)


def test_the_dax_grid_gives_its_known_parameters(book, test_data):
    book.paste(read_file(test_data / "market" / "dax_2002-07-05_grid.csv"))
    book.enter(FMR_Spot=4468.17, FMR_Rate=0.0357, FMR_DivYield=None, FMR_HistSigma=0.25)
    assert book.press().startswith("Calibrated to 70 quotes")
    assert book["FMR_SigmaStar"] == pytest.approx(0.288601876, abs=1e-9)
    assert book["FMR_V2"] == pytest.approx(0.0103955215, abs=1e-10)
    assert book["FMR_V3"] == pytest.approx(-1.734252834e-3, abs=1e-12)
    assert book["FMR_Sigma"] == 0.25


@pytest.mark.parametrize("name", MARKET)
def test_each_market_file_pasted_gives_its_result(book, test_data, name):
    spot, rate, day, used, a, b, tolerance = MARKET[name]
    book.paste(read_file(test_data / "market" / name))
    book.enter(
        FMR_Spot=spot, FMR_Rate=rate, FMR_DivYield=0, FMR_ValuationDate=day and dt.datetime(*day)
    )
    assert book.press().startswith("Calibrated")
    assert book["FMR_QuotesUsed"] == used
    assert (book["FMR_A"], book["FMR_B"]) == pytest.approx((a, b), abs=tolerance)


def test_an_empty_yield_takes_a_chains_own_forwards(book, test_data):
    """This file's spot is stale: its prices lead back to 2,848."""
    book.paste(read_file(test_data / "market" / "spx_2019-05-10_cboe_quotedata.dat"))
    book.enter(FMR_Spot=2881.4, FMR_Rate=0.024, FMR_ValuationDate=dt.datetime(2019, 5, 10))
    book.press()
    assert book["FMR_QuotesUsed"] == book["FMR_HestonQuotesUsed"] == 3459
    assert 100 * book["FMR_HestonRmse"] == pytest.approx(0.46, abs=0.005)
    strike = next(row[1] for row in book.rows("FMR_QuotesRead") if row[5] == "used")
    assert strike / book.rows("FMR_HestonQuotes")[0][1] == pytest.approx(2848, abs=3)


def test_a_table_by_delta_needs_its_foreign_rate(book, test_data):
    book.paste(read_file(test_data / "market" / "fx_2023-08-03_bloomberg_delta.xlsx"))
    book.enter(FMR_Spot=1.0977)
    status = book.press()
    assert status.startswith("Not calibrated")
    assert "as Yield" in status


def test_a_grid_anywhere_on_the_sheet_is_fitted(book):
    use_small_grid(book, row=40, column=7)
    book.press()
    sigma_star = 0.4 / (1 + math.sqrt(1 - 0.04))
    assert book["FMR_SigmaStar"] == pytest.approx(sigma_star, abs=1e-12)
    assert book["FMR_V2"] == pytest.approx((sigma_star**2 - 0.15**2) / 2, abs=1e-12)
    assert book["FMR_V3"] == pytest.approx(-0.1 * sigma_star**3, abs=1e-12)
    assert [*book.rows("FMR_Line")[0], *book.rows("FMR_Line")[1]] == pytest.approx(
        [-0.2, 0.22, 0.2, 0.18]
    )
    assert [row[:2] for row in book.rows("FMR_NearestFit")] == [[0, 0.5], [0.75, 1]]


def test_a_smaller_grid_leaves_nothing_stale(book):
    heights = {"ByExpiry": 2, "QuotesRead": 6, "NearestFit": 2, "Points": 6, "FittedQuotes": 4}
    before = {name: book.area(f"FMR_{name}") for name in heights}
    use_small_grid(book)
    book.press()
    for name, height in heights.items():
        assert book.area(f"FMR_{name}").height == height < before[name].height
        assert not any(any(row) for row in book.backend.read(before[name])[height:])
    assert not any(any(row[3:]) for row in book.backend.read(before["FittedQuotes"]))


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"FMR_Rate": 3}, "give 3% as 0.03"),
        ({"FMR_Rate": None}, "rate"),
        ({"FMR_DivYield": "#N/A"}, "Yield is the error #N/A"),
        ({"FMR_Spot": "=1+1"}, "spot"),
        ({"FMR_MinExpiry": "5Y"}, "Min expiry"),
        ({"FMR_Format": 4}, "install a newer fmr-xl"),
    ],
)
def test_a_failed_fit_leaves_the_old_results_and_says_why(book, inputs, cause):
    book.enter(**inputs)
    before = book.contents()
    status = book.press()
    assert status.startswith("Not calibrated")
    assert cause in status
    assert book.contents() == before


def test_a_write_that_fails_undoes_the_others(book, monkeypatch):
    use_small_grid(book)
    before, write = book.contents(), OpenpyxlBackend.write

    def protected(backend, area, rows):
        if area.sheet == "Snapshot":
            raise PermissionError("the sheet is protected")
        write(backend, area, rows)

    monkeypatch.setattr(OpenpyxlBackend, "write", protected)
    assert "protected" in book.press()
    assert book.contents() == before


def test_a_status_that_cannot_be_shown_is_raised(book, monkeypatch):
    def protected(backend, area, rows):
        raise PermissionError

    monkeypatch.setattr(OpenpyxlBackend, "write", protected)
    with pytest.raises(InputError, match="unprotect"):
        book.press()
    del book.workbook.defined_names["FMR_Status"]
    with pytest.raises(InputError, match="FMR_Status is missing"):
        book.press()


def test_a_growing_table_spares_the_cells_below_it(book):
    sample = book.rows("FMR_FittedQuotes")
    use_small_grid(book)
    book.press()
    table = book.area("FMR_ByExpiry")
    book.backend.write(Area(table.sheet, table.row + 4, table.column), [["my note"]])
    book.paste(sample)
    book.enter(FMR_Spot=5000)
    before = book.contents()
    assert "cells of yours" in book.press()
    assert book.contents() == before


@pytest.mark.parametrize(
    ("block", "warns"),
    [((6, 2, 10, 8), True), ((6, 2, 21, 4), True), ((6, 2, 21, 8), False), ((9, 2, 1, 8), False)],
)
def test_the_remains_of_a_larger_table_are_pointed_out(book, block, warns):
    area = Area("Quotes", *block)
    book.backend.write(area, [[vol + 0.01 for vol in row] for row in book.backend.read(area)])
    status = book.press()
    assert status.startswith("Calibrated")
    assert ("earlier table" in status, "earlier table" in book["FMR_Notes"]) == (warns, warns)


@pytest.mark.parametrize(
    ("inputs", "kept"),
    [
        ({}, "spot (5000) and rate (3%) and historical vol (18%)"),
        ({"FMR_Spot": 5010, "FMR_Rate": 0.02}, "historical vol (18%)"),
        ({"FMR_Spot": 5010, "FMR_Rate": 0.02, "FMR_HistSigma": None}, None),
    ],
)
def test_the_first_real_fit_names_the_inputs_left_from_the_sample(book, inputs, kept):
    assert book["FMR_DivYield"] is None
    assert "Beware" not in book.press()
    book.paste([SMALL_GRID[0], *([50 * strike, *vols] for strike, *vols in SMALL_GRID[1:])])
    book.enter(**inputs)
    status = book.press()
    assert status.startswith("Calibrated")
    for text in (status, book["FMR_Notes"]):
        assert f"the sample's {kept}." in text if kept else "sample" not in text
    assert "sample" not in book.press()


def test_a_name_for_a_constant_is_refused(book):
    book.workbook.defined_names["FMR_Rate"].attr_text = "0.03"
    assert "FMR_Rate no longer refers to a cell" in book.press()


def test_moved_cells_are_found_by_name(book):
    use_small_grid(book)
    book.workbook.create_sheet("Tom's desk")
    book.enter(FMR_Spot=1)
    for row, name in enumerate(("FMR_Spot", "FMR_B", "FMR_ByExpiry"), 1):
        book.backend.move_name(name, Area("Tom's desk", row, 3))
    book.enter(FMR_Spot=100)
    book.press()
    assert book.workbook["Tom's desk"]["C2"].value == pytest.approx(0.2)
    assert book.area("FMR_ByExpiry") == Area("Tom's desk", 3, 3, 2, 9)


def test_a_workbook_with_only_the_first_names_works(book):
    use_small_grid(book)
    kept = {"Spot", "Rate", "DivYield", "HistSigma", "SigmaStar", "Sigma", "V2", "V3", "Status"}
    for name in set(book.workbook.defined_names) - {f"FMR_{name}" for name in kept}:
        del book.workbook.defined_names[name]
    assert book.press().startswith("Calibrated")
    assert book["FMR_Sigma"] == 0.15


@pytest.mark.parametrize(
    ("name", "outcome"),
    [("FMR_MaxExpiry", "Not calibrated"), ("FMR_V2", "Not calibrated"), ("FMR_QuotesRead", "Cal")],
)
def test_a_deleted_cell_is_named(book, name, outcome):
    book.workbook.defined_names[name].attr_text = "Calibrate!#REF!"
    status = book.press()
    assert status.startswith(outcome)
    assert name in status


def test_a_missing_or_empty_or_huge_quotes_sheet_is_refused(book, monkeypatch):
    monkeypatch.setattr(macro, "MOST_CELLS", 100)
    assert "over the limit of 100 cells" in book.press()
    book.paste([[None]])
    assert book.press().startswith("Not calibrated")
    book.workbook["Quotes"].title = "Vols"
    assert "no sheet called Quotes" in book.press()


def test_the_chart_gets_a_spread_of_a_long_chain(book, monkeypatch):
    monkeypatch.setattr(results, "MOST_POINTS", 20)
    book.press()
    points, quotes = book.rows("FMR_Points"), book.rows("FMR_QuotesRead")
    assert len(points) == 20
    assert [points[0][1], points[-1][1]] == [quotes[0][2], quotes[-1][2]]


def test_the_names_and_columns_of_format_1_stay(book):
    """Workbooks that users have saved hold these, and call the macro by this name."""
    assert (macro.calibrate.__module__, book["FMR_Format"]) == ("fmr_xl.sheet.macro", 3)
    options = {
        "Spot": 100, "Rate": 0.02, "DivYield": 0.01, "HistSigma": 0.15, "ValuationDate": 45000,
        "MinExpiry": "1M", "MaxExpiry": "9M", "MinMoneyness": 0.5, "MaxMoneyness": 1.5,
        "ExpiryUnit": "days",
    }  # fmt: skip
    figures = (
        "Sigma V2 V3 SigmaStar A B AStderr BStderr RSquared Rmse QuotesUsed QuotesDropped Notes "
        "SpotUsed"
    )
    book.paste(SMALL_GRID)
    book.enter(
        **{
            f"FMR_{name}": value
            for name, value in (dict.fromkeys(figures.split()) | options).items()
        }
    )
    book.press()
    assert None not in [book[f"FMR_{name}"] for name in figures.split()]
    assert book.rows("FMR_FittedInputs") == [[value] for value in options.values()]
    assert book.rows("FMR_FittedQuotes") == SMALL_GRID
    star, v3 = book["FMR_SigmaStar"], book["FMR_V3"]
    first_rows = {
        "FMR_ByExpiry": [0.5, star, v3, -0.1, 0.2, 1, 0, 3, "Used 3 quotes."],
        "FMR_QuotesRead": [0.5, 90.48374180359595, 0.22, -0.2, 0.22, "used"],
        "FMR_NearestFit": [0, 0.5, star, v3],
        "FMR_Points": [-0.2, 0.22],
    }
    for name, row in first_rows.items():
        assert book.rows(name)[0] == pytest.approx(row, abs=1e-12)
