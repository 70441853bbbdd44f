"""Measures the simulated market beside a real day's, to show how far it can be believed.

    python benchmarks/market.py
    python benchmarks/market.py --tape quotes.csv.gz --tape trades.csv.gz --tape-timezone UTC

Each column is a venue in this process with members, on a clock that is stepped a second at a time.
A random column is one symbol. The tape's column is its busiest symbol, from 10:00 to 15:30. Time to
fill comes from a second run, in which one round lot joins this venue's best bid every minute.
"""

import argparse
import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import time as time_of_day
from pathlib import Path
from statistics import mean, median, quantiles
from typing import Any

from fixvenue.settings.model import Settings
from fixvenue.unit.builtin_symbols import EQUITIES
from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.commands import Cancel, Enter
from fixvenue_exchange.events import Deleted, Event, Modified, Reduced, Trade
from fixvenue_exchange.prices import CENT, format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Report
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.terms import Handling, OrderType, Routing, Side, Terms
from fixvenue_exchange.timetable import SECOND, eastern_ns, to_datetime
from fixvenue_marketdata.tape import TRADE

PATIENCE_S = 60  # a probe that has not filled by then is cancelled
LEAST_MINUTES = 10
TAPE_HOURS = (time_of_day(10), time_of_day(15, 30))
PROBE = Handling(routing=Routing.BOOK_ONLY)


@dataclass
class Sample:
    seconds: int = 0
    spreads: list[int] = field(default_factory=list)
    own_spreads: list[int] = field(default_factory=list)
    at_nbbo: list[bool] = field(default_factory=list)
    touch_sizes: list[int] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)
    trades: list[int] = field(default_factory=list)
    volume: int = 0  # on every venue
    cancels: int = 0
    probes: int = 0
    waits_s: list[float] = field(default_factory=list)


class Run:
    def __init__(self, market: dict[str, Any], symbol: str, seconds: int, seed: int) -> None:
        market = market | {"members": True, "builtin_symbols": False}
        settings = {"seed": seed, "market": market, "symbols": [builtin(symbol)] if symbol else []}
        self.unit = MatchingUnit(Settings.model_validate(settings), Scheduler(lambda: None))
        self.symbol, self.seconds, self.sample = symbol, seconds, Sample()
        self._probe = (0, 0)  # its id, and when it was entered

    async def measure(self, probing: bool) -> Sample:
        unit, sample = self.unit, self.sample
        await unit.market.start()
        if (tape := unit.market.tape) is not None:
            self.symbol = Counter(row[2] for row in tape if row[1] == TRADE).most_common(1)[0][0]
            start_ns, end_ns = (
                eastern_ns(to_datetime(tape.first_ns).date(), at) for at in TAPE_HOURS
            )
            await unit.market.set_clock(max(start_ns, tape.first_ns))
            self.seconds = (min(end_ns, tape.last_ns) - unit.clock.now_ns()) // SECOND
        else:
            unit.clock.stand_at(unit.clock.now_ns())
        unit.exchange.observers.append(self._observe)
        unit.exchange.on_reports[:] = [self._note_reports]
        for sample.seconds in range(1, self.seconds + 1):
            await unit.market.set_clock(unit.clock.now_ns() + SECOND)
            self._look()
            if probing and not sample.seconds % PATIENCE_S:
                self._join_the_bid(last=sample.seconds + PATIENCE_S > self.seconds)
        await unit.market.close()
        return sample

    def _look(self) -> None:
        engine, sample = self.unit.exchange.activate(self.symbol), self.sample
        state, bids, asks = engine.state, *map(engine.displayed_levels, (True, False))
        if bids and asks:
            sample.spreads.append(state.ask - state.bid)
            sample.own_spreads.append(asks[0][0] - bids[0][0])
            sample.at_nbbo += [bids[0][0] >= state.bid, asks[0][0] <= state.ask]
            sample.touch_sizes += [bids[0][1], asks[0][1]]
            sample.levels += [len(bids), len(asks)]

    def _join_the_bid(self, last: bool) -> None:
        exchange = self.unit.exchange
        exchange.submit(self.symbol, Cancel(self._probe[0], "", Reason.USER))
        exchange.scheduler.drain()
        engine = exchange.activate(self.symbol)
        if not last and (bids := engine.displayed_levels(True)):
            self._probe = (exchange.ids.next_order(), exchange.clock.now_ns())
            lot = engine.listing.round_lot
            terms = Terms(Side.BUY, OrderType.LIMIT, lot, bids[0][0], 0, 0, PROBE)
            exchange.submit(self.symbol, Enter(self._probe[0], terms))
            self.sample.probes += 1

    def _note_reports(self, reports: list[Report]) -> None:
        for report in reports:
            if isinstance(report, Fill) and not report.leaves:
                self.sample.waits_s.append((report.time_ns - self._probe[1]) / SECOND)

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        for event in events if symbol == self.symbol else ():
            if isinstance(event, Trade):
                self.sample.volume += event.size
                if event.execution_id:
                    self.sample.trades.append(event.size)
            elif isinstance(event, Deleted | Reduced | Modified):
                self.sample.cancels += 1


