"""The runner's one way to the venue: it hands a coroutine to the venue's loop, and waits for it."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any, Final, TypeVar
from urllib.parse import unquote

from starlette.types import ASGIApp, Message

from fixvenue.certification.board import Board, Event
from fixvenue.certification.progress import Progress
from fixvenue.certification.reports import Numbers
from fixvenue.client import Control, ControlError
from fixvenue.venue.venue import Venue
from fixvenue_gateway.session import Session

NUMBER_LEAP: Final = 10_000

Result = TypeVar("Result")


def restore_numbers(venue: Venue, comp_id: str, numbers: Numbers) -> None:
    """On the loop, before the venue listens."""
    session = venue.gateway.sessions.open(comp_id)
    if numbers.next_out > session.next_out:  # a data folder may know better
        session.renumber(numbers.next_in, numbers.next_out)


class VenueAccess(Control):
    """Make it on the loop, and use it from the runner's thread. API calls use no socket."""

    def __init__(self, venue: Venue, api: ASGIApp, board: Board) -> None:
        super().__init__(token=venue.settings.http.token)
        self._loop = asyncio.get_running_loop()
        self._venue = venue
        self._api = api
        self._board = board

    def take_events(self, wait_s: float) -> list[Event]:
        return self._call(self._board.take_events(wait_s))

    def post(self, progress: Progress) -> None:
        self._call(self._board.post(progress))

    def sync(self) -> None:
        self._call(self._venue.sync())

    def is_drop_copy(self, comp_id: str) -> bool:
        return bool(self._venue.gateway.config.of_session(comp_id).drop_copy)

    def resets_on_logon(self, comp_id: str) -> bool:
        return self._venue.gateway.config.of_session(comp_id).reset_on_logon

    def cancel_orders(self, comp_id: str) -> None:
        for order in self.orders(session=comp_id, open=True):
            with suppress(ControlError):  # it is done already
                self.request("DELETE", f"/api/orders/{order.order_id}")

    def numbers(self, comp_id: str) -> Numbers | None:
        """Where a later run must carry on, once the venue has sent its last Logout."""

        async def read() -> Numbers | None:
            session = self._venue.gateway.sessions.by_comp_id.get(comp_id)
            if session is None:
                return None
            return Numbers(next_in=session.next_in, next_out=session.next_out + session.connected)

        return self._call(read())

    def skip_ahead(self, comp_id: str, expected: int) -> None:
        """To the number that the client expects, or if that is no higher, by a long way."""

        async def renumber() -> None:
            session = self._venue.gateway.sessions.open(comp_id)
            is_known = expected >= session.next_out
            session.renumber(None, expected if is_known else session.next_out + NUMBER_LEAP)

        self._call(renumber())

    # Each of these does nothing if the session is not connected.

    def send_test_request(self, comp_id: str, test_id: str) -> None:
        send = self._venue.gateway.send_test_request
        self._call(self._act(comp_id, lambda session: send(session, test_id)))

    def forget_received(self, comp_id: str, first: int) -> None:
        ask = self._venue.gateway.ask_for_resend
        self._call(self._act(comp_id, lambda session: ask(session, session.next_in - first)))

    def log_out(self, comp_id: str) -> None:
        log_out = self._venue.gateway.log_out
        self._call(self._act(comp_id, lambda session: log_out(session, "certification")))

    def _send(
        self, method: str, path: str, payload: bytes | None, headers: dict[str, str]
    ) -> tuple[int, str, str]:
        return self._call(self._serve(method, path, payload or b"", headers))

    def _call(self, work: Coroutine[Any, Any, Result]) -> Result:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _act(self, comp_id: str, act: Callable[[Session], None]) -> None:
        await self._venue.sync()
        session = self._venue.gateway.sessions.by_comp_id.get(comp_id)
        if session is not None and session.connected:
            with suppress(ValueError):  # its numbers are in disorder, as the judge will find
                act(session)
        await self._venue.sync()

    async def _serve(
        self, method: str, target: str, payload: bytes, headers: dict[str, str]
    ) -> tuple[int, str, str]:
        path, _, query = target.partition("?")
        scope = {
            "type": "http",
            "method": method,
            "path": unquote(path),
            "query_string": query.encode(),
            "headers": [(name.lower().encode(), text.encode()) for name, text in headers.items()],
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": payload}

        async def send(message: Message) -> None:
            sent.append(message)

        await self._api(scope, receive, send)
        content_type = dict(sent[0]["headers"]).get(b"content-type", b"").decode()
        body = b"".join(message.get("body", b"") for message in sent[1:])
        return sent[0]["status"], content_type, body.decode()
