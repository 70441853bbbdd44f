"""One connection's output: it waits here for the flush, and for a client that reads slowly.

A resend is only a cursor into the message store. It yields a piece at each flush for as long as the
client keeps reading, and whatever is sent meanwhile queues behind it.
"""

from collections import deque
from collections.abc import Callable
from typing import Final, Protocol

from fixvenue_gateway.codec import as_duplicate, type_of
from fixvenue_gateway.dictionary import SESSION_TYPES
from fixvenue_gateway.message_store import MessageStore
from fixvenue_gateway.monitor import Monitor
from fixvenue_gateway.session_state import SessionState

RESEND_PIECE_MESSAGES: Final = 1000  # read from the store at one flush


class Transport(Protocol):
    """The part of an asyncio transport that the gateway uses."""

    def write(self, data: bytes, /) -> None: ...
    def get_write_buffer_size(self) -> int: ...
    def pause_reading(self) -> None: ...
    def resume_reading(self) -> None: ...
    def close(self) -> None: ...
    def abort(self) -> None: ...


class ResendCursor:
    def __init__(
        self, store: MessageStore, monitor: Monitor, session: SessionState, first: int, last: int
    ) -> None:
        self.behind: list[bytes] = []
        self._store = store
        self._monitor = monitor
        self._session = session
        self._epoch = session.epoch
        self._last = last
        self._unread = first
        self._uncovered = first  # from here to `_unread`, a gap fill is owed

    def finished(self) -> bool:
        return self._uncovered > self._last or self._epoch != self._session.epoch

    def next_piece(self) -> list[bytes]:
        session = self._session
        now = session.sending_time()
        piece: list[bytes] = []
        budget = RESEND_PIECE_MESSAGES
        while budget > 0 and not self.finished():
            first, stored = self._store.read(session.comp_id, self._unread)
            stored = stored[: max(0, self._last - first + 1)]
            budget -= len(stored)
            for number, message in enumerate(stored, first):
                if type_of(message) not in SESSION_TYPES:
                    self._fill_up_to(number, now, piece)
                    piece.append(as_duplicate(message, now))
                    self._uncovered = number + 1
            self._unread = first + len(stored)
            if not stored or self._unread > self._last:
                self._fill_up_to(self._last + 1, now, piece)
        self._monitor.count_out(session.comp_id, piece)
        return piece

    def _fill_up_to(self, number: int, now: str, piece: list[bytes]) -> None:
        if self._uncovered < number:
            piece.append(self._session.gap_fill(self._uncovered, number, now))
            self._uncovered = number


class SendQueue:
    def __init__(
        self,
        transport: Transport,
        writer: "Writer",
        limit_bytes: int,
        hang_up: Callable[[str], None],
    ) -> None:
        """`hang_up` ends the connection, for a reason."""
        self.hang_up = hang_up
        self.sent_ns = 0
        self.blocked = False  # the socket has more than it can take
        self.muted = False  # by a fault
        self.closing = False
        self.dead = False
        self.overflowed = False
        self.resends: deque[ResendCursor] = deque()
        self._transport = transport
        self._writer = writer
        self._limit_bytes = limit_bytes
        self._ready: list[bytes] = []
        self._waiting_bytes = 0  # in `_ready` and behind resends
        self._enlisted = False

    def put(self, data: bytes) -> None:
        if not self.dead:
            (self.resends[-1].behind if self.resends else self._ready).append(data)
            self._waiting_bytes += len(data)
            self.enlist()

    def resend(self, cursor: ResendCursor) -> None:
        self.resends.append(cursor)
        self.enlist()

    def enlist(self) -> None:
        """Asks for a `release` at the next flush."""
        if not self._enlisted:
            self._enlisted = True
            self._writer.enlist(self)

    def release(self, now_ns: int) -> None:
        self._enlisted = False
        if self.dead:
            return
        if (self.blocked or self.muted) and self._overflows():
            self.overflowed = True
            self.abort()
            return
        if self.muted:
            if self.closing:
                self.abort()
            return
        if self.resends and not self.blocked:
            self._advance_resend()
        ready = self._ready
        if ready:
            self._ready = []
            data = ready[0] if len(ready) == 1 else b"".join(ready)
            self._waiting_bytes -= len(data)
            self.sent_ns = now_ns
            self._transport.write(data)
        if self.resends:
            if not self.blocked:
                self.enlist()
        elif self.closing:
            self.dead = True
            self._transport.close()

    def abort(self) -> None:
        self.discard()
        self._transport.abort()

    def discard(self) -> None:
        self.dead = True
        self._ready = []
        self.resends.clear()

    def _overflows(self) -> bool:
        """One flush may be of any size: only what earlier ones have left over counts."""
        unsent = self._transport.get_write_buffer_size()
        if self.muted or self.resends:
            unsent += self._waiting_bytes
        return unsent > self._limit_bytes

    def _advance_resend(self) -> None:
        resend = self.resends[0]
        piece = b"".join(resend.next_piece())
        if piece:
            self._ready.append(piece)
            self._waiting_bytes += len(piece)
        if resend.finished():
            self._ready.extend(self.resends.popleft().behind)


class Writer:
    """The queues that have something to do at the next flush."""

    def __init__(self) -> None:
        self._queues: list[SendQueue] = []

    @property
    def has_work(self) -> bool:
        return bool(self._queues)

    def enlist(self, queue: SendQueue) -> None:
        self._queues.append(queue)

    def release(self, now_ns: int) -> None:
        queues, self._queues = self._queues, []
        for queue in queues:
            queue.release(now_ns)
