"""The SIP's task. It reads what the engines publish and answers with commands.

A symbol can be halted for several causes at once; its engine knows only whether it is halted.
Only symbols whose engines have started are told anything. The rest hear when they start.
"""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from typing import Any, Final

from fixvenue_exchange.commands import SetBands, SetHalt, SetRestriction
from fixvenue_exchange.conditions import REOPENING, close_rank
from fixvenue_exchange.events import Event, MarketState, Trade
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.tasks import Inbox, Scheduler
from fixvenue_exchange.timetable import NEVER
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.sip.bands import NO_BANDS
from fixvenue_marketdata.sip.breaker import Breaker
from fixvenue_marketdata.sip.day import day_at
from fixvenue_marketdata.sip.luld import LuldMonitor, Override


class HaltCause(StrEnum):
    CIRCUIT_BREAKER = "circuit_breaker"
    PAUSE = "pause"
    OPERATOR = "operator"
    UNDERLYING = "underlying"


_REASONS: Final = {
    HaltCause.CIRCUIT_BREAKER: Reason.CIRCUIT_BREAKER,
    HaltCause.PAUSE: Reason.BAND_PAUSE,
    HaltCause.OPERATOR: Reason.HALT,
    HaltCause.UNDERLYING: Reason.HALT,
}
_Observation = tuple[str, int, list[Event]]


class _Published:
    """An automatic symbol's monitor, what its engine was last told, and the timer that is set."""

    def __init__(self, monitor: LuldMonitor) -> None:
        self.monitor = monitor
        self.bands = monitor.bands
        self.restricted = monitor.restricted
        self.paused = monitor.paused
        self.alarm_ns = NEVER


