"""The fits on Calibrate, side by side, with their notes."""

from collections.abc import Sequence
from typing import NamedTuple

from fmr_xl.sheet import names
from fmr_xl.sheet.names import HESTON, OUTPUTS
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page


class Row(NamedTuple):
    """A label, and the name of the cell beside it or a formula for it. A heading has neither."""

    label: str
    source: str = ""
    style: look.Style | None = None


def _of(name: str, formula: str) -> str:
    """A formula of a result that may be empty."""
    return f'=IF(ISNUMBER({name}),{formula.format(name)},"")'


_LINE = (
    Row("Miss, in vol points", _of(OUTPUTS["rmse"], "100*{}"), look.AMOUNT),
    Row("Quotes used", OUTPUTS["quotes_used"], look.COUNT),
    Row("Quotes dropped", OUTPUTS["quotes_dropped"], look.COUNT),
    Row("σ*, effective vol", OUTPUTS["sigma_star"], look.PERCENT | look.BOLD),
    Row("V3, skew", OUTPUTS["v3"], look.SMALL | look.BOLD),
    Row("With the historical vol"),
    Row("σ (σ* if there is none)", OUTPUTS["sigma"], look.PERCENT),
    Row("V2, level; never with σ*", OUTPUTS["v2"], look.SMALL),
    Row("The line, vol = b + a · LMMR"),
    Row("a", OUTPUTS["a"], look.FINE),
    Row("    standard error", OUTPUTS["a_stderr"], look.FINE),
    Row("b", OUTPUTS["b"], look.FINE),
    Row("    standard error", OUTPUTS["b_stderr"], look.FINE),
    Row("R²", OUTPUTS["r_squared"], look.FIGURE),
)
_OTHERS = (
    Row("LSV, which prices", _of(names.LSV_RMSE, "100*{}"), look.AMOUNT | look.BOLD),
    Row("Heston's model", _of(HESTON["rmse"], "100*{}"), look.AMOUNT),
    Row("First order", _of(OUTPUTS["rmse"], "100*{}"), look.AMOUNT),
    Row("Heston's parameters"),
    Row("v₀, variance now", HESTON["v0"], look.FINE),
    Row("θ, long-run variance", HESTON["theta"], look.FINE),
    Row("κ, speed of reversion", HESTON["kappa"], look.FIGURE),
    Row("ξ, vol of variance", HESTON["xi"], look.FIGURE),
    Row("ρ, correlation", HESTON["rho"], look.FIGURE),
    Row("Every fit used"),
    Row("Spot", names.SPOT_USED, look.TYPED),
    Row("    by the forwards", names.FORWARD_SPOT, look.LEVEL),
    Row("Valuation date", names.DATE_USED, look.DATE),
    Row("Currency pair", names.PAIR_USED, look.RIGHT),
)
_TOP = 7
_NOTES = look.WRAP | look.TOP | {"font_size": 10}


def lay_out(page: Page, content: Content) -> None:
    _block(page, content, "HJ", "First order: the line", _LINE, {})
    _block(page, content, "KM", "Misses, in vol points", _OTHERS, look.INDENT)
    for (left, right), title, name in (
        (("B", "I"), "How the quotes were read, and the line's fit", OUTPUTS["notes"]),
        (("J", "N"), "The fit of LSV, local-stochastic vol", names.LSV_NOTES),
        (("O", "P"), "Heston's fit", HESTON["notes"]),
    ):
        text, indent = f"{left}25:{right}32", look.INDENT if left != "B" else {}
        page.band(f"{left}24:{right}24", title, look.BAND | indent)
        page.write(text, content.results[name][0][0], _NOTES | indent, name)
        page.highlight(text, f'LEFT(${left}$25,10)="Not fitted"', look.BAD)
        page.highlight(text, f'ISNUMBER(FIND("Beware",${left}$25))', look.DOUBT)


def _block(
    page: Page, content: Content, columns: str, title: str, rows: Sequence[Row], edge: look.Style
) -> None:
    left, right = columns[0], columns[-1]
    page.band(f"{left}{_TOP}:{right}{_TOP}", title, look.HEADING | edge)
    for number, (label, source, style) in enumerate(rows, _TOP + 1):
        across, cell = f"{left}{number}:{right}{number}", f"{right}{number}"
        page.band(across, label, (look.ROW if style else look.BAND) | edge)
        if style and source.startswith("="):
            page.formula(cell, source, look.ROW | style)
        elif style:
            page.write(cell, content.results[source][0][0], look.ROW | style, source)
    page.validate(f"{right}{_TOP + 1}:{right}{_TOP + len(rows)}", allow.NO_TYPING)
