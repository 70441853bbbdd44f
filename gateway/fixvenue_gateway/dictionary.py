"""What FIX and the venue say a message may hold. Validation, `dictionary` and `decode` all read it.

The facts are in `tables/`, one statement to a line, continued by indenting:

    field TAG [Name TYPE] [...] VALUE=meaning ...   after `...`, other values are legal too
    header MEMBERS, trailer MEMBERS, message TYPE [Name] MEMBERS
    request TYPE TAG ...                            the venue reads this type and requires these
    acts TAG ...                                    it acts on these, so must know their values
    [condition ...]                                 what follows holds only under all of these

A member is a tag, then `!` if it is required, then `(MEMBERS)` if it counts a repeating group.
A statement about something already known adds to it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Final

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
SESSION_TYPES: Final = frozenset("012345A")


@dataclass
class Field:
    tag: int
    name: str
    type: str
    values: dict[str, str] = field(default_factory=dict)  # each with its meaning
    open_ended: bool = False  # `values` explains some values but does not forbid others


@dataclass
class Member:
    required: bool = False
    group: dict[int, "Member"] = field(default_factory=dict)  # an entry starts with the first


@dataclass
class MessageType:
    name: str
    members: dict[int, Member] = field(default_factory=dict)  # empty if the venue never speaks it


class Dictionary:
    def __init__(self, begin_string: str) -> None:
        self.begin_string = begin_string
        self.fields: dict[int, Field] = {}
        self.header: dict[int, Member] = {}
        self.trailer: dict[int, Member] = {}
        self.messages: dict[str, MessageType] = {}
        self.requests: dict[str, list[int]] = {}
        self.acted_on: set[int] = set()

    def label(self, tag: int) -> str:
        known = self.fields.get(tag)
        return f"{known.name}({tag})" if known else f"tag {tag}"

    def read(self, table: str, conditions: set[str]) -> None:
        text = files("fixvenue_gateway").joinpath("tables").joinpath(table).read_text("ascii")
        applies = True
        for line in text.replace("\n ", " ").splitlines():
            if line.startswith("["):
                applies = conditions.issuperset(line.strip("[]").split())
            elif applies and line and not line.startswith("#"):
                keyword, *words = line.split()
                self._apply(keyword, words)

    def _apply(self, keyword: str, words: list[str]) -> None:
        if keyword == "field":
            self._add_field(int(words[0]), words[1:])
        elif keyword == "message":
            msg_type = words.pop(0)
            if msg_type not in self.messages:
                self.messages[msg_type] = MessageType(words.pop(0))
            _add_members(self.messages[msg_type].members, _tokens(words))
        elif keyword == "acts":
            self.acted_on.update(map(int, words))
        elif keyword == "request":
            self._add_request(words[0], [int(tag) for tag in words[1:]])
        else:
            _add_members({"header": self.header, "trailer": self.trailer}[keyword], _tokens(words))

    def _add_field(self, tag: int, words: list[str]) -> None:
        if tag not in self.fields:
            self.fields[tag] = Field(tag, words.pop(0), words.pop(0))
        known = self.fields[tag]
        for word in words:
            if word == "...":
                known.open_ended = True
            else:
                value, _, meaning = word.partition("=")
                known.values[value] = meaning

    def _add_request(self, msg_type: str, tags: list[int]) -> None:
        required = self.requests.setdefault(msg_type, [])
        required.extend(tags)
        for tag, member in self.messages[msg_type].members.items():
            member.required = tag in required


def _tokens(words: list[str]) -> Iterator[str]:
    return iter(re.findall(r"\d+|[!()]", " ".join(words)))


def _add_members(members: dict[int, Member], tokens: Iterator[str]) -> None:
    latest = Member()
    for token in tokens:
        if token == ")":
            return
        if token == "(":
            _add_members(latest.group, tokens)
        elif token == "!":
            latest.required = True
        else:
            latest = members.setdefault(int(token), Member())


@cache
def load_dictionary(
    begin_string: str,
    bats: bool = False,
    options: bool = False,
    inbound: bool = False,
    year: int = 2026,
) -> Dictionary:
    """`inbound` adds the rules that bind the client's messages but not the venue's.

    A later year only adds to an earlier one, so its dictionary serves both.
    """
    version = begin_string.removeprefix("FIX.")
    chosen = {version: True, str(year): True, "bats": bats, "options": options, "inbound": inbound}
    conditions = {name for name, holds in chosen.items() if holds}
    dictionary = Dictionary(begin_string)
    dictionary.read(f"fix{version.replace('.', '')}.txt", conditions)
    dictionary.read("venue.txt", conditions)
    return dictionary
