"""`fmr-xl price`."""

import csv
import datetime as dt
import json
import math
import sys
from unittest import mock

import openpyxl
import pytest
from scipy.stats import norm

import fmr_xl
from fmr_xl.api.fitted import fit_from
from fmr_xl.cli import main

GRID = "Strike,3M,6M,1Y\n80,29,26.6,24.6\n90,24.3,23.1,22.2\n100,19.8,20,20\n110,16.5,17.4,18.2\n"
FLAT = "Strike,3M,6M,1Y\n90,20,20,20\n100,20,20,20\n110,20,20,20\n"
TODAY = dt.date(2026, 1, 15)
HEADER = "Trade,Product,Quantity,Strike,Expiry\n"
PLAIN = HEADER + "007,call,1500,102.5,2026-07-03\nZürich,put,-2000,95,2026-09-18\n"


def black_scholes(side, strike, expiry):
    t = (expiry - TODAY).days / 365
    d1 = (math.log(100 / strike) + 0.05 * t) / (0.2 * math.sqrt(t))
    d2 = d1 - 0.2 * math.sqrt(t)
    return side * (100 * norm.cdf(side * d1) - strike * math.exp(-0.03 * t) * norm.cdf(side * d2))


VALUES = [
    1500 * black_scholes(1, 102.5, dt.date(2026, 7, 3)),
    -2000 * black_scholes(-1, 95, dt.date(2026, 9, 18)),
]


@pytest.fixture(scope="module", autouse=True)
def _each_table_fitted_once():
    fits = {}

    def fit(line):
        key = line.quotes.to_csv(), line.forwards.to_csv(), line.valuation_date
        fits[key] = fits.get(key) or fit_from(line)
        return fits[key]

    with mock.patch.object(sys.modules["fmr_xl.cli.price"], "fit_from", fit):
        yield


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """On a flat vol of 20% in Black-Scholes, unless a test gives other quotes."""
    monkeypatch.chdir(tmp_path)

    def run(trades, *more, quotes=FLAT, model=("--model", "black-scholes")):
        if isinstance(trades, str | bytes):
            data, trades = trades, tmp_path / "trades.csv"
            trades.write_bytes(data if isinstance(data, bytes) else data.encode())
        (tmp_path / "vols.csv").write_text(quotes)
        market = ["--quotes", "vols.csv", "--spot", 100, "--rate", "3%", "--valuation-date", TODAY]
        argv = ["fmr-xl", "price", *map(str, (trades, *market, *model, *more))]
        with mock.patch.object(sys, "argv", argv), pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code, json.loads(out) if "--json" in more and out else out, err

    return run


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN + "Total,,-500,,\n",
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        "End of day, 15 January\n\n" + PLAIN.replace("\nZ", f"\n,,,,\n{HEADER}Z"),
        PLAIN.replace("-2000", "2000-"),
        HEADER + '007,call,"1,500",102.5,03/07/2026\nZürich,put,"(2,000)",95,18/09/2026\n',
        HEADER + "007,call,1500,102.5,7/3/26\nZürich,put,-2000,95,9/18/26\n",
        HEADER.replace(",", ";") + "007;call;1.500;102,5;03.07.2026\nZürich;put;-2.000;95;18.9.26",
        HEADER.replace(",", "\t") + "007\tcall\t1 500\t102,5\t3 juil. 2026\n"
        "Zürich\tput\t−2000\t95\t20260918",
        "Name,Product,B/S,Qty,Strike,Rebate,Maturity\n007,c,Buy,1500,102.5,-,3-Jul-26\n"
        "Zürich,p,Sell,2000,95,NA,46283\n",
        "Product,Equity\nID,Product type,Notional,Strike price,Expiration date\n"
        + PLAIN.removeprefix(HEADER),
        "Book\nTrade,007,Zürich\nProduct,call,put\nQuantity,1500,-2000\nStrike,102.5,95\n"
        "Expiry,3/7/2026,18/9/2026\n",
    ],
)
def test_trades_as_people_save_them(run, text):
    status, book, _ = run(text, "--json")
    assert status == 0
    assert [trade["value"] for trade in book] == pytest.approx(VALUES, rel=1e-9)
    assert [list(trade.values())[1] for trade in book] == ["007", "Zürich"]


