"""A TCP client of the feed or of a recovery server, without the socket."""

import logging
from collections import deque
from typing import Final, Protocol

from fixvenue_marketdata.feed.blocks import HEADER_BYTES, NO_UNIT, block, messages_of

CLIENT_LIMIT: Final = 64  # connections to each of the three ports
UNSENT_LIMIT_BYTES: Final = 16 << 20  # a client that falls this far behind is cut off
SILENCE_LIMIT_S: Final = 10  # two missed heartbeats
BULK_WINDOW_BYTES: Final = 256 << 10  # how much of a spin may wait in the socket's buffer

_log: Final = logging.getLogger("fixvenue.feed")


class Link(Protocol):
    """The part of an asyncio transport that is needed here."""

    def write(self, data: bytes) -> None: ...
    def get_write_buffer_size(self) -> int: ...
    def close(self) -> None: ...
    def abort(self) -> None: ...


class Client:
    def __init__(self, link: Link, name: str) -> None:
        self.name = name
        self.closed = False
        self.login = b""  # sub id and user name, once accepted
        self.silent_s = 0
        self.written_to = False  # in this second
        self.awaited_position = 0  # of a spin request that is ahead of every image
        self.bulk: deque[bytes] = deque()  # the rest of a spin, sent as fast as it is read
        self._link = link
        self._received = b""
        self._replies: list[bytes] = []

    def receive(self, data: bytes) -> None:
        if not self.closed:
            self._received += data

    def take_messages(self) -> list[bytes]:
        """The messages of each whole block so far. Raises ValueError if the framing is broken."""
        data = self._received
        messages: list[bytes] = []
        at = 0
        while len(data) - at >= HEADER_BYTES:
            length = data[at] + (data[at + 1] << 8)
            if length < HEADER_BYTES:
                raise ValueError(f"a header's length, {length}, is less than the header's own")
            if len(data) - at < length:
                break
            messages += messages_of(data[at : at + length])
            self.silent_s = 0
            at += length
        self._received = data[at:]
        return messages

    def reply(self, message: bytes) -> None:
        self._replies.append(block([message], NO_UNIT, 0))

    def write(self, data: bytes) -> None:
        if self.closed:
            return
        self.written_to = True
        self._link.write(data)
        if self._link.get_write_buffer_size() > UNSENT_LIMIT_BYTES:
            self.close(f"it left more than {UNSENT_LIMIT_BYTES >> 20} MiB unread")

    def write_waiting(self) -> bool:
        """Writes the replies and a share of the bulk. True if there is room for another share."""
        blocks = self._replies
        self._replies = []
        room = BULK_WINDOW_BYTES - self._link.get_write_buffer_size() if self.bulk else 0
        while self.bulk and room > 0:
            blocks.append(self.bulk.popleft())
            room -= len(blocks[-1])
        if blocks:
            self.write(b"".join(blocks))
        return bool(self.bulk) and self._link.get_write_buffer_size() < BULK_WINDOW_BYTES

    def close(self, reason: str = "") -> None:
        """Sends the last replies, but does not wait for a client who is not reading."""
        if self.closed:
            return
        if reason:
            _log.warning("Closed %s: %s.", self.name, reason)
        if self._replies:
            self._link.write(b"".join(self._replies))
        if self._link.get_write_buffer_size():
            self._link.abort()
        else:
            self._link.close()
        self.lost()

    def lost(self) -> None:
        self.closed = True
        self.login = b""
        self.bulk.clear()
        self._replies = []
