import json
from itertools import chain, repeat
from random import Random

import pytest

from fixvenue.errors import UserError
from fixvenue_exchange.prices import parse_price
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.away import AwayMarket
from fixvenue_marketdata.market_events import EventKind, MarketEvent
from fixvenue_marketdata.replay import Replay
from fixvenue_marketdata.tape import TRADE, Tape
from tests.support.loop import idle, until
from tests.support.market import (
    MarketRig,
    at,
    start_market_fixture,  # noqa: F401
)

QUOTES = """DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL
2026-03-04 10:00:00,P,19.99,3,20.01,4,XXX
2026-03-04 10:00:02,Z,20.00,1,20.01,1,XXX
2026-03-04 10:00:10,I,21.00,1,21.02,1,XXX
2026-03-04 10:00:10,P,0,0,0,0,XXX
2026-03-04 10:01:00,N,20.50,1,21.05,1,XXX
"""
TRADES = """DT,EX,SYMBOL,COND,SIZE,PRICE,CORR
2026-03-04 10:00:01,Z,XXX,,100,20.00,0
2026-03-04 10:00:05,D,XXX,F I,7,20.005,0
"""


@pytest.fixture
def tapes(tmp_path):
    (tmp_path / "quotes.csv").write_text(QUOTES)
    (tmp_path / "trades.csv").write_text(TRADES)
    return [tmp_path / "quotes.csv", tmp_path / "trades.csv"]


async def finished(rig):
    rig.symbol = "XXX"
    await until(lambda: rig.market.replay.done)


@pytest.mark.parametrize("chunk_rows", [1, 7, 5000])
def test_a_tape_is_a_stable_sort_of_its_rows_however_they_are_chunked(chunk_rows):
    rng = Random(1)
    rows = [(rng.randrange(300), TRADE, "A", "NYSE", n, 1, 0, 0, "") for n in range(2000)]
    tape, in_order = Tape(rows, chunk_rows), sorted(rows, key=lambda row: row[0])
    assert list(tape) == list(tape) == in_order
    assert (tape.length, tape.first_ns, tape.last_ns) == (2000, in_order[0][0], in_order[-1][0])


async def test_the_tapes_drive_the_clock_the_quotes_and_the_sip(start_market, tapes):
    rig = await start_market("replay", tapes=tapes, speed="max")
    await finished(rig)
    assert rig.clock.now_ns() == at("10:01:00")
    assert [(time_ns, venue) for _, time_ns, venue, _, _ in rig.trades] == [
        (at("10:00:01"), "BATS"),
        (at("10:00:05"), "FINRA"),
    ]
    assert rig.sip.halt_causes("XXX") == ["pause"]  # ISE bid at the band from 10:00:10
    assert (rig.market.replay.played, rig.market.skipped_rows()) == (6, {"own_quote": 1})
    assert "ISE" in rig.exchange.away_venues


async def test_a_paused_replay_moves_only_with_the_clock(start_market, tapes):
    rig = await start_market("replay", tapes=tapes, speed="max", paused=True)
    await idle()
    assert (rig.market.replay.played, rig.clock.now_ns()) == (0, at("10:00"))
    await rig.clock_to("10:00:03")
    assert (rig.market.replay.played, rig.clock.now_ns()) == (2, at("10:00:03"))
    rig.symbol = "XXX"
    assert rig.engine.market.quotes["ARCA"].ask_size == 400
    rig.market.replay.control(paused=False, speed=None)
    await finished(rig)
    rig.reset()
    assert (rig.market.replay.played, rig.market.replay.paused) == (0, True)


async def test_speed_is_tape_time_over_real_time(start_market, tapes):
    rig = await start_market("replay", tapes=tapes, paused=True)
    real_times = chain([100.0], repeat(102.0))
    away = AwayMarket(rig.exchange)
    replay = Replay(rig.market.tape, away, rig.clock, rig.scheduler, 4, False, real_times.__next__)
    replay.start()
    await idle()
    replay.stop()
    assert (replay.played, rig.clock.now_ns()) == (3, at("10:00:08"))


async def test_at_max_it_takes_turns_with_the_rest_of_the_venue(start_market, tmp_path):
    rows = (f"{at('10:00') + n},XXX,ARCA,{20 + n % 2},100\n" for n in range(5000))
    (tmp_path / "t.csv").write_text("time,symbol,venue,price,size\n" + "".join(rows))
    rig = await start_market("replay", tapes=[tmp_path / "t.csv"], speed="max")
    await until(lambda: rig.market.replay.played)
    assert rig.market.replay.played < 5000
    assert rig.flushes
    await finished(rig)
    assert len(rig.trades) == 5000


async def test_rows_that_an_event_displaces_are_counted(start_market, tapes):
    rig = await start_market("replay", tapes=tapes, paused=True)
    rig.market.events.start(MarketEvent(EventKind.DARK, "ISE", 30 * SECOND))
    await rig.clock_to("10:02")
    assert rig.market.skipped_rows() == {"own_quote": 1, "market_event": 1}
    assert rig.clock.now_ns() == at("10:02")


async def test_a_restart_goes_on_from_the_same_row_of_the_same_tapes(start_market, tapes):
    rig = await start_market("replay", tapes=tapes, paused=True)
    await rig.clock_to("10:00:03")
    saved = json.loads(json.dumps(rig.market.changes()))
    again, other = (
        MarketRig("replay", tapes=tapes, speed="max"),
        MarketRig("replay", tapes=tapes[:1]),
    )
    again.market.restore(saved)
    await finished(await again.start())
    assert [price for _, _, _, price, _ in again.trades] == [parse_price("20.005")]
    with pytest.raises(UserError, match="other tapes"):
        other.market.restore(saved)
    await again.close()
    await other.close()
