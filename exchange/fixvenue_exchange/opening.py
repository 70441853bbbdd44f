"""The open and the close."""

from fixvenue_exchange.admission import ENDS_WITH_REGULAR_HOURS
from fixvenue_exchange.ledger import Ledger
from fixvenue_exchange.matching import execute, walk
from fixvenue_exchange.order import Order, State, time_priority
from fixvenue_exchange.prices import ABSENT, CENT
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.timetable import Phase


def begin_phase(ledger: Ledger, phase: Phase) -> None:
    market = ledger.market
    ended, market.phase = market.phase, phase
    orders = list(ledger.orders.values())
    if phase is ended:  # midnight, on a venue that never closes
        for order in orders:
            if not order.handling.expire_ns or ledger.now_ns >= market.expires_ns:
                ledger.cancel(order, Reason.EXPIRED)
    elif phase is Phase.REGULAR:
        _open(ledger, sorted([o for o in orders if o.state is State.QUEUED], key=time_priority))
    elif phase is not Phase.PRE_OPENING:
        for order in orders:
            if phase is Phase.CLOSED or order.handling.time_in_force in ENDS_WITH_REGULAR_HOURS:
                ledger.cancel(order, Reason.EXPIRED)


def _open(ledger: Ledger, queued: list[Order]) -> None:
    market = ledger.market
    market.refresh_state()
    for order in queued:
        order.state = State.WORKING
    bid, offer = market.buyers.away, -market.sellers.away
    if market.profile.opening_cross and ABSENT < bid <= offer < -ABSENT:
        _cross(ledger, queued, min(-((bid + offer) // (-2 * CENT)) * CENT, offer))
    ledger.arrivals.extend([order for order in queued if order.leaves])


def _cross(ledger: Ledger, queued: list[Order], price: int) -> None:
    """Rule 21.7. The book is empty before the open, so the cross borrows it.

    Each order that accepts the price takes what it can of the earlier ones, then waits there,
    hidden, for the later ones. That is time order, with match trade prevention as ever.
    """
    accepting = [order for order in queued if order.cap >= order.sign * price]
    for order in accepting:
        ranked, collar = order.sign * price, order.collar
        execute(ledger, order, walk(order, ledger.market, ranked, None), Reason.OPENING_CROSS)
        if order.leaves:
            order.hidden, order.ranked, order.collar = True, ranked, collar
            ledger.rest(order)
    for order in accepting:
        if order.leaves:
            ledger.lift(order)
            order.start_afresh()
