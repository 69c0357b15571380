"""`fmr-xl demo` and `fmr-xl workbook`."""

import datetime as dt
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

from fmr_xl.cli import main
from tests.workbook.books import SMALL_GRID, Book
from tests.workbook.migration.old_files import RELEASE, Old


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command):
        monkeypatch.setattr(sys, "argv", ["fmr-xl", *command.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_a_second_demo_keeps_the_first_workbook(run):
    Path("out").mkdir()
    Path("out/FMR.xlsm").write_text("mine")
    status, printed, _ = run("demo out --no-open")
    book = Book(Path("out/FMR-2.xlsm").read_bytes())
    assert status == 0
    assert Path("out/FMR.xlsm").read_text() == "mine"
    for expected in (
        "FMR-2.xlsm",
        f"{book['FMR_SigmaStar']:.8f}"[:-1],
        f"{book['Trade_Quote']:.4f}",
        f"{book['Trade_Heston']:.4f}",
    ):
        assert expected in printed


def test_the_fx_demo_is_quoted_by_delta_and_in_pips(run):
    assert run("demo --market fx --no-open --for excel")[0] == 0
    book = Book(Path("FMR.xlsm").read_bytes())
    assert book["FMR_PairUsed"] == "EURUSD"
    assert book["Trade_Unit"] == "USD pips per EUR"


def test_workbook_takes_quotes_and_their_options(run):
    Path("vols.csv").write_text("\n".join(",".join(map(str, row)) for row in SMALL_GRID))
    Path("my.xlsm").write_text("mine")
    options = "--spot 100 --rate 2% --max-expiry 9M --valuation-date 2026-01-02 --book-rows 10"
    assert run(f"workbook my.xlsm --for excel --force --quotes vols.csv {options}")[0] == 0
    book = Book(Path("my.xlsm").read_bytes())
    assert (book["FMR_A"], book["FMR_QuotesUsed"]) == (pytest.approx(-0.1), 3)
    inputs = [book[f"FMR_{name}"] for name in ("Rate", "DivYield", "MaxExpiry", "ValuationDate")]
    assert inputs == [0.02, None, "9M", dt.datetime(2026, 1, 2)]
    assert book["FMR_HistSigma"] is book["Fit_Change"] is None
    assert sorted(path.name for path in Path().iterdir()) == ["my.xlsm", "vols.csv"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("workbook my.xlsm", "--force"),
        ("workbook my.xlsm --force --rate 3", "give 3% as 0.03"),
        ("workbook my.xlsm --force --quotes none.csv --rate 0", "none.csv"),
        ("workbook new.xlsx", ".xlsm"),
        ("workbook new.xlsm --sheet Mid", "--quotes"),
        ("workbook my.xlsm/new.xlsm --book-rows 10", "cannot write"),
    ],
)
def test_a_refusal_names_its_cause_and_touches_nothing(run, command, cause):
    Path("my.xlsm").write_text("mine")
    status, _, message = run(command)
    assert status == 2
    assert cause in message
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"my.xlsm": "mine"}


def test_a_full_old_book_gets_room_and_the_old_file_stays_as_it_is(run, tmp_path, monkeypatch):
    monkeypatch.setattr("fmr_xl.workbook.migration.BOOK_ROWS", 20)
    old = Old(tmp_path)
    for number in range(18, 28):
        old.row(number, f"Mine {number}", "PUT", 1, 5000, None, None, 1)
    old["Price"]["I5"] = "call the desk"
    old.book.save(old.path)
    before = old.path.read_bytes()
    status, printed, _ = run("workbook new.xlsm --from old.xlsm")
    assert (status, old.path.read_bytes()) == (0, before)
    for expected in ("20 trades", '- Price!I5: "call the desk".', "new.xlsm, for Excel", "Mine 27"):
        assert expected in printed
    titles = Book(Path("new.xlsm").read_bytes()).rows("Book_Name")
    assert (titles[19], len(titles)) == (["Mine 27"], 120)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("old.xlsm --from old.xlsm", "never changed"),
        ("old.xlsm --from old.xlsm --force", "never changed"),
        ("link.xlsm --from old.xlsm --force", "never changed"),
        ("text.xlsm --from old.xlsm", "--force"),
        ("new.xlsm --from old.xlsm --div-yield 1%", "leave out --div-yield"),
        ("new.xlsm --from none.xlsm", "cannot read none.xlsm"),
        ("new.xlsm --from text.xlsm", "cannot be read as an .xlsm workbook"),
        ("new.xlsm --from other.xlsx", "not a workbook that fmr-xl built"),
    ],
)
def test_a_refusal_to_carry_touches_nothing(run, command, cause):
    shutil.copy(RELEASE / "excel.xlsm", "old.xlsm")
    Path("link.xlsm").hardlink_to("old.xlsm")
    Path("text.xlsm").write_text("mine")
    openpyxl.Workbook().save("other.xlsx")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, message = run(f"workbook {command}")
    assert status == 2
    assert cause in message
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(("version", "cause"), [(4, "install a newer"), ("one", "no format")])
def test_an_unknown_format_is_refused(run, tmp_path, version, cause):
    old = Old(tmp_path)
    old.enter(FMR_Format=version)
    old.book.save(old.path)
    status, _, message = run("workbook new.xlsm --from old.xlsm")
    assert (status, Path("new.xlsm").exists()) == (2, False)
    assert cause in message
