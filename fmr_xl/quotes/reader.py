"""From a table and its options to the quotes to fit, with notes on how it was understood."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fmr_xl.errors import InputError
from fmr_xl.quotes.cures import with_cure
from fmr_xl.quotes.files.opening import load_table
from fmr_xl.quotes.meaning.options import read_options
from fmr_xl.quotes.surface import Reading, read_table


def read_quotes(given: Any, options: Mapping[str, object]) -> Reading:
    """Read rows of cells, a DataFrame, an array or a file. `options` are by their public names."""
    settings = read_options(options)
    table, notes = load_table(given, "quotes", options.get("sheet"))
    # Cells may hold any number, and whatever overflows is dropped as not finite.
    with np.errstate(all="ignore"):
        try:
            reading = read_table(table, settings)
        except InputError as error:
            raise with_cure(error, table, settings) from None
    return reading._replace(notes=notes + reading.notes)
