"""Quotes: the user's table, and nothing else, since the button reads the whole sheet."""

from fmr_xl.sheet.leftovers import FX_SAMPLE_TITLE
from fmr_xl.workbook import sample
from fmr_xl.workbook import style as look
from fmr_xl.workbook.content import Content
from fmr_xl.workbook.formulas import literal
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

_WIDTH, _WIDEST = 12, 40
_ROWS_MEASURED = 200


def lay_out(page: Page, content: Content, work: Workings) -> None:
    page.sheet.set_tab_color(look.ORANGE)
    page.sheet.set_column("A:XFD", _WIDTH)
    if content.quotes not in map(sample.sample_quotes, sample.Market):
        page.table("A1", content.quotes)
        _widen(page, content)
        return
    (title, *_), *notes = content.quotes[: sample.HEADER_ROW]
    header, *grid = content.quotes[sample.HEADER_ROW :]
    page.write("A1", title)
    remarks = page.table("A2", [row[:2] for row in notes])
    corner = page.area("A1").part(sample.HEADER_ROW)
    side = look.LEFT if isinstance(grid[0][0], str) else look.RIGHT
    headings = page.table(corner, [header], [side, *[look.RIGHT] * len(header[1:])])
    vols = page.table(corner.part(1), grid).part(0, 1, len(grid), len(header) - 1)
    shown = look.AMOUNT if title == FX_SAMPLE_TITLE else look.PERCENT
    # The user's table will land on these cells, so the sample's look must go with its title.
    is_sample = f"$A$1={literal(title)}"
    page.highlight("A1", is_sample, look.BOLD | {"font_color": look.NAVY})
    page.highlight(remarks, is_sample, look.NOTE)
    page.highlight(headings, is_sample, look.BAND)
    page.highlight(vols, f"AND({is_sample},{{}}<100)", look.digits(shown))


def _widen(page: Page, content: Content) -> None:
    """Make room for each text that has a neighbour, and so cannot run on into the next cell."""
    rows = content.quotes[:_ROWS_MEASURED]
    for column in range(len(rows[0]) - 1):
        texts = [
            r[column] for r in rows if isinstance(r[column], str) and r[column + 1] is not None
        ]
        longest = max(map(len, texts), default=0)
        if longest >= _WIDTH:
            page.sheet.set_column(column, column, min(longest + 2, _WIDEST))
