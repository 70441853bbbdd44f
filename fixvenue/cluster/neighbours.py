"""What a gateway does for the others, so that a firm's sessions may be on any of them."""

from typing import Any

from fixvenue.venue.venue import Venue
from fixvenue_exchange.ids import execution_id_text
from fixvenue_exchange.link.gateways import (
    AmendOtherSide,
    LockoutsChanged,
    PurgeElsewhere,
    ReportCopy,
)
from fixvenue_exchange.link.link import Reply
from fixvenue_exchange.link.peers import NOTICE, Peer
from fixvenue_exchange.link.remote import RemoteLink
from fixvenue_exchange.link.values import BARRIER, Objection, Query, QueryRefused, UnitNotice
from fixvenue_gateway.order_entry.far_readers import pass_on
from fixvenue_gateway.orders import trades
from fixvenue_gateway.orders.mass import Purge
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.steps import Lane, Steps


class Neighbours:
    def __init__(self, venue: Venue, link: RemoteLink) -> None:
        self._orders = venue.orders
        self._sessions = venue.gateway.sessions
        self._link = link
        link.copies_reports = any(each.drop_copy for each in self._sessions.config.listed.values())
        link.on_reset.append(venue.follow_reset)
        link.on_query.append(self._serve)
        link.on_notice.append(self._take)

    def introduce(self, newcomer: Peer) -> None:
        if held := self._orders.lockouts.held:
            self._link.peers.put(newcomer, (NOTICE, LockoutsChanged(sorted(held), True)))

    def _take(self, notice: UnitNotice) -> None:
        if isinstance(notice, ReportCopy):
            pass_on(notice, self._sessions)
        elif isinstance(notice, LockoutsChanged):
            self._orders.lockouts.set_all(notice.lockouts, notice.held)

    def _serve(self, query: Query[Any], reply: Reply) -> None:
        Lane(self._link).run(self._answer(query, reply))

    def _answer(self, query: Query[Any], reply: Reply) -> Steps:
        try:
            if isinstance(query, PurgeElsewhere):
                yield from self._purge(query, reply)
            elif isinstance(query, AmendOtherSide):
                yield from self._amend(query, reply)
        finally:
            if not reply.done:
                text = "another gateway could not do its part: see its log"
                reply.resolve(None, QueryRefused(Objection.FAILED, text))

    def _purge(self, query: PurgeElsewhere, reply: Reply) -> Steps:
        purge = Purge()
        purge.mpid, purge.symbol, purge.risk_groups = query.mpid, query.symbol, query.risk_groups
        purge.locks_out, purge.reports_each = query.locks_out, query.reports_each
        try:
            yield from self._orders.purge_here(query.firm, purge)
        except Refusal as refusal:
            reply.resolve(None, QueryRefused(Objection.CONFLICT, refusal.detail))
        else:
            reply.resolve(purge.cancelled, None)

    def _amend(self, query: AmendOtherSide, reply: Reply) -> Steps:
        yield BARRIER
        self._orders.blotter.recall()
        sides = trades.find_trade(self._orders.blotter, execution_id_text(query.execution_id))
        stands = bool(sides) and not trades.is_busted(sides)
        if stands:
            trades.amend_trade(self._link, sides, query.price)
        reply.resolve(stands, None)
