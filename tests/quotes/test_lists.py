"""Long tables and chains. Each holds the same six quotes."""

import pytest

from tests.quotes.small import QUOTES, assert_reads, black_scholes, calibrate

DATES = {0.2: ("2026-03-19", "260319", "19MAR26"), 1.0: ("2027-01-05", "270105", "05JAN27")}


def rows(pattern, sides="CP"):
    """A line for each quote and side. In the money, `otm` is a vol that must not be used."""
    lines = []
    for t, k, vol in QUOTES:
        vols = {"C": vol if k >= 5000 else 0.5, "P": vol if k < 5000 else 0.5}
        prices = {side: black_scholes(1 if side == "C" else -1, k, t, vol) for side in "CP"}
        date, occ, short = DATES[t]
        fields = {"t": t, "days": round(t * 365), "k": k, "vol": vol, "date": date, "occ": occ}
        fields |= {"short": short, "bid": vol - 0.01, "ask": vol + 0.01, **vols}
        fields |= {"us": f"{date[5:7]}/{date[8:]}/{date[2:4]}", "call": prices["C"]}
        for side in sides:
            price = prices.get(side, 1)
            letter = chr(ord("A") + int(date[5:7]) - 1 + 12 * (side == "P"))
            lines.append(
                pattern.format(
                    **fields,
                    **{"side": side, "otm": vols.get(side), "price": price, "put": prices["P"]},
                    **{"low": price - 0.5, "high": price + 0.5, "opra": occ[:2] + occ[4:] + letter},
                )
            )
    return "\n" + "\n".join(lines)


def once(pattern):
    return rows(pattern, sides="-")


LISTS = {
    "plain": "expiry|strike|vol" + once("{t}|{k}|{vol}"),
    "letters": "K|T|sigma" + once("{k}|{t}|{vol}"),
    "other order": "IMPLIED_VOLATILITY|Strike Price|DTE" + once("{vol}|{k}|{days}"),
    "run together": "impliedvol|strikeprice|expirationdate" + once("{vol}|{k}|{date}"),
    "with remarks": "Maturity (yrs)|Strike (EUR)|SPX IV" + once("{t}|{k}|{vol}"),
    "in German": "Verfall|Basispreis|Implizite Volatilität" + once("{date}|{k}|{vol}"),
    "a row of units": "Expiry|Strike|Vol\n(days)|(EUR)|(decimal)" + once("{days}|{k}|{vol}"),
    "other vols": "Days|Strike|Hist Vol|IV|IV Rank|ATM IV" + once("{days}|{k}|0.3|{vol}|40|0.2"),
    "years beat dates": "Expiry|Years|Strike|Vol" + once("2030-01-01|{t}|{k}|{vol}"),
    "a guess yields to dates": "Expiry|T|Strike|Vol"
    + once("{date}|{t}5|{k}|{vol}").replace("|0.25|", "|2.4|").replace("|1.05|", "|12|"),
    "dates called Date": "Date|Strike|Vol" + once("{date}|{k}|{vol}"),
    "both kinds of date": "date|exdate|strike|impl_volatility" + once("20260105|{date}|{k}|{vol}"),
    "moneyness as a word": "Expiry|Strike|Moneyness|IV" + once("{date}|{k}|OTM|{vol}"),
    "delta beside strikes": "Days|Delta|Strike|IV" + once("{days}|0.4|{k}|{vol}"),
    "bid and ask vols": "Days|Strike|Bid IV|Ask IV|Bid|Ask" + once("{days}|{k}|{bid}|{ask}|1|2"),
    "bare bid and ask": "Days|Strike|Bid|Ask" + once("{days}|{k}|{bid}|{ask}"),
    "bare bid and ask of both sides": "Days|Type|Strike|Bid|Ask"
    + rows("{days}|{side}|{k}|{bid}|{ask}"),
    "merged over bid and ask": "||Price||Implied vol|\nDays|Strike|Bid|Ask|Bid|Ask"
    + once("{days}|{k}|1|2|{bid}|{ask}"),
    "a type column": "Expiry|Right|Strike|Vol|IV" + rows("{date}|{side}|{k}|12|{otm}"),
    "an exchange's code": "Exch|Exercise Date|Day|Type|Strike|IV"
    + rows("C|{date}|29|{side}|{k}|{otm}"),
    "calls alone": "Expiry|Type|Strike|IV" + once("{date}|Call|{k}|{vol}"),
    "named sides": "Expiry|C_IV|Strike|P_IV" + once("{date}|{C}|{k}|{P}"),
    "sides merged above": "|Calls|||Puts|\nExpiry|Last|IV|Strike|IV|Last"
    + once("{date}|1|{C}|{k}|{P}|2"),
    "puts first, centred": "||PUTS|||CALLS\nExpiry|IV|Last|Strike|IV|Last"
    + once("{date}|{P}|1|{k}|{C}|2"),
    "sides below": "Expiry|Strike|IV|\n||Call|Put" + once("{date}|{k}|{C}|{P}"),
    "sides after pandas": "Expiry|Calls|IV|Strike|Puts|IV.1" + once("{date}|x|{C}|{k}|x|{P}"),
    "OCC tickers": "Symbol|IV" + rows("SPXW  {occ}{side}0{k}000|{otm}"),
    "brokers' tickers": "Contract|Strike|IV" + rows(".SPX{occ}{side}{k}|{k}|{otm}"),
    "terminal tickers": "Ticker|IVM" + rows("SPX US {us} {side}{k} Index|{otm}"),
    "exchange tickers": "instrument_name|mark_iv" + rows("BTC-{short}-{k}-{side}|{otm}"),
    "old tickers": "Option|IV" + rows("26 Mar {k}.00 (SPX{opra}{k}-E)|{otm}"),
    "a quote line above": "Symbol|Last|Bid|Ask\nSPX|5000|4999|5001\n\nExpiry|Strike|IV"
    + once("{date}|{k}|{vol}"),
    "expiries merged down": """
        Expiry|Strike|Vol
        73D|4500|24
        |5000|20
        |5500|17.5
        1Y|4500|22
        |5000|20.5
        |5500|19""",
    "expiries as headings": """
        19 MAR 26 (73) 100
        Strike|IV
        4500|24
        5000|20
        5500|17.5

        5 JAN 27 (365) 100
        Strike|IV
        4500|22
        5000|20.5
        5500|19""",
    "sides as headings": "Calls\nExpiry|Strike|IV"
    + once("{date}|{k}|{C}")
    + "\nPuts\nExpiry|Strike|IV"
    + once("{date}|{k}|{P}"),
    "several days": "Quote date|Expiry|Strike|IV"
    + once("2026-01-02|{date}|{k}|0.3")
    + once("2026-01-05|{date}|{k}|{vol}"),
    "a total below": "Expiry|Strike|IV" + once("{date}|{k}|{vol}") + "\nAverage||0.2\n6 rows",
}
PRICES = {
    "bid and ask": "Expiry|Type|Strike|Bid|Ask|Last|Vol"
    + rows("{date}|{side}|{k}|{low}|{high}|1|25"),
    "a price": "Expiry|Type|Strike|Price" + rows("{date}|{side}|{k}|{price}"),
    "side by side": "Expiry|Strike|Call|Put" + once("{date}|{k}|{call}|{put}"),
    "calls alone": "Expiry|Strike|Call price" + once("{date}|{k}|{call}"),
    "calls by the title": "SPX call options\nExpiry|Strike|Last" + once("{date}|{k}|{call}"),
    "an empty vol column": "Ticker|Settle|IV" + rows("SPX{occ}{side}0{k}000|{price}|-"),
}


