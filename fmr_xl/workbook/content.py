"""What goes into a workbook, apart from its layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fmr_xl.sheet.results import Rows
from fmr_xl.workbook.trades import Trade


@dataclass(frozen=True)
class Content:
    quotes: Rows
    inputs: Mapping[str, object]  # by option of FMR_CALIBRATE
    tables: Mapping[str, Rows]  # the inputs that are tables, by name
    results: Mapping[str, Rows]  # by name, as the button would have written them
    trade: Trade  # for Price
    trades: Sequence[Trade]  # for Trades
    book_rows: int
    # By name, what other inputs hold in place of the values that their sheets start them with.
    entries: Mapping[str, object] = field(default_factory=dict)
