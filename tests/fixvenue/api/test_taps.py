"""What a stream hears between frames, and that it hears nothing once closed."""

import pytest

from fixvenue.api.fix_tap import NOTICE_BURST, NOTICES_A_FRAME, FixTap
from fixvenue.api.stream import QUIET_FRAMES_LIMIT, Frames
from fixvenue.unit.queries.symbols import OpenTap, PrintTrade, TakeFrame
from fixvenue.unit.symbol_tap import TRADES_A_FRAME
from fixvenue_exchange.commands import AwayTrade
from tests.support.in_process import running_venue


@pytest.fixture
async def parts():
    async with running_venue() as venue:
        yield venue


def send(parts, comp_id, count):
    for _ in range(count):
        parts.gateway.monitor.count_out(comp_id, [b"35=0"])


async def test_closed_frames_leave_nothing_attached(parts):
    def attached():
        return [
            len(parts.units.unit.exchange.observers),
            len(parts.gateway.monitor.observers),
            len(parts.on_reset),
        ]

    before = attached()
    frames = Frames(parts, "ZVZZT", True, None)
    await parts.sync()
    assert attached() == [count + 1 for count in before]
    frames.close()
    await parts.sync()
    assert attached() == before


async def test_a_quiet_stream_sends_only_a_comment_now_and_then(parts):
    frames = Frames(parts, "ZVZZT", True, None)
    assert "event: market" in await frames.next()
    sent = [await frames.next() for _ in range(QUIET_FRAMES_LIMIT)]
    assert sent == [""] * (QUIET_FRAMES_LIMIT - 1) + [": still here\n\n"]


async def test_a_tap_that_has_had_its_share_leaves_the_gateway_until_the_next_frame(parts):
    tap = FixTap(parts.gateway.monitor, None)
    for share in (NOTICE_BURST, NOTICES_A_FRAME):
        send(parts, "A", share + 7)
        assert parts.gateway.monitor.observers == []
        notices, skipped = tap.take()
        assert (len(notices), skipped) == (share, 7)


async def test_a_tap_on_one_session_hears_it_through_the_noise_of_another(parts):
    tap = FixTap(parts.gateway.monitor, "QUIET")
    send(parts, "NOISY", 2 * NOTICE_BURST)
    send(parts, "QUIET", 1)
    notices, skipped = tap.take()
    assert ([notice.comp_id for notice in notices], skipped) == (["QUIET"], 0)


async def test_the_latest_trades_are_kept_and_the_rest_counted(parts):
    await parts.ask(OpenTap("ZVZZT", "tap"))
    for size in range(1, TRADES_A_FRAME + 4):
        await parts.ask(PrintTrade("ZVZZT", AwayTrade("ARCA", 100_000, size, "")))
    frame = await parts.ask(TakeFrame("ZVZZT", "tap"))
    assert [trade.size for trade in frame.trades] == [*range(4, TRADES_A_FRAME + 4)]
    assert (frame.skipped, await parts.ask(TakeFrame("ZVZZT", "tap"))) == (3, None)
