"""A run's figures and its verdict. The JSON file is this, and the text and page are made of it."""

from collections import Counter
from dataclasses import dataclass
from typing import Final

import fixvenue
from fixvenue.load.histogram import Times
from fixvenue.load.schedule import SECOND_NS
from fixvenue.load.tally import Tally
from fixvenue.load.worker import EXAMPLE_LIMIT, IN_FLIGHT_LIMIT
from fixvenue_exchange.prices import format_price

PERCENTILES: Final = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "p99.99": 99.99, "max": 100}
# The generator was a limit if, at p50 or p99, its lateness is this long and this share of latency.
LATE_US: Final = 1000
LATE_SHARE: Final = 0.25
USUAL_MAX_REJECTED_PCT: Final = 50  # past this, the figures are mostly those of rejections

Percentiles = dict[str, int | None]


@dataclass(frozen=True)
class Thresholds:
    min_rate: float | None = None
    max_p50_ms: float | None = None
    max_p99_ms: float | None = None
    max_latency_ms: float | None = None
    max_rejected_pct: float | None = None
    max_unanswered: int = 0


@dataclass(frozen=True)
class Check:
    passed: bool
    text: str


@dataclass(frozen=True)
class Moment:
    """Latency is that of the answers which came in the spell that starts at `time_s`."""

    time_s: float
    offered_per_s: float
    sent_per_s: float
    answered_per_s: float
    p50_us: int | None
    p99_us: int | None
    max_us: int | None
    max_lateness_us: int | None


@dataclass(frozen=True)
class Result:
    version: str
    title: str
    plan: dict[str, object]
    passed: bool
    interrupted: bool
    generator_was_limit: bool
    checks: list[Check]
    notes: list[str]
    offered_per_s: float
    achieved_per_s: float
    sent: int
    answered: int
    unanswered: int
    unsent: int
    rejected: int
    too_late: int
    reports: int
    fills: int
    left_open: int
    latency_us: Percentiles
    service_us: Percentiles
    lateness_us: Percentiles
    latency_histogram: str
    sent_by_kind: dict[str, int]
    rejected_by_reason: dict[str, int]
    timeline: list[Moment]


def summarise(tally: Tally, thresholds: Thresholds) -> Result:
    plan, endings = tally.plan, tally.endings
    span_ns = round(plan.schedule.duration_s * SECOND_NS)
    stops_ns = [ending.stopped_ns for ending in endings if ending.stopped_ns is not None]
    span_ns = min(span_ns, max([*stops_ns, 1])) if stops_ns else span_ns
    sent, answered = tally.sent.total(), tally.latency.count
    unsent = sum(ending.unsent for ending in endings)
    achieved_per_s = answered * SECOND_NS / max(span_ns, tally.last_answer_ns)
    latency, lateness = percentiles(tally.latency), percentiles(tally.lateness)
    held_back = any(ending.held_back for ending in endings)
    was_limit = _was_late(latency, lateness) or bool(unsent and not held_back)
    checks = [
        *_completion_checks(tally, unsent, thresholds.max_unanswered),
        *_threshold_checks(tally, thresholds, achieved_per_s, latency),
    ]
    left_open = sum(ending.left_open for ending in endings)
    return Result(
        version=fixvenue.__version__,
        title=plan.describe(),
        plan={
            "address": plan.address,
            **vars(plan.schedule),
            "sessions": len(plan.senders),
            "processes": plan.processes,
            "symbols": {symbol: format_price(price) for symbol, price in plan.symbols.items()},
            "mix": plan.mix,
            "max_open": plan.max_open,
            "seed": plan.seed,
        },
        passed=all(check.passed for check in checks),
        interrupted=tally.interrupted,
        generator_was_limit=was_limit,
        checks=checks,
        notes=_notes(tally, was_limit, held_back, left_open),
        offered_per_s=round(plan.schedule.due_before(span_ns) * SECOND_NS / span_ns, 1),
        achieved_per_s=round(achieved_per_s, 1),
        sent=sent,
        answered=answered,
        unanswered=sent - answered,
        unsent=unsent,
        rejected=tally.rejected.total(),
        too_late=tally.too_late,
        reports=tally.reports,
        fills=tally.fills,
        left_open=left_open,
        latency_us=latency,
        service_us=percentiles(tally.service),
        lateness_us=lateness,
        latency_histogram=tally.latency.encoded(),
        sent_by_kind=dict(tally.sent.most_common()),
        rejected_by_reason=dict(tally.rejected.most_common()),
        timeline=[moment(tally, index, span_ns) for index in range(len(tally.points))],
    )


def percentiles(times: Times) -> Percentiles:
    return dict(zip(PERCENTILES, times.percentiles_us([*PERCENTILES.values()]), strict=True))


