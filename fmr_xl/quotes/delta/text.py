"""From the text of a cell to the label that it is."""

import re
from functools import lru_cache

from fmr_xl.market.dates import find_date, read_tenor, unit_named
from fmr_xl.market.pairs import CURRENCIES, Pair
from fmr_xl.quotes.cells.content import Cell, Kind, meaning
from fmr_xl.quotes.cells.names import CAMEL, plain, read_name
from fmr_xl.quotes.delta.labels import ATM, BF, NOTHING, OTHER, RR, VOLS, YIELD, Doubt, Label
from fmr_xl.quotes.delta.words import CURRENCY, PHRASES, TAGS, key_of, spell_out, what_of

_TOKEN = re.compile(r"(?:(?<![\w.])-)?(?:\d+(?:[.,]\d+)?|\.\d+)|δ|[a-z]+|[^\W\da-z_δ]+")
_PAIR = re.compile(rf"(?<![a-z])({CURRENCY}) ?[-/._]? ?({CURRENCY})".lower())


@lru_cache(maxsize=8192)
def read_label(cell: Cell) -> Label:
    """
    >>> label = read_label("RR25D3M")
    >>> label.what, label.delta, label.tenor
    ('rr', 25.0, '3m')
    """
    words = spell_out(str(cell))
    if words == OTHER:
        return Label(OTHER)
    if words.upper() == "SW":  # spot week
        return Label(tenor="1W")
    kind, number, name = meaning(cell)
    if kind in (Kind.DATE, Kind.PART_OF_A_DATE) and not name.tags:
        return Label(date=cell)
    if kind is Kind.TENOR and not name.tags:
        is_days = re.fullmatch(r"\d\d? ?[dD]", str(cell))
        return Label(bare=cell) if is_days else Label(tenor=cell)
    if kind is Kind.ATM and number != 1:
        return Label(OTHER)
    text = plain(CAMEL.sub(" ", words)).replace("∆", "δ")
    label = NOTHING
    if found := find_date(text):
        label, text = Label(date=found.text), found.rest
    if (match := _PAIR.search(text)) and match[1] != match[2]:
        label = label._replace(pair=Pair(match[1].upper(), match[2].upper()))
        text = text.replace(match[0], " ")
    for phrase, plainly in PHRASES:
        text = phrase.sub(plainly, text)
    return _from_words(label, [word for token in _TOKEN.findall(text) for word in _split(token)])


def role_label(role: str) -> Label | None:
    """What a role of `columns`, such as 25RR, says of its column; None if it says nothing here."""
    label = Label(key="side") if role == "side" else read_label(role)
    if label.doubt is Doubt.UNKNOWN_WORDS or label == NOTHING or label.what == OTHER:
        return None
    return label._replace(doubt=Doubt.NAMED_BY_USER)


def _split(token: str) -> list[str]:
    """Words run together, as in 25DRR or ATMVOL."""
    if token not in TAGS:
        for cut in range(1, len(token)):
            head, tail = token[:cut], token[cut:]
            if (head == "d" or (head in TAGS and cut > 1)) and (tail in TAGS or tail == "vol"):
                return [head, tail]
    return [token]


def _from_words(label: Label, words: list[str]) -> Label:
    tags: list[str] = []
    numbers: list[tuple[float, str]] = []  # each with its unit, if it has one
    currencies = [word.upper() for word in words if word.upper() in CURRENCIES]
    rest = iter(enumerate(words))
    for place, word in rest:
        if re.fullmatch(r"-?[\d.,]+", word):
            unit = "".join(words[place + 1 : place + 2])
            unit = unit if unit_named(unit) else ""
            numbers.append((float(word.replace(",", ".")), unit))
            if unit:
                next(rest)
        elif word in ("on", "overnight") and len(words) < 5:
            numbers.append((1, "days"))
        elif word in TAGS:
            tags += TAGS[word]
        elif word.upper() not in CURRENCIES:
            name = read_name(word)
            tags += ["unknown"] if name.loose else sorted(name.tags)
    has = set(tags)
    sides = [1 if tag == "call" else -1 for tag in tags if tag in ("call", "put")]
    # In "EUR call USD put" the first of each counts. Calls and puts together say nothing.
    side = sides[0] if len(set(sides)) == 1 or (sides and len(currencies) == 2) else 0
    if "unknown" in has and not has & {"delta", RR} and not {"call", "put"} & set(words):
        side = 0  # among unknown words a lone letter means nothing
    delta, tenor, spare = _read_numbers(numbers, bool(side or has & {RR, BF, "delta"}), has)
    what = what_of(has, bool(currencies), bool(delta))
    quotes = has & {"bid", "ask", "mid"}
    quote = "spread" if "spread" in has else quotes.pop() if len(quotes) == 1 else ""
    key = "" if what or delta or tenor else key_of(tags)
    if label.date:
        role = "expiry" if delta or what in VOLS else key
        label, key = label._replace(date_role=role if role in ("expiry", "day") else ""), ""
    doubt = Doubt.IMPLIED_VOL if "implied" in has else Doubt.VOL if "vol" in has else Doubt.PLAIN
    doubt = Doubt.UNKNOWN_WORDS if spare or has & {"unknown", "price"} else doubt
    currency = currencies[0] if currencies and (side or what == YIELD) else ""
    quoted = Label(what, delta, side, currency, quote, label.pair, tenor, label.date)
    return quoted._replace(date_role=label.date_role, key=key, doubt=doubt)


def _read_numbers(
    numbers: list[tuple[float, str]], wants_delta: bool, has: set[str]
) -> tuple[float, str, bool]:
    """The delta, the tenor, and whether a number is left over. 25D is a delta if one is wanted."""
    delta = 0.0
    if wants_delta and ATM not in has:
        could_be = [each for each in numbers if each[1] in ("", "d") and 0 < abs(each[0]) < 100]
        # Of 1D and 25D, or of 30D and 25D, the delta is the one that the market quotes.
        could_be.sort(key=lambda each: (each[1] == "d", each[0] not in (10, 25)))
        if could_be:
            delta = could_be[0][0]
            numbers.remove(could_be[0])
    tenor = "".join(f"{count:g}{unit}" for count, unit in numbers if unit)
    is_spare = any(not unit and not (ATM in has and count in (0, 50)) for count, unit in numbers)
    return delta, tenor if read_tenor(tenor) else "", is_spare
