"""What of a fitted market is stored, and under which names."""

import datetime as dt
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fmr_xl.api.calibration import LABELS, Calibration
from fmr_xl.api.heston_fit import LABELS as HESTON_LABELS
from fmr_xl.api.heston_fit import HestonCalibration
from fmr_xl.api.stored.cells import Entries
from fmr_xl.calibration.sample import USED, Quotes, Sample, Window
from fmr_xl.market.curves import Curve
from fmr_xl.market.forwards import Forwards
from fmr_xl.market.pairs import read_pair

QUOTE_COLUMNS = ("expiry", "strike", "vol", "fitted_vol")
_MOST_QUOTES = 700
# Excel passes no longer text inside an array.
_LONGEST_TEXT = 240


def thinned(quotes: pd.DataFrame) -> pd.DataFrame:
    """One quote for each strike and expiry, and of a long chain a spread from end to end."""
    points = quotes[list(QUOTE_COLUMNS)].dropna().groupby(["expiry", "strike"], as_index=False)
    table = points.mean()
    _, starts, counts = np.unique(table["expiry"], return_index=True, return_counts=True)
    most = max(
        n for n in range(2, _MOST_QUOTES) if n == 2 or counts.clip(0, n).sum() <= _MOST_QUOTES
    )
    spreads = [np.linspace(s, s + n - 1, min(n, most)) for s, n in zip(starts, counts, strict=True)]
    return table.iloc[np.concatenate(spreads).round().astype(int)].reset_index(drop=True)


def store(
    line: Calibration, heston: HestonCalibration | None, quotes: pd.DataFrame, notes: str
) -> dict[str, Sequence[Any]]:
    """`quotes` are thinned."""
    sample, forwards = line._sample, line._sample.forwards
    return {
        "spot": [line.spot],
        "valuation_date": [line.valuation_date.isoformat()] if line.valuation_date else [],
        "pair": [str(sample.pair)] if sample.pair else [],
        "hist_sigma": [sample.hist_sigma] if sample.hist_sigma else [],
        "window": sample.window,
        "first_order": [line[label] for label in LABELS[:-1]],
        "first_order_notes": pieces(line.notes),
        "heston": [heston[label] for label in HESTON_LABELS[:-1]] if heston else [],
        "heston_notes": pieces(heston.notes) if heston else [],
        "notes": pieces(notes),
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


def restore(entries: Entries) -> tuple[Calibration, HestonCalibration | None, pd.DataFrame, str]:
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
    return Calibration(**fields("first_order", LABELS)), heston, quotes, " ".join(entries["notes"])


def pieces(text: str) -> list[str]:
    return textwrap.wrap(text, _LONGEST_TEXT, break_on_hyphens=False)
