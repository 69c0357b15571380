"""Tables by delta that are refused, and the `columns` that cure them."""

import pytest

import fmr_xl
from tests.quotes.delta.small import (
    BODY,
    ROWS,
    TABLE,
    VOLS,
    WINGS,
    assert_strikes,
    calibrate,
    strike,
    with_column,
)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE, {"div_yield": None}, "give the EUR interest rate as div_yield"),
        (TABLE, {"pair": None}, "give pair, such as EURUSD; or give convention"),
        (TABLE, {"spot": None}, "spot is empty, and the table states none"),
        (TABLE, {"pair": "euro"}, "give two currencies"),
        (TABLE, {"convention": "fast"}, 'convention has "fast"'),
        ("USDJPY\n" + TABLE, {}, 'pair is EURUSD, but the table is of "USDJPY"'),
        (f"USDJPY\n{TABLE}\nEURUSD\n{TABLE}", {"pair": None}, "several pairs"),
        ("Tenor|25D Put JPY|ATM|25D Call JPY" + WINGS, {}, "options on JPY: check pair"),
        ("Tenor|ATM|25RR\n3M|8|-1\n1Y|9|-1", {}, "has no butterflies"),
        ("Tenor|25RR|25BF\n3M|-1|0.2\n1Y|-1|0.2", {}, "has no ATM vols"),
        ("EURUSDV1M|8\nEURUSDV3M|8.2\nEURUSDV1Y|9", {}, "only ATM vols"),
        ("Tenor|ATM|25RR|25BF\n3M|0.08|-0.6|0.2\n1Y|0.09|-1|0.3", {}, "all three in one unit"),
        ("Tenor|ATM|25RR|25Str\n3M|8|-0.6|20\n1Y|9|-1|30", {}, "all three in one unit"),
        (TABLE + "\n3M|8.4|-0.6|0.2", {}, "gives ATM two values, 8 in B2 and 8.4 in B4"),
        ("Date|ATM1M|RR25D1M|BF25D1M\n2026-01-05|8|0|0\n2026-01-06|9|0|0", {}, "several days .2,"),
        (with_column("Points", -2e4, -3e4), {"div_yield": None}, "points_scale"),
        (
            "Tenor|ATM|25RR|25BF\n3M|8|neg|0.2",
            {},
            'reversals cannot be read, such as "neg" in row 2',
        ),
        (
            "|ATM|25RR|25BF\n2026-01-05|8|0|0\n2026-06-05|9|0|0\n2027-01-05|9|0|0",
            {"valuation_date": "2026-06-05"},
            "no expiry",
        ),
        (TABLE, {"columns": "colour=B"}, 'role "colour"'),
        (TABLE, {"columns": "ATM=Level"}, "no such column"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(fmr_xl.InputError, match=message):
        calibrate(table, **options)


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("Tenor|ATM|vol_rr|vol_bf" + BODY, "delta=25"),
        ("Tenor|Vol|25RR|25BF" + BODY, "ATM=Vol"),
        ("Tenor|ATM|25D Skew|25BF" + BODY, "25RR=25D Skew"),
        ("Tenor|25D|ATM|25D" + WINGS, "25P=B; 25C=D"),
        ("Plazo|Nivel|Sesgo|Curva" + BODY, "ATM=Nivel; 25RR=Sesgo; 25BF=Curva"),
        (
            "Tenor|Type|Citi|UBS\n" + "\n".join(f"{t}|{x}|{v}|{v + 1}" for t, x, v in ROWS),
            "vol=Citi",
        ),
    ],
)
def test_the_columns_text_in_a_refusal_cures_it(table, advice):
    with pytest.raises(fmr_xl.InputError) as refusal:
        calibrate(table)
    assert str(refusal.value).endswith(f'Try columns: "{advice}"')
    assert_strikes(calibrate(table, columns=advice))


def test_columns_gives_the_expiry_and_names_a_lists_columns():
    one_smile = "v_atm|0.09\nv_25r|-0.01\nv_25b|0.003"
    with pytest.raises(fmr_xl.InputError, match=r"no expiry.*expiry=YYYY-MM-DD"):
        calibrate(one_smile)
    put = calibrate(one_smile, columns="expiry=1Y").quotes.strike[0]
    assert put == pytest.approx(strike(-0.25, 0.098, 1))
    table = "PLZ|DLT|TIPO|VIM\n" + "\n".join(
        f"{days}|{delta}|{side}|{vol}"
        for days, vols in ((73, VOLS[:3]), (365, VOLS[3:]))
        for delta, side, vol in zip((25, "ATM", 25), (2, 1, 1), vols, strict=True)
    )
    result = calibrate(table, columns="expiry=PLZ; delta=DLT; side=TIPO; call=1; vol=VIM")
    assert_strikes(result, expiries=(0.2, 1))


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("|75|50|25\n1Y|9.8|9|8.8", "delta=call"),
        ("Tenor|1Y\n75|9.8\n50|9\n25|8.8", "delta=A; side=call"),
        ("By delta\n|75|50|25\n365|9.8|9|8.8", "expiry=A; side=call"),
        ("Tenor|75C|50C|50C|25C\n1Y|9.8|9|7|8.8", "delta=call; ignore=D"),
    ],
)
def test_columns_says_where_the_deltas_are(table, columns):
    with pytest.raises(fmr_xl.InputError):
        calibrate(table)
    expected = [strike(*option, 1) for option in [(0.75, 0.098), (0.5, 0.09), (0.25, 0.088)]]
    assert calibrate(table, columns=columns).quotes.strike.tolist() == pytest.approx(expected)
