"""What a route can ask for."""

from typing import Annotated

from fastapi import Depends, Request

from fixvenue.venue.venue import Venue


async def _running_venue(request: Request) -> Venue:
    venue: Venue = request.app.state.venue
    return venue


VenueDep = Annotated[Venue, Depends(_running_venue)]
