"""Pictures of a symbol's public state, for market data that is served outside the unit."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Final

from fixvenue_exchange.commands import Tick
from fixvenue_exchange.events import Event, MarketState, Trade
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.values import UnitNotice

EVERY_LEVEL: Final = 1 << 30


@dataclass(frozen=True)
class SymbolView(UnitNotice):
    symbol: str
    time_ns: int
    state: MarketState
    bid_size: int  # at the NBBO, on all venues together
    ask_size: int
    last_sale: int
    last_sale_size: int
    bids: list[tuple[int, int]]  # displayed here, best first, as deep as was asked for
    asks: list[tuple[int, int]]
    events: list[Event]  # the trades and changes of state since the last view


@dataclass
class _Watch:
    sizes: tuple[int, int]  # at the NBBO, in the last view
    depths: Counter[int] = field(default_factory=Counter)  # watchers, by the levels that they want


class Watchers:
    """Views are made as each batch of an engine ends, so a barrier covers them too."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._watches: dict[str, _Watch] = {}

    def look(self, wanted: list[tuple[str, int]], watch: bool) -> list[SymbolView]:
        exchange = self._exchange
        for symbol, _ in wanted:
            exchange.submit(symbol, Tick())  # an idle symbol has no engine
        exchange.scheduler.drain()
        now_ns = exchange.clock.now_ns()
        views = [self._view(symbol, now_ns, depth, []) for symbol, depth in wanted]
        if watch:
            if not self._watches:
                exchange.observers.append(self._observe)
            for view, (symbol, depth) in zip(views, wanted, strict=True):
                watched = self._watches.setdefault(symbol, _Watch((view.bid_size, view.ask_size)))
                watched.depths[depth] += 1
        return views

    def unwatch(self, symbol: str, depth: int) -> None:
        if watched := self._watches.get(symbol):
            watched.depths[depth] -= 1
            if watched.depths[depth] <= 0:
                del watched.depths[depth]
            if not watched.depths:
                del self._watches[symbol]
            if not self._watches:
                self._exchange.observers.remove(self._observe)

    def clear(self) -> None:
        if self._watches:
            self._watches.clear()
            self._exchange.observers.remove(self._observe)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        watched = self._watches.get(symbol)
        if watched is None:
            return
        engine = self._exchange.engines[symbol]
        sizes = (engine.nbbo_size(True), engine.nbbo_size(False))
        # An away venue can change the size at the NBBO with no event; nothing else can change.
        if events or sizes != watched.sizes:
            watched.sizes = sizes
            told: list[Event] = [each for each in events if isinstance(each, Trade | MarketState)]
            self._exchange.notify(self._view(symbol, now_ns, max(watched.depths), told))

    def _view(self, symbol: str, now_ns: int, depth: int, events: list[Event]) -> SymbolView:
        engine = self._exchange.engines[symbol]
        return SymbolView(
            symbol,
            now_ns,
            engine.state,
            engine.nbbo_size(True),
            engine.nbbo_size(False),
            engine.market.last_sale,
            engine.market.last_sale_size,
            engine.displayed_levels(True, depth),
            engine.displayed_levels(False, depth),
            events,
        )
