"""The worksheet functions, through our VBA, xlwings' DLL and its server."""

import datetime as dt

import pytest
from pyopenvba.interpreter import VBAArray, VBADate, VBAErrorValue, VBAObject, member

from fmr_xl.sheet.functions import FUNCTIONS
from tests.hosts.examples import GRID, example, number_places, plain_result

CUT = " ... (FMR_WHY of this cell gives it all)"
LAST_ROW = 1_048_576
REST = (1, 0.05, 0.2, 0, 0)
CALL = pytest.approx(10.450583572, abs=1e-9)  # Black-Scholes at spot and strike 100


def shown(cell):
    """Another process may round otherwise, and an array holds no text of over 255 characters."""
    if isinstance(cell, str):
        return cell if len(cell) <= 255 else cell[: 255 - len(CUT)] + CUT
    return pytest.approx(cell, rel=1e-5, abs=1e-9)


def test_every_function_gives_pythons_result(excel):
    top = 1  # fresh cells each time, since a date leaves its format behind
    for name in FUNCTIONS:
        arguments = example(name)
        for place, value in enumerate(arguments):
            if value is not None:
                rows = value if isinstance(value, list) else [[value]]
                arguments[place], top = excel.range(f"A{top}", rows), top + len(rows)
        right = plain_result(name)
        assert not str(right[0][0]).startswith("#"), name
        is_array = len(right) * len(right[0]) > 1
        right = [[c if isinstance(c, str) and not is_array else shown(c) for c in r] for r in right]
        assert excel.call(name, *arguments) == right, name
    assert len(excel.outside.starts) == 1


def test_a_fit_that_has_been_through_the_cells_prices_and_an_edited_one_does_not(excel):
    rows = excel.call("FMR_FIT", excel.range("A1", GRID), 100, 0.03)
    fit, call = excel.range("F1", rows), ("CALL", 100, None, None, "6M")
    vol = excel.call("FMR_LSV_SMILE", fit, 100, "6M")[0][0]
    assert vol == pytest.approx(GRID[2][2], abs=5e-4)
    ((price,),) = excel.call("FMR_CALL", 100, 100, 0.5, 0.03, vol, 0, 0)
    assert excel.call("FMR_LSV_PRICE", fit, *call) == [[pytest.approx(price, rel=1e-3)]]
    ((vega,),) = excel.call("FMR_LSV_RISK", "vega", fit, *call)
    trades = excel.range(
        "A10", [["Product", "Quantity", "Strike", "Expiry"], ["Call", 100, 100, 0.5]]
    )
    assert excel.call("FMR_VEGA_BY_EXPIRY", trades, fit) == [
        pytest.approx(row, abs=0.02 * vega) for row in ([0.25, 0], [0.5, vega], [1, 0])
    ]
    excel.range("G2", [[101]])
    assert excel.call("FMR_LSV_PRICE", fit, *call) == [[("#VALUE!",)]]


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        (VBAErrorValue(2042), "#N/A"),
        (VBAErrorValue(2007), "#DIV/0!"),
        (VBAErrorValue(2045), "#VALUE!"),  # for #SPILL!
        (dt.date(2030, 1, 2), "#VALUE!"),
        (True, "#VALUE!"),
    ],
)
def test_what_is_no_number_is_refused(excel, cell, code):
    for name in ("FMR_CALL", "FMR_CALIBRATE", "FMR_HESTON_PRICE"):
        arguments = example(name)
        arguments[number_places(name)[0]] = cell
        assert excel.call(name, *arguments) == [[(code,)]], name


def test_an_empty_cell_is_an_omitted_argument_and_never_zero(excel):
    for empty in (None, "", excel.range("A1")):
        assert excel.call("FMR_CALL", 100, 100, *REST, empty) == [[CALL]]
        assert excel.call("FMR_CALL", 100, 100, 1, empty, 0.2, 0, 0) == [[("#VALUE!",)]]


def test_errors_are_real_alone_in_a_row_and_in_a_table(excel):
    assert excel.call("FMR_CALL", 100, -1, *REST) == [[("#NUM!",)]]
    assert excel.call("FMR_CALL", 100) == [[("#VALUE!",)]]
    strikes = excel.range("A1", [[100, -1, "x"]])
    row = [CALL, ("#NUM!",), ("#VALUE!",)]
    assert excel.call("FMR_CALL", 100, strikes, *REST) == [row]
    spots = excel.range("A3", [[100], [VBAErrorValue(2007)]])
    assert excel.call("FMR_CALL", spots, strikes, *REST) == [row, [("#DIV/0!",)] * 3]


