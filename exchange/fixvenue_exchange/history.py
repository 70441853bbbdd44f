"""An order's reports, in words. Nothing here runs until somebody asks."""

from fixvenue_exchange.prices import format_price
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.reports import (
    CancelRejected,
    Fill,
    Kind,
    Liquidity,
    OrderUpdate,
    Placed,
    Rejected,
    Report,
)
from fixvenue_exchange.reports import Routed as RouteReport
from fixvenue_exchange.terms import Display, OrderType, Peg, Prevention, Routing, Terms, TimeInForce


def rule_of(report: Report, profile: Profile) -> str:
    explanation = EXPLANATIONS[report.reason]
    return explanation.options_rule if profile.lists_series else explanation.rule


def describe(report: Report) -> str:
    why = EXPLANATIONS[report.reason].words
    if isinstance(report, CancelRejected):
        return f"{'replace' if report.replace else 'cancel'} refused: {report.detail or why}"
    if isinstance(report, Rejected):
        return f"rejected: {report.detail or why}"
    if isinstance(report, Fill):
        return _describe_fill(report, why)
    if isinstance(report, Placed):
        return _describe_place(report, why)
    if isinstance(report, RouteReport):
        child = report.child
        if report.kind is Kind.ROUTED:
            return f"routed {child.size} to {child.venue} at {format_price(child.price)}, {why}"
        return f"{child.size - child.filled} came back unfilled from {child.venue}"
    return _describe_progress(report, why) if isinstance(report, OrderUpdate) else why


def describe_terms(terms: Terms) -> str:
    handling = terms.handling
    words = [f"{_spaced(terms.side)} {terms.quantity}"]
    if terms.type is OrderType.MARKET:
        words[0] += " at market"
    if handling.peg is not Peg.NONE:
        offset = f" offset {format_price(handling.peg_offset)}" if handling.peg_offset else ""
        words.append(f"{_spaced(handling.peg)} peg{offset}")
    if terms.stop:
        words.append(f"stop {format_price(terms.stop)}")
    if terms.limit:
        words.append(f"limit {format_price(terms.limit)}")
    if handling.time_in_force is TimeInForce.REGULAR_HOURS:
        words.append("regular hours only")
    elif handling.for_auction:
        words.append(f"{'late ' if handling.late else ''}{_spaced(handling.time_in_force)}")
    elif handling.time_in_force is not TimeInForce.DAY:
        words.append(handling.time_in_force.upper())
    if terms.max_floor:
        words.append(f"showing {terms.max_floor}")
    if handling.min_quantity:
        words.append(f"minimum {handling.min_quantity}")
    if handling.routing is not Routing.ROUTABLE:
        words.append(_spaced(handling.routing) + (" re-route" if handling.reroutes else ""))
    if handling.display is not Display.SLIDE:
        words.append(_spaced(handling.display))
    if handling.iso:
        words.append(f"ISO directed to {handling.destination}" if handling.directed_iso else "ISO")
    if handling.strategy:
        words.append(f"strategy {handling.strategy}")
    return ", ".join(words)


def _describe_progress(report: OrderUpdate, why: str) -> str:
    kind = report.kind
    if kind is Kind.ACCEPTED:
        posted = f" and posted{_behind(report)}" if report.reason is Reason.AT_LIMIT else ""
        return f"accepted{posted}: {describe_terms(report.terms)}"
    if kind is Kind.REPLACED:
        return f"replaced, {why}: {describe_terms(report.terms)}"
    if kind is Kind.DECREMENTED:
        if report.terms.handling.prevention is Prevention.DECREMENT_LEAVES:
            return f"reduced to {report.leaves} left: {why}"
        return f"reduced to {report.terms.quantity}: {why}"
    if report.reason in (Reason.REROUTED, Reason.RELEASED):
        return f"taken off the book to trade or route again: {why}"
    return why if kind is Kind.NOTED else f"{_spaced(kind)}: {why}"


def _describe_fill(fill: Fill, why: str) -> str:
    text = f"filled {fill.size} at {format_price(fill.price)} on {fill.venue}"
    if fill.liquidity is Liquidity.AUCTION:
        text += f", {why}"
    elif fill.liquidity is not Liquidity.ROUTED:
        text += f", {'adding' if fill.liquidity is Liquidity.ADDED else 'removing'}, {why}"
    if fill.contra:
        text += f" ({fill.contra})"
    return f"{text}; {fill.leaves} left" if fill.leaves else text


def _describe_place(report: Placed, why: str) -> str:
    if report.kind is Kind.REFILLED:
        return f"display refilled to {report.shown} {why}"
    if not report.ranked:
        return f"suspended: {why}"
    now = _prices(report.ranked, report.display)
    if report.kind is Kind.POSTED:
        return f"posted {report.leaves} at {now}{_behind(report)}, {why}"
    if not report.was_ranked:
        return f"resumed at {now}, {why}"
    return f"re-priced from {_prices(report.was_ranked, report.was_display)} to {now}, {why}"


def _behind(report: OrderUpdate) -> str:
    return f" behind {report.ahead:,} displayed" if report.ahead else ""


def _prices(ranked: int, display: int) -> str:
    if display and display != ranked:
        return f"{format_price(ranked)} (displayed at {format_price(display)})"
    return format_price(ranked)


def _spaced(name: str) -> str:
    return name.replace("_", " ")
