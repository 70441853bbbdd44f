"""A record of the latest FIX messages and session events, kept only on request."""

from collections import deque
from typing import Annotated, Final

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.settings.base import Section
from fixvenue_gateway.monitor import Monitor
from fixvenue_gateway.notices import Notice, NoticeKind

router = APIRouter(tags=["Sessions"])

ENTRY_LIMIT: Final = 10_000


class FixLogEntry(BaseModel):
    number: int = Field(description="It rises by one for each entry, even across a reset.")
    session: str
    kind: NoticeKind
    text: str = Field(description="For in, out and unsent, the message. Else the event in words.")


class FixLog(BaseModel):
    entries: list[FixLogEntry] = Field(description="Oldest first.")


class Recording(Section):
    recording: bool


class _Recorder:
    def __init__(self, monitor: Monitor) -> None:
        self.entries: deque[tuple[int, Notice]] = deque(maxlen=ENTRY_LIMIT)
        self._monitor = monitor
        self._count = 0

    @property
    def running(self) -> bool:
        return self._observe in self._monitor.observers

    def switch(self, on: bool) -> None:
        if on and not self.running:
            self._monitor.observers.append(self._observe)
        elif self.running and not on:
            self._monitor.observers.remove(self._observe)
            self.entries.clear()

    def _observe(self, notice: Notice) -> None:
        self._count += 1
        self.entries.append((self._count, notice))


async def _recorder(request: Request, venue: VenueDep) -> _Recorder:
    recorder: _Recorder | None = getattr(request.app.state, "fix_log", None)
    if recorder is None:
        recorder = request.app.state.fix_log = _Recorder(venue.gateway.monitor)
        venue.on_reset.append(recorder.entries.clear)
    return recorder


_RecorderDep = Annotated[_Recorder, Depends(_recorder)]


@router.put("/api/fix-log")
async def record_fix(body: Recording, recorder: _RecorderDep) -> Recording:
    """Starts or stops keeping the latest 10,000 FIX messages and session events.

    Recording slows the venue. A reset empties the log, and recording goes on.
    """
    recorder.switch(body.recording)
    return body


@router.get("/api/fix-log")
async def read_fix_log(
    venue: VenueDep,
    recorder: _RecorderDep,
    after: Annotated[int, Query(description="Only entries with a higher number.")] = 0,
) -> FixLog:
    """What has been recorded, in both directions. The venue has acted on all of it."""
    if not recorder.running:
        raise HTTPException(
            409, "FIX is not being recorded: first call record_messages(), or PUT /api/fix-log"
        )
    entries = [
        FixLogEntry(number=number, session=notice.comp_id, kind=notice.kind, text=notice.text)
        for number, notice in recorder.entries
        if number > after
    ]
    await venue.sync()
    return FixLog(entries=entries)
