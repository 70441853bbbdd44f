"""What an open event stream hears of a symbol between two frames."""

from collections import deque
from typing import Final

from fixvenue_exchange.events import Event, Trade
from fixvenue_exchange.exchange import Exchange

TRADES_A_FRAME: Final = 100  # the latest are kept


class SymbolTap:
    """One symbol's trades, and whether anything at all has happened to it."""

    def __init__(self, exchange: Exchange, symbol: str) -> None:
        self.symbol = symbol
        self.changed = True
        self._exchange = exchange
        self._trades: deque[tuple[int, Trade]] = deque(maxlen=TRADES_A_FRAME)
        self._trade_count = 0
        exchange.observers.append(self._observe)

    def take(self) -> tuple[list[tuple[int, Trade]], int]:
        """The trades since the last call with their times, and how many more were skipped."""
        trades, skipped = list(self._trades), self._trade_count - len(self._trades)
        self._trades.clear()
        self._trade_count = 0
        self.changed = False
        return trades, skipped

    def start_afresh(self) -> None:
        self.take()
        self.changed = True

    def close(self) -> None:
        self._exchange.observers.remove(self._observe)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        if symbol == self.symbol:
            self.changed = True
            for event in events:
                if type(event) is Trade:
                    self._trades.append((now_ns, event))
                    self._trade_count += 1
