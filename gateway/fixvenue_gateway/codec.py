"""FIX's tag=value encoding: frames, fields, checksums and timestamps.

Bytes are decoded as latin-1, so a position in the text is the same position in the bytes, and
whatever a client sends comes back unchanged.
"""

import re
import time
from calendar import timegm
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Final

from fixvenue_gateway import python_codec
from fixvenue_gateway.python_codec import CHECKSUMS as CHECKSUMS
from fixvenue_gateway.python_codec import TRAILER_BYTES, FieldRule, Matcher
from fixvenue_gateway.python_codec import checksum as checksum
from fixvenue_gateway.python_codec import encode as encode

_NATIVE: Final = "fixvenue_gateway.native_codec"
_chosen: Final = import_module(_NATIVE) if find_spec(_NATIVE) else python_codec
compile_matcher: Final[Callable[[tuple[FieldRule, ...], int], Matcher]] = _chosen.compile_matcher
frame: Final[Callable[[str, str, int, str, str, str], bytes]] = _chosen.frame
render: Final[Callable[[str, tuple[str | int, ...]], str]] = _chosen.render

SOH: Final = "\x01"
SECOND_NS: Final = 1_000_000_000
COMP_ID_LIMIT: Final = 64  # characters

# A data field may hold any byte, SOH too, so an earlier field gives its length.
LENGTH_TAGS: Final = {
    89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 353: 352, 355: 354, 357: 356, 359: 358,
    361: 360, 363: 362, 365: 364, 446: 445, 619: 618, 622: 621,
}  # fmt: skip

_START: Final = "8=FIX"
_HEAD: Final = re.compile(r"8=FIX[^\x01=]{0,12}\x019=([0-9]{1,18})\x01")
_PARTIAL_HEAD: Final = re.compile(r"8=FIX[^\x01=]{0,12}(?:\x01(?:9(?:=[0-9]{0,18})?)?)?\Z")
_TAG: Final = re.compile(r"(-?[0-9]{1,9})=")
_SECRETS: Final = re.compile(r"\x010*(?:96|554|925)=")
_SECRET_TAGS: Final = (96, 554, 925)
_SECRET_VALUES: Final = re.compile(r"([\x01|]0*(?:96|554|925)=)[^\x01]*")


class Garbled(Exception):
    """Input that FIX says to drop without a reply. Reading goes on at `resume`."""

    def __init__(self, reason: str, resume: int) -> None:
        super().__init__(reason)
        self.resume = resume


class Oversized(Exception):
    pass


def next_start(text: str, position: int) -> int:
    """Where the next message begins, or may turn out to begin when more has arrived."""
    found = text.find(_START, position)
    if found >= 0:
        return found
    for start in range(max(position, len(text) - len(_START)), len(text)):
        if _START.startswith(text[start:]):
            return start
    return len(text)


def frame_end(text: str, start: int, limit_bytes: int) -> int:
    """The end of the frame that begins at `start`, or -1 if it has not all arrived."""
    head = _HEAD.match(text, start)
    if head is None:
        if _START.startswith(text[start : start + 6]) or _PARTIAL_HEAD.match(text, start):
            return -1
        reason = "a message must begin with BeginString(8) and BodyLength(9)"
        raise Garbled(reason, next_start(text, start + 1))
    stated = int(head.group(1))
    if stated > limit_bytes:
        raise Oversized
    body_end = head.end() + stated
    horizon = head.end() + limit_bytes + TRAILER_BYTES
    trailer = text.find("\x0110=", body_end - 1, horizon) + 1
    end = text.find(SOH, trailer, horizon) + 1 if trailer else 0
    if not end:
        if len(text) >= horizon:
            raise Oversized
        return -1
    if trailer != body_end:
        found = trailer - head.end()
        raise Garbled(f"BodyLength(9) is {stated}, but CheckSum(10) comes after {found} bytes", end)
    right = CHECKSUMS[checksum(text[start:trailer].encode("latin-1"), False)]
    if text[trailer + 3 : end - 1] != right:
        raise Garbled(f"CheckSum(10) should be {right}", end)
    return end


