"""Markets whose quotes are a Heston model's own, so that there are other ways to price in them."""

from functools import cache

import numpy as np

import fmr_xl
from benchmarks.trades import PARAMETERS

EXPIRIES = (1 / 12, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)


def forward(t, rate, div_yield, dividends):
    """From spot 100, with each dividend grown from its ex-date."""

    def growth(t):
        return np.exp((fmr_xl.curve(rate, t) - fmr_xl.curve(div_yield, t)) * t)

    return growth(t) * (100 - sum(cash / growth(day) * (day <= t) for day, cash in dividends))


def heston_quotes(model, rate=0.03, div_yield=0.01, dividends=(), last=1.0):
    heston, rows = dict(zip(PARAMETERS, model, strict=True)), [["expiry", "strike", "vol"]]
    for t in (t for t in EXPIRIES if t <= last):
        level = forward(t, rate, div_yield, dividends)
        strikes = level * np.exp(np.linspace(-3, 2, 21) * np.sqrt(t * max(model[0], model[2])))
        vols = fmr_xl.heston_smile(spot=level, strike=strikes, expiry=t, rate=0, **heston)
        rows += [[t, k, vol] for k, vol in zip(strikes.tolist(), vols.tolist(), strict=True)]
    return rows


@cache
def heston_market(model, rate=0.03, div_yield=0.01, dividends=(), last=1.0):
    quotes = heston_quotes(model, rate, div_yield, dividends, last)
    options = {"dividends": dividends} if dividends else {}
    return fmr_xl.fit(
        quotes, spot=100, rate=rate, div_yield=div_yield, valuation_date="2026-01-15", **options
    )