@pytest.mark.parametrize("table", LISTS)
def test_vols(table):
    assert_reads(calibrate(LISTS[table]))


@pytest.mark.parametrize("table", PRICES)
def test_prices_are_inverted(table):
    result = calibrate(PRICES[table])
    assert_reads(result, tolerance=1e-11)
    assert "implied from the prices" in result.notes
    assert "div_yield gives" not in result.notes


def test_a_wrong_forward_shows_in_the_prices():
    assert "div_yield gives a forward" in calibrate(PRICES["a price"], div_yield=0.03).notes


def test_a_price_outside_its_bounds_is_dropped():
    result = calibrate(PRICES["calls alone"] + "\n2026-03-19|4600|300")
    assert_reads(result, tolerance=1e-11)
    assert "1 priced outside the no-arbitrage bounds" in result.notes


def test_a_quote_needs_both_bid_and_ask():
    result = calibrate(LISTS["bare bid and ask"] + "\n73|4600|NA|0.3\n73|4700|0|0.3")
    assert_reads(result)
    assert "2 with only a bid or an ask" in result.notes


def test_whole_vols_beside_prices_are_no_volumes():
    result = calibrate("Expiry|Strike|Vol|Price\n1Y|4500|24|900\n1Y|5000|20|470\n1Y|5500|18|220")
    assert_reads(result, [(1, 4500, 0.24), (1, 5000, 0.2), (1, 5500, 0.18)])


def test_a_missing_expiry_is_not_filled_in():
    result = calibrate(LISTS["plain"] + "\n|4600|0.3")
    assert_reads(result)
    assert "1 with an unreadable expiry" in result.notes


def test_two_vols_for_one_option_are_both_kept():
    result = calibrate(LISTS["plain"] + "\n1|5500|0.195")
    assert_reads(result, [*QUOTES, (1, 5500, 0.195)])
    assert "another vol for the same option" in result.notes


@pytest.mark.parametrize("title", ["Expiry: 5 Jan 2027", "Expiry|2027-01-05", "Tenor|1Y"])
def test_one_expiry_named_above(title):
    assert_reads(calibrate(f"{title}\nStrike|IV\n4500|22\n5000|20.5\n5500|19"), QUOTES[3:])


def test_tenors_stand_in_for_dates_with_no_valuation_date():
    table = "Tenor|Expiry|Strike|IV" + once("{days}D|{date}|{k}|{vol}")
    result = calibrate(table, valuation_date=None)
    assert_reads(result)
    assert "Expiries are tenors" in result.notes
    assert "valuation_date is empty" in result.notes


@pytest.mark.parametrize(
    ("header", "call", "put"),
    [("Call", "WAHR", "FALSCH"), ("call_flag", "1", "0"), ("Put option", "F", "T")],
)
def test_yes_and_no_under_a_side(header, call, put):
    body = rows("{t}|{k}|{otm}|{side}!").replace("C!", call).replace("P!", put)
    assert_reads(calibrate(f"T|K|IV|{header}" + body))
