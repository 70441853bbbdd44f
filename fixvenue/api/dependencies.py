"""What a route can ask for."""

from typing import TYPE_CHECKING, Annotated, Any

from fastapi import Depends, Request


async def _running_venue(request: Request) -> Any:
    return request.app.state.venue


if TYPE_CHECKING:
    from fixvenue.server.venue import Venue

    VenueDep = Annotated[Venue, Depends(_running_venue)]
else:
    VenueDep = Annotated[Any, Depends(_running_venue)]
