"""The trades that a new workbook starts with."""

import datetime as dt
import math
from typing import NamedTuple

from fmr_xl.market.pairs import Pair


class Trade(NamedTuple):
    """A row of the Trades sheet."""

    name: str
    product: str
    quantity: float
    strike: float | None
    lower: float | None
    upper: float | None
    expiry: float | str | dt.date
    rebate: float | None = None
    upper_rebate: float | None = None
    trade_date: dt.date | None = None
    monitoring: float | str | None = None
    hit: str | None = None
    pays_in: str | None = None
    side: str | None = None
    window_start: float | str | dt.date | None = None
    window_end: float | str | dt.date | None = None
    notes: str | None = None


def example_trades(
    spot: float, vol: float = 0.2, today: dt.date | None = None, pair: Pair | None = None
) -> list[Trade]:
    """A mixed book that suits this market. The Price sheet starts with the first trade.

    With a date, most expiries are dates, and a tenor has its trade date.
    """
    # Round levels, a small part of a year's move apart.
    step = 10 ** math.floor(math.log10(spot * vol / 4))

    def at(deviations: float) -> float:
        return float(f"{round(spot * math.exp(deviations * vol) / step) * step:.10g}")

    def friday(months: int) -> str | dt.date:
        if today is None:
            return f"{months}M"
        day = today + dt.timedelta(30 * months)
        return day + dt.timedelta((4 - day.weekday()) % 7)

    # A million of a currency, or about half a million's worth of anything else.
    units = 1e6 if pair else 10.0 ** round(math.log10(5e5 / spot))
    payout, watched = 100_000, None if pair else "Daily"
    knock_in = Trade("", "Down-and-in put", units, at(-0.25), at(-1), None, friday(12))
    knock_out = Trade("", "Double knock-out call", units, at(0), at(-0.9), at(1), friday(6))
    # On a mild FX smile first order stays near Heston's price for the knock-in as spot moves. On an
    # index's skew the two meet only by luck, and the knock-out shows what the verdict is for.
    first, other = (knock_in, knock_out) if pair else (knock_out, knock_in)
    no_touch = Trade("", "Double no-touch", payout, None, at(-0.8), at(0.8), friday(6))
    touch = Trade("", "One-touch down at hit", -payout / 2, None, at(-0.7), None, "9M")
    trades = [
        first,
        no_touch,
        Trade("", "Call", -units / 2, at(0.25), None, None, friday(12)),
        Trade("", "Put", units, at(-0.25), None, None, "9M", trade_date=today),
        Trade("", "Down-and-out call", units, at(0), at(-0.7), None, friday(12)),
        other._replace(quantity=-units),
        Trade("", "Up-and-out call", 2 * units, at(0), None, at(0.7), friday(5)),
        Trade("", "Up-and-out put", units, at(0), None, at(0.5), friday(8), at(0) / 200),
        Trade("", "Up-and-in call", units / 2, at(0.25), None, at(0.4), friday(10), hit="Yes"),
        touch._replace(trade_date=today, pays_in=pair and pair.foreign),
    ]
    for place in (4, 5, 6):
        trades[place] = trades[place]._replace(monitoring=watched)
    return [
        t._replace(
            name=f"Example {n}", side="Sell" if t.quantity < 0 else "Buy", quantity=abs(t.quantity)
        )
        for n, t in enumerate(trades, 1)
    ]
