"""The simulated crowd: start it, watch it and stop it."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.symbol_state import find_symbol
from fixvenue.crowd.service import Crowd, CrowdState, CrowdTerms

router = APIRouter(tags=["Crowd"])


async def _crowd(request: Request, venue: VenueDep) -> Crowd:
    state = request.app.state
    if not hasattr(state, "crowd"):
        state.crowd = Crowd(venue, state.closing)
    crowd: Crowd = state.crowd
    return crowd


CrowdDep = Annotated[Crowd, Depends(_crowd)]


@router.put("/api/crowd")
async def start_crowd(terms: CrowdTerms, venue: VenueDep, crowd: CrowdDep) -> CrowdState:
    """Starts a crowd of house orders, in place of any that is running.

    They trade among themselves, and fill users' resting orders in small pieces.
    """
    named = terms.symbols or venue.exchange.listings
    symbols = sorted({find_symbol(venue, name) for name in named})
    if not symbols:
        raise HTTPException(409, "no symbol is listed, so the crowd has nothing to trade")
    crowd.start(terms, symbols)
    return crowd.state()


@router.get("/api/crowd")
async def get_crowd(crowd: CrowdDep) -> CrowdState:
    """What the latest crowd has done."""
    return crowd.state()


@router.delete("/api/crowd")
async def stop_crowd(crowd: CrowdDep) -> CrowdState:
    """Stops the crowd, and cancels its resting orders."""
    crowd.stop()
    return crowd.state()
