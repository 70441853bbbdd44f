"""The venue: every part, wired together, and the flush that ends each cycle."""

import logging
import sqlite3
from collections.abc import Callable
from dataclasses import replace
from datetime import time
from functools import partial

from fixvenue.server.daily import Daily
from fixvenue.server.feed import FeedService
from fixvenue.server.fix import FixService
from fixvenue.server.market import MarketService, always_open, starting_time
from fixvenue.settings.model import Settings
from fixvenue.store.folder import Folder
from fixvenue.store.saved import Saved, read_saved, restore, restore_days
from fixvenue.store.writer import Writer
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.profiles import PROFILES, Profile
from fixvenue_exchange.tasks import Scheduler
from fixvenue_exchange.timetable import Timetable
from fixvenue_gateway.market_data.desk import MarketDataDesk
from fixvenue_gateway.orders.desk import Desk
from fixvenue_marketdata.clock import Clock

log = logging.getLogger(__name__)


class Venue:
    """Make it inside the running loop. `stop` ends the process with an exit code."""

    def __init__(self, settings: Settings, stop: Callable[[int], None]) -> None:
        self.settings = settings
        self.problems: list[str] = []  # while there are any, the health check fails
        self.certification: object | None = None
        self.on_reset: list[Callable[[], None]] = []
        self._stop = stop
        self._serving = False  # only then may anything be stored or sent
        self._folder: Folder | None = None
        self._database: sqlite3.Connection | None = None
        self._writer: Writer | None = None
        saved = self._open_folder()

        profile, limits = _profile(settings), settings.limits
        timetable = Timetable(profile.after_hours, always_open(settings))
        self.scheduler = Scheduler(self._flush)
        self.clock = Clock(self.scheduler, starting_time(settings))
        self.exchange = Exchange(profile, timetable, self.clock, self.scheduler, settings.seed)
        self.exchange.on_failure.append(self._note_failure)
        self.fix = FixService(settings, profile, self.scheduler, self._database)
        self.gateway = self.fix.gateway
        drop_copies = {each.comp_id: each.drop_copy for each in settings.sessions if each.drop_copy}
        self.desk = Desk(
            self.gateway, self.exchange, drop_copies, limits.open_orders, limits.remembered_orders
        )
        self.feed = FeedService(settings, self.exchange, self.clock, self.scheduler)
        self.market = MarketService(settings, self.exchange, self.clock, self.scheduler)
        self.market.on_problem.append(self.problems.append)
        self._market_data = MarketDataDesk(self.gateway, self.exchange, self.clock)
        self._daily = self._daily_jobs()
        self._stopped_ns: int | None = None  # on the venue's clock, before a restart
        self.market.on_rewind.append(self._daily.start)
        if self._database is not None and saved is not None:
            self._restore(self._database, saved)

    async def start(self) -> dict[str, int]:
        """Returns each listener's port."""
        ports = await self.feed.start()
        self._serving = True
        self._daily.start(self._stopped_ns)
        ports |= await self.market.start()
        self.scheduler.flush()
        return await self.fix.start() | ports

    def reset(self) -> None:
        self.fix.reset()
        self.scheduler.drain()
        self.clock.reset(starting_time(self.settings))
        self.exchange.reset()
        self.feed.reset()
        self.desk.reset()
        self._market_data.reset()
        self.market.reset()
        self._daily.start()
        if self._writer is not None:
            self._writer.reset()
        if self._serving:
            self.problems.clear()
        for callback in self.on_reset:
            callback()

    async def close(self) -> None:
        self.market.stop_crowd()
        await self.fix.close()
        self.scheduler.flush()
        self._serving = False
        await self.market.close()
        await self.feed.close()
        self.clock.reset(self.clock.now_ns())
        self.exchange.reset()
        if self._database is not None and self._folder is not None:
            self._database.close()
            self._folder.close()

    def _daily_jobs(self) -> Daily:
        daily, config = Daily(self.clock), self.gateway.config
        daily.add(time(0), self._end_day)
        resets = {each.daily_reset for each in (config.defaults, *config.listed.values())}
        for at in sorted(at for at in resets if at is not None):
            daily.add(at, partial(self._reset_sessions, at))
        return daily

    def _end_day(self) -> None:
        self.market.roll_series()
        if days_kept := self.settings.limits.remembered_days:
            self.gateway.end_day(days_kept)
            self.desk.blotter.end_day(days_kept)

    def _reset_sessions(self, at: time) -> None:
        for session in list(self.gateway.sessions.values()):
            if session.config.daily_reset == at:
                why = f"the daily reset at {at} Eastern: log on again with MsgSeqNum(34)=1"
                self.gateway.restart_numbers(session, why)

    def _flush(self) -> None:
        if not self._serving:
            return
        if self._writer is None:
            self.gateway.save()
        else:
            try:
                self._writer.commit()
            except Exception as error:
                self._give_up(error)
                return
        self.gateway.release()
        self.feed.release()
        self.desk.blotter.forget_oldest()

    def _open_folder(self) -> Saved | None:
        if self.settings.data_dir is None:
            return None
        self._folder = Folder(self.settings.data_dir, self.settings.venue)
        with self._folder.reading() as database:
            saved = read_saved(database)
        self._database = self._folder.open_for_writing()
        return saved

    def _restore(self, database: sqlite3.Connection, saved: Saved) -> None:
        restore(saved, self.exchange, self.desk, self.clock)
        restore_days(saved, self.gateway, self.desk)
        self._stopped_ns = saved.state.get("venue", {}).get("now_ns")
        self._writer = Writer(
            database, saved, self.desk, self.gateway, self.clock, self.market.changes
        )
        self.market.restore(saved.under("market "))
        for member in self.desk.members.values():
            if member.session is not None and member.session.config.cancel_on_disconnect:
                self.desk.cancel_on_disconnect(member)
        if saved.orders:
            log.info("restored %d open orders from %s", len(saved.orders), self.settings.data_dir)

    def _note_failure(self, symbol: str, error: Exception) -> None:
        log.error("%s is halted after an internal error", symbol, exc_info=error)
        self.problems.append(f"{symbol} is halted after an internal error: {error!r}")

    def _give_up(self, error: Exception) -> None:
        """What could not be stored must not be sent, so there is not even a Logout."""
        self._serving = False
        problem = f"cannot write to the data folder {self.settings.data_dir}: {error}"
        log.error(
            "%s. Stopping. All that was sent is stored: make room, and start again",
            problem,
            exc_info=not isinstance(error, sqlite3.Error),
        )
        self.problems.append(problem)
        for connection in list(self.gateway.connections):
            connection.outlet.discard()
            connection.close("the data folder cannot be written")
            connection.outlet.abort()
        self._stop(1)


def _profile(settings: Settings) -> Profile:
    profile, fees = PROFILES[settings.venue], settings.fees
    return replace(
        profile,
        remove_fee=profile.remove_fee if fees.remove is None else fees.remove,
        add_rebate=profile.add_rebate if fees.add is None else fees.add,
    )
