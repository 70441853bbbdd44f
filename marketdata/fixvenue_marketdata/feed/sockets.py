"""The feed's sockets: UDP out, and a thin asyncio protocol for each TCP client."""

import asyncio
import ipaddress
import logging
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import cast

from fixvenue_marketdata.feed.clients import BULK_WINDOW_BYTES, Client

SEND_BUFFER_BYTES = 4 << 20  # asked of the kernel, which may grant less

_log = logging.getLogger("fixvenue.feed")


class DatagramSender:
    """Never blocks and never raises. Its socket is unconnected, so a closed port goes unnoticed."""

    def __init__(self, destination: tuple[str, int], interface: str, ttl: int) -> None:
        self.destination = destination
        self.multicast = ipaddress.IPv4Address(destination[0]).is_multicast
        self.failures = 0
        self._interface = interface
        self._ttl = ttl
        self._socket: socket.socket | None = None
        self._reported: set[int | None] = set()

    def send(self, datagram: bytes) -> None:
        try:
            (self._socket or self._open()).sendto(datagram, self.destination)
        except OSError as error:
            self.failures += 1
            if error.errno not in self._reported:
                self._reported.add(error.errno)
                host, port = self.destination
                advice = self._advice(error)
                _log.warning("Cannot send the feed to %s:%d: %s. %s", host, port, error, advice)

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()

    def _open(self) -> socket.socket:
        """Tried again for each datagram: multicast must never leave by another interface."""
        sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            sender.setblocking(False)
            with suppress(OSError):  # macOS refuses a size over its limit
                sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
            if self.multicast:
                interface = socket.inet_aton(self._interface)
                sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, self._ttl)
                sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)
        except OSError:
            sender.close()
            raise
        self._socket = sender
        return sender

    def _advice(self, error: OSError) -> str:
        if isinstance(error, BlockingIOError):
            return "The network is slower than the venue, so handlers will see gaps."
        if self.multicast:
            return (
                f"Multicast is set to leave by {self._interface}. Set feed.interface to an address "
                "of this machine, or add a route (ip route add 239.0.0.0/8 dev lo), or give a "
                "unicast address with --feed. FIX and the feed's TCP port still work."
            )
        return "Give a reachable address with --feed. FIX and the feed's TCP port still work."


class Connection(asyncio.Protocol):
    """Collects a client's bytes and asks for a release, which is when they are acted on."""

    def __init__(
        self, service: str, admit: Callable[[Client], None], wake: Callable[[], None], listens: bool
    ) -> None:
        self._service = service
        self._admit = admit
        self._wake = wake
        self._listens = listens

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        link = cast(asyncio.Transport, transport)
        # Below the window, so that a spin which has filled it is sure to hear `resume_writing`.
        link.set_write_buffer_limits(high=BULK_WINDOW_BYTES // 2)
        host, port = (link.get_extra_info("peername") or ("unknown", 0))[:2]
        self._client = Client(_Link(link), f"the {self._service} connection from {host}:{port}")
        self._admit(self._client)
        self._wake()

    def data_received(self, data: bytes) -> None:
        if self._listens:
            self._client.receive(data)
            self._wake()

    def eof_received(self) -> bool:
        """A reader of the TCP feed sends nothing, so it may shut its half of the connection."""
        return not self._listens

    def resume_writing(self) -> None:
        self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        self._client.lost()
        self._wake()


class _Link:
    """A transport closes a moment before its protocol is told, and uvloop then refuses writes."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport

    def write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)

    def get_write_buffer_size(self) -> int:
        return self._transport.get_write_buffer_size()

    def close(self) -> None:
        self._transport.close()

    def abort(self) -> None:
        self._transport.abort()
