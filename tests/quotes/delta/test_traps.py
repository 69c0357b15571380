"""What could be misread in a table by delta."""

import pandas as pd
import pytest

import fmr_xl
import udfs
from tests.quotes.delta.small import (
    BODY,
    MARKET,
    ROWS,
    TABLE,
    VOLS,
    WINGS,
    assert_strikes,
    calibrate,
    strike,
    with_column,
)
from tests.quotes.small import cells


@pytest.mark.parametrize(
    ("table", "options", "note"),
    [
        ("Tenor|ATM|25RR USD call|25BF" + BODY.replace("-", ""), {}, "A call on USD is a put on"),
        ("Tenor|ATM|25RR (puts over)|25BF" + BODY.replace("-", ""), {}, "put's vol less the call"),
        (TABLE.replace("-", ""), {"columns": "side=put"}, "put's vol less the call's"),
        ("Tenor|ATM|25RR|Favours|25BF\n3M|8|0.6|EUR put|0.2\n1Y|9|1|P|0.3", {}, "put's vol less"),
        ("Tenor|ATM|25RR|25BF\n3M|8%|-0.6|0.2\n1Y|9%|-1|0.3", {}, "percentages"),
        ("Tenor|ATM|25RR|25BF\n3M|8|0.5/0.7 EUR puts|0.2\n1Y|9|1 USD C|0.3", {}, "Used 6"),
        ("Tenor|ATM|25RR|25BF\n3M|7.9 - 8.1|(0.6)|0.2\n1Y|9|1-|0.3", {}, "mean of bid and ask"),
        ("Tenor|50D|25RR|25D Butterfly Spread" + BODY, {}, "50 with no side is taken for ATM"),
        ("EUR put USD call\n" + TABLE, {}, "call's vol less the put's"),
        ("25D RR as of 2026-01-05\n" + TABLE, {}, "Expiries are tenors"),
        (TABLE + "\n2Y|0|-1|0.9", {}, "3 with no vol"),
        (TABLE + "\n2Y|9.1/4|-1|0.3", {}, "3 with an unreadable vol"),
        (TABLE.replace("\n1Y", "\n6M|closed|closed|closed\n1Y"), {}, "3 with an unreadable vol"),
        (
            "# Exported: 2018-10-05\n" + with_column("Date", "2026-01-05", "2026-01-05"),
            {},
            "Used 6",
        ),
        (
            "Tenor|ATM bid|ATM ask|25RR|25BF\n3M|7.9|8.1|-0.6|0.2\n1Y|8|10|-1|0.3"
            "\n2Y|12.9|8.1|-1|0.3",
            {},
            "3 with a crossed bid and ask",
        ),
        (TABLE + "\n2Y|9|-1|0.4/0.2", {"max_expiry": 1}, "2 with a crossed bid and ask"),
        ("Tenor|ATM|25RR|25BF\n3M|8|-0.5/-0.7|0.2\n1Y|9|-0.9/-1.1|0.3", {}, "Used 6 quotes."),
        (with_column("Maturity", "4M", "2Y"), {}, "the expiries used differ"),
        ("Expiry / Delta|3M|1Y\n-25|8.5|9.8\nATM|8|9\n25|7.9|8.8", {}, "Used 6 quotes."),
        (
            "Tenor|Delta|Call|Vol\n3M|25|FALSE|8.5\n3M|ATM||8\n3M|25|TRUE|7.9\n1Y|25|FALSE|9.8"
            "\n1Y|ATM||9\n1Y|25|TRUE|8.8",
            {},
            "Used 6 quotes.",
        ),
        ("Tenor|-25D|ATM|+25D" + WINGS, {}, "Used 6"),
        (TABLE + "\nAverage|8.5|-0.8|0.25\nSpot|1.1", {"spot": None}, "Used 6 quotes."),
        (f"{TABLE}\nStrikes\nTenor|ATM\n3M|1.1\n1Y|1.12", {}, "Used 6 quotes."),
        ("Premiums\n" + TABLE, {}, "Beware: a title above the quotes suggests"),
        (
            "|25P||ATM||25C|\nTenor" + "|Vol|Strike" * 3 + "\n3M|8.5|1.07|8|1.1|7.9|1.13"
            "\n1Y|9.8|1.05|9|1.12|8.8|1.2\n1W|9|1.09|9|1.1|9|1.11",
            {},
            "Columns not used",
        ),
        ("Tenor|25P|50D|25C" + WINGS, {}, "50 with no side is taken for ATM"),
        ("Spot 1.1\n" + TABLE, {"spot": None}, "Spot is 1.1"),
        ("EURUSD|1.1\n" + TABLE, {"spot": None, "pair": None}, "Spot is 1.1"),
        (with_column("Spot", 1.1, 1.1), {"spot": None}, "Spot is 1.1"),
        (with_column("Spot", 1.2, 1.2), {}, "Beware: spot is 1.1, but the table has 1.2"),
        (with_column("ATM chg", 0.1, 0.2), {}, 'not used: "ATM chg"'),
        (with_column("25RR zscore", 2, 1), {}, 'not used: "25RR zscore"'),
        (with_column("25D Put", 8.5, 9.8), {}, 'not used: "25D Put"'),
        (with_column("ATM strike", 1.1, 1.2), {}, 'not used: "ATM strike"'),
        (f"{TABLE}\nDaily change\nTenor|ATM|25RR|25BF\n3M|0.1|0|0\n1Y|1|0|0", {}, "Used 6 quotes"),
        (TABLE + "\nsoon|7|0|0\nlater|8|0|0", {}, "6 with an unreadable expiry"),
        (TABLE + "\n2Y|n/a|-1|0.3", {}, "3 with no vol"),
        (TABLE + "\n2Y|oops|-1|0.3", {}, "3 with an unreadable vol"),
        (TABLE + "\n2Y||-1|0.3", {}, "2 with no ATM vol"),
        (TABLE + "\n2Y|900|-1|0.3", {}, "3 with a vol out of scale"),
        (TABLE.replace("ATM|25RR|25BF", "ATM bid|25RR bid|25BF bid"), {}, "these are bids alone"),
        ("\n".join(f"{t}|{x}|{v}" for t, x, v in [*ROWS, ("1Y", "Skoo", 2)]), {}, "in row 7"),
        (
            "\n".join(
                f"{p}|{t}|{x}|{v + (p < 'E')}" for p in ("AUDUSD", "EURUSD") for t, x, v in ROWS
            ),
            {},
            'Left out 6 numbers of other pairs: "AUDUSD"',
        ),
    ],
)
def test_traps(table, options, note):
    result = calibrate(table, **options)
    assert_strikes(result)
    assert note in result.notes


