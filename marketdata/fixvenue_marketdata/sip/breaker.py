"""The market-wide circuit breaker."""

from dataclasses import dataclass, field
from typing import Final

from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.sip.day import day_at

HALT_NS: Final = 15 * 60 * SECOND
LAST_LEVEL: Final = 3


@dataclass
class Breaker:
    trips: list[list[int]] = field(default_factory=list)  # today's: level, start and end

    def halts_until_ns(self, now_ns: int) -> int:
        """When the halt in force ends, or 0."""
        return max((end for _, _, end in self.trips if now_ns < end), default=0)

    def trip(self, level: int, now_ns: int, always_open: bool) -> str:
        """Returns why the level does not apply, or nothing if it does."""
        day = day_at(now_ns)
        self.trips = [trip for trip in self.trips if trip[2] > day.start_ns]
        used = {used for used, _, _ in self.trips}
        if LAST_LEVEL in used:
            return "level 3 has halted the market for the day"
        if level in used:
            return f"level {level} has been used today"
        late = now_ns >= day.breaker_cutoff_ns and (now_ns < day.close_ns or not always_open)
        if late and level != LAST_LEVEL:
            return f"level {level} does not apply from 15:25"
        end_ns = day.end_ns if level == LAST_LEVEL else min(now_ns + HALT_NS, day.end_ns)
        self.trips.append([level, now_ns, end_ns])
        return ""

    def rewind(self, now_ns: int) -> None:
        self.trips = [trip for trip in self.trips if trip[1] <= now_ns]
