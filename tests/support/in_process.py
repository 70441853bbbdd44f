"""A whole venue on the test's own event loop."""

import socket
from contextlib import asynccontextmanager

import pytest

from fixvenue.settings.model import Settings
from fixvenue.venue.venue import Venue


@asynccontextmanager
async def running_venue(**settings):
    with socket.socket(type=socket.SOCK_DGRAM) as feed:
        feed.bind(("127.0.0.1", 0))
        address = {"address": f"127.0.0.1:{feed.getsockname()[1]}"}
        given = {"ephemeral_ports": True, "market": {"mode": "manual"}, "feed": address} | settings
        venue = Venue(Settings.model_validate(given), pytest.fail)
        await venue.start()
        try:
            yield venue
        finally:
            await venue.close()
