"""A feed handler: every message once and in order, and the books that they add up to."""

import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from fixvenue.client.http import JsonApi
from fixvenue.pitch.book import Book, Books
from fixvenue.pitch.channels import TcpChannel, UdpChannel
from fixvenue.pitch.decoder import Block, PitchMessage, sequence_after, steps_between
from fixvenue.pitch.recovery import RecoverySession

GAP_FILL_LIMIT = 20_000  # messages; past this a spin is quicker
RESEND_TIMEOUT_S = 1.0
_MESSAGES_PER_REQUEST = 100
_IN_FLIGHT_S = 0.05  # how long a datagram that has been sent may take before it counts as lost


class FeedReader:
    """Follows a running venue's feed. It has no thread: it reads when you call it.

    It joins with a spin, so its books are whole from the start. It fills a gap from the gap proxy
    if it can, and otherwise spins again; a spin reaches the caller as a `unit_clear` and the image.

        with FeedReader("http://127.0.0.1:8080") as feed:
            feed.catch_up()
            print(feed.book("ZVZZT").bids)
    """

    def __init__(
        self,
        url: str,
        *,
        transport: Literal["tcp", "udp"] = "tcp",
        token: str | None = None,
        login: tuple[str, str, str] | None = None,
        interface: str | None = None,
        ports: Mapping[int, int] | None = None,
    ) -> None:
        """`url` and `token` are the control API's. `login` is a sub id, user name and password.
        `interface` is the address on which to join a multicast group; by default the venue's.
        `ports` maps a port inside the venue's container to the one that it is published as."""
        if transport not in ("tcp", "udp"):
            raise ValueError(f"transport must be 'tcp' or 'udp', not {transport!r}")
        if login and any(len(part) > most for part, most in zip(login, (4, 4, 10), strict=True)):
            raise ValueError(
                "a login's sub id, user and password have up to 4, 4 and 10 characters"
            )
        self.sequence = 0  # of the last message applied
        self.gaps_filled = 0
        self.spins = 0
        self.ended = False  # the venue has sent End of Session
        self._control = JsonApi(url, token)
        self._host = urlsplit(url if "//" in url else f"//{url}").hostname or "127.0.0.1"
        self._login = login or (secrets.token_hex(2), secrets.token_hex(2), "")
        self._ports = dict(ports or {})
        self._books = Books()
        self._series: dict[str, str] = {}  # feed symbol to OSI symbol
        self._undelivered: list[PitchMessage] = []
        self._heard = 0  # the next sequence due on the live channel, whatever has been recovered
        self._feed = self._describe()
        self._interface = interface or self._feed["interface"]
        self._udp = transport == "udp"
        self._live = self._open_live()
        try:
            self._spin()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._live.close()

    def book(self, symbol: str) -> Book:
        """A copy of the displayed book, as of the last message read."""
        return self._books.book(symbol.replace(" ", ""))

    def poll(self, timeout_s: float = 0.0) -> list[PitchMessage]:
        """The messages since the last call. Waits up to `timeout_s` for the first.

        Options series are named by OSI symbol, and messages about a resting order have its symbol,
        side and price filled in. Raises ConnectionError if the venue has gone.
        """
        deadline = time.monotonic() + timeout_s
        self._read(0.0)
        while not self._undelivered and (left_s := deadline - time.monotonic()) > 0:
            self._read(left_s)
        return self._deliver()

    def catch_up(self) -> list[PitchMessage]:
        """Like `poll`, but returns once it has all that the venue had sent when it was called."""
        feed = self._describe()
        if feed["run_id"] != self._feed["run_id"]:  # what is waiting to be read is from another run
            self._feed = feed
            self._series.clear()
            self._rejoin()
        target = feed["sequence"]
        while steps_between(self.sequence, target) > 0:
            if not self._read(_IN_FLIGHT_S if self._udp else 1.0):
                self._recover(sequence_after(target, 1))
                break
        return self._deliver()

    def _describe(self) -> Any:
        return self._control.request("GET", "/api/feed")

    def _open_live(self) -> TcpChannel | UdpChannel:
        if self._udp:
            return UdpChannel(self._feed["address"], self._interface)
        return TcpChannel(self._address("tcp_port"))

    def _rejoin(self) -> None:
        if self._udp:
            self._live.close()  # to free its port
        stale, self._live = self._live, self._open_live()
        stale.close()
        self._heard = 0
        self._spin()

    def _deliver(self) -> list[PitchMessage]:
        messages, self._undelivered = self._undelivered, []
        return messages

    def _read(self, timeout_s: float) -> bool:
        try:
            blocks = self._live.read(timeout_s)
        except EOFError:
            if self.ended:
                raise ConnectionError("the venue has ended its session") from None
            self._rejoin()  # the venue cuts off a reader that falls too far behind
            return True
        for block in blocks:
            self._accept(block)
        return bool(blocks)

    def _accept(self, block: Block) -> None:
        if not block.sequence:
            self._learn(block.messages)
            return
        if self._heard and steps_between(self._heard, block.sequence) < 0:
            self._spin()  # the venue has restarted
        elif steps_between(self.sequence, block.sequence) > 1:
            self._recover(block.sequence)
        self._heard = sequence_after(block.sequence, block.count_of_messages)
        self._apply_unseen(block)

    def _apply_unseen(self, block: Block) -> None:
        seen = self.sequence
        if not block.sequence or steps_between(seen, block.sequence) > 1:
            return
        for message in block.messages:
            if steps_between(seen, message.sequence) > 0:
                self._apply(message)
        last = sequence_after(block.sequence, block.count_of_messages - 1)
        if steps_between(seen, last) > 0:
            self.sequence = last

    def _apply(self, message: PitchMessage) -> None:
        if message.symbol and self._feed["symbol_mapping"]:
            message = replace(message, symbol=self._series_of(message.symbol))
        elif message.kind != "add" and (order := self._books.orders.get(message.order_id)):
            price = message.price or order.price
            message = replace(message, symbol=order.symbol, side=order.side, price=price)
        self._books.apply(message)
        self.ended = message.kind == "end_of_session"
        self._undelivered.append(message)

    def _learn(self, messages: list[PitchMessage]) -> None:
        for message in messages:
            if message.kind == "symbol_mapping":
                self._series[message.symbol] = message.osi_symbol

    def _series_of(self, feed_symbol: str) -> str:
        if feed_symbol not in self._series:  # its mapping was lost, and has no number to ask for
            with self._session("spin server", "spin_port") as server:
                self._learn(server.definitions())
        return self._series.get(feed_symbol, feed_symbol)

    def _recover(self, until: int) -> None:
        """Applies at least everything before that sequence."""
        if self._udp:
            with suppress(OSError):  # such as a gap destination that somebody else has taken
                self._fill_gap(until)
        if steps_between(self.sequence, until) > 1:
            self._spin()
        else:
            self.gaps_filled += 1

    def _fill_gap(self, until: int) -> None:
        if steps_between(self.sequence, until) > GAP_FILL_LIMIT:
            return
        resends = UdpChannel(self._feed["gap_address"], self._interface)
        try:
            with self._session("gap proxy", "gap_port") as proxy:
                while (missing := steps_between(self.sequence, until) - 1) > 0:
                    count = min(missing, _MESSAGES_PER_REQUEST)
                    last = sequence_after(self.sequence, count)
                    first = sequence_after(self.sequence, 1)
                    if not proxy.request_gap(self._feed["unit"], first, count):
                        return
                    deadline = time.monotonic() + RESEND_TIMEOUT_S
                    while steps_between(self.sequence, last) > 0:
                        if (left_s := deadline - time.monotonic()) <= 0:
                            return
                        for block in resends.read(left_s):
                            self._apply_unseen(block)
        finally:
            resends.close()

    def _spin(self) -> None:
        with self._session("spin server", "spin_port") as server:
            sequence, image = server.spin()
            if self._feed["symbol_mapping"]:
                self._learn(server.definitions())
        for message in [PitchMessage(kind="unit_clear"), *image]:
            self._apply(message)
        self.sequence = sequence
        self.spins += 1

    def _session(self, name: str, port: str) -> RecoverySession:
        return RecoverySession(name, self._address(port), self._login)

    def _address(self, port: str) -> tuple[str, int]:
        number = self._feed[port]
        return self._host, self._ports.get(number, number)
