"""The feed as a whole, without sockets or timers. All that it sends, it sends from `release`."""

from collections.abc import Callable
from typing import Final

from fixvenue_exchange.events import Added
from fixvenue_marketdata.feed.blocks import unsequenced
from fixvenue_marketdata.feed.clients import Client
from fixvenue_marketdata.feed.encoder import Encoder
from fixvenue_marketdata.feed.images import Images
from fixvenue_marketdata.feed.mappings import Mappings
from fixvenue_marketdata.feed.recovery import GapProxy, SpinServer
from fixvenue_marketdata.feed.sequencer import Sequencer

UNTIL_CLEARED: Final = -1


class Publisher:
    def __init__(
        self,
        displayed_orders: Callable[[str], list[Added]],
        mappings: Mappings | None,
        send: Callable[[bytes], None],
        send_gap: Callable[[bytes], None],
        history_limit: int,
        logins: dict[bytes, bytes],
        unit: int = 1,
    ) -> None:
        self.encoder = Encoder(mappings)
        self.sequencer = Sequencer(history_limit, unit)
        self.readers: list[Client] = []
        self.new_readers: list[Client] = []
        self.gap_proxy = GapProxy(logins, self.sequencer, send_gap)
        images = Images(self.encoder, displayed_orders)
        self.spin_server = SpinServer(logins, self.sequencer, images, mappings)
        self.datagrams_to_drop = 0  # or UNTIL_CLEARED
        self.datagrams_dropped = 0

        # What the next release has to do besides sending events.
        self.clients_waiting = False
        self.heartbeat_due = False
        self.second_passed = False

        self._unit = unit
        self._mappings = mappings
        self._send = send

    def reset(self, now_ns: int) -> None:
        """Sequence numbers carry on: a handler would take a new 1 for a duplicate."""
        self.datagrams_to_drop = self.datagrams_dropped = 0
        if self._mappings is not None:
            self._mappings.reset()
        self.encoder.clear_unit(now_ns)

    def delist(self, symbol: str) -> None:
        self.encoder.channels.pop(symbol, None)
        if self._mappings is not None:
            self._mappings.forget(symbol)

    def release(self) -> bool:
        """Call only when the engines are at rest. True if it sent a sequence number."""
        encoder = self.encoder
        if encoder.new_mappings:
            self._broadcast(unsequenced(encoder.new_mappings, self._unit), sequenced=False)
            encoder.new_mappings = []
        if self.new_readers:
            self._greet_readers()
        spoke = self.heartbeat_due
        if encoder.messages:
            self._broadcast(self.sequencer.frame(encoder.messages), sequenced=True)
            encoder.messages = []
            spoke = True
        elif self.heartbeat_due:
            self._broadcast([self.sequencer.heartbeat()], sequenced=False)
        self.heartbeat_due = False
        if self.clients_waiting or self.second_passed:
            self._serve_clients()
        return spoke

    def close(self, now_ns: int) -> None:
        self.encoder.end_session(now_ns)
        self._broadcast(self.sequencer.frame(self.encoder.messages), sequenced=True)
        self.encoder.messages = []
        recovering = self.gap_proxy.clients + self.spin_server.clients
        for client in self.readers + self.new_readers + recovering:
            client.close()

    def _broadcast(self, datagrams: list[bytes], sequenced: bool) -> None:
        for datagram in datagrams:
            if self.datagrams_to_drop == UNTIL_CLEARED:
                self.datagrams_dropped += 1
            elif self.datagrams_to_drop and sequenced:
                self.datagrams_to_drop -= 1
                self.datagrams_dropped += 1
            else:
                self._send(datagram)
        if self.readers and datagrams:
            data = b"".join(datagrams)
            for reader in self.readers:
                reader.write(data)

    def _greet_readers(self) -> None:
        """Tells each what the feed symbols in use mean, and which sequence comes next."""
        mappings = self._mappings
        in_use = [] if mappings is None else list(map(mappings.message_for, self.encoder.channels))
        greeting = b"".join(unsequenced(in_use, self._unit)) + self.sequencer.heartbeat()
        for reader in self.new_readers:
            reader.write(greeting)
        self.readers += self.new_readers
        self.new_readers = []

    def _serve_clients(self) -> None:
        new_second, self.second_passed = self.second_passed, False
        self.readers = [reader for reader in self.readers if not reader.closed]
        if new_second and self._mappings is not None:
            self._broadcast(unsequenced(self._mappings.next_repeats(), self._unit), sequenced=False)
        self.gap_proxy.serve(new_second)
        self.clients_waiting = self.spin_server.serve(new_second)
