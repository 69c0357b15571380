"""Trades is sorted, filtered, cut and pasted like any table, and Book stays true to it."""

import random

import openpyxl
import pandas as pd
import pytest

from fmr_xl import FittedMarket

pytestmark = pytest.mark.libreoffice

ROWS = 24


class Table:
    """Each edit is made with keys, and to `names`, which says what the first column should hold."""

    def __init__(self, window, seed):
        self.window, self.calc, self.random = window, window.calc, random.Random(seed)
        self.names = self.shown()

    def shown(self):
        return [name for (name,) in self.calc.rows(f"Trades!A2:A{ROWS + 1}")]

    def pick(self, filled=True):
        rows = [row for row, name in enumerate(self.names[:15]) if bool(name) == filled]
        self.window.go("Trades!A2", down=(row := self.random.choice(rows)))
        return row

    def select(self, whole):
        self.window.keys(*["shift+space"] if whole else ["shift+Right"] * 16)

    def clear(self):
        row = self.pick()
        self.select(whole=False)
        self.window.keys("Delete")
        self.names[row] = None

    def type(self):
        row, name = self.pick(filled=False), f"T{self.random.randrange(10**6)}"
        strike = self.random.randrange(4500, 5500)
        self.window.type(f"{name}\tSell\tPut\t7\t{strike}\t\t\t2026-10-16\n", delay=30)
        self.names[row] = name

    def move(self, whole=False):
        source = self.pick()
        self.select(whole)
        self.window.keys("ctrl+x")
        self.window.until(lambda: not self.shown()[source])
        name, self.names[source] = self.names[source], None
        self.names[self.pick(filled=False)] = name
        self.window.keys("ctrl+v")

    def move_row(self):
        self.move(whole=True)

    def insert(self):
        self.names.insert(self.pick(), None)
        self.names.pop()
        self.select(whole=True)
        self.window.keys("ctrl+plus")

    def delete(self):
        self.names.append(None)
        self.names.pop(self.pick())
        self.select(whole=True)
        self.window.keys("ctrl+minus")

    def sort(self):
        self.pick()
        # Data > Sort Descending
        self.window.keys("alt+d", "Down", "Down", "Return")
        filled = sorted(filter(None, self.names), reverse=True)
        self.names = filled + [None] * (ROWS - len(filled))

    def filter(self):
        """To the purchases, by the search box of the heading's list."""
        self.window.go("Trades!B1")
        self.window.keys("alt+Down")
        self.calc.finish_drawing()
        self.window.type("Buy")
        self.calc.finish_drawing()
        self.window.keys("Return")

    def wait(self):
        self.window.until(lambda: self.shown() == self.names)
        self.window.go("Trades!A1")


def assert_book_is_pythons(calc):
    headings, *rows = calc.rows(f"Trades!A1:Q{ROWS + 1}")
    trades = pd.DataFrame(rows, columns=headings, dtype=object).dropna(how="all")
    values = FittedMarket.from_table(calc.rows("FMR_FittedMarket")).book(trades, "value")["value"]
    columns = (calc.rows(f"Book_{name}")[:ROWS] for name in ("Row", "Name", "Value"))
    found = [[cell for (cell,) in row] for row in zip(*columns, strict=True) if row[0] != [None]]
    right = [
        [at + 2, trades["Trade"][at], pytest.approx(values[at], rel=1e-4)] for at in trades.index
    ]
    assert found == right
    assert calc.get("Book_Total") == pytest.approx(values.sum(), rel=1e-4)


def test_a_seeded_run_of_edits_and_a_save(window, tmp_path):
    calc, table = window.calc, Table(window, seed=19)
    edits = [table.clear, table.type, table.move, table.move_row, table.insert, table.delete]
    first, second = (table.random.sample(edits, len(edits)) for _ in range(2))
    for edit in (*first, table.sort, *second):
        edit()
        table.wait()
        assert_book_is_pythons(calc)
    total = calc.get("Book_Total")
    calc.save(tmp_path / "edited.xlsm")
    window.open(tmp_path / "edited.xlsm")
    assert calc.get("Book_Total") == pytest.approx(total, rel=1e-4)
    for edit in (table.delete, table.filter):
        edit()
        table.wait()
        assert_book_is_pythons(calc)
    calc.save(tmp_path / "filtered.xlsm")
    sheet = openpyxl.load_workbook(tmp_path / "filtered.xlsm")["Trades"]
    sales = [cell.row for cell in sheet["B"] if cell.value == "Sell"]
    assert sales
    assert all(sheet.row_dimensions[row].hidden for row in sales)


def test_book_refuses_an_edit_and_once_unprotected_shows_no_total_after_one(window):
    calc = window.calc
    total = calc.get("Book_Total")
    window.go("Book_Value", down=3)
    window.keys("Delete", "5")
    window.until(window.dialogs)
    window.keys("Escape")
    window.until_in_sheet()
    assert calc.get("Book_Total") == total
    # Tools > Protect Sheet
    window.keys("alt+t", *["Up"] * 7, "Return")
    for keys in (["Delete"], ["shift+space", "ctrl+minus"]):
        window.go("Book_Value", down=3)
        window.keys(*keys)
        window.until(lambda: calc.get("Book_Total") == "#N/A")
        assert "a formula on this sheet has been changed" in calc.get("Book_Banner")
        window.keys("ctrl+z")
        window.until(lambda: calc.get("Book_Total") == pytest.approx(total))
