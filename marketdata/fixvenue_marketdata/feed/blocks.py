"""Framing. A block is a header and the messages that it counts; a datagram holds one block."""

from struct import Struct
from typing import Final

HEADER: Final = Struct("<HBBI")  # length, count, unit, sequence
HEADER_BYTES: Final = 8
BODY_LIMIT_BYTES: Final = 1472 - HEADER_BYTES  # one Ethernet frame; too few for count to overflow
NO_UNIT: Final = 0  # the recovery servers' blocks belong to none

IDLE_HEARTBEAT: Final = HEADER.pack(HEADER_BYTES, 0, NO_UNIT, 0)


def block(messages: list[bytes], unit: int, sequence: int) -> bytes:
    body = b"".join(messages)
    return HEADER.pack(HEADER_BYTES + len(body), len(messages), unit, sequence) + body


def fill(messages: list[bytes]) -> list[list[bytes]]:
    """Shares messages out among as few blocks as will hold them, in order."""
    groups: list[list[bytes]] = []
    start = 0
    size = 0
    for index, message in enumerate(messages):
        size += len(message)
        if size > BODY_LIMIT_BYTES:
            groups.append(messages[start:index])
            start = index
            size = len(message)
    if messages:
        groups.append(messages[start:] if start else messages)
    return groups


def unsequenced(messages: list[bytes], unit: int) -> list[bytes]:
    return [block(group, unit, 0) for group in fill(messages)]


def messages_of(data: bytes) -> list[bytes]:
    """Takes a whole block apart. Raises ValueError if its lengths do not add up."""
    messages: list[bytes] = []
    at = HEADER_BYTES
    while at < len(data):
        length = data[at]
        if length < 2 or at + length > len(data):
            raise ValueError(f"a message's length, {length}, does not fit its block")
        messages.append(data[at : at + length])
        at += length
    if len(messages) != data[2]:
        raise ValueError(f"a header counts {data[2]} messages but has {len(messages)}")
    return messages
