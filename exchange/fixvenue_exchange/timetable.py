"""The trading day. Times are nanoseconds since the Unix epoch; every day is a trading day."""

from datetime import date, datetime, time, timedelta
from enum import StrEnum
from typing import Final
from zoneinfo import ZoneInfo

EASTERN: Final = ZoneInfo("America/New_York")
SECOND: Final = 1_000_000_000
MILLISECOND: Final = 1_000_000
NEVER: Final = (1 << 62) - 1


class Phase(StrEnum):
    CLOSED = "closed"
    ACCEPTING = "accepting"  # orders queue, and nothing trades
    EARLY = "early"
    PRE_OPENING = "pre_opening"
    REGULAR = "regular"
    AFTER_HOURS = "after_hours"


WITHOUT_TRADING: Final = (Phase.CLOSED, Phase.ACCEPTING)

Hours = tuple[tuple[time, Phase], ...]  # when each phase starts, in order; the last is CLOSED


def to_datetime(time_ns: int) -> datetime:
    seconds, rest = divmod(time_ns, SECOND)
    return datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=rest // 1000)


def to_ns(moment: datetime) -> int:
    return int(moment.replace(microsecond=0).timestamp()) * SECOND + moment.microsecond * 1000


def eastern_ns(day: date, at: time) -> int:
    return to_ns(datetime.combine(day, at, EASTERN))


def end_of_day_ns(day: date) -> int:
    return eastern_ns(day + timedelta(days=1), time(0))


class Timetable:
    def __init__(self, hours: Hours, always_open: bool = False) -> None:
        self.always_open = always_open
        self._starts = hours
        # The latest answer, which holds from when it was asked for: every new engine asks again.
        self._asked_ns, self._phase, self._ends_ns = NEVER, Phase.CLOSED, 0

    def phase_at(self, time_ns: int) -> tuple[Phase, int]:
        """The phase at that moment, and when it ends."""
        if not self._asked_ns <= time_ns < self._ends_ns:
            self._asked_ns = time_ns
            self._phase, self._ends_ns = self._look_up(time_ns)
        return self._phase, self._ends_ns

    def _look_up(self, time_ns: int) -> tuple[Phase, int]:
        day = to_datetime(time_ns).date()
        if self.always_open:  # each day's regular hours run into the next day's
            return Phase.REGULAR, end_of_day_ns(day)
        phase = Phase.CLOSED
        for start, following in self._starts:
            start_ns = eastern_ns(day, start)
            if time_ns < start_ns:
                return phase, start_ns
            phase = following
        return phase, eastern_ns(day + timedelta(days=1), self._starts[0][0])
