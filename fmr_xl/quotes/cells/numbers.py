"""Numbers written as text, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Two digits in a group are India's lakhs.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}"
    return re.compile(
        rf"[$€£¥]? ?(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?:[eE](?P<power>[+-]?\d{{1,3}}))?"
        r" ?(?:(?P<percent>%)|[$€£¥])?",
        re.ASCII,
    )


_WITH_POINT, _WITH_COMMA = _pattern(".", ",' "), _pattern(",", ".' ")
TWO_WAYS = re.compile(r"\d[.,]\d{3}(?!\d)")  # 1,234 can be read with either mark
_NO_MARKS = str.maketrans("", "", ",.' ")


def read_text_number(text: str, decimal_comma: bool) -> float | None:
    """The number in a text. `decimal_comma` decides only a text such as 1,234 or 1.234.

    >>> [read_text_number(text, False) for text in ("4,400", "4.400,5", "21,5%", "n/a")]
    [4400.0, 4400.5, 0.215, None]
    """
    # No percentage here runs to thousands.
    comma_first = "," in text if text.endswith("%") else decimal_comma
    first, second = (_WITH_COMMA, _WITH_POINT) if comma_first else (_WITH_POINT, _WITH_COMMA)
    match = first.fullmatch(text) or second.fullmatch(text)
    if not match:
        return None
    sign, whole, fraction, power, percent = match.groups("")
    exponent = int(power or 0) - 2 * len(percent)
    return float(f"{sign}{whole.translate(_NO_MARKS)}.{fraction}e{exponent}")


def uses_decimal_comma(cells: Iterable[object]) -> bool:
    """Whether a table does, going by the texts that can be read only one way."""
    distinct = set(cells)
    texts = [cell for cell in distinct if isinstance(cell, str)]
    with_comma = [t for t in texts if "," in t and _WITH_COMMA.fullmatch(t)]
    if not with_comma:
        return False
    for_comma = sum(not _WITH_POINT.fullmatch(t) for t in with_comma)
    for_point = sum(
        bool(_WITH_POINT.fullmatch(t)) and not _WITH_COMMA.fullmatch(t) for t in texts if "." in t
    )
    if for_comma or for_point:
        return for_comma > for_point
    # All are like 21,537. Vols have fractions, so if nothing else has one these must.
    has_fractions = any(isinstance(cell, float) and not cell.is_integer() for cell in distinct)
    return not has_fractions and not all(text.endswith("0") for text in with_comma)
