"""Cancel and replace (Rules 11.9(e) and 11.12(a)(3)). Each request gets one final answer."""

from exchange.admission import Fault, check_hours, check_terms
from exchange.commands import Cancel, Replace
from exchange.ledger import Ledger
from exchange.order import Order, State, Trip
from exchange.reasons import Reason
from exchange.reports import Kind, Refused
from exchange.reserve import step_above_bid
from exchange.terms import OrderType, Side, Terms
from exchange.working import work


def cancel(ledger: Ledger, command: Cancel) -> None:
    order = ledger.orders.get(command.order_id)
    if not command.request:
        if order is not None:
            ledger.cancel(order, command.reason)
    elif order is None or order.handling.immediate:
        refuse(ledger, command, Fault(Reason.TOO_LATE))
    elif order.trip is not None:
        _wait(ledger, order, order.trip, command)
    else:
        ledger.cancel(order, command.reason, command.request)


def replace(ledger: Ledger, command: Replace) -> None:
    order = ledger.orders.get(command.order_id)
    if order is None or order.handling.immediate:
        refuse(ledger, command, Fault(Reason.TOO_LATE))
        return
    terms = _amended(order.terms, command)
    fault = _check_change(ledger, order, terms)
    if fault is not None:
        refuse(ledger, command, fault)
        if command.cancel_if_refused:
            ledger.cancel(order, Reason.REPLACE_REFUSED)
    elif order.trip is not None:
        _wait(ledger, order, order.trip, command)
    else:
        _apply(ledger, order, terms, command.request)


def resume(ledger: Ledger, order: Order, trip: Trip) -> None:
    """Does what waited for an order's children, now that they are back."""
    request = trip.request
    if isinstance(request, Cancel):
        cancel(ledger, request)
    if order.leaves and trip.doom is not None:
        ledger.cancel(order, trip.doom)
    if isinstance(request, Replace):
        replace(ledger, request)
    if order.state is State.WORKING:
        work(ledger, order)


def refuse(ledger: Ledger, command: Cancel | Replace, fault: Fault) -> None:
    ledger.reports.append(
        Refused(
            command.order_id,
            command.request,
            isinstance(command, Replace),
            fault.reason,
            fault.detail,
            ledger.now_ns,
            ledger.market.state,
        )
    )


def _wait(ledger: Ledger, order: Order, trip: Trip, command: Cancel | Replace) -> None:
    if trip.request is None:
        trip.request = command
        kind = Kind.PENDING_CANCEL if isinstance(command, Cancel) else Kind.PENDING_REPLACE
        ledger.report(kind, Reason.SHARES_AWAY, order).request = command.request
        return
    refuse(ledger, command, Fault(Reason.ALREADY_PENDING))
    if isinstance(command, Replace) and command.cancel_if_refused:
        ledger.cancel(order, Reason.REPLACE_REFUSED)


def _amended(old: Terms, change: Replace) -> Terms:
    order_type = old.type if change.type is None else change.type
    limit = old.limit if change.limit is None else change.limit
    return Terms(
        old.side if change.side is None else change.side,
        order_type,
        old.quantity if change.quantity is None else change.quantity,
        0 if order_type is OrderType.MARKET else limit,
        old.stop if change.stop is None else change.stop,
        old.max_floor if change.max_floor is None else change.max_floor,
        old.handling,
    )


def _check_change(ledger: Ledger, order: Order, new: Terms) -> Fault | None:
    old, market = order.terms, ledger.market
    if (new.side is Side.BUY) != (old.side is Side.BUY):
        return Fault(Reason.CHANGE_NOT_ALLOWED, "{side} may change only between kinds of sell")
    if new.type is not old.type:
        if old.type is not OrderType.LIMIT or new.type is not OrderType.MARKET:
            return Fault(Reason.CHANGE_NOT_ALLOWED, "{type} may change only from limit to market")
        fault = check_hours(new, market, ledger.now_ns)
        if fault is not None:
            return fault
    if old.stop and new.stop != old.stop and order.state is not State.STOPPED:
        return Fault(Reason.CHANGE_NOT_ALLOWED, "{stop} may not change once the stop is elected")
    ends_by_its_fills = order.filled > 0 and 0 <= new.quantity <= order.filled
    return check_terms(new.with_quantity(order.filled) if ends_by_its_fills else new, market)


def _apply(ledger: Ledger, order: Order, new: Terms, request: str) -> None:
    old, state = order.terms, order.state
    leaves = max(new.quantity - order.filled, 0)
    keeps_priority = not leaves or (
        new.quantity <= old.quantity and new.limit == old.limit and new.type is old.type
    )
    if state is State.STOPPED or not keeps_priority:
        ledger.lift(order)
    order.terms = new
    if keeps_priority:
        ledger.shrink(order, leaves, order.shown)
    else:
        order.leaves, order.stamp = leaves, ledger.next_stamp()
        became_limit = not order.at_market and not old.limit and not old.handling.pegged
        if not became_limit:  # a short market order that has become one keeps its price
            order.start_afresh()
    reason = Reason.PRIORITY_KEPT if keeps_priority else Reason.PRIORITY_LOST
    ledger.report(Kind.REPLACED, reason, order).request = request

    if state is State.STOPPED or state is State.QUEUED:
        if leaves:
            order.state = state
        if order.state is State.STOPPED:
            ledger.stops.add(order)
    elif not keeps_priority:
        work(ledger, order)
    elif order.state is State.RESTING:
        if new.side is not old.side:
            ledger.unchecked.append(order)
            step_above_bid(ledger, order)
        ledger.publish(order)
