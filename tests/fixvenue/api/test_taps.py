"""What a stream hears between frames, and that it hears nothing once closed."""

import pytest

from fixvenue.api.stream import QUIET_FRAMES_LIMIT, Frames
from fixvenue.api.taps import NOTICE_BURST, NOTICES_A_FRAME, TRADES_A_FRAME, FixTap, SymbolTap
from fixvenue.server.venue import Venue
from fixvenue.settings.model import Settings
from fixvenue_exchange.commands import AwayTrade


@pytest.fixture
async def parts(venue):
    """A venue in this process. Its feed goes to the socket that `venue` holds."""
    feed = {"address": "{}:{}".format(*venue.feed_socket.getsockname())}
    settings = Settings(ephemeral_ports=True, market={"mode": "manual"}, feed=feed)
    started = Venue(settings, pytest.fail)
    await started.start()
    yield started
    await started.close()


def send(parts, comp_id, count):
    for _ in range(count):
        parts.gateway.count_out(comp_id, [b"35=0"])


async def test_closed_frames_leave_nothing_attached(parts):
    def attached():
        return [len(parts.exchange.observers), len(parts.gateway.observers), len(parts.on_reset)]

    before = attached()
    frames = Frames(parts, "ZVZZT", True, None)
    assert attached() == [count + 1 for count in before]
    frames.close()
    assert attached() == before


async def test_a_quiet_stream_sends_only_a_comment_now_and_then(parts):
    frames = Frames(parts, "ZVZZT", True, None)
    assert "event: market" in frames.next()
    sent = [frames.next() for _ in range(QUIET_FRAMES_LIMIT)]
    assert sent == [""] * (QUIET_FRAMES_LIMIT - 1) + [": still here\n\n"]


async def test_a_tap_that_has_had_its_share_leaves_the_gateway_until_the_next_frame(parts):
    tap = FixTap(parts.gateway, None)
    for share in (NOTICE_BURST, NOTICES_A_FRAME):
        send(parts, "A", share + 7)
        assert parts.gateway.observers == []
        notices, skipped = tap.take()
        assert (len(notices), skipped) == (share, 7)


async def test_a_tap_on_one_session_hears_it_through_the_noise_of_another(parts):
    tap = FixTap(parts.gateway, "QUIET")
    send(parts, "NOISY", 2 * NOTICE_BURST)
    send(parts, "QUIET", 1)
    notices, skipped = tap.take()
    assert ([notice.comp_id for notice in notices], skipped) == (["QUIET"], 0)


async def test_the_latest_trades_are_kept_and_the_rest_counted(parts):
    tap = SymbolTap(parts.exchange, "ZVZZT")
    for size in range(1, TRADES_A_FRAME + 4):
        parts.exchange.submit("ZVZZT", AwayTrade("ARCA", 100_000, size, ""))
    parts.scheduler.flush()
    trades, skipped = tap.take()
    assert ([trade.size for _, trade in trades], skipped) == ([*range(4, TRADES_A_FRAME + 4)], 3)
    assert tap.take() == ([], 0)
