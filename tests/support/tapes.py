"""Short tapes of one symbol, a second to each row, played as far as a test says."""

import pytest

from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reports import Fill
from fixvenue_exchange.timetable import SECOND


def fills(rig):
    found = (report for report in rig.reports if isinstance(report, Fill))
    return [(fill.size, format_price(fill.price), fill.venue) for fill in found]


@pytest.fixture(name="play")
def play_fixture(start_market, tmp_path):
    """Plays the first row. Each is `venue,bid,bid_size,ask,ask_size,price,size,conditions`."""

    async def play(*rows, **market):
        lines = [f"2026-03-04 10:{n // 60:02}:{n % 60:02},XXX,{row}" for n, row in enumerate(rows)]
        header = "time,symbol,venue,bid,bid_size,ask,ask_size,price,size,conditions"
        (tmp_path / "tape.csv").write_text("\n".join([header, *lines]))
        rig = await start_market("replay", tapes=[tmp_path / "tape.csv"], paused=True, **market)
        rig.symbol = "XXX"

        async def play_on(count=len(rows)):  # noqa: B008
            await rig.market.set_clock(rig.clock.now_ns() + count * SECOND)
            rig.scheduler.drain()

        rig.play_on = play_on
        await play_on(0)
        return rig

    return play
