"""A symbol's book as only the venue sees it."""

from typing import Annotated

from fastapi import APIRouter, Query

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol
from fixvenue.unit.depth import USUAL_LEVELS, Depth
from fixvenue.unit.queries.symbols import ShowDepth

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
    return await venue.ask(ShowDepth(find_symbol(venue, symbol), levels))
