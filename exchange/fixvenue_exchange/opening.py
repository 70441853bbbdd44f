"""The open and the close."""

from fixvenue_exchange.admission import ENDS_WITH_REGULAR_HOURS
from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.matching import execute, walk
from fixvenue_exchange.order import Order, State, time_priority
from fixvenue_exchange.prices import ABSENT, CENT
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.timetable import Phase


def begin_phase(book_state: BookState, phase: Phase) -> None:
    market = book_state.market
    ended, market.phase = market.phase, phase
    orders = list(book_state.orders.values())
    if phase is ended:  # midnight, on a venue that never closes
        for order in orders:
            if not order.handling.expire_ns or book_state.now_ns >= market.expires_ns:
                book_state.cancel(order, Reason.EXPIRED)
    elif phase is Phase.REGULAR:
        _open(book_state, sorted([o for o in orders if o.state is State.QUEUED], key=time_priority))
    elif phase is not Phase.PRE_OPENING:
        for order in orders:
            if phase is Phase.CLOSED or order.handling.time_in_force in ENDS_WITH_REGULAR_HOURS:
                book_state.cancel(order, Reason.EXPIRED)


def _open(book_state: BookState, queued: list[Order]) -> None:
    market = book_state.market
    market.refresh_state()
    for order in queued:
        order.state = State.INCOMING
    bid, offer = market.buyers.away, -market.sellers.away
    if market.profile.opening_cross and ABSENT < bid <= offer < -ABSENT:
        _cross(book_state, queued, min(-((bid + offer) // (-2 * CENT)) * CENT, offer))
    book_state.arrivals.extend([order for order in queued if order.leaves])


def _cross(book_state: BookState, queued: list[Order], price: int) -> None:
    """Rule 21.7. The book is empty before the open, so the cross borrows it.

    Each order that accepts the price takes what it can of the earlier ones, then waits there,
    hidden, for the later ones. That is time order, with match trade prevention as ever.
    """
    accepting = [order for order in queued if order.cap >= order.sign * price]
    for order in accepting:
        ranked, collar = order.sign * price, order.collar
        execute(
            book_state, order, walk(order, book_state.market, ranked, None), Reason.OPENING_CROSS
        )
        if order.leaves:
            order.hidden, order.ranked, order.collar = True, ranked, collar
            book_state.rest(order)
    for order in accepting:
        if order.leaves:
            book_state.remove(order)
            order.start_afresh()
