"""The venue's counters, for Prometheus."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse

from fixvenue.api.dependencies import VenueDep
from fixvenue.unit.queries.status import ShowCounters

router = APIRouter(tags=["Venue"])


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(venue: VenueDep) -> Response:
    """Messages, rejections, queues, processing time and sessions, in Prometheus's text format."""
    from fixvenue.api.collector import exposition

    return Response(
        exposition(venue, await venue.ask(ShowCounters())), media_type="text/plain; version=0.0.4"
    )
