"""The venue as a whole: its health, what it is, and starting again."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, Field

import fixvenue
from fixvenue.api.dependencies import VenueDep
from fixvenue.build import is_compiled
from fixvenue.venue.units import Process
from fixvenue_exchange.profiles import PROFILES

router = APIRouter(tags=["Venue"])


class Done(BaseModel):
    status: Literal["ok"] = "ok"


class Health(Done):
    processes: dict[str, str] | None = Field(
        default=None, description="In a cluster, whether each is present or away."
    )


class Processes(BaseModel):
    processes: list[Process] = Field(description="Empty for a venue that is one process.")


class VenueInfo(BaseModel):
    version: str
    profile: str = Field(description="bzx, byx or options.")
    rules: int = Field(description="The rulebook's year: 2014 or 2026.")
    comp_id: str = Field(description="What clients send as TargetCompID(56).")
    dialect: str = Field(description="standard or bats.")
    market: str = Field(description="random, manual or replay.")
    units: int | None = Field(description="Matching units, each a process; null for one process.")
    compiled: bool = Field(description="The order path runs as compiled code.")
    ports: dict[str, int] = Field(description="Each listener's port, as in the ready file.")


@router.head("/health", include_in_schema=False)
@router.get(
    "/health",
    responses={503: {"description": "Part of the venue has failed, or is away."}},
    response_model_exclude_none=True,
)
async def health(venue: VenueDep) -> Health:
    """200 once FIX is listening. Needs no token.

    503, with the cause, after an internal error, or while a unit or NATS is away.
    """
    if troubles := venue.troubles():
        raise HTTPException(503, "; ".join(troubles))
    states = {each.name: "present" if each.present else "away" for each in venue.units.processes()}
    return Health(processes=states or None)


@router.get("/api/processes")
async def list_processes(venue: VenueDep) -> Processes:
    """A cluster's gateways and matching units, as this gateway last heard from them."""
    return Processes(processes=venue.units.processes())


@router.get("/api/venue")
async def describe_venue(venue: VenueDep, request: Request) -> VenueInfo:
    """What is running, and how to connect to it."""
    settings = venue.settings
    return VenueInfo(
        version=fixvenue.__version__,
        profile=settings.venue,
        rules=settings.rules,
        comp_id=settings.fix.comp_id or PROFILES[settings.venue].venue,
        dialect=settings.fix.dialect,
        market=settings.market.mode,
        units=settings.cluster.units,
        compiled=is_compiled(),
        ports=request.app.state.ports,
    )


@router.post("/api/reset")
async def reset(venue: VenueDep) -> Done:
    """Back to the state at start: orders, market, symbols, clock, faults, ids and seed.

    FIX connections close, and sequence numbers return to 1.
    """
    await venue.reset()
    return Done()
