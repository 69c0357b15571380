"""What a header says that its column holds."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from fmr_xl.market.dates import UNITS

# A name is read as a set of tags, so neither the order of its words nor their case matters.
_WORDS = {
    "call": "call calls c ce 认购 看涨",
    "put": "put puts p pe 认沽 看跌",
    "bid": "bid bids geld 买价",
    "ask": "ask asks offer brief 卖价",
    "mid": "mid middle midpoint mark",
    "last": "last ltp close closing settle settlement sett dern dernier 最新价 收盘价 结算价",
    "price": "price prices px premium premiums prem prc pric preis prix",
    "vol": "vol vols volt",
    "vol implied": "iv ivs ivol volatility volatilities vola volatilitat volatilitaet volatilite "
    "volatilidad volatilita sigma σ smv 隐含波动率",
    "vol implied mid": "ivm vim",
    "vol implied bid": "ivb",
    "vol implied ask": "iva",
    "implied": "implied impl imp implizite implicite implicita",
    "strike": "strike strikes k x exercise basispreis exercice ejercicio 行权价 执行价",
    "moneyness": "moneyness mny mness relative",
    "log": "log ln",
    "forward": "forward forwards fwd f atmf future futures fut ifwd",
    "percent": "% pct percent percentage",
    "expiry": "expiry expiries expiration expirations exp expire expires expir ex maturity "
    "maturities mat tenor tenors term t texp ttm tte tau laufzeit verfall falligkeit "
    "echeance maturite vencimiento scadenza period 到期日",
    "expiry days": "dte dtm",
    "expiry years": "yte yearfrac",
    "days": "days tage jours dias giorni dagen",
    "weeks": "weeks wks wochen",
    "months": "months mths monate mois meses mesi",
    "years": "years yr yrs jahre anos anni",
    # These may count time, or be a part of a date.
    "days singular": "day",
    "weeks singular": "week",
    "months singular": "month",
    "years singular": "year",
    "business": "business trading bus working",
    "date": "date dates dt datum fecha timestamp 日期 交易日",
    "date valuation": "asof today",
    "valuation": "valuation val pricing trade quote act as snapshot data cob",
    "spot": "spot s",
    "underlying": "underlying underlier undl und stock stk",
    "symbol": "symbol ticker root",
    "delta": "delta deltas δ",
    "other": "change chg chng net size qty volume open interest oi high low prev previous hist "
    "historical realized realised rank percentile atm skew spread gamma vega theta rho rate "
    "rates risk yield yld div dividend dividends discount local loc variance error diff fitted "
    "model notional average avg total id weight count",
    "": "option options opt to in of the till until market mkt bs black scholes best eod time "
    "annual annualised annualized calendar cal sale level ref reference current frac fraction "
    "value decimal active",
}
_TAGS = {word: frozenset(tags.split()) for tags, words in _WORDS.items() for word in words.split()}
_VALUE_TAGS = frozenset({"call", "put", "bid", "ask", "mid", "last", "price", "vol"})
CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TOKEN = re.compile(r"[^\W\d_]+|%")
_SHORT_UNIT = re.compile(r"[(\[_]([dwmy])[)\]]?$")
_PHRASES = {
    "expiry": re.compile(r"exercise date|last trade date or contract month"),
    "spot": re.compile(r"index[ _](?:price|level)"),
    "previous": re.compile(r"last[ _]close[ _]price"),
}
_LONGEST = 80


class Role(Enum):
    UNKNOWN = auto()
    OTHER = auto()  # known, and of no use to the fit
    STRIKE = auto()
    EXPIRY = auto()
    CORNER = auto()  # names both axes of a grid
    VALUE = auto()
    SPOT = auto()
    FORWARD = auto()
    DATE = auto()
    SYMBOL = auto()
    DELTA = auto()


AXES = (Role.STRIKE, Role.EXPIRY, Role.CORNER)
# What may stand around a table, as a name with its value beside it.
FACTS = (Role.SPOT, Role.FORWARD, Role.DATE, Role.OTHER)


class Name(NamedTuple):
    text: str = ""
    tags: frozenset[str] = frozenset()
    role: Role = Role.UNKNOWN
    loose: bool = False  # some of its words are unknown

    def has(self, *tags: str) -> bool:
        return not self.tags.isdisjoint(tags)

    @property
    def side(self) -> int:
        """+1 for calls, −1 for puts, else 0."""
        return self.has("call") - self.has("put")

    @property
    def unit(self) -> str | None:
        units = [unit for unit in UNITS if unit in self.tags]
        return units[0] if len(units) == 1 else None


def plain(text: str) -> str:
    """In lower case, with no accents."""
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(letters))
    return text.lower()


@lru_cache(maxsize=4096)
def read_name(cell: object) -> Name:
    """
    >>> [read_name(text).role.name for text in ("impliedVolatility", "Strike Px", "Bid Size")]
    ['VALUE', 'STRIKE', 'OTHER']
    """
    if not isinstance(cell, str):
        return Name()
    if len(cell) > _LONGEST:
        return Name(cell, loose=True)
    text = plain(CAMEL.sub(" ", cell)).replace("(s)", "s")
    for word, phrase in _PHRASES.items():
        text = phrase.sub(word, text)
    text = _SHORT_UNIT.sub(lambda m: " " + next(u for u in UNITS if u[0] == m[1]), text)
    words = [(token, _tags_of(token)) for token in _TOKEN.findall(text)]
    loose = any(tags is None for _, tags in words)
    # Among unknown words a lone letter means nothing: S&P is no put.
    known = [tags for token, tags in words if tags and not (loose and re.fullmatch("[a-z]", token))]
    tags = frozenset[str]().union(*known)
    if tags == {"implied"} and not loose:
        tags = _TAGS["iv"]
    return Name(cell, tags, _role(tags), loose)


@lru_cache(maxsize=4096)
def _tags_of(token: str) -> frozenset[str] | None:
    """The tags of a word, or of words run together such as impliedvol; None if it is unknown."""
    if token in _TAGS:
        return _TAGS[token]
    if token[0] in "cp" and token[1:] in ("bid", "ask", "mid", "iv", "vol", "last"):
        return _TAGS[token[0]] | _TAGS[token[1:]]
    for cut in range(len(token) - 2, 1, -1):
        if token[:cut] in _TAGS and (rest := _tags_of(token[cut:])) is not None:
            # Two short words together are more often a ticker or another word.
            return _TAGS[token[:cut]] | rest if len(token) > 4 else None
    return None


def _role(tags: frozenset[str]) -> Role:
    strike = not tags.isdisjoint({"strike", "moneyness"})
    expiry = "expiry" in tags or not tags.isdisjoint(UNITS)
    if "delta" in tags and not strike:
        return Role.DELTA
    if "other" in tags:
        return Role.OTHER
    if strike:
        return Role.CORNER if expiry or "date" in tags else Role.STRIKE
    if "forward" in tags:
        is_level = tags.isdisjoint({"vol", "bid", "ask", "percent", "log", "date", "symbol"})
        return Role.FORWARD if is_level and not expiry else Role.OTHER
    if expiry:
        return Role.OTHER if tags & {*_VALUE_TAGS, "underlying"} else Role.EXPIRY
    if "date" in tags or tags == {"valuation"}:
        return Role.OTHER if tags & {"last", "spot"} else Role.DATE
    if "symbol" in tags:
        return Role.SYMBOL
    if tags & {"spot", "underlying"}:
        return Role.OTHER if tags & {"bid", "ask", "vol", "implied"} else Role.SPOT
    return Role.VALUE if tags & _VALUE_TAGS else Role.UNKNOWN
