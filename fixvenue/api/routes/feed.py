"""Where the PITCH feed and its recovery servers are."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue_marketdata.feed.blocks import UNIT

router = APIRouter(tags=["feed"])


class Feed(BaseModel):
    address: str = Field(description="UDP destination of the feed, multicast or unicast.")
    gap_address: str = Field(description="UDP destination of resent messages.")
    interface: str = Field(description="Address of the interface that multicast leaves by.")
    tcp_port: int = Field(description="Serves the same blocks over TCP, on the API's host.")
    gap_port: int = Field(description="The gap request proxy.")
    spin_port: int = Field(description="The spin server.")
    unit: int = Field(description="The unit that carries every symbol.")
    symbol_mapping: bool = Field(description="Symbols are feed symbols of options series.")
    run_id: str = Field(description="Changes when sequence numbers start again from 1.")
    sequence: int = Field(description="Sequence number of the last message sent.")
    datagrams_dropped: int = Field(description="Dropped on purpose, since the last reset.")
    send_failures: int = Field(description="Datagrams that the operating system would not send.")


@router.get("/api/feed")
async def get_feed(venue: VenueDep) -> Feed:
    """Where the feed and its recovery servers are, and how far the feed has got."""
    venue.scheduler.flush()
    feed = venue.feed
    return Feed(
        address="{}:{}".format(*feed.live.destination),
        gap_address="{}:{}".format(*feed.resends.destination),
        interface=venue.settings.feed.interface,
        tcp_port=feed.ports["feed_tcp"],
        gap_port=feed.ports["gap"],
        spin_port=feed.ports["spin"],
        unit=UNIT,
        symbol_mapping=venue.exchange.profile.lists_series,
        run_id=feed.run_id,
        sequence=feed.last_sequence,
        datagrams_dropped=feed.publisher.datagrams_dropped,
        send_failures=feed.live.failures + feed.resends.failures,
    )
