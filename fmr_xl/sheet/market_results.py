"""What the fitted market leaves in a workbook of format 3. The button and the builder share it."""

import pandas as pd

from fmr_xl.api.calibration import Calibration
from fmr_xl.api.fitted import fit_from
from fmr_xl.api.stored.cells import WIDTH
from fmr_xl.calibration.sample import USED
from fmr_xl.sheet import names
from fmr_xl.sheet.heston_results import VOL_COLUMNS, heston_cells, heston_failure
from fmr_xl.sheet.results import Cells, in_labels, table_rows
from fmr_xl.sheet.smiles import curve_points


def market_results(line: Calibration) -> tuple[Cells, str]:
    """Fit the other models to the line's quotes. Gives the cells, and words for the status."""
    market = fit_from(line)
    failures = in_labels(" ".join(market._failures))
    cells = market_failure(failures)[0] | {names.MARKET: market.table()}
    outcome = []
    if market.heston:
        heston, words = heston_cells(line, market.heston)
        cells |= heston
        outcome.append(words)
    if lsv := market._lsv:
        quotes = market.quotes
        is_used = quotes["status"] == USED
        vols = quotes.assign(
            fitted_vol=quotes["lsv"],
            miss=100 * (quotes["lsv"] - quotes["vol"]),
            left_out=quotes["status"].where(~is_used),
        )
        drawn = pd.DataFrame({"vol": market.smile(*curve_points(line))})
        cells |= {
            names.LSV_RMSE: [[lsv.rmse]],
            names.LSV_NOTES: [[in_labels(lsv.notes)]],
            names.LSV_VOLS: table_rows(vols, VOL_COLUMNS),
            names.LSV_SMILES: table_rows(drawn, ("vol",)),
        }
        outcome.append(f"LSV misses its {lsv.quotes_used:,} quotes by {100 * lsv.rmse:.2f}.")
        if "Beware" in lsv.notes:
            outcome.append("Beware: see the notes on the fit of LSV.")
    return cells, " ".join(filter(None, [*outcome, failures]))


def market_failure(reason: str) -> tuple[Cells, str]:
    """As `market_results`, for no fit: empty cells, from which no formula can make a price."""
    widths = {
        names.MARKET: WIDTH,
        names.LSV_RMSE: 1,
        names.LSV_VOLS: len(VOL_COLUMNS),
        names.LSV_SMILES: 1,
    }
    cells = heston_failure(reason)[0] | {name: [[None] * n] for name, n in widths.items()}
    cells[names.LSV_NOTES] = cells[names.HESTON["notes"]]
    return cells, f"Beware: only the line was fitted, so there are no prices: {reason}"
