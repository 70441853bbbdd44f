"""An engine's state as named JSON values, and back.

This is state, not requests to be run again, so what a later release makes of the rules cannot
change what was reported. Stores hold these forms: add only what has a default.
"""

import json
from dataclasses import asdict, fields
from datetime import date
from typing import Any, Final

from fixvenue_exchange.caching import remember
from fixvenue_exchange.commands import AwayQuote, Cancel, Replace
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.listing import Listing, Series
from fixvenue_exchange.order import Child, Order, PendingRoute, State
from fixvenue_exchange.prices import ABSENT, UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import (
    Display,
    Handling,
    OrderType,
    Peg,
    Prevention,
    Routing,
    Side,
    Terms,
    TimeInForce,
)
from fixvenue_exchange.timetable import NEVER, Phase

_HANDLING_ENUMS: Final[dict[str, Any]] = {
    "time_in_force": TimeInForce,
    "peg": Peg,
    "display": Display,
    "routing": Routing,
    "prevention": Prevention,
}
_CHANGES: Final = (
    "request", "side", "type", "quantity", "limit", "stop", "max_floor", "cancel_if_refused",
)  # fmt: skip
_COMPACT: Final = json.JSONEncoder(separators=(",", ":"))
_handling_texts: Final[dict[int, tuple[Handling, str]]] = {}  # by identity, which it keeps alive
_handlings: Final[dict[str, Handling]] = {}  # so that loaded orders share them, as new ones do


def save_listing(listing: Listing) -> dict[str, Any]:
    saved = asdict(listing)
    if listing.series is not None:
        saved["series"]["expiry"] = listing.series.expiry.isoformat()
    return saved


def load_listing(saved: dict[str, Any]) -> Listing:
    series = saved["series"]
    if series is not None:
        series = Series(**(series | {"expiry": date.fromisoformat(series["expiry"])}))
    return Listing(**(saved | {"series": series}))


def save_handling(handling: Handling) -> dict[str, Any]:
    """Only what differs from the defaults."""
    return {
        field.name: getattr(handling, field.name)
        for field in fields(handling)
        if field.init and getattr(handling, field.name) != field.default
    }


def load_handling(saved: dict[str, Any]) -> Handling:
    key = repr(saved)
    if key in _handlings:
        return _handlings[key]
    enums = {name: kind(saved[name]) for name, kind in _HANDLING_ENUMS.items() if name in saved}
    return remember(_handlings, key, Handling(**(saved | enums)))


def terms_json(terms: Terms) -> str:
    """Members of an object. This and `order_json` run for most requests, so they write text."""
    side: str = terms.side  # as plain text, which is written soonest
    order_type: str = terms.type
    stop = f',"stop":{terms.stop}' if terms.stop else ""
    floor = f',"max_floor":{terms.max_floor}' if terms.max_floor else ""
    return (
        f'"side":"{side}","type":"{order_type}","quantity":{terms.quantity},'
        f'"limit":{terms.limit}{stop}{floor},"handling":{_handling_json(terms.handling)}'
    )


def _handling_json(handling: Handling) -> str:
    known = _handling_texts.get(id(handling))
    if known is None:
        known = (handling, compact_json(save_handling(handling)))
        remember(_handling_texts, id(handling), known)
    return known[1]


def compact_json(value: object) -> str:
    return _COMPACT.encode(value)


def load_terms(saved: dict[str, Any]) -> Terms:
    return Terms(
        Side(saved["side"]),
        OrderType(saved["type"]),
        saved["quantity"],
        saved["limit"],
        saved.get("stop", 0),
        saved.get("max_floor", 0),
        load_handling(saved["handling"]),
    )


def save_market(engine: Engine) -> dict[str, Any]:
    market = engine.market
    return {
        "now_ns": engine.book_state.now_ns,
        "phase": market.phase,
        "phase_ends_ns": engine.phase_ends_ns,
        "quotes": {
            venue: {"bid": q.bid, "bid_size": q.bid_size, "ask": q.ask, "ask_size": q.ask_size}
            for venue, q in market.quotes.items()
        },
        "lower_band": market.lower,
        "upper_band": market.upper,
        "restricted": market.restricted,
        "halt": None if market.halt is Reason.ENGINE_FAILED else market.halt,
        "quoting": market.quoting,
        "reopens_ns": engine.auctioneer.reopens_ns,
        "last_sale": market.last_sale,
        "last_sale_size": market.last_sale_size,
        "draws": engine.refiller.draws,
    }


