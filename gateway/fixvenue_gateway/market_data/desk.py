"""Answers MarketDataRequest and SecurityStatusRequest, and keeps their subscriptions.

Updates are sent as each batch of an engine ends, not at the flush, so a TestRequest is a barrier
for market data as it is for reports.
"""

from dataclasses import dataclass, field
from typing import Final

from fixvenue_exchange.commands import Tick
from fixvenue_exchange.events import Event
from fixvenue_exchange.exchange import Exchange, TimeSource
from fixvenue_gateway.codec import SOH, quoted
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.market_data.requests import (
    DUPLICATE_ID,
    TOO_MANY,
    Rejection,
    read_instrument,
    read_request,
)
from fixvenue_gateway.market_data.subscriptions import (
    Prices,
    PriceSubscription,
    StatusSubscription,
    Subscription,
)
from fixvenue_gateway.message import OTHER_REASON, Message
from fixvenue_gateway.session import Session

SUBSCRIPTION_LIMIT: Final = 1000  # for one session; a request counts once for each symbol in it

# SubscriptionRequestType(263); 0 asks for a snapshot alone.
_SUBSCRIBE: Final = "1"
_UNSUBSCRIBE: Final = "2"

_UNKNOWN_ID: Final = 1  # BusinessRejectReason(380)
_UNKNOWN_SECURITY: Final = 20  # SecurityTradingStatus(326)


@dataclass
class _Followers:
    """One symbol's subscriptions, oldest first, and the prices that they were last shown."""

    prices: Prices
    subscriptions: dict[Subscription, None] = field(default_factory=dict)


@dataclass
class _Held:
    """One session's subscriptions, by the request's MsgType and id."""

    requests: dict[tuple[str, str], list[Subscription]] = field(default_factory=dict)
    count: int = 0


class MarketDataDesk:
    def __init__(self, gateway: Gateway, exchange: Exchange, clock: TimeSource) -> None:
        self._exchange = exchange
        self._clock = clock
        self._by_symbol: dict[str, _Followers] = {}
        self._by_session: dict[str, _Held] = {}  # by CompID
        gateway.handlers["V"] = self._on_market_data_request
        gateway.handlers["e"] = self._on_status_request
        gateway.on_disconnect.append(self._on_disconnect)
        exchange.observers.append(self._observe)

    def reset(self) -> None:
        self._by_symbol = {}
        self._by_session = {}

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        followers = self._by_symbol.get(symbol)
        if followers is None:
            return
        prices = Prices(self._exchange.engines[symbol])
        # An away venue can change the size at the NBBO with no event; nothing else can change.
        if events or prices.nbbo_sizes != followers.prices.nbbo_sizes:
            followers.prices = prices
            # A copy: sending to a client can disconnect it, which ends its subscriptions.
            for subscription in list(followers.subscriptions):
                subscription.update(prices, now_ns, events)

    def _on_market_data_request(self, session: Session, message: Message) -> None:
        self._exchange.scheduler.drain()
        request_id = message.get(262) or ""
        try:
            if message.get(263) == _UNSUBSCRIBE:
                self._unsubscribe(session, ("V", request_id), "MDReqID(262)")
                return
            request = read_request(message, self._exchange, self._clock.now_ns(), session.fix44)
            subscriptions: list[Subscription] = [
                PriceSubscription(session, message.reply_header, instrument, request)
                for instrument in request.instruments
            ]
            self._serve(session, message, ("V", request_id), "MDReqID(262)", subscriptions)
        except Rejection as rejection:
            reason = f"281={rejection.reason}\x01" if rejection.reason else ""
            body = f"262={request_id}\x01{reason}{_text(rejection)}"
            session.send("Y", body, message.reply_header)

    def _on_status_request(self, session: Session, message: Message) -> None:
        self._exchange.scheduler.drain()
        request_id, id_name = message.get(324) or "", "SecurityStatusReqID(324)"
        if message.get(263) == _UNSUBSCRIBE:
            try:
                self._unsubscribe(session, ("e", request_id), id_name)
            except Rejection as rejection:
                session.business_reject(message, _UNKNOWN_ID, rejection.text)
            return
        given = dict(message.pairs())
        try:
            instrument = read_instrument(given, self._exchange, self._clock.now_ns(), session.fix44)
        except Rejection as rejection:
            body = f"324={request_id}\x0155={given[55]}\x01325=N\x01326={_UNKNOWN_SECURITY}\x01"
            body += _text(rejection) if session.fix44 else ""
            session.send("f", body, message.reply_header)
            return
        status = StatusSubscription(session, message.reply_header, instrument, request_id)
        try:
            self._serve(session, message, ("e", request_id), id_name, [status])
        except Rejection as rejection:
            session.business_reject(message, OTHER_REASON, rejection.text)

    def _serve(
        self,
        session: Session,
        message: Message,
        key: tuple[str, str],
        id_name: str,
        subscriptions: list[Subscription],
    ) -> None:
        """Sends the snapshots and, if updates are wanted, keeps the subscriptions."""
        exchange = self._exchange
        subscribing = message.get(263) == _SUBSCRIBE
        held = self._by_session.setdefault(session.comp_id, _Held())
        if key in held.requests:
            raise Rejection(DUPLICATE_ID, f"{id_name} {quoted(key[1])} is a live subscription")
        if (held.count if subscribing else 0) + len(subscriptions) > SUBSCRIPTION_LIMIT:
            text = f"A session may follow, or ask at once for, {SUBSCRIPTION_LIMIT} instruments"
            raise Rejection(TOO_MANY, text)
        for subscription in subscriptions:
            exchange.submit(subscription.instrument.symbol, Tick())  # an idle symbol has no engine
        exchange.scheduler.drain()
        for subscription in subscriptions:
            symbol = subscription.instrument.symbol
            followers = self._by_symbol.get(symbol) or _Followers(Prices(exchange.engines[symbol]))
            subscription.send_snapshot(followers.prices, self._clock.now_ns())
            if subscribing:
                self._by_symbol[symbol] = followers
                followers.subscriptions[subscription] = None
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
            remaining = self._by_symbol[ended.instrument.symbol].subscriptions
            del remaining[ended]
            if not remaining:
                del self._by_symbol[ended.instrument.symbol]


def _text(rejection: Rejection) -> str:
    return f"58={rejection.text.replace(SOH, ' ')}\x01"
