"""The venue: a gateway and its order manager, joined to its matching units by a link."""

import logging
import sqlite3
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from fixvenue.settings.market import SymbolTerms
from fixvenue.settings.model import Settings
from fixvenue.settings.responses import starting_rules
from fixvenue.store.folder import Folder
from fixvenue.store.gateway_store import GatewayStore
from fixvenue.unit.queries.status import DropDatagrams, Reset
from fixvenue.unit.queries.symbols import ChangeSymbol
from fixvenue.unit.unit import MIDNIGHT
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.fix import FixService
from fixvenue.venue.units import OwnUnit, Units
from fixvenue_exchange.link.values import (
    BARRIER,
    DailyTime,
    DatagramsDropped,
    Query,
    UnitNotice,
    UnitProblem,
)
from fixvenue_gateway.any_symbol import list_any_symbol
from fixvenue_gateway.faults import Fault, FaultKind
from fixvenue_gateway.market_data.securities import Securities
from fixvenue_gateway.market_data.server import MarketDataServer
from fixvenue_gateway.market_data.trading_sessions import TradingSessions
from fixvenue_gateway.order_entry.entry import OrderEntry
from fixvenue_gateway.order_entry.mass import MassRequests
from fixvenue_gateway.order_entry.refusal import FIELD_NAMES
from fixvenue_gateway.orders.manager import OrderManager

log = logging.getLogger(__name__)

Answer = TypeVar("Answer")


