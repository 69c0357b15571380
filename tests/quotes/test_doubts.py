"""Columns that could mislead, and what the notes say where doubt remains."""

import pytest

import fmr_xl
from tests.quotes.small import QUOTES, assert_reads, calibrate
from tests.quotes.test_grids import BODY
from tests.quotes.test_lists import once, rows

CHAIN = "T|K|IV|{}" + rows("{t}|{k}|{otm}|<{side}>")


def chain(header, call, put):
    return CHAIN.format(header).replace("<C>", call).replace("<P>", put)


TABLES = {
    "is_call": chain("is_call", "TRUE", "FALSE"),
    "is_put": chain("isPut", "0", "1"),
    "flags and a total": chain("is_call", "1", "0") + "\n7.2|60000|4.2|6",
    "flags under Call": chain("Call", "1", "0"),
    "flags under Put": chain("Put", "FALSE", "TRUE"),
    "the future's expiry": "Underlying expiry|Expiry|K|IV" + once("2027-06-01|{date}|{k}|{vol}"),
    "signs": chain("cp", "1", "-1"),
    "flags as words": chain("Is Call", "Yes", "No"),
    "codes that prices explain": "T|K|IV|Last|Art"
    + rows("{t}|{k}|{vol}|{price}|<{side}>").replace("<C>", "7").replace("<P>", "3"),
    "a crossed quote": "T|K|Bid|Ask" + once("{t}|{k}|{bid}|{ask}") + "\n1|4600|0.4|0.3",
    "prices called P": "T|K|Type|PBid|PAsk" + rows("{t}|{k}|{side}|{low}|{high}"),
    "vols of no known name": "T|K|Type|Price|Zeta" + once("{t}|{k}|C|{call}|{vol}"),
    "days and years": "Maturity (Day)|Maturity (Year)|K|IV" + once("{days}|{t}|{k}|{vol}"),
    "dates beside years": "Date|T|Strike|IV" + once("{date}|{t}|{k}|{vol}"),
    "an ex date": "Ex Date|Expiry|Strike|IV" + once("2026-02-10|{date}|{k}|{vol}"),
    "other days": "Days Held|Expiry|Strike|IV" + once("40|{date}|{k}|{vol}"),
    "field codes": "STRIKE_PRC|EXPIR_DATE|CF_BID|CF_ASK|IMP_VOLT" + once("{k}|{date}|1|2|{vol}"),
    "a long name": "lastTradeDateOrContractMonth|strike|iv" + once("{date}|{k}|{vol}"),
    "a smoothed vol": "T|K|smv_vol|mid_iv" + once("{t}|{k}|0.3|{vol}"),
    "a grid for each day": "Date|Tenor|4500|5000|5500\n2026-01-02|73D|30|30|30\n"
    "2026-01-02|1Y|30|30|30\n2026-01-05|73D|24|20|17.5\n2026-01-05|1Y|22|20.5|19",
    "records": tuple({"T": t, "K": k, "IV": vol} for t, k, vol in QUOTES),
}


@pytest.mark.parametrize("name", TABLES)
def test_table(name):
    assert_reads(calibrate(TABLES[name]), tolerance=1e-11 if "prices" in name else 1e-12)


def test_tiny_vols_are_dropped_even_where_they_are_the_most():
    fillers = "".join(f"\n0.5|{k}|0.00001" for k in range(4500, 5500, 100))
    result = calibrate("T|K|IV" + once("{t}|{k}|{vol}") + fillers)
    assert_reads(result)
    assert "dropped 10: 10 with a vol under 0.1%" in result.notes


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        ("T|K|IV" + once("{t}|{k}|{vol}%"), {}, "only about 0.21%"),
        ("T|K|IV30" + once("{t}|{k}|0.25"), {}, "the same at every strike"),
        ("Local volatility\nStrike|73|365" + BODY, {}, "speaks of local vols"),
        ("Strike / Days|73|365" + BODY, {"expiry_unit": "weeks"}, "but the table says days"),
        ("T|K|IV" + rows("{t}|{k}|{otm}"), {}, "add a column that holds Call or Put"),
        (chain("Type", "1", "2"), {}, "1 was taken for a call"),
        ("T|K|Bid|Ask" + once("{t}|{k}|{ask}|{bid}"), {}, "seem to be swapped"),
        ("T|K|Call" + once("{t}|{k}|{call}"), {}, "read with no yield"),
        ("Strike|2Y\n90|40.5\n100|37.4\n110|35", {"spot": 100}, "could be prices"),
    ],
)
def test_warning(table, options, warning):
    notes = calibrate(table, **options).notes
    assert notes.startswith("Beware")
    assert warning in notes


def test_a_header_settles_that_one_smile_is_vols():
    assert "Beware" not in calibrate("IV\nStrike|2Y\n90|40.5\n100|37.4\n110|35", spot=100).notes


def smile_with(noise):
    """Every other vol is too high by this share."""
    return [
        ["T", "K", "IV"],
        *([0.5, 4500 + 50 * n, 0.2 + 0.2 * noise * (n % 2)] for n in range(21)),
    ]


def test_rough_vols_are_warned_of_and_then_refused():
    assert "Beware" not in calibrate(smile_with(0.049)).notes
    for noise in (0.051, 0.19):
        assert f"jump by {noise:.0%}" in calibrate(smile_with(noise)).notes
    with pytest.raises(fmr_xl.InputError, match="jump by 21%"):
        calibrate(smile_with(0.21))


@pytest.mark.parametrize(
    ("row", "vol", "is_wild"),
    [(9, 0.29, False), (9, 0.31, True), (9, 0.13, True), (-1, 0.13, True), (-1, 0.4, False)],
)
def test_one_wild_vol_is_named(row, vol, is_wild):
    table = smile_with(0)
    table[row][2] = vol
    assert (f"in use ({vol:.1%}) are far from" in calibrate(table).notes) == is_wild


@pytest.mark.parametrize(("wing", "is_poor"), [(40, False), (60, True)])
def test_a_fit_is_poor_only_beyond_what_real_surfaces_give(wing, is_poor):
    """The line misses these by 30% and by 50% of their mean."""
    notes = calibrate(f"Strike|1M\n4500|{wing}\n5000|{19 - 6 * is_poor}\n5500|{wing}").notes
    assert ("the fit is poor" in notes) == is_poor


def test_slips_in_a_small_table_are_warned_of_but_volumes_are_refused():
    def table(numbers):
        return [["T", "K", "IV"], *([0.5, 4400 + 200 * n, x] for n, x in enumerate(numbers))]

    for vols in ([29.9, 24.4, 20.3, 16.3, 6.1, 11.3, 10.8], [24, 23, 21, 10, 19, 18, 18]):
        assert "Beware: the vols jump" in calibrate(table(vols)).notes
    with pytest.raises(fmr_xl.InputError, match="may be volumes"):
        calibrate(table([41, 12, 120, 55, 9, 80, 30]))


@pytest.mark.parametrize("label", ["", "#DIV/0!"])
def test_vols_under_a_lost_first_label_are_not_dropped_in_silence(label):
    grid = f"Strike|{label}|73|365\n4500|{{}}|24|22\n5000|{{}}|20|20.5\n5500|{{}}|17.5|19"
    assert "Beware: ignored the numbers" in calibrate(grid.format(25, 21, 18)).notes
    assert "Beware" not in calibrate(grid.format(0.9, 1, 1.1)).notes
