import json
from datetime import date
from pathlib import Path

import pytest

from fixvenue.errors import UserError
from fixvenue.unit.builtin_symbols import chain
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import DOLLAR
from tests.support.market import start_market_fixture  # noqa: F401

CONFIG = Path(__file__).parents[3] / "config"
LIST = "symbol,prev_close,tier,round_lot,automatic\nABC,1234.5,2,10,true\n"


@pytest.fixture
def start_with_list(start_market, tmp_path):
    async def start(text, venue="bzx", **options):
        (tmp_path / "list.csv").write_text(text, "utf-16")
        file = tmp_path / "list.csv"
        return await start_market(venue=venue, symbols_file=file, builtin_symbols=False, **options)

    return start


@pytest.mark.parametrize(("mode", "automatic"), [("manual", False), ("random", True)])
async def test_the_builtin_symbols(start_market, mode, automatic):
    listings = (await start_market(mode)).exchange.listings
    assert {"ZVZZT", "ZWZZT", "ZXZZT", "ZJZZT", "AAPL"} < listings.keys()
    assert [listing.automatic for listing in listings.values()] == [automatic] * 16


@pytest.mark.parametrize(
    ("today", "expiries"),
    [
        (date(2026, 3, 4), ["03-06", "03-13", "03-20", "04-17"]),
        (date(2026, 12, 18), ["12-25", "01-01", "01-15", "02-19"]),
    ],
)
def test_a_chains_expiries_are_counted_from_today(today, expiries):
    series = list(chain("ABC", 101 * DOLLAR, today))
    assert [f"{day:%m-%d}" for day in sorted({one.expiry for one in series})] == expiries
    assert {one.strike // DOLLAR for one in series} == set(range(85, 116, 5))


@pytest.mark.parametrize(
    "text",
    [
        LIST,
        "Ours\n\nAutomatic;Round Lot;Tier;Previous Close;Ticker\nYES;10;2;1.234,50;abc\n;;;;\n",
        'symbol,name,prev_close,tier,round_lot,automatic\n ABC ,"Abc, Inc","$1,234.50",2.0,10,1',
    ],
)
async def test_however_it_was_typed_a_list_reads_the_same(start_with_list, text):
    rig = await start_with_list(text)
    assert list(rig.exchange.listings.values()) == [Listing("ABC", 10, 1234_5000, 2, True)]


@pytest.mark.parametrize(
    "text",
    [
        "symbol\nABC301220P00012500",
        "osi\nabc   301220p00012500",
        "root,expiry,put_call,strike\nABC,20 Dec 2030,Put,12.50",
        "symbol;expiration;right;strike\nABC;20.12.2030;P;12,5",
    ],
)
async def test_a_series_by_its_osi_symbol_or_its_parts(start_with_list, text):
    rig = await start_with_list(text, "options")
    assert list(rig.exchange.listings) == ["ABC301220P00012500"]


@pytest.mark.parametrize(
    ("text", "venue", "words"),
    [
        ("ABC\nDEF", "bzx", "no header line was found. It needs a symbol column"),
        (LIST.replace(",2,", ",3,"), "bzx", "line 2: tier is 3"),
        (LIST.replace("true", "maybe"), "bzx", "line 2: automatic: 'maybe' is not true or false"),
        (LIST.replace("1234.5", "12,5"), "bzx", "line 2: the row has 6 cells"),
        (LIST.replace("1234.5", "1.23456"), "bzx", "line 2: prev_close .* four decimal places"),
        (LIST + "abc,1,1,1,true", "bzx", "line 3: ABC is on line 2 too"),
        ("symbol\nNINELONGS", "bzx", "line 2: 'NINELONGS' is not a ticker"),
        ("symbol\nABC301320P00012500", "options", "line 2: the expiry 301320"),
        ("symbol\nABC", "options", "line 2: ABC needs series, or a price"),
        ("root,expiry,put_call,strike\nA,1/2/2030,P,5", "options", "line 2: .*date_order"),
        ("root,expiry,put_call,strike\nA,2030-01-02,P,", "options", "line 2: .* has no strike"),
        ("symbol,automatic\nA301220P00012500,y", "options", "line 2: .* cannot be automatic"),
    ],
)
async def test_a_mistake_names_the_file_line_and_cause(start_with_list, text, venue, words):
    with pytest.raises(UserError, match=f"list.csv.*{words}"):
        await start_with_list(text, venue)


async def test_the_settings_change_the_list_and_a_reset_undoes_the_api(start_with_list):
    rig = await start_with_list(LIST, symbols=[{"symbol": "abc", "tier": 1}])
    rig.change(tier=2)
    rig.symbol = "ABC"
    rig.change(round_lot=1)
    rig.reset()
    assert list(rig.exchange.listings.values()) == [Listing("ABC", 10, 1234_5000, 1, True)]


async def test_an_underlying_with_a_price_and_no_series_gets_a_chain(start_market):
    rig = await start_market("random", "options", symbols=[{"symbol": "XYZ", "price": 20}])
    assert "XYZ260306C00020000" in rig.exchange.listings


async def test_twenty_thousand_series_are_listed_and_none_is_started(start_with_list):
    names = "".join(f"ABC301220C{strike:08d}\n" for strike in range(1, 20_001))
    rig = await start_with_list(f"symbol\n{names}", "options", mode="random")
    rig.sip.set_halt("ABC", True)
    rig.run_for(2)
    assert (len(rig.exchange.listings), len(rig.exchange.engines)) == (20_000, 0)


async def test_dynamics_outlive_a_restart(start_market):
    rig, again = await start_market("random"), await start_market("random")
    rig.change(price=12, activity=3)
    again.market.catalog.restore(json.loads(json.dumps(rig.market.changes())))
    dynamics = again.market.catalog.dynamics("ZVZZT")
    assert (dynamics.price, dynamics.activity) == (12 * DOLLAR, 3)


async def test_the_example_files_load(start_market):
    shares = await start_market("random", symbols_file=CONFIG / "symbols.csv")
    assert shares.exchange.activate("BRK.A").state.bid > 600_000 * DOLLAR
    options = await start_market("random", "options", symbols_file=CONFIG / "series.csv")
    assert sum(name.startswith("ACME") for name in options.exchange.listings) == 6
    replay = await start_market("replay", tapes=[CONFIG / "tape.csv"])
    assert (replay.market.tape.length, replay.market.tape_report.warnings) == (7, [])


@pytest.mark.parametrize(("round_lot", "warnings"), [(100, 1), (40, 0)])
async def test_a_tapes_quotes_are_compared_with_the_listed_round_lot(
    start_market, tmp_path, round_lot, warnings
):
    tape = tmp_path / "tape.csv"
    tape.write_text("time,symbol,bid,bid_size,ask,ask_size\n2026-03-04 10:00,ABC,300,40,301,80\n")
    (tmp_path / "list.csv").write_text(f"symbol,round_lot\nABC,{round_lot}\n")
    rig = await start_market("replay", tapes=[tape], symbols_file=tmp_path / "list.csv")
    found = rig.market.tape_report.warnings
    assert ["ABC are under its round lot of 100" in one for one in found] == [True] * warnings
