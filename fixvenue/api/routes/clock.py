"""The venue's clock, and the replay that may be driving it."""

from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.files.times import TimeReader
from fixvenue.settings.base import Section
from fixvenue.settings.market import Speed
from fixvenue_exchange.timetable import EASTERN, Phase, to_datetime
from fixvenue_marketdata.replay import Replay

router = APIRouter(tags=["Clock and replay"])


class ClockBody(Section):
    time: str = Field(
        max_length=64,
        description="A date and time, or a time on the current day. Eastern unless it says.",
        examples=["2026-12-21T10:00:00-05:00", "15:59:59.5"],
    )


class ClockState(BaseModel):
    time: str = Field(description="ISO 8601, in Eastern time.")
    running: bool = Field(description="It keeps pace with the wall clock.")
    phase: Phase


class ReplayBody(Section):
    paused: bool | None = None
    speed: Speed | None = Field(default=None, description='A multiple of real time, or "max".')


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
    files: list[str] = Field(description="How each tape was read: format, columns and size unit.")
    warnings: list[str] = Field(description="Doubts about the tapes, with their files and lines.")


@router.get("/api/clock")
async def get_clock(venue: VenueDep) -> ClockState:
    """The venue's time."""
    now_ns = venue.clock.now_ns()
    phase, _ = venue.exchange.timetable.phase_at(now_ns)
    return ClockState(time=_iso(now_ns), running=venue.clock.running, phase=phase)


@router.put("/api/clock")
async def put_clock(venue: VenueDep, body: ClockBody) -> ClockState:
    """Moves the clock. Going forward fires every timer, and plays every tape row, on the way.

    It goes back only while no order is open and no replay is under way.
    """
    venue.scheduler.drain()
    now_ns, replay = venue.clock.now_ns(), venue.market.replay
    try:
        if ":" not in body.time:
            raise ValueError(f"{body.time!r} is not a time such as 15:59:59.5")
        time_ns = TimeReader(EASTERN, None, to_datetime(now_ns).date).read(body.time)
    except ValueError as error:
        raise HTTPException(422, f"time: {error}") from None
    if now_ns - now_ns % 1000 == time_ns:  # what GET shows stops at microseconds
        time_ns = now_ns
    if time_ns < now_ns:
        refusal = f"the clock is at {_iso(now_ns)}, and cannot go back"
        if open_orders := venue.exchange.open_orders():
            raise HTTPException(409, f"{refusal} while an order is open ({open_orders:,} now)")
        if replay is not None and not replay.done:
            raise HTTPException(409, f"{refusal} during a replay; a reset starts it again")
    await venue.market.set_clock(time_ns)
    venue.scheduler.flush()
    return await get_clock(venue)


@router.get("/api/replay")
async def get_replay(venue: VenueDep) -> ReplayState:
    """How far the replay has got, and what it leaves out."""
    replay, tape = _replay(venue), _replay(venue).tape
    return ReplayState(
        rows=replay.played,
        total_rows=tape.length,
        skipped=venue.market.skipped_rows(),
        done=replay.done,
        paused=replay.paused,
        speed=replay.speed or "max",
        time=_iso(venue.clock.now_ns()),
        first_time=_iso(tape.first_ns),
        last_time=_iso(tape.last_ns),
        files=venue.market.tape_report.files,
        warnings=venue.market.tape_report.warnings,
    )


@router.put("/api/replay")
async def put_replay(venue: VenueDep, body: ReplayBody) -> ReplayState:
    """Pauses or resumes the replay, or changes its speed."""
    replay = _replay(venue)
    speed = None if body.speed == "max" else body.speed or replay.speed
    replay.control(replay.paused if body.paused is None else body.paused, speed)
    return await get_replay(venue)


def _replay(venue: VenueDep) -> Replay:
    if venue.market.replay is None:
        raise HTTPException(404, f"there is no replay: the market is {venue.market.mode}")
    return venue.market.replay


def _iso(time_ns: int) -> str:
    return to_datetime(time_ns).isoformat()
