"""Tenors as expiries, and FMR_YEARS."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import fmr_xl
import udfs

TODAY, EXPIRY = dt.date(2026, 1, 5), dt.date(2026, 3, 19)  # 73 days apart


def call(expiry):
    return udfs.FMR_CALL(100, 100, expiry, 0.05, 0.2, 0, -1e-4)


@pytest.mark.parametrize(
    ("tenor", "years"), [("3M", 0.25), ("30d", 30 / 365), (" 1Y6M", 1.5), ("2 weeks", 14 / 365)]
)
def test_a_tenor_is_an_expiry(tenor, years):
    assert call(tenor) == call(years)
    assert call([tenor, 1])[0] == [pytest.approx(call(years), rel=1e-14)]
    assert udfs.FMR_YEARS(None, tenor) == udfs.FMR_YEARS(TODAY, years) == years
    model = 0.05, 0.2, 0, -1e-4
    assert udfs.FMR_SMILE(100, 95, tenor, *model) == udfs.FMR_SMILE(100, 95, years, *model)


@pytest.mark.parametrize("date", [EXPIRY, "2026-03-19", "19 Mar 2026", 46100])
def test_a_date_is_no_expiry(date):
    assert call(date).startswith("#")
    assert "FMR_YEARS" in call(date)


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: day,
        lambda day: dt.datetime.combine(day, dt.time(15)),
        np.datetime64,
        pd.Timestamp,
        str,
        lambda day: f"{day:%d-%b-%Y}",
        lambda day: (day - dt.date(1899, 12, 30)).days + 0.5,
        lambda day: int(f"{day:%Y%m%d}"),
    ],
)
def test_years_between_dates(spell):
    assert udfs.FMR_YEARS(spell(TODAY), spell(EXPIRY)) == 0.2
    assert fmr_xl.years(spell(TODAY), spell(TODAY)) == 0


@pytest.mark.parametrize(
    ("now", "expiry", "hours"),
    [
        (dt.datetime(2026, 1, 5, 9), dt.datetime(2026, 1, 5, 16), 7),
        ("2026-01-05T09:30:00+01:00", "6 Jan 2026 4:00 pm", 30.5),
        ("5 Jan 2026 12:30 am", "5 Jan 2026 12:15 pm", 11.75),
        (46027.75, pd.Timestamp("2026-01-06 06:00"), 12),
        (dt.datetime(2026, 1, 5, 9), dt.date(2026, 1, 6), 24),
        (dt.date(2026, 1, 5), dt.datetime(2026, 1, 6, 16), 24),
    ],
)
def test_hours_count_where_both_dates_have_a_time(now, expiry, hours):
    assert udfs.FMR_YEARS(now, expiry) == pytest.approx(hours / 8760, rel=1e-9)


@pytest.mark.parametrize(
    ("cell", "years"),
    [(dt.datetime(1899, 12, 30, 6), 0.25), (dt.time(12), 0.5), (dt.date(1900, 4, 9), 100)],
)
def test_years_typed_into_a_cell_with_a_date_format_are_years(cell, years):
    assert udfs.FMR_YEARS(TODAY, cell) == years
    assert call(cell) == call(years)


def test_a_column_may_mix_dates_tenors_and_years():
    rows = udfs.FMR_YEARS(TODAY, [dt.date(2029, 1, 5), "6M", 100, None, "soon"])
    assert rows[:4] == [[1096 / 365], [0.5], [100], [""]]
    assert rows[4][0].startswith('#VALUE! expiry is "soon"')
    days = pd.Series(pd.to_datetime([TODAY, EXPIRY]), index=["a", "b"])
    assert fmr_xl.years(TODAY, days).to_dict() == {"a": 0, "b": 0.2}


@pytest.mark.parametrize(
    ("today", "expiry", "message"),
    [
        (None, EXPIRY, "#VALUE! valuation_date is empty: give a date"),
        (TODAY, TODAY - dt.timedelta(1), "#NUM! expiry (2026-01-04) is before valuation_date"),
        (TODAY, "03/04/2026", "#VALUE! Day and month cannot be told apart"),
        (TODAY, 101, "#NUM! expiry is 101: give years (at most 100), a tenor such as 180D"),
        (TODAY, -1, "#NUM! expiry is -1"),
        (0.5, EXPIRY, "#NUM! valuation_date is 0.5: give a date"),
        (TODAY, dt.date(1900, 4, 10), "#NUM! expiry is 101"),
        ("2026-01-05 17:00", "2026-01-05 16:00", "#NUM! expiry (2026-01-05 16:00) is before"),
        (TODAY, pd.NaT, "#VALUE! expiry is"),
        ("#REF!", EXPIRY, "#REF! valuation_date"),
    ],
)
def test_refusals(today, expiry, message):
    assert udfs.FMR_YEARS(today, expiry).startswith(message)
