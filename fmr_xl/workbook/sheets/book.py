"""Book: the value and the risk of each row of Trades, their totals, and what needs attention."""

from typing import NamedTuple

from fmr_xl.sheet import names
from fmr_xl.sheet.area import Area
from fmr_xl.valuation.book.verdicts import DOUBTFUL, NO_NOTIONAL, NO_PRICE
from fmr_xl.valuation.doubts import BAD_INPUT
from fmr_xl.workbook import style as look
from fmr_xl.workbook import validation as allow
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.sheets.market import (
    CHOSEN,
    DOMESTIC,
    FOREIGN,
    HAS_PAIR,
    book_call,
    first_given,
    listed,
    market,
)
from fmr_xl.workbook.sheets.trades import HEADINGS, TABLE
from fmr_xl.workbook.workings import Workings

MARKET = "Market_Book"
HIT, EXTRA_TERM, STALE = "Barrier hit", "Extra term", "Stale fit"


class Column(NamedTuple):
    name: str  # after Book_ in sight, and after Rows_ among the workings
    title: str  # in which {0} stands for the currency, and {1} for the underlying
    width: float
    style: look.Style
    measure: str = ""


_COLUMNS = (
    Column("Row", "Row", 5, look.NOTE | look.LEFT),
    Column("Name", "Trade", 12, look.LEFT),
    Column("Side", "Side", 5, look.LEFT),
    Column("Product", "Product", 22, look.LEFT),
    Column("Quantity", "Notional or payout", 11, look.AMOUNT),
    Column("Flag", "Check", 13, look.INDENT),
    Column("Price", "Price per unit{0}", 11, look.FIGURE, "price"),
    Column("Value", "Value{0}", 14, look.AMOUNT | look.BOLD, "value"),
    Column("Units", "Delta{1}", 12, look.AMOUNT, "delta"),
    Column("Delta", "Cash delta{0}", 14, look.AMOUNT, "cash_delta"),
    Column("Gamma", "Cash gamma per 1%{0}", 13, look.AMOUNT, "cash_gamma"),
    Column("Vega", "Vega per vol point{0}", 12, look.AMOUNT, "vega"),
    Column("Theta", "Theta per day{0}", 10.5, look.AMOUNT, "theta"),
    Column("Days", "Days left", 6, look.COUNT, "days"),
    Column("Distance", "Move to barrier", 9, look.MOVE, "distance"),
    Column("HitValue", "Gain if hit{0}", 12, look.AMOUNT, "hit_value"),
    Column("HitDelta", "Delta jump if hit{1}", 13, look.AMOUNT, "hit_delta"),
    # Last, so that a long one can run on.
    Column("Verdict", "Verdict", 120, look.INDENT | {"font_size": 10}, "verdict"),
)
_TOTALLED = ("Value", "Units", "Delta", "Gamma", "Vega", "Theta")
# The columns that repeat a term, and its field of Trade.
_ECHOES = {"Name": "name", "Side": "side", "Product": "product", "Quantity": "quantity"}
# Python passes over a column with no heading, so with Side's gone a sale would be a purchase.
_READ = {field: heading for field, heading in HEADINGS.items() if field != "notes"}
_HEADER = 7
_PRINTED = 35  # as many as a page holds


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.start("Book", None, [column.width for column in _COLUMNS])
    page.sheet.set_tab_color(look.BLUE)
    page.sheet.set_zoom(90)
    page.sheet.freeze_panes(_HEADER + 1, 0)
    page.protect()
    _market(page, work)
    shown = page.area(f"B{_HEADER + 2}").part(0, 0, content.book_rows, len(_COLUMNS))
    page.copies(page.area(shown, "Book_Shown"), _rows(work, shown), [c.style for c in _COLUMNS])
    _columns(page, work, shown)
    printed = min(max(len(content.trades), _PRINTED), content.book_rows)
    _notices(page, work, printed)
    # A formula prints even if it is empty.
    page.print_only(f"A1:{shown.part(printed - 1, shown.width - 2).address}")
    page.sheet.repeat_rows(_HEADER - 1)


