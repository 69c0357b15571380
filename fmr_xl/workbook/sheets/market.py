"""The calls that value trades in the fitted market, and what they are told differs from it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fmr_xl.sheet import names
from fmr_xl.valuation.book.market import NEAREST
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.workings import Workings

GROUPS = ("sigma", "v2", "v3")
# The pair's two currencies.
FOREIGN, DOMESTIC = (f"{side}({names.PAIR_USED},3)" for side in ("LEFT", "RIGHT"))
HAS_PAIR = f'{names.PAIR_USED}<>""'


class Basis(NamedTuple):
    """A consistent set of sigma, V2 and V3. The user picks a whole one, so σ* never meets V2."""

    name: str
    exists: str  # this and the parameters are parts of formulas
    parameters: tuple[str, str, str]
    otherwise: str

    def groups(self) -> dict[str, str]:
        """An empty cell would stand for the fit's own value, so one that is lacking is an error."""
        return {
            label: f"IF({self.exists},{parameter},NA())"
            for label, parameter in zip(GROUPS, self.parameters, strict=True)
        }


_FITTED_HIST_SIGMA = f"INDEX({names.FITTED_INPUTS},{list(names.INPUTS).index('hist_sigma') + 1})"
BASES = (
    Basis(
        "Implied vol (σ*, 0, V3)",
        "AND(ISNUMBER(FMR_SigmaStar),ISNUMBER(FMR_V3))",
        ("FMR_SigmaStar", "0", "FMR_V3"),
        "There is no fit: press Calibrate.",
    ),
    Basis(
        "Historical vol (σ, V2, V3)",
        # The last test fails if σ or V2 has been pasted over.
        f'IFERROR(AND({_FITTED_HIST_SIGMA}<>"",ISNUMBER(FMR_V3),'
        "ABS(FMR_Sigma^2+2*FMR_V2-FMR_SigmaStar^2)<1E-9),FALSE)",
        ("FMR_Sigma", "FMR_V2", "FMR_V3"),
        "This basis needs a fit with a historical vol: enter one on Calibrate.",
    ),
    Basis(
        "Nearest expiry (σ*, 0, V3)",
        f"COUNT({names.NEAREST_FIT})>0",
        (literal(NEAREST), "0", literal(NEAREST)),
        "No expiry has a fit of its own: the notes on Calibrate say why.",
    ),
)
# The groups of the basis that is chosen on Price.
CHOSEN = {label: f"INDEX(Basis_Groups,Basis_Number,{n})" for n, label in enumerate(GROUPS, 1)}


def first_given(*cells: str) -> str:
    """The first of these cells that is not empty, or an empty text."""
    return f'IF({cells[0]}<>"",{cells[0]},{first_given(*cells[1:])})' if cells else '""'


def listed(measures: Iterable[str]) -> str:
    """A row of texts, as a formula spells it."""
    return "{" + ",".join(map(literal, measures)) + "}"


def market(work: Workings, name: str, cells: Mapping[str, str]) -> str:
    """A table for FMR_BOOK's `market`, on the date that Book gives. Gives its name."""
    cells = {"valuation_date": first_given(names.DATE_NOW), **cells}
    work.formulas(name, [[literal(label), text] for label, text in cells.items()])
    return name


def book_call(measures: str, trades: str, market: str) -> str:
    return f'FMR_BOOK({measures},{trades},{market},"","",{names.NEAREST_FIT},"",{names.MARKET})'


def ladder_call(measures: str, spots: str, shifts: str, trades: str, market: str) -> str:
    tables = f'{trades},{market},"","",{names.NEAREST_FIT},{names.MARKET}'
    return f"FMR_LADDER({measures},{spots},{shifts},{tables})"
