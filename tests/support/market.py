"""A market and an exchange with no sockets around them, on a clock that stands until moved."""

from datetime import date, time

import pytest

from fixvenue.settings.market import SymbolTerms
from fixvenue.settings.model import Settings
from fixvenue.unit.market import MarketService, always_open
from fixvenue.unit.tapes import load_tapes
from fixvenue_exchange.commands import AwayQuote, AwayTrade, Enter
from fixvenue_exchange.events import MarketState, Trade
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.prices import format_price, parse_price
from fixvenue_exchange.profiles import PROFILES_BY_YEAR
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_exchange.timetable import SECOND, Timetable, eastern_ns
from fixvenue_marketdata.clock import Clock
from tests.support.loop import idle

DAY = date(2026, 3, 4)


def at(text, day=DAY):
    return eastern_ns(day, time.fromisoformat(text))


class MarketRig:
    def __init__(
        self, mode="manual", venue="bzx", seed=1, symbols=(), start="10:00", rules=2014, **market
    ):
        settings = {"venue": venue, "rules": rules, "seed": seed, "symbols": symbols}
        self.settings = Settings.model_validate(settings | {"market": {"mode": mode, **market}})
        self.flushes = 0
        self.scheduler = Scheduler(self._count_flush)
        tapes = load_tapes(self.settings)
        self.start_ns = tapes[0].first_ns if mode == "replay" else at(start)
        self.clock = Clock(self.scheduler, self.start_ns)
        profile = PROFILES_BY_YEAR[rules][venue]
        timetable = Timetable(profile.hours, always_open(self.settings))
        self.exchange = Exchange(profile, timetable, self.clock, self.scheduler, seed)
        self.reports, self.states, self.trades = [], [], []
        self.exchange.on_reports.append(self.reports.extend)
        self.exchange.observers.append(self._observe)
        self.market = MarketService(self.settings, self.exchange, self.clock, self.scheduler, tapes)
        self.sip = self.market.sip
        self.symbol = "ZVZZT"

    async def start(self):
        await self.market.start()
        self.scheduler.drain()
        return self

    async def close(self):
        await self.market.close()
        self.exchange.reset()
        await idle()

    def reset(self):
        self.clock.reset(self.start_ns)
        self.exchange.reset()
        self.states.clear()
        self.trades.clear()
        self.market.reset()
        self.scheduler.drain()

    @property
    def engine(self):
        engine = self.exchange.activate(self.symbol)
        self.scheduler.drain()
        return engine

    @property
    def state(self):
        return self.engine.state

    @property
    def bands(self):
        state = self.state
        return (format_price(state.lower), format_price(state.upper)) if state.upper else None

    def change(self, **terms):
        self.market.change_symbol(self.symbol, SymbolTerms(**terms))
        self.scheduler.drain()

    def submit(self, command):
        self.exchange.submit(self.symbol, command)
        self.scheduler.drain()

    def trade(self, price, size=100, conditions=""):
        self.submit(AwayTrade("NYSE", parse_price(price), size, conditions))

    def quote(self, bid, ask, venue="ARCA"):
        self.submit(AwayQuote(venue, parse_price(bid), 100, parse_price(ask), 100))

    def order(self, side, quantity, limit=None, **handling):
        """Returns the reasons of the reports that it causes."""
        kind, price = (OrderType.LIMIT, parse_price(limit)) if limit else (OrderType.MARKET, 0)
        kind = OrderType.PEGGED if "peg" in handling else kind
        terms = Terms(Side(side), kind, quantity, price, 0, 0, Handling(**handling))
        seen = len(self.reports)
        self.submit(Enter(self.exchange.ids.next_order(), terms))
        return [report.reason for report in self.reports[seen:]]

    async def clock_to(self, text, day=DAY):
        await self.market.set_clock(at(text, day))
        self.scheduler.drain()

    def run_for(self, seconds):
        for _ in range(seconds):
            self.clock.move_to(self.clock.now_ns() + SECOND)

    def _observe(self, symbol, now_ns, events):
        for event in events:
            if isinstance(event, MarketState):
                self.states.append((symbol, event))
            elif isinstance(event, Trade):
                self.trades.append((symbol, now_ns, event.venue, event.price, event.size))

    def _count_flush(self):
        self.flushes += 1


@pytest.fixture(name="start_market")
async def start_market_fixture():
    rigs = []

    async def start(*args, **options):
        rigs.append(MarketRig(*args, **options))
        return await rigs[-1].start()

    yield start
    for rig in rigs:
        await rig.close()
