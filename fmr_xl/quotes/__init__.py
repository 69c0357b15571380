"""From a table as people keep it to tidy quotes.

A table passes through four stages, a folder each: files, cells, layout or delta, and meaning.
surface.py takes it through the last two, and reader.py finds the `columns` text for a refusal.
"""

from fmr_xl.quotes.cells.table import MOST_CELLS
from fmr_xl.quotes.closes import read_closes
from fmr_xl.quotes.files.opening import read_file
from fmr_xl.quotes.meaning.options import CURVES
from fmr_xl.quotes.reader import read_quotes

__all__ = ["CURVES", "MOST_CELLS", "read_closes", "read_file", "read_quotes"]
