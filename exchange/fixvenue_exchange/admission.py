"""Which orders the venue accepts."""

from typing import Final, NamedTuple

from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Order
from fixvenue_exchange.prices import ABSENT, MAX_PRICE, format_price
from fixvenue_exchange.pricing import pegged_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import (
    MAX_QUANTITY,
    Display,
    Handling,
    OrderType,
    Peg,
    Routing,
    Side,
    Terms,
    TimeInForce,
)
from fixvenue_exchange.timetable import Phase

ENDS_WITH_REGULAR_HOURS: Final = (TimeInForce.DAY, TimeInForce.GTC, TimeInForce.REGULAR_HOURS)


class Violation(NamedTuple):
    """`detail` names terms in braces, such as `{limit}`, for each protocol to fill in its own way.

    With no detail, the reason's own words say it all.
    """

    reason: Reason
    detail: str = ""


def _invalid(detail: str) -> Violation:
    return Violation(Reason.INVALID, detail)


def check_order(order: Order, market: Market, now_ns: int) -> Violation | None:
    violation = check_terms(order.terms, market) or check_hours(order.terms, market, now_ns)
    if violation is None and order.minimum:
        violation = check_minimum(order.terms)
    if violation is None and order.handling.pegged and pegged_price(order, market) == ABSENT:
        return Violation(
            Reason.NO_REFERENCE, "there is no quote for {peg} and {peg_offset} to peg to"
        )
    return violation


def check_terms(terms: Terms, market: Market) -> Violation | None:
    if not 0 < terms.quantity <= MAX_QUANTITY:
        reason = Reason.TOO_LARGE if terms.quantity > 0 else Reason.INVALID
        return Violation(reason, f"{{quantity}} must be from 1 to {MAX_QUANTITY}")
    if not market.profile.short_sales and terms.side not in (Side.BUY, Side.SELL):
        return _invalid("{side} must be buy or sell: this venue has no short sales")
    return (
        _check_prices(terms, market)
        or _check_type(terms)
        or _check_peg(terms, market)
        or _check_reserve(terms, market.round_lot)
        or _check_handling(terms.handling, market)
    )


def check_minimum(terms: Terms) -> Violation | None:
    if terms.minimum() > terms.quantity:
        return _invalid("{min_quantity} may not be more than {quantity}")
    return None


def check_hours(terms: Terms, market: Market, now_ns: int) -> Violation | None:
    handling, phase = terms.handling, market.phase
    if now_ns >= market.expires_ns:
        return Violation(Reason.UNKNOWN_SYMBOL, "the series has expired")
    if market.halt is not None:
        return Violation(market.halt)
    if 0 < handling.expire_ns <= now_ns:
        return Violation(Reason.EXPIRED, "{expire_time} has passed; it must be in the future")
    if phase is Phase.REGULAR:
        return None
    if phase is Phase.CLOSED:
        closes = "17:00" if market.profile.after_hours else "16:00"
        return Violation(
            Reason.CLOSED, f"the venue is closed; it is open 08:00 to {closes} Eastern"
        )
    if market.profile.opening_cross:
        if handling.immediate:
            return Violation(Reason.CLOSED, "{time_in_force} may not be IOC or FOK before 09:30")
    elif terms.type is OrderType.MARKET:
        return Violation(Reason.CLOSED, "{type} may be market only from 09:30 to 16:00 Eastern")
    elif phase is Phase.AFTER_HOURS and handling.time_in_force in ENDS_WITH_REGULAR_HOURS:
        return Violation(
            Reason.EXPIRED, "{time_in_force} ended at 16:00; use GTX, or GTD with {expire_time}"
        )
    return None


def _check_prices(terms: Terms, market: Market) -> Violation | None:
    order_type = terms.type
    needs_limit = order_type is OrderType.LIMIT or order_type is OrderType.STOP_LIMIT
    if needs_limit or terms.limit:
        if order_type is OrderType.STOP or order_type is OrderType.MARKET:
            return _invalid("{limit} is not allowed with this {type}; use a stop limit order")
        violation = _check_price("{limit}", terms.limit, market)
        if violation is not None:
            return violation
    if order_type is OrderType.STOP or order_type is OrderType.STOP_LIMIT:
        return _check_price("{stop}", terms.stop, market)
    if terms.stop:
        return _invalid(f"{{stop}} needs {{type}} {'stop limit' if terms.limit else 'stop'}")
    return None


