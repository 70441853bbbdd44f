"""From samples to the verdict, the text and the page."""

import io
from array import array
from collections import Counter

import pytest
from rich.console import Console

from fixvenue.load.page import page
from fixvenue.load.plan import Plan
from fixvenue.load.result import Thresholds, summarise
from fixvenue.load.sample import Ending, Sample
from fixvenue.load.schedule import Schedule
from fixvenue.load.tally import POINT_LIMIT, Tally
from fixvenue.load.text import progress, report


def tally_of(lateness_us=10, rejected=(), duration_s=1):
    """A thousand requests, whose latencies are 0.1 ms to 100 ms, in four samples."""
    tally = Tally(Plan("127.0.0.1", 1, Schedule(1000, duration_s, 1000)))
    for index in range(4):
        times = array("q", range(100 + index * 25_000, 25_001 + index * 25_000, 100))
        late = array("q", [lateness_us] * 250)
        sample = Sample(index, Counter(limit=250), times, times, late, (index + 1) * 500_000_000)
        sample.rejected.update(rejected)
        tally.add(sample)
    tally.endings.append(Ending())
    return tally


def test_figures():
    result = summarise(tally_of(), Thresholds())
    wanted = {"p50": 50_000, "p90": 90_000, "p99": 99_000, "p99.9": 99_900, "max": 100_000}
    assert {name: result.latency_us[name] for name in wanted} == pytest.approx(wanted, rel=0.002)
    assert (result.offered_per_s, result.achieved_per_s) == (1000, 500)  # it took twice as long
    assert [(each.offered_per_s, each.answered_per_s) for each in result.timeline] == [
        (1000, 1000)
    ] * 4
    assert result.latency_histogram.startswith("HISTF")


@pytest.mark.parametrize(
    ("name", "met", "missed"),
    [
        ("min_rate", 500, 501),
        ("max_p50_ms", 51, 49),
        ("max_p99_ms", 99.5, 98),
        ("max_latency_ms", 100, 99.99),
        ("max_rejected_pct", 0.4, 0),
    ],
)
def test_each_threshold(name, met, missed):
    tally = tally_of(rejected=["no"])
    assert summarise(tally, Thresholds(**{name: met})).passed
    assert not summarise(tally, Thresholds(**{name: missed})).passed


def test_unanswered_requests_can_be_allowed_for():
    tally = tally_of()
    tally.endings[0].unanswered["cancel"] = 2
    assert [summarise(tally, Thresholds(max_unanswered=n)).passed for n in (1, 2)] == [False, True]


@pytest.mark.parametrize(("lateness_us", "was_limit"), [(10, False), (5000, False), (20_000, True)])
def test_the_generator_is_a_limit_only_when_its_lateness_matters(lateness_us, was_limit):
    assert summarise(tally_of(lateness_us), Thresholds()).generator_was_limit is was_limit


def test_a_long_run_has_a_bounded_timeline():
    tally = tally_of(duration_s=86_400)
    tally.add(Sample(86_400 * 4 - 1, Counter(limit=1)))
    assert len(tally.points) == POINT_LIMIT


def test_the_acceptors_text_stays_text():
    result = summarise(tally_of(rejected=["<script>$title\x1b[2J"]), Thresholds())
    assert "<script>$title\\x1b[2J" in report(result)
    html = page(result)
    assert "&lt;script&gt;$title" in html and "<script" not in html
    assert html.count("<svg") == 3 and "://" not in html


def test_a_run_with_no_answer_still_has_a_report_and_fails_its_latency_threshold():
    tally = Tally(Plan("127.0.0.1", 1, Schedule(1, 1, 1)))
    result = summarise(tally, Thresholds(max_p99_ms=1))
    assert "FAIL  p99" in report(result) and "failed" in page(result)


def test_the_live_display():
    console = Console(file=io.StringIO(), width=80)
    console.print(progress(tally_of()))
    shown = console.file.getvalue()
    assert "1,000 offered and 1,000 answered a second" in shown and "100 ms" in shown


@pytest.mark.parametrize(
    ("rejected", "limit_pct", "passed"),
    [(125, None, True), (126, None, False), (250, None, False), (250, 100, True)],
)
def test_a_run_fails_when_most_is_rejected_unless_that_is_allowed(rejected, limit_pct, passed):
    tally = tally_of(rejected=["no"] * rejected)
    assert summarise(tally, Thresholds(max_rejected_pct=limit_pct)).passed is passed


def test_no_allowance_passes_a_run_with_no_answer_at_all():
    tally = Tally(Plan("127.0.0.1", 1, Schedule(1, 1, 1)))
    tally.add(Sample(0, Counter(limit=1)))
    tally.endings.append(Ending(unanswered=Counter(limit=1)))
    assert not summarise(tally, Thresholds(max_unanswered=10)).passed
