"""Ready-made market events. Each is a generator that yields how long to wait before it goes on.

While an event runs, nothing else moves its symbol or quotes for its venue. A second event on the
same one ends the first early, which then tidies up as usual.
"""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Final

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import MILLISECOND, SECOND, Phase
from fixvenue_marketdata.away import AwayMarket, Grid, no_quote, two_sided
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.sip.luld import LIMIT_STATE_NS
from fixvenue_marketdata.sip.processor import Sip

_STEPS: Final = 10
_LOTS: Final = 5
_STORM_TURN_NS: Final = 10 * MILLISECOND
_MAX_QUOTES_A_TURN: Final = 500

_Script = Generator[int, None, None]
_Key = tuple[bool, str]  # whether the name is a venue's, and the name


class EventKind(StrEnum):
    LIMIT_UP = "limit-up"
    LIMIT_DOWN = "limit-down"
    FALL = "fall"
    LOCKED = "locked"
    CROSSED = "crossed"
    DARK = "dark"
    STORM = "storm"


MOVES_THE_PRICE: Final = (EventKind.LIMIT_UP, EventKind.LIMIT_DOWN, EventKind.FALL)


@dataclass(frozen=True)
class MarketEvent:
    kind: EventKind
    target: str  # a symbol, or the venue that goes dark
    duration_ns: int
    rate: int = 0  # quotes a second in a storm


class EventRefused(Exception):
    """The market is in no state for this event. Nothing has changed."""


