"""Joins asyncio's sockets to the gateway's connections."""

import asyncio
import socket
import ssl
from contextlib import suppress

from fixvenue_gateway.connection import Connection
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.notices import NoticeKind

_TLS_ADVICE = {
    "WRONG_VERSION_NUMBER": "this port speaks only TLS, so turn it on in the client",
    "PEER_DID_NOT_RETURN_A_CERTIFICATE": "fix.tls_client_ca asks for a client certificate",
    "CERTIFICATE_VERIFY_FAILED": "the client's certificate must be signed by fix.tls_client_ca",
    "TLSV1_ALERT_UNKNOWN_CA": "the client must trust fix.tls_certificate",
}


def report_failed_handshakes(context: ssl.SSLContext, gateway: Gateway) -> None:
    """asyncio drops such a connection without a word to its protocol."""

    class Reporting(ssl.SSLObject):
        def do_handshake(self) -> None:
            try:
                super().do_handshake()
            except (ssl.SSLWantReadError, ssl.SSLWantWriteError):
                raise
            except ssl.SSLError as error:
                advice = _TLS_ADVICE.get(error.reason, "check the client's TLS settings")
                text = f"a TLS handshake failed with {error.reason}: {advice}"
                gateway.monitor.report(NoticeKind.REFUSED, "", text)
                raise

    context.sslobject_class = Reporting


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
        self._gateway.receive(self._connection, data)

    def eof_received(self) -> bool:
        self._connection.end_of_input()
        return not self._tls  # TLS cannot stay half open

    def pause_writing(self) -> None:
        self._connection.block(True)

    def resume_writing(self) -> None:
        self._connection.block(False)

    def connection_lost(self, exc: Exception | None) -> None:
        self._gateway.lose(self._connection)
