"""The crowd: members at a set rate of requests, for a storm of fills and market data."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.exchange import Exchange
from fixvenue_marketdata.members.orders import MemberOrders
from fixvenue_marketdata.members.pace import Pace
from fixvenue_marketdata.members.traders import Traders

THE_CROWD: Final = "the simulated crowd"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CrowdPlan:
    symbols: tuple[str, ...]
    rate: float  # requests a second, in real time
    max_piece: int
    duration_s: float | None
    seed: int


@dataclass(frozen=True)
class CrowdProgress:
    running: bool
    elapsed_s: float
    requests: int
    rejected: int
    shares_taken: int
    idle_turns: int
    missed_turns: int


class Crowd:
    """At most one at a time."""

    def __init__(self, exchange: Exchange) -> None:
        self.orders = MemberOrders(exchange, THE_CROWD)
        self.on_problem: list[Callable[[str], None]] = []
        self._scheduler = exchange.scheduler
        self._latest: tuple[Traders, Pace] | None = None
        self._task: asyncio.Task[None] | None = None

    def start(self, plan: CrowdPlan) -> None:
        self.stop()
        if not plan.symbols:  # other matching units have them all
            self._latest = None
            return
        traders = Traders(self.orders, plan.symbols, plan.max_piece, plan.seed)
        pace = Pace(self._scheduler, traders.act, plan.rate, plan.duration_s)
        self._latest = traders, pace
        self._task = asyncio.create_task(self._run(pace), name="crowd")

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
            self._task = None
            self.orders.withdraw()
            self._scheduler.flush()

    def progress(self) -> CrowdProgress | None:
        """Of the latest crowd since a reset."""
        if self._latest is None:
            return None
        traders, pace = self._latest
        return CrowdProgress(
            running=self._task is not None,
            elapsed_s=round(pace.elapsed_s, 3),
            requests=traders.requests,
            rejected=traders.rejected,
            shares_taken=traders.shares_taken,
            idle_turns=pace.taken - traders.requests,
            missed_turns=pace.missed,
        )

    def forget(self) -> None:
        """For a reset, which has taken its orders already."""
        if self._task is not None:
            self._task.cancel()
        self._task = self._latest = None
        self.orders.forget()

    async def _run(self, pace: Pace) -> None:
        try:
            await pace.run()
        except Exception as error:
            log.exception("the crowd has stopped after an internal error")
            for notify in self.on_problem:
                notify(f"the crowd has stopped after an internal error: {error!r}")
        self.stop()
