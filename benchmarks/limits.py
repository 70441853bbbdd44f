"""Shows that the engine's cost for each order does not grow with the number of orders.

    python benchmarks/limits.py [--orders 5000] [--rounds 3]

Each case runs at N and at 10 N orders, on one engine with no FIX and no sockets. The result is the
ratio of processor times: 10 is linear.
"""

import argparse
import statistics
from collections.abc import Callable

from engine import MIDDLE, Bench

from fixvenue_exchange.commands import AwayQuote, Cancel, Command, SetBands, SetHalt
from fixvenue_exchange.prices import CENT
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Display, Handling, Peg, Routing, Side

HIDDEN = Handling(display=Display.HIDDEN)


def quote(bid: int) -> AwayQuote:
    return AwayQuote("ARCA", bid, 100, bid + 10 * CENT, 100)


def moving_pegs(bench: Bench, count: int) -> list[Command]:
    bench.engine.handle(quote(MIDDLE))
    peg = Handling(peg=Peg.PRIMARY)
    for _ in range(count):
        bench.enter(Side.BUY, handling=peg)
    return [quote(MIDDLE + CENT), quote(MIDDLE)]


def hidden_orders_at_as_many_prices(bench: Bench, count: int) -> list[Command]:
    return [bench.order(Side.SELL, MIDDLE + each * CENT, handling=HIDDEN) for each in range(count)]


def cancels_from_the_front_of_one_level(bench: Bench, count: int) -> list[Command]:
    return [Cancel(bench.enter(Side.BUY, MIDDLE), "", Reason.USER) for _ in range(count)]


def displayed_orders_that_join_ahead_of_hidden_ones(bench: Bench, count: int) -> list[Command]:
    for _ in range(count):
        bench.enter(Side.BUY, MIDDLE, handling=HIDDEN)
    return [bench.order(Side.BUY, MIDDLE) for _ in range(count)]


def fills_from_one_level(bench: Bench, count: int) -> list[Command]:
    for _ in range(count):
        bench.enter(Side.BUY, MIDDLE)
    return [bench.order(Side.SELL, MIDDLE) for _ in range(count)]


def a_band_that_moves_every_order(bench: Bench, count: int) -> list[Command]:
    for each in range(count):
        bench.enter(Side.BUY, MIDDLE + each % 100 * CENT)
    return [SetBands(MIDDLE // 2, MIDDLE - CENT)]


def a_display_over_minimums_that_cannot_trade(bench: Bench, count: int) -> list[Command]:
    bench.enter(Side.SELL, MIDDLE, handling=HIDDEN)
    minimum = Handling(display=Display.HIDDEN, routing=Routing.BOOK_ONLY, min_quantity=500)
    for _ in range(count):
        bench.enter(Side.BUY, MIDDLE, quantity=500, handling=minimum)
    return [bench.order(Side.SELL, MIDDLE + (20 - each) * CENT) for each in range(10)]


def a_halt(bench: Bench, count: int) -> list[Command]:
    for each in range(count):
        bench.enter(Side.BUY, MIDDLE - each % 100 * CENT)
    return [SetHalt(True)]


Case = Callable[[Bench, int], list[Command]]
CASES: list[Case] = [
    moving_pegs,
    hidden_orders_at_as_many_prices,
    cancels_from_the_front_of_one_level,
    displayed_orders_that_join_ahead_of_hidden_ones,
    fills_from_one_level,
    a_band_that_moves_every_order,
    a_display_over_minimums_that_cannot_trade,
    a_halt,
]


def seconds(case: Case, count: int) -> float:
    bench = Bench()
    spent = bench.seconds_for(case(bench, count))
    if not bench.engine.take_reports():
        raise SystemExit(f"{case.__name__} affected no order, so the run shows nothing")
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--orders", type=int, default=5000, help="N")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    count, rounds = arguments.orders, arguments.rounds
    if count < 10 or rounds < 1:
        parser.error("--orders must be at least 10, and --rounds at least 1")
    print(f"The cost at {10 * count:,} orders over that at {count:,}: median (least to most)")
    for case in CASES:
        ratios = [seconds(case, 10 * count) / seconds(case, count) for _ in range(rounds)]
        spread = f"({min(ratios):.1f} to {max(ratios):.1f})"
        print(f"{statistics.median(ratios):6.1f} {spread:16} {case.__name__.replace('_', ' ')}")


if __name__ == "__main__":
    main()
