"""Expiries as years, from whichever of the table's ways of giving them is best."""

import re
from typing import Any, NamedTuple

import numpy as np

from fmr_xl.calibration.sample import EXPIRED, SHORTEST_EXPIRY, USED, Quotes
from fmr_xl.errors import InputError, OutOfRange, WrongKind
from fmr_xl.inputs import Array, Flags
from fmr_xl.market import dates
from fmr_xl.market.expiry import YEARS
from fmr_xl.quotes.cells.columns import Lacking, Unclear, choice
from fmr_xl.quotes.cells.content import Cell, Kind, date_in
from fmr_xl.quotes.cells.names import Role, plain, read_name
from fmr_xl.quotes.cells.table import Field, objects
from fmr_xl.quotes.layout.fields import Layout
from fmr_xl.quotes.layout.listing import NO_EXPIRIES
from fmr_xl.quotes.layout.told import ANY_DATE
from fmr_xl.quotes.meaning.stated import valuation_date

# Bare numbers are years up to the first, and days once one is beyond the second.
_MOST_BARE_YEARS, _MOST_BARE_MONTHS = 30, 120
_MOST_YEARS_LISTED = 15
_UNIT_IN_PROSE = (
    r"(?:expir\w+|maturit\w+|tenors?|terms?)(?: are| is)?(?: in | ?\()(?:calendar )?"
    r"(days|weeks|months|years)|(days|weeks|months|years) to (?:exp|mat)"
)
_MONTH_OF_EXPIRY = re.compile(r"(?:exp\w*|contract|delivery)[ ._]*month")


class Expiries(NamedTuple):
    years: Array
    way: str
    field: Field
    is_guess: bool = False  # nothing said for sure that these count time, and in what unit
    stated_unit: str | None = None  # the table's own word for its bare numbers


def read_expiries(layout: Layout, unit: str | None) -> Quotes:
    """Quotes that have only their expiries, in years."""
    read: list[Expiries] = []
    failures = []
    fields = [field for field in layout.expiries if (field.kinds > Kind.TEXT).any()]
    for field in sorted(fields, key=_preference) or layout.expiries:
        try:
            read.append(_read(layout, field, unit))
        except InputError as error:
            failures += [(field, error)] * (not read)
    if not read:
        raise failures[0][1]
    # Of two like columns of dates the later is the underlying's, or the day of delivery.
    read.sort(key=lambda x: (_preference(x.field), np.nansum(x.years) * (_rank(x.field) == 3)))
    # A guess at the unit gives way to any column that contradicts it.
    while len(read) > 1 and read[0].is_guess and _disagree(read[0], read[1]):
        if all(each.is_guess for each in read):
            columns = [{"expiry": layout.title(f)} for f in layout.expiries if f.place >= 0]
            starts = layout.table.row_numbers[list(layout.header.label_rows[1:])]
            reason = "The table has two sets of numbers that could be the expiries"
            raise choice(reason, columns + [{"rows": f"{row}:"} for row in starts])
        del read[0]
    best = read[0]
    _refuse_days(layout, best)
    layout.told.obey(best.field.place)
    notes = layout.notes
    notes.append(f"Expiries are {best.way}{best.field.cited}.")
    if unit and best.stated_unit not in (None, unit):
        notes.append(f"Beware: expiry_unit is {unit}, but the table says {best.stated_unit}.")
    if len(read) > 1 and not read[1].is_guess and _disagree(*read[:2]):
        other = read[1].way + read[1].field.cited
        notes.append(f"Beware: the expiries used differ from the {other}.")
    notes += [f"Not used{field.cited}: {error.reason}." for field, error in failures]
    years, unknown = best.years, np.full(len(best.years), np.nan)
    faults = {"with an unreadable expiry": ~np.isfinite(years), EXPIRED: years < SHORTEST_EXPIRY}
    status = np.array(USED, dtype=object)
    return Quotes(years, unknown, unknown, status, expiry_label=_labels(layout)).without(faults)


def _refuse_days(layout: Layout, expiries: Expiries) -> None:
    """Dates that nothing calls expiries, and that have passed, are those of quotes or trades."""
    years, field = expiries.years, expiries.field
    role = layout.header.names[field.place].role if field.place >= 0 else Role.EXPIRY
    is_dated = role is Role.DATE and (years <= 0).any()
    if is_dated or (role is Role.UNKNOWN and not layout.is_grid and not (years > 0).any()):
        history = {"date": layout.title(field), "expiry": ANY_DATE}
        raise Unclear(NO_EXPIRIES, *[history] * bool((years == 0).any()))


def _labels(layout: Layout) -> Any:
    """Each quote's tenor as it was quoted, or else its date; "" where it has neither."""

    def label(cell: Cell, kind: Kind) -> str:
        if kind == Kind.TENOR:
            return str(cell).upper() if len(str(cell)) < 5 else str(cell)
        dates = {date for date in (date_in(cell) or ())[:2] if date}
        return str(dates.pop()) if len(dates) == 1 else str(cell) * bool(dates)

    field = min(layout.expiries, key=lambda f: (not f.mostly(Kind.TENOR), _rank(f) not in (3, 4)))
    return objects(map(label, field.cells, field.kinds))[field.codes]


def _preference(field: Field) -> tuple[int, ...]:
    """A column with one value throughout is more likely a fact about the underlying."""
    is_the_options = "opt" in plain(field.name.text)
    return _rank(field), not is_the_options, field.name.loose, len(field.cells) == 1


