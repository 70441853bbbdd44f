"""The reference price, and the five-minute mean of last sales that moves it."""

from collections import deque
from fractions import Fraction
from typing import Final

from fixvenue_exchange.timetable import MILLISECOND, NEVER, SECOND

WINDOW_NS: Final = 300 * SECOND
STANDS_FOR_NS: Final = 30 * SECOND
# Past this many distinct times in the window, sales close together leave it together. That keeps
# the window under 40,000 entries at any rate of trading.
EXACT_ENTRIES: Final = 10_000
_GRAIN_NS: Final = 10 * MILLISECOND


class Reference:
    """Means are kept as a total and a count, so that nothing is rounded before the bands are."""

    def __init__(self, price: int, now_ns: int) -> None:
        self._total, self._count = price, 1
        self._since_ns = now_ns
        self._window: deque[tuple[int, int, int]] = deque()  # time, total price, sales
        self._window_total = self._window_count = 0

    @property
    def price(self) -> Fraction:
        return Fraction(self._total, self._count)

    def add_sales(self, now_ns: int, total: int, count: int = 1) -> None:
        self._window_total += total
        self._window_count += count
        window = self._window
        grain_ns = _GRAIN_NS if len(window) > EXACT_ENTRIES else 0
        if window and now_ns - window[-1][0] <= grain_ns:
            then_ns, earlier_total, earlier_count = window[-1]
            window[-1] = (then_ns, earlier_total + total, earlier_count + count)
        else:
            window.append((now_ns, total, count))

    def expire(self, now_ns: int) -> None:
        window = self._window
        while window and window[0][0] + WINDOW_NS <= now_ns:
            self._forget(window.popleft())

    def adopt_mean(self, now_ns: int) -> bool:
        """Takes the mean if it is 1% away and the reference has stood long enough."""
        if not self._window_count or now_ns < self._since_ns + STANDS_FOR_NS:
            return False
        standing = self._total * self._window_count
        if 100 * abs(self._window_total * self._count - standing) < standing:
            return False
        self._total, self._count, self._since_ns = self._window_total, self._window_count, now_ns
        return True

    def next_test_ns(self, after_ns: int) -> int:
        """The next time at which `adopt_mean` could succeed without a new sale."""
        if not self._window:
            return NEVER
        leaves_ns, free_ns = self._window[0][0] + WINDOW_NS, self._since_ns + STANDS_FOR_NS
        return min(leaves_ns, free_ns) if free_ns > after_ns else leaves_ns

    def rewind(self, now_ns: int) -> None:
        self._since_ns = min(self._since_ns, now_ns)
        while self._window and self._window[-1][0] > now_ns:
            self._forget(self._window.pop())

    def save(self) -> list[int]:
        """The window is saved as one entry at its newest time, so that saving costs O(1)."""
        newest_ns = self._window[-1][0] if self._window else 0
        window = [newest_ns, self._window_total, self._window_count]
        return [self._total, self._count, self._since_ns, *window]

    @classmethod
    def load(cls, saved: list[int]) -> "Reference":
        total, count, since_ns, newest_ns, window_total, window_count = saved
        reference = cls(total, since_ns)
        reference._count = count
        if window_count:
            reference.add_sales(newest_ns, window_total, window_count)
        return reference

    def _forget(self, entry: tuple[int, int, int]) -> None:
        self._window_total -= entry[1]
        self._window_count -= entry[2]
