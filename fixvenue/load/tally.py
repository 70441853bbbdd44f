"""Adds up the samples of every process, in memory that does not grow with the run."""

import math
from collections import Counter
from typing import Final

from fixvenue.load.histogram import Times
from fixvenue.load.plan import Plan
from fixvenue.load.sample import SAMPLE_NS, Ending, Sample, count_reason
from fixvenue.load.schedule import SECOND_NS

POINT_LIMIT: Final = 300  # on the timeline, over the scheduled duration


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
