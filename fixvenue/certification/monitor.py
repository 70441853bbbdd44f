"""Records the client's messages, passes them to the judge, and waits for the next."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, Final

from fixvenue.certification.board import Answer, Event, Retry, Skip, Stop
from fixvenue.certification.judge import Judge, parse, was_delivered
from fixvenue.certification.progress import Action, Entry, Prompt
from fixvenue.client.message import Message
from fixvenue.logs import printable
from fixvenue.scenarios.failure import Failure
from fixvenue_gateway.codec import SOH
from fixvenue_gateway.notices import MESSAGE_KINDS, Notice, NoticeKind

TRANSCRIPT_LIMIT: Final = 400  # lines kept of a case: the latest
LINE_LIMIT: Final = 2000  # characters kept of a line


class Misconduct(Failure):
    def __init__(self, reason: str, evidence: list[Notice]) -> None:
        super().__init__(reason[:LINE_LIMIT])
        self.evidence = evidence


class Skipped(Failure):
    pass


class Disturbed(Failure):
    """An order that was meant for an earlier case came before this one had begun in earnest."""


class Ended(Failure):
    """The run cannot go on."""


class SessionMonitor:
    def __init__(
        self,
        take_events: Callable[[float], list[Event]],
        announce: Callable[..., None],
        objection: Callable[[str, str | None], str | None],
    ) -> None:
        """`announce` takes changes to the run's progress, by keyword.

        `objection` says why a CompID and FIX version cannot be the client's, if they cannot.
        """
        self.judge = Judge()
        self.client: str | None = None
        self.case = ""
        self.transcript: deque[Entry] = deque(maxlen=TRANSCRIPT_LIMIT)
        self.heard: deque[Message] = deque(maxlen=TRANSCRIPT_LIMIT)  # since it was last cleared
        self.answer: Answer | None = None
        self.retries: dict[str, None] = {}  # the cases that a person has asked to run again
        self.ended: str | None = None
        self.hint: str | None = None
        self.remark: str | None = None  # to be shown with the next step
        self.lenient = False  # nothing is raised while a case is being tidied away
        self._take_events = take_events
        self._events: deque[Event] = deque()
        self._announce = announce
        self._objection = objection
        self._prompt: Prompt | None = None
        self._numbers = itertools.count(1)

    def prompt(self, action: Action, text: str, limit_s: float, **details: Any) -> None:
        text = printable(text)
        self.answer = None
        if self.remark:
            self.note("event", self.remark)
            details["note"] = f"{self.remark} {details.get('note') or ''}".strip()
            self.remark = None
        if limit_s < math.inf:
            details["deadline"] = deadline_in(limit_s)
        self._prompt = Prompt(
            number=next(self._numbers), case=self.case, action=action, text=text, **details
        )
        self.note("step", text)
        self._announce(step=self._prompt)

    def withdraw_prompt(self) -> None:
        if self._prompt is not None:
            self._prompt = None
            self._announce(step=None)

    def note(self, source: Any, text: str) -> None:
        self.transcript.append(Entry(time=datetime.now(UTC), source=source, text=printable(text)))

    def wait(self, done: Callable[[], object], limit_s: float) -> bool:
        """False if the time runs out. Raises as soon as the client offends or the run ends."""
        deadline_s = time.monotonic() + limit_s
        self.catch_up()
        while not done():
            left_s = deadline_s - time.monotonic()
            if left_s <= 0 or self.ended:
                return False
            self.catch_up(min(left_s, 60))
        return True

    def catch_up(self, wait_s: float = 0) -> None:
        self._events.extend(self._take_events(wait_s))
        while self._events:
            self._take(self._events.popleft())
        if self.lenient:
            return
        if (offence := self.judge.offence) is not None:
            raise Misconduct(offence.reason, offence.evidence)
        if self.ended:
            step = f" at the step: {self._prompt.text}" if self._prompt else ""
            hint = f" (the venue {self.hint})" if self.hint else ""
            raise Ended(f"{self.ended}{step}{hint}")

    def _take(self, event: Event) -> None:
        if isinstance(event, Notice):
            self._hear(event)
        elif isinstance(event, Stop):
            self.ended = event.reason
        elif isinstance(event, Retry):
            self.retries[event.case] = None
        elif self._prompt is not None and event.step == self._prompt.number:
            if isinstance(event, Skip):
                raise Skipped(f"skipped at the step: {self._prompt.text}")
            self.answer = event

    def _hear(self, notice: Notice) -> None:
        if notice.kind is NoticeKind.REFUSED:
            self._set_hint(notice.text)
            self.transcript.append(entry_of(notice))
            return
        if self.client is None and notice.kind is NoticeKind.IN:
            self._consider(notice.comp_id, parse(notice.text))
        if notice.comp_id != self.client:
            return
        if notice.kind is NoticeKind.LOGON and self.hint:
            self._set_hint(None)
        if notice.kind is NoticeKind.IN:
            self.heard.append(parse(notice.text))
        self.transcript.append(entry_of(notice))
        self.judge.hear(notice)

    def _consider(self, comp_id: str, logon: Message) -> None:
        if logon.type != "A":
            return
        if objection := self._objection(comp_id, logon.get(8)):
            self._set_hint(f"does not certify {comp_id}: {objection}")
        else:
            self.client = comp_id
            self._announce(client=printable(comp_id), fix_version=logon.get(8))

    def _set_hint(self, hint: str | None) -> None:
        self.hint = hint and printable(hint)
        self._announce(hint=self.hint)


def deadline_in(limit_s: float) -> datetime:
    return datetime.now(UTC) + timedelta(seconds=min(limit_s, 1e9))


def entry_of(notice: Notice) -> Entry:
    source: Any = "event"
    if notice.kind is NoticeKind.IN:
        source = "client"
    elif notice.kind in MESSAGE_KINDS:
        source = "venue" if was_delivered(notice) else "lost"
    text = printable(notice.text[:LINE_LIMIT].replace(SOH, "|"))
    return Entry(time=datetime.fromtimestamp(notice.time_ns / 1e9, UTC), source=source, text=text)
