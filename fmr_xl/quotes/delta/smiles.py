"""From the quotes of each expiry to the strikes and vols of its options."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fmr_xl.calibration.sample import EXPIRED, SHORTEST_EXPIRY, USED, Quotes
from fmr_xl.inputs.limits import VOL
from fmr_xl.market.butterflies import smile_butterfly
from fmr_xl.market.delta import atm_strike, strike_at_delta
from fmr_xl.market.forwards import Forwards
from fmr_xl.quotes.cells.scale import OUT_OF_SCALE
from fmr_xl.quotes.delta.customs import Customs
from fmr_xl.quotes.delta.labels import ATM, BF, OPTION, RR, VOLS
from fmr_xl.quotes.delta.mids import Key, Mid

NO_STRIKE = "with no strike at their delta"
# Beyond this step from a broker's butterfly to the smile's, the shape given to the smile matters.
_LARGE_STEP = 0.005


class _Option(NamedTuple):
    expiry: float
    delta: float  # 0 for ATM
    vol: float
    fault: str = ""
    step: float = 0.0  # the smile's butterfly less the broker's


def read_smiles(
    mids: dict[Key, Mid], forwards: Forwards, customs: Customs
) -> tuple[Quotes, list[str]]:
    smiles: dict[float, dict[Key, Mid]] = defaultdict(dict)
    for key, mid in mids.items():
        if key.what in VOLS:
            smiles[key.expiry][key] = mid
    options = [each for smile in smiles.values() for each in _options(smile, forwards, customs)]
    expiry, delta, vol, step = np.array([(*each[:3], each.step) for each in options]).T
    forward, v = forwards(expiry), vol * np.sqrt(expiry)
    strike = np.where(
        delta == 0,
        atm_strike(forward, v, customs.adjusted, customs.straddle),
        strike_at_delta(delta / customs.discount(expiry, forwards), forward, v, customs.adjusted),
    )
    status = np.array([each.fault or USED for each in options], dtype=object)
    status[expiry < SHORTEST_EXPIRY] = EXPIRED
    typical = np.median(vol[vol > 0]) if (vol > 0).any() else math.nan
    faults = {
        "with a vol of 0 or less": vol <= 0,
        "with a vol out of scale": abs(np.log(vol / typical)) > math.log(OUT_OF_SCALE),
        f"with a vol over {VOL.high:.0%}": vol > VOL.high,
        NO_STRIKE: ~(np.isfinite(strike) & (strike > 0)),
    }
    for reason, rows in faults.items():
        status[rows & (status == USED)] = reason
    strike[~(vol > 0)] = np.nan
    notes = []
    if (largest := np.nanmax(abs(step), initial=0)) > _LARGE_STEP:
        notes.append(
            f"Beware: the smile's butterflies differ from the broker's by up to "
            f"{100 * largest:.2f} vol points, so they depend on the smile being a parabola in log "
            "strike."
        )
    strikes = dict(zip(zip(expiry, delta, strict=True), strike, strict=True))
    if crossed := [
        t for (t, d), k in strikes.items() if 0 < d < 0.4 and k < strikes.get((t, -d), 0)
    ]:
        notes.append(
            f"Beware: from {min(crossed):.3g} years some puts are struck above their calls; such "
            "expiries are quoted by forward delta as a rule."
        )
    halves = [
        _half_spread(mids.get(Key(t, OPTION, d)) or mids.get(Key(t, ATM)))
        for t, d in zip(expiry.tolist(), delta.tolist(), strict=True)
    ]
    tenors = {key.expiry: str(e.label.tenor).upper() for key, m in mids.items() for e in m.entries}
    labels = [
        (tenors.get(t, ""), str(Key(t, OPTION if d else ATM, d)))
        for t, d in zip(expiry.tolist(), delta.tolist(), strict=True)
    ]
    spread = vol - halves, vol + halves
    return Quotes(expiry, strike, vol, status, *spread, *np.array(labels, object).T), notes


def _half_spread(mid: Mid | None) -> float:
    sides = {entry.label.quote: entry.value for entry in mid.entries} if mid else {}
    return abs(sides.get("ask", math.nan) - sides.get("bid", math.nan)) / 2


def _options(smile: dict[Key, Mid], forwards: Forwards, customs: Customs) -> Iterator[_Option]:
    expiry = next(iter(smile)).expiry
    atm = smile.get(Key(expiry, ATM))
    if atm:
        yield _Option(expiry, 0.0, atm.value, atm.fault)
    for key, mid in smile.items():
        if key.what == OPTION:
            yield _Option(expiry, key.delta, mid.value, mid.fault)
    for delta in sorted({key.delta for key in smile if key.what in (RR, BF)}):
        parts = [
            part or Mid(math.nan, f"with no {name}", [])
            for name, part in {
                "ATM vol": atm,
                "risk reversal": smile.get(Key(expiry, RR, delta)),
                "butterfly": smile.get(Key(expiry, BF, delta)),
            }.items()
        ]
        level, risk_reversal, quoted = (part.value for part in parts)
        fault = next((part.fault for part in parts if part.fault), "")
        butterfly = quoted
        if customs.broker and not fault and expiry >= SHORTEST_EXPIRY:
            butterfly = smile_butterfly(
                *(level, risk_reversal, quoted),
                forward_delta=delta / float(customs.discount(expiry, forwards)),
                expiry=expiry,
                adjusted=customs.adjusted,
                straddle=customs.straddle,
            )
            fault = "with no smile that fits the broker's butterfly" * math.isnan(butterfly)
        for w in (-1, 1):
            vol = level + butterfly + w * risk_reversal / 2
            yield _Option(expiry, w * delta, vol, fault, butterfly - quoted)
