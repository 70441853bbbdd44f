"""Cancel and replace (Rules 11.9(e) and 11.12(a)(3)). Each request gets one final answer."""

from typing import Final

from fixvenue_exchange.admission import Fault, check_hours, check_minimum, check_terms
from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.ledger import Ledger
from fixvenue_exchange.order import Order, State, Trip
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind, Refused
from fixvenue_exchange.reserve import step_above_bid
from fixvenue_exchange.terms import OrderType, Side, Terms
from fixvenue_exchange.working import work

_ELECTED_AS: Final = {OrderType.STOP: OrderType.MARKET, OrderType.STOP_LIMIT: OrderType.LIMIT}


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
    terms = _amended(order, command)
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


def _amended(order: Order, change: Replace) -> Terms:
    old = order.terms
    order_type = old.type if change.type is None else change.type
    limit = old.limit if change.limit is None else change.limit
    stop = old.stop if change.stop is None else change.stop
    if order_type is not old.type and stop == old.stop and order.state is not State.STOPPED:
        stop = 0  # an elected stop has no more use for it
    return Terms(
        old.side if change.side is None else change.side,
        order_type,
        old.quantity if change.quantity is None else change.quantity,
        0 if order_type is OrderType.MARKET else limit,
        stop,
        change.max_floor or old.max_floor,
        old.handling,
    )


def _trades_as(order: Order, order_type: OrderType) -> OrderType:
    """Once elected, a stop is a market order and a stop limit a limit order (Rule 11.9(c)(18))."""
    return order_type if order.state is State.STOPPED else _ELECTED_AS.get(order_type, order_type)


def _check_change(ledger: Ledger, order: Order, new: Terms) -> Fault | None:
    old, market = order.terms, ledger.market
    if (new.side is Side.BUY) != (old.side is Side.BUY):
        return Fault(Reason.CHANGE_NOT_ALLOWED, "{side} may change only between kinds of sell")
    was = _trades_as(order, old.type)
    if new.type is not old.type and new.type is not was:
        if was is not OrderType.LIMIT or new.type is not OrderType.MARKET:
            return Fault(Reason.CHANGE_NOT_ALLOWED, "{type} may change only from limit to market")
        fault = check_hours(new, market, ledger.now_ns)
        if fault is not None:
            return fault
    if old.stop and new.stop not in (0, old.stop) and order.state is not State.STOPPED:
        return Fault(Reason.CHANGE_NOT_ALLOWED, "{stop} may not change once the stop is elected")
    traded = old.quantity - order.leaves
    if traded and 0 <= new.quantity <= traded:  # the replace ends the order
        return check_terms(new.with_quantity(traded), market)
    fault = check_terms(new, market)
    return check_minimum(new) if fault is None and new.quantity != old.quantity else fault


def _keeps_priority(order: Order, new: Terms) -> bool:
    old = order.terms
    return (
        new.quantity <= old.quantity
        and new.limit == old.limit
        and _trades_as(order, new.type) is _trades_as(order, old.type)
        and bool(new.max_floor) == bool(old.max_floor)  # only a reserve order's may change freely
    )


def _apply(ledger: Ledger, order: Order, new: Terms, request: str) -> None:
    old, state = order.terms, order.state
    leaves = max(order.leaves + new.quantity - old.quantity, 0)  # so busted shares stay out
    keeps_priority = not leaves or _keeps_priority(order, new)
    if state is State.STOPPED or not keeps_priority:
        ledger.lift(order)
    order.terms = new
    if keeps_priority:
        ledger.shrink(order, leaves, order.shown)
    else:
        order.leaves, order.stamp = leaves, ledger.next_stamp()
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