def _check_price(term: str, price: int, market: Market) -> Violation | None:
    if not 0 < price <= MAX_PRICE:
        return _invalid(f"{term} must be given, above 0 and at most {format_price(MAX_PRICE)}")
    tick = market.ticks.step(price)
    if price % tick:
        return _invalid(f"{term} {format_price(price)} must be a multiple of {format_price(tick)}")
    return None


def _check_type(terms: Terms) -> Violation | None:
    order_type, handling = terms.type, terms.handling
    if handling.posts_only and (order_type is OrderType.MARKET or order_type is OrderType.STOP):
        return _invalid("{routing} may not be Post Only on a market or stop order")
    if handling.iso and order_type is not OrderType.LIMIT:
        return _invalid("{iso} makes an ISO, which must be a limit order")
    if handling.immediate and (order_type is OrderType.STOP or order_type is OrderType.STOP_LIMIT):
        return _invalid("{time_in_force} may not be IOC or FOK on a stop order")
    return None


def _check_peg(terms: Terms, market: Market) -> Violation | None:
    handling = terms.handling
    if not market.profile.hidden_orders:
        if handling.pegged or terms.type is OrderType.PEGGED:
            return _invalid("{peg} and {type} may not ask for a peg: this venue has none")
        if handling.hidden:
            return _invalid("{display} must show the order: this venue has no hidden orders")
    if handling.pegged != (terms.type is OrderType.PEGGED):
        return _invalid("a peg needs both {type} pegged and a kind of peg in {peg}")
    if handling.display is Display.DISPLAYED_PEG:
        if handling.peg is not Peg.PRIMARY:
            return _invalid("{display} may ask to display a peg only on a primary peg")
        if handling.peg_offset > 0 if terms.side is Side.BUY else handling.peg_offset < 0:
            return _invalid("{peg_offset} of a displayed peg must be 0 or away from the market")
    if handling.peg_offset and (handling.midpoint or not handling.pegged):
        return _invalid("{peg_offset} is allowed only on a primary or market peg")
    return None


def _check_reserve(terms: Terms, round_lot: int) -> Violation | None:
    floor, spread = terms.max_floor, terms.handling.display_range
    if floor and terms.handling.hidden:
        return _invalid("{max_floor} is not allowed on a hidden order; see {display}")
    if floor and floor < round_lot:
        return _invalid(f"{{max_floor}} must be 0, or at least a round lot of {round_lot}")
    if spread and (spread % round_lot or not 0 < spread < floor):
        return _invalid(
            f"{{display_range}} must be in lots of {round_lot}, and needs a {{max_floor}} above it"
        )
    return None


def _check_handling(handling: Handling, market: Market) -> Violation | None:
    if (handling.time_in_force is TimeInForce.GTD) != (handling.expire_ns != 0):
        return _invalid("{expire_time} and {time_in_force} GTD must be given together")
    if handling.min_quantity < 0:
        return _invalid("{min_quantity} may not be negative")
    if handling.max_remove_pct and handling.routing is not Routing.PARTIAL_POST_ONLY:
        return _invalid("{max_remove_pct} needs {routing} Partial Post Only at Limit")
    if not 0 <= handling.max_remove_pct <= 100:
        return _invalid("{max_remove_pct} must be from 0 to 100")
    if handling.book_only and handling.reroutes:
        return _invalid("{routing} may not ask for a Re-Route on a peg or ISO, which never routes")
    if handling.routing is Routing.SUPER_AGGRESSIVE_ODD_LOT and market.profile.round_lot == 1:
        return _invalid("{routing} may not ask for an odd-lot Re-Route: this venue has no odd lots")
    if handling.book_only and handling.destination:
        return _invalid("this order never routes; leave out {destination} and {strategy}")
    return None
