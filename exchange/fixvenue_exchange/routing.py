"""Routing decisions (Rule 11.13(a)(2) and (4)): where an order may go, and with how much."""

from fixvenue_exchange.commands import WHOLE
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Child, Order
from fixvenue_exchange.prices import UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Display, Routing, TimeInForce
from fixvenue_exchange.timetable import MILLISECOND


def must_route(order: Order, market: Market) -> bool:
    """Whether it is routable, and an away quote that it would be sent to is within its reach."""
    side, handling = market.side(order.sign), order.handling
    price = _route_price(order, market)
    if price == UNBOUNDED or price > min(order.cap, min(order.collar, side.band)):
        return False
    if handling.book_only or handling.time_in_force is TimeInForce.FOK or market.restricts(order):
        return False
    return bool(_destinations(order, market))


def why_last_wave(order: Order, price: int) -> Reason | None:
    """Why it ends when its children at that price return, instead of being worked again."""
    if order.handling.directed_iso:
        return Reason.NO_LIQUIDITY
    at_limit = price == order.terms.limit
    return (
        Reason.NO_RESCRAPE if at_limit and order.handling.display is Display.NO_RESCRAPE else None
    )


def can_route(order: Order, market: Market) -> bool:
    return must_route(order, market) and any(
        market.venue(name).accessible for name, _ in _destinations(order, market)
    )


def reroutes_now(order: Order, market: Market) -> bool:
    """Whether the away quote has reached a resting order far enough to trigger its Re-Route.

    A posted market order needs no such instruction: it routes whenever it can.
    """
    routing, away_offer = order.handling.routing, market.side(order.sign).far
    if order.at_market:
        reached = True
    elif routing is Routing.AGGRESSIVE:
        reached = order.ranked + market.profile.aggressive_on_lock > away_offer
    elif routing is Routing.SUPER_AGGRESSIVE_ODD_LOT:
        reached = order.ranked >= away_offer and order.leaves < market.round_lot
    else:
        reached = routing is Routing.SUPER_AGGRESSIVE and order.ranked >= away_offer
    return reached and can_route(order, market)


def send_children(order: Order, market: Market, now_ns: int) -> list[Child]:
    """One wave, to the venues at the away offer. It uses up the quoted size that it asks for."""
    children: list[Child] = []
    price, unassigned = abs(_route_price(order, market)), order.leaves
    for name, quoted in _destinations(order, market):
        venue, size = market.venue(name), min(unassigned, quoted)
        if not size or not venue.accessible:
            continue
        unassigned -= size
        filled = size * venue.fill_ppm // WHOLE
        children.append(Child(name, price, size, filled, now_ns + venue.latency_ms * MILLISECOND))
        again = why_last_wave(order, price) is None
        if again and size == order.leaves and not filled and not venue.latency_ms:
            # The same child would come back empty again and again while the quote lasted.
            size *= (quoted - max(size, market.round_lot)) // size + 1
        market.use_up(name, -order.sign, size)
    return children


def _route_price(order: Order, market: Market) -> int:
    """The away offer. A directed ISO goes to its venue's offer, even past a better one."""
    if not order.handling.directed_iso:
        return market.side(order.sign).far
    quote = market.quotes.get(order.handling.destination)
    return UNBOUNDED if quote is None else -market.protected_price(quote, -order.sign)


def _destinations(order: Order, market: Market) -> list[tuple[str, int]]:
    quotes = market.quotes_at(-order.sign, -_route_price(order, market))
    handling = order.handling
    if handling.destination:
        return [quote for quote in quotes if quote[0] == handling.destination]
    if handling.strategy:
        venues = market.profile.strategies[handling.strategy]
        return [quote for quote in quotes if quote[0] in venues]
    return quotes
