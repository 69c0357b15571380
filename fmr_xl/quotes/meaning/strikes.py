"""Strikes, from strikes or from moneyness in any of its forms."""

import re

import numpy as np

from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import Array, show
from fmr_xl.market.forwards import Forwards
from fmr_xl.quotes.cells.columns import Unbelievable, Unclear, by_delta
from fmr_xl.quotes.cells.content import Kind
from fmr_xl.quotes.cells.names import Role, plain
from fmr_xl.quotes.cells.table import Field
from fmr_xl.quotes.checks import USUAL_VOLS
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.listing import refuse_several_underlyings
from fmr_xl.quotes.meaning.contracts import Contracts, prices_beside
from fmr_xl.quotes.meaning.vols import mids_of

# Spot is near the strikes within this factor of their ends. Beyond the second, a column that is
# called Strike and runs from 80 to 120 can only be moneyness.
_NEAR, _FAR = 1.25, 2.0
# No list of strikes has a gap of this factor.
_TWO_SCALES = 50
_LEAST_UNIT = 100
_SCALES = {1.0: "moneyness", 100.0: "moneyness in percent"}
# Moneyness has its middle within this share of 1 or of 100. Real strikes are seldom near 1.
_OFF = {1.0: 0.6, 100.0: 0.2}
_RELATIVE = r"moneyness|(?:%|percent|percentage) of (?:the )?(?:spot|forward|fwd)"
_TO_FORWARD = (
    r"(?:forward|fwd)[ -]moneyness|(?:%|percent\w*) of (?:the )?(?:forward|fwd)|\bk ?/ ?f\b"
)
_SPOT_OVER_STRIKE = re.compile(r"\b(?:s0?|spot|f|fwd|forward) ?/ ?(?:k|x|strike)\b")


def read_strikes(layout: Layout, spot: float, expiry: Array, forwards: Forwards) -> Array:
    """Each quote's strike, NaN where it cannot be read."""
    fields = sorted(layout.strikes, key=_is_relative)
    fields = [field for field in fields if field.name.has("told")][:1] or fields
    twins = [f for f in fields if f.name.text == fields[0].name.text != ""]
    if not all(np.array_equal(f.cells[f.codes], twins[0].cells[twins[0].codes]) for f in twins):
        raise Unclear(f"Two columns headed {twins[0].source} differ: give one table at a time")
    failures: list[InputError] = []
    for field in fields:
        # Moneyness beside the strikes would hide a wrong spot.
        if _is_relative(field) and any(isinstance(error, OutOfRange) for error in failures):
            break
        try:
            return _read(layout, field, spot, expiry, forwards)
        except InputError as error:
            failures.append(error)
    raise failures[0]


def _is_relative(field: Field) -> bool:
    name = field.name
    # In "Strike (spot 104)" or "Strike / vol %", the other words are not about the strike.
    is_plain = not name.has("vol") and not re.search(r"\d\d", name.text)
    is_named = name.has("moneyness", "log") or (is_plain and name.has("percent", "spot", "forward"))
    return is_named or bool(field.holds(Kind.PERCENT).any())


def _read(layout: Layout, field: Field, spot: float, expiry: Array, forwards: Forwards) -> Array:
    name, bare = field.name, field.holds(Kind.NUMBER)
    layout.told.obey(field.place)
    marked = field.holds(Kind.PERCENT, Kind.ATM)
    if not (bare | marked).any():
        raise Unclear(
            f"The strikes ({field.sample() or 'empty'}) cannot be read: give numbers, or "
            "moneyness such as 90%"
        )
    numbers = np.where(bare | marked, field.numbers, np.nan)
    is_log = name.has("log") or bool((numbers <= 0).any() and layout.says(r"\blog[ -]?moneyness"))
    if is_log:
        numbers = np.where(field.holds(Kind.ATM), 1.0, np.exp(np.clip(numbers, -50, 50)))
    elif not name.has("strike", "moneyness"):
        _refuse_deltas(layout, numbers[bare | field.holds(Kind.PERCENT)], spot)
    if (numbers < 0).sum() > 0.2 * (bare | marked).sum():
        raise Unbelievable(
            f"The strikes {field.sample()} look like distances from spot, or deltas: write "
            "moneyness such as 90% and 110%",
            *[{"log_moneyness": layout.title(field)}] * (not marked.any()),
            doubt="Only if they are log(strike/spot), they can stay.",
        )
    numbers[numbers <= 0] = np.nan
    bare &= numbers > 0
    scale = 1.0 if is_log or not bare.any() else _scale(layout, field, numbers[bare], spot)
    if scale is None:
        unit = layout.told.scale("strike_scale")
        layout.told.obey("strike_scale")
        if not layout.told.has("strike_scale") and not _reaches(numbers[bare], spot, _NEAR):
            options = Contracts(layout.sides, numbers[field.codes], expiry, spot, forwards)
            unit = _unit_of_strikes(layout, field, options)
        strikes = np.where(bare, numbers / unit, numbers * spot)[field.codes]
        way = f"absolute{field.cited}" + f", divided by {unit:g}" * (unit != 1)
    else:
        ratios = np.where(bare, numbers / scale, numbers)[field.codes]
        if is_inverse := _SPOT_OVER_STRIKE.search(plain(name.text)):
            ratios = 1 / ratios
        labels = (layout.table.meaning(cell).name for cell in field.cells[marked])
        to_forward = any(n.has("forward") for n in (name, *labels)) or layout.says(_TO_FORWARD)
        strikes = ratios * (forwards(expiry) if to_forward else spot)
        way = "log moneyness" if is_log else _SCALES[scale]
        terms = ["strike", "the forward" if to_forward else "spot"]
        way += f" ({' over '.join(terms[:: -1 if is_inverse else 1])}){field.cited}"
    known = np.unique(strikes[strikes > 0])
    for below in np.flatnonzero(known[1:] / _TWO_SCALES > known[:-1]) + 1:
        if min(below, len(known) - below) > max(1, len(known) / 10):
            _refuse_two_scales(layout, strikes, known[below - 1], known[below])
    if len(known) and not _reaches(known, spot, _NEAR):
        raise OutOfRange(_nowhere_near(known, spot))
    layout.notes.append(f"Strikes are {way}.")
    if len(known) and not _reaches(known, spot, 1 + 1e-9):
        layout.notes.append("Beware: spot lies outside the strikes.")
    return np.asarray(strikes)


