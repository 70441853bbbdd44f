"""The life of an incoming order: trade here, route, and then post or cancel what is left."""

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.market import Market
from fixvenue_exchange.matching import take
from fixvenue_exchange.order import Order, PendingRoute, State
from fixvenue_exchange.prices import ABSENT, UNBOUNDED
from fixvenue_exchange.pricing import collar_beyond, place
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind, OrderUpdate
from fixvenue_exchange.routing import must_route, send_children, why_last_wave
from fixvenue_exchange.swapping import swap
from fixvenue_exchange.terms import Display, OrderType, TimeInForce
from fixvenue_exchange.timetable import Phase


def admit(book_state: BookState, order: Order) -> None:
    """Starts an order that has just been accepted."""
    order_type = order.terms.type
    if order_type is OrderType.STOP or order_type is OrderType.STOP_LIMIT:
        order.state = State.UNELECTED
        book_state.stops.add(order)
        book_state.report(Kind.NOTED, Reason.AWAITING_STOP, order)
    else:
        work(book_state, order)


def work(book_state: BookState, order: Order) -> None:
    """Takes an order that is off the book as far as it can go now."""
    market, handling = book_state.market, order.handling
    if market.phase is not Phase.REGULAR or market.halt is not None or handling.for_auction:
        awaited = market.queues(handling)
        if awaited is not None:
            _queue(book_state, order, awaited)
            return
    if order.at_market:
        if market.phase is not Phase.REGULAR:
            book_state.cancel(order, Reason.NO_LIQUIDITY)
            return
        if order.collar == UNBOUNDED:
            order.collar = collar_beyond(market.national_far(order.sign))
    if not handling.directed_iso:
        take(book_state, order)
    if handling.posts_only and market.profile.swaps and order.leaves and not handling.immediate:
        swap(book_state, order)
    while order.leaves and must_route(order, market):
        if not _route(book_state, order):
            return
        take(book_state, order)
    if order.leaves:
        _dispose_of_remainder(book_state, order)


def _queue(book_state: BookState, order: Order, awaited: Reason) -> None:
    if order.handling.immediate:  # its children came back during a halt
        book_state.cancel(order, Reason.NO_LIQUIDITY)
        return
    book_state.withdraw(order)
    order.state, order.ranked, order.display, order.shown = State.QUEUED, ABSENT, ABSENT, 0
    book_state.report(Kind.NOTED, awaited, order)
    if order.handling.late:
        order.ranked = order.cap
        if ABSENT < book_state.market.national(order.sign) < order.cap:
            price_late(book_state, order)


def price_late(book_state: BookState, order: Order) -> None:
    """A late buy is priced at the NBB, up to its limit."""
    was = abs(order.ranked)
    order.ranked = min(book_state.market.national(order.sign), order.cap)
    book_state.report_place(Kind.REPRICED, Reason.LATE_PRICE, order).was_ranked = was
    if order.ranked < order.cap:
        book_state.late.add(order)


def _route(book_state: BookState, order: Order) -> bool:
    """Sends one wave of children. True if they are back already and shares are left."""
    children = send_children(order, book_state.market, book_state.now_ns)
    if not children:
        book_state.cancel(order, Reason.ROUTE_UNAVAILABLE)
        return False
    book_state.withdraw(order)
    ending = why_last_wave(order, children[0].price)
    order.state, order.pending_route = State.ROUTED, PendingRoute(children, None, ending)
    for child in children:
        book_state.report_route(Kind.ROUTED, order, child)
        if child.due_ns > book_state.now_ns:
            book_state.returns.add(child.due_ns, order.id)
    back = collect_children(book_state, order)
    if back and order.leaves and ending is not None:
        book_state.cancel(order, ending)
    return back and order.leaves > 0


def collect_children(book_state: BookState, order: Order) -> bool:
    """Reports the children that are due. True if that was the last of them."""
    pending_route = order.pending_route
    assert pending_route is not None
    due = [child for child in pending_route.children if child.due_ns <= book_state.now_ns]
    pending_route.children = [
        child for child in pending_route.children if child.due_ns > book_state.now_ns
    ]
    if not pending_route.children:
        order.state, order.pending_route = State.INCOMING, None
    for child in due:
        book_state.returns.discard(child.due_ns, order.id)
        if child.filled:
            book_state.trade_away(order, child)
        if child.filled < child.size:
            book_state.report_route(Kind.RETURNED, order, child)
    return not pending_route.children


def _dispose_of_remainder(book_state: BookState, order: Order) -> None:
    if order.handling.time_in_force is TimeInForce.FOK:
        book_state.cancel(order, Reason.NOT_FILLED_IN_FULL)
    elif order.handling.display is Display.NO_RESCRAPE:
        book_state.cancel(order, Reason.NO_RESCRAPE)
    elif order.at_market and not _market_order_posts(book_state, order):
        book_state.cancel(order, _what_stopped(order, book_state.market))
    elif order.handling.immediate:
        book_state.cancel(order, Reason.NO_LIQUIDITY)
    else:
        _post(book_state, order)


def _what_stopped(order: Order, market: Market) -> Reason:
    """A market order's collar is the cause only if there is something beyond it."""
    here = -market.side(-order.sign).book.best_ranked()
    nearest = here if order.handling.book_only else min(here, market.side(order.sign).far)
    return Reason.MARKET_REMAINDER if order.collar < nearest < UNBOUNDED else Reason.NO_LIQUIDITY


def _market_order_posts(book_state: BookState, order: Order) -> bool:
    """Only a Day order that a band or the short sale restriction held back does."""
    market = book_state.market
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


def _post(book_state: BookState, order: Order) -> None:
    market = book_state.market
    placement = place(order, market, ABSENT)
    if placement.cancels:
        book_state.cancel(order, placement.reason)
        return
    placement.apply(order)
    if order.handling.posts_only and locks_displayed(book_state, order):
        book_state.cancel(order, Reason.WOULD_REMOVE)
        return
    order.stamp = book_state.next_stamp()
    order.shown = order.opening_display()
    if order.handling.iso:
        order.swept = market.side(order.sign).far
    ahead = market.side(order.sign).book.shown_at(order.ranked)
    book_state.rest(order)
    book_state.publish(order)
    if placement.reason is not Reason.AT_LIMIT or market.restricted:
        book_state.unchecked.append(order)
    _report_posting(book_state, order, placement.reason).ahead = ahead


def _report_posting(book_state: BookState, order: Order, reason: Reason) -> OrderUpdate:
    """Most orders go straight to the book at their limit, and for them one report says both."""
    if reason is Reason.AT_LIMIT and book_state.reports:
        last = book_state.reports[-1]
        if isinstance(last, OrderUpdate) and last.reason is Reason.ENTERED:
            last.reason = reason
            return last
    return book_state.report_place(Kind.POSTED, reason, order)


def locks_displayed(book_state: BookState, order: Order) -> bool:
    return book_state.market.side(-order.sign).book.best_shown() + order.ranked >= 0
