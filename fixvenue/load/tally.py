"""Adds up the samples of every process, in memory that does not grow with the run."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Final

from hdrh.histogram import HdrHistogram

from fixvenue.load.plan import Plan
from fixvenue.load.sample import SAMPLE_NS, Ending, Sample, count_reason
from fixvenue.load.schedule import SECOND_NS

POINT_LIMIT: Final = 300  # on the timeline, over the scheduled duration
LONGEST_US: Final = 3600 * 1_000_000
_KEPT_BITS: Final = 11  # a histogram of three significant digits tells no more apart


class Times:
    """A histogram of microseconds."""

    def __init__(self, digits: int = 3) -> None:
        self.count = 0
        self.longest_us = 0
        self._histogram = HdrHistogram(1, LONGEST_US, digits)

    def add(self, times_us: Sequence[int]) -> None:
        self.count += len(times_us)
        self.longest_us = max(self.longest_us, max(times_us, default=0))
        # Recording is slow, so times that share a bucket are recorded together.
        buckets = Counter(
            time >> spare << spare if (spare := time.bit_length() - _KEPT_BITS) > 0 else time
            for time in times_us
        )
        for time_us, count in buckets.items():
            self._histogram.record_value(min(time_us, LONGEST_US), count)

    def percentiles_us(self, percentiles: Sequence[float]) -> list[int | None]:
        if not self.count:
            return [None] * len(percentiles)
        found = self._histogram.get_percentile_to_value_dict([*percentiles])
        return [min(found[percentile], self.longest_us) for percentile in percentiles]

    def encoded(self) -> str:
        """HdrHistogram's own compressed form, which its libraries in any language can merge."""
        return str(self._histogram.encode().decode())


class Point:
    def __init__(self) -> None:
        self.sent = 0
        self.latency = Times(digits=2)
        self.latest_send_us = 0


class Tally:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.interrupted = False
        self.endings: list[Ending] = []
        self.elapsed_ns = 0
        self.last_answer_ns = 0
        self.sent: Counter[str] = Counter()
        self.rejected: Counter[str] = Counter()
        self.reports = self.fills = self.too_late = 0
        self.latency, self.service, self.lateness = Times(), Times(), Times()
        self.points: list[Point] = []
        samples = plan.schedule.duration_s * SECOND_NS / SAMPLE_NS
        self.point_ns = math.ceil(samples / POINT_LIMIT) * SAMPLE_NS

    def add(self, sample: Sample) -> None:
        self.elapsed_ns = max(self.elapsed_ns, (sample.index + 1) * SAMPLE_NS)
        self.last_answer_ns = max(self.last_answer_ns, sample.last_answer_ns)
        self.sent += sample.sent
        for text, count in sample.rejected.items():
            count_reason(self.rejected, text, count)
        self.reports += sample.reports
        self.fills += sample.fills
        self.too_late += sample.too_late
        self.latency.add(sample.latency_us)
        self.service.add(sample.service_us)
        self.lateness.add(sample.lateness_us)
        if sample.sent or sample.latency_us:
            point = self._point(sample.index * SAMPLE_NS // self.point_ns)
            point.sent += sample.sent.total()
            point.latency.add(sample.latency_us)
            point.latest_send_us = max(point.latest_send_us, max(sample.lateness_us, default=0))

    def _point(self, index: int) -> Point:
        index = min(index, 10 * POINT_LIMIT)  # an acceptor may go on answering for any time
        while len(self.points) <= index:
            self.points.append(Point())
        return self.points[index]
