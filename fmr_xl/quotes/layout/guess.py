"""Guesses at a list's columns from their cells, for a table whose headers did not tell.

Nothing is ever fitted on such a guess: it is tried, and then offered as a `columns` text.
"""

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from fmr_xl.inputs import Array
from fmr_xl.quotes.cells.columns import Columns, title
from fmr_xl.quotes.cells.content import NUMBERS, Kind
from fmr_xl.quotes.cells.names import Role
from fmr_xl.quotes.cells.table import Field, Table
from fmr_xl.quotes.checks import centred, could_be_vols, near_the_money, side_by_trend
from fmr_xl.quotes.layout.fields import is_counter, is_dated
from fmr_xl.quotes.layout.header import likely_header, ticker_columns
from fmr_xl.quotes.layout.told import ANY_DATE, cut

_MOST_OF_EACH = 2
_NEAR = 0.4  # the middle strike lies within this of spot, in logs
_STEADY = 0.8  # the least correlation of prices with their strikes
_WIDEST = 1.3  # the largest usual ratio of an ask to its bid


class Search:
    def __init__(self, table: Table, given: Columns, spot: float | None) -> None:
        table = cut(table, given)
        self.spot, header = spot, likely_header(table)
        body = table.cells[header.body :][table.filled[header.body :].sum(axis=1) > 1]
        self.columns = [table.field(body[:, p], name, p) for p, name in enumerate(header.names)]
        self.titles = [title(table, p, name.text) for p, name in enumerate(header.names)]
        self.has_tickers = bool(ticker_columns(table, header.body))
        # The columns of numbers that have no other job.
        self.free = {
            column.place: column.each_number()
            for column in self._named(Role.UNKNOWN, Role.VALUE)
            if column.mostly(*NUMBERS) and len(column.cells) > 1 and not is_counter(column)
        }

    def guesses(self) -> Iterator[Columns]:
        """The likeliest first."""
        for role, strikes in self._strikes():
            choices = self._expiries(strikes)
            texts = [self.titles[each.place] if each else ANY_DATE for each in choices]
            if strikes.name.role is Role.STRIKE and not self._named(Role.EXPIRY):
                yield from ({"expiry": text} for text in texts)
            for expiries, text in zip(choices, texts, strict=True):
                axis = {role: self.titles[strikes.place]}
                for quotes in self._quotes(strikes, role, expiries):
                    yield from [axis | quotes] * (not expiries)  # tickers or headings may give it
                    yield axis | {"expiry": text} | quotes
        if self.has_tickers:
            yield from ({role: self.titles[p]} for role, p in product(("vol", "price"), self.free))

    def template(self) -> Columns:
        """The columns that are named for their role, and a ? for each that the user must find."""
        found = {
            "strike": self._named(Role.STRIKE),
            "expiry": [c for c in self._named(Role.EXPIRY) if not c.name.has("singular")],
            "vol": [column for column in self._named(Role.VALUE) if column.name.has("vol")],
        }
        return {role: self.titles[each[0].place] if each else "?" for role, each in found.items()}

    def _named(self, *roles: Role) -> list[Field]:
        return [column for column in self.columns if column.name.role in roles]

    def _strikes(self) -> list[tuple[str, Field]]:
        """Strikes lie about spot, and are evenly spaced, while prices and volumes are neither."""
        ranked = []
        for column, role in product(self.columns, ("strike", "moneyness")):
            numbers = np.unique(column.numbers[column.numbers > 0])
            is_named, is_ratio = column.name.role is Role.STRIKE, role == "moneyness"
            if len(numbers) < 3 or not (is_named or column.place in self.free):
                continue
            steps, middle = np.diff(numbers) / np.diff(numbers).min(), np.median(numbers)
            is_even = np.isclose(steps, steps.round(), atol=1e-6).all() and np.median(steps) <= 10
            distance = abs(np.log(middle / (1 if is_ratio else self.spot or middle)))
            if distance < _NEAR or (is_named and not is_ratio):
                rank = distance >= _NEAR, is_ratio, not is_named, not is_even, distance
                ranked.append((rank, column.place, role))
        return [(role, self.columns[place]) for _, place, role in sorted(ranked)[:_MOST_OF_EACH]]

    def _expiries(self, strikes: Field) -> list[Field | None]:
        """A date or a tenor, or a number that comes with many strikes; None for one expiry."""
        ranked = []
        for column in self._named(Role.EXPIRY, Role.UNKNOWN, Role.DATE):
            role, numbers = column.name.role, column.numbers[column.numbers > 0]
            options = len(np.unique(column.codes + 1j * strikes.codes))
            is_time = column.mostly(Kind.TENOR) or is_dated(column)
            is_count = column.mostly(Kind.NUMBER) and options > 1.2 * len(strikes.cells)
            is_count &= len(numbers) > 1 and numbers.max() > 1.5 * numbers.min()
            is_shared = (role is Role.DATE) < len(column.cells) < len(column.codes) / 2
            if role is Role.EXPIRY or (is_shared and (is_time or is_count)):
                ranked.append(((role is not Role.EXPIRY, not is_time, -options), column.place))
        # Rows that have tenors or expiries of their own are not of one expiry.
        are_several = any(column.mostly(Kind.TENOR) for column in self.columns) or any(
            (column.kinds > Kind.TEXT).sum() > 1 for column in self._named(Role.EXPIRY)
        )
        best = (self.columns[place] for _, place in sorted(ranked)[:_MOST_OF_EACH])
        return [*best, *[None] * (not are_several)]

    def _quotes(self, strikes: Field, role: str, expiries: Field | None) -> Iterator[Columns]:
        strike = strikes.each_number() * (self.spot or 1 if role == "moneyness" else 1)
        expiry = expiries.codes if expiries else np.zeros(len(strike))
        # The strikes may be in another unit.
        is_reached = self.spot and np.nanmin(strike) / 2 < self.spot < 2 * np.nanmax(strike)
        spot = self.spot if self.spot and is_reached else float(np.nanmedian(strike))
        free = {p: each for p, each in self.free.items() if _is_its_own(each, strike, expiry)}
        trends = {p: side_by_trend(each, strike, expiry, _STEADY) for p, each in free.items()}
        pairs = ((c, p) for c, p in permutations(free, 2) if trends[c] > 0 > trends[p])
        parities = [(c, p) for c, p in pairs if _obey_parity(free[c] - free[p], strike, expiry)]
        calls, puts = (sorted({pair[side] for pair in parities}) for side in (0, 1))
        vols = [
            place
            for place, each in free.items()
            if place not in calls + puts and not self.columns[place].name.has("price", "last")
            if _look_like_vols(each, strike, expiry, spot)
        ]
        if len(vols) > 1 and not expiries and not self.columns[vols[0]].name.text:
            return  # a grid, of which one column is not the whole
        if len(vols) == 2 and vols[0] < strikes.place < vols[1]:
            # By custom the calls are on the left, unless the prices show otherwise.
            call, put = sorted(vols, reverse=calls > puts)
            yield {"call_vol": self.titles[call], "put_vol": self.titles[put]}
        yield from self._alone_or_paired(vols, "{}vol")
        of_puts = self._alone_or_paired(puts, "put_{}price")
        yield from map(dict.__or__, self._alone_or_paired(calls, "call_{}price"), of_puts)
        yield from self._alone_or_paired([p for p in free if p not in vols], "{}price")

    def _alone_or_paired(self, places: list[int], role: str) -> Iterator[Columns]:
        """A bid and an ask are close together, and the bid is never above. Widest first."""
        pairs = []
        for bid, ask in permutations(places, 2):
            ratios = (self.free[ask] / self.free[bid])[(self.free[ask] > 0) & (self.free[bid] > 0)]
            if len(ratios) and np.quantile(ratios, 0.02) >= 1 and np.median(ratios) < _WIDEST:
                pairs.append((-np.median(ratios), bid, ask))
        for _, bid, ask in sorted(pairs):
            yield {role.format("bid_"): self.titles[bid], role.format("ask_"): self.titles[ask]}
        yield from ({role.format(""): self.titles[place]} for place in places)


