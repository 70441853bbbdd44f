"""Turns bytes into validated messages, by a slow path and a fast one.

A FIX engine sends the same few sequences of tags all day. The slow path takes a message apart
field by field and can say exactly what is wrong with it. Once it has passed a sequence a few times,
the sequence is compiled into one matcher, so that a single call frames, validates
and extracts the next such message. The fast path only ever says yes: whatever it does not
recognise goes to the slow path.
"""

import re
from typing import Final

from fixvenue_gateway.codec import LENGTH_TAGS, Garbled, compile_matcher, is_number, split_fields
from fixvenue_gateway.dictionary import Dictionary
from fixvenue_gateway.formats import ANYTHING, explain_value, field_rule
from fixvenue_gateway.message import (
    BAD_GROUP_COUNT,
    FOREIGN_TAG,
    UNKNOWN_TAG,
    Flaw,
    Layout,
    Message,
)
from fixvenue_gateway.python_codec import ANY_TEXT, FieldRule, Matcher
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.structure import is_read, lay_out

LAYOUT_LIMIT: Final = 2048  # sequences of tags remembered
LAYOUT_TAG_LIMIT: Final = 100  # a longer sequence is not remembered
SHORTCUT_LIMIT: Final = 48  # compiled sequences for each message type
SIGHTINGS_TO_COMPILE: Final = 3
SIGHTINGS_TO_DISPLACE: Final = 500  # compiling takes milliseconds, so a full list changes slowly

_THREE_DIGITS: Final = re.compile("[0-9]{3}")


class _Shortcut:
    __slots__ = ("layout", "match")

    def __init__(self, layout: Layout, match: Matcher) -> None:
        self.layout = layout
        self.match = match


class Parser:
    """One for each FIX version, shared by all sessions."""

    def __init__(self, dictionary: Dictionary, strict: bool, limit_bytes: int) -> None:
        self.dictionary = dictionary
        self._strict = strict
        self._limit_bytes = limit_bytes
        self._layouts: dict[tuple[str, tuple[int, ...]], Layout] = {}
        self._shortcuts: dict[str, list[_Shortcut]] = {}  # most recently used first
        self._rules: dict[int, FieldRule] = {}

    def recognise(self, text: str, start: int) -> Message | None:
        """The fast path."""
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
            if rank:
                shortcuts.insert(0, shortcuts.pop(rank))
            values, size_bytes = found
            return Message(shortcut.layout, values, size_bytes)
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
            elif not self._rule(tag).pattern.fullmatch(value):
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

    def _rule(self, tag: int) -> FieldRule:
        if tag not in self._rules:
            lenient = not self._strict and tag not in self.dictionary.acted_on
            self._rules[tag] = field_rule(self.dictionary.fields[tag], any_value=lenient)
        return self._rules[tag]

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
        match = compile_matcher(self._rules_of(layout), self._limit_bytes)
        shortcuts.insert(0, _Shortcut(layout, match))

    def _may_compile(self, layout: Layout) -> bool:
        """Only the slow path can tell where a data field ends. Logons are too rare to matter."""
        return (
            layout.type != "A"
            and len(layout.tags) <= LAYOUT_TAG_LIMIT
            and is_read(self.dictionary, layout.type)
            and not any(tag in LENGTH_TAGS for tag in layout.tags)
        )

    def _rules_of(self, layout: Layout) -> tuple[FieldRule, ...]:
        fixed = {0: self.dictionary.begin_string, 2: layout.type}
        fixed |= {position: str(entries) for position, entries in layout.counts.items()}
        rules = []
        for position, tag in enumerate(layout.tags[:-1]):
            if position in fixed:
                rules.append(FieldRule(tag, re.compile(re.escape(fixed[position]))))
            elif position in layout.ignored:
                rules.append(FieldRule(tag, ANYTHING, ANY_TEXT))
            else:
                rules.append(self._rule(tag))
        return (*rules, FieldRule(layout.tags[-1], _THREE_DIGITS, 0))
