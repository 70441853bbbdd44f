"""A FIX session across its connections: where its messages go, and what faults do to them."""

import asyncio
from collections.abc import Callable

from fixvenue_exchange.link.link import Link
from fixvenue_gateway.alarm import Alarm
from fixvenue_gateway.codec import CHECKSUMS, as_duplicate, text_field, type_of
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.delay_line import DelayLine
from fixvenue_gateway.dictionary import FIX42
from fixvenue_gateway.faults import CUT, FaultKind, Faults
from fixvenue_gateway.message import Message
from fixvenue_gateway.message_store import MessageStore
from fixvenue_gateway.monitor import Monitor
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.protocol import SessionProtocol, describe_rejection
from fixvenue_gateway.send_queue import ResendCursor, SendQueue
from fixvenue_gateway.session_state import SessionState
from fixvenue_gateway.steps import Lane
from fixvenue_gateway.tags import MsgType, Tag


class Services:
    """What all sessions share."""

    def __init__(
        self,
        config: GatewayConfig,
        link: Link,
        store: MessageStore,
        alarm: Alarm,
        wall_ns: Callable[[], int],
    ) -> None:
        self.config = config
        self.link = link
        self.store = store
        self.alarm = alarm
        self.wall_ns = wall_ns
        self.faults = Faults()
        self.monitor = Monitor(wall_ns)
        self._changed: list[Session] = []

    def note_change(self, session: "Session") -> None:
        self._changed.append(session)

    def take_changed(self) -> list["Session"]:
        """The sessions that have something to store, with their messages handed on."""
        changed, self._changed = self._changed, []
        for session in changed:
            session.flush_batch()
            session.changed = False
        return changed


