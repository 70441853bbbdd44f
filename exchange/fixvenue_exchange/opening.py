"""The start and end of each session, and the release of the orders that have queued for one."""

from fixvenue_exchange.admission import ENDS_WITH_REGULAR_HOURS
from fixvenue_exchange.auction_price import nbbo
from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.crossing import Claim, cross, limit_in_cross
from fixvenue_exchange.order import HIDDEN, Order, State, time_priority
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.timetable import Phase


def begin_phase(book_state: BookState, phase: Phase) -> None:
    market = book_state.market
    ended, market.phase = market.phase, phase
    for order in list(book_state.orders.values()):
        if phase is ended:  # midnight, on a venue that never closes
            ends = not order.handling.expire_ns or book_state.now_ns >= market.expires_ns
        else:
            day_order = order.handling.time_in_force in ENDS_WITH_REGULAR_HOURS
            ends = phase is Phase.CLOSED or (phase is Phase.AFTER_HOURS and day_order)
        if ends:
            book_state.cancel(order, Reason.EXPIRED)


def release(book_state: BookState, crosses: bool) -> None:
    """Sends to the book, in time order, the orders that need queue no longer."""
    market = book_state.market
    freed = [
        order
        for order in book_state.orders.values()
        if order.state is State.QUEUED and market.queues(order.handling) is None
    ]
    if not freed:
        return
    market.refresh_state()
    freed.sort(key=time_priority)
    for order in freed:
        order.state = State.INCOMING
    if crosses and market.profile.midpoint_step:
        _cross_at_midpoint(book_state, freed)
    book_state.arrivals.extend([order for order in freed if order.leaves])


def _cross_at_midpoint(book_state: BookState, orders: list[Order]) -> None:
    """Rules 11.24 and 21.7. Those that accept the price trade in time order."""
    market = book_state.market
    quote, step = nbbo(market), market.profile.midpoint_step
    if quote is None:
        return
    price = min(-((quote[0] + quote[1]) // (-2 * step)) * step, quote[1])
    if -market.sellers.band <= price <= market.buyers.band:
        queue = [Claim(each, limit_in_cross(each, market), HIDDEN, each.leaves) for each in orders]
        reason = Reason.OPENING_CROSS if market.profile.opening_cross else Reason.MIDPOINT_CROSS
        cross(book_state, queue, price, reason, prevents=True)
