"""A client of the gap request proxy or the spin server, connected for one recovery."""

import socket
import struct
from collections import deque
from typing import Self

from fixvenue.pitch.decoder import HEADER, PitchMessage, decode_blocks

ANSWER_TIMEOUT_S = 10.0

_LOGIN_REFUSALS = {
    "N": "the user name or password is wrong",
    "B": "that session is in use",
    "S": "it does not know that sub id",
}


class RecoverySession:
    def __init__(self, name: str, address: tuple[str, int], login: tuple[str, str, str]) -> None:
        self._name = name
        self._login = login
        self._rest = b""
        self._received: deque[PitchMessage] = deque()
        self._socket = connect(name, address)

    def __enter__(self) -> Self:
        sub_id, username, password = self._login
        try:
            self._send(0x01, f"{sub_id:4}{username:6}{password:10}".encode())
            status = self._await("login_response").status
            if status != "A":
                reason = _LOGIN_REFUSALS.get(status, f"status {status}")
                raise PermissionError(f"the {self._name} refused the login: {reason}")
        except BaseException:
            self._socket.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def request_gap(self, unit: int, sequence: int, count: int) -> bool:
        """True if the messages are on their way to the gap destination."""
        self._send(0x03, struct.pack("<BIH", unit, sequence, count))
        return self._await("gap_response").status == "A"

    def spin(self) -> tuple[int, list[PitchMessage]]:
        """The book as it is now, and the sequence of the last message that it includes."""
        self._send(0x81, struct.pack("<I", self._await("spin_image_available").about_sequence))
        response = self._await_acceptance("spin_response")
        return response.about_sequence, self._collect_until("spin_finished")

    def definitions(self) -> list[PitchMessage]:
        self._send(0x84, bytes(4))
        self._await_acceptance("definition_response")
        return self._collect_until("definition_finished")

    def _send(self, kind: int, fields: bytes) -> None:
        length = 2 + len(fields)
        self._socket.sendall(HEADER.pack(8 + length, 1, 0, 0) + bytes([length, kind]) + fields)

    def _next(self) -> PitchMessage:
        while not self._received:
            data = self._socket.recv(1 << 18)
            if not data:
                raise ConnectionError(f"the {self._name} closed the connection")
            if len(data) > 1 << 12:  # a long spin can outlast the server's patience
                self._socket.sendall(HEADER.pack(8, 0, 0, 0))
            blocks, self._rest = decode_blocks(self._rest + data)
            for block in blocks:
                self._received.extend(block.messages)
        return self._received.popleft()

    def _await(self, kind: str) -> PitchMessage:
        while (message := self._next()).kind != kind:
            pass
        return message

    def _await_acceptance(self, kind: str) -> PitchMessage:
        response = self._await(kind)
        if response.status != "A":
            raise ConnectionError(f"the {self._name} refused a request: status {response.status}")
        return response

    def _collect_until(self, kind: str) -> list[PitchMessage]:
        messages = []
        while (message := self._next()).kind != kind:
            if message.kind != "spin_image_available":
                messages.append(message)
        return messages


def connect(name: str, address: tuple[str, int]) -> socket.socket:
    try:
        connection = socket.create_connection(address, ANSWER_TIMEOUT_S)
    except OSError as error:
        host, port = address
        raise ConnectionError(
            f"cannot reach the {name} at {host}:{port}: {error}. If a container publishes that "
            "port under another number, give it to watch as --publish, or to FeedReader in ports"
        ) from None
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection
