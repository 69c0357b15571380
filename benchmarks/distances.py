"""How far each model is from Heston's fitted to real quotes: `python -m benchmarks.distances`.

FMR_XL_TEST_DATA names the folder whose `market` holds the quotes, which are third parties'.
"""

import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import fmr_xl
from benchmarks.trades import barrier_trades
from fmr_xl.api.broadcast import Call
from fmr_xl.valuation.calls import loose
from fmr_xl.valuation.models.heston import FullHeston
from fmr_xl.valuation.verdicts.fitted_quotes import read_fitted_quotes
from fmr_xl.valuation.verdicts.market import Verdicts, market_verdicts


class Surface(NamedTuple):
    file: str
    spot: float
    rate: float
    div_yield: float
    valuation_date: str | None


SURFACES = {
    "DAX 2002": Surface("dax_2002-07-05_grid.csv", 4468.17, 0.0357, 0.0, None),
    "SPX 2025": Surface("spx_2025-10-17_bloomberg_grid.xlsx", 6543.93, 0.037, 0.012, "2025-10-17"),
    "SPX 2005": Surface("spx_2005-09-15_long_table.csv", 1227.73, 0.038, 0.019, "2005-09-15"),
    "SPX 2019": Surface("spx_2019-05-10_cboe_quotedata.dat", 2881.4, 0.024, 0.019, "2019-05-10"),
    "SPY 2021": Surface("spy_2021-11-19_yahoo_chain.csv", 468.89, 0.001, 0.013, "2021-11-19"),
}
EXPIRIES = (0.25, 0.5, 1.0)
FAR = 0.10


def compare(name: str, folder: Path) -> pd.DataFrame:
    """Each trade's price in each model, and its verdicts. It prints a row on the surface."""
    options = SURFACES[name]._asdict()
    path = folder / options.pop("file")
    line, heston = fmr_xl.calibrate(path, **options), fmr_xl.heston_calibrate(path, **options)
    spot, rates = options["spot"], {rate: options[rate] for rate in ("rate", "div_yield")}
    used = heston.quotes.query("status == 'used'")
    table = np.column_stack(
        [used["expiry"], used["strike"] / spot, used["vol"], used["fitted_vol"]]
    )

    def judged(terms: dict[str, object]) -> tuple[pd.Series, pd.Series, Verdicts]:
        fitted = fmr_xl.heston_price(**terms, **heston.parameters)
        first_order = fmr_xl.price(**terms, sigma=line.sigma_star, v3=line.v3)
        inputs, prices = Call(terms | heston.parameters).inputs, np.array([fitted, first_order])
        return (
            fitted,
            first_order,
            market_verdicts(
                read_fitted_quotes(table), inputs, loose(FullHeston.read)(inputs), *prices
            ),
        )

    def at_the_money(expiry: object) -> float:
        return fmr_xl.heston_smile(
            spot=spot, strike=spot, expiry=expiry, **rates, **heston.parameters
        )

    trades = [barrier_trades(spot, t, at_the_money(t)) for t in EXPIRIES]
    terms = {**pd.concat(trades, ignore_index=True), **rates}
    fitted, first_order, verdicts = judged(terms)
    sides = used["strike"].ge(spot).map({True: "CALL", False: "PUT"})
    *_, of_quotes = judged({"product": sides, "spot": spot, **used[["strike", "expiry"]], **rates})
    shares = (of_quotes.fitted, of_quotes.other, verdicts.fitted, verdicts.other)
    print(
        f"| {name} | {100 * line.rmse:.2f} | {100 * heston.rmse:.2f} | "
        + " | ".join(f"{np.mean(share == 'OK'):.0%}" for share in shares)
        + " |"
    )

    fits = line.by_expiry.dropna(subset="sigma_star")
    nearest = fits.iloc[[(fits["expiry"] - t).abs().argmin() for t in terms["expiry"]]]
    groups = {"sigma": nearest["sigma_star"].to_numpy(), "v3": nearest["v3"].to_numpy()}
    prices = {
        "black_scholes": fmr_xl.price(**terms, sigma=at_the_money(terms["expiry"])),
        "first_order": first_order,
        "nearest": fmr_xl.price(**terms, **groups),
        "local_vol": fmr_xl.local_vol_price(**terms, **heston.parameters),
    }
    return (
        (pd.DataFrame(prices).div(fitted, axis=0) - 1)
        .abs()
        .assign(
            check_ok=fmr_xl.check(**terms, sigma=line.sigma_star, v3=line.v3) == "OK",
            market_ok=verdicts.other == "OK",
        )
    )


def main() -> None:
    if not (data := os.environ.get("FMR_XL_TEST_DATA")):
        sys.exit("set FMR_XL_TEST_DATA to the folder of third-party test data")
    print(
        "| surface | line's miss | Heston's miss | vanillas OK: Heston | first order "
        "| barriers OK: Heston | first order |\n" + "|---" * 7 + "|"
    )
    found = pd.concat(
        [compare(name, Path(data) / "market") for name in SURFACES], ignore_index=True
    )

    print(
        f"\n| distance from the fitted Heston price | prices | median | 90% | over {FAR:.0%} |\n"
        + "|---" * 5
        + "|"
    )
    for name, distances in {
        "Black-Scholes at the at-the-money vol": found["black_scholes"],
        "first order": found["first_order"],
        "first order, where `FMR_CHECK` says `OK`": found["first_order"][found["check_ok"]],
        "first order, where `FMR_MARKET_CHECK` says `OK`": found["first_order"][found["market_ok"]],
        "first order, fitted to the nearest expiry": found["nearest"],
        "local vol with the same vanillas": found["local_vol"],
    }.items():
        median, most = distances.quantile([0.5, 0.9])
        far = (distances > FAR).sum()
        print(f"| {name} | {len(distances)} | {median:.0%} | {most:.0%} | {far} |")


if __name__ == "__main__":
    main()
