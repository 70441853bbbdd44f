import pytest

from fixvenue.unit.queries.clock import ControlReplay
from tests.support.in_process import running_venue


async def replay_of(tape, *symbols, **market):
    rows = "".join(f"2018-01-02 10:00:00,{symbol},NYSE,84.25,100\n" for symbol in symbols)
    tape.write_text(f"time,symbol,venue,price,size\n{rows}")
    market |= {"mode": "replay", "tapes": [tape], "paused": True}
    async with running_venue(market=market) as venue:
        return await venue.ask(ControlReplay())


async def test_each_venue_reads_the_tape_afresh_and_lists_its_symbols(tmp_path):
    assert (await replay_of(tmp_path / "tape.csv", "XOM")).symbols == ["XOM"]
    assert (await replay_of(tmp_path / "tape.csv", "ZION", "GE")).symbols == ["GE", "ZION"]


@pytest.mark.parametrize("members", [True, False])
async def test_members_cannot_build_a_book_from_trades(tmp_path, members):
    replay = await replay_of(tmp_path / "tape.csv", "XOM", members=members)
    assert any("only trades" in warning for warning in replay.warnings) is members
