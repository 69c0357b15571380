"""What the deltas mean: whose they are, and the convention by which they lead to strikes."""

from typing import NamedTuple

import numpy as np

from fmr_xl.errors import WrongKind
from fmr_xl.inputs import Array, Floats, show
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.delta import Convention
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.pairs import Pair
from fmr_xl.quotes.cells.columns import Lacking, Unclear, letter
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.delta.entries import Entry
from fmr_xl.quotes.delta.finding import texts_of
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, RR, VOLS, Label
from fmr_xl.quotes.delta.text import read_label
from fmr_xl.quotes.delta.words import stated_convention
from fmr_xl.quotes.layout.fields import Layout

# A one-year expiry that is given as a date can be a few days more than a year away.
_ONE_YEAR = 1 + 10 / DAYS_A_YEAR


def with_atm(entries: list[Entry], notes: list[str]) -> list[Entry]:
    """Between wings that have their sides, a delta of 50 with none is another name for ATM."""
    labels = {entry.label for entry in entries if entry.label.what in VOLS}
    unsided = {x for x in labels if x.what == OPTION and not x.side and x.delta > 0}
    fifties = {label for label in unsided if label.delta == 0.5}
    has_another = any(label.what == ATM or label.delta == -0.5 for label in labels)
    if not fifties or has_another or unsided == labels or any(x.delta > 0.5 for x in unsided):
        return entries
    notes.append("A delta of 50 with no side is taken for ATM.")
    atm = {label: label._replace(what=ATM, delta=0.0) for label in fifties}
    return [entry._replace(label=atm.get(entry.label, entry.label)) for entry in entries]


def with_signs(layout: Layout, entries: list[Entry]) -> list[Entry]:
    """The entries with a put's delta negative, and each risk reversal as call less put."""
    pair, told, notes = layout.pair, layout.told, layout.notes
    for entry in entries:
        if entry.label.what in (RR, BF) and not entry.label.delta:
            name = show(entry.header or entry.label.what)
            reason = f"The table does not say at which delta {name} is quoted; 25 is the most usual"
            raise Unclear(reason, {"delta": "25"})
    options = [entry for entry in entries if entry.label.what == OPTION]
    unsided = [entry for entry in options if not entry.label.side and entry.label.delta > 0]
    has_puts = any(entry.label.delta < 0 for entry in options)
    are_calls = has_puts and not any(entry.label.side > 0 for entry in options)
    if unsided and not has_puts:
        _refuse_a_mirror(layout.table, unsided)
    said = read_label(told.values.get("delta", "")).side
    side = told.side or said
    # A column of deltas or of sides speaks only where the headers do not.
    is_listed = not all(read_label(header).is_whole for header in {e.header for e in entries})
    is_open = unsided or any(e.label.what == RR and not e.label.side for e in entries)
    told.obey(*["delta"] * bool(said or ("delta" in told.places and is_listed)))
    told.obey(*["side"] * bool(told.side and is_open))
    if "side" in told.places and any(e.label.side != read_label(e.header).side for e in entries):
        told.obey("side", "call")
    if not side and not are_calls and unsided:
        notes.append(
            "Beware: the table does not say whose deltas these are, and they are taken as calls'; "
            "give columns as side=call to agree, or side=put."
        )
    signed = []
    for entry in entries:
        if (label := entry.label).what in (OPTION, RR):
            sign = _swap(label, pair) * (label.side or (-1 if label.delta < 0 else side or 1))
            if label.what == RR and sign < 0:
                quote = {"bid": "ask", "ask": "bid"}.get(label.quote, label.quote)
                entry = entry._replace(label=label._replace(quote=quote), value=-entry.value)
            elif label.what == OPTION and sign * label.delta < 0:
                entry = entry._replace(label=label._replace(delta=-label.delta))
        signed.append(entry)
    if pair and any(e.label.currency == pair.domestic for e in entries if e.label.what != ATM):
        notes.append(f"A call on {pair.domestic} is a put on {pair.foreign}, and the reverse.")
    favours = {entry.label.side or side or 1 for entry in entries if entry.label.what == RR}
    if favours == {1}:
        notes.append(
            "A risk reversal is the call's vol less the put's; side=put in columns turns it round."
        )
    elif favours == {-1}:
        notes.append("A risk reversal is the put's vol less the call's.")
    return signed


