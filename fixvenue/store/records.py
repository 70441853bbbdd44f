"""An order's record: one JSON array, with all that the gateway and the engine know of it.

[id, CompID, ClOrdID, reply header, OrdStatus, time, filled, notional, terms, instrument,
 instructions, earlier ClOrdIDs, unread terms, the engine's state or null once it is done]
"""

import json
from json.encoder import encode_basestring_ascii as quote
from typing import Any

from fixvenue_exchange import snapshot
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind, OrderUpdate
from fixvenue_gateway.orders.desk import NO_MARKET
from fixvenue_gateway.orders.instructions import Instructions
from fixvenue_gateway.orders.instruments import Instrument
from fixvenue_gateway.orders.tickets import Member, Ticket


def encode(ticket: Ticket, exchange: Exchange) -> str:
    last, instrument, instructions = ticket.last, ticket.instrument, ticket.instructions
    if not instrument.stored:
        instrument.stored = _compact(
            [instrument.symbol, instrument.fields, instrument.fields44, instrument.expires_ns]
        )
    if not instructions.stored:
        handling = snapshot.save_handling(instructions.handling)
        instructions.stored = _compact([instructions.fields, handling])
    earlier, unread = ticket.used_ids(), ticket.unread_terms()
    names = f"{_compact(earlier)},{quote(unread)}" if earlier or unread else '[],""'
    header = quote(ticket.reply_header) if ticket.reply_header else '""'
    working = "null"
    if not ticket.done:
        working = snapshot.order_json(
            exchange.engines[instrument.symbol].book_state.orders[ticket.order_id]
        )
    return (
        f"[{ticket.order_id},{quote(ticket.member.name)},{quote(ticket.cl_ord_id)},{header},"
        f'"{ticket.status}",{last.time_ns},{last.filled},{last.notional},'
        f"{snapshot.terms_json(last.terms)},{instrument.stored},{instructions.stored},"
        f"{names},{working}]"
    )


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


class Record:
    """A record that has been read and understood, but is not yet part of any venue."""

    def __init__(self, saved: list[Any], shared: dict[str, Any]) -> None:
        """`shared` lets the records of one load share their instruments and instructions."""
        self.order_id: int = saved[0]
        self.comp_id: str = saved[1]
        self.cl_ord_id: str = saved[2]
        self.reply_header: str = saved[3]
        self.status: str = saved[4]
        self.instrument: Instrument = shared.setdefault(repr(saved[9]), Instrument(*saved[9]))
        key = repr(saved[10])
        if key not in shared:
            fields = {int(tag): value for tag, value in saved[10][0].items()}
            shared[key] = Instructions(fields, snapshot.load_handling(saved[10][1]))
        self.instructions: Instructions = shared[key]
        self.earlier_ids: list[str] = saved[11]
        self.unread_terms: str = saved[12]
        self.working: list[Any] | None = saved[13]
        order = Order(self.order_id, snapshot.load_terms(saved[8], self.instructions.handling), 0)
        order.filled, order.notional = saved[6], saved[7]
        order.leaves = 0 if self.working is None else self.working[2]  # a bust may have left fewer
        self.last = OrderUpdate(Kind.NOTED, Reason.RESTORED, order, saved[5], NO_MARKET)

    def ticket(self, member: Member) -> Ticket:
        ticket = Ticket(
            self.order_id,
            member,
            self.cl_ord_id,
            self.instrument,
            self.instructions,
            self.reply_header,
        )
        ticket.status, ticket.last = self.status, self.last
        if self.earlier_ids or self.unread_terms:
            ticket.past.earlier_ids = self.earlier_ids
            ticket.past.unread_terms = self.unread_terms
        return ticket
