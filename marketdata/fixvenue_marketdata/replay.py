"""Plays a tape into the exchange, and moves the venue's clock with it.

It works in short turns of the event loop, each ending in a flush, so that FIX and HTTP are served
at any speed.
"""

import asyncio
import time
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Final

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import NEVER, SECOND
from fixvenue_marketdata.away import AwayMarket
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.members.from_tape import TapeMembers
from fixvenue_marketdata.order_replay import OrderReplay
from fixvenue_marketdata.stale_quotes import StaleQuotes
from fixvenue_marketdata.tape import ADD, END, QUOTE_IN_LOTS, TRADE, Row, Tape

TURN_S: Final = 0.004  # the longest that the replay keeps the event loop to itself
CLOCK_STEP_S: Final = 0.05  # between rows, the clock is brought up to date this often


class Replay:
    def __init__(
        self,
        tape: Tape,
        away: AwayMarket,
        clock: Clock,
        scheduler: Scheduler,
        speed: float | None,
        paused: bool = False,
        real_time_s: Callable[[], float] = time.monotonic,
        members: TapeMembers | None = None,
        stale_quotes: StaleQuotes | None = None,
        orders: OrderReplay | None = None,
        listed_as: Mapping[str, str] | None = None,
    ) -> None:
        """A `speed` of None is as fast as it can go. `listed_as` has the symbols that are listed
        in another spelling than the tape's.
        """
        self.speed = speed
        self.paused = paused
        self.played = 0
        self.displaced = 0  # rows left out because a market event had their symbol or venue
        self.tape = tape
        self._rows = iter(tape)
        self._next = next(self._rows, None)
        self._away = away
        self._exchange = away.exchange
        self._clock = clock
        self._scheduler = scheduler
        self._real_time_s = real_time_s
        self._members = members
        self._stale_quotes = stale_quotes
        self._orders = orders
        self._listed_as = listed_as or {}
        self._turn: asyncio.Handle | None = None
        self._started = False
        self._skips_under_way = 0
        self._origin = (0.0, 0)  # a real time, and the venue's time then

    @property
    def done(self) -> bool:
        return self._next is None

    def fast_forward(self, played: int, displaced: int) -> None:
        """Passes over the rows that an earlier run has dealt with."""
        self.played, self.displaced = played, displaced
        self._rows = iter(self.tape)
        for row in islice(self._rows, played + displaced):
            if row[1] >= ADD and self._orders is not None:
                self._orders.pass_over(self._listed_as.get(row[2], row[2]), row)
        self._next = next(self._rows, None)

    def start(self) -> None:
        self._started = True
        if self._orders is not None:
            self._orders.start()
        self._pace()

    def stop(self) -> None:
        self._started = False
        if self._orders is not None:
            self._orders.stop()
        self._pace()

    def control(self, paused: bool, speed: float | None) -> None:
        self.paused, self.speed = paused, speed
        self._pace()

    async def skip_to(self, time_ns: int) -> None:
        """Plays every row up to that time as fast as it can, paused or not."""
        self._skips_under_way += 1
        self._pace()
        try:
            while self._started and not self._play_until(time_ns):
                self._scheduler.flush()
                await asyncio.sleep(0)
            if self._started:
                self._move_clock(time_ns)
        finally:
            self._skips_under_way -= 1
            self._pace()

    def _pace(self) -> None:
        if self._turn is not None:
            self._turn.cancel()
            self._turn = None
        if self._started and not (self.paused or self.done or self._skips_under_way):
            self._origin = (self._real_time_s(), self._clock.now_ns())
            self._turn = self._scheduler.loop.call_soon(self._take_turn)

    def _take_turn(self) -> None:
        due_ns, loop = NEVER, self._scheduler.loop
        if self.speed is not None:
            origin_s, origin_ns = self._origin
            due_ns = origin_ns + int((self._real_time_s() - origin_s) * self.speed * SECOND)
        caught_up = self._play_until(due_ns)
        if self._next is None:
            self._turn = None
        elif caught_up and self.speed is not None:
            self._move_clock(due_ns)
            wait_s = (self._next[0] - due_ns) / SECOND / self.speed
            self._turn = loop.call_later(min(max(wait_s, 0.001), CLOCK_STEP_S), self._take_turn)
        else:
            self._turn = loop.call_soon(self._take_turn)
        self._scheduler.flush()

    def _play_until(self, time_ns: int) -> bool:
        """Returns False if the turn ran out first."""
        turn_ends_s = time.perf_counter() + TURN_S
        while self._next is not None and self._next[0] <= time_ns:
            if time.perf_counter() > turn_ends_s:
                return False
            self._move_clock(self._next[0])
            if self._next[1] != END:
                self._play(self._next)
            self._scheduler.drain()
            self._next = next(self._rows, None)
        return True

    def _move_clock(self, time_ns: int) -> None:
        if time_ns > self._clock.now_ns():
            self._clock.move_to(time_ns)

    def _play(self, row: Row) -> None:
        _, kind, symbol, venue, price, size, ask, ask_size, conditions = row
        symbol = self._listed_as.get(symbol, symbol)
        orders = self._orders if kind >= ADD else None
        if symbol in self._away.held or venue in self._away.dark:
            self.displaced += 1
            if orders is not None:
                orders.pass_over(symbol, row)
            return
        self.played += 1
        if orders is not None:
            orders.play(symbol, row)
        elif kind == TRADE:
            self._trade(symbol, AwayTrade(venue, price, size, conditions))
        else:
            lot = self._exchange.listings[symbol].round_lot if kind == QUOTE_IN_LOTS else 1
            self._quote(symbol, AwayQuote(venue, price, size * lot, ask, ask_size * lot))

    def _trade(self, symbol: str, trade: AwayTrade) -> None:
        members = self._members_of(symbol)
        if members is not None and trade.venue == self._exchange.profile.venue:
            trade.size = members.trade(symbol, trade)
        elif members is not None and not members.has_own_quotes:
            members.share_trade(symbol, trade)
        if trade.size:
            self._away.trade(symbol, trade)

    def _quote(self, symbol: str, quote: AwayQuote) -> None:
        members = self._members_of(symbol)
        if quote.venue == self._exchange.profile.venue:
            if members is not None:
                members.quote(symbol, quote)
            return
        if self._stale_quotes is not None:
            self._stale_quotes.note(symbol, quote)
        self._away.quote(symbol, quote)
        if members is not None and not members.has_own_quotes:
            members.join_away_best(symbol)

    def _members_of(self, symbol: str) -> TapeMembers | None:
        """Where real orders make the book, none are made up from quotes."""
        return None if self._orders and self._orders.has_own_book(symbol) else self._members