def _refuse_two_scales(layout: Layout, strikes: Array, low: float, high: float) -> None:
    for column in map(layout.column, layout.header.places(Role.UNKNOWN, Role.OTHER, Role.SYMBOL)):
        lows, highs = (set(column.codes[rows]) for rows in (strikes <= low, strikes > low))
        if lows.isdisjoint(highs) and 3 * len(column.cells) <= len(layout.rows):
            refuse_several_underlyings(column)
    raise WrongKind(
        f"The strikes jump from {low:.6g} to {high:.6g}, so they are on two scales, as of two "
        "underlyings or two decimal marks: give one, with its strikes all written in one way"
    )


def _reaches(numbers: Array, level: float, factor: float) -> bool:
    return bool(numbers.min() / factor <= level and level / factor <= numbers.max())


def _nowhere_near(strikes: Array, spot: float) -> str:
    return (
        f"spot ({show(spot)}) lies nowhere near the strikes, which run from "
        f"{strikes.min():.6g} to {strikes.max():.6g}: check spot, and the strikes' unit"
    )


def _unit_of_strikes(layout: Layout, field: Field, options: Contracts) -> float:
    """Databases keep strikes in cents or thousandths. Prices can show that, rather than a slip."""
    known, spot = options.strike[options.strike > 0], options.spot
    reason = _nowhere_near(known, spot)
    if any(_reaches(known, scale, 1) for scale in _SCALES) and not layout.sides.any():
        doubt = "Only if spot is right, they are moneyness."
        raise Unbelievable(reason, {"moneyness": layout.title(field)}, doubt=doubt)
    unit = float(10 ** np.round(np.log10(np.median(known) / spot)))
    if not (1e-6 < unit < 1e6 and _reaches(known / unit, spot, 1)):
        return 1.0
    fields, options = prices_beside(layout, options._replace(strike=options.strike / unit))
    fields = fields or layout.values
    if unit >= _LEAST_UNIT and not fields[0].name.has("vol"):
        prices = mids_of(fields).values
        rows = options.near((prices > 0) & (options.side != 0))
        if USUAL_VOLS[0] < options.take(rows).as_prices(prices[rows]).typical_vol < USUAL_VOLS[1]:
            return unit
    doubt = f"Only if spot is right, the strikes are {unit:g} times their true size."
    raise Unbelievable(reason, {"strike_scale": f"{unit:g}"}, doubt=doubt)


def _scale(layout: Layout, field: Field, numbers: Array, spot: float) -> float | None:
    """What a bare number is at the money, if they are moneyness; None if they are strikes."""
    is_strike = field.name.has("strike")
    if is_strike and (field.name.has("told") or layout.told.has("strike_scale")):
        return None
    centred = [scale for scale in _SCALES if _reaches(numbers, scale, _NEAR)]
    if _is_relative(field) or (not is_strike and layout.is_grid and layout.says(_RELATIVE)):
        is_absolute = _reaches(numbers, spot, _NEAR) and not field.name.has("moneyness")
        return next(iter(centred), None if is_absolute else 1.0)
    if not field.holds(Kind.ATM).any():
        middle = np.median(numbers)
        centred = [s for s in centred if _reaches(numbers, s, 1) and abs(middle / s - 1) < _OFF[s]]
    # Listed options have real strikes.
    if not centred or centred[0] == spot or (layout.sides.any() and not layout.is_grid):
        return None
    if is_strike and _reaches(numbers, spot, 1.05):
        return None
    if not _reaches(numbers, spot, _FAR if is_strike else 1.05):
        return centred[0]
    raise Unclear(
        f"With spot at {show(spot)}, {field.sample()} could be strikes or moneyness",
        {"moneyness": layout.title(field)},
        doubt="Check spot. If they are strikes, write strike in place of moneyness.",
    )


def _refuse_deltas(layout: Layout, numbers: Array, spot: float) -> None:
    """Deltas with no name run from near 0 to near 100, alike on both sides of 50."""
    if len(numbers) < 2 or np.abs(numbers).max() >= 100:
        return
    percents = np.unique(np.round(numbers * (100 if np.abs(numbers).max() < 1 else 1), 6))
    is_mirrored = percents[0] <= 25 and np.allclose(percents + percents[::-1], 100)
    could_be_strikes = _reaches(numbers, spot, 1) and len(set(np.diff(percents))) < 2
    is_called_so = layout.says(r"\bdeltas?\b") and not _reaches(np.abs(numbers), 1, 1)
    if is_called_so or (is_mirrored and not could_be_strikes):
        raise by_delta()
