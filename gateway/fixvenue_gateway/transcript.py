"""Finds FIX messages in a line of any log, or in pasted text, and names their fields.

Unlike the parser it refuses nothing: a fragment or a damaged message is shown with its problems.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Final

from fixvenue_gateway.codec import CHECKSUMS, LENGTH_TAGS, SOH, checksum, is_number
from fixvenue_gateway.dictionary import FIX42, FIX44, Dictionary, Member, load_dictionary

_DELIMITER: Final = (
    r"\x01|\^A|\\x01|\\u0001|\\0?01|#001|&#x?0*1;|<SOH>|\[SOH]| \| |[|;^\u2401\u263a]"
)
_RUN_TOGETHER: Final = re.compile(
    r"8=FIXT?\.\d\.\d9=\d+35=|(?<![\w=.])35=\w\w?\d+=\w*\d=", re.ASCII
)
_WHOLE: Final = re.compile(rf"8=FIXT?\.\d\.\d({_DELIMITER}|[ ,\t](?=9=))", re.ASCII)
_FRAGMENT: Final = re.compile(
    rf"(?<![\w=.])\d{{1,9}}=[^\x01=]{{0,200}}?({_DELIMITER})\d+=", re.ASCII
)


@dataclass(frozen=True)
class NamedField:
    tag: str
    name: str  # empty for an unknown tag
    value: str
    meaning: str
    depth: int  # in repeating groups


@dataclass(frozen=True)
class Decoded:
    prefix: str  # what the line had before the message, such as a timestamp
    type: str
    name: str
    fields: list[NamedField]
    problems: list[str]


def decode_line(line: str) -> Iterator[Decoded]:
    line = line.rstrip("\r\n")
    found = _WHOLE.search(line) or ("35=" in line and _FRAGMENT.search(line))
    position = 0
    while found:
        pairs, end = _pairs(line, found.start(), found.group(1))
        yield _describe(line[position : found.start()].strip(' \t:"<(,'), pairs)
        position = end
        found = _WHOLE.search(line, end)


def has_lost_delimiters(line: str) -> bool:
    """Then `38=10044=9` may be 38=100 and 44=9, or 38=1004 and 4=9: it cannot be read."""
    return _RUN_TOGETHER.search(line) is not None


def _pairs(line: str, position: int, delimiter: str) -> tuple[list[tuple[str, str]], int]:
    """Reads up to CheckSum(10), the start of another message or the end of the line."""
    pairs: list[tuple[str, str]] = []
    while position < len(line) and not (pairs and line.startswith("8=FIX", position)):
        stop = line.find(delimiter, position)
        stop = len(line) if stop < 0 else stop
        tag, equals, value = line[position:stop].partition("=")
        position = stop + len(delimiter)
        if pairs and (_is_cut_data(pairs) or not (equals and is_number(tag.removeprefix("-")))):
            # The delimiter was part of a value.
            if tag.strip() or equals:
                joint = SOH if _is_cut_data(pairs) else delimiter
                pairs[-1] = (pairs[-1][0], f"{pairs[-1][1]}{joint}{tag}{equals}{value}")
        elif tag == "10":
            digits = value[:3] if is_number(value[:3]) and not value[3:4].isdigit() else value
            return [*pairs, (tag, digits)], stop - len(value) + len(digits) + len(delimiter)
        else:
            pairs.append((tag, value))
    return pairs, position


def _is_cut_data(pairs: list[tuple[str, str]]) -> bool:
    if len(pairs) < 2:
        return False
    (length_tag, length), (tag, value) = pairs[-2:]
    follows_length = str(LENGTH_TAGS.get(int(tag))) == length_tag
    return follows_length and is_number(length) and len(value.encode()) < int(length)


def _describe(prefix: str, pairs: list[tuple[str, str]]) -> Decoded:
    first = dict(reversed(pairs))
    old, new = (load_dictionary(version, bats=True, options=True) for version in (FIX42, FIX44))
    tables = (old, new) if first.get("8", FIX42) <= FIX42 else (new, old)
    msg_type = first.get("35", "")
    message = tables[0].messages.get(msg_type) or tables[1].messages.get(msg_type)
    name = message.name if message else "unknown message"
    depths = _depths(message.members) if message else {}
    fields = []
    for tag, value in pairs:
        field_name, meaning = _explain(tables, int(tag), value)
        depth = depths.get(int(tag), 0)
        fields.append(NamedField(tag, field_name, value, name if tag == "35" else meaning, depth))
    return Decoded(prefix, msg_type, name, fields, _problems(pairs))


def _explain(tables: tuple[Dictionary, Dictionary], tag: int, value: str) -> tuple[str, str]:
    field = tables[0].fields.get(tag) or tables[1].fields.get(tag) or _fixt().fields.get(tag)
    if field is None:
        return "", ""
    parts = value.split(" ") if field.type == "MULTIPLEVALUESTRING" else [value]
    meanings = [field.values[part] for part in parts if part in field.values]
    return field.name, ", ".join(meanings).replace("_", " ")


@cache
def _fixt() -> Dictionary:
    dictionary = Dictionary("FIXT.1.1")
    dictionary.read("fixt.txt", set())
    return dictionary


def _depths(members: dict[int, Member], depth: int = 0) -> dict[int, int]:
    depths = {}
    for tag, member in members.items():
        depths[tag] = depth
        depths.update(_depths(member.group, depth + 1))
    return depths


def _problems(pairs: list[tuple[str, str]]) -> list[str]:
    tags = [tag for tag, _ in pairs]
    if tags[0] != "8":
        return []
    if tags[1:3] != ["9", "35"]:
        return ["BodyLength(9) and MsgType(35) must be the second and third fields"]
    if tags[-1] != "10":
        return ["the message ends without CheckSum(10)"]
    # The log was decoded as text, so the bytes on the wire may have been in any of these.
    verdicts = [_check_sums(pairs, encoding) for encoding in ("utf-8", "cp1252", "latin-1")]
    return min(verdicts, key=len)


def _check_sums(pairs: list[tuple[str, str]], encoding: str) -> list[str]:
    fields = [f"{tag}={value}{SOH}".encode(encoding, "replace") for tag, value in pairs[:-1]]
    length = sum(map(len, fields[2:]))
    total = CHECKSUMS[checksum(b"".join(fields), False)]
    problems = []
    if not is_number(pairs[1][1]) or int(pairs[1][1]) != length:
        problems.append(f"BodyLength(9) should be {length}")
    if pairs[-1][1] != total:
        problems.append(f"CheckSum(10) should be {total}")
    return problems
