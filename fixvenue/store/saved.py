"""Reads a store, and puts what it holds back into a venue."""

import json
import sqlite3
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fixvenue.store.folder import Damage
from fixvenue.store.records import Record
from fixvenue_exchange import snapshot
from fixvenue_exchange.commands import AwayVenue, Replace, Tick
from fixvenue_exchange.exchange import Exchange
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.orders.desk import Desk
from fixvenue_gateway.orders.tickets import Member
from fixvenue_marketdata.clock import Clock


def checksum(text: str) -> int:
    return zlib.crc32(text.encode())


def _checked(text: str, crc: int) -> Any:
    if not isinstance(text, str) or checksum(text) != crc:
        raise Damage("a record does not match its checksum")
    return json.loads(text)


@dataclass
class Saved:
    """The open state: all that start-up reads."""

    state: dict[str, Any]
    orders: list[Record]

    def under(self, prefix: str) -> dict[str, Any]:
        return {
            key.removeprefix(prefix): value
            for key, value in self.state.items()
            if key.startswith(prefix)
        }


def read_saved(database: sqlite3.Connection) -> Saved:
    shared: dict[str, Any] = {}
    state = database.execute("SELECT key, value, crc FROM state")
    orders = database.execute("SELECT record, crc FROM open_orders ORDER BY id")
    saved = Saved(
        {key: _checked(text, crc) for key, text, crc in state},
        [Record(_checked(text, crc), shared) for text, crc in orders],
    )
    expected = saved.state.get("venue", {}).get("open_orders", 0)
    if len(saved.orders) != expected:
        raise Damage(f"it should hold {expected} open orders, but has {len(saved.orders)}")
    return saved


def restore(saved: Saved, exchange: Exchange, desk: Desk, clock: Clock) -> None:
    if "venue" not in saved.state:
        return
    venue = saved.state["venue"]
    exchange.ids.last_order, exchange.ids.last_execution = venue["ids"]
    desk.reporter.last_exec_id = venue["last_exec_id"]
    # Between a running clock and a standing one, the time of day does not carry over.
    same_clock = clock.running == venue["clock_running"]
    if same_clock and clock.running:
        clock.offset_ns = venue["clock_offset_ns"]
    elif same_clock:
        clock.stand_at(venue["now_ns"])
    for away in saved.state.get("away_venues", []):
        exchange.set_away_venue(AwayVenue(**away))
    for listing in saved.under("listing ").values():
        exchange.add_listing(snapshot.load_listing(listing))
    markets = saved.under("symbol ")
    for symbol, market in markets.items():
        if symbol not in exchange.listings:
            exchange.add_listing(snapshot.load_listing(saved.state[f"started {symbol}"]))
        engine = exchange.activate(symbol)
        snapshot.load_market(engine, market if same_clock else market | {"now_ns": clock.now_ns()})
        # The timetable may have been turned on or off since.
        phase, engine.phase_ends_ns = exchange.timetable.phase_at(engine.book_state.now_ns)
        if phase is not engine.market.phase:
            engine.phase_ends_ns = engine.book_state.now_ns
    for record in saved.orders:
        _reopen(record, exchange, desk)
    for symbol in markets:
        exchange.activate(symbol).resume()
        exchange.submit(symbol, Tick())


def restore_days(saved: Saved, gateway: Gateway, desk: Desk) -> None:
    """Where each remembered day ended. A store without this starts counting days now."""
    blotter = desk.blotter
    blotter.done_count = saved.state.get("venue", {}).get("done_orders", 0)
    if days := saved.state.get("days"):
        blotter.expired_count, *blotter.day_ends = days["done_orders"]
        for comp_id, day_ends in days["messages"].items():
            if comp_id in gateway.sessions:
                gateway.sessions[comp_id].day_ends = day_ends


def _reopen(record: Record, exchange: Exchange, desk: Desk) -> None:
    ticket = record.ticket(desk.member(record.comp_id))
    ticket.stored_open = True
    desk.blotter.open(ticket)
    member = ticket.member
    member.tickets[ticket.cl_ord_id] = ticket
    for name in record.earlier_ids:
        member.tickets.setdefault(name, ticket)
    assert record.working is not None
    engine = exchange.activate(record.instrument.symbol)
    order = snapshot.load_order(engine, record.order_id, record.last.terms, record.working)
    if order.pending_route is not None and isinstance(order.pending_route.request, Replace):
        member.await_replace(order.pending_route.request.request.partition("\x01")[0], ticket)


def recall_done(
    database: sqlite3.Connection,
    desk: Desk,
    up_to: int,
    forgotten: dict[str, int],
    note_damage: Callable[[str], None],
) -> None:
    """Newest first, so that an order's latest record is the one that counts.

    `forgotten` gives the last row whose orders no longer belong to a session of that CompID.
    """
    shared: dict[str, Any] = {}
    query = "SELECT last, records, crc FROM done_orders WHERE last <= ? ORDER BY last DESC"
    try:
        for last, text, crc in database.execute(query, (up_to,)):
            for saved in reversed(_checked(text, crc)):
                record = Record(saved, shared)
                name = record.comp_id
                orphan = last <= forgotten.get(name, 0)
                member = Member(name, None, []) if orphan else desk.member(name)
                desk.blotter.remember_older(record.ticket(member))
    except (sqlite3.Error, Damage) as error:
        note_damage(f"some orders that were done before the restart are forgotten ({error})")
