"""Puts the PITCH publisher on the network: its destinations, its three ports and its timers."""

import asyncio
import secrets
import socket
from collections.abc import Callable
from functools import partial

from fixvenue.errors import UserError
from fixvenue.listening import BACKLOG, endpoint, listen
from fixvenue.settings.feed import FeedLogin
from fixvenue.settings.model import Settings
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.values import DatagramsDropped
from fixvenue_exchange.tasks import Scheduler
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.feed.clients import CLIENT_LIMIT, Client
from fixvenue_marketdata.feed.mappings import Mappings
from fixvenue_marketdata.feed.publisher import UNTIL_CLEARED, Publisher
from fixvenue_marketdata.feed.sequencer import sequence_at
from fixvenue_marketdata.feed.sockets import Connection, DatagramSender

HEARTBEAT_INTERVAL_S = 1.0
_TIMER_SLACK_S = 0.01  # a timer may ring a little early


class FeedService:
    def __init__(
        self, settings: Settings, exchange: Exchange, clock: Clock, scheduler: Scheduler
    ) -> None:
        feed = settings.feed
        self.run_id = secrets.token_hex(8)
        self.ports: dict[str, int] = {}
        self.live = DatagramSender(_resolve(feed.destination, "--feed"), feed.interface, feed.ttl)
        self.resends = DatagramSender(
            _resolve(feed.gap_destination, "feed.gap_address"), feed.interface, feed.ttl
        )
        self.publisher = Publisher(
            lambda symbol: exchange.engines[symbol].displayed_orders(),
            Mappings(lambda: exchange.listings) if exchange.profile.lists_series else None,
            self.live.send,
            self.resends.send,
            feed.gap_history,
            dict(map(_as_on_the_wire, feed.logins)),
            exchange.number,
        )
        self.publisher.gap_proxy.follow_rules(settings.rules)
        self._settings = settings
        self._notify = exchange.notify
        self._clock = clock
        self._scheduler = scheduler
        self._loop = scheduler.loop
        self._running = False
        self._spoke_at_s = 0.0
        self._servers: list[asyncio.Server] = []
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self.reset()
        exchange.observers.append(self.publisher.encoder.observe)
        exchange.on_delisting.append(self.publisher.delist)

    @property
    def last_sequence(self) -> int:
        return sequence_at(self.publisher.sequencer.next_position - 1)

    async def start(self) -> dict[str, int]:
        feed = self._settings.feed
        await self._listen("feed_tcp", "TCP feed", feed.tcp_port, "tcp_port", self._admit_reader)
        await self._listen("gap", "gap proxy", feed.gap_port, "gap_port", self._admit_to_gap_proxy)
        await self._listen("spin", "spin server", feed.spin_port, "spin_port", self._admit_to_spin)
        self._running = True
        self._pass_second()
        self._check_silence()
        return self.ports

    def release(self) -> None:
        """Sends what the cycle produced. Until the start it is held."""
        if self._running:
            to_drop = self.publisher.datagrams_to_drop
            if self.publisher.release():
                self._spoke_at_s = self._loop.time()
            if to_drop != self.publisher.datagrams_to_drop:
                self._notify(DatagramsDropped(self.publisher.datagrams_to_drop))
            if self.publisher.clients_waiting:
                self._scheduler.request_flush()

    def trade_break(self, execution_id: int) -> None:
        self.publisher.encoder.break_trade(self._clock.now_ns(), execution_id)
        self._scheduler.request_flush()

    def drop_datagrams(self, count: int | None) -> None:
        """Loses the next `count` UDP datagrams of sequenced messages, or with None every one.

        The TCP feed, the gap proxy and the spin server carry on.
        """
        self.publisher.datagrams_to_drop = UNTIL_CLEARED if count is None else count

    def reset(self) -> None:
        self.publisher.reset(self._clock.now_ns())

    async def close(self) -> None:
        for timer in self._timers.values():
            timer.cancel()
        for server in self._servers:
            server.close()
        if self._running:
            self._running = False
            self.publisher.close(self._clock.now_ns())
        self.live.close()
        self.resends.close()

    def describe(self) -> list[str]:
        feed = self._settings.feed
        how = f"multicast by {feed.interface}, TTL {feed.ttl}" if self.live.multicast else "UDP"
        tcp, gap, spin = (endpoint(self._settings.host, port) for port in self.ports.values())
        return [
            f"PITCH   {feed.address} ({how}) and {tcp} (TCP)",
            f"        gap proxy {gap}, spin server {spin}",
        ]

    async def _listen(
        self, key: str, what: str, port: int, setting: str, admit: Callable[[Client], None]
    ) -> None:
        port = 0 if self._settings.ephemeral_ports else port
        listener = listen(self._settings.host, port, f"the {what}", f"feed.{setting}")
        self.ports[key] = listener.getsockname()[1]
        connect = partial(Connection, what, admit, self._wake, listens=key != "feed_tcp")
        self._servers.append(
            await self._loop.create_server(connect, sock=listener, backlog=BACKLOG)
        )

    def _admit_reader(self, client: Client) -> None:
        _admit(client, self.publisher.new_readers, self.publisher.readers)

    def _admit_to_gap_proxy(self, client: Client) -> None:
        _admit(client, self.publisher.gap_proxy.clients, [])

    def _admit_to_spin(self, client: Client) -> None:
        _admit(client, self.publisher.spin_server.clients, [])

    def _wake(self) -> None:
        if self._running:
            self.publisher.clients_waiting = True
            self._scheduler.request_flush()

    def _pass_second(self) -> None:
        self._timers["second"] = self._loop.call_later(1, self._pass_second)
        self.publisher.second_passed = True
        self._scheduler.request_flush()

    def _check_silence(self) -> None:
        wait_s = self._spoke_at_s + HEARTBEAT_INTERVAL_S - self._loop.time()
        if wait_s < _TIMER_SLACK_S:
            wait_s = HEARTBEAT_INTERVAL_S
            self.publisher.heartbeat_due = True
            self._scheduler.request_flush()
        self._timers["heartbeat"] = self._loop.call_later(wait_s, self._check_silence)


def _admit(client: Client, to: list[Client], others: list[Client]) -> None:
    if sum(not other.closed for other in to + others) < CLIENT_LIMIT:
        to.append(client)
    else:
        client.close(f"that port already has {CLIENT_LIMIT} connections")


def _resolve(destination: tuple[str, int], setting: str) -> tuple[str, int]:
    host, port = destination
    try:
        return socket.gethostbyname(host), port
    except (OSError, UnicodeError):
        raise UserError(
            f"cannot send the feed to {host}: no such host. Change {setting}."
        ) from None


def _as_on_the_wire(login: FeedLogin) -> tuple[bytes, bytes]:
    return f"{login.sub_id:4}{login.username:4}".encode(), f"{login.password:10}".encode()
