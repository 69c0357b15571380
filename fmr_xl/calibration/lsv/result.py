"""What the fit gives. The search is slow to import, so this stands apart from it."""

from dataclasses import dataclass
from typing import Any

from fmr_xl.models.lsv.local_vol import LocalVol

# Why a quote that was read is not fitted.
JUNK, ARBITRAGE, FAR, SHORT = "junk", "arbitrage", "too far out", "too near expiry"


@dataclass(frozen=True, eq=False)
class LocalVolFit:
    """`status` has an entry for each of the sample's quotes: "used", or why not."""

    surface: LocalVol
    status: Any
    notes: tuple[str, ...]
