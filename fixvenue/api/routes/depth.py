"""A symbol's book as only the venue sees it."""

from typing import Annotated

from fastapi import APIRouter, Query

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.depth import USUAL_LEVELS, Depth, depth_of
from fixvenue.api.symbol_state import find_symbol

router = APIRouter(tags=["Symbols"])


@router.get("/api/symbols/{symbol}/depth")
async def get_depth(
    venue: VenueDep,
    symbol: str,
    levels: Annotated[
        int, Query(ge=1, le=1000, description="Prices, and stops, on each side.")
    ] = USUAL_LEVELS,
) -> Depth:
    """Displayed, hidden, reserve and pegged size at the best prices, and the waiting stops."""
    engine = venue.exchange.activate(find_symbol(venue, symbol))
    venue.scheduler.flush()
    return depth_of(engine, levels)