def test_remarks_above_the_table_cast_no_doubt():
    remarks = "# Indicative| at the close\nSpot|1.1\n# Not live. Rates in percent, with skew\n"
    assert "title" not in calibrate(remarks + TABLE).notes


def test_zero_and_negative_butterflies_are_kept():
    vols = calibrate("Tenor|ATM|25RR|25BF\n3M|8|0|0\n1Y|9|0|-0.1").quotes.vol
    assert vols.tolist() == pytest.approx([0.08, 0.08, 0.08, 0.089, 0.09, 0.089])


@pytest.mark.parametrize(("pair", "vol"), [("USDHKD", 0.008), ("USDRUB", 0.8)])
def test_a_peg_has_vols_under_one_percent(pair, vol):
    result = calibrate("Tenor|ATM|25RR|25BF\n1M|0.8|0|0", pair=pair)
    assert result.quotes.vol.tolist() == pytest.approx([vol] * 3)
    assert ("Beware: 0.8 was read as 80%" in result.notes) == (vol == 0.8)


@pytest.mark.parametrize(
    "header", ["Tenor \\ Delta|75|50|25", "Delta|0.75|0.5|0.25", "|75D|50D|25D", "|75Δ|50Δ|25Δ"]
)
@pytest.mark.parametrize(("columns", "w"), [(None, 1), ("side=call", 1), ("side=put", -1)])
def test_a_ladder_of_deltas_with_no_side(header, columns, w):
    result = calibrate(f"{header}\n1Y|9.8|9|8.8", pair=None, convention="forward", columns=columns)
    ladder = [(0.75, 0.098), (0.5, 0.09), (0.25, 0.088)]
    expected = sorted(strike(w * delta, vol, 1, "forward unadjusted") for delta, vol in ladder)
    assert result.quotes.strike.tolist() == pytest.approx(expected)
    assert ("taken as calls'" in result.notes) == (columns is None)


def test_ore_codes_for_a_commodity():
    code = "2026-01-05|COMMODITY_OPTION/RATE_LNVOL/ICE:B/USD"
    labels = ["DEL/Fwd/Put/0.25", "ATM/AtmDeltaNeutral/DEL/Fwd", "DEL/Fwd/Call/0.25"]
    codes = [
        f"{code}/{expiry}/{label}" for expiry in ("2026-03-19", "2027-01-05") for label in labels
    ]
    table = "\n".join(f"{code}|{vol}" for code, vol in zip(codes, VOLS, strict=True))
    assert_strikes(calibrate(table, pair=None), "forward unadjusted", expiries=(0.2, 1))


@pytest.mark.parametrize(
    "table",
    [
        "Tenor|Delta|Strike|Vol\n1Y|25P|1|9.8\n1Y|ATM|1.1|9\n1Y|25C|1.2|8.8",
        "Tenor|Strike|Delta|Vol|25RR\n1Y|1|-0.25|9.8|-1\n1Y|1.1|0.5|9|-1\n1Y|1.2|0.25|8.8|-1",
        "RR\n|K=1|K=1.1|K=1.2\n1Y|9.8|9|8.8",
        "EURUSD, sticky delta\nStrike|1Y\n1|9.8\n1.1|9\n1.2|8.8",
    ],
)
def test_a_table_with_strikes_is_read_by_them(table):
    assert calibrate(table).quotes.strike.tolist() == [1, 1.1, 1.2]


def test_a_frame_and_a_worksheet_function():
    frame = pd.DataFrame(cells(TABLE)[1:], columns=cells(TABLE)[0]).set_index("Tenor")
    assert_strikes(fmr_xl.calibrate(frame, **MARKET))
    assert_strikes(fmr_xl.calibrate(frame.T, **MARKET))
    assert_strikes(fmr_xl.calibrate(frame.reset_index().melt("Tenor"), **MARKET))
    header, first, *_ = udfs.FMR_QUOTES(cells(TABLE), **MARKET)
    assert header == ["expiry", "strike", "vol", "lmmr", "fitted_vol", "status"]
    assert first[:3] == pytest.approx([0.25, strike(-0.25, 0.085, 0.25), 0.085])
