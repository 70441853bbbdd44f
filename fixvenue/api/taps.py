"""What an open event stream hears between two frames. A closed one has no tap, and costs nothing.

Taps are called in the midst of the order path, so they only take note, and only up to a limit.
"""

from collections import deque
from typing import Final

from fixvenue_exchange.events import Event, Trade
from fixvenue_exchange.exchange import Exchange
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.notices import Notice, NoticeKind

TRADES_A_FRAME: Final = 100  # the latest are kept
NOTICES_A_FRAME: Final = 50  # for as long as it lasts
NOTICE_BURST: Final = 1000  # after a quiet spell, so that a test's whole conversation is heard
UNWANTED_PER_NOTICE: Final = 10  # another session's notices are passed over, but not for free


class SymbolTap:
    """One symbol's trades, and whether anything at all has happened to it."""

    def __init__(self, exchange: Exchange, symbol: str) -> None:
        self.symbol = symbol
        self.stirred = True
        self._exchange = exchange
        self._trades: deque[tuple[int, Trade]] = deque(maxlen=TRADES_A_FRAME)
        self._trade_count = 0
        exchange.observers.append(self._observe)

    def take(self) -> tuple[list[tuple[int, Trade]], int]:
        """The trades since the last call with their times, and how many more were skipped."""
        trades, skipped = list(self._trades), self._trade_count - len(self._trades)
        self._trades.clear()
        self._trade_count = 0
        self.stirred = False
        return trades, skipped

    def close(self) -> None:
        self._exchange.observers.remove(self._observe)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        if symbol == self.symbol:
            self.stirred = True
            for event in events:
                if type(event) is Trade:
                    self._trades.append((now_ns, event))
                    self._trade_count += 1


class FixTap:
    """The gateway's notices, for one session or for all.

    A gateway with any observer makes a notice of every message, which is the real cost. So a tap
    that has spent its allowance leaves the gateway altogether until the next frame, and learns
    what it missed from the gateway's own counters.
    """

    def __init__(self, gateway: Gateway, session: str | None) -> None:
        self._gateway = gateway
        self._session = session
        self._notices: list[Notice] = []
        self._allowance = NOTICE_BURST * UNWANTED_PER_NOTICE
        self._accounted_for = gateway.messages_in + gateway.messages_out
        gateway.observers.append(self._observe)

    def take(self) -> tuple[list[Notice], int]:
        """The notices since the last call, and how many messages went by unheard after them."""
        gateway = self._gateway
        notices, self._notices = self._notices, []
        passed = gateway.messages_in + gateway.messages_out
        skipped, self._accounted_for = passed - self._accounted_for, passed
        self._allowance = min(
            self._allowance + NOTICES_A_FRAME * UNWANTED_PER_NOTICE,
            NOTICE_BURST * UNWANTED_PER_NOTICE,
        )
        if self._observe not in gateway.observers:
            gateway.observers.append(self._observe)
        return notices, skipped

    def close(self) -> None:
        if self._observe in self._gateway.observers:
            self._gateway.observers.remove(self._observe)

    def _observe(self, notice: Notice) -> None:
        if notice.kind is NoticeKind.IN or notice.kind is NoticeKind.OUT:
            self._accounted_for += 1
        if self._session is None or self._session == notice.comp_id:
            self._notices.append(notice)
            self._allowance -= UNWANTED_PER_NOTICE
        else:
            self._allowance -= 1
        if self._allowance <= 0:
            self.close()
