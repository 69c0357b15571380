"""The table of worksheet functions, in the order of the reference."""

from fmr_xl.sheet.declaration import Function
from fmr_xl.sheet.functions import book, calibration, fitted, market, models, prices, verdicts

FUNCTIONS: dict[str, Function] = {
    function.name: function
    for module in (prices, calibration, market, models, verdicts, fitted, book)
    for function in module.FUNCTIONS
}