def _market(page: Page, work: Workings) -> None:
    """Each input has its label above it, and below it what is in use."""
    work.cells(
        {
            "Book_Spot": first_given(names.SPOT_NOW, names.FORWARD_SPOT, names.SPOT_USED),
            "Book_Date": first_given(names.DATE_NOW, names.DATE_USED),
            "Money": f"IF({HAS_PAIR},{DOMESTIC},{first_given('Book_Currency')})",
            "In_Money": 'IF(Money="","",", "&Money)',
            "In_Units": f'", "&IF({HAS_PAIR},{FOREIGN},"units")',
        }
    )
    inputs = (
        ("H{0}:I{0}", "Spot now", names.SPOT_NOW, allow.LEVEL, "Book_Spot"),
        ("J{0}:K{0}", "Date now", names.DATE_NOW, allow.DATE, "Book_Date"),
        ("L{0}", "Mixing", names.MIXING, allow.MIXING, first_given(names.MIXING, '"1"')),
        ("M{0}:N{0}", "Model", "Book_Lead", allow.LEAD, first_given("Book_Lead", '"LSV"')),
        ("O{0}:P{0}", "Currency", "Book_Currency", allow.WORDS, 'Money&""'),
    )
    for place, label, name, rule, in_use in inputs:
        page.write(place.format(1), label, look.BOLD | look.RIGHT | {"valign": "bottom"})
        page.entry(place.format(2), name, rule)
        page.merged(place.format(3), f"={in_use}", look.NOTE | look.ENTRY)
    page.highlight("H3", f"ISNUMBER({names.FORWARD_SPOT})", look.digits(look.FIGURE))
    page.show_dates("J3")
    page.table("G2", [["Type here"], ["In use"]], [look.NOTE | look.RIGHT])
    page.write("B2", "Each row of Trades, valued now", look.NOTE)
    given = {"spot": names.SPOT_NOW, "mixing": names.MIXING, "model": "Book_Lead"}
    market(work, MARKET, {label: first_given(name) for label, name in given.items()} | CHOSEN)


def _rows(work: Workings, shown: Area) -> Area:
    """All that the table shows, as arrays, of which no part can be changed."""
    count, figures = shown.height, [column for column in _COLUMNS if column.measure]
    call = book_call(listed(["status", "ignored", *(c.measure for c in figures)]), TABLE, MARKET)
    raw = work.array("Raw", call, count, 2 + len(figures))
    work.columns(raw, ["Raw_Status", "Raw_Ignored", *(f"Raw_{c.name}" for c in figures)])
    work.cells({f"Column_{f}": f'MATCH("{h}",INDEX({TABLE},1,0),0)' for f, h in _READ.items()})
    work.array("Rows_Number", f"ROW(A2:A{count + 1})", count)
    # A result that is shorter than its array is filled out with errors, or one row is repeated.
    work.array("Rows_Status", 'IFERROR(IF(Book_Lacks="",Raw_Status,""),"")', count)
    is_bad = "+".join(f'(Rows_Status="{status}")' for status in (BAD_INPUT, NO_PRICE, NO_NOTIONAL))
    work.array("Rows_Fault", f'{is_bad}+(Rows_Status="")*(Rows_Product<>"")', count)

    rows = work.block("Rows_Shown", *shown.shape)
    work.columns(rows, [f"Rows_{column.name}" for column in _COLUMNS])
    is_unused = '(Rows_Product="")*(Rows_Fault=0)'
    # No call of Python may wait on Fit_Stale, which is worked out at every edit.
    if_ok = f'IF(Raw_Ignored="",IF(Fit_Stale,"{STALE}","OK"),"{EXTRA_TERM}")'
    flag = f'IF(Rows_Status="","{NO_PRICE}",IF(Rows_Status="OK",{if_ok},Rows_Status))'
    texts = {"Row": f'IF({is_unused},"",Rows_Number)', "Flag": f'IF({is_unused},"",{flag})'}
    for name, field in _ECHOES.items():
        texts[name] = f'IFERROR(IF({_term(field)}="","",{_term(field)}),"")'
    for place, column in enumerate(_COLUMNS[: len(texts)]):
        work.page.formula(rows.part(0, place, count), f"={texts[column.name]}")
    found = raw.part(0, 2, count, len(figures))
    work.page.formula(
        rows.part(0, len(texts), *found.shape),
        f'=IF((Rows_Status="")+{is_unused},"",{found.address})',
    )
    return rows


def _term(field: str) -> str:
    """Its cell in each row of Trades."""
    return f"INDEX({TABLE},Rows_Number,Column_{field})"


