"""The venue's clock, and the replay that may be driving it."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from fixvenue.files.tape_rows import Cause
from fixvenue.files.times import TimeReader
from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.link.values import Objection, Query, QueryRefused, require_any
from fixvenue_exchange.timetable import EASTERN, Phase, to_datetime


class ClockState(BaseModel):
    time: str = Field(description="ISO 8601, in Eastern time.")
    running: bool = Field(description="It keeps pace with the wall clock.")
    phase: Phase


class ReplayState(BaseModel):
    rows: int = Field(description="Rows played so far.")
    total_rows: int = Field(description="Rows that the tapes have to play.")
    skipped: dict[str, int] = Field(description="Rows left out of the whole replay, by cause.")
    done: bool
    paused: bool
    speed: float | Literal["max"]
    time: str
    first_time: str
    last_time: str
    symbols: list[str] = Field(description="Those that the tapes have, as listed, in order.")
    files: list[str] = Field(description="How each tape was read: format, columns and size unit.")
    warnings: list[str] = Field(description="Doubts about the tapes, with their files and lines.")


@dataclass(frozen=True)
class ShowClock(Query[ClockState]):
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> ClockState:
        states: list[ClockState] = list(require_any(answers).values())
        return max(states, key=lambda state: datetime.fromisoformat(state.time))

    def answer(self, unit: MatchingUnit) -> ClockState:
        now_ns = unit.clock.now_ns()
        phase, _ = unit.exchange.timetable.phase_at(now_ns)
        return ClockState(time=_iso(now_ns), running=unit.clock.running, phase=phase)


@dataclass(frozen=True)
class MoveClock(Query[None]):
    time: str
    check_only: bool = False  # so that no unit goes back unless all can

    async def answer(self, unit: MatchingUnit) -> None:
        unit.exchange.scheduler.drain()
        now_ns, replay = unit.clock.now_ns(), unit.market.replay
        try:
            if ":" not in self.time:
                raise ValueError(f"{self.time!r} is not a time such as 15:59:59.5")
            time_ns = TimeReader(EASTERN, None, to_datetime(now_ns).date).read(self.time)
        except ValueError as error:
            raise QueryRefused(Objection.INVALID, f"time: {error}") from None
        if now_ns - now_ns % 1000 == time_ns:  # what is shown stops at microseconds
            time_ns = now_ns
        if time_ns < now_ns:
            refusal = f"the clock is at {_iso(now_ns)}, and cannot go back"
            if open_orders := unit.exchange.open_orders():
                text = f"{refusal} while an order is open ({open_orders:,} now)"
                raise QueryRefused(Objection.CONFLICT, text)
            if replay is not None and not replay.done:
                text = f"{refusal} during a replay; a reset starts it again"
                raise QueryRefused(Objection.CONFLICT, text)
        if not self.check_only:
            await unit.market.set_clock(time_ns)


@dataclass(frozen=True)
class ControlReplay(Query[ReplayState]):
    """What is None stays as it is."""

    paused: bool | None = None
    speed: float | Literal["max"] | None = None

    def merge(self, answers: dict[int, Any], units: int) -> ReplayState:
        states: list[ReplayState] = list(answers.values())
        # Each unit has read the whole of the tapes, but plays only its own symbols' rows.
        skipped, displaced = Counter(states[0].skipped), str(Cause.MARKET_EVENT)
        for state in states[1:]:
            skipped[displaced] += state.skipped.get(displaced, 0)
        merged = {
            "rows": sum(state.rows for state in states),
            "total_rows": sum(state.total_rows for state in states),
            "skipped": dict(+skipped),
            "done": all(state.done for state in states),
            "time": max((state.time for state in states), key=datetime.fromisoformat),
            "warnings": list(dict.fromkeys(text for state in states for text in state.warnings)),
        }
        return states[0].model_copy(update=merged)

    def answer(self, unit: MatchingUnit) -> ReplayState:
        market, replay = unit.market, unit.market.replay
        if replay is None:
            text = f"there is no replay: the market is {market.mode}"
            raise QueryRefused(Objection.NOT_FOUND, text)
        if self.paused is not None or self.speed is not None:
            speed = None if self.speed == "max" else self.speed or replay.speed
            replay.control(replay.paused if self.paused is None else self.paused, speed)
        return ReplayState(
            rows=replay.played,
            total_rows=replay.tape.length,
            skipped=market.skipped_rows(),
            done=replay.done,
            paused=replay.paused,
            speed=replay.speed or "max",
            time=_iso(unit.clock.now_ns()),
            first_time=_iso(replay.tape.first_ns),
            last_time=_iso(replay.tape.last_ns),
            symbols=market.tape_symbols(),
            files=list(market.tape_report.files),
            warnings=list(market.tape_report.warnings),
        )


def _iso(time_ns: int) -> str:
    return to_datetime(time_ns).isoformat()
