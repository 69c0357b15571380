"""From an option's delta to its strike, under each of the market's conventions.

The formulas are those of Reiswich and Wystup, "A guide to FX options quoting conventions"
(2010). With v = σ√t, d1 = log(F/K)/v + v/2, d2 = d1 − v, and w = 1 for a call and −1 for a put,
the forward delta is w N(w d1), or w (K/F) N(w d2) when adjusted for a premium that is paid in
the foreign currency. A spot delta is e^(−qt) times the forward delta.
"""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from fmr_xl.errors import OutOfRange, WrongKind
from fmr_xl.inputs import Array, Floats, Inputs, Mask, is_empty, read_number, show
from fmr_xl.inputs.limits import VOL, Limit
from fmr_xl.market.expiry import TIME_LEFT

# Newton's method needs about six steps, and this many only at the very peak of a call's delta.
_MOST_STEPS = 80
# The difference between the logs of two deltas that count as equal.
_SOLVED = 1e-14


class Convention(NamedTuple):
    """The answer to each of four questions, or None where it is left to a default."""

    spot: bool | None = None  # spot delta, or forward delta
    adjusted: bool | None = None  # whether the premium is taken out of the delta
    straddle: bool | None = None  # ATM is the delta-neutral straddle, or the forward
    broker: bool | None = None  # a butterfly fixes a strangle's price, or the smile's vols


# The words for each answer, True and then False. The first of each is the documented one.
_WORDS = {
    "spot": ("spot", "forward fwd"),
    "adjusted": ("adjusted pa", "unadjusted"),
    "straddle": ("straddle dns", "atmf"),
    "broker": ("broker market", "smile"),
}
_ANSWERS = {
    word: (question, answer)
    for question, choices in _WORDS.items()
    for answer, words in zip((True, False), choices, strict=True)
    for word in words.split()
}
_FILLERS = ("delta", "premium", "atm", "butterfly", "butterflies", "strangle", "and")


def read_convention(value: object) -> Convention:
    """The answers in some words, given in any order.

    >>> read_convention("Forward, premium-adjusted")
    Convention(spot=False, adjusted=True, straddle=None, broker=None)
    """
    answers: dict[str, bool] = {}
    text = "" if is_empty(value) else re.sub(r"atm[ -](forward|fwd)", "atmf", str(value).lower())
    for word in re.findall(r"[^\s,;/_-]+", text):
        if word in _FILLERS:
            continue
        if word not in _ANSWERS:
            raise WrongKind(
                f"convention has {show(word)}: choose from spot or forward, adjusted or "
                "unadjusted, straddle or atmf, and smile or broker"
            )
        question, answer = _ANSWERS[word]
        if answers.setdefault(question, answer) != answer:
            one, other = (words.split()[0] for words in _WORDS[question])
            raise WrongKind(f"convention has both {one} and {other}: keep one")
    return Convention(**answers)


def strike_at_delta(forward_delta: Floats, forward: Floats, v: Floats, adjusted: Mask) -> Array:
    """The strike with this forward delta, which is negative for a put; NaN if there is none."""
    w, size = np.sign(forward_delta), np.abs(forward_delta)
    with np.errstate(all="ignore"):
        d1 = w * ndtri(np.where((size > 0) & (size < 1), size, np.nan))
        d2 = d1 - v
        if np.any(adjusted):
            d2 = np.where(adjusted, _adjusted_d2(w, size, v, d2), d2)
        return np.asarray(forward * np.exp(-v * (d2 + v / 2)))


def atm_strike(forward: Floats, v: Floats, adjusted: Mask, straddle: Mask) -> Array:
    """The strike at which a call's and a put's deltas cancel, or else the forward."""
    return np.asarray(forward * np.exp(straddle * np.where(adjusted, -0.5, 0.5) * v * v))


