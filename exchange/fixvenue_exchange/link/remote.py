"""A gateway's end of a link that serialises its values, for units with cycles of their own."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, Final

from fixvenue_exchange.commands import Command
from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.failure import refuse_command
from fixvenue_exchange.link.hours import Hours
from fixvenue_exchange.link.link import Link, Reply
from fixvenue_exchange.link.peers import (
    BACKLOG_LIMIT,
    CLOCK,
    COMMAND,
    GATEWAY,
    HELLO,
    NOTICE,
    QUERY,
    REPORTS,
    UNIT,
    Peer,
    Peers,
)
from fixvenue_exchange.link.values import (
    BARRIER,
    DailyTime,
    GatewayQuery,
    ListingsChanged,
    Objection,
    Query,
    QueryRefused,
    UnitBack,
    UnitNotice,
    UnitReset,
)
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Report
from fixvenue_exchange.tasks import INBOX_LIMIT
from fixvenue_exchange.timetable import to_datetime

_UNAVAILABLE: Final = Objection.UNAVAILABLE


class RemoteLink(Link):
    def __init__(self, profile: Profile, peers: Peers, units: int) -> None:
        self._listings: dict[str, Listing] = {}
        super().__init__(profile, self._listings)
        self.peers = peers
        self.units = [peers.get(UNIT, number + 1) for number in range(units)]
        self.on_reset: list[Callable[[], None]] = []  # when another gateway began it
        self.on_query: list[Callable[[Query[Any], Reply], None]] = []  # from another gateway
        self.copies_reports = False  # to other gateways, which a barrier must then wait for
        self._homes: dict[str, Peer] = {}  # of the listed symbols
        self._refusals: list[Report] = []
        self._clocks: dict[int, tuple[int | None, int]] = {}  # by unit
        self._daily: dict[Any, tuple[date, set[int]]] = {}  # the day, and the units heard
        self._congested = False
        peers.on_item.append(self._take)
        peers.on_later_epoch.append(self._follow_reset)

    def send(self, symbol: str, command: Command) -> None:
        unit = self._homes.get(symbol)
        if unit is None:
            unit = self.units[unit_of(symbol, len(self.units)) - 1]
        if not unit.present:
            # What nobody awaits an answer to, such as a cancel on disconnect, waits for the unit.
            refusal = refuse_command(command, Reason.UNIT_AWAY, Reason.UNIT_AWAY, self.now_ns())
            if refusal is not None:
                self._refusals.append(refusal)
                self.peers.scheduler.request_flush()
                return
        stream = unit.stream
        stream.items.append((COMMAND, symbol, command))
        if len(stream.items) == 1:
            self.peers.scheduler.request_flush()
        if len(stream.items) + stream.unacknowledged >= INBOX_LIMIT and unit.present:
            self._congested = True

    def ask(self, query: Query[Any]) -> Reply:
        self._deliver_refusals()
        if isinstance(query, GatewayQuery):
            return self._ask_each(query, [(peer, query) for peer in self.gateways()], [])
        return self._ask_units(query, self.gateways() if self.copies_reports else [])

    def reset(self, query: Query[Any]) -> Reply:
        """The units know the query, and ask it when they hear of the epoch."""
        self._begin_epoch(self.peers.epoch + 1)
        return self._ask_units(BARRIER, self.gateways())

    def tell_gateways(self, notice: UnitNotice) -> None:
        for peer in self.gateways():
            if peer.present or peer.stream.unacknowledged <= BACKLOG_LIMIT:
                self.peers.put(peer, (NOTICE, notice))

    def abandon(self) -> None:
        for peer in list(self.peers.by_name.values()):
            self.peers.give_up_on(peer, Objection.FAILED, "the venue is stopping")

    def now_ns(self) -> int:
        """The latest of the units' clocks, which differ only in a replay."""
        latest_ns = 0
        for number in self._clocks:
            latest_ns = max(latest_ns, self._time_at(number))
        return latest_ns or time.time_ns()

    def is_congested(self) -> bool:
        if self._congested:
            self._congested = False
            for unit in self.units:
                waiting = len(unit.stream.items) + unit.stream.unacknowledged
                if unit.present and waiting >= INBOX_LIMIT:
                    self._congested = True
        return self._congested

    def gateways(self) -> list[Peer]:
        return [peer for peer in self.peers.by_name.values() if peer.role == GATEWAY and peer.life]

    def welcome(self, peer: Peer, restarted: bool) -> None:
        peer.present = True
        self.peers.scheduler.request_flush()
        if peer.role == UNIT:
            self.peers.put(peer, (HELLO,))
            self._tell(UnitBack(peer.number, len(self.units), restarted))

    def miss(self, peer: Peer) -> None:
        """What it has been sent stays in its stream, to be carried out when it is back."""
        peer.present = False
        self.peers.scheduler.request_flush()
        if peer.role == UNIT and len(self._clocks) > 1:
            self._clocks.pop(peer.number, None)
        text = f"{peer.role} {peer.number} went away before it answered; it may yet act on this"
        self.peers.give_up_on(peer, _UNAVAILABLE, text)

    def delist_all_of(self, unit: Peer) -> None:
        for symbol in [symbol for symbol, home in self._homes.items() if home is unit]:
            del self._homes[symbol], self._listings[symbol]

    def save(self) -> None:
        self._deliver_refusals()
        self.peers.save()

    def _ask_units(self, query: Query[Any], gateways: list[Peer]) -> Reply:
        shares = query.split(len(self.units))
        parts = [(unit, shares[unit.number]) for unit in self.units if unit.number in shares]
        others = [unit for unit in self.units if unit.number not in shares]
        return self._ask_each(query, parts, others + gateways)

    def _ask_each(
        self, query: Query[Any], parts: list[tuple[Peer, Query[Any]]], others: list[Peer]
    ) -> Reply:
        """Every query is a barrier too, so the `others` are asked for one."""
        merger = _Merger(query, len(self.units))
        away = [peer for peer, _ in parts if not peer.present]
        if away and query.needs_all:
            text = f"{away[0].role} {away[0].number} is away, so nothing was done"
            merger.reply.resolve(None, QueryRefused(_UNAVAILABLE, text))
            return merger.reply
        for peer, part in parts:
            if peer.present:
                merger.awaited += 1
                self.peers.ask(peer, part).callback = partial(merger.note, peer.number)
            elif query.waits_for_return:
                self.peers.put(peer, (QUERY, 0, part))
        for peer in others:
            if peer.present:
                merger.awaited += 1
                self.peers.ask(peer, BARRIER).callback = merger.note_barrier
        merger.finish_if_whole()
        return merger.reply

    def _take(self, peer: Peer, item: Any) -> None:
        tag: int = item[0]
        current = peer.epoch == self.peers.epoch
        if tag == REPORTS and current:
            self._deliver(item[1])
        elif tag == CLOCK:
            self._clocks[peer.number] = (item[1], item[2])
        elif tag == NOTICE:
            self._note_listings(peer, item[1])
            if current and not self._is_repeat(peer, item[1]):
                self._tell(item[1])
        elif tag == QUERY:
            reply = Reply()
            reply.callback = partial(self.peers.answer, peer, item[1])
            self._serve(item[2], reply, current)

    def _serve(self, query: Query[Any], reply: Reply, current: bool) -> None:
        """Another gateway's query is answered after what it has caused at the units."""
        if current and isinstance(query, GatewayQuery):
            for serve in self.on_query:
                served = Reply()
                served.callback = partial(self._answer_after_barrier, reply)
                serve(query, served)
        elif current:
            self._answer_after_barrier(reply, Reply())
        else:
            reply.resolve(None, QueryRefused(_UNAVAILABLE, "the venue was reset"))

    def _answer_after_barrier(self, reply: Reply, served: Reply) -> None:
        self._deliver_refusals()
        barrier = self._ask_units(BARRIER, [])
        if barrier.done:
            reply.resolve(served.value, served.refusal)
        else:
            barrier.callback = lambda _: reply.resolve(served.value, served.refusal)

    def _note_listings(self, unit: Peer, notice: UnitNotice) -> None:
        if isinstance(notice, UnitReset):
            self.delist_all_of(unit)
        elif isinstance(notice, ListingsChanged):
            for listing in notice.listed:
                self._listings[listing.symbol], self._homes[listing.symbol] = listing, unit
            for symbol in notice.delisted:
                self._listings.pop(symbol, None)
                self._homes.pop(symbol, None)

    def _is_repeat(self, unit: Peer, notice: UnitNotice) -> bool:
        """Every unit tells of the same hours, and the same time of day."""
        if isinstance(notice, Hours):
            return any(other.present for other in self.units[: unit.number - 1])
        if not isinstance(notice, DailyTime):
            return False
        today = to_datetime(self._time_at(unit.number)).date()
        latest = self._daily.get(notice.at)
        if latest is not None and latest[0] == today and unit.number not in latest[1]:
            latest[1].add(unit.number)
            return True
        self._daily[notice.at] = (today, {unit.number})
        return False

    def _time_at(self, number: int) -> int:
        standing_ns, offset_ns = self._clocks.get(number, (None, 0))
        return time.time_ns() + offset_ns if standing_ns is None else standing_ns

    def _follow_reset(self, epoch: int) -> None:
        for forget in self.on_reset:
            forget()
        self._begin_epoch(epoch)

    def _begin_epoch(self, epoch: int) -> None:
        self._refusals = []
        self._daily.clear()
        self.peers.begin_epoch(epoch)

    def _deliver_refusals(self) -> None:
        if self._refusals:
            refusals, self._refusals = self._refusals, []
            self._deliver(refusals)

    def _deliver(self, reports: list[Report]) -> None:
        for deliver in self.on_reports:
            deliver(reports)

    def _tell(self, notice: UnitNotice) -> None:
        for tell in self.on_notice:
            tell(notice)


class _Merger:
    """Makes one reply of several processes' answers."""

    def __init__(self, query: Query[Any], units: int) -> None:
        self.reply = Reply()
        self.awaited = 0
        self._query = query
        self._units = units
        self._answers: dict[int, Any] = {}
        self._refusal: QueryRefused | None = None

    def note(self, number: int, reply: Reply) -> None:
        self.awaited -= 1
        if reply.refusal is None:
            self._answers[number] = reply.value
        elif self._query.needs_all or reply.refusal.objection is not _UNAVAILABLE:
            self._refusal = self._refusal or reply.refusal
        self.finish_if_whole()

    def note_barrier(self, reply: Reply) -> None:
        self.awaited -= 1
        self.finish_if_whole()

    def finish_if_whole(self) -> None:
        if self.awaited:
            return
        if self._refusal is not None:
            self.reply.resolve(None, self._refusal)
            return
        try:
            merged = self._query.merge(dict(sorted(self._answers.items())), self._units)
        except QueryRefused as refusal:
            self.reply.resolve(None, refusal)
        else:
            self.reply.resolve(merged, None)