def _is_its_own(numbers: Array, strike: Array, expiry: Array) -> bool:
    """Moneyness, a forward and a rate are smooth too, but follow from the strike or the expiry."""
    rows = (numbers > 0) & (strike > 0)
    numbers, strike = numbers[rows], strike[rows]
    fewest = max(2, len(np.unique(expiry[rows])), len(np.unique(strike)) / 3)
    return len(np.unique(numbers)) > fewest and all(
        np.std(np.log(numbers * strike**power)) > 1e-3 for power in (1, -1)
    )


def _obey_parity(gaps: Array, strike: Array, expiry: Array) -> bool:
    """C − P falls by about one for each unit of strike."""
    rows = np.isfinite(gaps + strike)
    forwards, strikes = (centred(each[rows], expiry[rows]) for each in (gaps + strike, strike))
    return bool(rows.sum() > 2 and np.std(forwards) < 0.15 * np.std(strikes))


def _look_like_vols(numbers: Array, strike: Array, expiry: Array, spot: float) -> bool:
    """As decimals or as percentages."""
    rows = near_the_money(strike, spot, (numbers > 0.001) & (strike > 0))
    options = strike[rows], expiry[rows], spot
    return any(could_be_vols(numbers[rows] / scale, *options) for scale in (1, 100))