def test_a_workbooks_sheet_is_found_or_must_be_named(run, tmp_path):
    rows = [["Our book"], [], [None, "ID", "Product", "Quantity", "Strike", "Expiry"]]
    rows += [[None, 7, "call", 1500, 102.5, dt.date(2026, 7, 3)]]
    rows += [[None, 8, "put", -2000, "95", "2026-09-18"]]
    one = workbook(tmp_path / "one.xlsx", Cover=[["Trades"]], Live=rows)
    _, book, _ = run(one, "--json")
    assert [(trade["row"], trade["ID"]) for trade in book] == [(4, "7"), (5, "8")]
    assert [trade["value"] for trade in book] == pytest.approx(VALUES, rel=1e-9)
    two = workbook(tmp_path / "two.xlsx", Old=rows[:4], Live=rows)
    status, _, err = run(two)
    assert (status, 'with --trades-sheet, among "Old", "Live"' in err) == (2, True)
    assert run(two, "--json", "--trades-sheet", "live")[1] == book
    ours = workbook(tmp_path / "ours.xlsx", Price=rows[:4], Trades=rows, Book=rows[:4])
    assert run(ours, "--json")[1] == book
    rows[4][-1] = "18/09/2026"
    assert "swapped day and month" in run(workbook(tmp_path / "half.xlsx", Live=rows))[2]


def test_the_book_is_that_of_the_fitted_market(run, tmp_path):
    trades = "Product,Quantity,Strike,Upper,Expiry,Monitoring\nup-and-out call,10,100,120,6M,daily"
    status, (trade,), _ = run(trades, "--json", quotes=GRID, model=())
    market = fmr_xl.fit(tmp_path / "vols.csv", spot=100, rate=0.03, valuation_date=TODAY)
    terms = {"strike": 100, "upper": 120, "expiry": 0.5, "monitoring": "daily"}
    price, vega = market.risk(["price", "vega"], "UO_CALL", **terms)
    assert (status, trade["product"]) == (0, "UO_CALL")
    assert [trade["value"], trade["vega"]] == pytest.approx([10 * price, vega / 10], rel=1e-3)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("X,cal,1,100,1Y", 'product is "cal"'),
        ("X,call,1,-100,1Y", "strike is -100"),
        ("X,call,1,100%,1Y", "give the level itself"),
        ("X,call,,100,1Y", "Give a notional"),
        ("X,call,1,000,100,1Y", "6 cells under 5 headers"),
        ("X,call,1,100,03/04/2027", "Day and month cannot be told apart"),
        ("X,,,,", "it has no terms"),
    ],
)
def test_a_bad_row_is_named_and_spoils_no_other(run, row, reason):
    text = PLAIN.replace("\nZ", f"\n{row}\nZ")
    status, (first, bad, last), err = run(text, "--json")
    assert (status, bad["value"], reason in bad["verdict"]) == (1, None, True)
    assert [first["value"], last["value"]] == pytest.approx(VALUES, rel=1e-9)
    assert f"Row 3 (X): {bad['verdict']}" in err
    assert "Total: none" in run(text)[1]


@pytest.mark.parametrize(
    ("separator", "strike", "quantity", "meant"),
    [
        (";", "100", "1.234", None),
        (";", "100", "1,234", None),
        (";", "99,5", "1.234", 1234),
        (";", "99,5", "1,234", 1.234),
        (";", "99.5", "1,234", 1234),
        (";", "1.000.000", "1.234", 1234),
        (",", "100", '"1,234"', 1234),
        (",", "100", "1.234", 1.234),
    ],
)
def test_three_digits_after_a_mark_are_never_guessed(run, separator, strike, quantity, meant):
    rows = [["Product", "Strike", "Quantity", "Expiry"], ["put", strike, quantity, "1Y"]]
    status, (trade,), _ = run("\n".join(map(separator.join, rows)), "--json")
    if meant is None:
        assert (status, "which could be" in trade["verdict"]) == (1, True)
    else:
        assert trade["value"] == pytest.approx(meant * trade["price"])


def test_the_printed_book_has_totals_and_the_doubts_go_to_standard_error(run):
    status, out, err = run(PLAIN, "--max-expiry", "3M", quotes=GRID.replace("24.3", "21"))
    assert (status, len(out.splitlines())) == (0, 4)
    assert "kappa is held" in " ".join(err.split())
    assert "Row 2 (007): " in err
    assert f"Total: value {sum(VALUES):,.2f}, delta" in run(PLAIN)[1]


def test_mixing_and_a_windows_dates_reach_the_model(run, tmp_path):
    trades = "Product,Upper,Expiry,Window end\nUO_CASH,115,18/09/2026,03/06/2026"
    _, (trade,), _ = run(trades, "--json", "--mixing", "0", quotes=GRID, model=())
    market = fmr_xl.fit(tmp_path / "vols.csv", spot=100, rate=0.03, valuation_date=TODAY)
    terms = {"upper": 115, "expiry": "2026-09-18", "window_end": "2026-06-03"}
    local, full = (market.price("UO_CASH", **terms, mixing=mixing) for mixing in (0, 1))
    assert trade["price"] == pytest.approx(local, rel=1e-3) != full


