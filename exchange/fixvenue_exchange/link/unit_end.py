"""A unit's end of the link that serialises its values, for any number of gateways."""

from functools import partial
from typing import Any

from fixvenue_exchange.commands import Cancel
from fixvenue_exchange.ids import gateway_of
from fixvenue_exchange.link.link import Reply, Unit, answer_query
from fixvenue_exchange.link.peers import (
    BACKLOG_LIMIT,
    CLOCK,
    COMMAND,
    HELLO,
    NOTICE,
    QUERY,
    REPORTS,
    Peer,
    Peers,
)
from fixvenue_exchange.link.values import ListingsChanged, Query, UnitNotice
from fixvenue_exchange.link.views import SymbolView
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Report


class UnitEnd:
    def __init__(self, unit: Unit, peers: Peers, reset: Query[Any]) -> None:
        self.peers = peers
        self._unit = unit
        self._exchange = exchange = unit.exchange
        self._reset = reset
        self._gateways = {peer.number: peer for peer in peers.by_name.values()}
        self._overflowed: set[int] = set()
        self._listings: dict[str, Listing | None] = {}  # not yet told
        self._standing_ns: int | None = None  # the clock, as last told
        self._offset_ns = 0
        exchange.on_reports.append(self._on_reports)
        exchange.on_notice.append(self._on_notice)
        exchange.on_listing.append(self._on_listing)
        exchange.on_delisting.append(self._on_delisting)
        peers.on_item.append(self._take)
        peers.on_later_epoch.append(self._follow_reset)

    def welcome(self, gateway: Peer) -> None:
        gateway.present = True
        self._gateways[gateway.number] = gateway
        self._overflowed.discard(gateway.number)
        self.peers.scheduler.request_flush()

    def cancel_orders_of(self, gateway: Peer) -> None:
        exchange = self._exchange
        exchange.scheduler.drain()
        for symbol, engine in exchange.engines.items():
            for order_id in engine.book_state.orders:
                if gateway_of(order_id) == gateway.number:
                    exchange.submit(symbol, Cancel(order_id, "", Reason.GATEWAY_AWAY))
        exchange.scheduler.drain()

    def limit_backlog(self) -> list[Peer]:
        """An order that re-prices would fill its stream for ever. Gives the gateways affected."""
        overflowing = [
            gateway
            for number, gateway in self._gateways.items()
            if not gateway.present
            and gateway.stream.unacknowledged > BACKLOG_LIMIT
            and number not in self._overflowed
        ]
        for gateway in overflowing:
            self._overflowed.add(gateway.number)
            self.cancel_orders_of(gateway)
        return overflowing

    def save(self) -> None:
        self._tell_changes()
        self.peers.save()

    def _take(self, gateway: Peer, item: Any) -> None:
        tag: int = item[0]
        if tag == COMMAND:
            if gateway.epoch == self.peers.epoch:
                self._exchange.receive(item[1], item[2])
        elif tag == QUERY:
            reply = Reply()
            reply.callback = partial(self._on_reply, gateway, item[1])
            answer_query(self._unit, item[2], reply)
        elif tag == HELLO:
            self._tell_changes()
            self.peers.put(gateway, (CLOCK, self._standing_ns, self._offset_ns))
            listed = tuple(self._exchange.listings.values())
            self.peers.put(gateway, (NOTICE, ListingsChanged(listed, ())))

    def _follow_reset(self, epoch: int) -> None:
        self._exchange.scheduler.drain()
        self._tell_changes()
        self.peers.begin_epoch(epoch)
        answer_query(self._unit, self._reset, Reply())

    def _on_reports(self, reports: list[Report]) -> None:
        self._tell_changes()
        number = 0
        run: list[Report] = []
        for report in reports:
            owner = gateway_of(report.order_id)
            if owner != number:
                number, run = owner, []
                if owner in self._gateways:
                    self.peers.put(self._gateways[owner], (REPORTS, run))
            run.append(report)

    def _on_notice(self, notice: UnitNotice) -> None:
        self._tell_changes()
        for gateway in self._gateways.values():
            if gateway.present or (gateway.life and not isinstance(notice, SymbolView)):
                self.peers.put(gateway, (NOTICE, notice))

    def _on_reply(self, gateway: Peer, number: int, reply: Reply) -> None:
        self._tell_changes()
        self.peers.answer(gateway, number, reply)

    def _on_listing(self, listing: Listing) -> None:
        self._listings[listing.symbol] = listing

    def _on_delisting(self, symbol: str) -> None:
        self._listings[symbol] = None

    def _tell_changes(self) -> None:
        clock = self._exchange.clock
        standing_ns = None if clock.running else clock.now_ns()
        if standing_ns != self._standing_ns or clock.offset_ns != self._offset_ns:
            self._standing_ns, self._offset_ns = standing_ns, clock.offset_ns
            for gateway in self._gateways.values():
                if gateway.present:  # the others will say hello
                    self.peers.put(gateway, (CLOCK, standing_ns, self._offset_ns))
        if self._listings:
            changed, self._listings = self._listings, {}
            listed = tuple(listing for listing in changed.values() if listing is not None)
            delisted = tuple(symbol for symbol, listing in changed.items() if listing is None)
            for gateway in self._gateways.values():
                self.peers.put(gateway, (NOTICE, ListingsChanged(listed, delisted)))
