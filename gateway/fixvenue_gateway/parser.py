"""Turns bytes into validated messages, by a slow path and a fast one.

A FIX engine sends the same few sequences of tags all day. The slow path takes a message apart
field by field and can say exactly what is wrong with it. Once it has passed a sequence a few times,
the sequence is compiled into one regular expression, so that a single `match` frames, validates
and extracts the next such message. The fast path only ever says yes: whatever it does not
recognise goes to the slow path.
"""

import re
from typing import Final

from fixvenue_gateway.codec import (
    CHECKSUMS,
    LENGTH_TAGS,
    TRAILER_BYTES,
    Garbled,
    checksum,
    is_number,
    split_fields,
)
from fixvenue_gateway.dictionary import Dictionary
from fixvenue_gateway.formats import ANYTHING, explain_value, value_pattern
from fixvenue_gateway.message import (
    BAD_GROUP_COUNT,
    FOREIGN_TAG,
    UNKNOWN_TAG,
    Flaw,
    Layout,
    Message,
)
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.structure import is_read, lay_out

LAYOUT_LIMIT: Final = 2048  # sequences of tags remembered
LAYOUT_TAG_LIMIT: Final = 100  # a longer sequence is not remembered
SHORTCUT_LIMIT: Final = 48  # compiled sequences for each message type
SIGHTINGS_TO_COMPILE: Final = 3
SIGHTINGS_TO_DISPLACE: Final = 500  # compiling takes milliseconds, so a full list changes slowly


class _Shortcut:
    __slots__ = ("layout", "match")

    def __init__(self, layout: Layout, pattern: str) -> None:
        self.layout = layout
        self.match = re.compile(pattern, re.ASCII).match


class Parser:
    """One for each FIX version, shared by all sessions."""

    def __init__(self, dictionary: Dictionary, strict: bool, limit_bytes: int) -> None:
        self.dictionary = dictionary
        self._strict = strict
        self._limit_bytes = limit_bytes
        self._layouts: dict[tuple[str, tuple[int, ...]], Layout] = {}
        self._shortcuts: dict[str, list[_Shortcut]] = {}  # most recently used first
        self._patterns: dict[int, re.Pattern[str]] = {}

    def recognise(self, text: str, data: bytes, start: int) -> Message | None:
        """The fast path. `text` is `data` decoded."""
        type_at = text.find("\x0135=", start, start + 32) + 4
        if type_at < 4 or type_at >= len(text):
            return None
        shortcuts = self._shortcuts.get(text[type_at])
        if shortcuts is None:
            return None
        rank = 0
        for shortcut in shortcuts:
            found = shortcut.match(text, start)
            if found is None:
                rank += 1
                continue
            values: tuple[str, ...] = found.groups()
            end: int = found.end()
            trailer = end - TRAILER_BYTES
            length = trailer - type_at + 3
            if (
                length > self._limit_bytes
                or int(values[1]) != length
                or values[-1] != CHECKSUMS[checksum(data[start:trailer], text.isascii())]
            ):
                return None
            if rank:
                shortcuts.insert(0, shortcuts.pop(rank))
            return Message(shortcut.layout, values, end - start)
        return None

    def parse(self, text: str, start: int, end: int) -> Message:
        """The slow path, for a frame that `frame_end` has found."""
        tags, values = split_fields(text, start, end)
        if tags[2] != 35:
            raise Garbled("MsgType(35) must be the third field", end)
        if tags[-1] != 10:
            raise Garbled("a data field runs on into CheckSum(10)", end)
        layout = self._layout(values[2], tags)
        message = Message(layout, values, end - start)
        message.flaw = layout.flaw or self._first_bad_field(layout, values)
        if message.flaw is None:
            self._count_sighting(layout)
        return message

    def _layout(self, msg_type: str, tags: tuple[int, ...]) -> Layout:
        layout = self._layouts.get((msg_type, tags))
        if layout is None:
            layout = lay_out(self.dictionary, msg_type, tags)
            if len(tags) <= LAYOUT_TAG_LIMIT and layout.flaw is None:
                if len(self._layouts) >= LAYOUT_LIMIT:
                    self._forget_uncompiled()
                self._layouts[msg_type, tags] = layout
        return layout

    def _forget_uncompiled(self) -> None:
        self._layouts = {
            (msg_type, shortcut.layout.tags): shortcut.layout
            for msg_type, shortcuts in self._shortcuts.items()
            for shortcut in shortcuts
        }

    def _first_bad_field(self, layout: Layout, values: tuple[str, ...]) -> Flaw | None:
        dictionary = self.dictionary
        for position, tag in enumerate(layout.tags):
            value = values[position]
            if position in layout.ignored:
                if self._strict and is_read(dictionary, layout.type):
                    return self._unwelcome(tag, layout.type)
            elif not self._pattern(tag).fullmatch(value):
                return explain_value(dictionary.fields[tag], value)
            elif position in layout.counts:
                entries = layout.counts[position]
                if not is_number(value) or int(value) != entries:
                    text = f"{dictionary.label(tag)} is {quoted(value)}, but {entries} follow"
                    return Flaw(BAD_GROUP_COUNT, tag, text)
        return None

    def _unwelcome(self, tag: int, msg_type: str) -> Flaw:
        dictionary = self.dictionary
        if tag not in dictionary.fields:
            text = f"tag {tag} is defined neither by {dictionary.begin_string} nor by the venue"
            return Flaw(UNKNOWN_TAG, tag, text)
        name = dictionary.messages[msg_type].name
        return Flaw(FOREIGN_TAG, tag, f"{dictionary.label(tag)} does not belong here in {name}")

    def _pattern(self, tag: int) -> re.Pattern[str]:
        pattern = self._patterns.get(tag)
        if pattern is None:
            lenient = not self._strict and tag not in self.dictionary.acted_on
            source = value_pattern(self.dictionary.fields[tag], any_value=lenient)
            pattern = self._patterns[tag] = re.compile(source, re.ASCII)
        return pattern

    def _count_sighting(self, layout: Layout) -> None:
        layout.sightings += 1
        if layout.sightings < SIGHTINGS_TO_COMPILE or not self._may_compile(layout):
            return
        shortcuts = self._shortcuts.setdefault(layout.type, [])
        if any(shortcut.layout is layout for shortcut in shortcuts):
            return
        if len(shortcuts) >= SHORTCUT_LIMIT:
            if layout.sightings < SIGHTINGS_TO_DISPLACE:
                return
            shortcuts.pop().layout.sightings = 0
        shortcuts.insert(0, _Shortcut(layout, self._whole_pattern(layout)))

    def _may_compile(self, layout: Layout) -> bool:
        """Only the slow path can tell where a data field ends. Logons are too rare to matter."""
        return (
            layout.type != "A"
            and is_read(self.dictionary, layout.type)
            and not any(tag in LENGTH_TAGS for tag in layout.tags)
        )

    def _whole_pattern(self, layout: Layout) -> str:
        fixed = {0: re.escape(self.dictionary.begin_string), 2: re.escape(layout.type)}
        fixed[len(layout.tags) - 1] = r"\d\d\d"
        for position in layout.ignored:
            fixed[position] = ANYTHING
        for position, entries in layout.counts.items():
            fixed[position] = str(entries)
        fields = [
            f"{tag}=({fixed[at] if at in fixed else self._pattern(tag).pattern})\\x01"
            for at, tag in enumerate(layout.tags)
        ]
        return "".join(fields)
