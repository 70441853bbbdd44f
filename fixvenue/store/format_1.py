"""Migrates a folder from format 1, where one positional record held all that was known of an order.

[id, CompID, ClOrdID, reply header, OrdStatus, time, filled, notional, terms, instrument,
 instructions, earlier ClOrdIDs, unread terms, the engine's state or null once it is done]
"""

import json
import logging
import sqlite3
from dataclasses import dataclass, field
from typing import Any, Final
from zlib import crc32

from fixvenue.store import done_orders
from fixvenue.store.journal import Damage, Journal
from fixvenue_exchange.ids import UNIT_ORDER_IDS
from fixvenue_exchange.snapshot import compact_json
from fixvenue_gateway.order_entry.echoes import parse_echo

Record = dict[str, Any]

_TABLES: Final = ("state", "open_orders", "done_orders", "fix_sessions")
_STATUSES: Final = {
    "0": "new", "1": "partially_filled", "2": "filled", "4": "cancelled", "6": "pending_cancel",
    "8": "rejected", "E": "pending_replace",
}  # fmt: skip
_TERMS: Final = ("side", "type", "quantity", "limit", "stop", "max_floor")
_ENGINE_STATE: Final = (
    "state", "stamp", "leaves", "filled", "notional", "shown", "feed_id", "at_market",
    "follows_band", "idle", "cap", "collar", "ranked", "display", "pending_route", "swept",
)  # fmt: skip
_NAMING_TAGS: Final = (55, 65, 167, 200, 205, 541, 201, 202)

_log: Final = logging.getLogger(__name__)


@dataclass
class Converted:
    gateway: Record = field(default_factory=dict)
    unit: Record = field(default_factory=dict)
    done: dict[int, list[str]] = field(default_factory=dict)  # by row


def convert(database: sqlite3.Connection, thorough: bool) -> Converted:
    """Only reads. Unless `thorough`, damaged done orders are left behind, and do not raise."""
    new = Converted()
    rows = database.execute("SELECT key, value, crc FROM state")
    state = {key: _checked(text, crc) for key, text, crc in rows}
    _convert_state(state, new)
    for *row, crc in database.execute("SELECT * FROM fix_sessions"):
        if crc32(" ".join(map(str, row)).encode()) != crc:
            raise Damage("a session's sequence numbers do not match their checksum")
        comp_id, begin_string, sub_ids, next_in, next_out = row
        new.gateway[f"session {comp_id}"] = {
            "begin_string": begin_string,
            "sub_ids": _fields(sub_ids),
            "next_in": next_in,
            "next_out": next_out,
            "day_ends": state.get("days", {}).get("messages", {}).get(comp_id, []),
        }
    orders = [_checked(*row) for row in database.execute("SELECT record, crc FROM open_orders")]
    if len(orders) != (expected := state.get("venue", {}).get("open_orders", 0)):
        raise Damage(f"it should hold {expected} open orders, but has {len(orders)}")
    for old in orders:
        new.gateway[f"order {old[0]}"] = record = _gateway_order(old)
        new.unit[f"order {old[0]}"] = _unit_order(old, record)
    for last, text, crc in database.execute("SELECT last, records, crc FROM done_orders"):
        try:
            new.done[last] = [compact_json(_gateway_order(old)) for old in _checked(text, crc)]
        except Damage:
            if thorough:
                raise
            _log.error("the stored history is damaged: some done orders are forgotten")
    return new


def migrate(database: sqlite3.Connection, new: Converted, gateway: str, unit: str) -> None:
    """Inside a transaction. The messages' table is the same in both formats."""
    for table in _TABLES:
        database.execute(f"DROP TABLE {table}")
    database.execute(done_orders.SCHEMA)
    for last, done in new.done.items():
        done_orders.add(database, last, done)
    for table, records in ((gateway, new.gateway), (unit, new.unit)):
        journal = Journal(table)
        journal.create(database)
        for count, (key, value) in enumerate(records.items(), 1):
            journal.put(key, compact_json(value))
            if count % 1000 == 0 or count == len(records):
                journal.write(database)


