"""The parts of a matching unit, wired together."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import time
from functools import partial

from fixvenue.settings.model import Settings
from fixvenue.unit.daily import Daily
from fixvenue.unit.feed import FeedService
from fixvenue.unit.market import MarketService, always_open, starting_time
from fixvenue.unit.symbol_tap import SymbolTap
from fixvenue.unit.tapes import load_tapes
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.hours import HoursWatch
from fixvenue_exchange.link.values import DailyTime, UnitProblem, UnitReset
from fixvenue_exchange.link.views import Watchers
from fixvenue_exchange.profiles import PROFILES_BY_YEAR, Profile
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import Timetable
from fixvenue_marketdata.clock import Clock

log = logging.getLogger(__name__)

MIDNIGHT = time(0)


def profile_of(settings: Settings) -> Profile:
    profile, fees = PROFILES_BY_YEAR[settings.rules][settings.venue], settings.fees
    return replace(
        profile,
        remove_fee=profile.remove_fee if fees.remove is None else fees.remove,
        add_rebate=profile.add_rebate if fees.add is None else fees.add,
    )


class MatchingUnit:
    def __init__(self, settings: Settings, scheduler: Scheduler, number: int = 1) -> None:
        profile = profile_of(settings)
        timetable = Timetable(profile.hours, always_open(settings))
        self.settings = settings
        tapes = load_tapes(settings, number)
        self.clock = Clock(scheduler, starting_time(settings, tapes[0]))
        self.exchange = Exchange(profile, timetable, self.clock, scheduler, settings.seed, number)
        self.watchers = Watchers(self.exchange)
        self.taps: dict[str, SymbolTap] = {}  # by a name that the asker chose
        self.feed = FeedService(settings, self.exchange, self.clock, scheduler)
        self.market = MarketService(settings, self.exchange, self.clock, scheduler, tapes)
        self.hours = HoursWatch(self.exchange, lambda: self.market.sip.breaker_ends_ns != 0)
        self.on_reset: list[Callable[[], None]] = []
        self.stopped_ns: int | None = None  # on the venue's clock, before a restart
        self._daily = Daily(self.clock)
        resets = {each.daily_reset for each in (settings.fix, *settings.sessions)}
        for at in sorted({MIDNIGHT, *(at for at in resets if at is not None)}):
            self._daily.add(at, partial(self._pass_time_of_day, at))
        self.exchange.on_failure.append(self._note_failure)
        self.market.on_problem.append(self._note_problem)
        self.market.on_rewind += [self._daily.start, self.hours.review]
        self.market.sip.on_breaker.append(self.hours.review)

    async def start(self) -> None:
        """After the feed's `start`, once output may leave."""
        self._daily.start(self.stopped_ns)
        await self.market.start()

    def reset(self) -> None:
        self.exchange.notify(UnitReset())
        self.clock.reset(starting_time(self.settings, self.market.tape))
        self.exchange.reset()
        self.watchers.clear()
        self.hours.clear()
        self.feed.reset()
        for tap in self.taps.values():
            tap.start_afresh()
        self.market.reset()
        self._daily.start()
        for callback in self.on_reset:
            callback()

    async def close(self) -> None:
        await self.market.close()
        await self.feed.close()
        self.clock.reset(self.clock.now_ns())
        self.exchange.reset()

    def _pass_time_of_day(self, at: time) -> None:
        if at == MIDNIGHT:
            self.market.roll_series()
        self.exchange.scheduler.drain()
        self.exchange.notify(DailyTime(at))

    def _note_failure(self, symbol: str, error: Exception) -> None:
        log.error("%s is halted after an internal error", symbol, exc_info=error)
        self._note_problem(f"{symbol} is halted after an internal error: {error!r}")

    def _note_problem(self, text: str) -> None:
        self.exchange.notify(UnitProblem(text))
