"""Quotes that a tape forgot to withdraw.

A tape that has been thinned can miss a venue's update. The old quote then stands while the market
moves through it, and the NBBO stays crossed. Of two quotes that cross, the older is the stale one.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Final

from fixvenue_exchange.commands import AwayQuote
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.tape import TRADE, Tape

_ROWS_SAMPLED: Final = 100_000
_LEAST_CROSSED_NS: Final = 60 * SECOND  # less than this is no sign of thinning


class StaleQuotes:
    """Drops one side of a quote once a newer quote of another venue has crossed it for a while."""

    def __init__(self, exchange: Exchange, patience_ns: int) -> None:
        self._exchange = exchange
        self._patience_ns = patience_ns
        self._due_ns: dict[tuple[str, str, int], int] = {}  # by symbol, venue and side

    def note(self, symbol: str, quote: AwayQuote) -> None:
        clock = self._exchange.clock
        for sign in (1, -1):
            self._due_ns.pop((symbol, quote.venue, sign), None)
            for old in self._exchange.activate(symbol).market.quotes.values():
                key = (symbol, old.venue, sign)
                if _crosses(quote, old, sign) and key not in self._due_ns:
                    due_ns = self._due_ns[key] = clock.now_ns() + self._patience_ns
                    clock.call_at(due_ns, partial(self._drop, key, due_ns))

    def _drop(self, key: tuple[str, str, int], due_ns: int) -> None:
        if self._due_ns.get(key) != due_ns:
            return
        del self._due_ns[key]
        symbol, venue, sign = key
        quotes = self._exchange.activate(symbol).market.quotes
        old = quotes.get(venue)
        if old is not None and any(_crosses(quote, old, sign) for quote in quotes.values()):
            rest = replace(old, bid=0, bid_size=0) if sign > 0 else replace(old, ask=0, ask_size=0)
            self._exchange.submit(symbol, rest)


def _crosses(new: AwayQuote, old: AwayQuote, sign: int) -> bool:
    crossed = 0 < new.ask < old.bid if sign > 0 else 0 < old.ask < new.bid
    return crossed and new.venue != old.venue


def crossed_share(tape: Tape) -> float:
    """For how much of its quoted time the start of a tape has a crossed NBBO."""
    bids: defaultdict[str, dict[str, int]] = defaultdict(dict)
    asks: defaultdict[str, dict[str, int]] = defaultdict(dict)
    since: dict[str, tuple[int, bool]] = {}
    spent_ns = [0, 0]  # not crossed, and crossed
    for time_ns, kind, symbol, venue, bid, _, ask, _, _ in islice(tape, _ROWS_SAMPLED):
        if kind >= TRADE:
            continue
        since_ns, crossed = since.get(symbol, (time_ns, False))
        spent_ns[crossed] += time_ns - since_ns
        bids[symbol][venue], asks[symbol][venue] = bid, ask
        best_ask = min(filter(None, asks[symbol].values()), default=0)
        since[symbol] = (time_ns, 0 < best_ask < max(bids[symbol].values()))
    return spent_ns[1] / sum(spent_ns) if spent_ns[1] >= _LEAST_CROSSED_NS else 0
