"""What Price shows of its trade. Every price is in the unit that its market quotes."""

from collections.abc import Sequence

from fmr_xl.sheet import names
from fmr_xl.workbook import charts
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.market import (
    CHOSEN,
    FOREIGN,
    HAS_PAIR,
    book_call,
    first_given,
    ladder_call,
    listed,
    market,
)
from fmr_xl.workbook.workings import Workings

REMARK = look.WRAP | look.INDENT | {"font_size": 10}
_OF_TERMS = ("product", "years", "days", "distance")
_GREEKS = {
    "delta": '"Delta"&In_Units',
    "cash_delta": '"Cash delta"&In_Money',
    "cash_gamma": '"Cash gamma, per 1% move"',
    "vega": '"Vega, per vol point"',
    "theta": '"Theta, per day"',
    "rho": '"Rho, per basis point"',
    "div_rho": '"Yield rho, per basis point"',
    "vanna": '"Cash vanna, per vol point"',
    "volga": '"Volga, per vol point"',
}
# By model: its label, its name after Trade_, and what OK means for it.
OTHERS = {
    "heston": ("Fitted Heston", "Heston", "it is near the price to quote."),
    "first_order": ("The paper's first order", "FirstOrder", "it is near the price to quote."),
    "black_scholes": ("Black-Scholes", "BlackScholes", ""),
}
# In a measure, @ stands for the one that the market quotes.
_MEASURES = (
    *("@", "local_vol @", "lsv_1 @", "price", "share", "value", "verdict", *_GREEKS),
    *(f"{model} {measure}" for model in OTHERS for measure in ("@", "gap", "verdict")),
)
SPOT = {"spot": first_given("Trade_Spot", names.SPOT_NOW)}
_SPOTS = 21


def of_terms(measure: str) -> str:
    return f"INDEX(Price_Terms,{_OF_TERMS.index(measure) + 1})"


def _figure(measure: str) -> str:
    found = f"INDEX(Price_Figures,{_MEASURES.index(measure) + 1})"
    return f"Quote_Scale*{found}" if "@" in measure else found


def _known(formula: str) -> str:
    """One error in a row is enough."""
    return f'=IFERROR({formula},"")'


def lay_out(page: Page, work: Workings) -> None:
    pays_in = first_given("Trade_PaysIn", "Money")
    work.cells(
        {
            "Price_Spot": first_given("Trade_Spot", "Book_Spot"),
            "Price_Mixing": f'IF(Trade_Mixing&{names.MIXING}="",1,'
            f"{first_given('Trade_Mixing', names.MIXING)})",
            "Quote_Measure": f'IF(Uses_Payout,"share",IF({HAS_PAIR},"pips","price"))',
            "Quote_Scale": "IF(Uses_Payout,100,1)",
            "Quote_Unit": (
                f'IF(Uses_Payout,"% of the payout"&IF({pays_in}="","",", in "&{pays_in}),'
                f'IF({HAS_PAIR},Money&" pips per "&{FOREIGN},TRIM(Money&" per unit of the '
                'underlying")))'
            ),
        }
    )
    table = market(work, "Market_Price", SPOT | {"mixing": "Price_Mixing"} | CHOSEN)
    work.array("Price_Terms", book_call(listed(_OF_TERMS), "Trade_Terms", table), 1, len(_OF_TERMS))
    measures = [[literal(measure).replace('@"', '"&Quote_Measure')] for measure in _MEASURES]
    work.formulas("Price_Measures", measures)
    work.array("Price_Figures", book_call("Price_Measures", "Trade_Terms", table), len(measures))
    _quote(page, work)
    _others(page, work, top=10)
    greeks = [(label, _known(_figure(greek)), look.AMOUNT) for greek, label in _GREEKS.items()]
    page.band("E13:F13", "Greeks of the whole trade")
    page.adapt_digits(page.area(_rows(page, "E14", greeks), "Trade_Greeks"))
    page.band("E24:F24", "In use", look.BAND)
    in_use = [
        ('"Spot"', "=Price_Spot", look.TYPED),
        ('"Valuation date"', "=Book_Date", look.ENTRY),
        ('"Days to expiry"', _known(of_terms("days")), look.COUNT),
        ('"Move to the nearer barrier"', _known(of_terms("distance")), look.MOVE),
    ]
    page.area(page.area(_rows(page, "E25", in_use)).part(2), "Trade_Days")
    page.highlight("F25", f"ISNUMBER({names.FORWARD_SPOT})", look.digits(look.FIGURE))
    page.show_dates("F26")
    _chart(page, work, table)
    page.validate("E5:K28", allow.NO_TYPING)


def _rows(page: Page, corner: str, rows: Sequence[tuple[str, str, look.Style]]) -> str:
    """Labels, and figures beside them. Gives the figures' address."""
    first = page.area(corner)
    for down, (label, formula, style) in enumerate(rows):
        page.formula(first.part(down), f"={label}", look.ROW)
        page.formula(first.part(down, 1), formula, look.ROW | style)
    return first.part(0, 1, len(rows)).address


def _judged(work: Workings, model: str, if_ok: str) -> str:
    """Never OK on a stale fit. No FMR call may see that, since it is worked out at every edit."""
    # In a cell of its own, which keeps its stored value while macros are blocked.
    verdict = f"Verdict_{model or 'lsv'}"
    work.cells({verdict: _figure(f"{model} verdict".strip())})
    return (
        f'IF(Fit_Stale,"The fit is out of date: press Calibrate. "&IF({verdict}="OK","",{verdict}),'
        f'IF({verdict}="OK",{literal(f"OK: {if_ok}")},{verdict}))'
    )


