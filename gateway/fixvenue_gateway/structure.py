"""Judges a sequence of tags: order, repeats, repeating groups and required tags."""

from typing import Final

from fixvenue_gateway.codec import LENGTH_TAGS
from fixvenue_gateway.dictionary import SESSION_TYPES, Dictionary, Member
from fixvenue_gateway.message import (
    EMPTY_VALUE,
    GROUP_OUT_OF_ORDER,
    MISSING_TAG,
    REPEATED_TAG,
    TAG_OUT_OF_ORDER,
    UNKNOWN_TYPE,
    Flaw,
    Layout,
)
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.tags import Tag

_PARTS: Final = ("header", "body", "trailer")
_EITHER: Final = {"F": (41, 37), "G": (41, 37), "H": (11, 37)}  # the ways to name an order


def is_read(dictionary: Dictionary, msg_type: str) -> bool:
    """Whether the venue looks into the body of such a message."""
    return msg_type in SESSION_TYPES or msg_type in dictionary.requests or msg_type == "j"


def lay_out(dictionary: Dictionary, msg_type: str, tags: tuple[int, ...]) -> Layout:
    body = dictionary.messages[msg_type].members if is_read(dictionary, msg_type) else {}
    walk = _Walk(dictionary, tags, (dictionary.header, body, dictionary.trailer))
    seen = walk.message()
    flaw = (
        _unknown_type(dictionary, msg_type)
        or walk.disorder
        or _missing(dictionary, msg_type, seen)
        or walk.incomplete
    )
    return Layout(msg_type, tags, walk.ignored, walk.counts, flaw)


def _unknown_type(dictionary: Dictionary, msg_type: str) -> Flaw | None:
    if msg_type in dictionary.messages:
        return None
    if not msg_type:
        return Flaw(EMPTY_VALUE, 35, "MsgType(35) is empty")
    text = f"MsgType(35) {quoted(msg_type)} is not a message type of {dictionary.begin_string}"
    return Flaw(UNKNOWN_TYPE, None, text)


def _missing(dictionary: Dictionary, msg_type: str, seen: set[int]) -> Flaw | None:
    required = _required(dictionary.header)
    is_purge = msg_type == "F" and Tag.MassCancelInst in seen  # which names no order
    if msg_type in dictionary.requests:
        required += [] if is_purge else dictionary.requests[msg_type]
    elif is_read(dictionary, msg_type):
        required += _required(dictionary.messages[msg_type].members)
    required += [length for data, length in LENGTH_TAGS.items() if data in seen]
    for tag in required:
        if tag not in seen:
            return Flaw(MISSING_TAG, tag, f"{dictionary.label(tag)} is required")
    if msg_type in _EITHER and not is_purge:
        usual, other = _EITHER[msg_type]
        if usual not in seen and other not in seen:
            text = f"{dictionary.label(usual)} or {dictionary.label(other)} is required"
            return Flaw(MISSING_TAG, usual, text)
    return None


def _required(members: dict[int, Member]) -> list[int]:
    return [tag for tag, member in members.items() if member.required]


def _all_tags(members: dict[int, Member]) -> set[int]:
    tags = set(members)
    for member in members.values():
        if member.group:
            tags |= _all_tags(member.group)
    return tags


class _Walk:
    """One pass over the tags, which keeps the first flaw of each kind."""

    def __init__(
        self, dictionary: Dictionary, tags: tuple[int, ...], parts: tuple[dict[int, Member], ...]
    ) -> None:
        self.ignored: set[int] = set()
        self.counts: dict[int, int] = {}
        self.disorder: Flaw | None = None
        self.incomplete: Flaw | None = None
        self._dictionary = dictionary
        self._tags = tags
        self._parts = parts
        self._position = 0
        self._defined: set[int] = set()
        for members in parts:
            self._defined |= _all_tags(members)

    def message(self) -> set[int]:
        """Returns the tags found outside groups."""
        seen: set[int] = set()
        reached = 0
        while self._position < len(self._tags):
            tag = self._tags[self._position]
            homes = [part for part, members in enumerate(self._parts) if tag in members]
            if not homes:
                self._ignore()
                continue
            part = homes[0]
            label = self._dictionary.label(tag)
            if tag in seen:
                self._out_of_order(REPEATED_TAG, tag, f"{label} appears more than once")
            elif part < reached:
                text = f"{label} belongs in the {_PARTS[part]}, before the {_PARTS[reached]}"
                self._out_of_order(TAG_OUT_OF_ORDER, tag, text)
            reached = max(reached, part)
            seen.add(tag)
            self._take(self._parts[part][tag])
        return seen

    def _take(self, member: Member) -> None:
        position = self._position
        self._position += 1
        if member.group:
            self.counts[position] = self._group(self._tags[position], member.group)

    def _group(self, count_tag: int, members: dict[int, Member]) -> int:
        opener = next(iter(members))
        within = f"each entry of {self._dictionary.label(count_tag)}"
        entries: list[set[int]] = []
        while self._position < len(self._tags):
            tag = self._tags[self._position]
            if tag not in self._defined:
                self._ignore()
                continue
            if tag not in members:
                break
            if tag == opener or not entries or tag in entries[-1]:
                entries.append(set())
                if tag != opener:
                    text = f"{within} must begin with {self._dictionary.label(opener)}"
                    self._out_of_order(GROUP_OUT_OF_ORDER, tag, text)
            entries[-1].add(tag)
            self._take(members[tag])
        for tag in _required(members):
            if self.incomplete is None and any(tag not in entry for entry in entries):
                text = f"{self._dictionary.label(tag)} is required in {within}"
                self.incomplete = Flaw(MISSING_TAG, tag, text)
        return len(entries)

    def _ignore(self) -> None:
        self.ignored.add(self._position)
        self._position += 1

    def _out_of_order(self, code: int, tag: int, text: str) -> None:
        if self.disorder is None:
            self.disorder = Flaw(code, tag, text)