def builtin(symbol: str) -> dict[str, object]:
    cents, volatility = EQUITIES[symbol]
    return {"symbol": symbol, "prev_close": format_price(cents * CENT), "volatility": volatility}


def figures(alone: Sample, probed: Sample) -> dict[str, str]:
    trades = alone.trades
    waits = probed.waits_s + [float("inf")] * (probed.probes - len(probed.waits_s))
    return {
        "NBBO spread, median cents": f"{median(alone.spreads) / CENT:g}",
        "This venue's spread": f"{median(alone.own_spreads) / CENT:g}",
        "Time at the NBB or NBO": f"{mean(alone.at_nbbo):.0%}",
        "Shares at its best price, quartiles": spread_of(alone.touch_sizes),
        "Price levels a side, median": f"{median(alone.levels):g}",
        "Trades a minute": f"{len(trades) * 60 / alone.seconds:.1f}",
        "Share of all volume": f"{sum(trades) / alone.volume:.1%}",
        "Trade size, quartiles": spread_of(trades),
        "Trade size, mean": f"{mean(trades):.0f}",
        "Odd lots": f"{mean(size < 100 for size in trades):.0%}",
        "Cancels and replaces for each trade": f"{alone.cancels / len(trades):.1f}",
        "Joining the bid: filled in a minute": f"{len(probed.waits_s) / probed.probes:.0%}",
        "Seconds to fill, median": f"{median(waits):.0f}".replace("inf", f"over {PATIENCE_S}"),
    }


def spread_of(values: Sequence[int]) -> str:
    return ", ".join(f"{value:.0f}" for value in quantiles(values))


async def column(market: dict[str, Any], symbol: str, seconds: int, seed: int) -> dict[str, str]:
    samples = [
        await Run(market, symbol, seconds, seed).measure(probing) for probing in (False, True)
    ]
    return figures(*samples)


async def main(args: argparse.Namespace) -> None:
    columns = {}
    for symbol in args.symbols.split(","):
        columns[symbol] = await column({}, symbol, args.minutes * 60, args.seed)
    if args.tape:
        replay = {"mode": "replay", "paused": True, "stale_quote_s": 1}
        replay |= {"tapes": args.tape, "tape_timezone": args.tape_timezone}
        columns["The tape"] = await column(replay, "", 0, args.seed)
    print(f"| | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for name in next(iter(columns.values())):
        print(f"| {name} | {' | '.join(each[name] for each in columns.values())} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--symbols", default="ZVZZT,IBM", help="built-in symbols, with commas")
    parser.add_argument("--minutes", type=int, default=120, help="of each random market")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tape", type=Path, action="append", help="with this venue's own rows")
    parser.add_argument("--tape-timezone", default="Eastern")
    options = parser.parse_args()
    if options.minutes < LEAST_MINUTES:
        parser.error(f"--minutes must be at least {LEAST_MINUTES}, for enough trades to measure")
    asyncio.run(main(options))
