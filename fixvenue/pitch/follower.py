"""One unit's sequence: every message once and in order, and the books that they add up to."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from fixvenue.pitch.book import Books
from fixvenue.pitch.channels import UdpChannel
from fixvenue.pitch.decoder import Block, PitchMessage, sequence_after, steps_between
from fixvenue.pitch.recovery import RecoverySession

GAP_FILL_LIMIT = 20_000  # messages; past this a spin is quicker
RESEND_TIMEOUT_S = 1.0
_MESSAGES_PER_REQUEST = 100


class Access(NamedTuple):
    """How the reader reaches the venue."""

    udp: bool
    host: str
    ports: Mapping[int, int]
    interface: str | None
    login: tuple[str, str, str]


class Follower:
    def __init__(
        self, feed: Any, access: Access, label: int, deliver: Callable[[PitchMessage], None]
    ) -> None:
        """`feed` is the API's description of the unit. `label` goes in each message's `unit`."""
        self.feed = feed
        self.books = Books()
        self.sequence = 0  # of the last message applied
        self.gaps_filled = 0
        self.spins = 0
        self.ended = False
        self._access = access
        self._label = label
        self._deliver = deliver
        self._series: dict[str, str] = {}  # feed symbol to OSI symbol
        self._heard = 0  # the next sequence due on the live channel, whatever has been recovered

    @property
    def interface(self) -> str:
        return self._access.interface or str(self.feed["interface"])

    def start_afresh(self) -> None:
        """On a live channel that has just been opened."""
        self._series.clear()
        # Even the first datagram shows a restart, if it is numbered below the description's.
        self._heard = sequence_after(self.feed["sequence"], 1) if self._access.udp else 0
        self.spin()

    def accept(self, block: Block) -> None:
        if not block.sequence:
            self._learn(block.messages)
            return
        if self._heard and steps_between(self._heard, block.sequence) < 0:
            self.spin()  # the venue has restarted
        elif steps_between(self.sequence, block.sequence) > 1:
            self.recover(block.sequence)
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
        if message.symbol and self.feed["symbol_mapping"]:
            message = replace(message, symbol=self._series_of(message.symbol))
        elif message.kind != "add" and (order := self.books.orders.get(message.order_id)):
            price = message.price or order.price
            message = replace(message, symbol=order.symbol, side=order.side, price=price)
        self.books.apply(message)
        self.ended = message.kind == "end_of_session"
        self._deliver(replace(message, unit=self._label) if self._label else message)

    def _learn(self, messages: list[PitchMessage]) -> None:
        for message in messages:
            if message.kind == "symbol_mapping":
                self._series[message.symbol] = message.osi_symbol

    def _series_of(self, feed_symbol: str) -> str:
        if feed_symbol not in self._series:  # its mapping was lost, and has no number to ask for
            with self._session("spin server", "spin_port") as server:
                self._learn(server.definitions())
        return self._series.get(feed_symbol, feed_symbol)

    def recover(self, until: int) -> None:
        """Applies at least everything before that sequence."""
        if self._access.udp:
            with suppress(OSError):  # such as a gap destination that somebody else has taken
                self._fill_gap(until)
        if steps_between(self.sequence, until) > 1:
            self.spin()
        else:
            self.gaps_filled += 1

    def _fill_gap(self, until: int) -> None:
        if steps_between(self.sequence, until) > GAP_FILL_LIMIT:
            return
        resends = UdpChannel(self.feed["gap_address"], self.interface)
        try:
            with self._session("gap proxy", "gap_port") as proxy:
                while (missing := steps_between(self.sequence, until) - 1) > 0:
                    count = min(missing, _MESSAGES_PER_REQUEST)
                    last = sequence_after(self.sequence, count)
                    first = sequence_after(self.sequence, 1)
                    if not proxy.request_gap(self.feed["unit"], first, count):
                        return
                    deadline = time.monotonic() + RESEND_TIMEOUT_S
                    while steps_between(self.sequence, last) > 0:
                        if (left_s := deadline - time.monotonic()) <= 0:
                            return
                        for block in resends.read(left_s):
                            if block.unit == self.feed["unit"]:
                                self._apply_unseen(block)
        finally:
            resends.close()

    def spin(self) -> None:
        with self._session("spin server", "spin_port") as server:
            sequence, image = server.spin()
            if self.feed["symbol_mapping"]:
                self._learn(server.definitions())
        for message in [PitchMessage(kind="unit_clear"), *image]:
            self._apply(message)
        self.sequence = sequence
        self.spins += 1

    def _session(self, name: str, port: str) -> RecoverySession:
        return RecoverySession(name, self.address(port), self._access.login)

    def address(self, port: str) -> tuple[str, int]:
        number = self.feed[port]
        return self.feed.get("host") or self._access.host, self._access.ports.get(number, number)
