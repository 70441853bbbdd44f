"""A run in a terminal: the display while it goes on, and the report at its end."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from fixvenue.load.plan import Plan
from fixvenue.load.result import PERCENTILES, Percentiles, Result, duration, moment, percentiles
from fixvenue.load.schedule import SECOND_NS
from fixvenue.load.tally import Tally
from fixvenue.logs import printable

_BARS: Final = " ▁▂▃▄▅▆▇█"
_WIDTH: Final = 76
_LABEL: Final = 16
_REDRAW_NS: Final = SECOND_NS // 2


def time_rows(result: Result) -> dict[str, Percentiles]:
    return {
        "Latency": result.latency_us,
        "From sending": result.service_us,
        "Own lateness": result.lateness_us,
    }


def report(result: Result) -> str:
    counts = (
        f"{result.sent:,} sent, {result.answered:,} answered, {result.rejected:,} rejected, "
        f"{result.too_late:,} too late to cancel or replace"
    )
    lines = [
        result.title,
        "",
        f"{'Offered':{_LABEL}}{result.offered_per_s:,.1f} a second",
        f"{'Achieved':{_LABEL}}{result.achieved_per_s:,.1f} a second",
        f"{'Requests':{_LABEL}}{counts}",
        f"{'Reports':{_LABEL}}{result.reports:,}, of which {result.fills:,} fills",
        "",
        *_time_table(time_rows(result)),
        "",
    ]
    if result.rejected_by_reason:
        reasons = (f"{count:>10,}  {text}" for text, count in result.rejected_by_reason.items())
        lines += ["Rejected", *reasons, ""]
    lines += [f"NOTE  {note}" for note in result.notes]
    lines += [f"{'PASS' if check.passed else 'FAIL'}  {check.text}" for check in result.checks]
    return "\n".join(map(printable, lines))


@contextmanager
def live_display(plan: Plan, wanted: bool) -> Iterator[Callable[[Tally], None]]:
    """Gives what to call as the run goes on. It draws on standard error, if that is a terminal."""
    console = Console(stderr=True)
    if not (wanted and console.is_terminal):
        yield lambda _: None
        return
    drawn_ns = 0

    def draw(tally: Tally) -> None:
        nonlocal drawn_ns
        if tally.elapsed_ns >= drawn_ns + _REDRAW_NS:
            drawn_ns = tally.elapsed_ns
            live.update(progress(tally), refresh=True)

    waiting = Text(f"Logging on to {plan.address}")
    with Live(waiting, console=console, auto_refresh=False, transient=True) as live:
        yield draw


def progress(tally: Tally) -> Group:
    schedule, sent, elapsed_s = tally.plan.schedule, tally.sent.total(), tally.elapsed_ns / 1e9
    state = f"{elapsed_s:.0f} of {schedule.duration_s:g} s. Ctrl-C ends the run and reports."
    if tally.interrupted or elapsed_s > schedule.duration_s:
        state = "Waiting for the last answers."
    # The newest spell is left out, since other processes may have yet to add to it.
    whole = min(len(tally.points), (tally.elapsed_ns - 1) // tally.point_ns)
    lines = [state, ""]
    if whole:
        now = moment(tally, whole - 1, round(schedule.duration_s * SECOND_NS))
        counts = [point.latency.count for point in tally.points[:whole]][_LABEL - _WIDTH :]
        bars = "".join(_BARS[-(-count * 8 // max(*counts, 1))] for count in counts)
        lines += [
            f"{'Now':{_LABEL}}{now.offered_per_s:,.0f} offered and {now.answered_per_s:,.0f} "
            f"answered a second, p99 {duration(now.p99_us)}",
            f"{'Answers':{_LABEL}}{bars}",
        ]
    lines += [
        f"{'Requests':{_LABEL}}{sent:,} sent, {sent - tally.latency.count:,} in flight, "
        f"{tally.rejected.total():,} rejected",
        "",
        *_time_table(
            {"Latency": percentiles(tally.latency), "Own lateness": percentiles(tally.lateness)}
        ),
    ]
    bar = ProgressBar(schedule.duration_s, elapsed_s, width=_WIDTH)
    return Group(Text(tally.plan.describe(), "bold"), bar, Text("\n" + "\n".join(lines)))


def _time_table(rows: dict[str, Percentiles]) -> list[str]:
    cells = {"": [*PERCENTILES]} | {name: [*map(duration, rows[name].values())] for name in rows}
    return [f"{name:{_LABEL}}" + "".join(f"{cell:>10}" for cell in cells[name]) for name in cells]
