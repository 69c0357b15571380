"""How cells look. A style is XlsxWriter's format properties, and styles are joined with `|`."""

from typing import Any, TypeAlias

Style: TypeAlias = dict[str, Any]

NAVY, BLUE, ORANGE, GREY, RULE = "#1F3552", "#2F6DB5", "#D9822B", "#667080", "#D9DEE5"

PLAIN: Style = {"valign": "vcenter"}
BOLD: Style = {"bold": True}
WRAP: Style = {"text_wrap": True}
TOP: Style = {"valign": "top"}
LEFT: Style = {"align": "left"}
RIGHT: Style = {"align": "right"}
INDENT: Style = {"align": "left", "indent": 1}

TITLE: Style = {"bold": True, "font_size": 18, "font_color": NAVY}
NOTE: Style = {"font_color": GREY}
HEADING: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
BAND: Style = {"bold": True, "font_color": NAVY, "bg_color": "#E8EDF4"}
ROW: Style = {"bottom": 1, "bottom_color": RULE}
CODE: Style = {"font_color": BLUE}
LINK: Style = {"font_color": BLUE, "underline": 1}
INPUT: Style = {"font_color": "#0000C8", "bg_color": "#FFFBE6", "border": 1, "border_color": RULE}
INPUT |= {"locked": False}

# For conditional formats.
GOOD: Style = {"font_color": "#1E7B45"}
WARNING: Style = {"font_color": "#8A4B00", "bg_color": "#FFE9C2"}
DOUBT: Style = {"font_color": "#B25E00"}
BAD: Style = {"font_color": "#A61C1C", "bg_color": "#FBE0E0"}
FAINT: Style = {"font_color": "#C9CED6"}
UNUSED: Style = {"font_color": "#A6ADB8", "bg_color": "#F3F4F6"}


def digits(style: Style) -> Style:
    """Only the number format, for a conditional format."""
    return {"num_format": style["num_format"]}


def _number(code: str) -> Style:
    return {"num_format": code, "align": "right"}


# A level is shown with all its digits, whether it is an index or an exchange rate.
TYPED = _number("General")
COUNT = _number("#,##0")
AMOUNT = _number("#,##0.00")
FIGURE = _number("#,##0.0000")
FINE = _number("0.000000")
# V3 for an exchange rate is about 0.00001.
SMALL = _number("0.00000000")
# For a cell that is typed in, whose look comes from `Page.validate`. A spreadsheet adds a % to each
# number typed under a percentage format, and swaps plain General for one once a % has been typed.
ENTRY = _number("General;-General")
PERCENT = _number("0.00%")
SHARE = _number("0.000%")
MOVE = _number("+0.0%;-0.0%;0.0%")
DATE = _number("yyyy-mm-dd")
YEARS = _number("0.00##")
MOMENT = _number("yyyy-mm-dd hh:mm")
LEVEL = _number("[<20]0.0000;#,##0.00")
TOTAL = BAND | AMOUNT
QUOTE = AMOUNT | {"align": "center", "bold": True, "font_size": 36, "font_color": NAVY}
