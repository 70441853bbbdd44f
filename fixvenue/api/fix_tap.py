"""What an open event stream hears of FIX between two frames. A closed one costs nothing.

The tap is called in the midst of the order path, so it only takes note, and only up to a limit.
"""

from typing import Final

from fixvenue_gateway.monitor import Monitor
from fixvenue_gateway.notices import Notice, NoticeKind

NOTICES_A_FRAME: Final = 50  # the sustained rate
NOTICE_BURST: Final = 1000  # after a quiet spell, so that a test's whole conversation is heard
UNWANTED_PER_NOTICE: Final = 10  # this many of another session's notices count as one


class FixTap:
    """The gateway's notices, for one session or for all.

    A gateway with any observer makes a notice of every message, which is the real cost. So a tap
    that has spent its allowance leaves the gateway altogether until the next frame, and learns
    what it missed from the gateway's own counters.
    """

    def __init__(self, monitor: Monitor, session: str | None) -> None:
        self._monitor = monitor
        self._session = session
        self._notices: list[Notice] = []
        self._allowance = NOTICE_BURST * UNWANTED_PER_NOTICE
        self._accounted_for = monitor.messages_in + monitor.messages_out
        monitor.observers.append(self._observe)

    def take(self) -> tuple[list[Notice], int]:
        """The notices since the last call, and how many messages went by unheard after them."""
        monitor = self._monitor
        notices, self._notices = self._notices, []
        passed = monitor.messages_in + monitor.messages_out
        skipped, self._accounted_for = passed - self._accounted_for, passed
        self._allowance = min(
            self._allowance + NOTICES_A_FRAME * UNWANTED_PER_NOTICE,
            NOTICE_BURST * UNWANTED_PER_NOTICE,
        )
        if self._observe not in monitor.observers:
            monitor.observers.append(self._observe)
        return notices, skipped

    def close(self) -> None:
        if self._observe in self._monitor.observers:
            self._monitor.observers.remove(self._observe)

    def _observe(self, notice: Notice) -> None:
        if notice.kind is NoticeKind.IN or notice.kind is NoticeKind.OUT:
            self._accounted_for += 1
        if self._session is None or self._session == notice.comp_id:
            self._notices.append(notice)
            self._allowance -= UNWANTED_PER_NOTICE
        else:
            self._allowance -= 1
        if self._allowance <= 0:
            self.close()
