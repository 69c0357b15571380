"""What of a fitted market is stored, and under which names."""

import datetime as dt
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fmr_xl.api.calibration import LABELS, Calibration
from fmr_xl.api.heston_fit import LABELS as HESTON_LABELS
from fmr_xl.api.heston_fit import HestonCalibration
from fmr_xl.api.lsv_fit import LsvCalibration
from fmr_xl.api.stored.cells import Entries
from fmr_xl.calibration.lsv.result import LocalVolFit
from fmr_xl.calibration.sample import USED, Quotes, Sample, Window
from fmr_xl.market.curves import Curve
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.pairs import read_pair
from fmr_xl.models.heston.parameters import Heston
from fmr_xl.models.lsv.local_vol import LocalVol

QUOTE_COLUMNS = ("expiry", "strike", "vol", "fitted_vol")
# Excel passes no longer text inside an array.
_LONGEST_TEXT = 240


class Fits(NamedTuple):
    line: Calibration
    heston: HestonCalibration | None
    lsv: LsvCalibration | None
    failures: tuple[str, ...]  # a sentence for each that is None


def store(fits: Fits, quotes: pd.DataFrame) -> dict[str, Sequence[Any]]:
    """`quotes` are thinned, and have the vols of the model that judges the others."""
    line, heston, lsv, failures = fits
    sample, forwards = line._sample, line._sample.forwards
    return {
        "spot": [line.spot],
        "valuation_date": [line.valuation_date.isoformat()] if line.valuation_date else [],
        "pair": [str(sample.pair)] if sample.pair else [],
        "hist_sigma": [sample.hist_sigma] if sample.hist_sigma else [],
        "window": sample.window,
        "first_order": [line[label] for label in LABELS[:-1]],
        "first_order_notes": _pieces(line.notes),
        "heston": [heston[label] for label in HESTON_LABELS[:-1]] if heston else [],
        "heston_notes": _pieces(heston.notes) if heston else [],
        "failures": _pieces(" ".join(failures)),
        **(_store_lsv(lsv) if lsv else {}),
        "forward_spot": [forwards.spot],
        "forward_source": [forwards.source, *(forwards.known or ())],
        "rate_years": forwards.rate.expiries,
        "rate": forwards.rate.rates,
        "div_yield_years": forwards.div_yield.expiries,
        "div_yield": forwards.div_yield.rates,
        "dividend_years": [years for years, _ in forwards.dividends],
        "dividend": [cash for _, cash in forwards.dividends],
        **{f"quote_{column}": quotes[column].tolist() for column in QUOTE_COLUMNS},
    }


def restore(entries: Entries) -> tuple[Fits, pd.DataFrame]:
    """The arguments of `store`. Each fit's `quotes` are then the thinned ones."""
    (spot,), (source, *known) = entries["spot"], entries["forward_source"]
    rate, div_yield = (
        Curve(tuple(entries[f"{n}_years"]), tuple(entries[n])) for n in ("rate", "div_yield")
    )
    forwards = Forwards(entries["forward_spot"][0], rate, div_yield, source, tuple(known) or None)
    forwards = forwards.paying(
        tuple(zip(entries["dividend_years"], entries["dividend"], strict=True))
    )
    quotes = pd.DataFrame({c: entries[f"quote_{c}"] for c in QUOTE_COLUMNS}, dtype=float)
    expiry, strike, vol, _ = quotes.to_numpy().T
    window = Window(*map(float, entries["window"]))
    sample = Sample(
        Quotes(expiry, strike, vol, np.full(len(vol), USED, dtype=object)),
        window,
        spot,
        forwards,
        next(iter(entries["hist_sigma"]), None),
        next(map(read_pair, entries["pair"]), None),
    ).within(window)
    date = next(map(dt.date.fromisoformat, entries["valuation_date"]), None)

    def fields(name: str, labels: Sequence[str]) -> dict[str, Any]:
        figures = zip(labels[:-1], entries[name], strict=True)
        found = {n: int(x) if n.startswith("quotes_") else float(x) for n, x in figures}
        shared = {"spot": spot, "valuation_date": date, "_sample": sample}
        return found | shared | {"notes": " ".join(entries[f"{name}_notes"])}

    heston = HestonCalibration(**fields("heston", HESTON_LABELS)) if entries["heston"] else None
    lsv = _restore_lsv(entries, sample) if entries["lsv"] else None
    failures = (" ".join(entries["failures"]),) if entries["failures"] else ()
    return Fits(Calibration(**fields("first_order", LABELS)), heston, lsv, failures), quotes


def _store_lsv(lsv: LsvCalibration) -> dict[str, Sequence[Any]]:
    surface = lsv.local.surface
    return {
        "lsv": [lsv.rmse, lsv.quotes_used, lsv.by_delta],
        "lsv_notes": _pieces(" ".join(lsv.local.notes)),
        "lsv_heston": surface.heston,
        "lsv_years": surface.expiries.tolist(),
        "lsv_deviation": surface.deviations.tolist(),
        "lsv_g": surface.g.ravel().tolist(),
    }


def _restore_lsv(entries: Entries, sample: Sample) -> LsvCalibration:
    rmse, count, by_delta = entries["lsv"]
    heston, t, deviations, g = (
        np.array(entries[f"lsv_{name}"]) for name in ("heston", "years", "deviation", "g")
    )
    surface = LocalVol(Heston(*heston), t, deviations, g.reshape(len(t), -1))
    status = np.full(len(sample.quotes.vol), USED, dtype=object)
    local = LocalVolFit(surface, status, (" ".join(entries["lsv_notes"]),))
    lsv = LsvCalibration(local, sample, bool(by_delta))
    # These were found from all the quotes, and the table has only some.
    vars(lsv).update(
        rmse=rmse, quotes_used=int(count), fitted_vols=np.array(entries["quote_fitted_vol"], float)
    )
    return lsv


def _pieces(text: str) -> list[str]:
    return textwrap.wrap(text, _LONGEST_TEXT, break_on_hyphens=False)
