"""A matching unit as a process of its own."""

import asyncio
import logging
import socket
import sqlite3
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from typing import Final

from fixvenue.cluster.beats import UNIT_COUNT, Beat, terms_of
from fixvenue.cluster.member import TICK_S, Member, unused_ids
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings
from fixvenue.store.folder import Folder
from fixvenue.store.layout import part_folder, units_of
from fixvenue.store.unit_store import UnitStore
from fixvenue.unit.queries.status import Reset
from fixvenue.unit.unit import MatchingUnit
from fixvenue.venue.cycle import Cycle
from fixvenue_exchange.link.peers import UNIT, Peer
from fixvenue_exchange.link.unit_end import UnitEnd
from fixvenue_exchange.link.values import UnitNotice, UnitProblem, UnitReset

PORT_STEP: Final = 10  # from one unit's TCP ports to the next one's
_WILDCARDS: Final = ("0.0.0.0", "::")

log = logging.getLogger(__name__)


def with_cluster(settings: Settings, **changes: object) -> Settings:
    return settings.model_copy(update={"cluster": settings.cluster.model_copy(update=changes)})


def own_ports(settings: Settings, number: int) -> Settings:
    """So that units can share a machine and a settings file."""
    ports = {key: getattr(settings.feed, key) for key in ("tcp_port", "gap_port", "spin_port")}
    moved = {key: port and port + PORT_STEP * (number - 1) for key, port in ports.items()}
    if max(moved.values()) >= 1 << 16:
        raise UserError(f"unit {number} adds {PORT_STEP * (number - 1)} to the feed's TCP ports, "
                        "which takes one past 65535")  # fmt: skip
    return settings.model_copy(update={"feed": settings.feed.model_copy(update=moved)})


def advertised(settings: Settings) -> Settings:
    host = socket.gethostname() if settings.host in _WILDCARDS else settings.host
    return with_cluster(settings, advertise=settings.cluster.advertise or host)


@asynccontextmanager
async def running_unit(
    settings: Settings, number: int, stop: Callable[[int], None]
) -> AsyncIterator[MatchingUnit]:
    async with AsyncExitStack() as running:
        member = Member(settings, UNIT, stop)
        await member.bus.connect()
        running.push_async_callback(member.close)
        settings, other = await _learn_unit_count(settings, member)
        units = settings.cluster.units or 1
        if number > units:
            raise UserError(f"--index {number}: the venue has units 1 to {units}")
        await member.join([number], other)
        folder = None
        if settings.data_dir is not None:
            path = part_folder(settings.data_dir, member.own.name, units)
            folder = running.enter_context(closing(Folder(path, settings.venue, settings.rules)))
        process = _UnitProcess(settings, member, folder, stop)
        running.push_async_callback(process.close)
        await process.start()
        yield process.unit


async def _learn_unit_count(settings: Settings, member: Member) -> tuple[Settings, Beat | None]:
    units = settings.cluster.units or (settings.data_dir and units_of(settings.data_dir))
    other = await member.meet_anyone()
    if not units and other is None:
        log.info("waiting for a gateway to say how many units there are; --units would too")
    while not units and other is None:
        await asyncio.sleep(TICK_S)
        other = await member.meet_anyone()
    if not units and other is not None:
        units = int(other.terms[UNIT_COUNT])
    settings = with_cluster(settings, units=units)
    member.own.terms = terms_of(settings)
    return settings, other


class _UnitProcess:
    def __init__(
        self, settings: Settings, member: Member, folder: Folder | None, stop: Callable[[int], None]
    ) -> None:
        self._settings, self._member, self._stop = settings, member, stop
        self._cycle = cycle = Cycle(folder.database if folder else None, self._give_up)
        self.unit = unit = MatchingUnit(settings, cycle.scheduler, member.own.number)
        peers = member.attach(cycle, folder.unit if folder else None)
        self._end = end = UnitEnd(unit, peers, Reset())
        self._resumes = bool(peers.by_name)
        if member.replaces_another:
            unit.exchange.ids.last_order += unused_ids()
            unit.exchange.ids.last_execution += unused_ids()
        if folder is not None:
            cycle.parts.append(UnitStore(folder.unit, unit))
        cycle.before_commit.append(end.save)
        cycle.after_commit += [unit.feed.release, peers.release]
        unit.exchange.on_notice.append(self._note_problem)
        member.on_back = lambda gateway, _: end.welcome(gateway)
        member.on_away = _miss
        member.on_lost_state = end.cancel_orders_of
        member.on_tick.append(self._limit_backlog)

    async def start(self) -> None:
        await self.unit.feed.start()
        self._cycle.running = True
        news = asyncio.Event()
        self._member.on_beat.append(news.set)
        await self._member.start()
        while not self._may_begin():
            await news.wait()
            news.clear()
        await self.unit.start()
        self._member.become_ready()

    async def close(self) -> None:
        if self._cycle.running:
            self.unit.market.stop_crowd()
            self._cycle.scheduler.flush()
        self._cycle.running = False
        await self.unit.close()

    def _may_begin(self) -> bool:
        """Units begin together, so that their replays do."""
        others = [heard.beat for heard in self._member.heard.values() if heard.beat.role == UNIT]
        all_here = len(others) + 1 == self._settings.cluster.units
        return self._resumes or all_here or any(other.ready for other in others)

    def _note_problem(self, notice: UnitNotice) -> None:
        if isinstance(notice, UnitProblem):
            self._member.own.problems.append(notice.text)
        elif isinstance(notice, UnitReset):
            self._member.own.problems.clear()

    def _limit_backlog(self) -> None:
        for gateway in self._end.limit_backlog():
            log.warning("gateway %d is too far behind, so its orders are cancelled", gateway.number)

    def _give_up(self, error: Exception) -> None:
        self._cycle.running = False
        log.error(
            "cannot write to the data folder %s: %s. Stopping. Make room, and start again",
            self._settings.data_dir,
            error,
            exc_info=not isinstance(error, sqlite3.Error),
        )
        self._stop(1)


def _miss(gateway: Peer) -> None:
    gateway.present = False