def split_fields(text: str, start: int, end: int) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The tags and the values of text that ends with SOH."""
    tags: list[int] = []
    values: list[str] = []
    latest: dict[int, str] = {}
    position = start
    while position < end:
        found = _TAG.match(text, position, end)
        if found is None:
            raise Garbled(f"field {len(tags) + 1} does not begin with a tag number and =", end)
        tag = int(found.group(1))
        position = found.end()
        stop = text.find(SOH, position, end)
        length = latest.pop(LENGTH_TAGS[tag], "") if tag in LENGTH_TAGS else ""
        if is_number(length):
            stop = position + int(length)
            if stop >= end or text[stop] != SOH:
                raise Garbled(f"tag {tag} is not as long as tag {LENGTH_TAGS[tag]} says", end)
        value = latest[tag] = text[position:stop]
        tags.append(tag)
        values.append(value)
        position = stop + 1
    return tuple(tags), tuple(values)


def split_messages(blob: bytes) -> list[bytes]:
    """Parts messages that the venue itself encoded."""
    messages = []
    start = 0
    while start < len(blob):
        digits = blob.index(b"\x019=", start) + 3
        body = blob.index(b"\x01", digits) + 1
        end = body + int(blob[digits : body - 1]) + TRAILER_BYTES
        messages.append(blob[start:end])
        start = end
    return messages


def type_of(message: bytes) -> str:
    start = message.index(b"\x0135=") + 4
    return message[start : message.index(b"\x01", start)].decode("latin-1")


def as_duplicate(message: bytes, sending_time: str) -> bytes:
    """One of the venue's own messages, sent again: its SendingTime becomes OrigSendingTime."""
    begin, _, fields = message[:-TRAILER_BYTES].decode("latin-1").split(SOH, 2)
    marks = f"\x0143=Y\x0152={sending_time}\x01122="
    return encode(begin[2:], fields.replace("\x0152=", marks, 1))


def is_number(text: str) -> bool:
    return len(text) <= 18 and text.isascii() and text.isdigit()


def mask_passwords(text: str) -> str:
    if text.endswith(SOH) and _SECRETS.search(text):
        try:
            tags, values = split_fields(text, 0, len(text))
        except Garbled:
            pass
        else:
            shown = [
                f"{tag}={'*' * len(values[at]) if tag in _SECRET_TAGS else values[at]}\x01"
                for at, tag in enumerate(tags)
            ]
            return _with_checksum("".join(shown))
    return _SECRET_VALUES.sub(r"\1***", text)


def _with_checksum(text: str) -> str:
    """Keeps a masked message valid, for the tools that read logs."""
    trailer = text.rfind("\x0110=") + 1
    if not trailer:
        return text
    total = checksum(text[:trailer].encode("latin-1", "replace"), False)
    return f"{text[:trailer]}10={CHECKSUMS[total]}\x01"


def text_field(text: str) -> str:
    """Text(58). What it quotes from a client must not end the field."""
    return f"58={text.replace(SOH, ' ')}\x01"


def parse_timestamp(text: str) -> int:
    """Nanoseconds since the epoch of a UTCTimestamp that has passed validation."""
    date = (int(text[:4]), int(text[4:6]), int(text[6:8]))
    seconds = timegm((*date, int(text[9:11]), int(text[12:14]), int(text[15:17])))
    return seconds * SECOND_NS + int(text[18:].ljust(9, "0"))


class Stamper:
    """Writes UTCTimestamps, redoing only the part that has changed since the last."""

    __slots__ = ("_scale", "_unit_ns", "_tick", "_second", "_whole", "_text")

    def __init__(self, digits: int) -> None:
        self._scale = int(10**digits)
        self._unit_ns = SECOND_NS // self._scale
        self._tick = -1
        self._second = -1
        self._whole = ""
        self._text = ""

    def format(self, time_ns: int) -> str:
        tick = time_ns // self._unit_ns
        if tick != self._tick:
            self._tick = tick
            scale = self._scale
            second = tick // scale
            if second != self._second:
                self._second = second
                self._whole = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(second))
            if scale == 1:
                self._text = self._whole
            else:
                self._text = f"{self._whole}.{str(scale + tick % scale)[1:]}"
        return self._text
