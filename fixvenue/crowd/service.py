"""The life of a crowd: its terms, its task, and what it has done."""

import asyncio
import logging
from typing import TYPE_CHECKING, Final

from pydantic import BaseModel, Field

from exchange.terms import MAX_QUANTITY
from fixvenue.crowd.pace import Pace
from fixvenue.crowd.traders import Traders
from fixvenue.settings.base import Section

if TYPE_CHECKING:
    from fixvenue.server.venue import Venue

RATE_LIMIT: Final = 100_000

log = logging.getLogger(__name__)


class CrowdTerms(Section):
    rate: float = Field(
        default=1000, ge=0.01, le=RATE_LIMIT, description="Orders and cancels a second, in all."
    )
    symbols: list[str] | None = Field(
        default=None, min_length=1, description="By default, all that are listed when it starts."
    )
    max_piece: int = Field(
        default=10, ge=1, le=MAX_QUANTITY, description="The most that one of its orders takes."
    )
    duration_s: float | None = Field(
        default=None, gt=0, le=604_800, description="By default it goes on until it is stopped."
    )
    seed: int | None = Field(default=None, description="By default, the venue's.")


class CrowdState(BaseModel):
    running: bool = False
    terms: CrowdTerms | None = Field(default=None, description="Of the latest crowd since a reset.")
    elapsed_s: float = 0
    requests: int = Field(default=0, description="Its orders and cancels.")
    rejected: int = 0
    shares_taken: int = Field(default=0, description="From users' orders and from its own.")
    idle_turns: int = Field(default=0, description="With no trading, or no price to quote.")
    missed_turns: int = Field(default=0, description="Dropped, as the venue could not keep up.")


class Crowd:
    """At most one crowd at a time. It goes at a reset, and withdraws before the venue closes."""

    def __init__(self, venue: "Venue", closing: asyncio.Event) -> None:
        self._venue = venue
        self._latest: tuple[CrowdTerms, Traders, Pace] | None = None
        self._task: asyncio.Task[None] | None = None
        self._closing = asyncio.create_task(closing.wait())
        self._closing.add_done_callback(lambda _: self.stop())
        venue.on_reset.append(self._forget)

    def start(self, terms: CrowdTerms, symbols: list[str]) -> None:
        self.stop()
        venue = self._venue
        seed = venue.settings.seed if terms.seed is None else terms.seed
        traders = Traders(venue.desk, symbols, terms.max_piece, seed)
        pace = Pace(venue.scheduler, traders.act, terms.rate, terms.duration_s)
        self._latest = terms, traders, pace
        self._task = asyncio.create_task(self._run(pace), name="crowd")

    def stop(self) -> None:
        if self._task is not None and self._latest is not None:
            self._task.cancel()
            self._task = None
            self._latest[1].withdraw()
            self._venue.scheduler.flush()

    def state(self) -> CrowdState:
        if self._latest is None:
            return CrowdState()
        terms, traders, pace = self._latest
        return CrowdState(
            running=self._task is not None,
            terms=terms,
            elapsed_s=round(pace.elapsed_s, 3),
            requests=traders.requests,
            rejected=traders.rejected,
            shares_taken=traders.shares_taken,
            idle_turns=pace.taken - traders.requests,
            missed_turns=pace.missed,
        )

    async def _run(self, pace: Pace) -> None:
        try:
            if not self._closing.done():
                await pace.run()
        except Exception as error:
            log.exception("the crowd has stopped after an internal error")
            self._venue.problems.append(f"the crowd has stopped after an internal error: {error!r}")
        self.stop()

    def _forget(self) -> None:
        """Its orders went with the reset, and their ids will be used again."""
        if self._task is not None:
            self._task.cancel()
        self._task = self._latest = None
