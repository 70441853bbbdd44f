"""The gateway's end of the link, whatever carries it, and how a unit answers a query."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from inspect import isawaitable
from typing import Any, Final, Protocol

from fixvenue_exchange.commands import Command
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.link.hours import HoursWatch
from fixvenue_exchange.link.values import GatewayQuery, Objection, Query, QueryRefused, UnitNotice
from fixvenue_exchange.link.views import Watchers
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reports import Report

_log: Final = logging.getLogger(__name__)
_tasks: Final[set[asyncio.Future[Any]]] = set()  # the loop keeps no hold on them


class Unit(Protocol):
    exchange: Exchange
    watchers: Watchers
    hours: HoursWatch


class Reply:
    """A query's answer, now or later. Unlike a future's, its callback runs in the link's order."""

    def __init__(self) -> None:
        self.done = False
        self.value: Any = None
        self.refusal: QueryRefused | None = None
        self.callback: Callable[[Reply], None] | None = None

    def resolve(self, value: Any, refusal: QueryRefused | None) -> None:
        self.done, self.value, self.refusal = True, value, refusal
        if self.callback is not None:
            self.callback(self)

    async def result(self) -> Any:
        if not self.done:
            arrived = asyncio.Event()
            self.callback = lambda _: arrived.set()
            await arrived.wait()
        if self.refusal is not None:
            raise self.refusal
        return self.value


class Link:
    def __init__(self, profile: Profile, listings: Mapping[str, Listing]) -> None:
        self.profile = profile
        self.listings = listings  # as the unit last told them
        self.is_shared = False  # whether other gateways may join
        self.on_reports: list[Callable[[list[Report]], None]] = []
        self.on_notice: list[Callable[[UnitNotice], None]] = []

    def send(self, symbol: str, command: Command) -> None:
        raise NotImplementedError

    def ask(self, query: Query[Any]) -> Reply:
        """Not for a callback of the link's own: the local link may be in the midst of a batch."""
        raise NotImplementedError

    def reset(self, query: Query[Any]) -> Reply:
        """Asks the query that resets the unit. Once this returns, no earlier order is reported."""
        return self.ask(query)

    def tell_gateways(self, notice: UnitNotice) -> None:
        """The others, if there are any. It reaches their `on_notice`."""

    def abandon(self) -> None:
        """The venue is stopping, and no answer will come."""

    def now_ns(self) -> int:
        """The venue's time."""
        raise NotImplementedError

    def is_congested(self) -> bool:
        """Whether senders should stop until the gateway's next flush."""
        raise NotImplementedError


def answer_query(unit: Unit, query: Query[Any], reply: Reply) -> None:
    if isinstance(query, GatewayQuery):  # this process is the whole venue
        reply.resolve(query.merge({}, 1), None)
        return
    scheduler = unit.exchange.scheduler
    try:
        scheduler.drain()
        answer = query.answer(unit)
        if answer is not None and isawaitable(answer):
            _answer_later(unit, query, reply, answer)
            return
        scheduler.drain()
    except Exception as error:
        reply.resolve(None, _refusal(query, error))
    else:
        reply.resolve(answer, None)


def _answer_later(unit: Unit, query: Query[Any], reply: Reply, answer: Awaitable[Any]) -> None:
    task = asyncio.ensure_future(answer)
    _tasks.add(task)
    task.add_done_callback(partial(_finish, unit, query, reply))


def _finish(unit: Unit, query: Query[Any], reply: Reply, task: asyncio.Future[Any]) -> None:
    _tasks.discard(task)
    unit.exchange.scheduler.drain()
    if task.cancelled():
        reply.resolve(None, QueryRefused(Objection.CONFLICT, "the venue was reset or stopped"))
    elif (error := task.exception()) is not None:
        reply.resolve(None, _refusal(query, error))
    else:
        reply.resolve(task.result(), None)


def _refusal(query: Query[Any], error: BaseException) -> QueryRefused:
    if isinstance(error, QueryRefused):
        return error
    _log.error("the query %s failed", type(query).__name__, exc_info=error)
    return QueryRefused(Objection.FAILED, "an internal error: see the venue's log")