def _swap(label: Label, pair: Pair | None) -> int:
    """−1 for an option on the domestic currency."""
    if not label.currency:
        return 1
    if pair is None:
        raise Lacking(
            f"The table has options on {label.currency}, and only the pair can tell whether that "
            "is the foreign currency: give pair, such as EURUSD"
        )
    if label.currency not in pair:
        reason = f"The pair is {pair}, but the table has options on {label.currency}"
        raise WrongKind(f"{reason}: check pair")
    return -1 if label.currency == pair.domestic else 1


def _refuse_a_mirror(table: Table, unsided: list[Entry]) -> None:
    """10, 25, ATM, 25, 10 has the puts on one side, but some desks start with the calls."""
    line = [e for e in unsided if e.row == unsided[0].row and e.label.quote in ("", "mid")]
    sizes = [entry.label.delta for entry in line]
    if len(sizes) > 1 and sizes == sizes[::-1] and len({e.label.tenor for e in line}) == 1:
        roles = {
            f"{100 * entry.label.delta:g}{'PC'[2 * place >= len(line)]}": letter(table, entry.place)
            for place, entry in enumerate(line)
            if 2 * place + 1 != len(line)
        }
        reason = "The table has each delta twice, and does not say which are the puts"
        raise Unclear(reason, roles, doubt="As a rule they come first.")


class Customs(NamedTuple):
    last_spot_delta: float  # later expiries are by forward delta
    adjusted: bool
    straddle: bool
    broker: bool

    def discount(self, expiry: Floats, forwards: Forwards) -> Array:
        """A quoted delta over its forward delta."""
        by_spot = np.less_equal(expiry, self.last_spot_delta)
        return np.where(by_spot, np.exp(-forwards.total_yield(expiry) * expiry), 1.0)


def read_customs(layout: Layout, given: Convention, kinds: set[str]) -> Customs:
    """The user's words prevail, then the table's, then the pair's defaults.

    `kinds` are those of the table's quotes, since only what matters to them is noted.
    """
    pair, stated = layout.pair, stated_convention(texts_of(layout.table))
    said = Convention(*(b if a is None else a for a, b in zip(given, stated, strict=True)))
    if pair is None and given == Convention() and said.spot is None:
        raise Lacking(
            "The table is by delta, and the strikes depend on how delta is defined: give pair, "
            "such as EURUSD; or give convention, which is spot for shares and forward for futures"
        )
    if said.spot is None and pair and pair.is_major:
        last_spot_delta, delta = _ONE_YEAR, "spot delta through 1Y and forward delta beyond"
    elif said.spot or (said.spot is None and not pair):
        last_spot_delta, delta = np.inf, "spot delta"
    else:
        last_spot_delta, delta = -np.inf, "forward delta"
    usually_adjusted = pair is not None and pair.pays_premium_in_foreign
    adjusted = usually_adjusted if said.adjusted is None else said.adjusted
    straddle, broker = said.straddle is not False, said.broker is True
    words = [
        delta,
        "premium-adjusted" if adjusted else "unadjusted for premium",
        f"ATM at the {'delta-neutral straddle' if straddle else 'forward'}" * (ATM in kinds),
        f"{'broker' if broker else 'smile'} butterflies" * (BF in kinds),
    ]
    groups: dict[str, list[str]] = {}
    assumed = f"Assumed{f' for {pair}' if pair else ''} (convention overrides)"
    for word, own, table in zip(words, given, stated, strict=True):
        source = "Given" if own is not None else assumed if table is None else "The table says"
        if word:
            groups.setdefault(source, []).append(word)
    layout.notes += [f"{source}: {', '.join(each)}." for source, each in groups.items()]
    return Customs(last_spot_delta, adjusted, straddle, broker)
