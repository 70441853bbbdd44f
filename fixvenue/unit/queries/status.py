"""The unit as a whole: its feed, its counters, and starting again."""

from dataclasses import astuple, dataclass, replace
from typing import Any

from pydantic import BaseModel, Field

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.link.values import Query, require_any


class FeedUnit(BaseModel):
    address: str = Field(description="UDP destination of the feed, multicast or unicast.")
    gap_address: str = Field(description="UDP destination of resent messages.")
    interface: str = Field(description="Address of the interface that multicast leaves by.")
    tcp_port: int = Field(description="Serves the same blocks over TCP, on the API's host.")
    gap_port: int = Field(description="The gap request proxy.")
    spin_port: int = Field(description="The spin server.")
    unit: int = Field(description="Its number, in the header of each block.")
    host: str | None = Field(description="Where its TCP ports are, if not on the API's host.")
    symbol_mapping: bool = Field(description="Symbols are feed symbols of options series.")
    run_id: str = Field(description="Changes when sequence numbers start again from 1.")
    sequence: int = Field(description="Sequence number of the last message sent.")
    datagrams_dropped: int = Field(description="Dropped on purpose, since the last reset.")
    send_failures: int = Field(description="Datagrams that the operating system would not send.")


class Feed(FeedUnit):
    unit_count: int = Field(default=1, description="How many units share the symbols.")
    other_units: list[FeedUnit] = Field(default=[], description="Except any that is unreachable.")


@dataclass(frozen=True)
class ShowFeed(Query[Feed]):
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> Feed:
        first, *others = (answer.model_dump() for answer in require_any(answers).values())
        return Feed(**first | {"unit_count": units, "other_units": others})

    def answer(self, unit: MatchingUnit) -> Feed:
        unit.exchange.scheduler.flush()
        feed = unit.feed
        return Feed(
            address="{}:{}".format(*feed.live.destination),
            gap_address="{}:{}".format(*feed.resends.destination),
            interface=unit.settings.feed.interface,
            tcp_port=feed.ports["feed_tcp"],
            gap_port=feed.ports["gap"],
            spin_port=feed.ports["spin"],
            unit=unit.exchange.number,
            host=unit.settings.cluster.advertise,
            symbol_mapping=unit.exchange.profile.lists_series,
            run_id=feed.run_id,
            sequence=feed.last_sequence,
            datagrams_dropped=feed.publisher.datagrams_dropped,
            send_failures=feed.live.failures + feed.resends.failures,
        )


@dataclass(frozen=True)
class DropDatagrams(Query[None]):
    count: int | None  # None: all, until further notice
    needs_all = False
    waits_for_return = True

    def answer(self, unit: MatchingUnit) -> None:
        unit.exchange.scheduler.flush()  # so that it strikes nothing that came before it
        unit.feed.drop_datagrams(self.count)


@dataclass(frozen=True)
class Counters:
    queue_depth: int
    largest_batch: int
    items: int
    batches: int
    cycle_buckets: list[int]
    cycle_total_ns: int
    feed_messages: int
    datagrams_dropped: int
    send_failures: int
    feed_readers: int


@dataclass(frozen=True)
class ShowCounters(Query[Counters]):
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> Counters:
        totals: list[Any] = [0, 0, 0, 0, [0] * 64, 0, 0, 0, 0, 0]
        for counters in answers.values():
            totals = [_add(*pair) for pair in zip(totals, astuple(counters), strict=True)]
        largest = max((counters.largest_batch for counters in answers.values()), default=0)
        return replace(Counters(*totals), largest_batch=largest)

    def answer(self, unit: MatchingUnit) -> Counters:
        scheduler, feed = unit.exchange.scheduler, unit.feed
        stats = scheduler.stats
        return Counters(
            queue_depth=stats.last_drained,
            largest_batch=stats.largest_batch,
            items=stats.items,
            batches=stats.batches,
            cycle_buckets=list(stats.cycle_buckets),
            cycle_total_ns=stats.cycle_total_ns,
            feed_messages=feed.last_sequence,
            datagrams_dropped=feed.publisher.datagrams_dropped,
            send_failures=feed.live.failures + feed.resends.failures,
            feed_readers=len(feed.publisher.readers),
        )


def _add(one: Any, other: Any) -> Any:
    return list(map(_add, one, other)) if isinstance(one, list) else one + other


@dataclass(frozen=True)
class Describe(Query[list[str]]):
    """Its lines of the start-up banner."""

    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> list[str]:
        if units == 1:
            return [line for lines in answers.values() for line in lines]
        return [
            line
            for number, lines in answers.items()
            for line in (f"Unit {number}", *(f"  {line}" for line in lines))
        ]

    def answer(self, unit: MatchingUnit) -> list[str]:
        return [*unit.feed.describe(), *unit.market.describe()]


@dataclass(frozen=True)
class Reset(Query[None]):
    def answer(self, unit: MatchingUnit) -> None:
        unit.reset()
