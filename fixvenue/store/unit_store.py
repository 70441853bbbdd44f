"""Restores a matching unit, and then stores what each cycle changes in it."""

import sqlite3
from dataclasses import asdict
from json.encoder import encode_basestring_ascii as quote
from typing import Any

from fixvenue.store.database import Part
from fixvenue.store.journal import Journal
from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange import snapshot
from fixvenue_exchange.commands import AwayVenue, Tick
from fixvenue_exchange.events import Event
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.reports import Report
from fixvenue_exchange.snapshot import compact_json


class UnitStore(Part):
    def __init__(self, journal: Journal, unit: MatchingUnit) -> None:
        self._journal = journal
        self._unit = unit
        self._exchange = exchange = unit.exchange
        self._clock = unit.clock
        self._reported: list[Report] = []  # by the batch that is ending
        self._changed: dict[int, str] = {}  # each order's symbol
        self._newest_stored = 0  # no order's record has a higher id
        self._touched: set[str] = set()
        self._listed: dict[str, Listing] = {}
        self._symbols: dict[str, tuple[int, int, int, int, int]] = {}  # each as last written
        self._away_venues: list[AwayVenue] = []
        self._counts = (0, 0, 0, 0)
        if "unit" in journal.restored:
            self._restore()
        exchange.on_reports.append(self._note_reports)
        exchange.observers.append(self._observe)
        exchange.on_listing.append(self._note_listing)
        exchange.on_delisting.append(self._note_delisting)
        unit.on_reset.append(self._reset)
        unit.market.restore(journal.restored_under("market "))
        journal.restored = {}

    def gather(self) -> bool:
        journal, exchange, clock = self._journal, self._exchange, self._clock
        self._gather_orders()
        self._gather_symbols()
        away_venues = list(exchange.away_venues.values())
        if away_venues != self._away_venues:
            self._away_venues = away_venues
            journal.put("away_venues", compact_json([asdict(venue) for venue in away_venues]))
        for key, value in self._unit.market.changes().items():
            journal.put(f"market {key}", compact_json(value))
        ids, standing_ns = exchange.ids, 0 if clock.running else clock.now_ns()
        counts = (ids.last_order, ids.last_execution, standing_ns, clock.offset_ns)
        changed, self._counts = counts != self._counts, counts
        return changed or journal.unsaved

    def write(self, database: sqlite3.Connection) -> bool:
        ids, clock = self._exchange.ids, self._clock
        self._journal.put(
            "unit",
            f'{{"last_order_id":{ids.last_order},"last_execution_id":{ids.last_execution},'
            f'"now_ns":{clock.now_ns()},"clock_running":{"true" if clock.running else "false"},'
            f'"clock_offset_ns":{clock.offset_ns}}}',
        )
        self._journal.write(database)
        return False

    def _note_reports(self, reports: list[Report]) -> None:
        self._reported = reports

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        """A batch's events follow its reports, and say whose they were."""
        self._touched.add(symbol)
        if self._reported:
            for report in self._reported:
                self._changed.setdefault(report.order_id, symbol)
            self._reported = []

    def _note_listing(self, listing: Listing) -> None:
        self._listed[listing.symbol] = listing

    def _note_delisting(self, symbol: str) -> None:
        self._touched.discard(symbol)
        self._symbols.pop(symbol, None)
        self._listed.pop(symbol, None)
        for prefix in ("listing ", "started ", "symbol ", "market dynamics/"):
            self._journal.drop(prefix + symbol)

    def _reset(self) -> None:
        """The settings' symbols have been listed again, and need no record."""
        self._journal.drop_state()
        self._newest_stored = 0
        self._changed.clear()
        self._listed.clear()
        self._symbols.clear()
        self._touched = set(self._exchange.engines)
        self._away_venues = []

    def _gather_orders(self) -> None:
        journal, engines = self._journal, self._exchange.engines
        stored_up_to = self._newest_stored
        for order_id, symbol in self._changed.items():
            engine = engines.get(symbol)
            order = None if engine is None else engine.book_state.orders.get(order_id)
            if order is not None:
                record = f'{{"symbol":{quote(symbol)},{snapshot.order_json(order)}}}'
                journal.put(f"order {order_id}", record)
                self._newest_stored = max(self._newest_stored, order_id)
            elif order_id <= stored_up_to:
                journal.drop(f"order {order_id}")
        self._changed.clear()

    def _gather_symbols(self) -> None:
        journal = self._journal
        for symbol, listing in self._listed.items():
            journal.put(f"listing {symbol}", compact_json(snapshot.save_listing(listing)))
        self._listed.clear()
        for symbol in self._touched:
            engine = self._exchange.engines[symbol]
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
                journal.put(
                    f"started {symbol}", compact_json(snapshot.save_listing(engine.listing))
                )
            elif version == self._symbols[symbol]:
                continue
            self._symbols[symbol] = version
            journal.put(f"symbol {symbol}", compact_json(snapshot.save_market(engine)))
        self._touched.clear()

    def _restore(self) -> None:
        journal, exchange, clock = self._journal, self._exchange, self._clock
        saved = journal.restored["unit"]
        exchange.ids.last_order = saved["last_order_id"]
        exchange.ids.last_execution = saved["last_execution_id"]
        self._unit.stopped_ns = saved["now_ns"]
        # Between a running clock and a standing one, the time of day does not carry over.
        same_clock = clock.running == saved["clock_running"]
        if same_clock and clock.running:
            clock.offset_ns = saved["clock_offset_ns"]
        elif same_clock:
            clock.stand_at(saved["now_ns"])
        for away in journal.restored.get("away_venues", []):
            exchange.set_away_venue(AwayVenue(**away))
        for listing in journal.restored_under("listing ").values():
            exchange.add_listing(snapshot.load_listing(listing))
        markets = dict(sorted(journal.restored_under("symbol ").items()))
        for symbol, market in markets.items():
            self._restore_market(
                symbol, market if same_clock else market | {"now_ns": clock.now_ns()}
            )
        orders = journal.restored_under("order ")
        self._newest_stored = max(map(int, orders), default=0)
        for key in sorted(orders, key=int):
            snapshot.load_order(exchange.activate(orders[key]["symbol"]), int(key), orders[key])
        for symbol in markets:
            exchange.activate(symbol).resume()
            exchange.submit(symbol, Tick())

    def _restore_market(self, symbol: str, saved: dict[str, Any]) -> None:
        exchange = self._exchange
        if symbol not in exchange.listings:
            exchange.add_listing(snapshot.load_listing(self._journal.restored[f"started {symbol}"]))
        engine = exchange.activate(symbol)
        snapshot.load_market(engine, saved)
        # The timetable may have been turned on or off since.
        phase, engine.phase_ends_ns = exchange.timetable.phase_at(engine.book_state.now_ns)
        if phase is not engine.market.phase:
            engine.phase_ends_ns = engine.book_state.now_ns
