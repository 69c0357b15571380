"""From a table to the quotes to fit, or to a refusal that ends with a `columns` text, tried."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fmr_xl.calibration.sample import USED
from fmr_xl.errors import InputError
from fmr_xl.quotes.cells.columns import Columns, Lacking, Unbelievable, Unclear, write_columns
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.checks import could_be_vols, near_the_money
from fmr_xl.quotes.delta.finding import is_by_delta, names_its_deltas
from fmr_xl.quotes.files.opening import load_table
from fmr_xl.quotes.layout.fields import quoted
from fmr_xl.quotes.layout.guess import Search
from fmr_xl.quotes.layout.listing import NO_STRIKES
from fmr_xl.quotes.layout.told import ANY_DATE, STRIKE_ROLES, cut, is_quote_role
from fmr_xl.quotes.meaning.mixtures import MANY_RIVALS
from fmr_xl.quotes.meaning.options import Options, read_options
from fmr_xl.quotes.meaning.prices import COULD_BE_PRICES
from fmr_xl.quotes.surface import Reading, read_table

# Each trial reads the whole table, so a large one gets fewer.
_FEWEST_TRIALS, _MOST_TRIALS, _CELLS_TRIED = 6, 16, 3_000_000
_MOST_FAULTS = 4
_FOUND = "These columns were found by their numbers, so check them."
_Cure = tuple[Columns, list[str]]  # a text, and what the user must check in it


def read_quotes(given: Any, options: Mapping[str, object]) -> Reading:
    """Read rows of cells, a DataFrame, an array or a file. `options` are by their public names."""
    settings = read_options(options)
    table, notes = load_table(given, "quotes", options.get("sheet"))
    # Cells may hold any number, and whatever overflows is dropped as not finite.
    with np.errstate(all="ignore"):
        try:
            reading = read_table(table, settings)
        except InputError as error:
            raise _with_cure(error, table, settings) from None
    return reading._replace(notes=notes + reading.notes)


def _with_cure(error: InputError, table: Table, options: Options) -> InputError:
    """The refusal, ending with a text that cures it, or else with one to fill in."""
    by_delta = is_by_delta(cut(table, options.columns), options)
    if by_delta and not (options.pair or options.convention or names_its_deltas(table)):
        # A chain with a Delta column passes for one by delta, if its strikes' header is unknown.
        no_strikes = Unclear(NO_STRIKES)
        found = _Trials(table, options, may_search=True).cure(no_strikes, options.columns, [])
        if found and "strike" in found[0]:
            return _ended(no_strikes, *found)
    if not isinstance(error, Unclear):
        return error
    trials = _Trials(table, options, may_search=not by_delta)
    if found := trials.cure(error, options.columns, []) or trials.partial:
        return _ended(error, *found)
    search = Search(table, options.columns, options.spot)
    columns = options.columns | search.template()
    if by_delta or error.guesses or isinstance(error, Unbelievable) or "?" not in columns.values():
        return error  # no column is missing, and no other reading mends it
    headers = quoted(column.name.text for column in search.columns if column.name.text)
    doubts = ["If the table has such columns, put a header or a letter for each ?."]
    return _ended(error, columns, doubts + [f"Its headers seem to be {headers}."] * bool(headers))


def _ended(error: Unclear, columns: Columns, doubts: list[str]) -> InputError:
    if columns.get("expiry") == ANY_DATE:
        doubts = [*doubts, f"Write the options' expiry date or tenor in place of {ANY_DATE}."]
    sentences = [f"{error.reason}.", *filter(None, dict.fromkeys(doubts))]
    return type(error)(f"{' '.join(sentences)} Try columns: {write_columns(columns)}")


class _Trials:
    def __init__(self, table: Table, options: Options, may_search: bool) -> None:
        self.table, self.options, self.may_search = table, options, may_search
        self.tried = [options.columns]
        self.most = min(max(_CELLS_TRIED // table.cells.size, _FEWEST_TRIALS), _MOST_TRIALS)
        # A text after which the reader asks only for some other option.
        self.partial: _Cure | None = None

    def cure(self, error: Unclear, given: Columns, doubts: list[str]) -> _Cure | None:
        """A table may have several faults, each of which shows once the one before is cured."""
        for guess, doubt in self._guesses(error, given, doubts):
            columns, reading = _merged(given, guess), None
            if len(self.tried) > self.most:
                break
            if columns in self.tried:
                continue
            self.tried.append(columns)
            dated = columns | {"expiry": "3M"} if columns.get("expiry") == ANY_DATE else columns
            try:
                reading = read_table(self.table, self.options._replace(columns=dated))
                if _is_believable(reading, dict(columns.items() - self.options.columns.items())):
                    reading.sample.fit()
                    return columns, [*doubts, doubt]
            except Unclear as further:
                is_progress = further.reason != error.reason and len(doubts) < _MOST_FAULTS
                if is_progress and (found := self.cure(further, columns, [*doubts, doubt])):
                    return found
            except InputError as further:
                if not self.partial and (reading or isinstance(further, Lacking)):
                    self.partial = columns, [*doubts, doubt, f"Also: {further.reason}."]
        return None

    def _guesses(self, error: Unclear, given: Columns, doubts: list[str]) -> Iterator[Any]:
        yield from ((guess, error.doubt) for guess in error.guesses)
        is_settled = doubts and any(map(is_quote_role, given))
        is_explained = error.guesses and (self.partial or isinstance(error, Unbelievable))
        if self.may_search and not is_settled and not is_explained:
            for guess in Search(self.table, given, self.options.spot).guesses():
                yield guess, _FOUND * (len(guess) > 1)


def _merged(given: Columns, guess: Columns) -> Columns:
    """A guess replaces what it contradicts. It leaves an expiry that the user gave."""

    def job(role: str) -> str:
        return "quotes" if is_quote_role(role) else "strike" if role in STRIKE_ROLES else role

    if guess.get("expiry") == ANY_DATE and "expiry" in given:
        guess = guess | {"expiry": given["expiry"]}
    jobs = set(map(job, guess))
    return {role: text for role, text in given.items() if job(role) not in jobs} | guess


def _is_believable(reading: Reading, added: Columns) -> bool:
    """A guess at which numbers are the quotes must give smiles that need no excuse."""
    if any(MANY_RIVALS in note for note in reading.notes):
        return False
    if not any(map(is_quote_role, added)) and "price_scale" not in added:
        return True
    quotes, spot = reading.sample.widened().quotes, reading.sample.spot
    near = quotes.take(near_the_money(quotes.strike, spot, quotes.status == USED))
    is_doubtful = COULD_BE_PRICES in reading.notes or len(near.vol) < 2 * len(set(near.expiry))
    return not is_doubtful and could_be_vols(near.vol, near.strike, near.expiry, spot)
