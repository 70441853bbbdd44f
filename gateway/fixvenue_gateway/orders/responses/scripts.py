"""Scripts, which are rules being carried out, and the timer for those that wait."""

import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_gateway.alarm import Alarm
from fixvenue_gateway.orders.client_order import ClientOrder
from fixvenue_gateway.orders.responses.rules import Action

_MILLISECOND_NS: Final = 1_000_000


@dataclass
class Script:
    number: int
    order: ClientOrder
    label: str  # its rule's
    actions: list[Action]  # those still to do
    request: Cancel | Replace | None = None  # until it has been answered or dropped
    due_ns: int = 0  # on the wall clock, which carries on across a restart


class Scripts:
    def __init__(self, resume: Callable[[Script], None]) -> None:
        self.running: dict[int, Script] = {}
        self.holding: dict[int, Script] = {}  # those with a request to answer, by order id
        self.changed: set[int] | None = None  # kept only for a store
        self.wall_ns: Callable[[], int] = time.time_ns
        self._resume = resume
        self._last_number = 0
        self._waiting: list[tuple[int, int]] = []  # a heap: when each is due, and its number
        self._alarm = Alarm(lambda: self.wall_ns(), self.resume_due)

    def next_number(self) -> int:
        return self._last_number + 1

    def add(self, script: Script) -> None:
        self._last_number = max(self._last_number, script.number)
        self.running[script.number] = script
        if script.request is not None:
            self.holding[script.order.order_id] = script
        self.touch(script)

    def take_request(self, script: Script) -> Cancel | Replace | None:
        request, script.request = script.request, None
        if request is not None:
            del self.holding[script.order.order_id]
        return request

    def finish(self, script: Script) -> None:
        del self.running[script.number]
        self.touch(script)

    def touch(self, script: Script) -> None:
        if self.changed is not None:
            self.changed.add(script.number)

    def wait(self, script: Script, wait_ms: int) -> None:
        script.due_ns = self.wall_ns() + wait_ms * _MILLISECOND_NS
        heapq.heappush(self._waiting, (script.due_ns, script.number))
        self._alarm.ring_by(script.due_ns)

    def start(self) -> None:
        """Carries on with those that were restored."""
        self._waiting = sorted((each.due_ns, each.number) for each in self.running.values())
        self.resume_due()

    def resume_due(self) -> None:
        self._alarm.cancel()
        now_ns = self.wall_ns()
        while self._waiting and self._waiting[0][0] <= now_ns:
            self._resume(self.running[heapq.heappop(self._waiting)[1]])
        if self._waiting:
            self._alarm.ring_by(self._waiting[0][0])

    def stop(self) -> None:
        self._alarm.cancel()
        self._waiting.clear()

    def clear(self) -> None:
        self.stop()
        self.running.clear()
        self.holding.clear()
