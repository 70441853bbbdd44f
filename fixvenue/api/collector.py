"""Reads the venue's plain counters when Prometheus asks, so the order path pays nothing for it."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, Final

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    InfoMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector

import fixvenue
from fixvenue.build import is_compiled
from fixvenue.unit.queries.status import Counters
from fixvenue.venue.venue import Venue

_CYCLE_BITS: Final = range(4, 23)  # buckets from 16 µs to 4 s, each twice the last
_OF_EACH_PROCESS: Final[list[tuple[Any, str, str, str]]] = [
    (GaugeMetricFamily, "up", "0 while it is away.", "present"),
    (CounterMetricFamily, "cpu_seconds", "Its processor time.", "cpu_s"),
    (GaugeMetricFamily, "unacknowledged", "Items that others have yet to store.", "unacknowledged"),
]


def exposition(venue: Venue, unit: Counters) -> bytes:
    registry = CollectorRegistry()
    registry.register(VenueCollector(venue, unit))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class VenueCollector(Collector):
    def __init__(self, venue: Venue, unit: Counters) -> None:
        self._venue = venue
        self._unit = unit

    def collect(self) -> Iterator[Metric]:
        venue = self._venue
        build = {
            "version": fixvenue.__version__,
            "venue": venue.settings.venue,
            "compiled": str(is_compiled()).lower(),
        }
        yield InfoMetricFamily("fixvenue_build", "What is running.", build)
        yield _gauge("healthy", "0 while /health fails.", not venue.troubles())
        yield from self._sessions()
        yield from self._orders()
        yield from self._queues()
        yield from self._feed()
        yield from self._processes()

    def _processes(self) -> Iterator[Metric]:
        """A cluster's. The FIX and order metrics are this gateway's, the others all units'."""
        processes = self._venue.units.processes()
        for kind, name, meaning, field in _OF_EACH_PROCESS if processes else ():
            family = kind(f"fixvenue_process_{name}", meaning, labels=["process"])
            for process in processes:
                family.add_metric([process.name], getattr(process, field))
            yield family

    def _sessions(self) -> Iterator[Metric]:
        monitor, sessions = self._venue.gateway.monitor, self._venue.gateway.sessions.by_comp_id
        messages = {"in": monitor.messages_in, "out": monitor.messages_out}
        yield _counters("fix_messages", "FIX messages of every type.", "direction", messages)
        events = {str(kind): count for kind, count in monitor.notice_counts.items()}
        yield _counters("fix_session_events", "Logons, Rejects, gaps and the like.", "kind", events)
        connected = sum(session.connected for session in sessions.values())
        yield _gauge("sessions_connected", "FIX sessions that are logged on.", connected)
        yield _gauge("sessions", "FIX sessions, logged on or not.", len(sessions))

    def _orders(self) -> Iterator[Metric]:
        tracker, blotter = self._venue.orders.tracker, self._venue.orders.blotter
        refusals = {str(reason): count for reason, count in tracker.refusals.items()}
        yield _counters("rejections", "Refused orders, cancels and replaces.", "reason", refusals)
        yield _counter("fills", "Fills: two for a trade here, one if routed.", tracker.fills)
        yield _gauge("open_orders", "Orders that are not done.", blotter.open_count)

    def _queues(self) -> Iterator[Metric]:
        stats = self._unit
        yield _gauge("queue_depth", "Items waiting in all queues now.", stats.queue_depth)
        yield _gauge("queue_depth_peak", "The most that one queue has held.", stats.largest_batch)
        yield _counter("queue_items", "Items taken from all queues.", stats.items)
        yield _counter("queue_batches", "Times that a queue was emptied.", stats.batches)
        yield cycle_histogram(stats)

    def _feed(self) -> Iterator[Metric]:
        unit = self._unit
        unsent = {"fault": unit.datagrams_dropped, "send_failure": unit.send_failures}
        yield _counter("feed_messages", "Sequenced PITCH messages.", unit.feed_messages)
        yield _counters("feed_datagrams_dropped", "Datagrams that were not sent.", "cause", unsent)
        yield _gauge("feed_readers", "Readers of the feed over TCP.", unit.feed_readers)


def cycle_histogram(stats: Counters) -> Metric:
    # A time of n bits is under 2**n microseconds.
    up_to = [*accumulate(stats.cycle_buckets)]
    buckets = [(f"{2**bits / 1e6}", up_to[bits]) for bits in _CYCLE_BITS]
    return HistogramMetricFamily(
        "fixvenue_processing_seconds",
        "From the first item queued in a cycle until all its output is stored and sent.",
        buckets=[*buckets, ("+Inf", up_to[-1])],
        sum_value=stats.cycle_total_ns / 1e9,
    )


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"fixvenue_{name}", meaning, value)


def _counter(name: str, meaning: str, value: float) -> Metric:
    return CounterMetricFamily(f"fixvenue_{name}", meaning, value)


def _counters(name: str, meaning: str, label: str, values: Mapping[str, int]) -> Metric:
    family = CounterMetricFamily(f"fixvenue_{name}", meaning, labels=[label])
    for text, value in sorted(values.items()):
        family.add_metric([text], value)
    return family
