"""Answers for commands that no engine can serve, because it has raised or has been delisted."""

from fixvenue_exchange.admission import Violation
from fixvenue_exchange.amending import refuse
from fixvenue_exchange.commands import AmendFill, Cancel, Command, Enter, Replace, SetHalt
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import (
    CancelRejected,
    FillAmended,
    Kind,
    OrderUpdate,
    Rejected,
    Report,
)


def wind_up(failed: Engine, successor: Engine, command: Command | None, first_report: int) -> None:
    """Hands over to a new, halted engine, trusting nothing of the old one but its list of orders.

    `command` is what the old one was doing, and `first_report` where its output for that begins.
    """
    old, new = failed.book_state, successor.book_state
    new.reports, new.events = old.reports, old.events
    answered = command is not None and _answered(command, old.reports[first_report:])
    if isinstance(command, Enter) and not answered:
        old.orders.pop(command.order_id, None)
        successor.reject(command, Violation(Reason.ENGINE_FAILED))
    elif isinstance(command, Cancel | Replace) and command.request and not answered:
        refuse(new, command, Violation(Reason.ENGINE_FAILED))
    for order in old.orders.values():
        if order.pending_route is not None and order.pending_route.request is not None:
            refuse(new, order.pending_route.request, Violation(Reason.ENGINE_FAILED))
        order.leaves = 0
        new.withdraw(order)
        new.report(Kind.CANCELLED, Reason.ENGINE_FAILED, order)
    successor.handle(SetHalt(True, Reason.ENGINE_FAILED))


def answer_unlisted(command: Command, now_ns: int) -> list[Report]:
    if isinstance(command, AmendFill):
        return [FillAmended(command, now_ns, NO_MARKET)]
    refusal = refuse_command(command, Reason.UNKNOWN_SYMBOL, Reason.TOO_LATE, now_ns)
    return [] if refusal is None else [refusal]


def refuse_command(
    command: Command, if_new: Reason, if_amending: Reason, now_ns: int
) -> Report | None:
    """None if no member asked for it."""
    if isinstance(command, Enter):
        return Rejected(command.order_id, if_new, now_ns, NO_MARKET, command.terms, "")
    if isinstance(command, Cancel | Replace) and command.request:
        order_id, request, replace = command.order_id, command.request, type(command) is Replace
        return CancelRejected(order_id, request, replace, if_amending, "", now_ns, NO_MARKET)
    return None


def _answered(command: Command, reports: list[Report]) -> bool:
    if isinstance(command, Enter):
        return any(report.order_id == command.order_id for report in reports)
    return isinstance(command, Cancel | Replace) and any(
        isinstance(report, OrderUpdate | CancelRejected) and report.request == command.request
        for report in reports
    )
