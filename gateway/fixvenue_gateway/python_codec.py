"""The three steps that every message takes: `compile_matcher`, `render` and `frame`.

This is the reference for `native_codec.c`, which has the same three, and runs wherever that has not
been compiled. Import them from `codec`, which chooses.
"""

import operator
import re
from collections.abc import Callable
from typing import Final, NamedTuple
from zlib import adler32

TRAILER_BYTES: Final = 7
CHECKSUMS: Final = [f"{total:03d}" for total in range(256)]
ANY_TEXT: Final = -1
NO_FREE_DIGITS: Final = 1 << 30

_TRAILERS: Final = [f"10={digits}\x01".encode() for digits in CHECKSUMS]

Matcher = Callable[[str, int], tuple[tuple[str, ...], int] | None]


class FieldRule(NamedTuple):
    """`pattern` captures nothing and matches no SOH.

    `free_from` lets the native codec spare itself the pattern. From that position on, a good value
    stays good if digits are put for its digits. With `ANY_TEXT`, all but an empty value are good.
    """

    tag: int
    pattern: re.Pattern[str]
    free_from: int = NO_FREE_DIGITS


def checksum(data: bytes, is_ascii: bool) -> int:
    # The low half of Adler-32 is the sum of the bytes, until that reaches 65,521.
    piece = 512 if is_ascii else 256
    if len(data) <= piece:
        return adler32(data, 0) & 255
    return sum(adler32(data[at : at + piece], 0) for at in range(0, len(data), piece)) & 255


# `template % values`, for a template whose only conversion is %s.
render: Final = operator.mod


def encode(begin_string: str, fields: str) -> bytes:
    """The whole message. `fields` starts with MsgType(35) and ends with SOH."""
    data = f"8={begin_string}\x019={len(fields)}\x01{fields}".encode("latin-1", "replace")
    return data + _TRAILERS[checksum(data, data.isascii())]


def frame(
    begin_string: str, msg_type: str, number: int, header: str, reply_header: str, body: str
) -> bytes:
    """The whole message, with that MsgSeqNum(34)."""
    return encode(begin_string, f"35={msg_type}\x0134={number}\x01{header}{reply_header}{body}")


def compile_matcher(rules: tuple[FieldRule, ...], limit_bytes: int) -> Matcher:
    """For messages with exactly these fields, from BeginString(8) to CheckSum(10).

    Given latin-1 text and a position, the matcher gives the values and size of the message there,
    or None unless every value, the length and the checksum are right.
    """
    fields = "".join([f"{rule.tag}=({rule.pattern.pattern})\\x01" for rule in rules])
    match_fields = re.compile(fields, re.ASCII).match

    def match(text: str, start: int) -> tuple[tuple[str, ...], int] | None:
        found = match_fields(text, start)
        if found is None:
            return None
        values, trailer = found.groups(), found.end() - TRAILER_BYTES
        length = trailer - found.end(2) - 1
        if length > limit_bytes or int(values[1]) != length:
            return None
        if values[-1] != CHECKSUMS[checksum(text[start:trailer].encode("latin-1"), text.isascii())]:
            return None
        return values, trailer + TRAILER_BYTES - start

    return match
