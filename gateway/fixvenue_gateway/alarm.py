"""The gateway's one timer. Traffic never re-arms it: it rings, all is looked at, and it is set."""

import asyncio
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.timetable import SECOND

NEVER: Final = 1 << 61


class Alarm:
    def __init__(self, steady_ns: Callable[[], int], ring: Callable[[], None]) -> None:
        self.due_ns = NEVER
        self.steady_ns = steady_ns
        self._ring = ring
        self._timer: asyncio.TimerHandle | None = None

    def ring_by(self, deadline_ns: int) -> None:
        if deadline_ns < self.due_ns:
            self.cancel()
            self.due_ns = deadline_ns
            delay_s = (deadline_ns - self.steady_ns()) / SECOND
            self._timer = asyncio.get_running_loop().call_later(delay_s, self._ring)

    def cancel(self) -> None:
        self.due_ns = NEVER
        if self._timer is not None:
            self._timer.cancel()
