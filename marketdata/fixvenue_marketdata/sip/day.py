"""The moments of one Eastern day at which the SIP's rules change."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache

from fixvenue_exchange.timetable import eastern_ns, to_datetime


@dataclass(frozen=True)
class TradingDay:
    start_ns: int
    open_ns: int
    narrow_ns: int  # bands stop being doubled
    breaker_cutoff_ns: int
    wide_ns: int  # and are doubled again
    close_ns: int
    end_ns: int
    next_day_end_ns: int

    def in_session(self, now_ns: int) -> bool:
        return self.open_ns <= now_ns < self.close_ns

    def near_open(self, now_ns: int) -> bool:
        return self.open_ns <= now_ns < self.narrow_ns

    def near_close(self, now_ns: int) -> bool:
        return self.wide_ns <= now_ns < self.close_ns

    def next_change_ns(self, now_ns: int) -> int:
        for moment_ns in (self.open_ns, self.narrow_ns, self.wide_ns, self.close_ns):
            if now_ns < moment_ns:
                return moment_ns
        return self.end_ns


def day_at(now_ns: int) -> TradingDay:
    return _trading_day(to_datetime(now_ns).date())


@lru_cache(maxsize=8)
def _trading_day(day: date) -> TradingDay:
    return TradingDay(
        start_ns=eastern_ns(day, time(0)),
        open_ns=eastern_ns(day, time(9, 30)),
        narrow_ns=eastern_ns(day, time(9, 45)),
        breaker_cutoff_ns=eastern_ns(day, time(15, 25)),
        wide_ns=eastern_ns(day, time(15, 35)),
        close_ns=eastern_ns(day, time(16)),
        end_ns=eastern_ns(day + timedelta(days=1), time(0)),
        next_day_end_ns=eastern_ns(day + timedelta(days=2), time(0)),
    )
