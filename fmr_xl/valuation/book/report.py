"""The measures of each trade in a book."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from fmr_xl.errors import InputError
from fmr_xl.inputs import Array
from fmr_xl.market.dates import DAYS_A_YEAR
from fmr_xl.valuation.book import hits
from fmr_xl.valuation.book.figures import Figures, figures
from fmr_xl.valuation.book.market import BookMarket
from fmr_xl.valuation.book.measures import AMOUNTS, Measure
from fmr_xl.valuation.book.positions import Positions, read_positions
from fmr_xl.valuation.book.tables import TermSheet, ignored_terms
from fmr_xl.valuation.book.verdicts import judge

# A figure that does not apply is an empty text.
Cell: TypeAlias = float | str | InputError

# A gap is given only against a price of more than this share of the notional or payout.
_WORTHLESS = 1e-6


def report(
    sheets: Sequence[TermSheet], market: BookMarket, measures: Sequence[Measure]
) -> list[tuple[Cell, ...]]:
    """A row for each term sheet. Each model makes one pass over the book."""
    filled = [sheet for sheet in sheets if not sheet.is_blank]
    rows = iter(_report(filled, market, measures) if filled else ())
    return [("",) * len(measures) if sheet.is_blank else next(rows) for sheet in sheets]


def _report(
    sheets: Sequence[TermSheet], market: BookMarket, measures: Sequence[Measure]
) -> list[tuple[Cell, ...]]:
    positions = read_positions(sheets, market)
    needed: dict[str, dict[str, None]] = defaultdict(dict)
    for model, name in (need for measure in measures for need in measure.needs(market.reference)):
        needed[model][name] = None
    found = {
        model: figures(positions, market, model, list(names), np.array([market.now.spot]))
        for model, names in needed.items()
    }

    @cache
    def judged(model: str) -> list[tuple[str, str]]:
        return judge(positions, market, found[model]["price"], found[market.reference]["price"])

    @cache
    def at_the_hit(model: str) -> dict[str, Figures]:
        return hits.at_the_hit(positions, market, model, found[model]["price"])

    def column(measure: Measure) -> Sequence[Cell]:
        if measure.name == "product":
            return [code or positions.faults[row] for row, code in enumerate(positions.product)]
        if measure.name == "ignored":
            return list(map(ignored_terms, sheets, positions.product))
        if measure.name in ("status", "verdict"):
            return [both[measure.name == "verdict"] for both in judged(measure.model)]
        sources = [found[model][name] for model, name in measure.needs(market.reference)]
        if measure.name in hits.MEASURES:
            sources = [at_the_hit(measure.model)[measure.name]]
        faults = dict(positions.faults)
        for source in reversed(sources):
            faults |= source.faults
        if measure.name in (*AMOUNTS, *hits.MEASURES):
            faults = positions.without_quantity() | faults
        with np.errstate(all="ignore"):
            values = _numbers(measure.name, positions, market, sources) + 0.0
        return [
            faults.get(row) or (value if math.isfinite(value) else "")
            for row, value in enumerate(values.tolist())
        ]

    return list(zip(*map(column, measures), strict=True))


def _numbers(name: str, positions: Positions, market: BookMarket, sources: list[Figures]) -> Array:
    """A measure for each position, and NaN where it does not apply."""
    spot = float(market.now.spot)
    if not sources:
        t = np.maximum(positions.years, 0.0)
        flat = market.now.until(t)
        of_terms: dict[str, Array] = {
            "years": positions.years,
            "days": positions.years * DAYS_A_YEAR,
            "rate": flat.rate + 0 * t,
            "div_yield": flat.div_yield + 0 * t,
            "distance": positions.distance,
            "deviations": hits.deviations(positions, market),
        }
        return of_terms[name]
    own = sources[0].values[:, 0]
    if name in AMOUNTS:
        return positions.quantity * own * AMOUNTS[name].unit(spot)
    if name in hits.MEASURES:
        return positions.quantity * own
    # What one unit of the quantity is worth in the domestic currency.
    unit = np.where(positions.is_payout & ~positions.in_foreign, 1.0, spot)
    if name == "gap":
        fitted = sources[1].values[:, 0]
        return np.where(fitted > _WORTHLESS * unit, own / fitted - 1, math.nan)
    if name == "share":
        return own / unit
    if name == "price":
        return own
    size = positions.strike if name == "strike_share" else market.pair and market.pair.pip
    return np.where(positions.is_payout, math.nan, own / (math.nan if size is None else size))
