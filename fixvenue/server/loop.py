"""The event loop of a process, and the signals that stop it."""

import asyncio
import signal
import sys
from collections.abc import Callable
from typing import Final

_STOP_SIGNALS: Final = (signal.SIGINT, signal.SIGTERM)


def fastest_loop() -> asyncio.AbstractEventLoop:
    try:
        import uvloop
    except ImportError:
        return asyncio.new_event_loop()
    return uvloop.new_event_loop()


def exit_on_stop_signals(code: int) -> None:
    """Loading tapes holds the loop, so until the venue has started a signal must interrupt it."""
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: sys.exit(code))


def on_stop_signals(stop: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    for number in _STOP_SIGNALS:
        try:
            loop.add_signal_handler(number, stop)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
