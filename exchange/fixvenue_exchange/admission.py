"""Which orders the venue accepts."""

from typing import Final, NamedTuple

from fixvenue_exchange.auction_hours import times_for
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
from fixvenue_exchange.timetable import Phase, to_datetime

ENDS_WITH_REGULAR_HOURS: Final = (
    TimeInForce.DAY, TimeInForce.GTC, TimeInForce.REGULAR_HOURS, TimeInForce.PRE,
    TimeInForce.ON_OPEN,
)  # fmt: skip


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
            Reason.NO_REFERENCE, "there is no quote to peg to; see {peg} and {peg_offset}"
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
        or _check_routing(terms.handling, market)
        or _check_auction(terms, market)
    )


def check_minimum(terms: Terms) -> Violation | None:
    if terms.minimum() > terms.quantity:
        return _invalid("{min_quantity} may not be more than {quantity}")
    return None


def check_expiry(terms: Terms, now_ns: int) -> Violation | None:
    return _already_expired() if 0 < terms.handling.expire_ns <= now_ns else None


def _already_expired() -> Violation:
    return Violation(Reason.EXPIRED, "{expire_time} has passed; it must be in the future")


def check_hours(terms: Terms, market: Market, now_ns: int) -> Violation | None:
    handling, phase = terms.handling, market.phase
    if now_ns >= market.expires_ns:
        return Violation(Reason.UNKNOWN_SYMBOL, "the series has expired")
    if market.halt is not None and not _waits_out_halt(handling, market):
        return Violation(market.halt)
    if 0 < handling.expire_ns <= now_ns:
        return _already_expired()
    if phase is Phase.CLOSED:
        hours = market.profile.hours
        opens, closes = hours[0][0].strftime("%H:%M"), hours[-1][0].strftime("%H:%M")
        return Violation(
            Reason.CLOSED, f"the venue is closed; it is open {opens} to {closes} Eastern"
        )
    if handling.for_auction:
        return _check_cut_off(handling, now_ns)
    if _quotes_outside_regular_hours(handling, market):
        return _invalid(
            "a displayed peg with {peg_offset} needs {time_in_force} Regular Hours Only, "
            "or Day from 09:30 Eastern"
        )
    return None if phase is Phase.REGULAR else _check_extended_hours(terms, market)


def check_amendable(order: Order, now_ns: int) -> Violation | None:
    """An auction order stands from the cut-off until its auction is due; a late one, for good."""
    if order.handling.for_auction and not order.handling.simulated:
        times = times_for(order.handling.time_in_force, now_ns)
        if order.handling.late or times.cut_off_ns <= now_ns < times.held_ns:
            detail = f"too late: the auction's cut-off was at {_clock(times.cut_off_ns)} Eastern"
            return Violation(Reason.TOO_LATE, detail)
    return None


def _waits_out_halt(handling: Handling, market: Market) -> bool:
    """An ISO may not, since the quotes that its sender swept will be out of date."""
    if handling.immediate or handling.iso or market.halt is Reason.ENGINE_FAILED:
        return False
    return market.profile.queues_in_halts or market.quoting or handling.survives_halt


def _quotes_outside_regular_hours(handling: Handling, market: Market) -> bool:
    """Whether it is a displayed peg with an offset that could, where that is not allowed."""
    if not handling.peg_offset or handling.display is not Display.DISPLAYED_PEG:
        return False
    lifetime = handling.time_in_force
    if not market.profile.offset_quotes_need_regular_hours or lifetime is TimeInForce.REGULAR_HOURS:
        return False
    return lifetime not in (TimeInForce.DAY, TimeInForce.GTC) or market.phase is not Phase.REGULAR


def _check_cut_off(handling: Handling, now_ns: int) -> Violation | None:
    """The simulated market has until the auction, so that it can answer a late order."""
    times = times_for(handling.time_in_force, now_ns)
    if handling.late:
        in_time = times.cut_off_ns <= now_ns < times.held_ns
        when = (
            f"a late order is accepted from {_clock(times.cut_off_ns)} to {_clock(times.held_ns)}"
        )
    else:
        in_time = now_ns < (times.held_ns if handling.simulated else times.cut_off_ns)
        when = f"an order is accepted until {_clock(times.cut_off_ns)}"
    if in_time:
        return None
    detail = f"for the {times.auction} auction {when} Eastern, and it is {_clock(now_ns)}"
    return Violation(Reason.CLOSED, f"{{time_in_force}}: {detail}")


