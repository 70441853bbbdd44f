"""The run's progress, and the events that its runner has yet to take. It lives on the loop."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Final

from fixvenue.certification.progress import RETRIABLE, Progress
from fixvenue_gateway.notices import Notice

BACKLOG_LIMIT: Final = 50_000  # notices that the runner has yet to read


@dataclass(frozen=True)
class Answer:
    step: int
    value: Decimal


@dataclass(frozen=True)
class Skip:
    step: int


@dataclass(frozen=True)
class Retry:
    case: str


@dataclass(frozen=True)
class Stop:
    reason: str


Event = Notice | Answer | Skip | Retry | Stop


class Board:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.watchers: list[Callable[[Progress], None]] = []
        self._changed = asyncio.Event()
        self._events: list[Event] = []
        self._arrived = asyncio.Event()
        self._stopped = False
        self._settled = 0  # the latest step that was answered or skipped

    async def take_events(self, wait_s: float) -> list[Event]:
        if not self._events and wait_s:
            self._arrived.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(wait_s):
                    await self._arrived.wait()
        events, self._events = self._events, []
        return events

    async def post(self, progress: Progress) -> None:
        self.progress = progress
        self._changed.set()
        self._changed = asyncio.Event()
        for watcher in self.watchers:
            watcher(progress)

    async def wait_for_step(self, after: int, limit_s: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(limit_s):
                while self.progress.state == "running":
                    if self.progress.step and self.progress.step.number > after:
                        return
                    await self._changed.wait()

    def observe(self, notice: Notice) -> None:
        if len(self._events) >= BACKLOG_LIMIT:
            self.stop(f"a client flooded the venue: over {BACKLOG_LIMIT:,} messages were unread")
        elif not self._stopped:
            self._add(notice)

    def answer(self, step: int, value: Decimal) -> None:
        if self._current_action(step) != "answer":
            raise ValueError(f"step {step} asks no question")
        self._settled = step
        self._add(Answer(step, value))

    def skip(self, step: int) -> None:
        self._current_action(step)
        self._settled = step
        self._add(Skip(step))

    def retry(self, name: str) -> None:
        progress = self.progress
        if not progress.attended:
            raise ValueError("this run is unattended, so each case has one attempt: see --attended")
        if progress.state != "running":
            raise ValueError("the run is over: carry it on with --resume")
        state = next((case.state for case in progress.cases if case.name == name), None)
        if state not in RETRIABLE:
            problem = f"{name} is {state}" if state else f"no case is named {name!r}"
            raise ValueError(f"{problem}: only a case that failed or was skipped can be retried")
        self._add(Retry(name))

    def stop(self, reason: str) -> None:
        if not self._stopped:
            self._stopped = True
            self._add(Stop(reason))

    def _add(self, event: Event) -> None:
        self._events.append(event)
        self._arrived.set()

    def _current_action(self, step: int) -> str:
        current = self.progress.step
        if current is None or current.number != step:
            now = f"the current one is {current.number}" if current else "none is waiting"
            raise ValueError(f"step {step} is not the current step: {now}")
        if step == self._settled:
            raise ValueError(f"step {step} has had its answer")
        return current.action
