"""A session's rate limit."""

from collections import deque


class Throttle:
    """Admits at most `rate` requests in any one second. Those that it turns away do not count."""

    __slots__ = ("rate", "_admitted_s")

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._admitted_s: deque[float] = deque(maxlen=rate)

    def admits(self, now_s: float) -> bool:
        if len(self._admitted_s) == self.rate and now_s - self._admitted_s[0] < 1:
            return False
        self._admitted_s.append(now_s)
        return True
