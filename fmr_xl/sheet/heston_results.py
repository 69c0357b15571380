"""What Heston's fit leaves in the workbook, by name. The button and the builder share it."""

import pandas as pd

from fmr_xl.api.calibration import Calibration
from fmr_xl.api.heston_fit import HestonCalibration, heston_calibrate_sample
from fmr_xl.calibration.sample import USED
from fmr_xl.sheet import names
from fmr_xl.sheet.results import Cells, in_labels, table_rows
from fmr_xl.sheet.smiles import curve_points

FITTED_COLUMNS = ("expiry", "moneyness", "vol", "fitted_vol")
# Beside each row of FMR_QuotesRead.
VOL_COLUMNS = ("fitted_vol", "miss", "left_out")
_WIDTHS = {
    names.HESTON_QUOTES: len(FITTED_COLUMNS),
    names.HESTON_VOLS: len(VOL_COLUMNS),
    names.HESTON_SMILES: 1,
}


def heston_results(line: Calibration) -> tuple[Cells, str]:
    """Fit the quotes that the line was fitted to. Gives the cells, and words for the status."""
    return heston_cells(line, heston_calibrate_sample(line._sample, line.valuation_date))


def heston_cells(line: Calibration, fit: HestonCalibration) -> tuple[Cells, str]:
    quotes, was_used = fit.quotes, line.quotes["status"] == USED
    quotes = quotes.assign(
        # If spot is stale, the smile is centred on the level that the forwards lead back to.
        moneyness=quotes["strike"] / line._sample.forwards.spot,
        miss=100 * (quotes["fitted_vol"] - quotes["vol"]).where(was_used),
        left_out=quotes["status"].where(was_used & (quotes["status"] != USED)),
    )
    drawn = pd.DataFrame({"vol": fit._vols(*curve_points(line))})
    cells = {
        **{name: [[fit[label]]] for label, name in names.HESTON.items()},
        names.HESTON_QUOTES: table_rows(quotes[quotes["status"] == USED], FITTED_COLUMNS),
        names.HESTON_VOLS: table_rows(quotes, VOL_COLUMNS),
        names.HESTON_SMILES: table_rows(drawn, ("vol",)),
    }
    outcome = f"Heston's model misses them by {100 * fit.rmse:.2f}"
    if left_out := line.quotes_used - fit.quotes_used:
        outcome += f", without {left_out} that it left out"
    return cells, f"{outcome}.{' Beware: see the notes on its fit.' * ('Beware' in fit.notes)}"


def heston_failure(reason: str) -> tuple[Cells, str]:
    """As `heston_results`, for no fit: empty cells, from which no formula can make a price."""
    widths = dict.fromkeys(names.HESTON.values(), 1) | _WIDTHS
    cells: Cells = {name: [[None] * width] for name, width in widths.items()}
    cells[names.HESTON["notes"]] = [[f"Not fitted: {reason}"]]
    return cells, f"Beware: Heston's model was not fitted, so it gives no prices: {reason}"


def as_sentence(reason: str) -> str:
    return in_labels(reason if reason.endswith((".", "?")) else f"{reason}.")
