"""One connection, from its first byte to its last: framing, the first message, and the timers.

It does no I/O and reads no clock of its own. The acceptor passes in bytes, the gateway passes in
time, and output leaves through a `Link` at the flush. All that is half done (unparsed bytes,
messages behind a gap, a resend) lives here and dies here, so none of it can reach the next one.
"""

from typing import TYPE_CHECKING, Final

from fixvenue_gateway.codec import SECOND_NS, SOH, Garbled, Oversized, frame_end, quoted
from fixvenue_gateway.conversation import Conversation
from fixvenue_gateway.dictionary import FIX42, FIX44
from fixvenue_gateway.logon import explain_garbage, refusal
from fixvenue_gateway.message import Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.outlet import Link, Outlet

if TYPE_CHECKING:
    from fixvenue_gateway.gateway import Gateway

NEVER: Final = 1 << 61
LOGOUT_WAIT_NS: Final = 2 * SECOND_NS  # for the client's Logout, and then for it to read the rest
LONE_READ_BYTES: Final = 400
GARBLED_WARNING_LIMIT: Final = 20  # of one connection in the log; observers are told of all


class Connection:
    def __init__(self, gateway: "Gateway", link: Link, peer: str) -> None:
        self.peer = peer
        self.outlet = Outlet(gateway, link)
        self.conversation: Conversation | None = None
        self.heartbeat_ns = 0
        self.logging_out = ""  # why the venue has sent a Logout
        self.closed = False
        self._gateway = gateway
        self._link = link
        self._unread = b""
        self._paused = False
        self._garbled = 0
        self._heard_ns = gateway.steady_ns()
        self._tested_ns = 0  # when a TestRequest went out that is still unanswered
        self._give_up_ns = self._heard_ns + gateway.config.logon_timeout_s * SECOND_NS

    # From the socket

    def receive_promptly(self, data: bytes) -> None:
        """A lone client's lone request has no batch to join, so it is answered there and then."""
        gateway = self._gateway
        lone = len(data) <= LONE_READ_BYTES and gateway.last_reader is self
        gateway.last_reader = self
        if not lone:
            self.receive(data)
            return
        gateway.scheduler.promise_flush()
        try:
            self.receive(data)
        finally:
            gateway.scheduler.flush()

    def receive(self, data: bytes) -> None:
        if self.closed:
            return
        gateway = self._gateway
        self._heard_ns = gateway.steady_ns()
        if self._tested_ns:
            self._tested_ns = 0
            gateway.wake_by(self.deadline_ns())
        self._unread = self._unread + data if self._unread else data
        if not self._paused:
            self._read()

    def end_of_input(self) -> None:
        """The client may still be reading, so it gets the answers to all that it sent."""
        while self._paused and not self.closed:
            self._gateway.scheduler.drain()
            self.resume()
        self._gateway.scheduler.drain()
        self._end("the client closed the connection without a Logout")

    def lost(self) -> None:
        self.outlet.discard()
        if self.outlet.overflowed and self.conversation is not None:
            limit = self._gateway.config.max_unsent_bytes
            reason = f"the client left over {limit} bytes unread (fix.max_unsent_bytes)"
            self._gateway.report(NoticeKind.VIOLATION, self.conversation.session.comp_id, reason)
            self.close(reason)
        self._end("the connection was lost")
        self._gateway.connections.discard(self)

    def block(self, blocked: bool) -> None:
        self.outlet.blocked = blocked
        if not blocked and self.outlet.resends:
            self.outlet.enlist()
            self._gateway.scheduler.request_flush()

    def resume(self) -> None:
        """The queues have room again."""
        if self._paused and not self.closed:
            self._paused = False
            self._heard_ns = self._gateway.steady_ns()
            self._link.resume_reading()
            self._read()

    # Reading

    def _read(self) -> None:
        gateway = self._gateway
        scheduler = gateway.scheduler
        gateway.read_wall_clock()
        data = self._unread
        text = data.decode("latin-1")
        position = 0
        while position < len(text) and not self.closed:
            if scheduler.congested:
                self._paused = True
                self._link.pause_reading()
                gateway.paused.append(self)
                break
            conversation = self.conversation
            message = conversation.parser.recognise(text, data, position) if conversation else None
            if message is not None:
                self._deliver(message, text, position)
                position += message.size_bytes
                continue
            end = self._read_slowly(text, position)
            if end < 0:
                break
            position = end
        self._unread = b"" if self.closed else data[position:]
        if not scheduler.waiting:
            scheduler.request_flush()

    def _read_slowly(self, text: str, start: int) -> int:
        gateway = self._gateway
        limit = gateway.config.max_message_bytes
        conversation = self.conversation
        try:
            end = frame_end(text, start, limit)
            if end < 0:
                return end
            if conversation is None:
                self._greet(text, start, end)
                return end
            message = conversation.parser.parse(text, start, end)
        except Garbled as garbled:
            self._drop(text[start : garbled.resume], str(garbled))
            return garbled.resume
        except Oversized:
            reason = f"a message is over {limit} bytes long (fix.max_message_bytes)"
            if conversation is None:
                self.refuse("", reason)
            else:
                conversation.expel(reason, wait=False)
            return len(text)
        if message.values[0] == conversation.session.begin_string:
            self._deliver(message, text, start)
        else:
            gateway.count_in(conversation.session.comp_id, text, start, end)
            conversation.wrong_version(message)
        return end

    def _deliver(self, message: Message, text: str, start: int) -> None:
        conversation = self.conversation
        assert conversation is not None
        self._gateway.count_in(
            conversation.session.comp_id, text, start, start + message.size_bytes
        )
        conversation.receive(message)

    def _drop(self, text: str, reason: str) -> None:
        if self.conversation is None:
            self.refuse("", explain_garbage(text, reason))
            return
        self._garbled += 1
        self._gateway.report(
            NoticeKind.GARBLED,
            self.conversation.session.comp_id,
            f"dropped {len(text)} garbled bytes: {reason}",
            quiet=self._garbled > GARBLED_WARNING_LIMIT,
        )

    def _greet(self, text: str, start: int, end: int) -> None:
        gateway = self._gateway
        version = text[start + 2 : text.index(SOH, start)]
        parser = gateway.parser(FIX44 if version == FIX44 else FIX42)
        logon = parser.parse(text, start, end)
        comp_id = logon.get(49) or ""
        if version in (FIX42, FIX44):
            reason = refusal(gateway, logon) or gateway.faults.bar(comp_id)
        else:
            reason = f"BeginString(8) must be {FIX42} or {FIX44}, not {quoted(version)}"
        if reason:
            self.refuse(comp_id, reason)
            return
        # Whatever the last connection's requests cause belongs before the new Logon.
        gateway.scheduler.drain()
        gateway.make_room_for(comp_id)
        session = gateway.session(comp_id)
        session.seal()
        session.speak(version, logon.sub_ids())
        session.connection = self
        gateway.pending.discard(self)
        gateway.count_in(comp_id, text, start, end)
        self._give_up_ns = NEVER
        self.conversation = Conversation(gateway, self, session, parser)
        self.conversation.begin(logon)

    # Time

    def beat_every(self, seconds: int) -> None:
        self.heartbeat_ns = seconds * SECOND_NS
        self.outlet.sent_ns = self._heard_ns
        self._gateway.wake_by(self.deadline_ns())

    def deadline_ns(self) -> int:
        """When `tick` may next have something to do. Traffic only ever moves this later."""
        if not self._beats():
            return self._give_up_ns
        patience_ns = self.heartbeat_ns * 6 // 5
        if self._tested_ns:
            return self._tested_ns + patience_ns
        return min(self.outlet.sent_ns + self.heartbeat_ns, self._heard_ns + patience_ns)

    def excuse(self, stall_ns: int, now_ns: int) -> None:
        """The venue was not listening for this long, which is not the client's fault."""
        self._heard_ns = min(self._heard_ns + stall_ns, now_ns)
        if self._tested_ns:
            self._tested_ns += stall_ns
        if self._give_up_ns != NEVER:
            self._give_up_ns += stall_ns

    def tick(self, now_ns: int) -> None:
        if self._paused or self.outlet.muted:
            self._heard_ns = now_ns
            self._tested_ns = 0
        if now_ns < self.deadline_ns():
            return
        if self.conversation is None or not self._beats():
            self._give_up(now_ns)
            return
        session = self.conversation.session
        silence = f"nothing received for {(now_ns - self._heard_ns) / SECOND_NS:.1f} s"
        if self._tested_ns:
            reason = f"{silence}, not even an answer to a TestRequest"
            self._gateway.report(NoticeKind.VIOLATION, session.comp_id, reason)
            self.close(reason)
            return
        self.outlet.sent_ns = now_ns
        if now_ns >= self._heard_ns + self.heartbeat_ns * 6 // 5:
            self._tested_ns = now_ns
            session.send_now("1", "112=TEST\x01")
            self._gateway.report(NoticeKind.MISSED_HEARTBEAT, session.comp_id, silence)
        elif not self.outlet.muted:
            session.send_now("0", "")

    def _beats(self) -> bool:
        return self.heartbeat_ns > 0 and not self.closed and not self.logging_out

    def _give_up(self, now_ns: int) -> None:
        if not self.closed:
            seconds = self._gateway.config.logon_timeout_s
            self._end(self.logging_out or f"no whole Logon came within {seconds} s")
        elif now_ns < self.outlet.sent_ns + LOGOUT_WAIT_NS:
            self._give_up_ns = self.outlet.sent_ns + LOGOUT_WAIT_NS
        else:
            self._give_up_ns = NEVER
            self.outlet.abort()

    # Ending

    def await_logout(self, reason: str) -> None:
        self.logging_out = reason
        self._give_up_soon()

    def refuse(self, comp_id: str, reason: str) -> None:
        self._gateway.report(NoticeKind.REFUSED, comp_id, f"refused {self.peer}: {reason}")
        self.close(reason)

    def close(self, reason: str) -> None:
        """Frees the session at once. The socket closes when what has been sent is written."""
        if self.closed:
            return
        gateway = self._gateway
        self.closed = True
        self._unread = b""
        gateway.pending.discard(self)
        if self.conversation is not None:
            self.conversation.end(reason)
        self.outlet.closing = True
        self.outlet.enlist()
        self._give_up_soon()
        gateway.scheduler.request_flush()

    def _end(self, reason: str) -> None:
        if self.conversation is None and self._unread:
            # One that has sent nothing at all is a health probe, and is not worth a warning.
            self.refuse("", f"{reason}; the {len(self._unread)} bytes sent are no whole message")
        else:
            self.close(self.logging_out or reason)

    def _give_up_soon(self) -> None:
        self._give_up_ns = self._gateway.steady_ns() + LOGOUT_WAIT_NS
        self._gateway.wake_by(self._give_up_ns)
