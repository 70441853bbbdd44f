"""One session's messages, in one direction, that a hold or a delay keeps waiting."""

from collections import deque
from dataclasses import dataclass
from typing import Any, Final

from fixvenue_gateway.alarm import NEVER, Alarm
from fixvenue_gateway.faults import Fault, FaultKind, Faults

DETAINED_LIMIT: Final = 100_000  # messages; beyond it the oldest goes on


@dataclass
class _Detained:
    message: Any
    fault: Fault | None  # None if it only waits for those ahead of it
    due_ns: int


class DelayLine:
    def __init__(
        self, faults: Faults, alarm: Alarm, comp_id: str, hold: FaultKind, delay: FaultKind
    ) -> None:
        self.waiting: deque[_Detained] = deque()
        self._faults = faults
        self._alarm = alarm
        self._comp_id = comp_id
        self._hold = hold
        self._delay = delay

    def admit(self, message: Any, msg_type: str) -> list[Any]:
        """Returns what goes on now."""
        faults, comp_id = self._faults, self._comp_id
        fault = faults.strike(self._hold, comp_id, msg_type)
        fault = fault or faults.strike(self._delay, comp_id, msg_type)
        if fault is None and not self.waiting:
            return [message]
        due_ns = 0 if fault is None else NEVER
        if fault is not None and fault.kind is self._delay:
            due_ns = self._alarm.steady_ns() + fault.delay_ms * 1_000_000
            self._alarm.ring_by(due_ns)
        self.waiting.append(_Detained(message, fault, due_ns))
        faults.count_detained(1)
        return [self._pop()] if len(self.waiting) > DETAINED_LIMIT else []

    def take_due(self, now_ns: int) -> list[Any]:
        due = []
        while self.waiting and self.waiting[0].due_ns <= now_ns:
            due.append(self._pop())
        if self.waiting:
            self._alarm.ring_by(self.waiting[0].due_ns)
        return due

    def take_all(self) -> list[Any]:
        return self.take_due(NEVER)

    def end_faults(self, session: str | None, kind: str | None) -> None:
        """A message's fault may be a delay whose count is spent, and so no longer active."""
        for detained in self.waiting:
            if detained.fault is not None and detained.fault.is_meant(session, kind):
                detained.due_ns = 0

    def _pop(self) -> Any:
        self._faults.count_detained(-1)
        return self.waiting.popleft().message