def load_market(engine: Engine, saved: dict[str, Any]) -> None:
    """Into a new engine. Then load its orders, oldest id first, and call its `resume`."""
    market = engine.market
    engine.book_state.now_ns = saved["now_ns"]
    market.phase, engine.phase_ends_ns = Phase(saved["phase"]), saved["phase_ends_ns"]
    for venue, quote in saved["quotes"].items():
        market.set_quote(AwayQuote(venue, **quote))
    market.set_bands(saved["lower_band"], saved["upper_band"])
    market.set_restriction(saved["restricted"])
    market.set_halt(saved["halt"] and Reason(saved["halt"]), saved.get("quoting", False))
    engine.auctioneer.reopens_ns = saved.get("reopens_ns", NEVER)
    market.last_sale, market.last_sale_size = saved["last_sale"], saved["last_sale_size"]
    engine.refiller.draws = saved["draws"]


def order_json(order: Order) -> str:
    """Members of an object. Prices are signed, with 0 for none; what is rare is left out if 0."""
    state: str = order.state
    text = (
        f'{terms_json(order.terms)},"state":"{state}","stamp":{order.stamp},'
        f'"leaves":{order.leaves},"shown":{order.shown},"cap":{_bound(order.cap)},'
        f'"ranked":{_bound(order.ranked)},"display":{_bound(order.display)}'
    )
    if order.filled or order.notional:
        text += f',"filled":{order.filled},"notional":{order.notional}'
    if order.feed_id != order.id:
        text += f',"feed_id":{order.feed_id}'
    if order.collar != UNBOUNDED or order.swept != ABSENT:
        text += f',"collar":{_bound(order.collar)},"swept":{_bound(order.swept)}'
    if order.at_market:
        text += ',"at_market":true'
    if order.follows_band:
        text += ',"follows_band":true'
    if order.idle:
        text += ',"idle":true'
    if order.pending_route is not None:
        text += f',"pending_route":{compact_json(_save_route(order.pending_route))}'
    return text


def _bound(price: int) -> int:
    return 0 if price in (UNBOUNDED, ABSENT) else price


def load_order(engine: Engine, order_id: int, saved: dict[str, Any]) -> Order:
    book_state = engine.book_state
    order = Order(order_id, load_terms(saved), saved["stamp"])
    order.state = State(saved["state"])
    order.leaves, order.shown = saved["leaves"], saved["shown"]
    order.filled, order.notional = saved.get("filled", 0), saved.get("notional", 0)
    order.feed_id = saved.get("feed_id", order_id)
    order.at_market = saved.get("at_market", False)
    order.follows_band = saved.get("follows_band", False)
    order.idle = saved.get("idle", False)
    order.cap, order.collar = saved["cap"] or UNBOUNDED, saved.get("collar") or UNBOUNDED
    order.ranked, order.display = saved["ranked"] or ABSENT, saved["display"] or ABSENT
    order.swept = saved.get("swept") or ABSENT
    book_state.last_stamp = max(book_state.last_stamp, order.stamp)
    book_state.open(order)
    if order.state is State.RESTING or order.state is State.SUSPENDED:
        book_state.rest(order)
    elif order.state is State.UNELECTED:
        book_state.stops.add(order)
    elif order.handling.late and order.ranked < order.cap:
        book_state.late.add(order)
    elif order.state is State.ROUTED:
        route = order.pending_route = _load_route(order_id, saved["pending_route"])
        for child in route.children:
            book_state.returns.add(child.due_ns, order_id)
        expire_ns = order.handling.expire_ns
        if route.pending_cancel_reason is not None and expire_ns <= book_state.now_ns:
            book_state.expiries.discard(expire_ns, order_id)  # it has rung already
    return order


def _save_route(route: PendingRoute) -> dict[str, Any]:
    request, change = route.request, None
    if isinstance(request, Replace):
        change = {name: getattr(request, name) for name in _CHANGES}
    return {
        "children": [asdict(child) for child in route.children],
        "cancel": request.request if isinstance(request, Cancel) else None,
        "replace": change,
        "pending_cancel_reason": route.pending_cancel_reason,
    }


def _load_route(order_id: int, saved: dict[str, Any]) -> PendingRoute:
    route = PendingRoute([Child(**child) for child in saved["children"]])
    if reason := saved["pending_cancel_reason"]:
        route.pending_cancel_reason = Reason(reason)
    if saved["cancel"] is not None:
        route.request = Cancel(order_id, saved["cancel"], Reason.USER)
    elif (change := saved["replace"]) is not None:
        side = change["side"] and Side(change["side"])
        order_type = change["type"] and OrderType(change["type"])
        route.request = Replace(order_id, **(change | {"side": side, "type": order_type}))
    return route
