"""The one registry of things that go wrong on purpose. With none set they cost nothing.

A fault strikes one session, or all if `session` is None; `count` times, or until cleared if that
is None. It strikes application messages, unless `msg_types` names the types that it should.

Reports are held or delayed before they get a number, and requests after theirs has been checked.
So heartbeats and TestRequests flow past them, no gap opens, and each kind keeps its order: what
follows a detained message waits behind it. A hold lasts until it is cleared, even when its count is
spent. Resent messages are never struck.
"""

from collections import OrderedDict
from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from fixvenue_gateway.dictionary import SESSION_TYPES

FAULT_LIMIT: Final = 1000  # in force at once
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
    REJECT_ORDERS = "reject_orders"  # that are otherwise good
    DROP_DATAGRAMS = "drop_datagrams"  # of the feed over UDP


_DELAYS: Final = (FaultKind.DELAY_REPORTS, FaultKind.DELAY_REQUESTS)
_HOLDS: Final = (FaultKind.HOLD_REPORTS, FaultKind.HOLD_REQUESTS)
_OF_APPLICATION_MESSAGES: Final = (*_DELAYS, *_HOLDS, FaultKind.POSSIBLE_RESEND)
APPLICATION: Final = ""  # in place of a MsgType: any that is not of the session layer
_ONE_AT_A_TIME: Final = (FaultKind.REJECT_ORDERS, FaultKind.DROP_DATAGRAMS)  # for the same sessions
CUT: Final = "a disconnect fault cut the connection"
_Aim = tuple[FaultKind, str | None, str]  # a kind, a CompID or None for all, and a MsgType


@dataclass(eq=False)
class Fault:
    kind: FaultKind
    session: str | None = None
    count: int | None = None  # counts down
    delay_ms: int = 0
    msg_types: tuple[str, ...] = ()
    text: str = ""  # of a rejection
    id: int = 0  # given by `add`

    def aims(self) -> list[_Aim]:
        return [(self.kind, self.session, each) for each in {*self.msg_types} or {APPLICATION}]

    def is_meant(self, session: str | None, kind: str | None) -> bool:
        return session in (None, self.session) and kind in (None, self.kind)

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
            raise ValueError(f"{self.kind} applies only to application messages")
        if not (self.text.isascii() and self.text.isprintable()):
            raise ValueError("the text of a rejection must be printable ASCII")


class Faults:
    def __init__(self) -> None:
        self.armed = False  # while it is false, no other part need look
        self._active: dict[int, Fault] = {}  # by id
        self._aimed: dict[_Aim, OrderedDict[int, Fault]] = {}  # those with strikes left
        self._detained = 0
        self._last_id = 0

    @property
    def active(self) -> list[Fault]:
        return list(self._active.values())

    def add(self, fault: Fault) -> None:
        """Raises ValueError, in words for the user, for a fault that makes no sense."""
        fault.check()
        if fault.kind in _ONE_AT_A_TIME:
            for old in list(self._aimed.get(fault.aims()[0], {}).values()):
                self._remove(old)
        if len(self._active) >= FAULT_LIMIT:
            raise ValueError(f"{FAULT_LIMIT} faults are in force already: clear some")
        self._last_id += 1
        fault.id = self._last_id
        self._active[fault.id] = fault
        for aim in fault.aims():
            self._aimed.setdefault(aim, OrderedDict())[fault.id] = fault
        self.armed = True

    def clear(self, session: str | None = None, kind: str | None = None) -> None:
        for fault in self.active:
            if fault.is_meant(session, kind):
                self._remove(fault)

    def find(self, kind: FaultKind, comp_id: str, msg_type: str = APPLICATION) -> Fault | None:
        """The oldest that would strike such a message."""
        msg_types = [msg_type] if msg_type in SESSION_TYPES else [msg_type, APPLICATION]
        return self.find_aimed_at(kind, comp_id, msg_types)

    def find_aimed_at(self, kind: FaultKind, comp_id: str, msg_types: list[str]) -> Fault | None:
        oldest: Fault | None = None
        for msg_type in msg_types:
            for session in (comp_id, None):
                aimed = self._aimed.get((kind, session, msg_type))
                if aimed is not None:
                    fault = aimed[next(iter(aimed))]
                    if oldest is None or fault.id < oldest.id:
                        oldest = fault
        return oldest

    def strike(self, kind: FaultKind, comp_id: str, msg_type: str = APPLICATION) -> Fault | None:
        fault = self.find(kind, comp_id, msg_type)
        if fault is not None:
            self.spend(fault)
        return fault

    def spend(self, fault: Fault, strikes: int = 1) -> None:
        if fault.count is not None:
            fault.count = max(fault.count - strikes, 0)
            if fault.count == 0:
                self._disarm(fault)
                if fault.kind not in _HOLDS:
                    self._remove(fault)

    def count_detained(self, change: int) -> None:
        """Messages that wait keep the registry armed, so that later ones queue behind them."""
        self._detained += change
        self.armed = bool(self._active or self._detained)

    def _remove(self, fault: Fault) -> None:
        del self._active[fault.id]
        if fault.count != 0:
            self._disarm(fault)
        self.armed = bool(self._active or self._detained)

    def _disarm(self, fault: Fault) -> None:
        for aim in fault.aims():
            del self._aimed[aim][fault.id]
            if not self._aimed[aim]:
                del self._aimed[aim]