def test_a_date_stays_a_date_and_currency_keeps_its_digits(excel):
    day = excel.range("A1", [[dt.date(2030, 1, 2)]])
    assert excel.call("FMR_CALL", day, 100, *REST) == [[("#VALUE!",)]]
    for rows in ([[1.23456789]], [[1.23456789], [1.23456789]]):
        spots = excel.range("B1", rows)
        spots.vba_set("NumberFormat", "$#,##0.00")
        at_expiry = excel.call("FMR_CALL", spots, 1, 0, 0, 0.2, 0, 0)
        assert at_expiry[-1] == [pytest.approx(0.23456789, abs=1e-14)]


@pytest.mark.parametrize("years", [0.25, 90 / 365, 1, 2.5])
def test_years_that_are_typed_over_a_date_are_years(excel, years):
    (expiry := excel.range("A1", [[years]])).vba_set("NumberFormat", "yyyy-mm-dd")
    assert isinstance(expiry.vba_get("Value"), VBADate)
    assert excel.call("FMR_YEARS", None, expiry) == [[pytest.approx(years, abs=1e-5)]]


def test_separate_ranges_are_refused(excel):
    excel.range("A1", [[100], [100], [100]])
    assert excel.call("FMR_CALL", excel.range("A1,A3"), 100, *REST) == [[("#VALUE!",)]]


def test_whole_columns_are_cut_to_the_table(excel):
    excel.range("C3", GRID)
    assert excel.call("FMR_CALIBRATE", excel.range("A:Z"), 100, 0.03)[10] == ["quotes_used", 9]


@pytest.fixture
def long_sheet(excel):
    """The model, unlike Excel, gives no values from beyond the sheet's last used cell."""
    excel.range("Z3000", [["end"]])


def test_a_table_of_trades_goes_to_python_with_its_empty_rows(excel, long_sheet):
    trades, market = (FUNCTIONS["FMR_BOOK"].example[name] for name in ("trades", "market"))
    excel.range("A1", [[cell if cell is not None else "" for cell in row] for row in trades])
    found = excel.call("FMR_BOOK", "status", excel.range("A1:F6"), excel.range("H1", market))
    assert [bool(status) for (status,) in found] == [True, True, False, False, False]


@pytest.mark.parametrize(("last", "sent"), [(64, 64), (65, 128), (2001, 2001)])
def test_tall_ranges_go_to_python_without_their_empty_rows(excel, long_sheet, last, sent):
    excel.range("A1", [[100, 100], [100, -1]])
    excel.range(f"B{last}", [[100]])
    spots, strikes = excel.range("A1:A2001"), excel.range("B1:B2001")
    right = [[CALL], [("#NUM!",)], *[[""]] * 1999]
    right[last - 1] = [("#VALUE!",)]  # a strike with no spot
    assert excel.call("FMR_CALL", spots, strikes, *REST) == right
    assert list(map(len, excel.last_values()[:2])) == [sent, sent]


@pytest.mark.parametrize("expiries", [[1, 1], [[1, 1]]], ids=["constant", "range"])
def test_a_tall_range_against_a_row_gives_the_whole_table(excel, long_sheet, expiries):
    excel.range("A1", [[100]])
    found = excel.call("FMR_CALL", 100, excel.range("A1:A2001"), expiries, *REST[1:])
    assert found == [[CALL, CALL], *[["", ""]] * 2000]
    assert len(excel.last_values()[1]) == 64


@pytest.mark.parametrize("other", ["B1:B64", "B1:B2002"])
def test_cutting_never_makes_unequal_ranges_agree(excel, long_sheet, other):
    excel.range("A1", [[100, 100]])
    found = excel.call("FMR_CALL", excel.range("A1:A2001"), excel.range(other), *REST)
    assert found == [[("#VALUE!",)]]