def moment(tally: Tally, index: int, span_ns: int) -> Moment:
    point, schedule, width_ns = tally.points[index], tally.plan.schedule, tally.point_ns
    start_ns, per_s = index * width_ns, SECOND_NS / width_ns
    before, after = (schedule.due_before(min(start_ns + each, span_ns)) for each in (0, width_ns))
    p50_us, p99_us, max_us = point.latency.percentiles_us([50, 99, 100])
    return Moment(
        time_s=start_ns / SECOND_NS,
        offered_per_s=(after - before) * per_s,
        sent_per_s=point.sent * per_s,
        answered_per_s=point.latency.count * per_s,
        p50_us=p50_us,
        p99_us=p99_us,
        max_us=max_us,
        max_lateness_us=point.latest_send_us or None,
    )


def duration(time_us: float | None) -> str:
    if time_us is None:
        return "-"
    if time_us < 1000:
        return f"{time_us:.0f} us"
    return f"{time_us / 1000:.3g} ms" if time_us < 999_500 else f"{time_us / 1e6:.4g} s"


def _was_late(latency: Percentiles, lateness: Percentiles) -> bool:
    return any(
        (lateness[name] or 0) >= max(LATE_US, LATE_SHARE * (latency[name] or 0))
        for name in ("p50", "p99")
    )


def _completion_checks(tally: Tally, unsent: int, max_unanswered: int) -> list[Check]:
    endings, sent = tally.endings, tally.sent.total()
    checks = [Check(False, problem) for ending in endings for problem in ending.problems]
    if tally.interrupted:
        checks.append(Check(False, "the run was interrupted"))
    if unsent:
        checks.append(Check(False, f"{unsent:,} requests were due and were never sent"))
    if sent and not tally.latency.count:
        checks.append(Check(False, "no request was answered, so nothing was measured"))
    missing = sum((ending.unanswered for ending in endings), Counter[str]())
    if not missing:
        return [*checks, Check(True, f"all {sent:,} requests were answered")]
    kinds = ", ".join(f"{kind}: {count:,}" for kind, count in missing.most_common())
    names = [name for ending in endings for name in ending.unanswered_examples][:EXAMPLE_LIMIT]
    text = (
        f"{missing.total():,} of {sent:,} requests were not answered, and are not in the "
        f"percentiles ({kinds}). ClOrdIDs include {', '.join(names)}"
    )
    return [*checks, Check(missing.total() <= max_unanswered, text)]


def _threshold_checks(
    tally: Tally, limits: Thresholds, achieved_per_s: float, latency: Percentiles
) -> list[Check]:
    checks = []
    if limits.min_rate is not None:
        text = f"achieved {achieved_per_s:,.1f} a second; --min-rate is {limits.min_rate:,.10g}"
        checks.append(Check(achieved_per_s >= limits.min_rate, text))
    for name, flag, limit_ms in (
        ("p50", "--max-p50-ms", limits.max_p50_ms),
        ("p99", "--max-p99-ms", limits.max_p99_ms),
        ("max", "--max-latency-ms", limits.max_latency_ms),
    ):
        if limit_ms is not None:
            time_us = latency[name]
            text = f"{name} latency is {duration(time_us)}; {flag} is {limit_ms:g}"
            checks.append(Check(time_us is not None and time_us <= limit_ms * 1000, text))
    share_pct, given_pct = _rejected_pct(tally), limits.max_rejected_pct
    limit_pct = USUAL_MAX_REJECTED_PCT if given_pct is None else given_pct
    if given_pct is not None or share_pct > limit_pct:
        text = f"{share_pct:.3g}% were rejected; --max-rejected-pct is {limit_pct:g}"
        checks.append(Check(share_pct <= limit_pct, text))
    return checks


def _rejected_pct(tally: Tally) -> float:
    return 100 * tally.rejected.total() / max(tally.sent.total(), 1)


def _notes(tally: Tally, was_limit: bool, held_back: bool, left_open: int) -> list[str]:
    notes = []
    if was_limit:
        late = duration(tally.lateness.percentiles_us([99])[0])
        notes.append(
            f"The generator was itself a limit: at p99 it sent {late} late, and the latency "
            "includes that. Give it idle cores and more --processes, or ask less of it."
        )
    if held_back:
        notes.append(
            f"The acceptor fell {IN_FLIGHT_LIMIT:,} requests behind one process, which then waited "
            "for it. Latency still counts from when each request was due."
        )
    if _rejected_pct(tally) >= 10:
        notes.append(
            f"{_rejected_pct(tally):.0f}% of the requests were rejected, which is less work than "
            "serving them. Choose --symbols, --mix and --tag that it accepts."
        )
    if left_open:
        notes.append(f"{left_open:,} orders may still be open: no cancel of them was confirmed.")
    return notes
