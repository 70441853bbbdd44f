"""Polls for what the user's own FIX engine does: a logon, an order or a message."""

import time
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, Final, TypeVar

from fixvenue.client.http import JsonApi
from fixvenue.client.message import Message
from fixvenue.fix_text import split_fields

Found = TypeVar("Found")

KEPT_LIMIT: Final = 10_000  # as many as the venue keeps
_FIRST_PAUSE_S: Final = 0.002
_LONGEST_PAUSE_S: Final = 0.05
_ARROWS: Final = {"in": "->", "out": "<-", "unsent": "<x"}
_KINDS: Final = {"client": "in", "venue": "out"}


def wait_until(
    look: Callable[[], Found | None], timeout_s: float, explain: Callable[[], str]
) -> Found:
    """Raises TimeoutError, saying what `explain` has seen."""
    __tracebackhide__ = True
    deadline_s, pause_s = time.monotonic() + timeout_s, _FIRST_PAUSE_S
    while (found := look()) is None:
        if not time.monotonic() < deadline_s:
            raise TimeoutError(f"waited {timeout_s:g} s for {explain()}")
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)
    return found


class MessageReader:
    """Reads the venue's FIX log, and gives each message once."""

    def __init__(self, api: JsonApi) -> None:
        self._api = api
        self._latest = 0
        self._unread: dict[int, tuple[dict[str, Any], Message]] = {}

    def take(
        self, sent_by: str, session: str | None, wanted: Mapping[int, object]
    ) -> Message | None:
        if sent_by not in _KINDS:
            raise ValueError(f"sent_by is client or venue, not {sent_by!r}")
        for entry in self._api.request("GET", f"/api/fix-log?after={self._latest}")["entries"]:
            self._latest = entry["number"]
            if entry["kind"] in _KINDS.values():
                self._unread[self._latest] = entry, _message(entry["text"])
                if len(self._unread) > KEPT_LIMIT:
                    del self._unread[next(iter(self._unread))]
        for number, (entry, message) in self._unread.items():
            if (
                entry["kind"] == _KINDS[sent_by]
                and session in (None, entry["session"])
                and all(_has(message, tag, value) for tag, value in wanted.items())
            ):
                del self._unread[number]
                return message
        return None


def transcript(api: JsonApi, limit: int) -> str:
    """The end of the FIX log, a line for each message or event."""
    entries = api.request("GET", "/api/fix-log")["entries"]
    lines = [f"({len(entries) - limit} earlier lines)"] if len(entries) > limit else []
    for entry in entries[-limit:]:
        text = ascii(entry["text"].replace("\x01", "|"))[1:-1]
        lines.append(f"{entry['session'] or '?'} {_ARROWS.get(entry['kind'], '--')} {text}")
    return "\n".join(lines) or "(no FIX messages)"


def _message(text: str) -> Message:
    fields = split_fields(text)
    return Message((int(tag), value) for tag, value in fields if tag.isascii() and tag.isdigit())


def _has(message: Message, tag: int, wanted: object) -> bool:
    values = [value for each, value in message.fields if each == tag]
    return not values if wanted is None else any(_is(value, wanted) for value in values)


def _is(value: str, wanted: object) -> bool:
    if isinstance(wanted, bool):
        return value == ("Y" if wanted else "N")
    if not isinstance(wanted, int | float | Decimal):
        return value == wanted
    try:
        return Decimal(value) == Decimal(str(wanted))
    except InvalidOperation:
        return False