class MarketEvents:
    def __init__(
        self,
        away: AwayMarket,
        sip: Sip,
        clock: Clock,
        scheduler: Scheduler,
        on_new_price: Callable[[str, int], None],
        replaying: bool,
    ) -> None:
        """While `replaying`, a venue that comes back from the dark waits for its next row."""
        self._away = away
        self._exchange = away.exchange
        self._sip = sip
        self._clock = clock
        self._scheduler = scheduler
        self._on_new_price = on_new_price
        self._replaying = replaying
        self._running: dict[_Key, tuple[MarketEvent, _Script]] = {}
        self._tidies_up = True

    @property
    def running(self) -> list[MarketEvent]:
        return [event for event, _ in self._running.values()]

    def start(self, event: MarketEvent) -> None:
        key = (event.kind is EventKind.DARK, event.target)
        if event.kind is not EventKind.DARK:
            self._check(event)
        self._end(key)
        script = self._dark(event) if key[0] else self._in_symbol(event)
        self._running[key] = (event, script)
        self._resume(key, script)

    def end_in(self, symbol: str) -> None:
        self._end((False, symbol))

    def end_all(self) -> None:
        for key in list(self._running):
            self._end(key)

    def abandon_all(self) -> None:
        """For when the market that they were playing in has gone."""
        self._tidies_up = False
        while self._running:
            self._running.popitem()[1][1].close()
        self._tidies_up = True

    def _end(self, key: _Key) -> None:
        if key in self._running:
            self._running.pop(key)[1].close()
            self._scheduler.drain()

    def _check(self, event: MarketEvent) -> None:
        symbol = event.target
        if event.kind in MOVES_THE_PRICE:
            if not self._exchange.profile.price_bands:
                raise EventRefused("options have no price bands or short sale restriction")
            if self._sip.halt_causes(symbol):
                raise EventRefused(f"{symbol} is halted")
            if self._exchange.timetable.phase_at(self._clock.now_ns())[0] is not Phase.REGULAR:
                raise EventRefused(f"{event.kind} needs regular hours, 09:30 to 16:00")
        if not self._counts(self._venues()[1]):
            raise EventRefused("too many away venues are dark or under self-help")
        if not self._price(symbol):
            raise EventRefused(f"{symbol} has no price yet: give it a quote, trade or prev_close")

    def _resume(self, key: _Key, script: _Script) -> None:
        event, current = self._running.get(key, (None, None))
        if event is None or current is not script:
            return
        wait_ns = 0
        while not wait_ns:
            wait_ns = next(script, -1)
        resume = partial(self._resume, key, script)
        if wait_ns < 0:
            del self._running[key]
        elif event.kind is EventKind.STORM:  # a rate is about real time, even if the clock stands
            self._scheduler.loop.call_later(wait_ns / SECOND, resume)
        else:
            self._clock.call_at(self._clock.now_ns() + wait_ns, resume)
        self._scheduler.request_flush()

    def _in_symbol(self, event: MarketEvent) -> _Script:
        symbol, kind = event.target, event.kind
        grid = Grid(self._exchange.profile, self._exchange.listings[symbol])
        price = max(grid.floor(self._price(symbol)), grid.least)
        self._away.held.add(symbol)
        try:
            if kind is EventKind.FALL:
                yield from self._fall(event, price, grid)
            elif kind in MOVES_THE_PRICE:
                yield from self._run_to_band(event, price, grid)
            elif kind is EventKind.STORM:
                yield from self._storm(event, price, grid)
            else:
                yield from self._lock_or_cross(event, price, grid)
        finally:
            self._away.held.discard(symbol)

    def _run_to_band(self, event: MarketEvent, start: int, grid: Grid) -> _Script:
        symbol, up = event.target, event.kind is EventKind.LIMIT_UP
        self._make_automatic(symbol)
        engine = self._exchange.activate(symbol)
        if not engine.state.upper:
            self._trade(symbol, start)
        price = start
        try:
            for step in range(1, _STEPS + 1):  # the band is read each time: these trades move it
                yield event.duration_ns // _STEPS
                band = engine.state.upper if up else engine.state.lower
                if not band or engine.state.halted:
                    return
                price = grid.floor(start + (band - start) * step // (_STEPS + 1)) or grid.least
                self._quote_all(symbol, price, grid.above(price))
                self._trade(symbol, price)
            band = engine.state.upper if up else engine.state.lower
            if up:
                self._quote_all(symbol, band, grid.above(band))
            else:
                self._quote_all(symbol, grid.below(band), band)
            yield LIMIT_STATE_NS + SECOND
        finally:
            if self._tidies_up:  # so that it reopens just inside the band
                self._quote_all(symbol, price, grid.above(price))
                self._on_new_price(symbol, price)

    def _fall(self, event: MarketEvent, start: int, grid: Grid) -> _Script:
        symbol = event.target
        self._make_automatic(symbol, prev_close=start)
        prev_close = self._exchange.listings[symbol].prev_close
        end = max(min(grid.floor(prev_close * 9 // 10), start), grid.least)
        price = start
        try:
            for step in range(1, _STEPS + 1):
                yield event.duration_ns // _STEPS
                if self._exchange.activate(symbol).state.halted:
                    return
                price = grid.floor(start + (end - start) * step // _STEPS)
                self._quote_all(symbol, price, grid.above(price))
                self._sip.reopen(symbol)  # the bands go down with it, as in a slow decline
                self._trade(symbol, price)
        finally:
            if self._tidies_up:
                self._on_new_price(symbol, price)

    def _lock_or_cross(self, event: MarketEvent, price: int, grid: Grid) -> _Script:
        symbol = event.target
        state = self._exchange.activate(symbol).state
        offer = state.ask or grid.above(max(state.bid, price))
        bid = grid.above(offer, 2) if event.kind is EventKind.CROSSED else offer
        (seller, buyer), size = self._venues()[:2], self._size(symbol)
        quotes = [
            two_sided(seller, grid.below(offer), offer, size),
            two_sided(buyer, bid, grid.above(bid), size),
        ]
        with self._quotes_put_back(symbol):
            self._away.clear_way(symbol, quotes)
            for quote in quotes:
                self._exchange.submit(symbol, quote)
            yield event.duration_ns

    def _storm(self, event: MarketEvent, price: int, grid: Grid) -> _Script:
        """One venue alone makes the best prices, and changes both with every quote."""
        symbol, scheduler = event.target, self._scheduler
        state = self._exchange.activate(symbol).state
        bid = state.bid or grid.below(min(price, state.ask or price))
        ask = max(state.ask, grid.above(bid))
        inside = ((bid, ask), (grid.below(bid), grid.above(ask)))
        venue, size = self._venues()[0], self._size(symbol)
        total, sent = event.rate * event.duration_ns // SECOND, 0
        started_s = scheduler.loop.time()
        with self._quotes_put_back(symbol):
            self._quote_all(symbol, grid.below(bid, 2), grid.above(ask, 2))
            while sent < total:
                yield _STORM_TURN_NS
                due = int((scheduler.loop.time() - started_s) * event.rate)
                for _ in range(min(due, total, sent + _MAX_QUOTES_A_TURN) - sent):
                    self._exchange.submit(symbol, two_sided(venue, *inside[sent % 2], size))
                    scheduler.drain()
                    sent += 1

    def _dark(self, event: MarketEvent) -> _Script:
        venue, exchange = event.target, self._exchange
        withdrawn: dict[str, AwayQuote] = {}
        for symbol in list(exchange.engines):
            if quote := self._away.quotes(symbol).get(venue):
                withdrawn[symbol] = quote
                exchange.submit(symbol, no_quote(venue))
        self._away.dark.add(venue)
        try:
            yield event.duration_ns
        finally:
            self._away.dark.discard(venue)
            if self._tidies_up and not self._replaying:
                for symbol, quote in withdrawn.items():
                    state = exchange.activate(symbol).state
                    locks = 0 < state.ask <= quote.bid or 0 < quote.ask <= state.bid
                    if not locks and venue not in self._away.quotes(symbol):
                        exchange.submit(symbol, quote)

    @contextmanager
    def _quotes_put_back(self, symbol: str) -> Generator[None, None, None]:
        before = self._away.quotes(symbol)
        try:
            yield
        finally:
            if self._tidies_up:
                venues = sorted({*before, *self._away.quotes(symbol)} - self._away.dark)
                self._away.force(symbol, [before.get(one) or no_quote(one) for one in venues])

    def _make_automatic(self, symbol: str, prev_close: int = 0) -> None:
        listing = self._exchange.listings[symbol]
        prev_close = listing.prev_close or prev_close
        self._sip.relist(replace(listing, automatic=True, prev_close=prev_close))
        self._sip.release(symbol)
        self._scheduler.drain()

    def _quote_all(self, symbol: str, bid: int, ask: int) -> None:
        venues = sorted({*self._away.quotes(symbol), *self._venues()[:2]})
        size = self._size(symbol)
        quotes = [two_sided(venue, bid, ask, size) for venue in venues]
        self._away.force(symbol, quotes, locks_too=True)
        self._scheduler.drain()

    def _trade(self, symbol: str, price: int) -> None:
        self._away.trade(symbol, AwayTrade(self._venues()[0], price, self._size(symbol)))
        self._scheduler.drain()

    def _price(self, symbol: str) -> int:
        engine = self._exchange.activate(symbol)
        self._scheduler.drain()
        quoted = engine.state.bid or engine.state.ask
        return quoted or engine.market.last_sale or engine.listing.prev_close

    def _size(self, symbol: str) -> int:
        return _LOTS * self._exchange.listings[symbol].round_lot

    def _venues(self) -> list[str]:
        """All of them, with those whose quotes count first."""
        return sorted(self._exchange.away_venues, key=lambda name: (not self._counts(name), name))

    def _counts(self, venue: str) -> bool:
        return venue not in self._away.dark and not self._exchange.away_venues[venue].self_help
