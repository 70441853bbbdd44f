"""Work that must wait for the matching units, without holding up any other session.

Such work is a generator that yields each query and is sent its answer: `yield BARRIER` goes on once
every earlier request has been reported. A handler that need not wait returns None instead, which is
the usual case and costs nothing.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, Final

from fixvenue_exchange.link.link import Link, Reply
from fixvenue_exchange.link.values import Query, QueryRefused

Steps = Generator[Query[Any], Any, None]

log: Final = logging.getLogger(__name__)


class Lane:
    """Runs one session's steps in turn. Steps that others start come straight after those."""

    def __init__(self, link: Link) -> None:
        self.busy = False
        self._link = link
        self._queue: deque[Steps] = deque()
        self._started: list[Steps] = []  # by the steps at the head of the queue
        self._running = False
        self._awaited: Reply | None = None
        self._when_idle: list[Callable[[], None]] = []

    def run(self, steps: Steps) -> None:
        if self._running:
            self._started.append(steps)
            return
        self._queue.append(steps)
        if not self.busy:
            self._advance(None)

    def when_idle(self, callback: Callable[[], None]) -> None:
        self._when_idle.append(callback)

    async def catch_up(self) -> None:
        """Waits for the steps that are there now, but not for a client that keeps adding more."""
        if self.busy:
            idle = asyncio.Event()
            self._when_idle.insert(0, idle.set)
            await idle.wait()

    def abandon(self) -> None:
        self._queue.clear()
        self._started = []
        self._advance(None)

    def _resume(self, reply: Reply) -> None:
        if reply is self._awaited:
            self._advance(reply)

    def _advance(self, reply: Reply | None) -> None:
        self.busy, self._awaited = True, None
        while self._queue:
            query = self._step(self._queue[0], reply)
            if query is None:
                self._queue.popleft()
                self._queue.extendleft(reversed(self._started))
                self._started, reply = [], None
                continue
            reply = self._link.ask(query)
            if not reply.done:
                self._awaited, reply.callback = reply, self._resume
                return
        self.busy = False
        callbacks, self._when_idle = self._when_idle, []
        for callback in callbacks:
            callback()

    def _step(self, steps: Steps, reply: Reply | None) -> Query[Any] | None:
        self._running = True
        query: Query[Any] | None = None
        try:
            query = _next_query(steps, reply)
        except StopIteration:
            pass
        except QueryRefused as refusal:  # whoever refused has logged why
            log.debug("A session's work was given up: %s", refusal.text)
        except Exception:
            log.exception("A session's work failed")
        self._running = False
        return query


async def follow(steps: Generator[Query[Any], Any, Any], link: Link) -> Any:
    """Runs steps for a caller that is no session, and gives what they return."""
    answer = None
    while True:
        try:
            query = steps.send(answer)
        except StopIteration as end:
            return end.value
        answer = await link.ask(query).result()


def _next_query(steps: Steps, reply: Reply | None) -> Query[Any]:
    if reply is None:
        return next(steps)
    return steps.send(reply.value) if reply.refusal is None else steps.throw(reply.refusal)
