"""One connection, from its first byte to its last. It frames messages and runs the protocol.

All that is half done (unparsed bytes, messages behind a gap, a resend) ends with the connection, so
none of it can reach the next one. Reading stops while the session's lane waits for the units.
"""

from typing import Final

from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.tasks import Scheduler
from fixvenue_gateway import protocol_events as events
from fixvenue_gateway.alarm import NEVER
from fixvenue_gateway.codec import SECOND_NS, SOH, Garbled, Oversized, frame_end
from fixvenue_gateway.dictionary import FIX42, FIX44
from fixvenue_gateway.faults import FaultKind
from fixvenue_gateway.logon import explain_garbage, refuse_logon
from fixvenue_gateway.message import Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.parser import Parser
from fixvenue_gateway.protocol import RESEND_LIMIT, Events, SessionProtocol
from fixvenue_gateway.send_queue import SendQueue, Transport, Writer
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Lane, Steps
from fixvenue_gateway.tags import Tag

LOGOUT_WAIT_NS: Final = 2 * SECOND_NS  # for the client's Logout, and then for it to read the rest
GARBLED_WARNING_LIMIT: Final = 20  # of one connection in the log; observers are told of all


class _Logon:
    """What a connection has once its Logon is let in."""

    def __init__(self, session: Session, protocol: SessionProtocol, parser: Parser) -> None:
        self.session = session
        self.protocol = protocol
        self.parser = parser


