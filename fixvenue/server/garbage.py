"""Keeps the cycle collector off the order path.

Orders make no reference cycles, so counting references frees them, and Python's own collections
would only pause the venue to walk them again and again. Connections, HTTP calls and resets do leave
cycles. Collecting whenever the heap has grown by half bounds those, at a constant cost an object.
"""

import asyncio
import gc
import sys
from collections.abc import Callable
from typing import Final, Self

CHECK_EVERY_S: Final = 1.0


class RareCollector:
    def __init__(self, heap_size: Callable[[], int] = sys.getallocatedblocks) -> None:
        self._heap_size = heap_size
        self._collect_at = 0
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
        # An allocator that keeps no count gives 0, and then every check collects.
        if self._heap_size() >= self._collect_at:
            gc.collect()
            self._collect_at = self._heap_size() * 3 // 2

    def _tick(self) -> None:
        self.check()
        self._timer = asyncio.get_running_loop().call_later(CHECK_EVERY_S, self._tick)