def _checked(text: object, crc: int) -> Any:
    if not isinstance(text, str) or crc32(text.encode()) != crc:
        raise Damage("a record does not match its checksum")
    return json.loads(text)


def _fields(text: str) -> dict[int, str]:
    return parse_echo(text).fields


def _convert_state(state: Record, new: Converted) -> None:
    for key, value in state.items():
        if key.startswith("symbol "):
            new.unit[key] = _market(value)
        elif key.startswith(("listing ", "started ", "market ", "away_venues")):
            new.unit[key] = value
        elif key.startswith("forgotten "):
            new.gateway[key] = value
    if days := state.get("days"):
        new.gateway["days"] = {"expired": days["done_orders"][0], "ends": days["done_orders"][1:]}
    if venue := state.get("venue"):
        last_order_id, last_execution_id = venue["ids"]
        new.gateway["counts"] = {
            "last_order_id": last_order_id,
            "last_exec_id": venue["last_exec_id"],
            "done_orders": venue["done_orders"],
        }
        new.unit["unit"] = {
            "last_order_id": UNIT_ORDER_IDS,
            "last_execution_id": last_execution_id,
            **{name: venue[name] for name in ("now_ns", "clock_running", "clock_offset_ns")},
        }


def _market(old: Record) -> Record:
    sides = ("bid", "bid_size", "ask", "ask_size")
    return {
        **{name: old[name] for name in ("now_ns", "restricted", "halt", "draws")},
        **dict(zip(("phase", "phase_ends_ns"), old["phase"], strict=True)),
        **dict(zip(("lower_band", "upper_band"), old["bands"], strict=True)),
        **dict(zip(("last_sale", "last_sale_size"), old["last_sale"], strict=True)),
        "quotes": {venue: dict(zip(sides, rest, strict=True)) for venue, *rest in old["quotes"]},
    }


def _terms(old: list[Any]) -> Record:
    return dict(zip(_TERMS, old[8], strict=True)) | {"handling": old[10][1]}


def _gateway_order(old: list[Any]) -> Record:
    symbol, fields_42, fields_44, _ = old[9]
    naming = _fields(fields_42) | _fields(fields_44)
    rare = {"reply_to": _fields(old[3]), "earlier_ids": old[11], "as_sent": _fields(old[12])}
    return {
        **dict(zip(("id", "member", "cl_ord_id"), old[:3], strict=True)),
        **dict(zip(("time_ns", "filled", "notional"), old[5:8], strict=True)),
        **_terms(old),
        "symbol": symbol,
        "status": _STATUSES[old[4]],
        "leaves": old[13][2] if old[13] else 0,
        "naming": {tag: naming[tag] for tag in _NAMING_TAGS if tag in naming},
        "instructions": old[10][0],
        **{name: value for name, value in rare.items() if value},
    }


def _unit_order(old: list[Any], gateway_order: Record) -> Record:
    """Moves the reply header of a request that waits for routed shares to the gateway's."""
    order = {"symbol": old[9][0], **_terms(old), **dict(zip(_ENGINE_STATE, old[13], strict=False))}
    order |= {flag: bool(order[flag]) for flag in ("at_market", "follows_band", "idle")}
    if route := order["pending_route"]:
        route["pending_cancel_reason"] = route.pop("doom")
        replace = route["replace"]
        if token := replace["request"] if replace else route["cancel"]:
            cl_ord_id, _, header = token.partition("\x01")
            request = {
                "cl_ord_id": cl_ord_id,
                "renames": bool(replace),
                "reply_to": _fields(header),
            }
            gateway_order["pending"] = [request]
            if replace:
                del replace["order_id"]
                replace["request"] = cl_ord_id
            else:
                route["cancel"] = cl_ord_id
    return order
