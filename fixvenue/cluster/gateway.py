"""A gateway's units, when they are other processes."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Final

from fixvenue.cluster.beats import Beat
from fixvenue.cluster.children import Children
from fixvenue.cluster.member import Member, unused_ids
from fixvenue.cluster.neighbours import Neighbours
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings
from fixvenue.store.folder import Folder
from fixvenue.store.layout import check_unit_count, numbers_in, part_folder
from fixvenue.unit.queries.clock import MoveClock
from fixvenue.unit.queries.market import SetCrowd
from fixvenue.unit.queries.status import ShowFeed
from fixvenue.unit.unit import profile_of
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.units import Process, Units
from fixvenue.venue.venue import Venue
from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.ids import PROCESS_LIMIT
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.peers import GATEWAY, QUERY, UNIT, Peer
from fixvenue_exchange.link.remote import RemoteLink
from fixvenue_exchange.link.values import QueryRefused
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Kind, OrderUpdate, Rejected, Report
from fixvenue_exchange.timetable import SECOND, to_datetime
from fixvenue_gateway.orders.client_order import ClientOrder, Status

_POLL_S: Final = 0.01
_SAY_WAITING_S: Final = 10

log = logging.getLogger(__name__)


@asynccontextmanager
async def gateway_in_cluster(
    settings: Settings, stop: Callable[[int], None]
) -> AsyncIterator[Venue]:
    """The caller starts the venue, and closes it."""
    if settings.cluster.units is None:
        raise UserError("--nats needs --units, the number of matching units")
    if settings.data_dir is not None:
        check_unit_count(settings.data_dir, settings.cluster.units)
    async with AsyncExitStack() as running:
        children = None if settings.cluster.nats else Children(settings)
        if children is not None:
            running.push_async_callback(children.close)
            settings = await children.start()
        units = RemoteUnits(settings, stop, children)
        running.push_async_callback(units.leave)
        await units.enter()
        venue = Venue(settings, stop, units)
        units.serve(venue)
        yield venue


class RemoteUnits(Units):
    _link: RemoteLink
    _venue: Venue
    _neighbours: Neighbours | None

    def __init__(
        self, settings: Settings, stop: Callable[[int], None], children: Children | None
    ) -> None:
        self.count = settings.cluster.units or 1
        self.folder = None
        self._children = children
        self._lost_units: set[int] = set()
        self._settings = settings
        self._member = Member(settings, GATEWAY, stop)

    async def enter(self) -> None:
        """Joins the cluster, which settles this gateway's number and so its data folder."""
        member, data_dir = self._member, self._settings.data_dir
        await member.bus.connect()
        other = await member.meet_anyone()
        stored = numbers_in(data_dir, GATEWAY) if data_dir else []
        free = [n for n in range(1, PROCESS_LIMIT + 1) if not member.is_reserved(n)]
        given = self._settings.cluster.gateway
        await member.join([given] if given else [*stored, *free], other)
        if data_dir is not None:
            path = part_folder(data_dir, member.own.name, self.count)
            self.folder = Folder(path, self._settings.venue, self._settings.rules)

    async def leave(self) -> None:
        await self._member.close()

    def join(self, cycle: Cycle, give_up: Callable[[Exception], None]) -> Link:
        member = self._member
        peers = member.attach(cycle, self.folder.gateway if self.folder else None)
        self._link = link = RemoteLink(profile_of(self._settings), peers, self.count)
        link.is_shared = self._children is None
        member.on_back, member.on_away = link.welcome, link.miss
        member.on_lost_state = self._wind_up_orders
        cycle.before_commit.append(link.save)
        cycle.after_commit.append(peers.release)
        return link

    def serve(self, venue: Venue) -> None:
        self._venue, member = venue, self._member
        member.own.problems = venue.problems
        venue.orders.blotter.count_as(member.own.number, unused_ids() * member.replaces_another)
        self._neighbours = Neighbours(venue, self._link) if self._link.is_shared else None
        member.on_meeting.append(self._introduce)

    async def start(self) -> dict[str, int]:
        member = self._member
        await member.start()
        member.become_ready()
        say_at_s = time.monotonic() + _SAY_WAITING_S / 2
        while missing := [unit.number for unit in self._link.units if not unit.present]:
            if self._children is not None:
                self._children.check()
            if member.own.leaving:
                raise UserError("this gateway could not join")
            if time.monotonic() > say_at_s:
                say_at_s += _SAY_WAITING_S
                log.info("waiting for unit %s", ", ".join(map(str, missing)))
            await asyncio.sleep(_POLL_S)
        await self._venue.sync()
        feed = await self._venue.ask(ShowFeed())
        ports: dict[str, int] = {}
        for each in (feed, *feed.other_units):
            suffix = f"_{each.unit}" * (each.unit > 1)
            own = {"feed_tcp": each.tcp_port, "gap": each.gap_port, "spin": each.spin_port}
            ports |= {name + suffix: port for name, port in own.items()}
        if self._children is not None:
            self._children.keep_running(ports)
        return ports

    async def quieten(self) -> None:
        if self._children is not None:  # else the venue goes on without this gateway
            with suppress(QueryRefused):
                await self._venue.ask(SetCrowd(None))

    def settle(self) -> None:
        self._member.acknowledge()

    def processes(self) -> list[Process]:
        member = self._member
        member.describe()
        found = [_process(member.own, bool(member.bus.connection), True)]
        for peer in self._link.peers.by_name.values():
            heard = member.heard.get(peer.name)
            if heard is None and peer.role == UNIT:
                found.append(Process(role=UNIT, number=peer.number, present=False))
            elif heard is not None and not (peer.role == GATEWAY and heard.beat.leaving):
                found.append(_process(heard.beat, peer.present, False))
        return sorted(found, key=lambda process: (process.role, process.number))

    def troubles(self) -> list[str]:
        if not self._member.bus.connection:
            return ["NATS is away"]
        return [f"unit {unit.number} is away" for unit in self._link.units if not unit.present]

    def _introduce(self, peer: Peer) -> None:
        if peer.role == GATEWAY:
            if self._neighbours is not None:
                self._neighbours.introduce(peer)
        elif peer.number in self._lost_units:  # its clock went with the rest
            self._lost_units.remove(peer.number)
            if abs((now_ns := self._link.now_ns()) - time.time_ns()) > SECOND:
                self._link.peers.put(peer, (QUERY, 0, MoveClock(to_datetime(now_ns).isoformat())))

    def _wind_up_orders(self, peer: Peer) -> None:
        """The unit has lost them, and will answer nothing that it was sent."""
        if peer.role != UNIT:
            return
        orders, now_ns = self._venue.orders, self._link.now_ns()
        for order in list(orders.blotter.orders.values()):
            unsettled = order.pending or not order.done
            if unsettled and unit_of(order.symbol, self.count) == peer.number:
                orders.tracker.deliver(_last_reports(order, now_ns))
        self._link.delist_all_of(peer)
        self._lost_units.add(peer.number)


def _last_reports(order: ClientOrder, now_ns: int) -> list[Report]:
    order_id, reason = order.order_id, Reason.UNIT_LOST
    reports: list[Report] = []
    if order.status is Status.PENDING_NEW:
        reports.append(Rejected(order_id, reason, now_ns, NO_MARKET, order.terms, ""))
    elif not order.done:
        totals = (0, order.last.filled, order.last.notional)
        reports.append(
            OrderUpdate(order_id, Kind.CANCELLED, reason, now_ns, NO_MARKET, order.terms, *totals)
        )
    reports += [
        CancelRejected(order_id, each.cl_ord_id, each.renames, reason, "", now_ns, NO_MARKET)
        for each in order.pending or ()
    ]
    return reports


def _process(beat: Beat, present: bool, this: bool) -> Process:
    return Process(
        role=beat.role,
        number=beat.number,
        present=present,
        this=this,
        host=beat.host,
        pid=beat.pid,
        uptime_s=round(beat.uptime_s, 1),
        cpu_s=beat.cpu_s,
        unacknowledged=beat.unacknowledged,
        problems=beat.problems,
    )
