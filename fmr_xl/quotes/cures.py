"""The `columns` text that ends a refusal of a table's layout. It is tried before it is offered."""

import re
from collections.abc import Iterable
from itertools import chain

from fmr_xl.calibration.sample import USED
from fmr_xl.errors import InputError
from fmr_xl.quotes.cells.columns import Columns, Unbelievable, Unclear, write_columns
from fmr_xl.quotes.cells.table import Table
from fmr_xl.quotes.checks import could_be_vols, near_the_money
from fmr_xl.quotes.layout.fields import quoted
from fmr_xl.quotes.layout.guess import Search
from fmr_xl.quotes.layout.header import NO_STRIKES
from fmr_xl.quotes.layout.told import ANY_DATE, STRIKE_ROLES, is_quote_role, take_rows
from fmr_xl.quotes.meaning.by_strike import read_by_strike
from fmr_xl.quotes.meaning.options import Options
from fmr_xl.quotes.meaning.prices import COULD_BE_PRICES
from fmr_xl.quotes.meaning.surface import Surface

# Each trial reads the whole table, so a large one gets fewer.
_FEWEST_TRIALS, _MOST_TRIALS, _CELLS_TRIED = 6, 40, 3_000_000
_MOST_FAULTS = 4
_FOUND = "These columns were found by their numbers, so check them."
_ASKS_FOR_AN_OPTION = re.compile(r"(?:spot|valuation_date) is empty|could be .*: set expiry_unit")


def with_cure(error: Unclear, table: Table, options: Options) -> InputError:
    """The refusal, ending with a text that cures it, or else with one to fill in."""
    trials = _Trials(table, options)
    if found := trials.cure(error, options.columns, []) or trials.partial:
        columns, doubts = found
    elif error.guesses or isinstance(error, Unbelievable):
        return error  # no column is missing, and no other reading mends it
    else:
        search = trials.search(options.columns)
        columns = options.columns | search.template()
        if "?" not in columns.values():
            return error  # these are the columns that were read
        headers = quoted(column.name.text for column in search.columns if column.name.text)
        doubts = ["If the table has such columns, put a header or a letter for each ?."]
        doubts += [f"Its headers seem to be {headers}."] * bool(headers)
    return _ended(error, columns, doubts)


def for_unnamed_strikes(table: Table, options: Options) -> InputError | None:
    """A chain with a Delta column passes for one by delta, if its strikes' header is unknown."""
    error = Unclear(NO_STRIKES)
    found = _Trials(table, options).cure(error, options.columns, [])
    return _ended(error, *found) if found and "strike" in found[0] else None


def _ended(error: Unclear, columns: Columns, doubts: list[str]) -> InputError:
    if columns.get("expiry") == ANY_DATE:
        doubts = [*doubts, f"Write the options' expiry date in place of {ANY_DATE}."]
    sentences = [
        f"{error.reason}.",
        *filter(None, dict.fromkeys(doubts)),
        "Try columns:",
        write_columns(columns),
    ]
    return type(error)(" ".join(sentences))


class _Trials:
    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.tried = [options.columns]
        self.most = min(max(_CELLS_TRIED // table.cells.size, _FEWEST_TRIALS), _MOST_TRIALS)
        # A text after which the reader asks only for some other option.
        self.partial: tuple[Columns, list[str]] | None = None

    def search(self, columns: Columns) -> Search:
        return Search(take_rows(self.table, columns), self.options.spot)

    def cure(
        self, error: Unclear, given: Columns, doubts: list[str]
    ) -> tuple[Columns, list[str]] | None:
        """A table may have several faults, each of which shows once the one before is cured."""
        guesses: Iterable[tuple[Columns, str]] = [(each, error.doubt) for each in error.guesses]
        is_settled = bool(doubts) and any(map(is_quote_role, given))
        if not is_settled and not (error.guesses and isinstance(error, Unbelievable)):
            guesses = chain(
                guesses, ((each, _FOUND * (len(each) > 1)) for each in self.search(given).guesses())
            )
        for guess, doubt in guesses:
            columns = _merged(given, guess)
            if len(self.tried) > self.most:
                break
            if columns in self.tried:
                continue
            self.tried.append(columns)
            dated = columns | {"expiry": "3M"} if columns.get("expiry") == ANY_DATE else columns
            try:
                surface = read_by_strike(self.table, self.options._replace(columns=dated))
                added = dict(columns.items() - self.options.columns.items())
                picks_quotes = any(map(is_quote_role, added)) or "price_scale" in added
                if not surface.rivals and (not picks_quotes or _is_believable(surface)):
                    return columns, [*doubts, doubt]
            except Unclear as further:
                is_progress = further.reason != error.reason and len(doubts) < _MOST_FAULTS
                if is_progress and (found := self.cure(further, columns, [*doubts, doubt])):
                    return found
            except InputError as further:
                if not self.partial and _ASKS_FOR_AN_OPTION.search(further.reason):
                    self.partial = columns, [*doubts, doubt, f"Also: {further.reason}."]
        return None


def _merged(given: Columns, guess: Columns) -> Columns:
    """A guess replaces what it contradicts. It leaves an expiry that the user gave."""

    def job(role: str) -> str:
        return "quotes" if is_quote_role(role) else "strike" if role in STRIKE_ROLES else role

    if guess.get("expiry") == ANY_DATE and "expiry" in given:
        guess = guess | {"expiry": given["expiry"]}
    jobs = set(map(job, guess))
    return {role: text for role, text in given.items() if job(role) not in jobs} | guess


def _is_believable(surface: Surface) -> bool:
    quotes = surface.quotes
    expiry, strike, vols, status = quotes.expiry, quotes.strike, quotes.vol, quotes.status
    rows = near_the_money(strike, surface.spot, status == USED)
    has_smiles = rows.sum() >= 2 * len(set(expiry[rows]))
    is_doubtful = COULD_BE_PRICES in surface.notes or not has_smiles
    return not is_doubtful and could_be_vols(vols[rows], strike[rows], expiry[rows], surface.spot)
