"""Shows that the engine's work follows what a command affects, not the size of the book.

    python benchmarks/engine.py [--orders 10000] [--rounds 5]

It drives one engine directly, with no FIX and no sockets. Each result is a ratio of processor times
from this run: the median of the rounds, with the two sides taken in turn in each.
"""

import argparse
import gc
import statistics
import time
from collections.abc import Callable, Sequence
from datetime import date
from datetime import time as clock_time
from random import Random
from typing import Any

from fixvenue_exchange.commands import AwayQuote, AwayTrade, Command, Enter
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.ids import Ids
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import CENT, DOLLAR
from fixvenue_exchange.profiles import BZX
from fixvenue_exchange.reports import Kind, OrderUpdate
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms, TimeInForce
from fixvenue_exchange.timetable import Timetable, eastern_ns

MIDDLE = 500 * DOLLAR
DAY = date(2030, 1, 15)
QUOTES = 20_000
PRICES_A_SIDE = 500
PLAIN = Handling()


class Bench:
    def __init__(self, listed: bool = False) -> None:
        self.ids = Ids()
        listing = Listing("ZVZZT", prev_close=MIDDLE, listed=listed)
        now_ns = eastern_ns(DAY, clock_time(15, 54))
        self.engine = Engine(BZX, listing, Timetable(BZX.hours), self.ids, seed=1, now_ns=now_ns)

    def order(
        self,
        side: Side,
        limit: int = 0,
        stop: int = 0,
        quantity: int = 100,
        handling: Handling = PLAIN,
    ) -> Enter:
        order_type = OrderType.STOP if stop else OrderType.LIMIT if limit else OrderType.PEGGED
        terms = Terms(side, order_type, quantity, limit, stop, 0, handling)
        return Enter(self.ids.next_order(), terms)

    def enter(self, side: Side, limit: int = 0, **terms: Any) -> int:
        command = self.order(side, limit, **terms)
        self.engine.handle(command)
        return command.order_id

    def seconds_for(self, commands: Sequence[Command], until_ns: int = 0) -> float:
        """Afterwards, the engine holds the reports of these commands alone."""
        self.engine.take_reports()
        self.engine.take_events()
        gc.collect()
        gc.disable()  # as the venue does while it is busy
        started = time.process_time()
        for command in commands:
            self.engine.handle(command)
        if until_ns:
            self.engine.advance(until_ns)
        return time.process_time() - started


def seconds_a_quote(resting: int) -> float:
    """Every quote changes both sides of the NBBO, and none reaches an order."""
    bench = Bench()
    for number in range(resting // 2):
        distance = (10 + number % PRICES_A_SIDE) * CENT
        bench.enter(Side.BUY, MIDDLE - distance)
        bench.enter(Side.SELL, MIDDLE + distance)
    spreads = [(1 + number % 5) * CENT for number in range(QUOTES)]
    quotes = [AwayQuote("ARCA", MIDDLE - each, 100, MIDDLE + each, 100) for each in spreads]
    seconds = bench.seconds_for(quotes)
    if bench.engine.take_reports() or len(bench.engine.book_state.orders) != resting // 2 * 2:
        raise SystemExit("the quotes affected resting orders, so the run shows nothing")
    return seconds / QUOTES


def seconds_a_stop(stops: int) -> float:
    """One sale elects the first stop, whose own trade elects the second, and so on."""
    bench = Bench()
    for number in range(stops):
        bench.enter(Side.SELL, limit=MIDDLE + (number + 1) * CENT)
        bench.enter(Side.BUY, stop=MIDDLE + number * CENT)
    seconds = bench.seconds_for([AwayTrade("NYSE", MIDDLE, 100)])
    kinds = [each.kind for each in bench.engine.take_reports() if isinstance(each, OrderUpdate)]
    if kinds != [Kind.ELECTED, Kind.FILLED, Kind.FILLED] * stops:
        raise SystemExit("the stops did not each fill and elect the next")
    return seconds / stops


def seconds_an_auction_order(orders: int) -> float:
    """From before the cut-off to the close: the feed's updates, the price, fills and cancels."""
    bench, chance, on_close = Bench(listed=True), Random(1), Handling(TimeInForce.ON_CLOSE)
    for number in range(orders):
        limit = MIDDLE + chance.randint(-PRICES_A_SIDE, PRICES_A_SIDE) * CENT
        side = Side.BUY if number % 2 else Side.SELL
        bench.enter(side, limit, quantity=chance.randint(1, 1000), handling=on_close)
    seconds = bench.seconds_for([], until_ns=eastern_ns(DAY, clock_time(16)))
    kinds = [each.kind for each in bench.engine.take_reports() if isinstance(each, OrderUpdate)]
    if kinds.count(Kind.FILLED) < orders // 2 or bench.engine.book_state.orders:
        raise SystemExit("the auction did not fill about half of its orders and cancel the rest")
    return seconds / orders


def compare(measure: Callable[[int], float], large: int, small: int, rounds: int) -> str:
    pairs = [(measure(large), measure(small)) for _ in range(rounds)]
    ratio = statistics.median(first / second for first, second in pairs)
    large_us, small_us = (statistics.median(side) * 1e6 for side in zip(*pairs, strict=True))
    return f"{ratio:.2f} ({large_us:.1f} us against {small_us:.1f} us)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--orders", type=int, default=10_000, help="resting orders, and stops")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    orders, rounds = arguments.orders, arguments.rounds
    if orders < 10 or rounds < 1:
        parser.error("--orders must be at least 10, and --rounds at least 1")
    quote = compare(seconds_a_quote, orders, 0, rounds)
    print(f"A quote with {orders:,} orders resting, to one on an empty book: {quote}")
    stop = compare(seconds_a_stop, orders, orders // 10, rounds)
    print(f"A stop in a cascade of {orders:,}, to one in a cascade of {orders // 10:,}: {stop}")
    auction = compare(seconds_an_auction_order, 10 * orders, orders, rounds)
    print(f"An order in an auction of {10 * orders:,}, to one in that of {orders:,}: {auction}")


if __name__ == "__main__":
    main()
