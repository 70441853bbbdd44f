"""Answers MarketDataRequest and SecurityStatusRequest, and keeps their subscriptions."""

from dataclasses import dataclass, field, replace
from typing import Final

from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.link.link import Link, Reply
from fixvenue_exchange.link.queries import Look, Unwatch
from fixvenue_exchange.link.values import BARRIER, QueryRefused, UnitBack, UnitNotice
from fixvenue_exchange.link.views import SymbolView
from fixvenue_gateway.codec import text_field
from fixvenue_gateway.market_data.requests import (
    DUPLICATE_ID,
    SUBSCRIBE,
    TOO_MANY,
    UNKNOWN_SYMBOL,
    UNSUBSCRIBE,
    Rejection,
    read_instrument,
    read_request,
)
from fixvenue_gateway.market_data.subscriptions import (
    PriceSubscription,
    StatusSubscription,
    Subscription,
)
from fixvenue_gateway.message import OTHER_REASON, UNKNOWN_ID, Message
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

SUBSCRIPTION_LIMIT: Final = 1000  # for one session; a request counts once for each symbol in it


_UNKNOWN_SECURITY: Final = 20  # SecurityTradingStatus(326)


@dataclass
class _Held:
    """One session's subscriptions, by the request's MsgType and id."""

    requests: dict[tuple[str, str], list[Subscription]] = field(default_factory=dict)
    count: int = 0


class MarketDataServer:
    def __init__(self, sessions: Sessions, link: Link) -> None:
        self._link = link
        self._by_symbol: dict[str, dict[Subscription, None]] = {}  # oldest first
        self._by_session: dict[str, _Held] = {}  # by CompID
        sessions.handlers[MsgType.MarketDataRequest] = self._on_market_data_request
        sessions.handlers[MsgType.SecurityStatusRequest] = self._on_status_request
        sessions.on_disconnect.append(self._on_disconnect)
        link.on_notice.append(self._on_notice)

    def reset(self) -> None:
        self._by_symbol = {}
        self._by_session = {}

    def _on_notice(self, notice: UnitNotice) -> None:
        if isinstance(notice, SymbolView):
            for subscription in list(self._by_symbol.get(notice.symbol, ())):
                subscription.update(notice)
        elif isinstance(notice, UnitBack):
            symbols = [s for s in self._by_symbol if unit_of(s, notice.units) == notice.number]
            for symbol in symbols:
                look = Look(_wanted(list(self._by_symbol[symbol])), notice.restarted)
                self._link.ask(look).callback = self._catch_up

    def _catch_up(self, reply: Reply) -> None:
        """The deepest view serves all of the symbol's subscriptions."""
        if reply.refusal is None:
            view = max(reply.value, key=lambda each: len(each.bids) + len(each.asks))
            self._on_notice(replace(view, events=[view.state]))

    def _on_market_data_request(self, session: Session, message: Message) -> Steps:
        yield BARRIER
        request_id, id_name = message.get(Tag.MDReqID) or "", "MDReqID(262)"
        key, header = (message.type, request_id), message.reply_header
        try:
            if message.get(Tag.SubscriptionRequestType) == UNSUBSCRIBE:
                self._unsubscribe(session, key, id_name)
                return
            request = read_request(message, self._link, session.fix44)
            subscriptions: list[Subscription] = [
                PriceSubscription(session, header, instrument, request, self._link.profile)
                for instrument in request.instruments
            ]
            yield from self._serve(session, message, key, id_name, subscriptions)
        except Rejection as rejection:
            reason = f"281={rejection.reason}\x01" if rejection.reason else ""
            body = f"262={request_id}\x01{reason}{text_field(rejection.text)}"
            session.send(MsgType.MarketDataRequestReject, body, header)

    def _on_status_request(self, session: Session, message: Message) -> Steps:
        yield BARRIER
        request_id, id_name = message.get(Tag.SecurityStatusReqID) or "", "SecurityStatusReqID(324)"
        key, header = (message.type, request_id), message.reply_header
        if message.get(Tag.SubscriptionRequestType) == UNSUBSCRIBE:
            try:
                self._unsubscribe(session, key, id_name)
            except Rejection as rejection:
                session.business_reject(message, UNKNOWN_ID, rejection.text)
            return
        given = dict(message.pairs())
        try:
            instrument = read_instrument(given, self._link, session.fix44)
        except Rejection as rejection:
            body = f"324={request_id}\x0155={given[Tag.Symbol]}\x01"
            body += f"325=N\x01326={_UNKNOWN_SECURITY}\x01"
            body += text_field(rejection.text) if session.fix44 else ""
            session.send(MsgType.SecurityStatus, body, header)
            return
        status = StatusSubscription(session, header, instrument, request_id, self._link.profile)
        try:
            yield from self._serve(session, message, key, id_name, [status])
        except Rejection as rejection:
            session.business_reject(message, OTHER_REASON, rejection.text)

    def _serve(
        self,
        session: Session,
        message: Message,
        key: tuple[str, str],
        id_name: str,
        subscriptions: list[Subscription],
    ) -> Steps:
        """Sends the snapshots and, if updates are wanted, keeps the subscriptions."""
        subscribing = message.get(Tag.SubscriptionRequestType) == SUBSCRIBE
        held = self._by_session.setdefault(session.comp_id, _Held())
        if key in held.requests:
            raise Rejection(DUPLICATE_ID, f"{id_name} {quoted(key[1])} is a live subscription")
        if (held.count if subscribing else 0) + len(subscriptions) > SUBSCRIPTION_LIMIT:
            text = f"A session may follow, or ask at once for, {SUBSCRIPTION_LIMIT} instruments"
            raise Rejection(TOO_MANY, text)
        try:
            views = yield Look(_wanted(subscriptions), subscribing)
        except QueryRefused as refusal:
            raise Rejection(UNKNOWN_SYMBOL, refusal.text) from None
        for subscription, view in zip(subscriptions, views, strict=True):
            subscription.send_snapshot(view)
            if subscribing:
                self._by_symbol.setdefault(view.symbol, {})[subscription] = None
        if subscribing:
            held.requests[key] = subscriptions
            held.count += len(subscriptions)

    def _unsubscribe(self, session: Session, key: tuple[str, str], id_name: str) -> None:
        held = self._by_session.get(session.comp_id, _Held())
        if key not in held.requests:
            raise Rejection("", f"{id_name} {quoted(key[1])} is not a live subscription")
        held.count -= len(held.requests[key])
        self._end(held.requests.pop(key))

    def _on_disconnect(self, session: Session) -> None:
        for subscriptions in self._by_session.pop(session.comp_id, _Held()).requests.values():
            self._end(subscriptions)

    def _end(self, subscriptions: list[Subscription]) -> None:
        for ended in subscriptions:
            remaining = self._by_symbol[ended.instrument.symbol]
            del remaining[ended]
            if not remaining:
                del self._by_symbol[ended.instrument.symbol]
        self._link.ask(Unwatch(_wanted(subscriptions)))


def _wanted(subscriptions: list[Subscription]) -> tuple[tuple[str, int], ...]:
    return tuple((each.instrument.symbol, each.depth) for each in subscriptions)