class Sip:
    def __init__(self, exchange: Exchange, clock: Clock, scheduler: Scheduler) -> None:
        self._exchange = exchange
        self._clock = clock
        self._always_open = exchange.timetable.always_open
        self._doubles = exchange.profile.doubles_every_band
        self._inbox: Inbox[_Observation] = Inbox(scheduler, "sip", self._handle)
        self.on_breaker: list[Callable[[], None]] = []  # a market-wide halt begins or ends
        self.reset()
        exchange.observers.append(self._observe)
        exchange.on_start.append(self._engine_started)
        exchange.on_delisting.append(self._delisted)

    def reset(self) -> None:
        self._inbox.items.clear()
        self._automatic: dict[str, _Published] = {}
        self._breaker = Breaker()
        self._breaker_ends_ns = 0
        self._operator_halts: set[str] = set()  # symbols and underlyings
        self._halted: dict[str, bool] = {}  # engines that have been told so, and whether to quote
        self._changed_symbols: set[str] = set()
        self._halts_changed = False

    def close(self) -> None:
        self._inbox.close()

    # What an operator can see and do

    def halt_causes(self, symbol: str) -> list[HaltCause]:
        published, listing = self._automatic.get(symbol), self._exchange.listings.get(symbol)
        root = listing.series.root if listing and listing.series else ""
        holds = {
            HaltCause.CIRCUIT_BREAKER: self._breaker_ends_ns != 0,
            HaltCause.PAUSE: published is not None and published.monitor.paused,
            HaltCause.OPERATOR: symbol in self._operator_halts,
            HaltCause.UNDERLYING: root in self._operator_halts,
        }
        return [cause for cause, applies in holds.items() if applies]

    def halt_ends_ns(self, symbol: str) -> int:
        """When its pause or circuit breaker ends. NEVER unless trading will resume so today."""
        published = self._automatic.get(symbol)
        ends_ns = max(self._breaker_ends_ns, published.monitor.pause_ends_ns if published else 0)
        today = 0 < ends_ns < day_at(self._clock.now_ns()).end_ns
        return ends_ns if today and symbol not in self._operator_halts else NEVER

    def overrides(self, symbol: str) -> list[Override]:
        published = self._automatic.get(symbol)
        return sorted(published.monitor.overrides) if published else []

    @property
    def breaker_ends_ns(self) -> int:
        """When the market-wide halt in force ends, or 0."""
        return self._breaker_ends_ns

    def relist(self, listing: Listing) -> None:
        """Lists or changes a symbol. One that stops being automatic loses the SIP's decisions."""
        symbol = listing.symbol
        self._exchange.add_listing(listing)
        published = self._automatic.get(symbol)
        if published is not None and listing.automatic:
            published.monitor.listing = listing
            self._current(published).draw_bands()
            self._publish(published)
        elif published is not None:
            del self._automatic[symbol]
            self._changed_symbols.add(symbol)
            if Override.BANDS not in published.monitor.overrides:
                self._exchange.submit(symbol, SetBands(*NO_BANDS))
            if Override.RESTRICTION not in published.monitor.overrides:
                self._exchange.submit(symbol, SetRestriction(False))
            self._publish_halt(symbol)
        elif listing.automatic and symbol in self._exchange.engines:
            self._start_monitoring(listing, self._exchange.engines[symbol].state)

    def set_bands(self, symbol: str, lower: int, upper: int) -> None:
        if published := self._monitored(symbol):
            self._current(published).override_bands((lower, upper))
            self._publish(published)
        else:
            self._exchange.submit(symbol, SetBands(lower, upper))

    def set_restriction(self, symbol: str, active: bool) -> None:
        if published := self._monitored(symbol):
            self._current(published).override_restriction(active)
            self._publish(published)
        else:
            self._exchange.submit(symbol, SetRestriction(active))

    def release(self, symbol: str) -> None:
        """Ends an operator's overrides on an automatic symbol."""
        if published := self._automatic.get(symbol):
            self._current(published).release()
            self._publish(published)

    def reopen(self, symbol: str) -> None:
        """The symbol's next last sale sets its reference price afresh."""
        if published := self._automatic.get(symbol):
            self._current(published).forget_reference()
            self._publish(published)

    def set_halt(self, name: str, halted: bool) -> None:
        """`name` is a symbol or an underlying. With no operator's halt to lift, a pause ends."""
        self._halts_changed = True
        if halted:
            self._operator_halts.add(name)
        elif name in self._operator_halts:
            self._operator_halts.remove(name)
        elif published := self._automatic.get(name):
            self._current(published).end_pause()
            self._publish(published)
        if name in self._exchange.listings:
            self._exchange.activate(name)
            self._publish_halt(name)
        else:
            self._publish_halts()

    def trip_breaker(self, level: int) -> str:
        """Returns why the level does not apply, or nothing if it does."""
        why_not = self._breaker.trip(level, self._clock.now_ns(), self._always_open)
        self._halts_changed = True
        self._review_breaker()
        return why_not

    def rewind(self) -> None:
        """The clock has been put back."""
        now_ns = self._clock.now_ns()
        self._breaker.rewind(now_ns)
        self._halts_changed = True
        self._review_breaker()
        for published in self._automatic.values():
            published.monitor.rewind(now_ns)
            self._publish(published)

    # The store

    def changes(self) -> dict[str, object]:
        changes: dict[str, object] = {}
        for symbol in self._changed_symbols:
            published = self._automatic.get(symbol)
            changes[f"sip/{symbol}"] = published.monitor.save() if published else None
        self._changed_symbols.clear()
        if self._halts_changed:
            self._halts_changed = False
            trips = list(self._breaker.trips)
            changes["halts"] = {"breaker": trips, "operator": sorted(self._operator_halts)}
        return changes

    def restore(self, saved: dict[str, Any]) -> None:
        exchange = self._exchange
        if halts := saved.get("halts"):
            self._breaker = Breaker(halts["breaker"])
            self._operator_halts = set(halts["operator"])
        for symbol, engine in exchange.engines.items():
            if engine.state.halted:
                self._halted[symbol] = engine.state.quoting
        for symbol, listing in exchange.listings.items():
            if listing.automatic and (state := saved.get(f"sip/{symbol}")):
                exchange.activate(symbol)
                self._automatic[symbol] = _Published(
                    LuldMonitor.load(listing, self._always_open, state, self._doubles)
                )
                self._inbox.put((symbol, self._clock.now_ns(), []))
            elif listing.automatic and symbol in exchange.engines:
                self._start_monitoring(listing, exchange.engines[symbol].state)
        self._review_breaker()
        self._publish_halts()

    # The task

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        """This is on the order path, where most batches should not wake the task."""
        if symbol in self._automatic:
            for event in events:
                if type(event) is MarketState or type(event) is Trade:
                    self._inbox.put((symbol, now_ns, events))
                    return

    def _handle(self, observations: list[_Observation]) -> None:
        for symbol, now_ns, events in observations:
            published = self._automatic.get(symbol)
            if published is None:
                continue
            monitor = published.monitor
            monitor.advance(now_ns)
            matters = not events  # a timer
            for event in events:
                if type(event) is Trade:
                    if event.last_sale:
                        monitor.on_sale(event.price, REOPENING in event.conditions)
                        matters = True
                    if event.conditions and (rank := close_rank(event.conditions)):
                        monitor.on_closing_price(rank, event.size, event.price)
                        matters = True
                elif type(event) is MarketState:
                    matters |= monitor.on_market(event)
            if matters or now_ns >= published.alarm_ns:
                self._publish(published)

    def _ring(self, symbol: str, due_ns: int) -> None:
        published = self._automatic.get(symbol)
        if published is not None and published.alarm_ns == due_ns:
            published.alarm_ns = NEVER
            self._inbox.put((symbol, self._clock.now_ns(), []))

    def _engine_started(self, symbol: str) -> None:
        listing = self._exchange.listings[symbol]
        if listing.automatic and symbol not in self._automatic:
            monitor = LuldMonitor(listing, self._always_open, self._clock.now_ns(), self._doubles)
            self._automatic[symbol] = _Published(monitor)
        if self._breaker_ends_ns or self._operator_halts:
            self._publish_halt(symbol)

    def _delisted(self, symbol: str) -> None:
        self._halted.pop(symbol, None)
        if symbol in self._operator_halts:
            self._operator_halts.remove(symbol)
            self._halts_changed = True

    def _start_monitoring(self, listing: Listing, market: MarketState) -> None:
        monitor = LuldMonitor(listing, self._always_open, self._clock.now_ns(), self._doubles)
        monitor.bands, monitor.restricted = (market.lower, market.upper), market.restricted
        monitor.release()
        monitor.on_market(market)
        published = self._automatic[listing.symbol] = _Published(monitor)
        self._publish(published)

    def _monitored(self, symbol: str) -> _Published | None:
        self._exchange.activate(symbol)
        return self._automatic.get(symbol)

    def _current(self, published: _Published) -> LuldMonitor:
        published.monitor.advance(self._clock.now_ns())
        return published.monitor

    def _publish(self, published: _Published) -> None:
        monitor, exchange = published.monitor, self._exchange
        symbol = monitor.listing.symbol
        self._changed_symbols.add(symbol)
        if monitor.listing is not exchange.listings[symbol]:  # a new day, with a new previous close
            exchange.add_listing(monitor.listing)
        if monitor.paused != published.paused:
            published.paused = monitor.paused
            self._publish_halt(symbol)
        if monitor.bands != published.bands:
            published.bands = monitor.bands
            exchange.submit(symbol, SetBands(*monitor.bands))
        if monitor.restricted != published.restricted:
            published.restricted = monitor.restricted
            exchange.submit(symbol, SetRestriction(monitor.restricted))
        deadline_ns = monitor.next_deadline_ns()
        if deadline_ns < published.alarm_ns:
            published.alarm_ns = deadline_ns
            self._clock.call_at(deadline_ns, partial(self._ring, symbol, deadline_ns))

    def _review_breaker(self) -> None:
        ends_ns = self._breaker.halts_until_ns(self._clock.now_ns())
        if ends_ns != self._breaker_ends_ns:
            self._breaker_ends_ns = ends_ns
            if ends_ns:
                self._clock.call_at(ends_ns, self._review_breaker)
            self._publish_halts()
            for tell in self.on_breaker:
                tell()

    def _publish_halts(self) -> None:
        for symbol in list(self._exchange.engines):
            self._publish_halt(symbol)

    def _publish_halt(self, symbol: str) -> None:
        causes = self.halt_causes(symbol)
        if causes:
            listing = self._exchange.listings.get(symbol)
            quoting = listing is not None and listing.listed and self.halt_ends_ns(symbol) != NEVER
            if self._halted.get(symbol) != quoting:
                self._halted[symbol] = quoting
                self._exchange.submit(symbol, SetHalt(True, _REASONS[causes[0]], quoting))
        elif self._halted.pop(symbol, None) is not None:
            self._exchange.submit(symbol, SetHalt(False))
