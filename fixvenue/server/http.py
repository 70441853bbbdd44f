"""Serves the control API on the venue's own event loop."""

from collections.abc import Mapping
from typing import Final

import uvicorn

from fixvenue.api.app import create_app
from fixvenue.listening import BACKLOG, listen
from fixvenue.settings.model import Settings
from fixvenue.venue.venue import Venue

CONNECTION_LIMIT: Final = 512  # past this, a request is answered 503
HEADER_LIMIT_BYTES: Final = 64 * 1024
CLOSING_LIMIT_S: Final = 1  # for calls still under way when the venue stops


class HttpService:
    """Drives uvicorn's start and end itself: its main loop would take the signals, and poll."""

    def __init__(self, settings: Settings) -> None:
        port = 0 if settings.ephemeral_ports else settings.http.port
        self._listener = listen(settings.host, port, "HTTP", "--http-port")
        self._server: uvicorn.Server | None = None
        self.port: int = self._listener.getsockname()[1]

    async def start(self, venue: Venue, ports: Mapping[str, int]) -> None:
        self.app = create_app(venue, ports)
        config = uvicorn.Config(
            self.app,
            http="h11",
            ws="none",
            lifespan="off",
            interface="asgi3",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            date_header=False,
            backlog=BACKLOG,
            limit_concurrency=CONNECTION_LIMIT,
            h11_max_incomplete_event_size=HEADER_LIMIT_BYTES,
            timeout_graceful_shutdown=CLOSING_LIMIT_S,
        )
        config.load()
        server = uvicorn.Server(config)
        server.lifespan = config.lifespan_class(config)
        await server.startup([self._listener])
        self._server = server

    async def close(self) -> None:
        server, self._server = self._server, None
        if server is not None:
            self.app.state.closing.set()
            await server.shutdown()
        self._listener.close()
