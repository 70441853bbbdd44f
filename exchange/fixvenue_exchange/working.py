"""The life of an incoming order: trade here, route, and then post or cancel what is left."""

from fixvenue_exchange.ledger import Ledger
from fixvenue_exchange.market import Market
from fixvenue_exchange.matching import take
from fixvenue_exchange.order import Child, Order, State, Trip
from fixvenue_exchange.prices import ABSENT, UNBOUNDED
from fixvenue_exchange.pricing import collar_beyond, place
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind, Progress, Routed
from fixvenue_exchange.routing import must_route, send_children
from fixvenue_exchange.terms import OrderType, TimeInForce
from fixvenue_exchange.timetable import Phase


def admit(ledger: Ledger, order: Order) -> None:
    """Starts an order that has just been accepted."""
    order_type = order.terms.type
    if order_type is OrderType.STOP or order_type is OrderType.STOP_LIMIT:
        order.state = State.STOPPED
        ledger.stops.add(order)
        ledger.report(Kind.NOTED, Reason.AWAITING_STOP, order)
    elif ledger.market.phase is Phase.PRE_OPENING and (
        ledger.market.profile.opening_cross
        or order.handling.time_in_force is TimeInForce.REGULAR_HOURS
    ):
        order.state = State.QUEUED
        ledger.report(Kind.NOTED, Reason.AWAITING_OPEN, order)
    else:
        work(ledger, order)


def work(ledger: Ledger, order: Order) -> None:
    """Takes an order that is off the book as far as it can go now."""
    market = ledger.market
    if order.at_market:
        if market.phase is not Phase.REGULAR:
            ledger.cancel(order, Reason.NO_LIQUIDITY)
            return
        if order.collar == UNBOUNDED:
            order.collar = collar_beyond(market.national_far(order.sign))
    take(ledger, order)
    while order.leaves and must_route(order, market):
        if not _route(ledger, order):
            return
        take(ledger, order)
    if order.leaves:
        _dispose_of_remainder(ledger, order)


def _route(ledger: Ledger, order: Order) -> bool:
    """Sends one wave of children. True if they are back already and shares are left."""
    children = send_children(order, ledger.market, ledger.now_ns)
    if not children:
        ledger.cancel(order, Reason.ROUTE_UNAVAILABLE)
        return False
    ledger.withdraw(order)
    order.state, order.trip = State.ROUTED, Trip(children)
    for child in children:
        _report_child(ledger, Kind.ROUTED, order, child)
        if child.due_ns > ledger.now_ns:
            ledger.returns.add(child.due_ns, order.id)
    return collect_children(ledger, order) and order.leaves > 0


def collect_children(ledger: Ledger, order: Order) -> bool:
    """Reports the children that are due. True if that was the last of them."""
    trip = order.trip
    assert trip is not None
    due = [child for child in trip.children if child.due_ns <= ledger.now_ns]
    trip.children = [child for child in trip.children if child.due_ns > ledger.now_ns]
    if not trip.children:
        order.state, order.trip = State.WORKING, None
    for child in due:
        ledger.returns.discard(child.due_ns, order.id)
        if child.filled:
            ledger.trade_away(order, child)
        if child.filled < child.size:
            _report_child(ledger, Kind.RETURNED, order, child)
    return not trip.children


def _report_child(ledger: Ledger, kind: Kind, order: Order, child: Child) -> None:
    ledger.reports.append(Routed(kind, order, ledger.now_ns, ledger.market.state, child))


def _dispose_of_remainder(ledger: Ledger, order: Order) -> None:
    if order.handling.time_in_force is TimeInForce.FOK:
        ledger.cancel(order, Reason.NOT_FILLED_IN_FULL)
    elif order.at_market and not _market_order_posts(ledger, order):
        ledger.cancel(order, _what_stopped(order, ledger.market))
    elif order.handling.immediate:
        ledger.cancel(order, Reason.NO_LIQUIDITY)
    else:
        _post(ledger, order)


def _what_stopped(order: Order, market: Market) -> Reason:
    """A market order's collar is the cause only if there is something beyond it."""
    here = -market.side(-order.sign).book.best_ranked()
    nearest = here if order.handling.book_only else min(here, market.side(order.sign).far)
    return Reason.MARKET_REMAINDER if order.collar < nearest < UNBOUNDED else Reason.NO_LIQUIDITY


def _market_order_posts(ledger: Ledger, order: Order) -> bool:
    """Only a Day order that a band or the short sale restriction held back does."""
    market = ledger.market
    if order.handling.time_in_force is not TimeInForce.DAY:
        return False
    band, offer = market.side(order.sign).band, market.national_far(order.sign)
    order.cap = UNBOUNDED
    order.follows_band = band != UNBOUNDED and (order.follows_band or band < offer < UNBOUNDED)
    return order.follows_band or (market.restricts(order) and offer != UNBOUNDED)


def is_held_back(order: Order, market: Market) -> bool:
    """Whether a market order still has the cause for which it posted."""
    if order.follows_band:
        return market.side(order.sign).band != UNBOUNDED
    return market.restricts(order)


def _post(ledger: Ledger, order: Order) -> None:
    market = ledger.market
    placement = place(order, market, ABSENT)
    if placement.cancels:
        ledger.cancel(order, placement.reason)
        return
    placement.apply(order)
    if order.handling.posts_only and locks_displayed(ledger, order):
        ledger.cancel(order, Reason.WOULD_REMOVE)
        return
    order.stamp = ledger.next_stamp()
    order.shown = order.opening_display()
    if order.handling.iso:
        order.swept = market.side(order.sign).far
    ahead = market.side(order.sign).book.shown_at(order.ranked)
    ledger.rest(order)
    ledger.publish(order)
    if placement.reason is not Reason.AT_LIMIT or market.restricted:
        ledger.unchecked.append(order)
    _report_posting(ledger, order, placement.reason).ahead = ahead


def _report_posting(ledger: Ledger, order: Order, reason: Reason) -> Progress:
    """Most orders go straight to the book at their limit, and for them one report says both."""
    if reason is Reason.AT_LIMIT and ledger.reports:
        last = ledger.reports[-1]
        if isinstance(last, Progress) and last.reason is Reason.ENTERED:
            last.reason = reason
            return last
    return ledger.report_place(Kind.POSTED, reason, order)


def locks_displayed(ledger: Ledger, order: Order) -> bool:
    return ledger.market.side(-order.sign).book.best_shown() + order.ranked >= 0
