"""Things that go wrong on purpose, to show how a client copes. With none set they cost nothing.

    fault = gateway.faults.add(Fault(FaultKind.DROP, session="BROKER1", count=2))
    gateway.faults.active                       # those that still apply, oldest first
    gateway.faults.clear(fault_id=fault.id)     # or by session or kind; with none, all

A fault strikes one session, or all if `session` is None; `count` times, or until cleared if that
is None. It strikes application messages, unless `msg_types` names the types that it should.
`add` raises ValueError, in words for the user, for a fault that makes no sense.

Reports are held or delayed before they get a number, and requests after theirs has been checked.
So heartbeats and TestRequests flow past them, no gap opens, and each kind keeps its order: what
follows a detained message waits behind it. A hold lasts until it is cleared, even when its count is
spent. Resent messages are never struck.

Single acts are methods of `Gateway`: `disconnect`, `log_out`, `send_test_request`,
`ask_for_resend` and `set_sequence_numbers`.
"""

from collections import OrderedDict, deque
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Final

from fixvenue_gateway.codec import CHECKSUMS, as_duplicate, type_of
from fixvenue_gateway.connection import NEVER, Connection
from fixvenue_gateway.dictionary import SESSION_TYPES
from fixvenue_gateway.message import Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.session import HOUSE, Session

if TYPE_CHECKING:
    from fixvenue_gateway.gateway import Gateway

FAULT_LIMIT: Final = 1000  # in force at once
DETAINED_LIMIT: Final = 100_000  # messages of a session each way; beyond it the oldest goes on
DELAY_LIMIT_MS: Final = 86_400_000


class FaultKind(StrEnum):
    DELAY_REPORTS = "delay_reports"  # by `delay_ms` of real time
    HOLD_REPORTS = "hold_reports"
    DELAY_REQUESTS = "delay_requests"  # so that a fill can overtake a cancel
    HOLD_REQUESTS = "hold_requests"
    DROP = "drop"  # numbered and stored but not sent, so the client sees a gap
    DROP_REQUESTS = "drop_requests"  # as if never received, so the venue sees a gap
    DUPLICATE = "duplicate"  # sent again under the same number, with PossDupFlag(43)=Y
    POSSIBLE_RESEND = "possible_resend"  # sent again under the next number, with PossResend(97)=Y
    GARBLE = "garble"  # sent with a wrong checksum
    SILENCE = "silence"  # nothing is written, and nobody is timed out; `count` is of connections
    # Cuts the connection now and then refuses Logons, `count` times in all. With `msg_types`, it
    # waits for such a message and cuts the connection instead of sending it.
    DISCONNECT = "disconnect"


_DELAYS: Final = (FaultKind.DELAY_REPORTS, FaultKind.DELAY_REQUESTS)
_HOLDS: Final = (FaultKind.HOLD_REPORTS, FaultKind.HOLD_REQUESTS)
_OF_APPLICATION_MESSAGES: Final = (*_DELAYS, *_HOLDS, FaultKind.POSSIBLE_RESEND)
_APPLICATION: Final = ""  # in place of a MsgType: any that is not of the session layer
_CUT: Final = "a disconnect fault cut the connection"
_Aim = tuple[FaultKind, str | None, str]  # a kind, a CompID or None for all, and a MsgType


@dataclass(eq=False)
class Fault:
    kind: FaultKind
    session: str | None = None
    count: int | None = None  # counts down
    delay_ms: int = 0
    msg_types: tuple[str, ...] = ()
    id: int = 0  # given by `add`
    strikes: int = 0  # so far

    def covers(self, comp_id: str) -> bool:
        return self.count != 0 and comp_id != HOUSE and self.session in (None, comp_id)

    def aims(self) -> list[_Aim]:
        return [(self.kind, self.session, each) for each in {*self.msg_types} or {_APPLICATION}]

    def is_meant(self, fault_id: int | None, session: str | None, kind: str | None) -> bool:
        return (
            fault_id in (None, self.id)
            and session in (None, self.session)
            and kind in (None, self.kind)
        )

    def check(self) -> None:
        if self.count is not None and self.count < 1:
            raise ValueError("count must be 1 or more; leave it out for a fault that lasts")
        if self.kind in _DELAYS and not 0 < self.delay_ms <= DELAY_LIMIT_MS:
            raise ValueError(f"{self.kind} needs a delay_ms from 1 to {DELAY_LIMIT_MS}")
        if self.kind not in _DELAYS and self.delay_ms:
            raise ValueError(f"{self.kind} takes no delay_ms")
        if self.kind is FaultKind.SILENCE and self.msg_types:
            raise ValueError("silence covers every message, so it takes no msg_types")
        if self.kind in _OF_APPLICATION_MESSAGES and SESSION_TYPES.intersection(self.msg_types):
            raise ValueError(f"{self.kind} strikes only application messages")


