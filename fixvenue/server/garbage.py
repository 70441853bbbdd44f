"""Keeps the cycle collector off the order path.

Orders make no reference cycles, so counting references frees them, and Python's own collections
would only pause the venue to walk them again and again. Connections, HTTP calls and resets do leave
cycles. Collecting whenever the heap has grown by half bounds those, at a constant cost an object.
A busy venue puts that off, up to a limit, so that the pause does not fall in a load test.
"""

import asyncio
import gc
import sys
import time
from collections.abc import Callable
from typing import Final, Self

CHECK_EVERY_S: Final = 1.0
BUSY_SHARE: Final = 0.1  # of a core, since the last check
BUSY_ALLOWANCE_OBJECTS: Final = 2_000_000


class RareCollector:
    def __init__(
        self,
        heap_size: Callable[[], int] = sys.getallocatedblocks,
        cpu_s: Callable[[], float] = time.process_time,
    ) -> None:
        self._heap_size = heap_size
        self._cpu_s = cpu_s
        self._collect_at = 0
        self._checked_at_cpu_s = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def __enter__(self) -> Self:
        gc.disable()
        gc.freeze()  # modules and settings, which stay for good
        self._collect_at = self._heap_size() * 3 // 2
        self._tick()
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer is not None:
            self._timer.cancel()
        gc.unfreeze()
        gc.enable()

    def check(self) -> None:
        busy = self._cpu_s() - self._checked_at_cpu_s > BUSY_SHARE * CHECK_EVERY_S
        # An allocator that keeps no count gives 0, and then every quiet check collects.
        if self._heap_size() >= self._collect_at + (BUSY_ALLOWANCE_OBJECTS if busy else 0):
            gc.collect()
            self._collect_at = self._heap_size() * 3 // 2
        self._checked_at_cpu_s = self._cpu_s()

    def _tick(self) -> None:
        self.check()
        self._timer = asyncio.get_running_loop().call_later(CHECK_EVERY_S, self._tick)