def _columns(page: Page, work: Workings, shown: Area) -> None:
    page.sheet.set_row(_HEADER - 1, 32)
    page.highlight(shown, "ISERROR({})", look.FAINT)
    areas = {}
    for place, (name, title, _, style, _) in enumerate(_COLUMNS):
        areas[name] = cells = page.area(shown.part(0, place, shown.height), f"Book_{name}")
        side = {key: style[key] for key in ("align", "indent") if key in style}
        title = title.format('"&In_Money&"', '"&In_Units&"')
        page.formula(cells.part(-2), f'="{title}"', look.HEADING | look.WRAP | side)
        if name in _TOTALLED:
            page.formula(cells.part(-1), f"=INDEX(Totals,{_TOTALLED.index(name) + 1})", look.TOTAL)
        else:
            page.write(cells.part(-1), "Whole book" if name == "Name" else None, look.BAND)
        if style.get("num_format") == look.AMOUNT["num_format"]:
            steady_digits(page, work, cells.part(-1, 0, cells.height + 1), f"Rows_{name}")
    page.area(areas["Value"].part(-1), "Book_Total")
    page.area(areas["Value"].part(-1, 0, 1, len(_TOTALLED)), "Book_Totals")
    work.formulas("Totals", [[f"IF(Book_IsWhole,SUM(Rows_{name}),NA())" for name in _TOTALLED]])
    page.highlight(areas["Price"], "Book_Spot<20", look.digits(look.FINE))
    page.highlight(areas["Distance"], f"ISNUMBER({areas['HitValue'].part().address})", look.WARNING)
    for cells in (areas["Flag"], areas["Verdict"]):
        flag = f"${areas['Flag'].part().address}"
        page.highlight(cells, f'{flag}="OK"', look.GOOD)
        page.highlight(cells, f'OR(LEFT({flag},3)="No ",{flag}="{BAD_INPUT}")', look.BAD)
        page.highlight(cells, f'{flag}="{HIT}"', look.WARNING)
        page.highlight(cells, f'OR({flag}="Expired",LEFT({flag},7)="Knocked")', look.NOTE)
        page.highlight(cells, f'{flag}<>""', look.DOUBT)


def steady_digits(page: Page, work: Workings, where: Area, values: str) -> None:
    """The same decimals for all these amounts, as many as suit the largest of them."""

    def reaches(size: int) -> str:
        return f'COUNTIF({values},">={size}")+COUNTIF({values},"<=-{size}")>0'

    name = f"Decimals_{values}"
    work.cells({name: f"IF({reaches(1000)},0,IF({reaches(10)},2,4))"})
    page.highlight(where, f"{name}=0", look.digits(look.COUNT))
    page.highlight(where, f"{name}=4", look.digits(look.FIGURE))