@dataclass
class _Detained:
    item: Message | tuple[str, str, str]  # a request, or the arguments of `Session.send`
    fault: Fault | None  # None if it only waits for those ahead of it
    due_ns: int


class Faults:
    def __init__(self, gateway: "Gateway") -> None:
        self.armed = False
        self._active: dict[int, Fault] = {}  # by id
        self._aimed: dict[_Aim, OrderedDict[int, Fault]] = {}  # those with strikes left
        self._gateway = gateway
        self._last_id = 0
        self._lines: dict[tuple[Session, bool], deque[_Detained]] = {}  # True for requests

    @property
    def active(self) -> list[Fault]:
        return list(self._active.values())

    def add(self, fault: Fault) -> Fault:
        fault.check()
        if len(self._active) >= FAULT_LIMIT:
            raise ValueError(f"{FAULT_LIMIT} faults are in force already: clear some")
        self._gateway.scheduler.flush()  # so that it strikes nothing that came before it
        self._last_id += 1
        fault.id = self._last_id
        self._active[fault.id] = fault
        for aim in fault.aims():
            self._aimed.setdefault(aim, OrderedDict())[fault.id] = fault
        self.armed = True
        if fault.kind is FaultKind.SILENCE:
            for session in self._covered(fault):
                self._mute_as_due(session)
        elif fault.kind is FaultKind.DISCONNECT and not fault.msg_types:
            for session in self._covered(fault):
                if session.connection is not None and fault.covers(session.comp_id):
                    self._spend(fault)
                    session.connection.close(_CUT)
        self.armed = bool(self._active or self._lines)
        self._gateway.scheduler.request_flush()
        return fault

    def clear(
        self, fault_id: int | None = None, session: str | None = None, kind: str | None = None
    ) -> list[Fault]:
        """Lets go of whatever the faults detained, and returns them."""
        self._gateway.scheduler.flush()
        cleared = [fault for fault in self.active if fault.is_meant(fault_id, session, kind)]
        for fault in cleared:
            del self._active[fault.id]
            if fault.count != 0:
                self._disarm(fault)
        for line in self._lines.values():
            for detained in line:
                # Its fault may be a delay whose count is spent, and so no longer active.
                if detained.fault is not None and detained.fault.is_meant(fault_id, session, kind):
                    detained.due_ns = 0
        self.settle()
        return cleared

    def reset(self) -> None:
        self._active = {}
        self._aimed = {}
        self._lines = {}
        self._last_id = 0
        self.armed = False

    def forget(self, session: Session) -> None:
        """Its detained reports must not reach a later session of the same name."""
        self._lines.pop((session, False), None)

    def detained(self, session: Session) -> tuple[int, int]:
        """How many of its reports, and of its requests, are waiting."""
        return len(self._lines.get((session, False), ())), len(self._lines.get((session, True), ()))

    # The gateway calls the rest.

    def settle(self) -> None:
        """Does what has come due."""
        gateway = self._gateway
        now_ns = gateway.steady_ns()
        for (session, _), line in list(self._lines.items()):
            while line and line[0].due_ns <= now_ns:
                self._let_go(session, line.popleft())
        self._lines = {key: line for key, line in self._lines.items() if line}
        for session in gateway.sessions.values():
            self._mute_as_due(session)
        self.armed = bool(self._active or self._lines)
        gateway.scheduler.request_flush()
        gateway.wake_by(min([line[0].due_ns for line in self._lines.values()], default=NEVER))

    def bar(self, comp_id: str) -> str | None:
        fault = self._find(FaultKind.DISCONNECT, comp_id, _APPLICATION)
        if fault is None:
            return None
        self._spend(fault)
        return f"disconnect fault {fault.id} is in force"

    def disconnected(self, session: Session) -> None:
        """Detained requests go on, so that cancel on disconnect finds their orders."""
        for detained in self._lines.pop((session, True), deque()):
            self._let_go(session, detained)
        self._strike(FaultKind.SILENCE, session, _APPLICATION)

    def loses(self, session: Session, message: Message) -> bool:
        fresh = message.get(43) != "Y"
        return fresh and self._strike(FaultKind.DROP_REQUESTS, session, message.type) is not None

    def detain_request(self, session: Session, message: Message) -> bool:
        hold, delay = FaultKind.HOLD_REQUESTS, FaultKind.DELAY_REQUESTS
        return self._detain(session, message, message.type, hold, delay)

    def detain(self, session: Session, msg_type: str, body: str, reply_header: str) -> bool:
        hold, delay = FaultKind.HOLD_REPORTS, FaultKind.DELAY_REPORTS
        if not self._detain(session, (msg_type, body, reply_header), msg_type, hold, delay):
            self._send(session, msg_type, body, reply_header)
        return True

    def transmit(self, session: Session, connection: Connection, batch: list[bytes]) -> None:
        gateway = self._gateway
        for message in batch:
            msg_type = type_of(message)
            if not connection.outlet.closing and self._cuts(session, msg_type):
                # This runs inside a flush, where a session's callbacks may not.
                connection.outlet.closing = True
                connection.outlet.enlist()
                gateway.scheduler.loop.call_soon(connection.close, _CUT)
            if connection.outlet.closing or self._strike(FaultKind.DROP, session, msg_type):
                gateway.show(NoticeKind.UNSENT, session.comp_id, [message])
                continue
            copies = [message]
            if self._strike(FaultKind.GARBLE, session, msg_type):
                wrong = CHECKSUMS[(int(message[-4:-1]) + 1) % 256]
                copies = [message[:-4] + wrong.encode() + b"\x01"]
            if self._strike(FaultKind.DUPLICATE, session, msg_type):
                copies.append(as_duplicate(message, session.sending_time()))
            gateway.count_out(session.comp_id, copies)
            connection.outlet.put(b"".join(copies))

    def _covered(self, fault: Fault) -> list[Session]:
        sessions = self._gateway.sessions
        if fault.session is None:
            return list(sessions.values())
        return [sessions[fault.session]] if fault.session in sessions else []

    def _mute_as_due(self, session: Session) -> None:
        if session.connection is not None:
            outlet = session.connection.outlet
            muted = self._find(FaultKind.SILENCE, session.comp_id, _APPLICATION) is not None
            if muted != outlet.muted:
                outlet.muted = muted
                outlet.enlist()

    def _cuts(self, session: Session, msg_type: str) -> bool:
        fault = self._oldest(FaultKind.DISCONNECT, session.comp_id, [msg_type])
        if fault is not None:
            self._spend(fault)
        return fault is not None

    def _detain(
        self,
        session: Session,
        item: Message | tuple[str, str, str],
        msg_type: str,
        hold: FaultKind,
        delay: FaultKind,
    ) -> bool:
        key = (session, isinstance(item, Message))
        fault = self._strike(hold, session, msg_type) or self._strike(delay, session, msg_type)
        if fault is None and not self._lines.get(key):
            return False
        due_ns = 0 if fault is None else NEVER
        if fault is not None and fault.kind is delay:
            due_ns = self._gateway.steady_ns() + fault.delay_ms * 1_000_000
            self._gateway.wake_by(due_ns)
        line = self._lines.setdefault(key, deque())
        line.append(_Detained(item, fault, due_ns))
        if len(line) > DETAINED_LIMIT:
            self._let_go(session, line.popleft())
        return True

    def _let_go(self, session: Session, detained: _Detained) -> None:
        item = detained.item
        if isinstance(item, Message):
            self._gateway.dispatch(session, item)
        else:
            self._send(session, item[0], item[1], item[2])

    def _send(self, session: Session, msg_type: str, body: str, reply_header: str) -> None:
        session.send_now(msg_type, body, reply_header)
        if self._strike(FaultKind.POSSIBLE_RESEND, session, msg_type):
            session.send_now(msg_type, body, f"{reply_header or session.sub_ids}97=Y\x01")

    def _find(self, kind: FaultKind, comp_id: str, msg_type: str) -> Fault | None:
        msg_types = [msg_type] if msg_type in SESSION_TYPES else [msg_type, _APPLICATION]
        return self._oldest(kind, comp_id, msg_types)

    def _oldest(self, kind: FaultKind, comp_id: str, msg_types: list[str]) -> Fault | None:
        oldest: Fault | None = None
        for msg_type in msg_types:
            for session in (comp_id, None):
                aimed = self._aimed.get((kind, session, msg_type))
                if aimed is not None:
                    fault = aimed[next(iter(aimed))]
                    if fault.covers(comp_id) and (oldest is None or fault.id < oldest.id):
                        oldest = fault
        return oldest

    def _strike(self, kind: FaultKind, session: Session, msg_type: str) -> Fault | None:
        fault = self._find(kind, session.comp_id, msg_type)
        if fault is not None:
            self._spend(fault)
        return fault

    def _spend(self, fault: Fault) -> None:
        fault.strikes += 1
        if fault.count is not None:
            fault.count -= 1
            if fault.count == 0:
                self._disarm(fault)
                if fault.kind not in _HOLDS:
                    del self._active[fault.id]

    def _disarm(self, fault: Fault) -> None:
        for aim in fault.aims():
            del self._aimed[aim][fault.id]
            if not self._aimed[aim]:
                del self._aimed[aim]
