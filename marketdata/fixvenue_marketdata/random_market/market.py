"""When each symbol moves.

One timer beats for the whole market, and the market's own time is the count of those beats. So
the same seed gives the same quotes and trades however late the timer fires. Only a few symbols
move at once: the first to be listed, and those most recently used. The rest cost nothing.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from random import Random
from typing import Final

from fixvenue_exchange.commands import AwayTrade
from fixvenue_exchange.events import Event
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import SECOND, WITHOUT_TRADING, Phase, to_datetime
from fixvenue_marketdata.away import AwayMarket
from fixvenue_marketdata.clock import Clock
from fixvenue_marketdata.members.ladder import Ladder, away_quote
from fixvenue_marketdata.protection import trades_through
from fixvenue_marketdata.random_market.quoting import Quoter
from fixvenue_marketdata.random_market.values import Dynamics, Walk, option_value

BEATS_A_SECOND: Final = 4
MOVING_AT_START: Final = 20  # equities; a series waits until it is used
MAX_MOVING: Final = 200
WOKEN_A_BEAT: Final = 25  # or orders spread over thousands of symbols would each wake one
MAX_MOVES_A_SECOND: Final = 400  # across all symbols; beyond it they all slow down in step
JUMP_PLAYED_NS: Final = 30 * SECOND  # a longer move of the clock plays only this much, its end
REST_S: Final = 60  # how long a symbol stands still after an operator has quoted it


class _Mover:
    def __init__(
        self, quoter: Quoter, ladder: Ladder | None, dynamics: Dynamics, rng: Random, time_s: float
    ) -> None:
        self.quoter = quoter
        self.ladder = ladder
        self.dynamics = dynamics
        self.rng = rng
        self.walk = Walk(dynamics, rng, time_s)
        self.due_s = time_s
        self.rests_until_s = 0.0
        self.used = True  # something other than its own move has happened in the symbol
        self.blocked = False  # an order here locked or held its latest quotes


class RandomMarket:
    def __init__(
        self,
        away: AwayMarket,
        clock: Clock,
        scheduler: Scheduler,
        seed: int,
        dynamics_of: Callable[[str], Dynamics],
    ) -> None:
        self._away = away
        self._exchange = away.exchange
        self._clock = clock
        self._scheduler = scheduler
        self._seed = seed
        self._dynamics_of = dynamics_of
        self._running = False
        self._generation = 0  # of the timer, which cannot be cancelled
        self._movers: dict[str, _Mover] = {}
        self._to_wake: dict[str, None] = {}  # idle symbols that have been used, in that order
        self._underlyings: dict[str, Walk] = {}
        self._time_s = 0.0
        self._exchange.observers.append(self._observe)
        self._exchange.on_start.append(self._engine_started)
        self._exchange.on_delisting.append(self._delisted)

    def start(self) -> None:
        self._running = True
        exchange = self._exchange
        shares = (symbol for symbol, listing in exchange.listings.items() if not listing.series)
        for symbol in [*islice(exchange.engines, MAX_MOVING), *islice(shares, MOVING_AT_START)]:
            exchange.activate(symbol)
            if symbol not in self._movers:  # it was restored, with its quotes but no members
                self._follow(symbol, self._wake(symbol))
        self.set_timer()

    def stop(self) -> None:
        self._running = False
        self._generation += 1
        self._movers, self._to_wake, self._underlyings = {}, {}, {}
        self._time_s = 0.0

    def set_timer(self) -> None:
        """Also for when the clock has been put back, and left the old timer in the future."""
        self._generation += 1
        due_ns = self._clock.now_ns() + SECOND // BEATS_A_SECOND
        due_ns = max(due_ns, self._clock.heading_ns - JUMP_PLAYED_NS)
        self._clock.call_at(due_ns, partial(self._beat, self._generation))

    def rest(self, symbol: str) -> None:
        if self._running:
            self._mover(symbol).rests_until_s = self._time_s + REST_S

    def revise(self, name: str, reopen: bool) -> None:
        """Takes up the new dynamics of a symbol or underlying. `reopen` prints its new price."""
        if not self._running:
            return
        listings = self._exchange.listings
        if name in listings:
            symbols = [name] if name in self._exchange.engines else []
        else:
            self._underlyings.pop(name, None)
            series = ((symbol, listings[symbol].series) for symbol in self._movers)
            symbols = [symbol for symbol, one in series if one and one.root == name]
        for symbol in symbols:
            mover = self._wake(symbol)
            if reopen:
                self._open(symbol, mover)
                self._scheduler.drain()
                self._quote(symbol, mover)

    def _engine_started(self, symbol: str) -> None:
        """These commands go ahead of what started the engine, so a first order finds a market."""
        if self._running:
            mover = self._wake(symbol)
            self._open(symbol, mover)
            self._quote(symbol, mover)

    def _delisted(self, symbol: str) -> None:
        self._movers.pop(symbol, None)
        self._to_wake.pop(symbol, None)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        mover = self._movers.get(symbol)
        if mover is not None:
            mover.used = True
        elif self._running:
            self._to_wake[symbol] = None

    def _mover(self, symbol: str) -> _Mover:
        self._exchange.activate(symbol)
        return self._movers.get(symbol) or self._wake(symbol)

    def _wake(self, symbol: str) -> _Mover:
        movers, exchange = self._movers, self._exchange
        if symbol not in movers and len(movers) >= MAX_MOVING:
            del movers[next(islice(movers, MOVING_AT_START, None))]
        rng = Random(f"{self._seed} {symbol}")
        quoter = Quoter(exchange.activate(symbol), exchange.profile, rng)
        ladder = None
        if self._away.members is not None:
            ladder = Ladder(self._away.members, symbol, Random(f"{self._seed} {symbol} members"))
        dynamics = self._dynamics_of(symbol)
        mover = movers[symbol] = _Mover(quoter, ladder, dynamics, rng, self._time_s)
        return mover

    def _beat(self, generation: int) -> None:
        if generation != self._generation:
            return
        for symbol in list(islice(self._to_wake, WOKEN_A_BEAT)):
            del self._to_wake[symbol]
            self._mover(symbol)
        time_s = self._time_s = self._time_s + 1 / BEATS_A_SECOND
        activity = sum(mover.dynamics.activity for mover in self._movers.values())
        slowing = max(activity / MAX_MOVES_A_SECOND, 1)
        for symbol, mover in list(self._movers.items()):
            if not mover.dynamics.activity or time_s < mover.rests_until_s:
                mover.due_s = time_s
                if not self._exchange.activate(symbol).market.quotes:  # it started closed or halted
                    self._quote(symbol, mover)
            else:
                if mover.used and self._is_free(symbol) and mover.quoter.was_hit(self._away.dark):
                    self._away.move(symbol, mover.quoter.changes(may_lock=False))
                while mover.due_s <= time_s:
                    self._move(symbol, mover)
                    mover.due_s += slowing * mover.rng.expovariate(mover.dynamics.activity)
            if mover.used:
                self._follow(symbol, mover)
            self._scheduler.drain()
            mover.used = False
        self.set_timer()

    def _follow(self, symbol: str, mover: _Mover) -> None:
        if mover.ladder is not None:
            self._scheduler.drain()
            mover.ladder.follow(*away_quote(self._exchange.activate(symbol).market))

    def _move(self, symbol: str, mover: _Mover) -> None:
        if not self._quote(symbol, mover):
            return
        self._scheduler.drain()
        if (trade := mover.quoter.trade()) and self._trades(symbol):
            self._print(symbol, trade)
        if mover.ladder is not None:
            mover.ladder.trade()
        self._scheduler.drain()
        mover.used = False

    def _print(self, symbol: str, trade: AwayTrade) -> None:
        """A sale that an order here could have filled whole does not happen elsewhere."""
        self._away.make_way_for_trade(symbol, trade)
        if not trades_through(trade, self._exchange.activate(symbol).market):
            self._exchange.submit(symbol, trade)

    def _open(self, symbol: str, mover: _Mover) -> None:
        listing = self._exchange.listings[symbol]
        if not listing.series and self._phase() is Phase.REGULAR and self._is_free(symbol):
            self._print(symbol, mover.quoter.opening_trade(mover.dynamics.price))

    def _quote(self, symbol: str, mover: _Mover) -> bool:
        value = self._value(symbol, mover) if self._is_free(symbol) else None
        if value is None:
            return False
        away, quoter = self._away, mover.quoter
        quoter.requote(value, away.dark)
        # A lock lasts for one move. Then whoever made it comes here to trade.
        away.make_way(symbol, quoter.wanted, locks_too=mover.blocked)
        away.move(symbol, quoter.changes(away.protection is not None and not mover.blocked))
        mover.blocked = quoter.overlap() >= 0
        if mover.ladder is not None:
            mover.ladder.follow(*quoter.inside)
        return True

    def _is_free(self, symbol: str) -> bool:
        halted = self._exchange.activate(symbol).state.halted
        return not (halted or symbol in self._away.held or self._phase() in WITHOUT_TRADING)

    def _trades(self, symbol: str) -> bool:
        return not self._exchange.listings[symbol].series or self._phase() is Phase.REGULAR

    def _phase(self) -> Phase:
        return self._exchange.timetable.phase_at(self._clock.now_ns())[0]

    def _value(self, symbol: str, mover: _Mover) -> int | None:
        """None for a series that has expired."""
        series = self._exchange.listings[symbol].series
        days_left = (series.expiry - to_datetime(self._clock.now_ns()).date()).days if series else 0
        if days_left < 0:
            return None
        if series is None or mover.dynamics.price:
            return mover.walk.price_at(min(mover.due_s, self._time_s))
        underlying = self._underlyings.get(series.root)
        if underlying is None:
            rng = Random(f"{self._seed} {series.root}")
            underlying = Walk(self._dynamics_of(series.root), rng, self._time_s)
            self._underlyings[series.root] = underlying
        spot = underlying.price_at(self._time_s)
        return option_value(series, spot, mover.dynamics.volatility, days_left)
