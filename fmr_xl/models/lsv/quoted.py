"""A fitted local vol with the points that it was fitted at, so that it can follow its quotes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fmr_xl.inputs import Array, Floats
from fmr_xl.market.forwards import Forwards
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.local_vol import LocalVol


@dataclass(frozen=True, eq=False)
class QuotedVol:
    surface: LocalVol
    k: Array  # log(K/F) of each point, sorted by expiry and then by k
    t: Array
    forwards: Forwards  # those of the fit
    by_delta: bool  # whether the quotes keep their place against the forward when that moves
    heston_after: Callable[[Array], Heston]  # the surface's, after changes in the points' vols
    shift: Floats = 0.0  # the changes so far

    @cached_property
    def expiries(self) -> Array:
        return np.unique(self.t)

    def shifted(self, change: float, only: float | None = None) -> "QuotedVol":
        """With the vols higher by `change`: all of them, or `only` those of one expiry."""
        return _shifted(self, change, only) if change else self

    def on(self, forwards: Forwards) -> LocalVol:
        """The local vol on other curves. Quotes by strike keep their vols at their strikes."""
        return self.surface if self.by_delta or forwards == self.forwards else _on(self, forwards)


# The same move gives the same object, by which its leverage and its prices are then kept.
@lru_cache(maxsize=256)
def _shifted(quoted: QuotedVol, change: float, only: float | None) -> QuotedVol:
    changes = np.where((quoted.t == only) | (only is None), change, 0.0)
    return replace(quoted, surface=_refitted(quoted, changes), shift=quoted.shift + changes)


@lru_cache(maxsize=64)
def _on(quoted: QuotedVol, forwards: Forwards) -> LocalVol:
    from fmr_xl.models.lsv.dupire import vols

    surface, k, t = quoted.surface, quoted.k, quoted.t
    changes = vols(surface, k + np.log(forwards(t) / quoted.forwards(t)), t) - vols(surface, k, t)
    return _refitted(quoted, np.nan_to_num(changes))


def _refitted(quoted: QuotedVol, changes: Array) -> LocalVol:
    """What a new fit would give, with none of the jumps that its choice of quotes can make."""
    from fmr_xl.models.lsv.adjust import adjusted

    heston = quoted.heston_after(quoted.shift + changes)
    return adjusted(quoted.surface, quoted.k, quoted.t, changes, heston)
