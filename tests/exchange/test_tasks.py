"""Inboxes, the scheduler's cycle, and the clock that drives them."""

import asyncio
import time

import pytest

from fixvenue_exchange.tasks import INBOX_LIMIT, WAKE_LIMIT, Inbox, Scheduler
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.clock import Clock
from tests.support.loop import idle


@pytest.fixture
def log():
    return []


@pytest.fixture
async def scheduler(log):
    return Scheduler(lambda: log.append("flush"))


async def test_a_task_takes_all_that_waits_as_one_batch_and_then_flushes(scheduler, log):
    inbox = Inbox(scheduler, "a", log.append)
    inbox.put(1)
    inbox.put(2)
    assert log == []
    await idle()
    assert log == [[1, 2], "flush"]


async def test_nothing_is_flushed_until_all_that_a_batch_causes_has_run(scheduler, log):
    last = Inbox(scheduler, "last", log.append)
    first = Inbox(scheduler, "first", lambda batch: last.put(sum(batch)))
    other = Inbox(scheduler, "other", log.append)
    first.put(1)
    other.put("x")
    first.put(2)
    await idle()
    assert log[:3] == [["x"], [3], "flush"]


async def test_drain_runs_the_work_at_once_and_the_task_still_flushes(scheduler, log):
    inbox = Inbox(scheduler, "a", log.append)
    inbox.put(1)
    scheduler.drain()
    assert log == [[1]]
    await idle()
    assert log == [[1], "flush"]


async def test_a_handler_may_put_into_its_own_inbox(scheduler, log):
    def count_down(batch):
        log.append(batch)
        if batch[0]:
            inbox.put(batch[0] - 1)

    inbox = Inbox(scheduler, "a", count_down)
    inbox.put(2)
    await idle()
    assert log[:4] == [[2], [1], [0], "flush"]


async def test_requests_for_a_flush_share_one(scheduler, log):
    scheduler.request_flush()
    scheduler.request_flush()
    await idle()
    assert log == ["flush"]


async def test_a_full_inbox_says_so_until_drained_and_loses_nothing(scheduler, log):
    inbox = Inbox(scheduler, "a", log.append)
    for item in range(INBOX_LIMIT + 1):
        assert scheduler.congested == (item >= INBOX_LIMIT)
        inbox.put(item)
    scheduler.drain()
    assert (log, scheduler.congested) == ([list(range(INBOX_LIMIT + 1))], False)


async def test_a_closed_inbox_drops_what_waits(scheduler, log):
    inbox = Inbox(scheduler, "a", log.append)
    inbox.put(1)
    inbox.close()
    scheduler.flush()
    assert log == ["flush"]


async def test_a_move_fires_each_timer_at_its_own_time_and_to_its_last_effect(scheduler, log):
    clock = Clock(scheduler, 100)
    inbox = Inbox(scheduler, "a", lambda batch: log.append((*batch, clock.now_ns())))
    for name, time_ns in (("c", 300), ("late", 401), ("a", 200), ("b", 200), ("past", 50)):
        clock.call_at(time_ns, lambda name=name: inbox.put(name))
    clock.call_at(200, lambda: clock.call_at(400, lambda: inbox.put("set on the way")))
    clock.move_to(400)
    assert log == [("past", 100), ("a", 200), ("b", 200), ("c", 300), ("set on the way", 400)]
    assert (clock.now_ns(), clock.running, clock.heading_ns) == (400, False, 0)


async def test_work_queued_before_a_move_runs_at_the_old_time(scheduler, log):
    clock = Clock(scheduler, 100)
    Inbox(scheduler, "a", lambda _: log.append(clock.now_ns())).put(1)
    clock.move_to(200)
    assert log == [100]


async def test_a_running_clock_fires_its_own_timers_and_flushes(scheduler, log):
    clock, fired = Clock(scheduler, None), asyncio.Event()
    clock.call_at(clock.now_ns() + 3600 * SECOND, lambda: log.append("too early"))
    clock.call_at(clock.now_ns(), fired.set)
    await asyncio.wait_for(fired.wait(), 10)
    await idle()
    assert log == ["flush"]


async def test_a_running_clock_runs_on_from_where_it_is_moved(scheduler, log):
    clock, before_ns = Clock(scheduler, None), time.time_ns()
    target_ns = before_ns + 3600 * SECOND
    clock.call_at(target_ns - SECOND, lambda: log.append(clock.now_ns()))
    clock.move_to(target_ns)
    assert log == [target_ns - SECOND]
    assert clock.running
    assert 0 <= clock.now_ns() - target_ns <= time.time_ns() - before_ns


async def test_a_reset_forgets_the_timers(scheduler, log):
    clock = Clock(scheduler, 100)
    clock.call_at(200, lambda: log.append("fired"))
    clock.reset(50)
    assert clock.now_ns() == 50
    clock.move_to(300)
    assert log == []


async def test_inboxes_past_the_wake_limit_are_served_in_order_by_the_flush(scheduler, log):
    for number in range(WAKE_LIMIT * 2):
        Inbox(scheduler, str(number), log.extend).put(number)
    await idle()
    assert log == [*range(WAKE_LIMIT * 2), "flush"]


async def test_a_promised_flush_is_the_only_one(scheduler, log):
    scheduler.promise_flush()
    Inbox(scheduler, "a", log.append).put(1)
    scheduler.request_flush()
    scheduler.flush()
    await idle()
    assert log == [[1], "flush"]


async def test_a_handler_that_raises_is_logged_and_its_task_goes_on(scheduler, log, caplog):
    inbox = Inbox(scheduler, "a", lambda batch: log.append(1 / batch[0]))
    for item in (0, 1):
        inbox.put(item)
        await idle()
    assert log == ["flush", 1, "flush"]
    assert "ZeroDivisionError" in caplog.text
