"""Delivers one end's items to the other exactly once and in order, across crashes of either.

Each flush makes one numbered frame. It is stored in the same transaction as the state that made
it, sent after the commit, and kept until the other end has stored what it caused. After a restart
the frames that are still kept are sent again, and the other end passes over those that it has seen.
"""

from collections.abc import Callable
from typing import Any, Protocol


class Codec(Protocol):
    def encode(self, items: list[Any]) -> str:
        """One line of JSON."""

    def decode(self, text: str) -> list[Any]: ...


class Records(Protocol):
    """Where an end's state is stored. A value is JSON."""

    def put(self, key: str, value: str) -> None: ...
    def drop(self, key: str) -> None: ...


class Stream:
    def __init__(self, codec: Codec, transmit: Callable[[str], None]) -> None:
        self.items: list[Any] = []  # for the next frame
        self.unacknowledged = 0  # items that have left, but that the other end has yet to store
        self._codec = codec
        self._transmit = transmit
        self._sent = 0
        self._received = 0
        self._kept: dict[int, tuple[int, str]] = {}  # by number: how many items, and their text
        self._unsent: list[int] = []
        self._acknowledged: list[int] = []  # since the last save
        self._owes_acknowledgement = False

    def restore(self, position: dict[str, int], frames: dict[int, str]) -> None:
        self._sent, self._received = position["sent"], position["received"]
        self._kept = {number: (0, frames[number]) for number in sorted(frames)}
        self._unsent = list(self._kept)

    def receive(self, frame: str) -> list[Any]:
        """The frame's items, unless they have been seen before."""
        number_text, acknowledged, text = frame.split(" ", 2)
        while self._kept and (oldest := next(iter(self._kept))) <= int(acknowledged):
            self.unacknowledged -= self._kept.pop(oldest)[0]
            self._acknowledged.append(oldest)
        number = int(number_text)
        self._owes_acknowledgement |= number > 0
        if number != self._received + 1:
            return []
        self._received = number
        return self._codec.decode(text)

    def save(self, records: Records | None) -> None:
        """Ends the frame. Call it before the commit."""
        changed = self._owes_acknowledgement or bool(self.items)
        if self.items:
            text = self._codec.encode(self.items)
            self._sent += 1
            self._kept[self._sent] = (len(self.items), text)
            self._unsent.append(self._sent)
            self.unacknowledged += len(self.items)
            self.items = []
            if records is not None:
                records.put(f"link frame {self._sent}", text)
        if records is not None:
            if changed:
                records.put("link", f'{{"sent":{self._sent},"received":{self._received}}}')
            for number in self._acknowledged:
                records.drop(f"link frame {number}")
        self._acknowledged = []

    def release(self) -> None:
        """Call it after the commit. Frame 0 only acknowledges."""
        unsent, self._unsent = [number for number in self._unsent if number in self._kept], []
        for number in unsent:
            self._transmit(f"{number} {self._received} {self._kept[number][1]}")
        if self._owes_acknowledgement and not unsent:
            self._transmit(f"0 {self._received} ")
        self._owes_acknowledgement = False
