"""LSV's mesh error on the real surfaces: `python -m benchmarks.lsv_sweep`."""

from unittest import mock

import numpy as np
import pandas as pd

import fmr_xl
from benchmarks import surfaces
from benchmarks.lsv import book
from fmr_xl.engines.full.stepping import lsv, refinement


def _prices(market: fmr_xl.FittedMarket, trades: pd.DataFrame) -> pd.Series:
    return market.book(trades.assign(quantity=1), ["price", "verdict"])["price"]


def main() -> None:
    errors = []
    for name in surfaces.SURFACES:
        market = surfaces.fitted(name)
        trades = book(40, market, longest=3.0)
        trades["monitoring"] = np.where(trades.index % 4, "continuous", "daily")
        prices = _prices(market, trades)
        with mock.patch.multiple(refinement, _FINENESSES=(4, 8, 16, 32), _MARGINS=(0, 0, 0.4, 1)):
            finer = _prices(market, trades)
        floor = lsv.SMALL_PRICE * market.first_order.spot
        errors.append((prices - finer).abs() / finer.clip(floor))
        print(f"{name}: {prices.isna().sum()} refused, worst error {errors[-1].max():.2%}")
    print(pd.concat(errors).describe([0.5, 0.99]).to_string())


if __name__ == "__main__":
    main()
