"""Joins asyncio's sockets to the gateway's connections."""

import asyncio
import socket
from contextlib import suppress

from gateway.connection import Connection
from gateway.gateway import Gateway


class FixProtocol(asyncio.Protocol):
    _connection: Connection

    def __init__(self, gateway: Gateway, tls: bool) -> None:
        self._gateway = gateway
        self._tls = tls

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        with suppress(OSError):  # the client may have gone already
            sock = transport.get_extra_info("socket")
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self._connection = self._gateway.accept(transport, f"{host}:{port}")

    def data_received(self, data: bytes) -> None:
        self._connection.receive(data)

    def eof_received(self) -> bool:
        self._connection.end_of_input()
        return not self._tls  # TLS cannot stay half open

    def pause_writing(self) -> None:
        self._connection.block(True)

    def resume_writing(self) -> None:
        self._connection.block(False)

    def connection_lost(self, exc: Exception | None) -> None:
        self._connection.lost()
