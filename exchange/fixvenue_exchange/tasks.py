"""Queues and the tasks that serve them: the only module of the rulebook that knows asyncio.

Work moves in cycles. Producers put items in inboxes; each inbox's task takes all that it finds as
one batch; when the last has run, the scheduler flushes: the store commits, and only then are
sockets written. Nothing ever waits for a batch to fill.

Inside a unit, whatever needs every consequence of what has been queued so far (a flush, a query, a
move of the clock) calls `drain`, which runs the waiting batches there and then. So a flush is
always a consistent cut: no request is half done. Outside a unit, ask the link for a barrier.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from time import perf_counter_ns
from typing import Any, Final, Generic, TypeVar

INBOX_LIMIT: Final = 4096  # items waiting, in all inboxes together, before producers must stop

# A task switch costs as much as a short batch. So when a cycle spreads over many symbols, only
# this many tasks are woken, and the flush that follows them runs the rest.
WAKE_LIMIT: Final = 16

Item = TypeVar("Item")

_log: Final = logging.getLogger(__name__)


class Stats:
    """A cycle lasts from its first queued item to the end of its flush."""

    def __init__(self) -> None:
        self.cycle_buckets = [0] * 64  # by the bit length of the cycle's microseconds
        self.cycle_total_ns = 0
        self.cycle_began_ns = 0
        self.batches = 0
        self.items = 0
        self.largest_batch = 0
        self.last_drained = 0  # how many items were waiting when `drain` was last called

    def count_batch(self, size: int) -> None:
        self.batches += 1
        self.items += size
        self.largest_batch = max(self.largest_batch, size)

    def end_cycle(self) -> None:
        if self.cycle_began_ns:
            elapsed_ns = perf_counter_ns() - self.cycle_began_ns
            self.cycle_began_ns = 0
            self.cycle_total_ns += elapsed_ns
            self.cycle_buckets[(elapsed_ns // 1000).bit_length()] += 1


class Scheduler:
    def __init__(self, on_flush: Callable[[], None]) -> None:
        self.loop = asyncio.get_running_loop()
        self.queued = 0
        self.waiting: deque[Inbox[Any]] = deque()
        self.stats = Stats()
        self._on_flush = on_flush
        self._flush_requested = False
        self._flush_promised = False
        self._after_flush: list[Callable[[], None]] = []

    @property
    def congested(self) -> bool:
        """Producers must wait for the next flush. This also bounds how long a cycle can last."""
        return self.queued >= INBOX_LIMIT

    def drain(self) -> None:
        """Runs all queued work, and all that it causes. A batch handler must not call this."""
        self.stats.last_drained = self.queued
        while self.waiting:
            self.waiting.popleft().run()
        self.queued = 0

    def flush(self) -> None:
        """Finishes the cycle now. When this returns, all output has been stored and handed on."""
        self.drain()
        self._flush_promised = False
        self._on_flush()
        self.stats.end_cycle()
        while self._after_flush:
            self.loop.call_soon(self._after_flush.pop(0))

    def after_flush(self, callback: Callable[[], None]) -> None:
        """For a producer that has stopped. It is called in a later turn of the loop."""
        self._after_flush.append(callback)

    def promise_flush(self) -> None:
        """The caller will flush before it returns to the loop, so nothing need be woken."""
        self._flush_promised = True

    def request_flush(self) -> None:
        """For output that was made outside any batch, such as a heartbeat."""
        if not self._flush_requested and not self._flush_promised:
            self._flush_requested = True
            self.loop.call_soon(self._flush_as_requested)

    def _flush_as_requested(self) -> None:
        self._flush_requested = False
        self.flush()

    def enlist(self, inbox: "Inbox[Any]") -> None:
        self.waiting.append(inbox)
        if not self.stats.cycle_began_ns:
            self.stats.cycle_began_ns = perf_counter_ns()
        if not self._flush_promised and len(self.waiting) <= WAKE_LIMIT:
            inbox.wake()

    def serve(self, inbox: "Inbox[Any]") -> None:
        """One turn of an inbox's task. `drain` may have done its work already."""
        if self.waiting and self.waiting[0] is inbox:
            self.waiting.popleft().run()
        if self.waiting:
            self.request_flush()
        else:
            self.flush()


class Inbox(Generic[Item]):
    """A bounded queue, and the task that hands its contents to `handle` in batches."""

    def __init__(
        self, scheduler: Scheduler, name: str, handle: Callable[[list[Item]], None]
    ) -> None:
        self.items: list[Item] = []
        self._scheduler = scheduler
        self._name = name
        self._handle = handle
        self._wakeup: asyncio.Future[None] | None = None  # only while the task sleeps
        self._task: asyncio.Task[None] | None = None

    def put(self, item: Item) -> None:
        self.items.append(item)
        self._scheduler.queued += 1
        if len(self.items) == 1:
            self._scheduler.enlist(self)

    def wake(self) -> None:
        wakeup, self._wakeup = self._wakeup, None
        if wakeup is not None:
            wakeup.set_result(None)
        elif self._task is None:
            self._task = self._scheduler.loop.create_task(self._serve(), name=self._name)

    def run(self) -> None:
        batch = self.items
        self.items = []
        if batch:
            self._scheduler.stats.count_batch(len(batch))
            self._handle(batch)

    def close(self) -> None:
        self.items = []
        self._wakeup = None
        if self._task is not None:
            self._task.cancel()
            self._task = None

    async def _serve(self) -> None:
        scheduler = self._scheduler
        while True:
            wakeup = self._wakeup = scheduler.loop.create_future()
            try:
                scheduler.serve(self)
            except Exception:
                # Nobody awaits this task. Whatever else is waiting must still be served.
                _log.exception("the task %s failed", self._name)
                scheduler.request_flush()
            await wakeup
