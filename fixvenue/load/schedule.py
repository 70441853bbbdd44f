"""When each request is due. It is fixed before the run, so no answer can slow the asking."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Final

SECOND_NS: Final = 1_000_000_000


@dataclass(frozen=True)
class Schedule:
    """The rate goes evenly from `start_rate` to `rate`, and requests fall due `burst` at a time."""

    rate: float
    duration_s: float
    start_rate: float
    burst: int = 1

    @property
    def total(self) -> int:
        return max(round((self.start_rate + self.rate) / 2 * self.duration_s), 1)

    def due_ns(self, number: int) -> int:
        """For the request with this number, counting from 0."""
        before = number - number % self.burst
        if not before:
            return 0
        # Solves before = start·t + slope·t²/2, in the form that also holds with no slope.
        start, slope = self.start_rate, (self.rate - self.start_rate) / self.duration_s
        rate_then = math.sqrt(start * start + 2 * slope * before)
        return round(2 * before / (start + rate_then) * SECOND_NS)

    def due_before(self, elapsed_ns: int) -> int:
        return bisect_right(range(self.total), elapsed_ns - 1, key=self.due_ns)

    def describe(self) -> str:
        rate = f"{self.rate:,.10g} a second"
        if self.start_rate != self.rate:
            rate = f"a ramp from {self.start_rate:,.10g} to {rate}"
        bursts = f" in bursts of {self.burst:,}" if self.burst > 1 else ""
        return f"{rate}{bursts} for {self.duration_s:g} s"
