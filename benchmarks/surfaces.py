"""The real surfaces that the benchmarks and some tests fit. Their files belong to third parties."""

import os
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fmr_xl
from fmr_xl.calibration.lsv.result import ARBITRAGE, FAR, JUNK, SHORT
from fmr_xl.calibration.sample import USED

# A file under `market`, and spot, the rate, the yield and the date. With no yield, a chain's
# forwards come from put-call parity.
SURFACES: dict[str, tuple[str, float, float, float | None, str | None]] = {
    "DAX 2002": ("dax_2002-07-05_grid.csv", 4468.17, 0.0357, 0.0, "2002-07-05"),
    "SPX 2025": ("spx_2025-10-17_bloomberg_grid.xlsx", 6543.93, 0.037, 0.012, "2025-10-17"),
    "SPX 2005": ("spx_2005-09-15_long_table.csv", 1227.73, 0.038, 0.019, "2005-09-15"),
    "SPX 2019": ("spx_2019-05-10_cboe_quotedata.dat", 2881.4, 0.024, None, "2019-05-10"),
    "SPY 2021": ("spy_2021-11-19_yahoo_chain.csv", 468.89, 0.001, None, "2021-11-19"),
    "EURUSD": ("fx_2023-08-03_bloomberg_delta.xlsx", 1.0977, 0.0547, 0.0356, "2023-08-03"),
    "USDJPY": (
        "fx/usdjpy_2024-08-18_bloomberg_put_call.xlsx",
        147.64,
        0.00111,
        0.05119,
        "2024-08-18",
    ),
    "USDCLP": ("fx/usdclp_2026-07-14_bloomberg_bid_ask.csv", 926.78, 0.0456, 0.0476, "2026-07-14"),
}


def arguments(name: str) -> dict[str, Any]:
    """Those of `fmr_xl.fit`."""
    if not (data := os.environ.get("FMR_XL_TEST_DATA")):
        raise SystemExit("set FMR_XL_TEST_DATA to the folder of third-party test data")
    file, *market = SURFACES[name]
    given = dict(zip(("spot", "rate", "div_yield", "valuation_date"), market, strict=True))
    return given | {"quotes": Path(data, "market", file), "pair": None if " " in name else name}


def fitted(name: str) -> fmr_xl.FittedMarket:
    return fmr_xl.fit(**arguments(name))


def near_spot(market: fmr_xl.FittedMarket) -> pd.DataFrame:
    """The quotes within two deviations of spot that the reader passed on, be they used or not."""
    quotes, spot = market.quotes, market.first_order.spot
    quotes = quotes[quotes["status"].isin([USED, JUNK, ARBITRAGE, FAR, SHORT])]
    t = quotes["expiry"].to_numpy()
    vol = market.smile(np.interp(t, *market.forwards[["expiry", "forward"]].T.values), t)
    near: pd.DataFrame = quotes[np.abs(np.log(quotes["strike"] / spot)) <= 2 * vol * t**0.5]
    return near


def main() -> None:
    """Print the table in docs/lsv-fit.md."""
    fitted("DAX 2002")  # so that imports are not timed
    print("| surface | quotes | Heston's miss | LSV's | seconds |\n" + "|---" * 5 + "|")
    for name in SURFACES:
        start = time.process_time()
        market = fitted(name)
        seconds, near = time.process_time() - start, near_spot(market)
        heston, lsv = (
            100 * ((near[m] - near["vol"]) ** 2).mean() ** 0.5 for m in ("heston", "lsv")
        )
        print(f"| {name} | {len(near):,} | {heston:.2f} | {lsv:.3f} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
