"""The one event stream, which the console reads."""

from typing import Annotated, Final

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.responses import Response

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol
from fixvenue.api.stream import EventStream, FixFrame, Frames
from fixvenue.unit.queries.symbols import MarketFrame

router = APIRouter(tags=["Venue"])

STREAM_LIMIT: Final = 16  # open at once

_streams: Final[set[EventStream]] = set()


@router.get(
    "/api/events",
    responses={
        200: {
            "model": MarketFrame | FixFrame,
            "description": "The data of a `market` event, or of a `fix` event.",
            "content": {EventStream.media_type: {}},
        }
    },
)
async def stream_events(
    venue: VenueDep,
    request: Request,
    symbol: Annotated[str | None, Query(description="Send `market` events for this.")] = None,
    fix: Annotated[bool, Query(description="Send `fix` events.")] = False,
    session: Annotated[str | None, Query(description="Only this CompID's `fix` events.")] = None,
) -> Response:
    """Server-sent events, four times a second at most, each with JSON data.

    `open` comes first, and `reset` after a reset. `market` has a symbol's state, depth and new
    trades. `fix` has FIX messages and session events. Under load both leave things out, and say
    how many in `skipped`.
    """
    if session is not None and not fix:
        raise HTTPException(422, "session chooses among fix events, so it needs fix=true")
    if len(_streams) >= STREAM_LIMIT:
        raise HTTPException(429, f"{STREAM_LIMIT} event streams are open already: close one")
    listed = None if symbol is None else find_symbol(venue, symbol)
    return EventStream(Frames(venue, listed, fix, session), request.app.state.closing, _streams)