def _clock(time_ns: int) -> str:
    return to_datetime(time_ns).strftime("%H:%M")


def _check_extended_hours(terms: Terms, market: Market) -> Violation | None:
    handling, profile = terms.handling, market.profile
    queues = market.queues(handling) is Reason.AWAITING_OPEN
    if profile.opening_cross:
        if handling.immediate:
            return Violation(Reason.CLOSED, "{time_in_force} may not be IOC or FOK before 09:30")
    elif queues and market.phase is not Phase.PRE_OPENING and (handling.immediate or handling.iso):
        return Violation(
            Reason.CLOSED, "trading has not begun, and IOC, FOK and ISO orders cannot queue"
        )
    elif terms.type is OrderType.MARKET:
        for_open = queues and handling.time_in_force is TimeInForce.REGULAR_HOURS
        if not (for_open and profile.midpoint_step):
            return Violation(Reason.CLOSED, "{type} may be market only from 09:30 to 16:00 Eastern")
    elif market.phase is Phase.AFTER_HOURS and handling.time_in_force in ENDS_WITH_REGULAR_HOURS:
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
    if handling.time_in_force is TimeInForce.PTD:
        if not handling.expire_ns:
            return _invalid("{time_in_force} PTD needs {expire_time}")
    elif (handling.time_in_force is TimeInForce.GTD) != (handling.expire_ns != 0):
        return _invalid("{expire_time} and {time_in_force} GTD must be given together")
    if handling.min_quantity < 0:
        return _invalid("{min_quantity} may not be negative")
    if handling.max_remove_pct and handling.routing is not Routing.PARTIAL_POST_ONLY:
        return _invalid("{max_remove_pct} needs {routing} Partial Post Only at Limit")
    if not 0 <= handling.max_remove_pct <= 100:
        return _invalid("{max_remove_pct} must be from 0 to 100")
    return None


def _check_routing(handling: Handling, market: Market) -> Violation | None:
    never_routes = handling.book_only or (handling.iso and not market.profile.directed_isos)
    if (never_routes or handling.iso) and handling.reroutes:
        return _invalid("{routing} may not ask for a Re-Route on a peg or ISO, which never routes")
    if handling.routing is Routing.SUPER_AGGRESSIVE_ODD_LOT and market.profile.round_lot == 1:
        return _invalid("{routing} may not ask for an odd-lot Re-Route: this venue has no odd lots")
    if handling.strategy in market.profile.midpoint_strategies:
        if not handling.midpoint or handling.routing is not Routing.ROUTABLE:
            return _invalid(f"{{strategy}} {handling.strategy} is only for a routable midpoint peg")
    elif never_routes and (handling.destination or handling.strategy):
        return _invalid("this order never routes; leave out {destination} and {strategy}")
    is_ioc = handling.time_in_force is TimeInForce.IOC
    if handling.directed_iso and not is_ioc:
        return _invalid("{time_in_force} must be IOC on a directed ISO: nothing is posted away")
    if handling.display is Display.NO_RESCRAPE and (never_routes or handling.iso or not is_ioc):
        return _invalid("{display} may ask for no rescrape only on a routable IOC order")
    if handling.routing is Routing.NON_DISPLAYED_SWAP and not handling.hidden:
        return _invalid("{routing} may ask for a non-displayed swap only if {display} hides it")
    return None


def _check_auction(terms: Terms, market: Market) -> Violation | None:
    handling = terms.handling
    if not handling.for_auction:
        if handling.late:
            return _invalid(
                "{late} makes a late order, whose {time_in_force} is on open or on close"
            )
        return None
    if not market.listing.listed:
        cure = "; give the symbol listed = true" if market.profile.auctions else ""
        return _invalid(
            f"{{time_in_force}} asks for an auction, but this symbol has none here{cure}"
        )
    if terms.type is not OrderType.LIMIT and (handling.late or terms.type is not OrderType.MARKET):
        return _invalid("{type} of an auction order must be limit or, unless it is late, market")
    if terms.max_floor or handling.min_quantity or handling.iso:
        return _invalid("an auction order may not have {max_floor} or {min_quantity}, or be an ISO")
    routes = handling.destination or handling.strategy
    if routes or handling.routing not in (Routing.ROUTABLE, Routing.BOOK_ONLY):
        return _invalid("an auction order is never routed; leave out {routing} and {strategy}")
    return None
