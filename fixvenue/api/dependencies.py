"""What a route can ask for."""

from typing import Annotated

from fastapi import Depends, Request

from fixvenue.api.lookup import list_if_unknown
from fixvenue.venue.venue import Venue


async def _running_venue(request: Request) -> Venue:
    venue: Venue = request.app.state.venue
    if symbol := request.path_params.get("symbol"):
        await list_if_unknown(venue, symbol)
    return venue


VenueDep = Annotated[Venue, Depends(_running_venue)]
