"""The feed on real sockets, with the rest of the venue left out."""

import asyncio
import socket
import struct
from contextlib import closing

import pytest
from pydantic import ValidationError

from fixvenue.pitch import decode_pitch
from fixvenue.settings.feed import FeedSettings
from fixvenue.settings.model import Settings
from fixvenue.unit.feed import FeedService
from fixvenue_exchange.commands import Enter
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import BZX
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_exchange.timetable import Timetable
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.feed.clients import CLIENT_LIMIT
from tests.support.feed import TEN_AM, login, spin_request


class Bench:
    def __init__(self):
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind(("127.0.0.1", 0))
        self.udp.setblocking(False)
        port = self.udp.getsockname()[1]
        settings = Settings(ephemeral_ports=True, feed={"address": f"127.0.0.1:{port}"})
        self.scheduler = Scheduler(lambda: self.feed.release())
        clock = Clock(self.scheduler, TEN_AM)
        self.exchange = Exchange(BZX, Timetable(BZX.hours), clock, self.scheduler, 1)
        self.exchange.add_listing(Listing("ZVZZT"))
        self.feed = FeedService(settings, self.exchange, clock, self.scheduler)

    def bid(self, count=1):
        terms = Terms(Side.BUY, OrderType.LIMIT, 100, 10_000, 0, 0, Handling())
        for _ in range(count):
            self.exchange.submit("ZVZZT", Enter(self.exchange.ids.next_order(), terms))
        self.scheduler.flush()

    async def datagram(self):
        return await asyncio.wait_for(self.scheduler.loop.sock_recv(self.udp, 2000), 5)

    async def connect(self, name):
        return await asyncio.open_connection("127.0.0.1", self.feed.ports[name])


@pytest.fixture
async def bench():
    bench = Bench()
    with bench.udp:
        yield bench
        await bench.feed.close()
        bench.exchange.reset()


def kinds(data):
    return [message.kind for message in decode_pitch(data)]


async def test_a_book_from_before_the_start_follows_the_unit_clear(bench):
    bench.bid()
    assert list(await bench.feed.start()) == ["feed_tcp", "gap", "spin"]
    assert kinds(await bench.datagram()) == ["time", "unit_clear", "trading_status", "add"]
    assert await bench.datagram() == struct.pack("<HBBI", 8, 0, 1, 5)


async def test_faults_and_trade_breaks(bench):
    await bench.feed.start()
    await bench.datagram()
    notices = []
    bench.exchange.on_notice.append(notices.append)
    bench.feed.drop_datagrams(None)
    bench.bid()
    bench.feed.drop_datagrams(1)
    bench.bid()
    bench.feed.trade_break(7)
    (message,) = decode_pitch(await bench.datagram())
    assert (message.kind, message.sequence, [each.left for each in notices]) == (
        "trade_break",
        6,
        [0],
    )


async def test_a_closed_destination_does_no_harm(bench):
    await bench.feed.start()
    reader, writer = await bench.connect("feed_tcp")
    with closing(writer):
        await reader.readexactly(8)
        bench.udp.close()
        bench.bid()
        bench.bid()
        await bench.feed.close()
        assert kinds(await reader.read())[-4:] == ["add", "add", "time", "end_of_session"]
    assert bench.feed.live.failures == 0


async def test_a_spin_larger_than_every_buffer_arrives_whole(bench):
    bench.bid(30_000)
    await bench.feed.start()
    reader, writer = await bench.connect("spin")
    with closing(writer):
        writer.write(login() + spin_request(0))
        data = b""
        while b"\x06\x83" not in data[-6:]:
            data += await asyncio.wait_for(reader.read(1 << 16), 5)
    assert kinds(data).count("add") == 30_000


async def test_one_connection_too_many_is_closed(bench, caplog):
    await bench.feed.start()
    links = [await bench.connect("gap") for _ in range(CLIENT_LIMIT + 1)]
    assert await asyncio.wait_for(links[-1][0].read(), 5) == b""
    assert caplog.text.count("already has 64 connections") == 1
    for _, writer in links:
        writer.close()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"address": "239.255.0.1"}, "and a port"),
        ({"address": "127.0.0.1:0"}, "from 1 to 65535"),
        ({"address": "239.255.1:30001"}, "IPv4 address"),
        ({"address": "127.0.0.1:65535"}, "needs a gap_address"),
        ({"gap_address": "239.255.0.1:30001"}, "must differ"),
        ({"interface": "eth0"}, "not 'eth0'"),
        ({"logins": [{"sub_id": "12345", "username": "A", "password": "B"}]}, "at most 4"),
    ],
)
def test_settings_that_cannot_work_say_why(given, cause):
    with pytest.raises(ValidationError, match=cause):
        FeedSettings(**given)