def _quote(page: Page, work: Workings) -> None:
    page.band("E4:F4", "The price to quote")
    page.merged("E5:F7", f"={_figure('@')}", look.QUOTE, "Trade_Quote")
    page.merged("E8:F8", "=Quote_Unit", look.BOLD | {"align": "center"}, "Trade_Unit")
    share = f'IF(Uses_Payout,"",IF({HAS_PAIR},"% of the "&{FOREIGN}&" notional","% of spot"))'
    also = [
        ('"Value of the trade"&In_Money', _known(_figure("value")), look.AMOUNT | look.BOLD),
        ('"Price per unit"&In_Money', _known(_figure("price")), look.FIGURE),
        (share, _known(f'IF(Uses_Payout,"",{_figure("share")})'), look.SHARE),
    ]
    _rows(page, "E9", also)
    page.adapt_digits(page.area("F9", "Trade_Value"))
    page.highlight(page.area("F10", "Trade_Price"), "ABS({})<0.1", look.digits(look.FINE))

    page.band("H4:J4", "Model risk: every mixing fits the quotes")
    risks = [
        ('"Mixing 0, local vol"', _known(_figure("local_vol @")), look.AMOUNT),
        ('"Mixing 1, stochastic vol"', _known(_figure("lsv_1 @")), look.AMOUNT),
        ('"The range"', _known("ABS(I6-I5)"), look.AMOUNT | look.BOLD),
        ('"Mixing in use"', "=Price_Mixing", look.YEARS),
    ]
    page.area(page.area(_rows(page, "H5", risks))._replace(height=2), "Trade_Range")
    page.write("K4", "Verdict", look.HEADING | look.INDENT)
    verdict = _judged(work, "", "the trade lies within the quotes, which the model fits.")
    page.merged("K5:K8", f"={verdict}", look.WRAP | look.INDENT, "Trade_Verdict")
    page.colour_verdicts("K5:K8")
    for cells in ("E5:F7", "I5:I7", "I11:I16", "I33:I35"):
        page.highlight(cells, "IF(ISNUMBER(Trade_Quote),Trade_Quote<10)", look.digits(look.FIGURE))


def _others(page: Page, work: Workings, top: int) -> None:
    """Each model has two rows, for a verdict of three lines."""
    styles = [look.BAND, *[look.BAND | look.RIGHT] * 2, look.BAND | look.INDENT]
    corner = page.table(f"H{top}", [["Other models", "Price", "Gap", "Verdict"]], styles)
    for place, (model, (label, name, if_ok)) in enumerate(OTHERS.items()):
        title, quote, gap, verdict = (corner.part(1 + 2 * place, n, 2) for n in range(4))
        small = look.ROW | {"font_size": 10}
        page.write(title, label, small)
        page.merged(quote, _known(_figure(f"{model} @")), small | look.AMOUNT, f"Trade_{name}")
        page.merged(gap, _known(_figure(f"{model} gap")), small | look.MOVE, f"Trade_{name}Gap")
        text = _judged(work, model, if_ok)
        if model == "first_order":
            trouble = 'IFERROR(INDEX(Basis_Trouble,Basis_Number),"Pick a basis from the list.")'
            text = first_given(trouble, text)
        if not if_ok:
            text = '"For comparison only: one flat vol, with no smile."'
        page.merged(verdict, f"={text}", REMARK | look.ROW | look.NOTE, f"Trade_{name}Verdict")


def _chart(page: Page, work: Workings, table: str) -> None:
    """Two deviations each way, or as far as a barrier."""
    vol = "IF(ISNUMBER(FMR_SigmaStar),FMR_SigmaStar,0.2)"
    has_lower = "AND(Uses_Lower,Trade_Lower<Price_Spot)"
    has_upper = "AND(Uses_Upper,Trade_Upper>Price_Spot)"
    work.cells(
        {
            "Ladder_Reach": f"EXP(MIN(MAX(IFERROR(2*{vol}*SQRT({of_terms('years')}),0),0.02),0.5))",
            "Ladder_Low": f"MAX(Price_Spot/Ladder_Reach,IF({has_lower},Trade_Lower,0))",
            "Ladder_High": f"MIN(Price_Spot*Ladder_Reach,IF({has_upper},Trade_Upper,1E99))",
        }
    )
    work.constants("Ladder_Step", [[step / (_SPOTS - 1)] for step in range(_SPOTS)])
    # In this form the ends fall exactly on the barriers.
    work.array("Ladder_Spot", "Ladder_Low*(1-Ladder_Step)+Ladder_High*Ladder_Step", _SPOTS)
    measures = listed(["value", "black_scholes value"])
    call = ladder_call(measures, "Ladder_Spot", "0", "Trade_Terms", table)
    values = charts.drawn(work, "Ladder_Values", work.array("Ladder_Values", call, _SPOTS, 2))
    across = charts.Scale(work, "Spots", "Ladder_Low", "Ladder_High")
    spots = across.placed("Ladder_Spot", _SPOTS)
    series = [
        ("The model", spots, values.part(0, 0, _SPOTS), charts.MAIN),
        ("Black-Scholes", spots, values.part(0, 1, _SPOTS), charts.DASHED),
    ]
    charts.scatter(
        page, "H18", "Value against spot", (660, 256), series, across, charts.money_axis(page)
    )
