"""Cancel and replace (Rules 11.9(e) and 11.12(a)(3)). Each request gets one final answer."""

from typing import Final

from fixvenue_exchange.admission import (
    Violation,
    check_amendable,
    check_hours,
    check_minimum,
    check_terms,
)
from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.order import Order, PendingRoute, State
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Kind
from fixvenue_exchange.reserve import step_above_bid
from fixvenue_exchange.terms import OrderType, Side, Terms
from fixvenue_exchange.working import work

_ELECTED_AS: Final = {OrderType.STOP: OrderType.MARKET, OrderType.STOP_LIMIT: OrderType.LIMIT}
_COUNTERPARTS: Final = {
    OrderType.LIMIT: OrderType.MARKET,
    OrderType.MARKET: OrderType.LIMIT,
    OrderType.STOP: OrderType.STOP_LIMIT,
    OrderType.STOP_LIMIT: OrderType.STOP,
}
_BETWEEN_COUNTERPARTS: Final = "between limit and market, or between stop and stop limit"


def cancel(book_state: BookState, command: Cancel) -> None:
    order = book_state.orders.get(command.order_id)
    locked = None if order is None else check_amendable(order, book_state.now_ns)
    if not command.request:
        if order is not None and (locked is None or command.reason is Reason.ADMIN):
            book_state.cancel(order, command.reason)
    elif order is None or order.handling.immediate:
        refuse(book_state, command, Violation(Reason.TOO_LATE))
    elif locked is not None:
        refuse(book_state, command, locked)
    elif order.pending_route is not None:
        _wait(book_state, order, order.pending_route, command)
    else:
        book_state.cancel(order, command.reason, command.request)


def replace(book_state: BookState, command: Replace) -> None:
    order = book_state.orders.get(command.order_id)
    if order is None or order.handling.immediate:
        refuse(book_state, command, Violation(Reason.TOO_LATE))
        return
    if (locked := check_amendable(order, book_state.now_ns)) is not None:
        refuse(book_state, command, locked)
        return
    terms, violation = try_replace(book_state, order, command)
    if violation is not None:
        refuse(book_state, command, violation)
        if command.cancel_if_refused:
            book_state.cancel(order, Reason.REPLACE_REFUSED)
    elif order.pending_route is not None:
        _wait(book_state, order, order.pending_route, command)
    else:
        _apply(book_state, order, terms, command.request)


def try_replace(
    book_state: BookState, order: Order, command: Replace
) -> tuple[Terms, Violation | None]:
    """The terms that it would give the order, and why it may not."""
    terms = _amended(order, command)
    return terms, _check_change(book_state, order, terms)


def resume(book_state: BookState, order: Order, pending_route: PendingRoute) -> None:
    """Does what waited for an order's children, now that they are back."""
    request = pending_route.request
    if isinstance(request, Cancel):
        cancel(book_state, request)
    if order.leaves and pending_route.pending_cancel_reason is not None:
        book_state.cancel(order, pending_route.pending_cancel_reason)
    if isinstance(request, Replace):
        replace(book_state, request)
    if order.state is State.INCOMING:
        work(book_state, order)


def refuse(book_state: BookState, command: Cancel | Replace, violation: Violation) -> None:
    book_state.reports.append(
        CancelRejected(
            command.order_id,
            command.request,
            isinstance(command, Replace),
            violation.reason,
            violation.detail,
            book_state.now_ns,
            book_state.market.state,
        )
    )


def _wait(
    book_state: BookState, order: Order, pending_route: PendingRoute, command: Cancel | Replace
) -> None:
    if pending_route.request is None:
        pending_route.request = command
        kind = Kind.PENDING_CANCEL if isinstance(command, Cancel) else Kind.PENDING_REPLACE
        book_state.report(kind, Reason.SHARES_AWAY, order).request = command.request
        return
    refuse(book_state, command, Violation(Reason.ALREADY_PENDING))
    if isinstance(command, Replace) and command.cancel_if_refused:
        book_state.cancel(order, Reason.REPLACE_REFUSED)


