"""The workbook names through which the Calibrate button reads and writes.

Saved workbooks depend on them. A later format may add names, but may not change the meaning or
the columns of one that is here.
"""

from fmr_xl.api.calibration import LABELS
from fmr_xl.api.heston_fit import LABELS as HESTON_LABELS

FORMAT = 3
QUOTES_SHEET = "Quotes"


def _name(label: str) -> str:
    return "FMR_" + label.title().replace("_", "")


# In the order of the rows of FMR_FittedInputs, and of FMR_FittedReading.
FIRST_OPTIONS = (
    "spot", "rate", "div_yield", "hist_sigma", "valuation_date",
    "min_expiry", "max_expiry", "min_moneyness", "max_moneyness", "expiry_unit",
)  # fmt: skip
READING_OPTIONS = ("pair", "convention", "columns")
# What Calibrate calls the options whose own names are not plain words.
OPTION_LABELS = {
    "div_yield": "Yield",
    "hist_sigma": "Historical vol",
    "valuation_date": "Valuation date",
    "min_expiry": "Min expiry",
    "max_expiry": "Max expiry",
    "min_moneyness": "Min strike / spot",
    "max_moneyness": "Max strike / spot",
    "expiry_unit": "Expiry unit",
}
# By option of FMR_CALIBRATE, and by label of its result.
INPUTS = {option: _name(option) for option in (*FIRST_OPTIONS, *READING_OPTIONS)}
OUTPUTS = {label: _name(label) for label in LABELS}
HESTON = {label: _name(f"heston_{label}") for label in HESTON_LABELS}
# An input: rows of expiry, rate and yield.
CURVE_TABLE = "FMR_CurveTable"
# An input: rows of ex-date and amount.
DIVIDENDS = "FMR_Dividends"
# The expiry whose smile is drawn.
SMILE_CHOICE = "FMR_SmileChoice"
# The inputs that move prices with no new fit.
SPOT_NOW, DATE_NOW = "FMR_SpotNow", "FMR_DateNow"
MIXING = "FMR_Mixing"

VERSION = "FMR_Format"
STATUS = "FMR_Status"
SPOT_USED = "FMR_SpotUsed"
# Empty, unless that spot is stale.
FORWARD_SPOT = "FMR_ForwardSpot"
DATE_USED = "FMR_DateUsed"
PAIR_USED = "FMR_PairUsed"
LSV_RMSE, LSV_NOTES = "FMR_LsvRmse", "FMR_LsvNotes"

# Each of these tables grows and shrinks together with its name.
BY_EXPIRY = "FMR_ByExpiry"
QUOTES_READ = "FMR_QuotesRead"
NEAREST_FIT = "FMR_NearestFit"
POINTS = "FMR_Points"
LINE = "FMR_Line"
FITTED_INPUTS = "FMR_FittedInputs"
FITTED_QUOTES = "FMR_FittedQuotes"
FITTED_READING = "FMR_FittedReading"
FITTED_CURVES = "FMR_FittedCurves"
# Not FMR_Forwards: a name must differ from every function's in more than its case.
FORWARDS = "FMR_ForwardTable"
RATE_CURVE = "FMR_RateCurve"
YIELD_CURVE = "FMR_YieldCurve"
HESTON_QUOTES = "FMR_HestonQuotes"
HESTON_VOLS = "FMR_HestonVols"
SMILE_EXPIRIES = "FMR_SmileExpiries"
SMILES = "FMR_Smiles"
HESTON_SMILES = "FMR_HestonSmiles"
MARKET = "FMR_FittedMarket"
FITTED_DIVIDENDS = "FMR_FittedDividends"
QUOTE_LABELS = "FMR_QuoteLabels"
LSV_VOLS = "FMR_LsvVols"
LSV_SMILES = "FMR_LsvSmiles"
# Each input that is a table, and its copy.
INPUT_TABLES = {CURVE_TABLE: FITTED_CURVES, DIVIDENDS: FITTED_DIVIDENDS}
TABLES = (
    BY_EXPIRY, QUOTES_READ, NEAREST_FIT, POINTS, LINE, FITTED_INPUTS, FITTED_QUOTES,
    FITTED_READING, FITTED_CURVES, FORWARDS, RATE_CURVE, YIELD_CURVE,
    HESTON_QUOTES, HESTON_VOLS, SMILE_EXPIRIES, SMILES, HESTON_SMILES,
    MARKET, FITTED_DIVIDENDS, QUOTE_LABELS, LSV_VOLS, LSV_SMILES,
)  # fmt: skip

# Any other name may be missing, as it is from a workbook that is older than the name.
REQUIRED = (
    *(INPUTS[option] for option in ("spot", "rate", "div_yield", "hist_sigma")),
    *(OUTPUTS[label] for label in ("sigma_star", "sigma", "v2", "v3")),
    STATUS,
)
