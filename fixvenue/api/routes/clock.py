"""The venue's clock, and the replay that may be driving it."""

from fastapi import APIRouter
from pydantic import Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.settings.base import Section
from fixvenue.settings.market import Speed
from fixvenue.unit.queries.clock import ClockState, ControlReplay, MoveClock, ReplayState, ShowClock

router = APIRouter(tags=["Clock and replay"])


class ClockBody(Section):
    time: str = Field(
        max_length=64,
        description="A date and time, or a time on the current day. Eastern unless it says.",
        examples=["2026-12-21T10:00:00-05:00", "15:59:59.5"],
    )


class ReplayBody(Section):
    paused: bool | None = None
    speed: Speed | None = Field(default=None, description='A multiple of real time, or "max".')


@router.get("/api/clock")
async def get_clock(venue: VenueDep) -> ClockState:
    """The venue's time."""
    return await venue.ask(ShowClock())


@router.put("/api/clock")
async def put_clock(venue: VenueDep, body: ClockBody) -> ClockState:
    """Moves the clock. Going forward fires every timer, and plays every tape row, on the way.

    It goes back only while no order is open and no replay is under way.
    """
    if venue.units.count > 1:
        await venue.ask(MoveClock(body.time, check_only=True))
    await venue.ask(MoveClock(body.time))
    await venue.sync()  # for what the daily jobs have started
    return await venue.ask(ShowClock())


@router.get("/api/replay")
async def get_replay(venue: VenueDep) -> ReplayState:
    """How far the replay has got, and what it leaves out."""
    return await venue.ask(ControlReplay())


@router.put("/api/replay")
async def put_replay(venue: VenueDep, body: ReplayBody) -> ReplayState:
    """Pauses or resumes the replay, or changes its speed."""
    state = await venue.ask(ControlReplay(body.paused, body.speed))
    if body.paused and venue.units.count > 1:  # each unit stopped at a time of its own
        await venue.ask(MoveClock(state.time))
        state = await venue.ask(ControlReplay())
    return state
