from datetime import date, time

import pytest

from fixvenue.unit.daily import Daily
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import eastern_ns, to_datetime
from fixvenue_marketdata.clock import Clock


def march(day, hour):
    """The clocks went forward on the 8th."""
    return eastern_ns(date(2026, 3, day), time(hour))


def start(now_ns, stopped_ns=None):
    clock, runs = Clock(Scheduler(lambda: None), now_ns), []
    daily = Daily(clock)
    daily.add(time(17), lambda: runs.append(f"{to_datetime(clock.now_ns()):%d %H:%M}"))
    daily.start(stopped_ns)
    return clock, runs


async def test_a_job_keeps_eastern_time_and_runs_once_in_a_jump():
    clock, runs = start(march(7, 10))
    for day in (8, 9, 20):
        clock.move_to(march(day, 10))
    assert runs == ["07 17:00", "08 17:00", "19 17:00"]


@pytest.mark.parametrize(
    ("stopped_ns", "runs"),
    [(march(1, 10), ["07 10:00"]), (march(6, 16), ["07 10:00"]), (march(6, 17), []), (None, [])],
)
async def test_a_job_missed_while_the_venue_was_down_runs_at_the_start(stopped_ns, runs):
    assert start(march(7, 10), stopped_ns)[1] == runs
