"""The simulated crowd: start it, watch it and stop it."""

from dataclasses import asdict
from typing import Final

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol
from fixvenue.settings.base import Section
from fixvenue.unit.queries.market import SetCrowd, ShowCrowd
from fixvenue_exchange.terms import MAX_QUANTITY
from fixvenue_marketdata.members.crowd import CrowdPlan

RATE_LIMIT: Final = 100_000

router = APIRouter(tags=["Crowd"])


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


@router.put("/api/crowd")
async def start_crowd(terms: CrowdTerms, venue: VenueDep, request: Request) -> CrowdState:
    """Starts a crowd of simulated members, in place of any that is running.

    They trade among themselves, and fill users' resting orders in small pieces.
    """
    named = terms.symbols or venue.link.listings
    symbols = tuple(sorted({find_symbol(venue, name) for name in named}))
    if not symbols:
        raise HTTPException(409, "no symbol is listed, so the crowd has nothing to trade")
    seed = venue.settings.seed if terms.seed is None else terms.seed
    request.app.state.crowd_terms = terms
    await venue.ask(
        SetCrowd(CrowdPlan(symbols, terms.rate, terms.max_piece, terms.duration_s, seed))
    )
    return await get_crowd(venue, request)


@router.get("/api/crowd")
async def get_crowd(venue: VenueDep, request: Request) -> CrowdState:
    """What the latest crowd has done."""
    progress = await venue.ask(ShowCrowd())
    if progress is None:
        return CrowdState()
    return CrowdState(terms=request.app.state.crowd_terms, **asdict(progress))


@router.delete("/api/crowd")
async def stop_crowd(venue: VenueDep, request: Request) -> CrowdState:
    """Stops the crowd, and cancels its resting orders."""
    await venue.ask(SetCrowd(None))
    return await get_crowd(venue, request)