def _amended(order: Order, change: Replace) -> Terms:
    old = order.terms
    order_type = old.type if change.type is None else change.type
    limit = old.limit if change.limit is None else change.limit
    stop = old.stop if change.stop is None else change.stop
    if order_type is not old.type and stop == old.stop and order.state is not State.UNELECTED:
        stop = 0  # an elected stop has no more use for it
    if order_type is OrderType.MARKET or (
        order_type is OrderType.STOP and old.type is not order_type
    ):
        limit = 0
    return Terms(
        old.side if change.side is None else change.side,
        order_type,
        old.quantity if change.quantity is None else change.quantity,
        limit,
        stop,
        change.max_floor or old.max_floor,
        old.handling,
    )


def _trades_as(order: Order, order_type: OrderType) -> OrderType:
    """Once elected, a stop is a market order and a stop limit a limit order (Rule 11.9(c)(18))."""
    return order_type if order.state is State.UNELECTED else _ELECTED_AS.get(order_type, order_type)


def _check_change(book_state: BookState, order: Order, new: Terms) -> Violation | None:
    old, market = order.terms, book_state.market
    if (new.side is Side.BUY) != (old.side is Side.BUY):
        return Violation(Reason.CHANGE_NOT_ALLOWED, "{side} may change only between kinds of sell")
    was = _trades_as(order, old.type)
    if new.type is not old.type and new.type is not was:
        if market.profile.replace_swaps_types:
            allowed, how = new.type is _COUNTERPARTS.get(was), _BETWEEN_COUNTERPARTS
        else:
            allowed = was is OrderType.LIMIT and new.type is OrderType.MARKET
            how = "from limit to market"
        if not allowed:
            return Violation(Reason.CHANGE_NOT_ALLOWED, f"{{type}} may change only {how}")
        violation = check_hours(new, market, book_state.now_ns)
        if violation is not None:
            return violation
    if old.stop and new.stop not in (0, old.stop) and order.state is not State.UNELECTED:
        return Violation(
            Reason.CHANGE_NOT_ALLOWED, "{stop} may not change once the stop is elected"
        )
    traded = old.quantity - order.leaves
    if traded and 0 <= new.quantity <= traded:  # the replace ends the order
        return check_terms(new.with_quantity(traded), market)
    violation = check_terms(new, market)
    return check_minimum(new) if violation is None and new.quantity != old.quantity else violation


def _keeps_priority(order: Order, new: Terms) -> bool:
    old = order.terms
    return (
        new.quantity <= old.quantity
        and new.limit == old.limit
        and _trades_as(order, new.type) is _trades_as(order, old.type)
        and bool(new.max_floor) == bool(old.max_floor)  # only a reserve order's may change freely
    )


def _apply(book_state: BookState, order: Order, new: Terms, request: str) -> None:
    old, state = order.terms, order.state
    leaves = max(order.leaves + new.quantity - old.quantity, 0)  # so busted shares stay out
    keeps_priority = not leaves or _keeps_priority(order, new)
    if state is State.UNELECTED or not keeps_priority:
        book_state.remove(order)
    order.terms = new
    if keeps_priority:
        book_state.shrink(order, leaves, order.shown)
    else:
        order.leaves, order.stamp = leaves, book_state.next_stamp()
        order.start_afresh()
    reason = Reason.PRIORITY_KEPT if keeps_priority else Reason.PRIORITY_LOST
    book_state.report(Kind.REPLACED, reason, order).request = request

    if state is State.UNELECTED or state is State.QUEUED:
        if leaves:
            order.state = state
        if order.state is State.UNELECTED:
            book_state.stops.add(order)
    elif not keeps_priority:
        work(book_state, order)
    elif order.state is State.RESTING:
        if new.side is not old.side:
            book_state.unchecked.append(order)
            step_above_bid(book_state, order)
        book_state.publish(order)