def _notices(page: Page, work: Workings, printed: int) -> None:
    def differs(shown: str, right: str) -> str:
        sizes = f"ROWS({shown})<>ROWS({right}),COLUMNS({shown})<>COLUMNS({right})"
        cells = f'SUMPRODUCT(1*(IFERROR({shown},"#")<>IFERROR({right},"#")))>0'
        return f"IFERROR(OR({sizes},{cells}),TRUE)"

    def count(*flags: str) -> str:
        return "+".join(f'COUNTIF(Rows_Flag,"{flag}")' for flag in flags)

    def first(flag: str) -> str:
        return f'IFERROR(MATCH("{flag}",Rows_Flag,0),ROWS(Rows_Flag))'

    products = f'COUNTIF(INDEX({TABLE},0,Column_product),"?*")-1'
    lacked = "&".join(f'IF(ISERROR(Column_{f}),", {h}","")' for f, h in _READ.items())
    damage = (
        '"a formula on this sheet has been changed or removed. Undo that, or build a new workbook '
        'with fmr-xl workbook --from."'
    )
    undated = "A tenor with no trade date starts again at each new day's fit: give it a trade date."
    expiries, traded = _term("expiry"), _term("trade_date")
    # Years, or a text that is too short for a date.
    is_tenor = f'({expiries}<>"")*IF(ISNUMBER({expiries}),{expiries}<=100,LEN({expiries})<8)'
    work.array(
        "Rows_Undated", f'IFERROR({is_tenor}*({traded}=""),0)', page.area("Book_Shown").height
    )
    work.cells(
        {
            "Book_Lacks": lacked,
            "Book_Count": 'COUNTIF(Rows_Flag,"?*")',
            "Book_Bad": "SUM(Rows_Fault)",
            "Book_FirstBad": "IFERROR(MATCH(1,Rows_Fault,0),1)",
            "Book_OnHeadings": (
                'IF(Book_Lacks="","","row 1 of Trades lacks a heading"&Book_Lacks&". Put it back, '
                'and hide a column that you do not need.")'
            ),
            "Book_OnBadRows": (
                'IF(Book_Bad=0,"",IF(Book_Bad=1,"1 row has",Book_Bad&" rows have")&" no value. '
                'Row "&(Book_FirstBad+1)&": "&IF(INDEX(Rows_Status,Book_FirstBad)="","Python gave '
                'no answer: see Start.",INDEX(Rows_Verdict,Book_FirstBad)))'
            ),
            "Book_OnLength": (
                f'IF({products}>COUNTIF(Rows_Product,"?*"),"Trades goes on below row "&'
                '(ROWS(Rows_Product)+1)&", where Book ends. Build a longer one with fmr-xl '
                'workbook --from and --book-rows.","")'
            ),
            # What keeps Python from valuing every trade. Risk's calls wait on it.
            "Book_Trouble": first_given("Book_OnHeadings", "Book_OnBadRows", "Book_OnLength"),
            # With macros blocked, Calc has stored values in sight and none behind them.
            "Book_IsDamaged": (
                f"IF(ISERROR(INDEX(Raw_Status,1)),FALSE,OR(COUNT(Rows_Value)<>{products},"
                f"{differs('Book_Shown', 'Rows_Shown')}))"
            ),
            "Book_IsWhole": 'IF(Book_Trouble="",NOT(Book_IsDamaged),FALSE)',
            "Book_IsTypedOver": differs("Book_Totals", "Totals"),
            "Book_IsSound": "AND(Book_IsWhole,NOT(Book_IsTypedOver))",
            "Book_Hits": count(HIT),
            "Book_Doubts": count(DOUBTFUL, EXTRA_TERM),
            "Book_FirstInDoubt": f"MIN({first(DOUBTFUL)},{first(EXTRA_TERM)})",
            "Book_OnHits": (
                'IF(Book_Hits=0,"",Book_Hits&IF(Book_Hits=1," barrier hit, in row "," barriers '
                f'hit, the first in row ")&({first(HIT)}+1)&": if a hit stands, set Already hit '
                'on Trades. ")'
            ),
            "Book_OnDoubts": (
                'IF(Book_Doubts=0,"",Book_Doubts&" in doubt. Row "&(Book_FirstInDoubt+1)&": "&'
                f'IF(INDEX(Rows_Flag,Book_FirstInDoubt)="{EXTRA_TERM}","Its product has no "&'
                'INDEX(Raw_Ignored,Book_FirstInDoubt)&". Clear that, or change the product.",'
                "INDEX(Rows_Verdict,Book_FirstInDoubt)))"
            ),
        }
    )
    quiet = (
        'Book_Count&IF(Book_Count=1," trade"," trades")&'
        'IF(Fit_Stale,", on a stale fit.",", none in doubt.")'
    )
    banner = (
        f"=Book_OnHits&IF(Book_IsSound,IF(Book_Hits+Book_Doubts=0,{quiet},Book_OnDoubts),"
        f'"No totals: "&IF(Book_Trouble="",{damage},Book_Trouble))'
    )
    page.message("B5:R5", banner, look.BOLD, "Book_Banner")
    page.sheet.set_row(4, 32)
    page.highlight("B5:R5", "NOT(Book_IsSound)", look.BAD)
    page.highlight("B5:R5", "OR(Book_Hits>0,Fit_Stale)", look.WARNING)
    page.highlight("B5:R5", "Book_Doubts>0", look.DOUBT)
    is_long = f"MAX(Rows_Row)>{printed + 1}"
    unprinted = f" Rows after {printed + 1} print only if you extend the print range."
    remarks = f'IF(SUM(Rows_Undated)>0," {undated}","")&IF({is_long},"{unprinted}","")'
    page.notice("B4:R4", f"TRIM(Fit_Notice&{remarks})", "Book_Notice")
    page.sheet.set_row(5, 4)
