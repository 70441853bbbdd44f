"""The venue's clock and its timers. It either follows the wall clock or stands until moved."""

import asyncio
import heapq
import itertools
import time
from collections.abc import Callable

from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import SECOND


class Clock:
    def __init__(self, scheduler: Scheduler, standing_at_ns: int | None) -> None:
        self._scheduler = scheduler
        self._timers: list[tuple[int, int, Callable[[], None]]] = []
        self._tiebreak = itertools.count()
        self._alarm: asyncio.TimerHandle | None = None
        self._standing_at_ns = standing_at_ns
        self.offset_ns = 0  # how far a running clock has been moved from the wall clock
        self.heading_ns = 0  # where the move that is under way will end

    @property
    def running(self) -> bool:
        return self._standing_at_ns is None

    def now_ns(self) -> int:
        standing = self._standing_at_ns
        return time.time_ns() + self.offset_ns if standing is None else standing

    def call_at(self, time_ns: int, callback: Callable[[], None]) -> None:
        """Timers cannot be cancelled: a callback checks that it is still wanted."""
        is_next = not self._timers or time_ns < self._timers[0][0]
        heapq.heappush(self._timers, (time_ns, next(self._tiebreak), callback))
        if is_next:
            self._set_alarm()

    def move_to(self, time_ns: int) -> None:
        """Fires every timer on the way, in order, each at its own time and to its last effect."""
        running = self.running
        self._scheduler.drain()
        now_ns, self.heading_ns = self.now_ns(), time_ns
        try:
            while self._timers and self._timers[0][0] <= time_ns:
                due_ns, _, callback = heapq.heappop(self._timers)
                now_ns = self._standing_at_ns = max(now_ns, due_ns)
                callback()
                self._scheduler.drain()
        finally:
            self.heading_ns = 0
            self._standing_at_ns = None if running else time_ns
        if running:
            self.offset_ns = time_ns - time.time_ns()
            self._set_alarm()

    def stand_at(self, time_ns: int) -> None:
        """Puts a standing clock where it stood before a restart, firing nothing."""
        self._standing_at_ns = time_ns

    def reset(self, standing_at_ns: int | None) -> None:
        """Forgets every timer."""
        self._timers.clear()
        self._standing_at_ns = standing_at_ns
        self.offset_ns = 0
        self._set_alarm()

    def _set_alarm(self) -> None:
        if self._alarm is not None:
            self._alarm.cancel()
            self._alarm = None
        if self._timers and self.running:
            delay_s = max(self._timers[0][0] - self.now_ns(), 0) / SECOND
            self._alarm = self._scheduler.loop.call_later(max(delay_s, 0.001), self._ring)

    def _ring(self) -> None:
        now_ns = self.now_ns()
        try:
            while self._timers and self._timers[0][0] <= now_ns:
                heapq.heappop(self._timers)[2]()
                self._scheduler.drain()
        finally:
            self._set_alarm()
            self._scheduler.request_flush()
