"""An engine's state as plain JSON values, and back.

This is state, not requests to be run again, so what a later release makes of the rules cannot
change what was reported. Stores hold these forms: a change to them is a new store format.
"""

import json
from dataclasses import asdict, fields
from datetime import date
from typing import Any, Final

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
    enums = {name: kind(saved[name]) for name, kind in _HANDLING_ENUMS.items() if name in saved}
    return Handling(**(saved | enums))


def terms_json(terms: Terms) -> str:
    """Written by hand, as is an order's: the store makes one for nearly every request."""
    return (
        f'["{terms.side}","{terms.type}",{terms.quantity},{terms.limit},{terms.stop},'
        f"{terms.max_floor}]"
    )


def load_terms(saved: list[Any], handling: Handling) -> Terms:
    side, order_type, quantity, limit, stop, max_floor = saved
    return Terms(Side(side), OrderType(order_type), quantity, limit, stop, max_floor, handling)


def save_market(engine: Engine) -> dict[str, Any]:
    market = engine.market
    return {
        "now_ns": engine.book_state.now_ns,
        "phase": [market.phase, engine.phase_ends_ns],
        "quotes": [
            [quote.venue, quote.bid, quote.bid_size, quote.ask, quote.ask_size]
            for quote in market.quotes.values()
        ],
        "bands": [market.lower, market.upper],
        "restricted": market.restricted,
        "halt": None if market.halt is Reason.ENGINE_FAILED else market.halt,
        "last_sale": [market.last_sale, market.last_sale_size],
        "draws": engine.refiller.draws,
    }


def load_market(engine: Engine, saved: dict[str, Any]) -> None:
    """Into a new engine. Then load its orders, oldest id first, and call its `resume`."""
    market = engine.market
    engine.book_state.now_ns = saved["now_ns"]
    market.phase = Phase(saved["phase"][0])
    if saved["phase"][1] != NEVER:  # as it was on an always-open venue before days had an end
        engine.phase_ends_ns = saved["phase"][1]
    for quote in saved["quotes"]:
        market.set_quote(AwayQuote(*quote))
    market.set_bands(*saved["bands"])
    market.set_restriction(saved["restricted"])
    market.set_halt(saved["halt"] and Reason(saved["halt"]))
    market.last_sale, market.last_sale_size = saved["last_sale"]
    engine.refiller.draws = saved["draws"]


def order_json(order: Order) -> str:
    """All but its id and terms."""
    pending_route = (
        "null"
        if order.pending_route is None
        else json.dumps(_save_pending_route(order.pending_route))
    )
    flags = f"{int(order.at_market)},{int(order.follows_band)},{int(order.idle)}"
    prices = f"{_bound(order.cap)},{_bound(order.collar)},{_bound(order.ranked)}"
    return (
        f'["{order.state}",{order.stamp},{order.leaves},{order.filled},{order.notional},'
        f"{order.shown},{order.feed_id},{flags},{prices},{_bound(order.display)},{pending_route},"
        f"{_bound(order.swept)}]"
    )


def _bound(price: int) -> str:
    return "0" if price in (UNBOUNDED, ABSENT) else str(price)


def load_order(engine: Engine, order_id: int, terms: Terms, saved: list[Any]) -> Order:
    book_state = engine.book_state
    order = Order(order_id, terms, saved[1])
    order.leaves, order.filled, order.notional, order.shown, order.feed_id = saved[2:7]
    order.at_market, order.follows_band, order.idle = (bool(flag) for flag in saved[7:10])
    order.cap, order.collar = (price or UNBOUNDED for price in saved[10:12])
    order.ranked, order.display = (price or ABSENT for price in saved[12:14])
    order.swept = saved[15] if saved[15:] and saved[15] else ABSENT
    order.state = State(saved[0])
    book_state.last_stamp = max(book_state.last_stamp, order.stamp)
    book_state.open(order)
    if order.state is State.RESTING or order.state is State.SUSPENDED:
        book_state.rest(order)
    elif order.state is State.UNELECTED:
        book_state.stops.add(order)
    elif order.state is State.ROUTED:
        order.pending_route = _load_pending_route(order_id, saved[14])
        for child in order.pending_route.children:
            book_state.returns.add(child.due_ns, order_id)
        if (
            order.pending_route.pending_cancel_reason is not None
            and terms.handling.expire_ns <= book_state.now_ns
        ):
            book_state.expiries.discard(terms.handling.expire_ns, order_id)  # it has rung already
    return order


def _save_pending_route(pending_route: PendingRoute) -> dict[str, Any]:
    request = pending_route.request
    return {
        "children": [asdict(child) for child in pending_route.children],
        "cancel": request.request if isinstance(request, Cancel) else None,
        "replace": asdict(request) if isinstance(request, Replace) else None,
        "doom": pending_route.pending_cancel_reason,
    }


def _load_pending_route(order_id: int, saved: dict[str, Any]) -> PendingRoute:
    pending_route = PendingRoute([Child(**child) for child in saved["children"]])
    pending_route.pending_cancel_reason = saved["doom"] and Reason(saved["doom"])
    if saved["cancel"] is not None:
        pending_route.request = Cancel(order_id, saved["cancel"], Reason.USER)
    elif (change := saved["replace"]) is not None:
        side = change["side"] and Side(change["side"])
        order_type = change["type"] and OrderType(change["type"])
        pending_route.request = Replace(**(change | {"side": side, "type": order_type}))
    return pending_route
