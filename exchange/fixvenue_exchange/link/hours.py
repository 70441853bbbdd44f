"""Whether the whole market is open, for those outside the unit who ask."""

from collections.abc import Callable
from dataclasses import dataclass

from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.values import UnitNotice
from fixvenue_exchange.timetable import Phase


@dataclass(frozen=True)
class Hours(UnitNotice):
    phase: Phase
    halted: bool  # by a market-wide circuit breaker


class HoursWatch:
    """Once it has been asked, it tells of every change, until the unit is reset."""

    def __init__(self, exchange: Exchange, is_halted: Callable[[], bool]) -> None:
        self._exchange = exchange
        self._is_halted = is_halted
        self._told: Hours | None = None
        self._alarms: set[int] = set()

    def look(self) -> Hours:
        exchange, clock = self._exchange, self._exchange.clock
        now_ns = clock.now_ns()
        phase, ends_ns = exchange.timetable.phase_at(now_ns)
        self._alarms = {alarm_ns for alarm_ns in self._alarms if alarm_ns > now_ns}
        if ends_ns not in self._alarms:
            self._alarms.add(ends_ns)
            clock.call_at(ends_ns, self.review)
        told, self._told = self._told, Hours(phase, self._is_halted())
        if told is not None and told != self._told:
            exchange.notify(self._told)
        return self._told

    def review(self) -> None:
        if self._told is not None:
            self.look()

    def clear(self) -> None:
        """With the clock's timers."""
        self._told = None
        self._alarms.clear()
