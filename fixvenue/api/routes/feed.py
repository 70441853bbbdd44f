"""Where the PITCH feed and its recovery servers are."""

from fastapi import APIRouter

from fixvenue.api.dependencies import VenueDep
from fixvenue.unit.queries.status import Feed, ShowFeed

router = APIRouter(tags=["Feed"])


@router.get("/api/feed")
async def get_feed(venue: VenueDep) -> Feed:
    """Where the feed and its recovery servers are, and how far the feed has got."""
    return await venue.ask(ShowFeed())
