"""Routing decisions (Rule 11.13(a)(2) and (4)): where an order may go, and with how much."""

from fixvenue_exchange.commands import WHOLE
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Child, Order
from fixvenue_exchange.prices import UNBOUNDED
from fixvenue_exchange.terms import Routing, TimeInForce
from fixvenue_exchange.timetable import MILLISECOND


def must_route(order: Order, market: Market) -> bool:
    """Whether it is routable, and an away quote that it would be sent to is within its reach."""
    side, handling = market.side(order.sign), order.handling
    if side.far == UNBOUNDED or side.far > min(order.cap, min(order.collar, side.band)):
        return False
    if handling.book_only or handling.time_in_force is TimeInForce.FOK or market.restricts(order):
        return False
    return bool(_destinations(order, market))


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
        reached = order.ranked > away_offer
    elif routing is Routing.SUPER_AGGRESSIVE_ODD_LOT:
        reached = order.ranked >= away_offer and order.leaves < market.round_lot
    else:
        reached = routing is Routing.SUPER_AGGRESSIVE and order.ranked >= away_offer
    return reached and can_route(order, market)


def send_children(order: Order, market: Market, now_ns: int) -> list[Child]:
    """One wave, to the venues at the away offer. It uses up the quoted size that it asks for."""
    children: list[Child] = []
    price, unassigned = abs(market.side(order.sign).far), order.leaves
    for name, quoted in _destinations(order, market):
        venue, size = market.venue(name), min(unassigned, quoted)
        if not size or not venue.accessible:
            continue
        unassigned -= size
        filled = size * venue.fill_ppm // WHOLE
        children.append(Child(name, price, size, filled, now_ns + venue.latency_ms * MILLISECOND))
        if size == order.leaves and not filled and not venue.latency_ms:
            # The same child would come back empty again and again while the quote lasted.
            size *= (quoted - max(size, market.round_lot)) // size + 1
        market.use_up(name, -order.sign, size)
    return children


def _destinations(order: Order, market: Market) -> list[tuple[str, int]]:
    quotes = market.quotes_at(-order.sign, -market.side(order.sign).far)
    directed = order.handling.destination
    return [quote for quote in quotes if quote[0] == directed] if directed else quotes
