"""The convention of a table: the user's words, then the table's, then the pair's defaults."""

from typing import NamedTuple

import numpy as np

from fmr_xl.inputs import Array, Floats
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.market.delta import Convention
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.pairs import Pair
from fmr_xl.quotes.cells.columns import Lacking

# A one-year expiry that is given as a date can be a few days more than a year away.
_ONE_YEAR = 1 + 10 / DAYS_A_YEAR


class Customs(NamedTuple):
    last_spot_delta: float  # later expiries are by forward delta
    adjusted: bool
    straddle: bool
    broker: bool

    def discount(self, expiry: Floats, forwards: Forwards) -> Array:
        """A quoted delta over its forward delta."""
        by_spot = np.less_equal(expiry, self.last_spot_delta)
        return np.where(by_spot, np.exp(-forwards.total_yield(expiry) * expiry), 1.0)


def read_customs(
    given: Convention, stated: Convention, pair: Pair | None, kinds: set[str]
) -> tuple[Customs, list[str]]:
    """`kinds` are those of the table's quotes, since only what matters to them is noted."""
    said = Convention(*(b if a is None else a for a, b in zip(given, stated, strict=True)))
    if pair is None and given == Convention() and said.spot is None:
        raise Lacking(
            "The table is by delta, and the strikes depend on how delta is defined: give pair, "
            "such as EURUSD; or give convention, which is spot for shares and forward for futures"
        )
    if said.spot is not None:
        last_spot_delta = np.inf if said.spot else -np.inf
    else:
        last_spot_delta = np.inf if pair is None else _ONE_YEAR if pair.is_major else -np.inf
    usually_adjusted = pair is not None and pair.pays_premium_in_foreign
    customs = Customs(
        last_spot_delta,
        adjusted=usually_adjusted if said.adjusted is None else said.adjusted,
        straddle=said.straddle is not False,
        broker=said.broker is True,
    )
    words = [
        {np.inf: "spot delta", -np.inf: "forward delta"}.get(
            last_spot_delta, "spot delta through 1Y and forward delta beyond"
        ),
        "premium-adjusted" if customs.adjusted else "unadjusted for premium",
        f"ATM at {'the delta-neutral straddle' if customs.straddle else 'the forward'}"
        * ("atm" in kinds),
        f"{'broker' if customs.broker else 'smile'} butterflies" * ("bf" in kinds),
    ]
    groups: dict[str, list[str]] = {}
    for word, own, table in zip(words, given, stated, strict=True):
        assumed = f"Assumed{f' for {pair}' if pair else ''} (convention overrides)"
        source = "Given" if own is not None else assumed if table is None else "The table says"
        if word:
            groups.setdefault(source, []).append(word)
    return customs, [f"{source}: {', '.join(each)}." for source, each in groups.items()]
