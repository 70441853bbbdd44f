"""Jobs that run once a day, at an Eastern time on the venue's clock."""

from collections.abc import Callable
from datetime import time, timedelta
from functools import partial

from fixvenue_exchange.timetable import eastern_ns, to_datetime
from fixvenue_marketdata.clock import Clock


class Daily:
    """When the clock jumps several days, or the venue was down for them, a job runs only once."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._jobs: list[tuple[time, Callable[[], None]]] = []
        self._generation = 0  # of the timers, which cannot be cancelled

    def add(self, at: time, job: Callable[[], None]) -> None:
        self._jobs.append((at, job))

    def start(self, stopped_ns: int | None = None) -> None:
        """First runs what was missed since `stopped_ns`. Call it again if the clock goes back."""
        self._generation += 1
        now_ns = self._clock.now_ns()
        for at, job in self._jobs:
            if stopped_ns is not None and stopped_ns < _latest_ns(at, now_ns):
                job()
            self._set_timer(_latest_ns(at, now_ns, days_on=1), at, job)

    def _set_timer(self, due_ns: int, at: time, job: Callable[[], None]) -> None:
        self._clock.call_at(due_ns, partial(self._ring, self._generation, at, job))

    def _ring(self, generation: int, at: time, job: Callable[[], None]) -> None:
        if generation != self._generation:
            return
        now_ns = self._clock.now_ns()
        last_ns = _latest_ns(at, max(now_ns, self._clock.heading_ns))
        if last_ns > now_ns:
            self._set_timer(last_ns, at, job)
        else:
            self._set_timer(_latest_ns(at, now_ns, days_on=1), at, job)
            job()


def _latest_ns(at: time, now_ns: int, days_on: int = 0) -> int:
    """When it was last that time of day; with `days_on`, that time so many days later."""
    day = to_datetime(now_ns).date()
    if eastern_ns(day, at) > now_ns:
        day -= timedelta(days=1)
    return eastern_ns(day + timedelta(days=days_on), at)