def test_a_greek_that_the_solver_refuses_is_named_in_the_exit_status(run, monkeypatch):
    book = fmr_xl.FittedMarket.book
    without_vega = lambda *given, **named: book(*given, **named).assign(vega=math.nan)  # noqa: E731
    monkeypatch.setattr(fmr_xl.FittedMarket, "book", without_vega)
    status, trades, _ = run(PLAIN, "--json")
    assert (status, [trade["value"] for trade in trades]) == (1, pytest.approx(VALUES))
    assert "gave no vega" in trades[0]["verdict"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Product,Side,Strike,Expiry\ncall,Buy,100,1Y\ncall,-,100,1Y", 'side is "-"'),
        ("Product Expiry Strike Quantity\ncall 1Y 100 5\nput 1Y 90 5\ncall 1Y 50", "3 cells"),
    ],
)
def test_a_cell_that_may_be_missing_is_not_taken_for_empty(run, text, reason):
    status, (*good, bad), _ = run(text, "--json")
    assert (status, good[0]["value"] > 0, reason in bad["verdict"]) == (1, True, True)


def test_a_rebate_as_a_percentage_and_a_column_with_no_header_are_named(run):
    text = "Product,,Strike,Upper,Expiry,Rebate\nUO_CALL,,100,120,6M,2\nUO_CALL,Sell,100,120,6M,2%"
    status, (cash, share), err = run(text, "--json")
    assert (status, cash["value"] > 0, share["value"]) == (1, True, None)
    assert 'rebate is "2%"' in share["verdict"]
    assert '"Sell" has no header' in err
    assert "no header" not in run(text.replace("Sell", ""))[2]


def test_a_term_that_the_product_lacks_is_doubted(run):
    status, (trade,), err = run("Product,Strike,Upper,Expiry\ncall,100,120,6M", "--json")
    assert (status, trade["status"], trade["value"]) == (0, "Doubtful", trade["price"])
    assert "has no upper" in trade["verdict"]
    assert "each trade is one unit" in err


@pytest.mark.parametrize(
    ("text", "more", "reason"),
    [
        ("", (), "no header Product"),
        (HEADER, (), "no trades"),
        ("Product,Expiry,Barrier\ncall,1Y,120", (), 'the header "Barrier"'),
        (PLAIN, ("--model", "sabr"), 'model is "sabr"'),
        (PLAIN, ("--trades-sheet", "Live"), "is a text file"),
        (PLAIN, ("--out", "book.xls"), "must end in .csv or .xlsx"),
        (PLAIN, ("--out", "trades.csv", "--force"), "is never changed"),
        (PLAIN, ("--out", "vols.csv", "--force"), "is never changed"),
    ],
)
def test_what_spoils_the_whole_run(run, text, more, reason):
    status, out, err = run(text, *more)
    assert (status, out, reason in err) == (2, "", True)


def test_out_keeps_names_as_text_and_replaces_a_file_only_by_force(run, tmp_path):
    names = ["=1+1", "{=A1}", "@SUM(A1)", "-2+3", "http://example.com", "007"]
    text = HEADER + "".join(f"{name},call,-1500,102.5,2026-07-03\n" for name in names)
    out = tmp_path / "book.csv"
    out.write_text("mine")
    assert (run(text, "--out", out)[0], out.read_text()) == (2, "mine")
    assert run(text, "--out", out, "--force")[0] == 0
    rows = list(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
    assert [row["Trade"] for row in rows] == ["'=1+1", "{=A1}", "'@SUM(A1)", "'-2+3", *names[4:]]
    assert float(rows[0]["value"]) == pytest.approx(-VALUES[0])

    assert run(text + "bad,call,1,-1,1Y", "--out", "book.xlsx")[0] == 1
    book = openpyxl.load_workbook("book.xlsx")
    columns = {column[0].value: column[1:] for column in book["Book"].columns}
    cells = [(cell.value, cell.data_type, cell.hyperlink) for cell in columns["Trade"]]
    assert cells == [(name, "s", None) for name in (*names, "bad")]
    assert [cell.value for cell in columns["value"][-2:]] == [pytest.approx(-VALUES[0]), None]
    assert book["Fit"]["A1"].value.startswith("FittedMarket at spot 100")


def test_only_long_work_shows_progress(run, monkeypatch):
    text = HEADER + "".join(f"T{n},call,{n},102.5,2026-07-03\n" for n in range(120))
    monkeypatch.setattr(sys.modules["fmr_xl.cli.price"], "_QUIET", math.inf)
    assert "Valued" not in run(text)[2]
    monkeypatch.setattr(sys.modules["fmr_xl.cli.price"], "_QUIET", -1)
    _, book, err = run(text, "--json")
    assert "Valued 100 of 120 trades." in err
    assert [t["value"] for t in book] == pytest.approx([VALUES[0] * n / 1500 for n in range(120)])
