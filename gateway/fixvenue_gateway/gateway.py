"""The FIX side of the venue: all sessions and connections, and their part in each flush."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final

from fixvenue_exchange.tasks import Scheduler
from fixvenue_gateway.archive import Archive, SessionRow
from fixvenue_gateway.codec import SECOND_NS, Stamper, mask_passwords, parse_timestamp, quoted
from fixvenue_gateway.connection import NEVER, Connection
from fixvenue_gateway.dictionary import load_dictionary
from fixvenue_gateway.faults import Faults
from fixvenue_gateway.logon import COMP_ID_LIMIT
from fixvenue_gateway.message import OTHER_REASON, UNSUPPORTED_TYPE, Message
from fixvenue_gateway.notices import Notice, NoticeKind
from fixvenue_gateway.outlet import Link, Outlet
from fixvenue_gateway.parser import Parser
from fixvenue_gateway.session import HOUSE, Session, SessionConfig

REFUSAL_LIMIT: Final = 50  # the latest refused connections, kept to be shown
STALL_NS: Final = SECOND_NS // 10  # a timer this late means that the venue was not listening
TICK_GAP_NS: Final = SECOND_NS // 200  # each tick visits every connection, so they are rationed

_WARNINGS: Final = frozenset(
    {NoticeKind.REFUSED, NoticeKind.GARBLED, NoticeKind.CLIENT_REJECT, NoticeKind.VIOLATION}
)

log: Final = logging.getLogger(__name__)


@dataclass(frozen=True)
class GatewayConfig:
    comp_id: str
    bats: bool = False
    strict: bool = False
    options: bool = False
    defaults: SessionConfig = field(default_factory=SessionConfig)
    listed: dict[str, SessionConfig] = field(default_factory=dict)  # if any, only these log on
    sending_time_tolerance_s: int = 120  # 0 for any
    logon_timeout_s: int = 10
    max_message_bytes: int = 65_536
    max_held_messages: int = 10_000
    max_pending_connections: int = 512
    max_sessions: int = 1_000
    max_unsent_bytes: int = 32 << 20


class Gateway:
    """Observers are called in the midst of the work, so they must only take note."""

    def __init__(
        self,
        config: GatewayConfig,
        scheduler: Scheduler,
        archive: Archive,
        wall_ns: Callable[[], int] = time.time_ns,
        steady_ns: Callable[[], int] = time.monotonic_ns,
    ) -> None:
        self.config = config
        self.comp_id = config.comp_id
        self.scheduler = scheduler
        self.archive = archive
        self.wall_ns = wall_ns
        self.steady_ns = steady_ns
        self.sessions: dict[str, Session] = {}
        self.handlers: dict[str, Callable[[Session, Message], None]] = {}
        self.on_logon: list[Callable[[Session], None]] = []
        self.on_disconnect: list[Callable[[Session], None]] = []
        self.on_forget: list[Callable[[Session], None]] = []
        self.has_open_orders: Callable[[Session], bool] = _has_none
        self.observers: list[Callable[[Notice], None]] = []
        self.refusals: deque[Notice] = deque(maxlen=REFUSAL_LIMIT)
        self.messages_in = 0
        self.messages_out = 0
        self.notice_counts: dict[NoticeKind, int] = {}
        self.connections: set[Connection] = set()
        self.pending: set[Connection] = set()  # not yet logged on
        self.paused: list[Connection] = []
        self.last_reader: Connection | None = None
        self.dirty: list[Session] = []
        self.day_ends_changed = False  # since the store last took them
        self.writable: list[Outlet] = []
        # Timestamps sort as text, so one between these two needs no parsing to be called fresh.
        self.surely_after = ""
        self.surely_before = "~"
        self.alarm_ns = NEVER
        self._alarm: asyncio.TimerHandle | None = None
        self._wall_second = 0
        self._parsers: dict[str, Parser] = {}
        self.faults = Faults(self)
        for comp_id in config.listed:
            self.session(comp_id)
        for comp_id, begin_string, sub_ids, next_in, next_out in archive.sessions():
            session = self.session(comp_id)
            session.speak(begin_string, sub_ids)
            session.next_in, session.next_out = next_in, next_out

    def session(self, comp_id: str) -> Session:
        session = self.sessions.get(comp_id)
        if session is None:
            session = self.sessions[comp_id] = Session(self, comp_id, self.session_config(comp_id))
        return session

    def session_config(self, comp_id: str) -> SessionConfig:
        return self.config.listed.get(comp_id, self.config.defaults)

    # Forgetting

    def is_full(self) -> bool:
        return len(self.sessions) - (HOUSE in self.sessions) >= self.config.max_sessions

    def longest_idle(self) -> Session | None:
        """Of the sessions that can be forgotten: not connected, not listed, and with no orders."""
        self.scheduler.drain()
        for session in sorted(self.sessions.values(), key=lambda each: each.idle_since_ns):
            if (
                session.connection is None
                and session.comp_id != HOUSE
                and session.comp_id not in self.config.listed
                and not self.has_open_orders(session)
            ):
                return session
        return None

    def make_room_for(self, comp_id: str) -> None:
        if comp_id not in self.sessions and self.is_full():
            idlest = self.longest_idle()
            if idlest is not None:
                self.forget(idlest, f"to make room for {comp_id} (fix.max_sessions)")

    def forget(self, session: Session, why: str) -> None:
        """As if it had never logged on. It must have no connection and no open orders."""
        self.scheduler.drain()
        self.report(NoticeKind.RENUMBERED, session.comp_id, f"forgotten {why}")
        self.faults.forget(session)
        _call_each(self.on_forget, session)
        if session.dirty:
            self.dirty.remove(session)
        if session.day_ends:
            self.day_ends_changed = True
        session.forget()
        self.archive.forget(session.comp_id)
        if session.comp_id not in self.config.listed:
            del self.sessions[session.comp_id]
        self.scheduler.request_flush()

    def end_day(self, days_kept: int) -> None:
        """Gives up the messages of the day that ended that many days ago."""
        self.scheduler.drain()
        self.day_ends_changed = True
        for session in self.sessions.values():
            session.day_ends.append(session.next_out)
            while len(session.day_ends) > days_kept:
                self.archive.expire(session.comp_id, session.day_ends.pop(0))

    def restart_numbers(self, session: Session, why: str) -> None:
        """What cancel on disconnect reports comes under the new numbers, so it can be resent."""
        if session.connection is not None and session.connection.conversation is not None:
            session.connection.conversation.log_out(why, wait=False)
        self.renumber(session, 1, 1)
        self.scheduler.request_flush()

    # The flush

    @property
    def unsaved(self) -> bool:
        return bool(self.dirty) or self.archive.erasing

    def save(self) -> None:
        """Called inside the store's transaction, and at every flush even if there is no store."""
        archive = self.archive
        rows: list[SessionRow] = []
        dirty = self.dirty
        self.dirty = []
        for each in dirty:
            each.seal()
            each.dirty = False
            if archive.durable:
                rows.append(
                    (each.comp_id, each.begin_string, each.sub_ids, each.next_in, each.next_out)
                )
        archive.save(rows)

    def release(self) -> None:
        """Called after the commit."""
        if self.writable:
            now_ns = self.steady_ns()
            writable = self.writable
            self.writable = []
            for outlet in writable:
                outlet.release(now_ns)
        if self.paused:
            # Later: reading makes output, which the rest of this flush would let out unsaved.
            for connection in self.paused:
                self.scheduler.loop.call_soon(connection.resume)
            self.paused = []

    def reset(self) -> None:
        """Closes every connection, which calls `on_disconnect`, and forgets every message."""
        self.faults.reset()
        for connection in list(self.connections):
            connection.outlet.discard()
            connection.close("the venue was reset")
            connection.outlet.abort()
        self.scheduler.drain()  # or the reports of cancel on disconnect would outlive the reset
        for session in list(self.sessions.values()):
            session.forget()
            if session.comp_id != HOUSE and session.comp_id not in self.config.listed:
                del self.sessions[session.comp_id]
        self.dirty = []
        self.refusals.clear()
        self.archive.wipe()

    # Acts of the venue's operator. Those that need a connection raise ValueError without one.

    def set_sequence_numbers(
        self, session: Session, next_in: int | None = None, next_out: int | None = None
    ) -> None:
        self.scheduler.drain()
        self.renumber(session, next_in, next_out)
        self.scheduler.request_flush()

    def disconnect(self, session: Session) -> None:
        """Closes the connection with no Logout."""
        self.scheduler.drain()
        _connection_of(session).close("the venue's operator cut the connection")

    def log_out(self, session: Session, text: str) -> None:
        conversation = _connection_of(session).conversation
        assert conversation is not None
        conversation.log_out(text)

    def send_test_request(self, session: Session, test_id: str) -> None:
        _connection_of(session)
        if not (test_id and test_id.isascii() and test_id.isprintable()):
            raise ValueError("a TestReqID must be printable ASCII")
        self.scheduler.drain()
        session.send_now("1", f"112={test_id}\x01")
        self.scheduler.request_flush()

    def ask_for_resend(self, session: Session, count: int) -> None:
        """Pretends that the client's last `count` messages never came. Its next one shows the gap.

        Requests among them are not acted on a second time.
        """
        if not 0 < count < session.next_in:
            raise ValueError(f"{session.comp_id} has sent {session.next_in - 1} messages")
        acted_below = max(session.next_in, session.acted_below)
        self.set_sequence_numbers(session, next_in=session.next_in - count)
        session.acted_below = acted_below

    # For connections

    def accept(self, link: Link, peer: str) -> Connection:
        connection = Connection(self, link, peer)
        self.connections.add(connection)
        limit = self.config.max_pending_connections
        if len(self.pending) >= limit:
            reason = f"{limit} connections have yet to log on (fix.max_pending_connections)"
            connection.refuse("", reason)
        else:
            self.pending.add(connection)
            self.wake_by(connection.deadline_ns())
        return connection

    def parser(self, begin_string: str) -> Parser:
        if begin_string not in self._parsers:
            config = self.config
            tables = load_dictionary(begin_string, config.bats, config.options, inbound=True)
            self._parsers[begin_string] = Parser(tables, config.strict, config.max_message_bytes)
        return self._parsers[begin_string]

    def dispatch(self, session: Session, message: Message) -> None:
        handler = self.handlers.get(message.type)
        if handler is None:
            self.scheduler.drain()
            text = f"Unsupported Message Type: MsgType(35) may be {' '.join(sorted(self.handlers))}"
            session.business_reject(message, UNSUPPORTED_TYPE, text)
            return
        try:
            handler(session, message)
        except Exception:
            log.exception("%s: message %s failed", session.comp_id, message.get(34))
            session.business_reject(message, OTHER_REASON, "The venue failed: its log says why")

    def renumber(self, session: Session, next_in: int | None, next_out: int | None) -> None:
        before = (session.next_in, session.next_out)
        session.renumber(next_in, next_out)
        if before != (session.next_in, session.next_out):
            text = f"next number in is {session.next_in}, next out is {session.next_out}"
            self.report(NoticeKind.RENUMBERED, session.comp_id, text)

    def logged_on(self, session: Session, connection: Connection) -> None:
        session.connected = True
        text = f"logged on from {connection.peer} in {session.begin_string}"
        self.report(NoticeKind.LOGON, session.comp_id, text)
        if self.faults.armed:
            self.faults.settle()
        _call_each(self.on_logon, session)

    def disconnected(self, session: Session, reason: str) -> None:
        session.connected = False
        session.last_disconnect = reason
        session.idle_since_ns = self.steady_ns()
        self.report(NoticeKind.DISCONNECT, session.comp_id, f"disconnected: {reason}")
        if self.faults.armed:
            self.faults.disconnected(session)
        _call_each(self.on_disconnect, session)

    # Time

    def read_wall_clock(self) -> None:
        second = self.wall_ns() // SECOND_NS
        tolerance_s = self.config.sending_time_tolerance_s
        if second != self._wall_second and tolerance_s:
            self._wall_second = second
            stamper = Stamper(0)
            self.surely_after = stamper.format((second + 1 - tolerance_s) * SECOND_NS)
            self.surely_before = stamper.format((second + tolerance_s) * SECOND_NS)

    def sending_time_problem(self, sending_time: str) -> str | None:
        if self.surely_after < sending_time < self.surely_before:
            return None
        tolerance_s = self.config.sending_time_tolerance_s
        now_ns = self.wall_ns()
        if abs(parse_timestamp(sending_time) - now_ns) <= tolerance_s * SECOND_NS:
            return None
        now = Stamper(0).format(now_ns)
        return f"SendingTime(52) {sending_time} must be within {tolerance_s} s of UTC, now {now}"

    def wake_by(self, deadline_ns: int) -> None:
        """One timer serves all. Traffic never re-arms it: it wakes, looks, and is set again."""
        if deadline_ns < self.alarm_ns:
            self.cancel_alarm()
            self.alarm_ns = deadline_ns
            delay_s = (deadline_ns - self.steady_ns()) / SECOND_NS
            self._alarm = self.scheduler.loop.call_later(delay_s, self.tick)

    def cancel_alarm(self) -> None:
        self.alarm_ns = NEVER
        if self._alarm is not None:
            self._alarm.cancel()

    def tick(self) -> None:
        now_ns = self.steady_ns()
        stall_ns = now_ns - self.alarm_ns
        self.cancel_alarm()
        deadline_ns = NEVER
        for connection in list(self.connections):
            if stall_ns > STALL_NS:
                connection.excuse(stall_ns + STALL_NS, now_ns)  # and time to read what waits
            connection.tick(now_ns)
            deadline_ns = min(deadline_ns, connection.deadline_ns())
        self.wake_by(max(deadline_ns, now_ns + TICK_GAP_NS))
        if self.faults.armed:
            self.faults.settle()
        self.scheduler.request_flush()

    # Telling observers

    def count_in(self, comp_id: str, text: str, start: int, end: int) -> None:
        self.messages_in += 1
        if self.observers:
            self.sessions[comp_id].seal()  # so that they hear of everything in its true order
            self._tell(
                Notice(NoticeKind.IN, comp_id, mask_passwords(text[start:end]), self.wall_ns())
            )

    def count_out(self, comp_id: str, messages: list[bytes]) -> None:
        self.messages_out += len(messages)
        self.show(NoticeKind.OUT, comp_id, messages)

    def show(self, kind: NoticeKind, comp_id: str, messages: list[bytes]) -> None:
        if self.observers:
            now_ns = self.wall_ns()
            for message in messages:
                self._tell(Notice(kind, comp_id, message.decode("latin-1"), now_ns))

    def report(self, kind: NoticeKind, comp_id: str, text: str, quiet: bool = False) -> None:
        self.notice_counts[kind] = self.notice_counts.get(kind, 0) + 1
        if len(comp_id) > COMP_ID_LIMIT or not (comp_id.isascii() and comp_id.isprintable()):
            comp_id = quoted(comp_id)
        if not text.isprintable():
            text = ascii(text)[1:-1]
        level = logging.DEBUG if quiet else logging.WARNING if kind in _WARNINGS else logging.INFO
        log.log(level, "%s: %s", comp_id or "FIX", text)
        notice = Notice(kind, comp_id, text, self.wall_ns())
        if kind is NoticeKind.REFUSED:
            self.refusals.append(notice)
        if self.observers and comp_id in self.sessions:
            self.sessions[comp_id].seal()
        self._tell(notice)

    def _tell(self, notice: Notice) -> None:
        for observer in tuple(self.observers):
            try:
                observer(notice)
            except Exception:
                log.exception("An observer of the FIX gateway failed")


def _has_none(session: Session) -> bool:
    return False


def _connection_of(session: Session) -> Connection:
    if session.connection is None:
        raise ValueError(f"{session.comp_id} is not connected")
    return session.connection


def _call_each(callbacks: list[Callable[[Session], None]], session: Session) -> None:
    for callback in callbacks:
        try:
            callback(session)
        except Exception:
            log.exception("%s: a logon or disconnect callback failed", session.comp_id)