class Connection:
    def __init__(
        self,
        transport: Transport,
        peer: str,
        sessions: Sessions,
        scheduler: Scheduler,
        writer: Writer,
    ) -> None:
        services = sessions.services
        self.peer = peer
        self.closed = False
        self.send_queue = SendQueue(transport, writer, services.config.max_unsent_bytes, self.close)
        self._transport = transport
        self._sessions = sessions
        self._services = services
        self._scheduler = scheduler
        self._alarm = services.alarm
        self._logon: _Logon | None = None
        self._lane = Lane(services.link)  # until it has a session
        self._unread = b""
        self._paused = False
        self._input_ended = False
        self._garbled = 0
        self._give_up_ns = self._alarm.steady_ns() + services.config.logon_timeout_s * SECOND_NS

    @property
    def session(self) -> Session | None:
        return None if self._logon is None else self._logon.session

    # From the socket

    def receive(self, data: bytes) -> None:
        if self.closed:
            return
        logon = self._logon
        if logon is not None and logon.protocol.hear(self._alarm.steady_ns()):
            self._alarm.ring_by(self.deadline_ns())
        self._unread = self._unread + data if self._unread else data
        if not self._paused:
            self._read()

    def end_of_input(self) -> None:
        self._input_ended = True
        if not self._paused:
            self._read()

    def lost(self) -> None:
        self.send_queue.discard()
        if self.send_queue.overflowed and self._logon is not None:
            limit = self._services.config.max_unsent_bytes
            reason = f"the client left over {limit} bytes unread (fix.max_unsent_bytes)"
            self._logon.session.report(NoticeKind.VIOLATION, reason)
            self.close(reason)
        self._end("the connection was lost")

    def block(self, blocked: bool) -> None:
        self.send_queue.blocked = blocked
        if not blocked and self.send_queue.resends:
            self.send_queue.enlist()
            self._scheduler.request_flush()

    # Reading

    def _read(self) -> None:
        self._sessions.window.move_to(self._services.wall_ns())
        link, data = self._services.link, self._unread
        text = data.decode("latin-1")
        position = 0
        while position < len(text) and not self.closed:
            if self._lane.busy or link.is_congested():
                self._pause()
                break
            logon = self._logon
            message = None if logon is None else logon.parser.recognise(text, position)
            if logon is not None and message is not None:
                self._deliver(logon, message, text, position)
                position += message.size_bytes
                continue
            end = self._read_slowly(text, position)
            if end < 0:
                break
            position = end
        self._unread = b"" if self.closed else data[position:]
        if self._input_ended and not self._paused:
            self._lane.run(self._answer_and_end())
        if not self._scheduler.waiting:
            self._scheduler.request_flush()

    def _pause(self) -> None:
        self._paused = True
        self._transport.pause_reading()
        if self._lane.busy:
            self._lane.when_idle(self._resume)
        else:
            self._scheduler.after_flush(self._resume)

    def _resume(self) -> None:
        if self.closed:
            return
        if self._services.link.is_congested():
            self._scheduler.after_flush(self._resume)
            return
        self._paused = False
        if self._logon is not None:
            self._logon.protocol.hear(self._alarm.steady_ns())
        self._transport.resume_reading()
        self._read()

    def _read_slowly(self, text: str, start: int) -> int:
        limit, logon = self._services.config.max_message_bytes, self._logon
        try:
            end = frame_end(text, start, limit)
            if end < 0:
                return end
            if logon is None:
                self._greet(text[start:end])
                return end
            message = logon.parser.parse(text, start, end)
        except Garbled as garbled:
            self._drop(text[start : garbled.resume], str(garbled))
            return garbled.resume
        except Oversized:
            reason = f"a message is over {limit} bytes long (fix.max_message_bytes)"
            if logon is None:
                self.refuse("", reason)
            else:
                self._run(logon, logon.protocol.end_for_violation(reason, False))
            return len(text)
        if message.values[0] == logon.session.begin_string:
            self._deliver(logon, message, text, start)
        else:
            logon.session.count_in(text, start, end)
            self._run(logon, logon.protocol.receive_in_wrong_version(message))
        return end

    def _deliver(self, logon: _Logon, message: Message, text: str, start: int) -> None:
        session, faults = logon.session, self._services.faults
        session.count_in(text, start, start + message.size_bytes)
        if (
            faults.armed
            and message.get(Tag.PossDupFlag) != "Y"
            and faults.strike(FaultKind.DROP_REQUESTS, session.comp_id, message.type)
        ):
            return
        if not logon.protocol.take_routine(message):
            self._run(logon, logon.protocol.receive(message))
        elif (steps := self._sessions.serve(session, message)) is not None:
            self._lane.run(steps)

    def _drop(self, text: str, reason: str) -> None:
        if self._logon is None:
            self.refuse("", explain_garbage(text, reason))
            return
        self._garbled += 1
        words = f"dropped {len(text)} garbled bytes: {reason}"
        self._logon.session.report(NoticeKind.GARBLED, words, self._garbled > GARBLED_WARNING_LIMIT)

    def _greet(self, text: str) -> None:
        parser = self._sessions.parser(FIX44 if text[2 : text.index(SOH)] == FIX44 else FIX42)
        logon = parser.parse(text, 0, len(text))
        known = self._sessions.by_comp_id.get(logon.get(Tag.SenderCompID) or "")
        if known is not None:
            self._lane = known.lane
        self._lane.run(self._admit(logon, text, parser))

    def _admit(self, logon: Message, text: str, parser: Parser) -> Steps:
        yield BARRIER  # whatever the last connection's requests cause belongs before the new Logon
        sessions, comp_id = self._sessions, logon.get(Tag.SenderCompID) or ""
        if self.closed:
            return
        if reason := refuse_logon(sessions, logon):
            self.refuse(comp_id, reason)
            return
        sessions.make_room_for(comp_id)
        session = sessions.open(comp_id)
        session.flush_batch()
        session.set_version(logon.values[0], logon.sub_ids())
        now_ns = self.send_queue.sent_ns = self._alarm.steady_ns()
        protocol = SessionProtocol(session, sessions.config, sessions.window, now_ns)
        session.protocol, session.send_queue, session.peer = protocol, self.send_queue, self.peer
        session.count_in(text, 0, len(text))
        self._give_up_ns = NEVER
        self._lane = session.lane
        self._logon = _Logon(session, protocol, parser)
        self._run(self._logon, protocol.log_on(logon))

    # Doing what the protocol asks

    def _run(self, logon: _Logon, asked: Events) -> None:
        self._lane.run(self._obey(logon, asked))

    def _obey(self, logon: _Logon, asked: Events) -> Steps:
        while not self.closed and (event := next(asked, None)) is not None:
            if isinstance(event, events.Settle):
                yield BARRIER
            elif isinstance(event, events.Request):
                steps = self._sessions.serve(logon.session, event.message)
                if steps is not None:
                    yield from steps
            elif isinstance(event, events.Resend) and len(self.send_queue.resends) >= RESEND_LIMIT:
                reason = f"more than {RESEND_LIMIT} ResendRequests are waiting"
                asked = logon.protocol.end_for_violation(reason, False)
            else:
                self._do(logon.session, event)

    def _do(self, session: Session, event: events.ProtocolEvent) -> None:
        if isinstance(event, events.Note):
            session.report(event.kind, event.text)
        elif isinstance(event, events.Resend):
            session.resend(event.first, event.last)
        elif isinstance(event, events.Restart):
            session.renumber(1, 1)
        elif isinstance(event, events.LoggedOn):
            self._alarm.ring_by(self.deadline_ns())
            if not session.connected:
                self._sessions.logged_on(session)
        elif isinstance(event, events.LoggingOut):
            self._give_up_soon()
        elif isinstance(event, events.Close) and event.refuses_logon:
            session.flush_batch()
            self.refuse(session.comp_id, event.reason)
        elif isinstance(event, events.Close):
            self.close(event.reason)

    # Time

    def deadline_ns(self) -> int:
        """When `tick` may next have something to do. Traffic only ever moves this later."""
        logon = self._logon
        if logon is None or not logon.protocol.beats:
            return self._give_up_ns
        return logon.protocol.deadline_ns(self.send_queue.sent_ns)

    def extend_timeouts(self, stall_ns: int, now_ns: int) -> None:
        if self._logon is not None:
            self._logon.protocol.extend_timeouts(stall_ns, now_ns)
        if self._give_up_ns != NEVER:
            self._give_up_ns += stall_ns

    def tick(self, now_ns: int) -> None:
        logon, queue = self._logon, self.send_queue
        if logon is not None and (self._paused or queue.muted):
            logon.protocol.hear(now_ns)
        if now_ns < self.deadline_ns():
            return
        if logon is None or not logon.protocol.beats:
            self._give_up(now_ns)
            return
        queue.sent_ns = now_ns
        if not queue.muted:
            for event in logon.protocol.on_deadline(now_ns):
                self._do(logon.session, event)

    def _give_up(self, now_ns: int) -> None:
        if not self.closed:
            self._end(f"no whole Logon came within {self._services.config.logon_timeout_s} s")
        elif now_ns < self.send_queue.sent_ns + LOGOUT_WAIT_NS:
            self._give_up_ns = self.send_queue.sent_ns + LOGOUT_WAIT_NS
        else:
            self._give_up_ns = NEVER
            self.send_queue.abort()

    def _give_up_soon(self) -> None:
        self._give_up_ns = self._alarm.steady_ns() + LOGOUT_WAIT_NS
        self._alarm.ring_by(self._give_up_ns)
        self._scheduler.request_flush()

    # Ending

    def log_out(self, reason: str, wait: bool = True) -> Steps:
        """Steps for the session's lane."""
        if self._logon is not None:
            yield from self._obey(self._logon, self._logon.protocol.log_out(reason, wait))

    def refuse(self, comp_id: str, reason: str) -> None:
        self._services.monitor.report(NoticeKind.REFUSED, comp_id, f"refused {self.peer}: {reason}")
        self.close(reason)

    def close(self, reason: str) -> None:
        """Frees the session at once. The socket closes when what has been sent is written."""
        if self.closed:
            return
        self.closed = True
        self._unread = b""
        if self._logon is not None:
            session = self._logon.session
            session.flush_batch()
            session.protocol = session.send_queue = None
            self._logon.protocol.closed = True
            self._logon.protocol.forget_gap()
            if session.connected:
                self._sessions.disconnected(session, reason)
        self.send_queue.closing = True
        self.send_queue.enlist()
        self._give_up_soon()

    def abort(self, reason: str) -> None:
        """Closes it, and writes nothing more."""
        self.send_queue.discard()
        self.close(reason)
        self.send_queue.abort()

    def _answer_and_end(self) -> Steps:
        """The client may still be reading, so it gets the answers to all that it sent."""
        yield BARRIER
        self._end("the client closed the connection without a Logout")

    def _end(self, reason: str) -> None:
        if self._logon is not None:
            self.close(self._logon.protocol.logging_out or reason)
        elif self._unread:
            self.refuse("", f"{reason}; the {len(self._unread)} bytes sent are no whole message")
        else:  # a health probe, which is not worth a warning
            self.close(reason)