class Venue:
    """Make it inside the running loop. `stop` ends the process with an exit code."""

    def __init__(
        self, settings: Settings, stop: Callable[[int], None], units: Units | None = None
    ) -> None:
        self.settings = settings
        self.problems: list[str] = []  # while there are any, the health check fails
        self.certification: object | None = None
        self.on_reset: list[Callable[[], None]] = []
        self.units = units = units or OwnUnit(settings)
        self._stop = stop
        folder = units.folder
        database = folder.database if folder else None
        self._cycle = cycle = Cycle(database, self._give_up)
        self.link = units.join(cycle, self._give_up)
        self.link.on_notice.append(self._on_notice)

        sqlite = database.sqlite if database else None
        self.fix = FixService(settings, self.link, cycle.scheduler, sqlite)
        self.gateway = gateway = self.fix.gateway
        limits = settings.limits
        self.orders = OrderManager(
            self.link, gateway.faults, FIELD_NAMES, limits.open_orders, limits.remembered_orders
        )
        self.order_entry = OrderEntry(gateway.sessions, self.orders)
        MassRequests(gateway.sessions, self.orders)
        self._market_data = MarketDataServer(gateway.sessions, self.link)
        self._trading_sessions = TradingSessions(gateway.sessions, self.link)
        Securities(gateway.sessions, self.link)
        if settings.any_symbol:
            enlist = partial(ChangeSymbol, terms=SymbolTerms())
            list_any_symbol(gateway.sessions, self.link, enlist)
        self.orders.responder.request_flush = cycle.scheduler.request_flush
        self.orders.responder.rules.start_with(
            starting_rules(settings.responses, settings.auto_fill)
        )
        cycle.after_commit[:0] = [gateway.release, self.orders.blotter.forget_oldest]
        if folder is None:
            cycle.before_commit.append(gateway.save)
        else:
            self._restore(folder)

    async def start(self) -> dict[str, int]:
        """Returns each listener's port."""
        self._cycle.running = True
        try:
            ports = await self.units.start()
        except BaseException:
            self._halt()
            raise
        self.orders.responder.start()
        await self.sync()
        return await self.fix.start() | ports

    async def ask(self, query: Query[Answer]) -> Answer:
        """When it returns, all that the query caused has been handed to the sessions and the feed.

        Raises QueryRefused.
        """
        try:
            return cast(Answer, await self.link.ask(query).result())
        finally:
            self._cycle.scheduler.flush()

    async def sync(self) -> None:
        """A barrier, which also waits for the sessions' work that is under way, and its effects."""
        await self.ask(BARRIER)
        sessions = self.gateway.sessions.by_comp_id.values()
        for lane in [session.lane for session in sessions if session.lane.busy]:
            await lane.catch_up()
        await self.ask(BARRIER)

    def troubles(self) -> list[str]:
        """Why the health check fails, if it does."""
        return [*self.problems, *self.units.troubles()]

    async def add_fault(self, fault: Fault) -> None:
        """It strikes nothing that came before it. Raises ValueError, in words for the user."""
        await self.sync()
        self.gateway.add_fault(fault)
        if fault.kind is FaultKind.DROP_DATAGRAMS:
            await self.ask(DropDatagrams(fault.count))

    async def clear_faults(self, comp_id: str | None, kind: str | None) -> None:
        await self.sync()
        self.gateway.clear_faults(comp_id, kind)
        if self._datagram_fault() is None:
            await self.ask(DropDatagrams(0))

    async def reset(self) -> None:
        if self.units.count > 1:
            # So that no unit's cancels on disconnect follow another's Unit Clear on the feed.
            self.gateway.disconnect_all("the venue was reset")
            await self.sync()
        self.gateway.disconnect_all("the venue was reset")
        reply = self.link.reset(Reset())
        self._forget_all()
        await reply.result()
        await self.sync()

    def follow_reset(self) -> None:
        """Another gateway has begun one."""
        self.gateway.disconnect_all("the venue was reset")
        self._forget_all()

    def _forget_all(self) -> None:
        self.gateway.reset()
        self.orders.reset()
        self.order_entry.translator.forget()
        self._market_data.reset()
        self._trading_sessions.reset()
        if self._cycle.running:
            self.problems.clear()
        for callback in self.on_reset:
            callback()

    async def close(self) -> None:
        if self._cycle.running:
            await self.units.quieten()
        self.orders.responder.scripts.stop()
        await self.fix.close()
        if self._cycle.running:
            await self.sync()
            self.units.settle()
        self._halt()
        self.fix.stop()
        await self.units.close()
        if self.units.folder is not None:
            self.units.folder.close()

    def _halt(self) -> None:
        self._cycle.running = False
        self.units.halt()

    def _on_notice(self, notice: UnitNotice) -> None:
        if isinstance(notice, DailyTime):
            self._do_daily_jobs(notice)
        elif isinstance(notice, UnitProblem):
            self.problems.append(notice.text)
        elif isinstance(notice, DatagramsDropped):
            fault = self._datagram_fault()
            if fault is not None and fault.count is not None:
                self.gateway.faults.spend(fault, max(fault.count - notice.left, 0))
                if self.units.count > 1:  # the others have that many fewer to drop
                    self.link.ask(DropDatagrams(fault.count if self._datagram_fault() else 0))

    def _datagram_fault(self) -> Fault | None:
        return self.gateway.faults.find(FaultKind.DROP_DATAGRAMS, "")

    def _do_daily_jobs(self, passed: DailyTime) -> None:
        sessions, days_kept = self.gateway.sessions, self.settings.limits.remembered_days
        if passed.at == MIDNIGHT:
            self.order_entry.translator.forget()
            self.orders.responder.end_day()
            if days_kept:
                sessions.end_day(days_kept)
                self.orders.blotter.end_day(days_kept)
        for session in list(sessions.by_comp_id.values()):
            if session.config.daily_reset == passed.at:
                why = f"the daily reset at {passed.at} Eastern: log on again with MsgSeqNum(34)=1"
                self.gateway.restart_numbers(session, why)

    def _restore(self, folder: Folder) -> None:
        store = GatewayStore(folder.database, folder.gateway, self.gateway, self.orders)
        self._cycle.parts.append(store)
        self.on_reset.append(store.reset)
        self.units.restore()
        for session in self.gateway.sessions.by_comp_id.values():
            self.order_entry.cancel_on_disconnect(session)
        if count := self.orders.blotter.open_count:
            log.info("restored %d open orders from %s", count, self.settings.data_dir)

    def _give_up(self, error: Exception) -> None:
        """What could not be stored must not be sent, so there is not even a Logout."""
        self._halt()
        problem = f"cannot write to the data folder {self.settings.data_dir}: {error}"
        log.error(
            "%s. Stopping. All that was sent is stored: make room, and start again",
            problem,
            exc_info=not isinstance(error, sqlite3.Error),
        )
        self.problems.append(problem)
        self.gateway.disconnect_all("the data folder cannot be written")
        self.link.abandon()
        self._stop(1)
