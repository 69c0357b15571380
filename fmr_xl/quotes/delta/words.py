"""The words of tables by delta, what they name, and data vendors' codes spelled out in them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from fmr_xl.market.delta import Convention
from fmr_xl.market.pairs import CURRENCIES, against_the_dollar
from fmr_xl.quotes.cells.names import plain
from fmr_xl.quotes.delta.labels import ATM, BF, FORWARD, OTHER, POINTS, RR, SPOT, YIELD

_WORDS = {
    "atm": "atm atmf atmfwd atmv dn dns straddle 平价 平值",
    "rr": "rr rrs riskreversal reversal reversals riskies 风险逆转",
    "bf": "bf bfs fly flies bfy bfly sm ssm butterfly butterflies str stgl strangle strangles 蝶式",
    "delta": "delta deltas dlt δ",
    "call": "c call calls 看涨",
    "put": "p put puts 看跌",
    "side": "cp flag right favour favours favor favors",
    "bid": "买价 买入",
    "ask": "卖价 卖出",
    "mid": "中价 中间价",
    "spread": "spread sprd 价差",
    "points": "points point pts pips swap",
    "forward": "outright outrights",
    "foreign": "foreign rf div dividend",
    "rate": "rate rates depo deposit yield rd domestic",
    "delivery": "delivery",
    "other": "other premium premiums prem",
    "": "d v px fx pair ccy currency curncy bgn type surface smile quote quotes by and for",
}
TAGS = {word: tags.split() for tags, words in _WORDS.items() for word in words.split()}

# Rewritten before a label is split into words.
PHRASES = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"risk[ _-]?rev(?:ersals?|s)?|(?<![a-z])r/r\b", " rr "),
        # A butterfly spread is the butterfly, unless it stands beside the butterfly's mid.
        (r"butterfly spreads?", " bf perhaps "),
        (r"^x(?=\d)", ""),  # as R names a column that starts with a digit
        (r"^([-+]\d\d?) ?d$", r"\1 delta"),
        (r"at.the.money|delta.neutral", " atm "),
        (r"(?<=\d)[ _]?d?r(?![a-z])", " rr "),
        (r"(?<=\d)[ _]?d?b(?![a-z])|\bb/f\b", " bf "),
        (r"(?<![a-z])(?:r|rate)[ _]?(?:for|f|base)\b|\bfor[ _]rate|^for$", " foreign "),
        (r"(?<![a-z])r[ _]?(?:dom|d|counter)\b|^dom$", " domestic "),
        (r"(?:call|put|c|p) ?[/_]? ?(?:put|call)$|^[cp]/[cp]$", " cp "),
        (r"(?<=\d)[ _]?d?[ _]?ms\b|\bms(?=[ _]?\d\d)", " strangle "),
        (r"index[ _](?:price|level)", " spot "),
        (r"\bo/n\b", " overnight "),
        (r"(?:premium|prem)[ _-](?:un)?(?:adjusted|adj|included|excluded)|\bpa\b", " "),
    )
]

# How a table states each part of its convention: the pattern for True, and that for False.
_CONVENTIONS = {
    "spot": (
        r"\bspot[ -]delta|delta(?: type|:) ?\W?spot",
        r"\b(?:forward|fwd)[ -]delta|delta(?: type|:) ?\W?(?:forward|fwd)",
    ),
    "adjusted": (
        r"(?<!not )(?<!non-)prem(?:ium)?[ -](?:adj|incl)|\bpa (?:spot|fwd) delta",
        r"\bunadjusted|prem(?:ium)?[ -]excl|(?:not |non-)prem(?:ium)?[ -]adj",
    ),
    "straddle": (r"\bdns\b|delta.neutral", r"\batm ?(?:f|fwd|forward)\b"),
    "broker": (
        r"\b(?:broker|market) (?:strangle|fl[yi]|butterfl|bf)|\d ?d? ?ms\b|\bms ?\d\d",
        r"\bsmile (?:strangle|fl[yi]|butterfl|bf)",
    ),
}
CURRENCY = "|".join(sorted(CURRENCIES))
_PAIR = rf"(?P<foreign>{CURRENCY})(?P<domestic>{CURRENCY})?"
_TENOR = r"(?P<tenor>ON|SW|\d+[DWMY])"
_LONGEST = 200
_SOURCE = r"(?: [A-Z0-9]{3,4})?"
_ORE_PAIR = r"(?P<foreign>[A-Z]{3})/(?P<domestic>[A-Z]{3})"
# C1 is the first contract of a commodity, which says nothing of when it expires.
_ORE_DELTA = r"(?:C\d+/)?(?P<rest>(?:[^/]+/)?(?:DEL|ATM/ATM).*)"
_SPELLED_OUT = [
    (re.compile(pattern), words)
    for pattern, words in (
        # Bloomberg: EURUSDV1M, EURUSD25R1M, EURUSD10B1M, EUR1M Curncy, EURUSD BGN Curncy
        (rf"{_PAIR}V{_TENOR}{_SOURCE}(?: CURNCY)?", "atm"),
        (rf"{_PAIR}(?P<delta>\d\d?)R{_TENOR}{_SOURCE}(?: CURNCY)?", "rr"),
        (rf"{_PAIR}(?P<delta>\d\d?)B{_TENOR}{_SOURCE}(?: CURNCY)?", "bf"),
        (rf"{_PAIR}{_TENOR}{_SOURCE} CURNCY", "forward"),
        (rf"{_PAIR}{_SOURCE} CURNCY", "spot"),
        # Reuters: EUR1MO=, EUR1MRR=, EUR1MBF=, EUR1MR10=, EUR1MB10=, EUR1M=, EUR=
        (rf"{_PAIR}{_TENOR}O=\w*", "atm"),
        (rf"{_PAIR}{_TENOR}RR=\w*", "25 delta rr"),
        (rf"{_PAIR}{_TENOR}BF=\w*", "25 delta bf"),
        (rf"{_PAIR}{_TENOR}R(?P<delta>\d\d?)=\w*", "rr"),
        (rf"{_PAIR}{_TENOR}B(?P<delta>\d\d?)=\w*", "bf"),
        (rf"{_PAIR}{_TENOR}=\w*", "points"),
        (rf"{_PAIR}=\w*", "spot"),
        # The Open Source Risk Engine, ORE: FX_OPTION/RATE_LNVOL/EUR/USD/1M/25RR
        (rf"FX_OPTION/RATE_LNVOL/{_ORE_PAIR}/(?P<rest>.*)", ""),
        (rf"[A-Z]+_OPTION/RATE_LNVOL/[^/]+/[A-Z]{{3}}/{_ORE_DELTA}", ""),
        (rf"FXFWD/RATE/{_ORE_PAIR}/{_TENOR}", "points"),
        (rf"FX/RATE/{_ORE_PAIR}", "spot"),
        (r"[A-Z_]{2,}/[A-Z_]{4,}/[^/]+/.*", "other"),
    )
]
_ORE_WORDS = {
    r"DEL/(PA)?(FWD|SPOT)": r"\1 \2 delta",
    "ATM/ATMDELTANEUTRAL": "dns",
    "ATM/ATMFWD": "atmf",
    "/": " ",
}


@lru_cache(maxsize=8192)
def spell_out(text: str) -> str:
    """The words for a code. Any other text stays as it is, unless it is very long.

    >>> spell_out("EURUSD25R1M BGN Curncy"), spell_out("JPYSWB10=")
    ('EURUSD 1M 25 delta rr', 'USDJPY 1W 10 delta bf')
    """
    text = text[:_LONGEST]
    for pattern, words in _SPELLED_OUT:
        if match := pattern.fullmatch(text.upper()):
            parts = match.groupdict("")
            foreign, domestic = parts.get("foreign"), parts.get("domestic")
            pair = foreign and (foreign + domestic if domestic else against_the_dollar(foreign))
            tenor = {"ON": "1D", "SW": "1W"}.get(parts.get("tenor", ""), parts.get("tenor"))
            delta = parts.get("delta") and f"{parts['delta']} delta"
            rest = parts.get("rest", "")
            for code, plainly in _ORE_WORDS.items():
                rest = re.sub(code, plainly, rest)
            return " ".join(str(part) for part in (pair, tenor, delta, words, rest) if part)
    return text


def what_of(has: set[str], names_a_currency: bool, has_delta: bool) -> str:
    """The kind of number that a label with these tags stands for."""
    vols = has & {ATM, RR, BF}
    if len(vols) > 1:
        return ""
    if has & {"strike", "moneyness"}:
        return OTHER if vols or has_delta or has & {"call", "put"} else ""
    if OTHER in has or ("price" in has and (vols or has_delta)):
        return OTHER
    if vols:
        return vols.pop()
    if "delta" in has or has_delta or has & {"date", "expiry"}:
        return ""
    if "foreign" in has or ("rate" in has and names_a_currency and not has & {SPOT, FORWARD}):
        return YIELD
    for what in (POINTS, FORWARD, SPOT):
        if what in has and "vol" not in has:
            return what
    return OTHER if "rate" in has else SPOT if has == {"underlying", "price"} else ""


def key_of(tags: list[str]) -> str:
    """Of two in a corner, as in "Tenor / Delta", the first heads the column."""
    if {FORWARD, "underlying"} & set(tags) and {"expiry", "date"} & set(tags):
        return "other date"  # such as the expiry of an option's future
    for tag in tags:
        if tag in ("delta", "side"):
            return tag
        if tag in ("expiry", "days", "weeks", "months", "years"):
            return "expiry"
    if "delivery" in tags or ("date" in tags and {"last", SPOT} & set(tags)):
        return "other date"
    if "date" in tags or tags == ["valuation"]:
        return "day"
    return "strike" if "strike" in tags else ""


def stated_convention(texts: Iterable[str]) -> Convention:
    """What a table's own words say. Where they say both things, they say nothing."""
    prose = "\n".join(plain(spell_out(text)).replace("_", " ") for text in texts)
    answers = {}
    for question, patterns in _CONVENTIONS.items():
        yes, no = (bool(re.search(pattern, prose)) for pattern in patterns)
        answers[question] = yes if yes != no else None
    return Convention(**answers)
