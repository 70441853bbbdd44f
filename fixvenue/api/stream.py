"""The event stream: what has happened since the last frame, as server-sent events."""

import asyncio
import secrets
from datetime import UTC, datetime, timedelta
from typing import Final

from pydantic import BaseModel, Field
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from fixvenue.api.fix_tap import FixTap
from fixvenue.unit.queries.symbols import CloseTap, OpenTap, TakeFrame
from fixvenue.venue.venue import Venue
from fixvenue_exchange.link.values import UnitBack, UnitNotice
from fixvenue_gateway.notices import Notice, NoticeKind

FRAME_S: Final = 0.25
QUIET_FRAMES_LIMIT: Final = 20  # then a comment is sent, so that a dead connection is noticed
TEXT_LIMIT: Final = 4096  # characters of one FIX message

_EPOCH: Final = datetime.fromtimestamp(0, UTC)


class FixEntry(BaseModel):
    time: datetime = Field(description="Real time.")
    session: str
    kind: NoticeKind
    text: str = Field(description="For in, out and unsent, the message. Else the event in words.")
    truncated: bool


class FixFrame(BaseModel):
    entries: list[FixEntry] = Field(description="Since the last frame, oldest first.")
    skipped: int = Field(description="Messages, of any session, that were left out after these.")


class Frames:
    """Attached to the venue from when it is made until it is closed."""

    def __init__(self, venue: Venue, symbol: str | None, fix: bool, session: str | None) -> None:
        self._venue = venue
        self._symbol = symbol
        self._tap_name = secrets.token_hex(8)
        if symbol is not None:
            venue.link.ask(OpenTap(symbol, self._tap_name))
        self._fix_tap = FixTap(venue.gateway.monitor, session) if fix else None
        self._opening = _event("open", "{}")
        self._quiet_frames = 0
        venue.on_reset.append(self._note_reset)
        venue.link.on_notice.append(self._reopen_tap)

    async def next(self) -> str:
        text, self._opening = self._opening + self._fix(), ""
        text += await self._market()
        self._quiet_frames = 0 if text else (self._quiet_frames + 1) % QUIET_FRAMES_LIMIT
        return text or ("" if self._quiet_frames else ": still here\n\n")

    def close(self) -> None:
        self._venue.on_reset.remove(self._note_reset)
        self._venue.link.on_notice.remove(self._reopen_tap)
        if self._symbol is not None:
            self._venue.link.ask(CloseTap(self._symbol, self._tap_name))
        if self._fix_tap is not None:
            self._fix_tap.close()

    def _reopen_tap(self, notice: UnitNotice) -> None:
        if isinstance(notice, UnitBack) and self._symbol is not None:
            self._venue.link.ask(CloseTap(self._symbol, self._tap_name))
            self._venue.link.ask(OpenTap(self._symbol, self._tap_name))

    def _note_reset(self) -> None:
        """What was heard before it tells of orders and sessions that no longer exist."""
        if "reset" not in self._opening:
            self._opening += _event("reset", "{}")
        if self._fix_tap is not None:
            self._fix_tap.take()

    async def _market(self) -> str:
        if self._symbol is None:
            return ""
        frame = await self._venue.ask(TakeFrame(self._symbol, self._tap_name))
        return "" if frame is None else _event("market", frame.model_dump_json())

    def _fix(self) -> str:
        notices, skipped = ([], 0) if self._fix_tap is None else self._fix_tap.take()
        if not (notices or skipped):
            return ""
        frame = FixFrame(entries=[_entry(notice) for notice in notices], skipped=skipped)
        return _event("fix", frame.model_dump_json())


class EventStream(Response):
    """Sends frames until the client leaves or the venue stops.

    A frame is made only once the last has been taken, so a slow reader gets fewer, and no backlog.
    """

    media_type = "text/event-stream"

    def __init__(self, frames: Frames, closing: asyncio.Event, streams: set["EventStream"]) -> None:
        super().__init__(headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"})
        del self.headers["Content-Length"]
        self._frames = frames
        self._closing = closing
        self._streams = streams
        streams.add(self)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        endings = [
            asyncio.create_task(each) for each in (_departure(receive), self._closing.wait())
        ]
        try:
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            while not any(ending.done() for ending in endings):
                if frame := (await self._frames.next()).encode():
                    await send({"type": "http.response.body", "body": frame, "more_body": True})
                await asyncio.wait(endings, timeout=FRAME_S, return_when=asyncio.FIRST_COMPLETED)
            await send({"type": "http.response.body"})
        finally:
            self._streams.remove(self)
            self._frames.close()
            for ending in endings:
                ending.cancel()


async def _departure(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


def _event(name: str, data: str) -> str:
    return f"event: {name}\ndata: {data}\n\n"


def _entry(notice: Notice) -> FixEntry:
    return FixEntry(
        time=_EPOCH + timedelta(microseconds=notice.time_ns // 1000),
        session=notice.comp_id,
        kind=notice.kind,
        text=notice.text[:TEXT_LIMIT],
        truncated=len(notice.text) > TEXT_LIMIT,
    )
