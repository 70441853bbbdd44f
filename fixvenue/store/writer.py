"""Writes what each cycle changed, in one transaction, before any of it is sent."""

import json
import sqlite3
from collections.abc import Callable
from dataclasses import asdict
from typing import Final

from fixvenue.store import records
from fixvenue.store.folder import shrink
from fixvenue.store.saved import Saved, checksum, recall_done
from fixvenue.store.write_ahead_log import COMMITS_KEY
from fixvenue_exchange import snapshot
from fixvenue_exchange.commands import AwayVenue
from fixvenue_exchange.events import Event
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.orders.desk import Desk
from fixvenue_gateway.orders.tickets import Ticket
from fixvenue_gateway.session import Session
from fixvenue_marketdata.clock import Clock

_TRIM_EVERY: Final = 1000  # done orders


class Writer:
    def __init__(
        self,
        database: sqlite3.Connection,
        saved: Saved,
        desk: Desk,
        gateway: Gateway,
        clock: Clock,
        market_changes: Callable[[], dict[str, object]],
    ) -> None:
        self._database = database
        self._desk = desk
        self._exchange: Exchange = desk.exchange
        self._gateway = gateway
        self._clock = clock
        self._market_changes = market_changes
        self._state: dict[str, object] = {}  # to be written, by key
        self._dropped: set[str] = set()  # keys to be deleted
        self._forgotten: dict[str, int] = saved.under("forgotten ")  # see `recall_done`
        self._newly_forgotten: list[str] = []
        self._touched: set[str] = set()
        self._symbols: dict[str, tuple[int, int, int, int, int]] = {}  # each as last written
        self._away_venues: list[AwayVenue] = []
        self._time = (0, 0)
        self._wipe = False
        self._commits: int = saved.state.get(COMMITS_KEY, [0])[0]
        self._done_count: int = saved.state.get("venue", {}).get("done_orders", 0)
        self._trimmed_at = 0
        self._changed: dict[int, Ticket] = {}
        desk.blotter.changed = self._changed
        if self._done_count:
            up_to = self._done_count
            desk.blotter.load_done = lambda: recall_done(
                database, desk, up_to, self._forgotten, gateway.archive.note_damage
            )
        gateway.on_forget.append(self._note_forgotten)
        self._exchange.observers.append(self._observe)
        self._exchange.on_listing.append(self._note_listing)
        self._exchange.on_delisting.append(self._note_delisting)

    def reset(self) -> None:
        """Call it last, when the symbols that the settings list have been listed again."""
        self._state.clear()
        self._symbols.clear()
        self._forgotten.clear()
        self._newly_forgotten = []
        self._touched = set(self._exchange.engines)
        self._away_venues = []
        self._done_count = self._trimmed_at = 0
        self._wipe = True

    def commit(self) -> None:
        """Raises sqlite3.Error if the disk will not have it."""
        self._gather_state()
        database, clock = self._database, self._clock
        time = (0 if clock.running else clock.now_ns(), clock.offset_ns)
        if not (
            self._changed
            or self._gateway.unsaved
            or self._state
            or self._dropped
            or self._wipe
            or time != self._time
        ):
            return
        self._time = time
        new_day = "days" in self._state
        deletes = new_day or self._wipe or self._gateway.archive.erasing
        database.execute("BEGIN")
        if self._wipe:
            self._wipe = False
            for table in ("state", "open_orders", "done_orders"):
                database.execute(f"DELETE FROM {table}")
        self._write_orders()
        if new_day or self._done_count >= self._trimmed_at + _TRIM_EVERY:
            self._trim_done_orders()
        self._write_state()
        self._gateway.save()
        database.execute("COMMIT")
        if deletes:
            shrink(database, empty_log=new_day)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        self._touched.add(symbol)

    def _note_listing(self, listing: Listing) -> None:
        self._state[f"listing {listing.symbol}"] = snapshot.save_listing(listing)

    def _note_delisting(self, symbol: str) -> None:
        self._touched.discard(symbol)
        self._symbols.pop(symbol, None)
        for prefix in ("listing ", "started ", "symbol ", "market dynamics/"):
            self._state.pop(prefix + symbol, None)
            self._dropped.add(prefix + symbol)

    def _note_forgotten(self, session: Session) -> None:
        self._newly_forgotten.append(session.comp_id)

    def _gather_state(self) -> None:
        exchange, state = self._exchange, self._state
        for symbol in self._touched:
            engine = exchange.engines[symbol]
            market = engine.market
            version = (
                market.revision,
                market.last_sale,
                market.last_sale_size,
                engine.refiller.draws,
                engine.phase_ends_ns,
            )
            if symbol not in self._symbols:
                # Its orders must come back even if the settings no longer list it.
                state[f"started {symbol}"] = snapshot.save_listing(engine.listing)
            elif version == self._symbols[symbol]:
                continue
            self._symbols[symbol] = version
            state[f"symbol {symbol}"] = snapshot.save_market(engine)
        self._touched.clear()
        away_venues = list(exchange.away_venues.values())
        if away_venues != self._away_venues:
            self._away_venues = away_venues
            state["away_venues"] = [asdict(venue) for venue in away_venues]
        for key, value in self._market_changes().items():
            state[f"market {key}"] = value
        gateway, blotter = self._gateway, self._desk.blotter
        if gateway.day_ends_changed:
            gateway.day_ends_changed = False
            state["days"] = {
                "done_orders": [blotter.expired_count, *blotter.day_ends],
                "messages": {name: each.day_ends for name, each in gateway.sessions.items()},
            }

    def _write_orders(self) -> None:
        database = self._database
        still_open: list[tuple[int, str, int]] = []
        closed: list[tuple[int]] = []
        done: list[str] = []
        for ticket in self._changed.values():
            record = records.encode(ticket, self._exchange)
            if ticket.done:
                done.append(record)
                if ticket.stored_open:
                    closed.append((ticket.order_id,))
            else:
                still_open.append((ticket.order_id, record, checksum(record)))
            ticket.stored_open = not ticket.done
        self._changed.clear()
        if closed:
            database.executemany("DELETE FROM open_orders WHERE id = ?", closed)
        if still_open:
            database.executemany("INSERT OR REPLACE INTO open_orders VALUES (?, ?, ?)", still_open)
        if done:
            self._done_count += len(done)
            text = f"[{','.join(done)}]"
            row = (self._done_count, text, checksum(text))
            database.execute("INSERT INTO done_orders VALUES (?, ?, ?)", row)
        while self._newly_forgotten:
            comp_id = self._newly_forgotten.pop()
            self._state[f"forgotten {comp_id}"] = self._forgotten[comp_id] = self._done_count

    def _trim_done_orders(self) -> None:
        self._trimmed_at = self._done_count
        last = self._done_count - self._desk.blotter.remembered()
        self._database.execute("DELETE FROM done_orders WHERE last <= ?", (last,))
        for comp_id in [name for name, row in self._forgotten.items() if row <= last]:
            del self._forgotten[comp_id]
            self._dropped.add(f"forgotten {comp_id}")

    def _write_state(self) -> None:
        ids = self._exchange.ids
        self._commits += 1
        self._state[COMMITS_KEY] = [self._commits]
        self._state["venue"] = {
            "ids": [ids.last_order, ids.last_execution],
            "last_exec_id": self._desk.reporter.last_exec_id,
            "now_ns": self._clock.now_ns(),
            "clock_running": self._clock.running,
            "clock_offset_ns": self._clock.offset_ns,
            "open_orders": self._desk.blotter.open_count,
            "done_orders": self._done_count,
        }
        while self._dropped:
            self._database.execute("DELETE FROM state WHERE key = ?", (self._dropped.pop(),))
        texts = [(key, json.dumps(value)) for key, value in self._state.items()]
        self._state.clear()
        rows = [(key, text, checksum(text)) for key, text in texts]
        self._database.executemany("INSERT OR REPLACE INTO state VALUES (?, ?, ?)", rows)
