"""One use of a saved workbook: change the market, press Calibrate, and read the results."""

from tests.releases.surface import plain

CHANGES = {"FMR_Rate": 0.045, "FMR_HistSigma": 0.19, "FMR_MinMoneyness": 0.9}
FIT = (
    *("FMR_SigmaStar", "FMR_Sigma", "FMR_V2", "FMR_V3", "FMR_A", "FMR_B", "FMR_AStderr"),
    *("FMR_BStderr", "FMR_RSquared", "FMR_Rmse", "FMR_QuotesUsed", "FMR_QuotesDropped"),
    *("FMR_SpotUsed", "FMR_ByExpiry", "FMR_Line", "FMR_NearestFit", "FMR_FittedInputs"),
)
PRICES = (
    *("Start_Connection", "Fit_Stale", "Fit_Failed", "Trade_Price", "Trade_BlackScholes"),
    *("Trade_Greeks", "Basis_Price", "Heston_Price", "Ladder_Price", "Book_Price", "Book_Total"),
    "Book_TotalGreeks",
)
# From format 2, the fitted model leads.
FIRST_ORDER = (*PRICES[:5], "Basis_Price", "Book_Price", "Book_TotalFirstOrder")
FITTED = ("Trade_Heston", "Trade_Greeks", "Book_Heston", "Book_Total", "Book_TotalGreeks")
# From format 3, that is LSV.
LSV = ("Trade_Quote", "Trade_Range", "Trade_Heston", "Trade_Greeks", "Book_Value", "Book_Total")


def use_in_calc(calc, path):
    def prices():
        if calc.get("FMR_Format") == 1:
            return {name: calc.rows(name) for name in PRICES}
        exact, fitted = FIRST_ORDER, FITTED
        if calc.get("FMR_Format") > 2:
            exact, fitted = (*PRICES[:3], "Trade_FirstOrder", "Trade_BlackScholes"), LSV
        fitted = {name: calc.rows(name) for name in fitted}
        return {name: calc.rows(name) for name in exact} | {"fitted_model": fitted}

    calc.open(path)
    opened = prices()
    for name, value in CHANGES.items():
        calc.set(name, value)
    calc.press()
    pressed = {name: calc.rows(name) for name in FIT} | prices()
    return plain({"opened": opened, "pressed": pressed})


def use_without_a_document(calc):
    """Formulas that need only what `install` put into LibreOffice."""
    calc.open()
    calc.set("Sheet1!A1", [[100.0], [-1.0]])
    calc.enter("Sheet1!B1:B2", "=FMR_DBKO_CALL(100;A1:A2;80;125;1;0.03;0.2;0;-0.0001;;1;)")
    calc.enter("Sheet1!C1", "=FMR_CONNECTION()")
    calc.enter("Sheet1!C2", "=FMR_WHY(B2)")
    return plain(calc.rows("Sheet1!B1:C2"))
