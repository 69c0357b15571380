"""How far each model is from the price that fits every quote: `python -m benchmarks.distances`."""

import pandas as pd

import fmr_xl
from benchmarks import surfaces
from benchmarks.trades import barrier_trades

_EXPIRIES = (0.25, 0.5, 1.0)


def trades_in(market: fmr_xl.FittedMarket) -> pd.DataFrame:
    spot = market.first_order.spot
    trades = [barrier_trades(spot, t, market.smile(spot, t)) for t in _EXPIRIES]
    return pd.concat(trades, ignore_index=True).drop(columns="spot")


def _compare(name: str) -> pd.DataFrame:
    """Each trade's distances, and its verdicts. It prints a row on the surface."""
    market = surfaces.fitted(name)
    trades, line = trades_in(market), market.first_order
    is_ok = {m: market.check(**trades, model=m) == "OK" for m in ("lsv", "heston", "first_order")}
    misses = (f"{100 * fit.rmse:.2f}" for fit in (market.heston, line))
    print("", name, *misses, *(f"{ok.mean():.0%}" for ok in is_ok.values()), "", sep=" | ")

    flat = market.book(trades.assign(quantity=1), ["rate", "div_yield"])
    loose = {**trades, **flat, "spot": line.spot}
    fits = line.by_expiry.dropna(subset="sigma_star")
    nearest = fits.iloc[[(fits["expiry"] - t).abs().argmin() for t in trades["expiry"]]]
    heston, first_order = (market.price(**trades, model=m) for m in ("heston", "first_order"))
    is_small = fmr_xl.check(**loose, sigma=line.sigma_star, v3=line.v3) == "OK"
    prices = {
        "mixing 0, which is local vol": market.price(**trades, mixing=0),
        "Heston": heston,
        "Heston, where its verdict is `OK`": heston.where(is_ok["heston"]),
        "first order": first_order,
        "first order, where `FMR_CHECK` says `OK`": first_order.where(is_small),
        "first order, where its verdict is `OK`": first_order.where(is_ok["first_order"]),
        "first order, fitted to the nearest expiry": fmr_xl.price(
            **loose, sigma=nearest["sigma_star"].to_numpy(), v3=nearest["v3"].to_numpy()
        ),
        "Black-Scholes at the at-the-money vol": fmr_xl.price(
            **loose, sigma=market.smile(line.spot, trades["expiry"])
        ),
    }
    return (pd.DataFrame(prices).div(market.price(**trades), axis=0) - 1).abs()


def main() -> None:
    print("| surface | Heston's miss | the line's | `OK` in LSV | Heston | first order |")
    found = pd.concat(map(_compare, surfaces.SURFACES))
    print("\n| distance from LSV at mixing 1 | prices | median | 90% are within |")
    for name, distances in found.items():
        median, most = distances.quantile([0.5, 0.9])
        print(f"| {name} | {distances.count()} | {median:.1%} | {most:.0%} |")


if __name__ == "__main__":
    main()