@pytest.mark.parametrize(
    ("row", "formula", "height"),
    [
        (LAST_ROW - 2000, 'IF(TRUE,1,"FMR_CALL(")', 2001),
        (LAST_ROW - 2000, "FMR_CALL(1)", 2001),
        (LAST_ROW - 1999, "FMR_CALL(1)", 3),
        (LAST_ROW - 1999, "2*fmr_call(1)", 3),
        (LAST_ROW - 1999, "SUMPRODUCT(FMR_CALL(1))", 2001),
    ],
)
def test_a_result_too_tall_to_spill_ends_with_its_data(excel, long_sheet, row, formula, height):
    """A whole column's result is too tall from row 2 on."""
    excel.range("A1", [[100], [None], [-1]])
    excel.app.application.vba_set("Calculation", -4135)
    excel.outside.caller = excel.range(f"C{row}")
    excel.outside.caller.vba_set("Formula", f"={formula}")
    found = excel.call("FMR_CALL", 100, excel.range("A1:A2001"), *REST)
    assert found == [[CALL], [""], [("#NUM!",)], *[[""]] * (height - 3)]


def test_why_gives_each_cell_of_a_result_its_own_reason(excel):
    strikes = excel.range("A1", [[-1, 100], [-2, "x"]])
    formula = '=IF(TRUE,#NUM!,"FMR_CALL(")'
    (first, good), (second, third) = excel.why("D4", formula, "FMR_CALL", 100, strikes, *REST)
    assert first.startswith("#NUM! strike is -1")
    assert good == ""
    assert second.startswith("#NUM! strike is -2")
    assert third.startswith('#VALUE! strike is "x"')


def test_why_follows_a_change_and_claims_no_other_error(excel):
    formula = '=IF(TRUE,#NUM!,"FMR_CALL(")'
    for strike in (-1, -2):
        ((reason,),) = excel.why("D4", formula, "FMR_CALL", 100, strike, *REST)
        assert reason.startswith(f"#NUM! strike is {strike}")
    for address in ("D4", "D5"):
        excel.range(address).vba_set("Formula", "=SQRT(-1)")
        assert excel.run("FMR_WHY", excel.range(address)).startswith("No FMR function")
    assert excel.run("FMR_WHY", 3).startswith("Give FMR_WHY the cell")


@pytest.mark.parametrize(
    ("array", "spill", "expected"),
    [(True, False, True), (False, True, True), (False, False, False)],
)
def test_a_spilled_cell_is_part_of_an_array(excel, array, spill, expected):
    class Cell(VBAObject):
        @member
        def HasArray(self):
            return array

        @member
        def HasSpill(self):
            return spill

    assert excel.run("IsInArray", Cell()) == expected


def test_a_text_too_long_for_an_array_is_cut_and_why_gives_it_all(excel):
    excel.outside.caller = excel.range("A1")
    excel.range("A1").vba_set("Formula", '=LEN("FMR_QUOTES(")')
    long = "word " * 100
    ((_,), (cut,)) = excel.call(
        "FmrShown", "FMR_QUOTES", VBAArray([(0, 1), (0, 0)], items=[1.0, long])
    )
    assert len(cut) == 255
    assert excel.run("FMR_WHY", excel.range("A2", [[cut]])) == long


def test_a_constant_row_of_measures_gives_a_row_for_each_trade(excel):
    rows = [["Product", "Notional or payout", "Expiry"], [None] * 3, ["Cash", 2.0, 46101.0]]
    market = {"model": "First order", "spot": 100.0, "valuation_date": 46037.0, "rate": 0.0}
    market |= {"sigma": 0.2, "v2": 0.0, "v3": 0.0}
    tables = excel.range("A1", rows), excel.range("H1", list(map(list, market.items())))
    assert excel.call("FMR_BOOK", ["value", "days"], *tables) == [["", ""], pytest.approx([2, 64])]


def test_why_follows_a_cell_that_only_copies_another(excel):
    excel.why("D4", '=IF(TRUE,#NUM!,"FMR_CALL(")', "FMR_CALL", 100, -1, 1, 0, 0.2, 0, 0)
    for formula, start in (("=Sheet1!$D$4", "#NUM! strike is -1"), ("=2*Sheet1!D4", "No FMR")):
        excel.range("F9").vba_set("Formula", formula)
        assert excel.run("FMR_WHY", excel.range("F9")).startswith(start)
