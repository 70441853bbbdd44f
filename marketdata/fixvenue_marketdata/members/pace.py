"""Gives the crowd its turns in real time, whatever the venue's clock is doing."""

import asyncio
import math
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.tasks import Scheduler

BATCH_LIMIT: Final = 100  # turns, before the FIX sessions get theirs
BACKLOG_LIMIT_S: Final = 1  # turns that are further behind are dropped
_SHORTEST_WAIT_S: Final = 0.001


class Pace:
    def __init__(
        self, scheduler: Scheduler, turn: Callable[[], None], rate: float, duration_s: float | None
    ) -> None:
        self.taken = 0
        self.missed = 0
        self.elapsed_s = 0.0
        self._scheduler = scheduler
        self._turn = turn
        self._rate = rate
        self._total = math.inf if duration_s is None else max(round(rate * duration_s), 1)

    async def run(self) -> None:
        loop = self._scheduler.loop
        started_s = loop.time()
        while (wait_s := self.catch_up(loop.time() - started_s)) is not None:
            await asyncio.sleep(wait_s)

    def catch_up(self, elapsed_s: float) -> float | None:
        """Takes the turns that are due. Gives the time until the next, or None after the last."""
        self.elapsed_s = elapsed_s
        self.missed = max(self.missed, self._due_by(elapsed_s - BACKLOG_LIMIT_S) - self.taken)
        owed = self._due_by(elapsed_s) - self.taken - self.missed
        for _ in range(min(owed, BATCH_LIMIT)):
            if self._scheduler.congested:
                break
            self._turn()
            self.taken += 1
            owed -= 1
        self._scheduler.flush()
        done = self.taken + self.missed
        if done >= self._total:
            return None
        return 0 if owed else max(done / self._rate - elapsed_s, _SHORTEST_WAIT_S)

    def _due_by(self, elapsed_s: float) -> int:
        return math.floor(min(elapsed_s * self._rate + 1, self._total))