def _rank(field: Field) -> int:
    """Days, years, bare numbers, dates, tickers, and last tenors, weeks and months."""
    if field.name.has("symbol"):
        return 4
    if field.mostly(Kind.TENOR):
        return 5
    if not field.mostly(Kind.NUMBER) or _are_dates(field.numbers[field.holds(Kind.NUMBER)]):
        return 3
    return {"days": 0, "years": 1, None: 2}.get(field.name.unit, 5)


def _are_dates(numbers: Array) -> bool:
    return all(map(dates.date_in_number, numbers[numbers > 0].tolist())) and any(numbers > 0)


def _disagree(one: Expiries, other: Expiries) -> bool:
    gap, most = np.abs(one.years - other.years), 0.15 * other.years + 5 / dates.DAYS_A_YEAR
    return bool((gap > most).sum() > 0.2 * np.isfinite(gap).sum())


def _unclear(field: Field, reason: str) -> Unclear:
    """One expiry can be typed in `columns`. For several, another column may serve."""
    return Unclear(reason, *[{"expiry": ANY_DATE}] * (len(field.cells) == 1))


def _read(layout: Layout, field: Field, unit: str | None) -> Expiries:
    if (partial := field.holds(Kind.PART_OF_A_DATE)).any():
        some, cure = field.sample(partial), "give whole dates, such as 2026-03-20"
        raise _unclear(field, f"The expiries {some} lack a day or a year: {cure}")
    years = np.where(field.holds(Kind.TENOR), field.numbers, np.nan)
    ways = ["tenors"] if field.holds(Kind.TENOR).any() else []
    bare, dated, is_guess = field.holds(Kind.NUMBER), field.holds(Kind.DATE), False
    if _are_dates(field.numbers[bare]):
        bare, dated = np.zeros_like(bare), dated | (bare & (field.numbers > 0))
    stated = None
    if bare.any():
        in_prose = layout.says(_UNIT_IN_PROSE)
        stated = read_name(field.name.text).unit if field.name.has("told") else field.name.unit
        stated = stated or (in_prose and (in_prose[1] or in_prose[2]))
        is_guess = not (unit or stated) or field.name.has("singular") or field.name.loose
        unit = unit or _unit(field, bare, stated)
        if unit == "days" and read_name(field.name.text).has("business"):
            reason = f"{field.source} leaves out weekends: give calendar days, years or dates"
            raise _unclear(field, reason)
        years[bare] = [dates.in_years(count, unit) for count in field.numbers[bare]]
        ways.append(unit)
    if dated.any():
        years[dated], order = _years_to_dates(layout, field, dated)
        ways.append(f"dates ({order})" if order else "dates")
    if not ways:
        raise Unclear(
            f"The expiries ({field.sample() or 'empty'}) cannot be read: give years, days, tenors "
            "such as 3M, or dates such as 2026-03-20"
        )
    if (far := years > YEARS.high).any():
        raise OutOfRange(
            f"The expiries {field.sample(far)} are over {YEARS.high:g} years away, read as "
            f"{' and '.join(ways)}: check them, and expiry_unit"
        )
    return Expiries(years[field.codes], " and ".join(ways), field, is_guess, stated)


def _unit(field: Field, bare: Flags, stated: str | None) -> str:
    """What bare numbers count, where expiry_unit does not say."""
    numbers, some = field.numbers[bare], field.sample(bare)
    # Exchanges write March 2026 as 2603 or 202603, or as 3 under Expiry Month.
    year, month = np.divmod(numbers, 100)
    is_year = ((year >= 20) & (year < 50)) | ((year > 1980) & (year < 2100))
    if stated:
        is_year = (year == 0) & bool(_MONTH_OF_EXPIRY.fullmatch(plain(field.name.text)))
    if (is_year & np.isin(month, np.arange(1, 13))).all():
        cure = "give whole dates, such as 2026-03-20, or set expiry_unit if they count time"
        raise _unclear(field, f"The expiries {some} look like months of the calendar: {cure}")
    # Days that are counted from one moment all have the same fraction.
    fractions, most = numbers % 1, numbers.max()
    are_uneven = np.ptp(fractions) > 0.02 or (len(numbers) == 1 and fractions[0])
    if stated == "days" and most <= _MOST_YEARS_LISTED and are_uneven:
        raise Lacking(
            f"{field.source} should count days, but holds fractions that look like years ({some}): "
            "set expiry_unit to years, or to days"
        )
    if stated or (most <= _MOST_BARE_YEARS if fractions.any() else most > _MOST_BARE_MONTHS):
        return stated or ("years" if fractions.any() else "days")
    choices = "months or years" if most <= _MOST_BARE_YEARS else "days, weeks or months"
    raise Lacking(
        f"Expiries {some} could be {choices}: set expiry_unit, or write them as tenors such as "
        "30D, 3M or 1Y"
    )


def _years_to_dates(layout: Layout, field: Field, dated: Flags) -> tuple[Array, str | None]:
    found = [date for cell in field.cells[dated] if (date := date_in(cell))]
    dates.refuse_half_converted(found, field.name.text or "expiry")
    others = layout.dates_in_digits() if any(date.in_digits for date in found) else []
    try:
        days, order = dates.settle_order(found, others)
    except WrongKind as error:
        raise _unclear(field, error.reason) from None
    start = valuation_date(layout)
    if min(days) < start and all(d.year_first and d.year_first >= start for d in found):
        reason = f"The expiries {field.sample(dated)} could have the year first or last"
        raise _unclear(field, f"{reason}: write them as yyyy-mm-dd")
    return np.array([(day - start).days for day in days]) / dates.DAYS_A_YEAR, order
