"""One sender against an acceptor that misbehaves. Only lower bounds on times are asserted."""

import time
from contextlib import closing
from itertools import count

import pytest

from fixvenue.errors import UserError
from fixvenue.load.plan import Plan
from fixvenue.load.result import Thresholds, summarise
from fixvenue.load.schedule import Schedule
from fixvenue.load.tally import Tally
from fixvenue.load.worker import Worker
from tests.support.acceptor import acceptor, confirm, encode


def run(port, rate=1000, timeout_s=10, late_ns=0, **options):
    plan = Plan("127.0.0.1", port, Schedule(rate, 0.1, rate), mix={"limit": 1}, timeout_s=timeout_s)
    tally = Tally(plan)
    with closing(Worker(plan, 0, "R", tally.add, lambda: False, **options)) as worker:
        worker.log_on()
        tally.endings.append(worker.run(time.perf_counter_ns() - late_ns))
    return summarise(tally, Thresholds())


def failures(result):
    return " ".join(check.text for check in result.checks if not check.passed)


def test_a_stall_neither_stops_the_sending_nor_hides_in_the_percentiles():
    held = []

    def silent_until_the_last(request):
        held.append(confirm(request))
        return b"" if len(held) < 100 else b"".join(held) if len(held) == 100 else held[-1]

    with acceptor(silent_until_the_last) as port:
        result = run(port)
    assert (result.passed, result.answered, result.left_open) == (True, 100, 0)
    assert result.latency_us["max"] >= 99_000 and result.latency_us["p50"] >= 49_000


def test_its_own_lateness_is_counted_and_owned_up_to():
    with acceptor() as port:
        result = run(port, late_ns=5 * 10**9)
    assert result.latency_us["p50"] >= result.lateness_us["p50"] >= 4_900_000
    assert result.generator_was_limit and "itself a limit" in result.notes[0]


def test_one_lost_request_fails_the_run_and_is_named():
    with acceptor(lambda request: b"" if request[11] == "R0-7" else confirm(request)) as port:
        result = run(port, timeout_s=0.5)
    assert (result.passed, result.unanswered) == (False, 1)
    assert "1 of 100" in failures(result) and "R0-7" in failures(result)


def test_a_dead_acceptor_holds_it_back_at_the_limit_and_is_the_one_blamed():
    with acceptor(lambda _: b"") as port:
        result = run(port, timeout_s=0.3, in_flight_limit=10)
    assert (result.sent, result.unanswered, result.unsent, result.left_open) == (10, 10, 90, 10)
    assert any("acceptor fell" in note for note in result.notes)
    assert result.latency_us["p50"] is None and not result.passed


@pytest.mark.parametrize(("ending", "cause"), [(None, "LOAD1: "), (encode("35=5|58=bye"), "bye")])
def test_a_lost_session_fails_the_run(ending, cause):
    numbers = count()
    with acceptor(lambda request: confirm(request) if next(numbers) < 5 else ending) as port:
        result = run(port)
    assert cause in failures(result) and not result.passed


@pytest.mark.parametrize(
    ("logon", "cause"),
    [
        (None, "closed the connection"),
        (b"", "no answer in 0.3 s"),
        (encode("35=5|58=wrong password"), "wrong password"),
        (b"HTTP/1.1 400 Bad Request\r\n", "not FIX"),
    ],
)
def test_a_refused_logon_names_its_cause(logon, cause):
    with acceptor(logon=logon) as port, pytest.raises(UserError, match=cause):
        run(port, timeout_s=0.3 if logon == b"" else 10)
