"""Reads the venue's plain counters when Prometheus asks, so the order path pays nothing for it."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING, Final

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
from fixvenue.server.build import is_compiled
from fixvenue_exchange.tasks import Stats

if TYPE_CHECKING:
    from fixvenue.server.venue import Venue

_CYCLE_BITS: Final = range(4, 23)  # buckets from 16 µs to 4 s, each twice the last


def exposition(venue: "Venue") -> bytes:
    registry = CollectorRegistry()
    registry.register(VenueCollector(venue))
    ProcessCollector(registry=registry)
    return generate_latest(registry)


class VenueCollector(Collector):
    def __init__(self, venue: "Venue") -> None:
        self._venue = venue

    def collect(self) -> Iterator[Metric]:
        venue = self._venue
        build = {
            "version": fixvenue.__version__,
            "venue": venue.settings.venue,
            "compiled": str(is_compiled()).lower(),
        }
        yield InfoMetricFamily("fixvenue_build", "What is running.", build)
        yield _gauge("healthy", "0 after an internal error.", not venue.problems)
        yield from self._sessions()
        yield from self._orders()
        yield from self._queues()
        yield from self._feed()

    def _sessions(self) -> Iterator[Metric]:
        gateway = self._venue.gateway
        messages = {"in": gateway.messages_in, "out": gateway.messages_out}
        yield _counters("fix_messages", "FIX messages of every type.", "direction", messages)
        events = {str(kind): count for kind, count in gateway.notice_counts.items()}
        yield _counters("fix_session_events", "Logons, Rejects, gaps and the like.", "kind", events)
        connected = sum(session.connected for session in gateway.sessions.values())
        yield _gauge("sessions_connected", "FIX sessions that are logged on.", connected)
        yield _gauge("sessions", "FIX sessions, logged on or not.", len(gateway.sessions))

    def _orders(self) -> Iterator[Metric]:
        desk = self._venue.desk
        refusals = {str(reason): count for reason, count in desk.reporter.refusals.items()}
        yield _counters("rejections", "Refused orders, cancels and replaces.", "reason", refusals)
        yield _counter("fills", "Fills: two for a trade here, one if routed.", desk.reporter.fills)
        yield _gauge("open_orders", "Orders that are not done.", desk.blotter.open_count)

    def _queues(self) -> Iterator[Metric]:
        scheduler = self._venue.scheduler
        stats, waiting = scheduler.stats, sum(len(inbox.items) for inbox in scheduler.waiting)
        yield _gauge("queue_depth", "Items waiting in all queues now.", waiting)
        yield _gauge("queue_depth_peak", "The most that one queue has held.", stats.largest_batch)
        yield _counter("queue_items", "Items taken from all queues.", stats.items)
        yield _counter("queue_batches", "Times that a queue was emptied.", stats.batches)
        yield cycle_histogram(stats)

    def _feed(self) -> Iterator[Metric]:
        feed = self._venue.feed
        unsent = {
            "fault": feed.publisher.datagrams_dropped,
            "send_failure": feed.live.failures + feed.resends.failures,
        }
        yield _counter("feed_messages", "Sequenced PITCH messages.", feed.last_sequence)
        yield _counters("feed_datagrams_dropped", "Datagrams that were not sent.", "cause", unsent)
        yield _gauge("feed_readers", "Readers of the feed over TCP.", len(feed.publisher.readers))


def cycle_histogram(stats: Stats) -> Metric:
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
