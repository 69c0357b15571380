"""The tutorial's steps, taken in LibreOffice, give the numbers and the words on its page."""

import re

import pytest

from docs import follow_tutorial as tutorial
from fmr_xl.hosts.build import build_workbook
from fmr_xl.sheet.host import Host

pytestmark = pytest.mark.libreoffice


def printed(text):
    """Any value that rounds to this, give or take the solvers' own last digits."""
    digits = text.replace(",", "").rstrip("%")
    unit = 0.01 if text.endswith("%") else 1
    half = 0.5 * 10 ** -len(digits.partition(".")[2])
    return pytest.approx(float(digits) * unit, abs=(half + 1e-4 * abs(float(digits))) * unit)


def said(step, words):
    """The number that follows these words."""
    text = " ".join(tutorial.STEPS[step].split())
    (number,) = re.findall(re.escape(words) + r" (-?[\d,]*\d(?:\.\d+)?)", text)
    return printed(number)


def test_the_reader_sees_what_the_page_says(calc, tmp_path):
    build_workbook(tmp_path / "FMR.xlsm", Host.libreoffice, book_rows=12)
    calc.open(tmp_path / "FMR.xlsm")
    assert calc.get("Start_Connection") == "Connected"

    tutorial.paste_and_calibrate(calc)
    assert "Beware" not in calc.get("FMR_Status")
    assert calc.get("FMR_QuotesUsed") == said(3, "three models to the")
    assert 100 * calc.get("FMR_HestonRmse") == said(3, "It misses by")
    assert 100 * calc.get("FMR_Rmse") == said(3, "and misses by")
    assert 100 * calc.get("FMR_LsvRmse") == said(3, "LSV misses by")

    tutorial.price(calc)
    assert calc.get("Trade_Quote") == said(4, "quote is")
    assert calc.get("Trade_Value") == said(4, "the trade worth")
    assert calc.get("Trade_Range") == said(4, "mixing 0 is")
    assert calc.get("Trade_BlackScholes") == said(4, "gives only")
    assert calc.get("Trade_Verdict").startswith("OK")
    greeks = [greek for (greek,) in calc.rows("Trade_Greeks")]
    assert (greeks[0], greeks[3]) == (said(4, "delta is"), said(4, "vega is"))

    def third_trade():
        return [calc.rows(name)[2][0] for name in ("Book_Flag", "Book_Value")]

    tutorial.keep_a_book(calc)
    assert calc.get("Book_Total") == said(5, "book is worth")
    tutorial.move_the_market(calc)
    assert calc.get("Book_Total") == said(6, "older, and the book is worth")
    assert third_trade() == ["Barrier hit", said(6, "its value is")]
    calc.set("Trades!J4", "Yes")
    calc.set("FMR_SpotNow", said(6, "set *Spot now* to").expected)
    assert third_trade() == ["Knocked out", 0]
    assert calc.get("Book_Total") == said(6, "at 0, and the book is worth")