def _adjusted_d2(w: Floats, size: Floats, v: Floats, unadjusted_d2: Floats) -> Array:
    """Solve log(K/F) + log N(z) = log |Δ| for z = w d2, by Newton's method.

    The left side is concave in z, so from below the root each step stays below it. A put's rises
    for ever. A call's has a peak, and so two roots or none: the market takes the higher strike,
    which the steps reach from the unadjusted one. A step past the peak shows that there is none.
    """
    z = np.where(w > 0, unadjusted_d2, 0.0)
    for _ in range(_MOST_STEPS):
        log_n = log_ndtr(z)
        miss = log_n - v * (w * z + v / 2) - np.log(size)
        slope = np.exp(-z * z / 2 - log_n) / math.sqrt(2 * math.pi) - w * v
        is_open = np.abs(miss) > _SOLVED * (1 + z * z + v * v)
        z = np.where(slope > 0, z - miss / slope, np.nan)
        if not is_open.any():
            break
    return np.asarray(w * z)


# No quoted delta comes near these, so they can stand for the words among numbers: at the money
# by the convention, at the forward, and at spot.
_AT_THE_MONEY = {"atm": 1e-300, "atmf": 2e-300, "atms": 3e-300}
_AS_A_LABEL = re.compile(r"(\d\d?(?:\.\d+)?|\.\d+) ?(?:d|delta)? ?(c|call|p|put)")
_AS_DECIMAL = "give a delta of {given} as {decimal}, and make a put's negative"


def _read_delta(name: str, cell: object) -> float:
    text = cell.strip().lower() if isinstance(cell, str) else ""
    if text in _AT_THE_MONEY:
        return _AT_THE_MONEY[text]
    if match := _AS_A_LABEL.fullmatch(text):
        # Nobody quotes a delta of under 1%, so 0.25P is 25P.
        size = float(match[1]) / (100 if float(match[1]) >= 1 else 1)
        return size if match[2].startswith("c") else -size
    try:
        return read_number(name, cell)
    except WrongKind:
        raise WrongKind(
            f"{name} is {show(cell)}: give a number, such as 0.25 for a call or -0.25 for a put, "
            "or ATM"
        ) from None


# A delta can pass 1 in size, but never by this much at a strike that anyone trades.
_DELTA = Limit(-1.99, 1.99, _AS_DECIMAL, _AS_DECIMAL, _read_delta)


def delta_strike(inputs: Inputs) -> Floats:
    """Each row's strike. The convention is spot, unadjusted and straddle unless it is given."""
    delta = inputs.number("delta", limit=_DELTA)
    spot, vol = inputs.number("spot"), inputs.number("vol", limit=VOL)
    t = inputs.number("expiry", limit=TIME_LEFT)
    r, q = inputs.number("rate"), inputs.number("div_yield")
    by_forward = inputs.choice("convention", lambda cell: read_convention(cell).spot is False)
    adjusted = inputs.choice("convention", lambda cell: read_convention(cell).adjusted is True)
    atmf = inputs.choice("convention", lambda cell: read_convention(cell).straddle is False)
    with np.errstate(all="ignore"):
        forward, v = spot * np.exp((r - q) * t), vol * np.sqrt(t)
        discount = np.where(by_forward, 1.0, np.exp(-q * t))[()]
        strike: Floats = np.select(
            [delta == word for word in _AT_THE_MONEY.values()],
            [atm_strike(forward, v, adjusted, np.logical_not(atmf)), forward, spot],
            strike_at_delta(delta / discount, forward, v, adjusted),
        )[()]
    inputs.refuse(np.isnan(strike), _no_strike, delta, discount, adjusted)
    return inputs.finite(strike)


def _no_strike(delta: float, discount: float, adjusted: bool) -> OutOfRange:
    if delta == 0:
        cause = "give a call's above 0, a put's below 0, or ATM"
    elif adjusted:
        cause = (
            "a call's premium-adjusted delta never gets so high at this vol and expiry; give a "
            "smaller delta, or a put's"
        )
    else:
        cause = f"under this convention and expiry its size must be below {discount:.6g}"
    return OutOfRange(f"no strike has a delta of {show(delta)}: {cause}")
