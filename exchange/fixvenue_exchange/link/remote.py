"""The two ends of a link that serialises its values, for a unit with a cycle and store of its own.

An item is a tuple that begins with one of the tags below.
"""

import time
from functools import partial
from typing import Any, Final

from fixvenue_exchange.commands import Command
from fixvenue_exchange.link.link import Link, Reply, Unit, answer_query
from fixvenue_exchange.link.stream import Records, Stream
from fixvenue_exchange.link.values import (
    ListingsChanged,
    Objection,
    Query,
    QueryRefused,
    UnitNotice,
    UnitReset,
)
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reports import Report
from fixvenue_exchange.tasks import INBOX_LIMIT, Scheduler

_COMMAND: Final = "command"  # symbol, command
_QUERY: Final = "query"  # number, query
_REPORTS: Final = "reports"  # reports
_NOTICE: Final = "notice"  # notice
_ANSWER: Final = "answer"  # number, value
_REFUSAL: Final = "refusal"  # number, objection, text
_CLOCK: Final = "clock"  # where it stands or None, its offset from the wall clock


class RemoteLink(Link):
    def __init__(self, profile: Profile, scheduler: Scheduler, stream: Stream) -> None:
        self._listings: dict[str, Listing] = {}
        super().__init__(profile, self._listings)
        self.stream = stream
        self.resets_awaited = 0  # until the unit confirms them, what it says is out of date
        self._stored_resets = -1
        self._scheduler = scheduler
        self._replies: dict[int, Reply] = {}
        self._last_query = time.time_ns()  # so that no answer from before a restart is mistaken
        self._standing_ns: int | None = None
        self._offset_ns = 0

    def send(self, symbol: str, command: Command) -> None:
        self._put((_COMMAND, symbol, command))

    def ask(self, query: Query[Any]) -> Reply:
        self._last_query += 1
        reply = self._replies[self._last_query] = Reply()
        self._put((_QUERY, self._last_query, query))
        return reply

    def reset(self, query: Query[Any]) -> Reply:
        self.resets_awaited += 1
        return self.ask(query)

    def abandon(self) -> None:
        replies, self._replies = self._replies, {}
        for reply in replies.values():
            reply.resolve(None, QueryRefused(Objection.FAILED, "the venue is stopping"))

    def now_ns(self) -> int:
        standing_ns = self._standing_ns
        return time.time_ns() + self._offset_ns if standing_ns is None else standing_ns

    def is_congested(self) -> bool:
        return len(self.stream.items) + self.stream.unacknowledged >= INBOX_LIMIT

    def receive(self, frame: str) -> None:
        self._scheduler.request_flush()
        for item in self.stream.receive(frame):
            tag = item[0]
            if tag == _REPORTS and not self.resets_awaited:
                for deliver in self.on_reports:
                    deliver(item[1])
            elif tag == _NOTICE:
                self._on_notice(item[1])
            elif tag == _CLOCK:
                self._standing_ns, self._offset_ns = item[1], item[2]
            elif tag == _ANSWER and item[1] in self._replies:
                self._replies.pop(item[1]).resolve(item[2], None)
            elif tag == _REFUSAL and item[1] in self._replies:
                self._replies.pop(item[1]).resolve(None, QueryRefused(item[2], item[3]))

    def save(self, records: Records | None) -> None:
        self.stream.save(records)
        if records is not None and self.resets_awaited != self._stored_resets:
            self._stored_resets = self.resets_awaited
            records.put("link resets", str(self.resets_awaited))

    def _on_notice(self, notice: UnitNotice) -> None:
        if isinstance(notice, UnitReset):
            self.resets_awaited = max(self.resets_awaited - 1, 0)
            self._listings.clear()
        elif isinstance(notice, ListingsChanged):
            self._listings.update({listing.symbol: listing for listing in notice.listed})
            for symbol in notice.delisted:
                self._listings.pop(symbol, None)
        if not self.resets_awaited:
            for tell in self.on_notice:
                tell(notice)

    def _put(self, item: tuple[Any, ...]) -> None:
        self.stream.items.append(item)
        self._scheduler.request_flush()


class UnitEnd:
    def __init__(self, unit: Unit, stream: Stream) -> None:
        self.stream = stream
        self._unit = unit
        self._exchange = exchange = unit.exchange
        self._listings: dict[str, Listing | None] = dict(exchange.listings)  # not yet told
        self._clock: tuple[str, int | None, int] | None = None  # as last told
        exchange.on_reports.append(self._on_reports)
        exchange.on_notice.append(self._on_notice)
        exchange.on_listing.append(self._on_listing)
        exchange.on_delisting.append(self._on_delisting)

    def receive(self, frame: str) -> None:
        self._exchange.scheduler.request_flush()
        for tag, first, second in self.stream.receive(frame):
            if tag == _COMMAND:
                self._exchange.receive(first, second)
            else:
                reply = Reply()
                reply.callback = partial(self._on_reply, first)
                answer_query(self._unit, second, reply)

    def save(self, records: Records | None) -> None:
        self._tell_changes()
        self.stream.save(records)

    def _on_reports(self, reports: list[Report]) -> None:
        self._put((_REPORTS, reports))

    def _on_notice(self, notice: UnitNotice) -> None:
        self._put((_NOTICE, notice))

    def _on_reply(self, number: int, reply: Reply) -> None:
        if reply.refusal is None:
            self._put((_ANSWER, number, reply.value))
        else:
            self._put((_REFUSAL, number, reply.refusal.objection, reply.refusal.text))

    def _on_listing(self, listing: Listing) -> None:
        self._listings[listing.symbol] = listing

    def _on_delisting(self, symbol: str) -> None:
        self._listings[symbol] = None

    def _put(self, item: tuple[Any, ...]) -> None:
        self._tell_changes()
        self.stream.items.append(item)
        self._exchange.scheduler.request_flush()

    def _tell_changes(self) -> None:
        clock, items = self._exchange.clock, self.stream.items
        reading = (_CLOCK, None if clock.running else clock.now_ns(), clock.offset_ns)
        if reading != self._clock:
            self._clock = reading
            items.append(reading)
        if self._listings:
            changed, self._listings = self._listings, {}
            listed = tuple(listing for listing in changed.values() if listing is not None)
            delisted = tuple(symbol for symbol, listing in changed.items() if listing is None)
            items.append((_NOTICE, ListingsChanged(listed, delisted)))
