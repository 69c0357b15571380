"""The sheets, in the order of their tabs."""

from fmr_xl.sheet.names import QUOTES_SHEET
from fmr_xl.workbook.sheets import (
    book,
    calibrate,
    fit,
    functions,
    price,
    quotes,
    risk,
    start,
    stored,
    trades,
)

SHEETS = {
    "Start": start.lay_out,
    QUOTES_SHEET: quotes.lay_out,
    "Calibrate": calibrate.lay_out,
    "Price": price.lay_out,
    "Trades": trades.lay_out,
    "Book": book.lay_out,
    "Risk": risk.lay_out,
    "Fit": fit.lay_out,
    "Functions": functions.lay_out,
    "Snapshot": stored.lay_out,
}
