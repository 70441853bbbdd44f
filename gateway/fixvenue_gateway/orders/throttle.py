"""A session's rate limit."""

from collections import deque


class Throttle:
    """Admits at most `rate` requests in any one second. Those that it turns away do not count."""

    __slots__ = ("rate", "cancels_replaces", "_admitted_s")

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.cancels_replaces = False  # whether a replace over the limit becomes a cancel
        self._admitted_s: deque[float] = deque(maxlen=rate)

    def admits(self, now_s: float) -> bool:
        if len(self._admitted_s) == self.rate and now_s - self._admitted_s[0] < 1:
            return False
        self._admitted_s.append(now_s)
        return True

    def note_cancel(self, now_s: float) -> None:
        """A cancel always passes."""


class WindowThrottle(Throttle):
    """Cboe's: a request opens a window of one second, in which cancels count too."""

    __slots__ = ("_ends_s", "_count")

    def __init__(self, rate: int) -> None:
        super().__init__(rate)
        self.cancels_replaces = True
        self._ends_s = 0.0
        self._count = 0

    def admits(self, now_s: float) -> bool:
        if now_s >= self._ends_s:
            self._ends_s, self._count = now_s + 1, 0
        self._count += 1
        return self._count <= self.rate

    def note_cancel(self, now_s: float) -> None:
        self.admits(now_s)
