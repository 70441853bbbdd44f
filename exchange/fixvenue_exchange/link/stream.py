"""Delivers one end's items to the other exactly once and in order, across crashes of either.

Each flush makes one numbered frame. It is stored in the same transaction as the state that made
it, sent after the commit, and kept until the other end has stored what it caused. After a restart
the frames that are still kept are sent again, and the other end passes over those that it has seen.
"""

import json
from collections.abc import Callable
from typing import Any, Final, Protocol

ACKNOWLEDGE_EVERY: Final = 512  # items; fewer wait for a frame that is going anyway, or `nudge`


class OutOfStep(Exception):
    """The other end acknowledges a frame that this one does not remember sending."""


class Codec(Protocol):
    def encode(self, items: list[Any]) -> str:
        """One line of JSON."""

    def decode(self, text: str) -> list[Any]: ...


class Records(Protocol):
    """Where an end's state is stored. A value is JSON."""

    def put(self, key: str, value: str) -> None: ...
    def drop(self, key: str) -> None: ...


class Stream:
    def __init__(self, codec: Codec, transmit: Callable[[str], None], name: str = "link") -> None:
        self.items: list[Any] = []  # for the next frame
        self.unacknowledged = 0  # items that have left, but that the other end has yet to store
        self._name = name  # of its records
        self._codec = codec
        self._transmit = transmit
        self._sent = 0
        self._received = 0
        self._kept: dict[int, tuple[int, str]] = {}  # by number: how many items, and their text
        self._unsent: list[int] = []
        self._acknowledged: list[int] = []  # since the last save
        self._owes_acknowledgement = False
        self._unanswered = 0  # items received since this end last said so
        self._moved = False  # since the last save

    @property
    def oldest_kept(self) -> int:
        """The frame that the other end is to acknowledge next, or 0."""
        return next(iter(self._kept), 0)

    def restore_from(self, saved: dict[str, Any]) -> None:
        prefix = f"{self._name} frame "
        frames = {
            int(key.removeprefix(prefix)): json.dumps(value)
            for key, value in saved.items()
            if key.startswith(prefix)
        }
        self.restore(saved.get(self._name, {"sent": 0, "received": 0}), frames)

    def forget(self, records: Records | None) -> None:
        if records is not None:
            records.drop(self._name)
            for number in [*self._kept, *self._acknowledged]:
                records.drop(f"{self._name} frame {number}")

    def resend(self) -> None:
        """What carries the frames may have lost some."""
        self._unsent = list(self._kept)

    def nudge(self) -> bool:
        """The next release acknowledges, if anything is to be. Returns whether anything is."""
        self._owes_acknowledgement |= self._unanswered > 0
        return self._owes_acknowledgement

    def restore(self, position: dict[str, int], frames: dict[int, str]) -> None:
        self._sent, self._received = position["sent"], position["received"]
        self._kept = {number: (0, frames[number]) for number in sorted(frames)}
        self._unsent = list(self._kept)

    def receive(self, frame: str) -> list[Any]:
        """The frame's items, unless they have been seen before."""
        number_text, acknowledged, text = frame.split(" ", 2)
        if int(acknowledged) > self._sent:
            raise OutOfStep
        while self._kept and (oldest := next(iter(self._kept))) <= int(acknowledged):
            self.unacknowledged -= self._kept.pop(oldest)[0]
            self._acknowledged.append(oldest)
        number = int(number_text)
        if number != self._received + 1:
            self._owes_acknowledgement |= number > 0
            return []
        items = self._codec.decode(text)
        self._received, self._moved = number, True
        self._unanswered += len(items)
        self._owes_acknowledgement |= self._unanswered >= ACKNOWLEDGE_EVERY
        return items

    def save(self, records: Records | None) -> None:
        """Ends the frame. Call it before the commit."""
        changed, self._moved = self._moved or bool(self.items), False
        if self.items:
            text = self._codec.encode(self.items)
            self._sent += 1
            self._kept[self._sent] = (len(self.items), text)
            self._unsent.append(self._sent)
            self.unacknowledged += len(self.items)
            self.items = []
            if records is not None:
                records.put(f"{self._name} frame {self._sent}", text)
        if records is not None:
            if changed:
                records.put(self._name, f'{{"sent":{self._sent},"received":{self._received}}}')
            for number in self._acknowledged:
                records.drop(f"{self._name} frame {number}")
        self._acknowledged = []

    def release(self) -> None:
        """Call it after the commit. Frame 0 only acknowledges."""
        unsent, self._unsent = [number for number in self._unsent if number in self._kept], []
        for number in unsent:
            self._transmit(f"{number} {self._received} {self._kept[number][1]}")
        if self._owes_acknowledgement and not unsent:
            self._transmit(f"0 {self._received} ")
        if unsent or self._owes_acknowledgement:
            self._owes_acknowledgement, self._unanswered = False, 0
