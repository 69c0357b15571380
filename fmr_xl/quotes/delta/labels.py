"""What labels say of the numbers beside or below them: "25D RR", "1M", "Bid", "EURUSD"."""

from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from fmr_xl.market.pairs import Pair
from fmr_xl.quotes.cells.content import Cell

ATM, RR, BF, OPTION = "atm", "rr", "bf", "option"
VOLS = (ATM, RR, BF, OPTION)
SPOT, FORWARD, POINTS, YIELD, OTHER = "spot", "forward", "points", "yield", "other"


class Doubt(IntEnum):
    """Where several numbers could be the same quote, the least doubtful is taken."""

    NAMED_BY_USER = 0
    IMPLIED_VOL = 1
    VOL = 2
    PLAIN = 3
    UNKNOWN_WORDS = 4
    NO_HEADER = 5
    UNDER_ANOTHER_TITLE = 6


class Label(NamedTuple):
    """Each part is empty where the label is silent about it."""

    what: str = ""
    delta: float = 0.0  # as it is written: 25, 0.25 or -25
    side: int = 0  # +1 for a call, −1 for a put
    currency: str = ""  # the one that a call, a put or a rate is on
    quote: str = ""  # bid, ask, mid or spread
    pair: Pair | None = None
    tenor: Cell = ""
    date: Cell = ""  # an expiry or the day of the quotes, as `date_role` may say
    date_role: str = ""
    time: Cell = ""  # an expiry as a number, whose unit `time_name` may give
    time_name: str = ""
    place: int = 0  # of the column of expiries that it stands in, counted from 1
    bare: Cell = ""  # 25 or 25D, which may be a delta or an expiry
    key: str = ""  # it heads other labels, and not values: delta, expiry, day, side, strike ...
    doubt: Doubt = Doubt.PLAIN

    @property
    def is_whole(self) -> bool:
        """Whether it says all that there is to say of which quote a number is."""
        if self.what in (RR, BF):
            return bool(self.delta)
        return bool(self.what or (self.delta and self.side))

    @property
    def without_its_quote(self) -> "Label":
        return self._replace(what="", delta=0.0, side=0, currency="")

    @property
    def has_expiry(self) -> bool:
        return self.tenor != "" or self.time != "" or self.date_role == "expiry"

    def as_title(self, earlier: "Label", after_values: bool) -> "Label":
        """The title in force after this one. The first titles are prose, and trusted less."""
        label, is_sure = self, after_values or self.doubt is Doubt.PLAIN
        is_prose = label.doubt is Doubt.UNKNOWN_WORDS and not label.date_role
        if label.date and (is_prose or label.what or label.delta):
            label = label._replace(date_role="day")
        if label.doubt is Doubt.UNKNOWN_WORDS:
            label = label._replace(delta=0.0)
        if label.quote == "spread" and not after_values:
            label = label._replace(quote="")
        is_other = is_sure and (label.what == OTHER or label.key == "strike")
        if label.what not in (*VOLS, FORWARD, POINTS):
            label = label._replace(what="")
        if after_values:
            earlier = Label(pair=earlier.pair)
        doubt = Doubt.UNDER_ANOTHER_TITLE if is_other else earlier.doubt
        return combine([label, earlier])._replace(doubt=doubt)


NOTHING, UNKNOWN = Label(), Label(doubt=Doubt.UNKNOWN_WORDS)


def combine(labels: Iterable[Label]) -> Label:
    """All that some labels say. The earlier ones are nearer to the number, and prevail."""
    whole = NOTHING
    for label in (each for each in labels if each != NOTHING):
        if whole.is_whole:
            label = label.without_its_quote
        if whole.date and label.date and whole.date_role != label.date_role:
            # One is the day and the other the expiry, which is kept as a tenor would be.
            is_expiry = whole.date_role == "expiry" or label.date_role == "day"
            expiry, day = (whole, label) if is_expiry else (label, whole)
            whole = whole._replace(tenor=expiry.date, date=day.date, date_role="day")
        whole = Label._make(near or far for near, far in zip(whole, label, strict=True))
    return whole


@lru_cache(maxsize=4096)
def of_a_number(
    column: Label, row: tuple[Label, ...], title: Label
) -> tuple[Label, tuple[Cell, Cell], tuple[Label, ...]]:
    """A number's whole label, the bare numbers of its row and column, and its row's expiries."""
    # A fact may stand under the quotes, in their columns.
    if row and row[0].what in (SPOT, YIELD, OTHER) and not combine(row).has_expiry:
        column = column.without_its_quote
    # A ticker is surer than the description beside it.
    row = tuple(sorted(row, key=lambda label: label.doubt >= Doubt.UNKNOWN_WORDS))
    is_overruled = title.doubt is Doubt.UNDER_ANOTHER_TITLE and column.doubt > Doubt.NAMED_BY_USER
    doubt = title.doubt if is_overruled else column.doubt
    label = combine([column, *row, title])._replace(doubt=doubt, bare="", key="")
    # A risk reversal may have a cell beside it for the side that it favours.
    if label.what == RR and not label.side:
        favour = combine(each for each in row if not each.what and not each.delta)
        label = label._replace(side=favour.side, currency=favour.currency)
    expiries = sorted((each for each in row if each.place), key=lambda each: each.place)
    return label, (combine(row).bare, column.bare), tuple(expiries)
