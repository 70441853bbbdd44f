"""The terminal's keys, one at a time."""

import asyncio
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

_ESCAPES: Final = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]")  # arrows and the like


@contextmanager
def keys(press: Callable[[str], None]) -> Iterator[bool]:
    """Passes on each key as it is pressed. Gives False where there is no keyboard to read."""
    if sys.platform == "win32" or not owns_the_keyboard():
        yield False
        return
    import termios
    import tty

    keyboard, loop = sys.stdin.fileno(), asyncio.get_running_loop()
    before = termios.tcgetattr(keyboard)

    def read() -> None:
        typed = os.read(keyboard, 64)
        if not typed:
            loop.remove_reader(keyboard)
        for key in _ESCAPES.sub("", typed.decode(errors="ignore")):
            press(key)

    tty.setcbreak(keyboard)
    loop.add_reader(keyboard, read)
    # The loop has made the terminal non-blocking, and a large write to it would fail.
    os.set_blocking(keyboard, True)
    try:
        yield True
    finally:
        loop.remove_reader(keyboard)
        termios.tcsetattr(keyboard, termios.TCSADRAIN, before)


def owns_the_keyboard() -> bool:
    """A background job that touched the terminal would be stopped by it."""
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, AttributeError, ValueError):
        return False