class Session(SessionState):
    def __init__(self, comp_id: str, services: Services) -> None:
        super().__init__(comp_id, services.config, services.wall_ns)
        faults, alarm = services.faults, services.alarm
        self.lane = Lane(services.link)
        self.connected = False  # from when its Logon is answered
        self.peer = ""
        self.protocol: SessionProtocol | None = None  # these two, while it has a connection
        self.send_queue: SendQueue | None = None
        self.last_disconnect = ""  # why the latest connection ended
        self.idle_since_ns = 0  # and when, on the steady clock
        self.day_ends: list[int] = []  # `next_out` as each of the remembered days ended
        self.unfinished = 0  # the number of a request that waits in the lane
        self.changed = False
        self.requests = DelayLine(
            faults, alarm, comp_id, FaultKind.HOLD_REQUESTS, FaultKind.DELAY_REQUESTS
        )
        self.reports = DelayLine(
            faults, alarm, comp_id, FaultKind.HOLD_REPORTS, FaultKind.DELAY_REPORTS
        )
        self._services = services
        self._faults = faults
        self._monitor = services.monitor

    @property
    def next_in_to_store(self) -> int:
        """A crash must leave a gap at a request that was not finished, so that it is sent again."""
        return min(self.next_in, self.unfinished or self.next_in)

    def note_change(self) -> None:
        if not self.changed:
            self.changed = True
            self._services.note_change(self)

    def send(self, msg_type: str, body: str, reply_header: str = "") -> None:
        """An application message. It is stored even if the client is away, and leaves at the flush.

        A caller outside any handler must request that flush.
        """
        if self._faults.armed:
            self.send_released(self.reports.admit((msg_type, body, reply_header), msg_type))
        else:
            self.send_now(msg_type, body, reply_header)

    def send_released(self, messages: list[tuple[str, str, str]]) -> None:
        for msg_type, body, reply_header in messages:
            self.send_now(msg_type, body, reply_header)
            if self._faults.strike(FaultKind.POSSIBLE_RESEND, self.comp_id, msg_type):
                self.send_now(msg_type, body, f"{reply_header or self.sub_ids}97=Y\x01")

    def business_reject(self, message: Message, reason_code: int, text: str) -> None:
        body = f"45={int(message.get(Tag.MsgSeqNum) or 0)}\x01372={message.type}\x01"
        reference = (
            message.get(Tag.ClOrdID)
            or message.get(Tag.MDReqID)
            or message.get(Tag.SecurityStatusReqID)
            or message.get(Tag.TradSesReqID)
            or message.get(Tag.MassStatusReqID)
        )
        if reference:
            body += f"379={reference}\x01"
        body += f"380={reason_code}\x01{text_field(text)}"
        self.send_now(MsgType.BusinessMessageReject, body, message.reply_header)
        self.report(NoticeKind.REJECTED, describe_rejection(message, text))

    def resend(self, first: int, last: int) -> None:
        self.flush_batch()
        if self.send_queue is not None:
            store = self._services.store
            self.send_queue.resend(ResendCursor(store, self._monitor, self, first, last))

    def count_in(self, text: str, start: int, end: int) -> None:
        monitor = self._monitor
        monitor.messages_in += 1
        if monitor.observers:
            self.flush_batch()  # so that they hear of everything in its true order
            monitor.show_in(self.comp_id, text[start:end])

    def report(self, kind: NoticeKind, text: str, quiet: bool = False) -> None:
        if self._monitor.observers:
            self.flush_batch()
        self._monitor.report(kind, self.comp_id, text, quiet)

    def flush_batch(self) -> None:
        """Hands what has been sent so far to the store, and to the connection if there is one."""
        batch = self.batch
        if not batch:
            return
        self.batch = []
        blob = batch[0] if len(batch) == 1 else b"".join(batch)
        self._services.store.add(self.comp_id, self.next_out - len(batch), self.next_out - 1, blob)
        queue = self.send_queue
        if queue is None:
            self._monitor.show(NoticeKind.UNSENT, self.comp_id, batch)
        elif self._faults.armed:
            for message in batch:
                self._transmit_with_faults(queue, message)
        else:
            self._monitor.count_out(self.comp_id, batch)
            queue.put(blob)

    def mute_as_due(self) -> None:
        queue = self.send_queue
        muted = self._faults.find(FaultKind.SILENCE, self.comp_id) is not None
        if queue is not None and muted != queue.muted:
            queue.muted = muted
            queue.enlist()

    def renumber(self, next_in: int | None, next_out: int | None) -> None:
        before = (self.next_in, self.next_out)
        self.flush_batch()
        self.note_change()
        if next_in is not None:
            self.next_in = next_in
            self.acted_below = 0
            if self.protocol is not None:
                self.protocol.forget_gap()
        if next_out is not None:
            if next_out < self.next_out:
                self._services.store.erase(self.comp_id, next_out)
                self.epoch += 1
                self.day_ends = [min(end, next_out) for end in self.day_ends]
            self.next_out = next_out
        if before != (self.next_in, self.next_out):
            text = f"next number in is {self.next_in}, next out is {self.next_out}"
            self.report(NoticeKind.RENUMBERED, text)

    def forget(self) -> None:
        """Back to how it was made. It has no connection, and the caller erases its messages."""
        self.batch = []
        self.config = self.configured
        self.set_version(FIX42, "")
        self.next_in = self.next_out = 1
        self.acted_below = self.unfinished = 0
        self.epoch += 1
        self.day_ends = []
        self.last_disconnect = ""
        self.reports.take_all()
        self.requests.take_all()

    def _transmit_with_faults(self, queue: SendQueue, message: bytes) -> None:
        faults, comp_id, msg_type = self._faults, self.comp_id, type_of(message)
        cut = faults.find_aimed_at(FaultKind.DISCONNECT, comp_id, [msg_type])
        if cut is not None and not queue.closing:
            faults.spend(cut)
            queue.closing = True
            queue.enlist()
            # This runs inside a flush, where a session's callbacks may not.
            asyncio.get_running_loop().call_soon(queue.hang_up, CUT)
        if queue.closing or faults.strike(FaultKind.DROP, comp_id, msg_type):
            self._monitor.show(NoticeKind.UNSENT, comp_id, [message])
            return
        copies = [message]
        if faults.strike(FaultKind.GARBLE, comp_id, msg_type):
            wrong = CHECKSUMS[(int(message[-4:-1]) + 1) % 256]
            copies = [message[:-4] + wrong.encode() + b"\x01"]
        if faults.strike(FaultKind.DUPLICATE, comp_id, msg_type):
            copies.append(as_duplicate(message, self.sending_time()))
        self._monitor.count_out(comp_id, copies)
        queue.put(b"".join(copies))
