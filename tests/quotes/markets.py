"""Random markets, written down by strike and by delta, as columns that a test can tamper with."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import fmr_xl
from tests.quotes.small import black_scholes

TODAY = dt.date(2026, 1, 5)
RATE, YIELD = 0.03, 0.01
# Each layout's quotes: the header, and the role that names it in `columns`.
LAYOUTS = {
    "list": {"Strike": "strike", "IV": "vol"},
    "two-way list": {"Strike": "strike", "Bid IV": "bid_vol", "Ask IV": "ask_vol"},
    "chain": {"Type": "side", "Strike": "strike", "IV": "vol"},
    "calls' prices": {"Strike": "strike", "Call price": "call_price"},
    "grid": {"90%": None, "100%": None, "110%": None},
    "puts and calls": {"25P": "25P", "ATM": "ATM", "25C": "25C"},
    "reversals": {"ATM": "ATM", "25RR": "25RR", "25BF": "25BF"},
    "list of deltas": {"Delta": "delta", "IV": "vol"},
}
BY_DELTA = ("puts and calls", "reversals", "list of deltas")
EXPIRIES = {
    "Days": lambda day, days: float(days),
    "Maturity": lambda day, days: days / 365,
    "Tenor": lambda day, days: f"{days}D",
    "Expiry": lambda day, days: day + dt.timedelta(days),
}


@dataclass(frozen=True)
class Market:
    layout: str
    expiry: str  # its header
    spot: float
    level: float
    days: tuple
    day: dt.date = TODAY

    @classmethod
    def random(cls, layout, rng):
        days = sorted(
            rng.choice([45, 91, 182, 273, 365], rng.integers(1, 4), replace=False).tolist()
        )
        spot, level = float(rng.choice([1.25, 40, 5000])), rng.uniform(0.1, 0.25)
        return cls(layout, str(rng.choice(list(EXPIRIES))), spot, level, tuple(days))

    def moved(self, step, rng):
        """The market of another day, with the same expiry dates or the same tenors."""
        days = tuple(d - step for d in self.days) if rng.random() < 0.5 else self.days
        spot = self.spot * (1 + rng.uniform(-0.03, 0.03) * rng.integers(2))
        day, level = self.day + dt.timedelta(step), self.level * rng.uniform(1.1, 1.3)
        return replace(self, spot=spot, level=level, days=days, day=day)

    @property
    def roles(self):
        own = {"Date": "date", self.expiry: "expiry", "Spot": "spot", "Forward": "forward"}
        return own | LAYOUTS[self.layout]

    def rows(self):
        return [
            {
                "Date": self.day,
                self.expiry: EXPIRIES[self.expiry](self.day, days),
                "Spot": self.spot,
                "Forward": self.spot * math.exp((RATE - YIELD) * days / 365),
            }
            | dict(zip(LAYOUTS[self.layout], cells, strict=True))
            for days in self.days
            for cells in self._quotes(days / 365)
        ]

    def _quotes(self, t):
        put, atm, call = (self.level * factor for factor in (1.1, 1, 0.95))
        smile = [(self.spot * m, atm * (1 - 0.5 * math.log(m))) for m in (0.9, 0.95, 1, 1.05, 1.1)]
        return {
            "list": smile,
            "two-way list": [(k, 0.98 * vol, 1.02 * vol) for k, vol in smile],
            "chain": [(w, k, vol * (1 + (w == "P") / 50)) for k, vol in smile for w in "CP"],
            "calls' prices": [
                (k, black_scholes(1, k, t, vol, self.spot, RATE, YIELD)) for k, vol in smile
            ],
            "grid": [(put, atm, call)],
            "puts and calls": [(put, atm, call)],
            "reversals": [(atm, call - put, (call + put) / 2 - atm)],
            "list of deltas": [(-25.0, put), (-40.0, atm), (25.0, call)],
        }[self.layout]

    def fit(self, rows, **options):
        """Spot and the forwards come from the table, unless the options give them."""
        convention = "forward" if self.layout in BY_DELTA else None
        given = {"rate": RATE, "valuation_date": TODAY, "convention": convention} | options
        return fmr_xl.calibrate([list(rows[0]), *(list(row.values()) for row in rows)], **given)


def outcome(result):
    """All that a reading decides."""
    quotes = result.quotes[["expiry", "strike", "vol"]].round(10).fillna(0).to_numpy().tolist()
    return (
        quotes,
        result.quotes.status.tolist(),
        result.forwards.forward.round(9).tolist(),
        result.spot,
    )
