"""Bytes to messages, for the feed and for the recovery servers."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from decimal import Decimal
from struct import Struct
from typing import Any, NamedTuple

HEADER = Struct("<HBBI")
SEQUENCE_CYCLE = 2**32 - 1  # after this comes 1, since 0 means unsequenced


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class PitchMessage:
    """One message. Short, long and expanded forms read alike; fields that it lacks are empty."""

    kind: str
    sequence: int = 0  # 0 if unsequenced
    seconds: int = 0  # of a `time` message, since midnight Eastern
    offset_ns: int = 0  # since the last `time` message
    order_id: str = ""  # base 36, as in OrderID(37)
    side: str = ""
    size: int = 0
    remaining: int = 0
    symbol: str = ""
    price: Decimal | None = None
    attribution: str = ""  # of an `add`: an MPID, or RTAL
    keeps_priority: bool = False
    auction_type: str = ""  # O opening, C closing, H halt
    reference_price: Decimal | None = None
    buy_shares: int = 0  # at the reference price
    sell_shares: int = 0
    indicative_price: Decimal | None = None
    auction_only_price: Decimal | None = None
    execution_id: str = ""  # base 36
    status: str = ""
    short_sale_restriction: bool = False
    osi_symbol: str = ""  # without its padding
    underlying: str = ""
    unit: int = 0  # that sent it, where a FeedReader's venue has several
    # The recovery servers' own.
    about_sequence: int = 0
    count: int = 0

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return f"PitchMessage({', '.join(f'{name}={value!r}' for name, value in values if value)})"


class Block(NamedTuple):
    sequence: int  # of its first message; of the next to come if it has none; 0 if unsequenced
    count_of_messages: int  # those of unknown types too
    messages: list[PitchMessage]
    unit: int = 0


_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def _base36(number: int, width: int) -> str:
    text = ""
    while number:
        number, digit = divmod(number, 36)
        text = _DIGITS[digit] + text
    return text.zfill(width)


def _text(raw: bytes) -> str:
    return raw.decode("ascii", "replace").rstrip()


def _cents(cents: int) -> Decimal:
    return Decimal(f"{cents}e-2")


def _long_price(units: int) -> Decimal:
    return Decimal(f"{units}e-4") if units % 100 else _cents(units // 100)


def _price_if_any(units: int) -> Decimal | None:
    return _long_price(units) if units else None


# A field is its name in PitchMessage, its struct format, and how to read its value.
_Field = tuple[str, str, Callable[[Any], object]]
_OFFSET: _Field = ("offset_ns", "I", int)
_ORDER: _Field = ("order_id", "Q", lambda number: _base36(number, 12))
_EXECUTION: _Field = ("execution_id", "Q", lambda number: _base36(number, 9))
_SIDE: _Field = ("side", "c", _text)
_SIZE2: _Field = ("size", "H", int)
_SIZE4: _Field = ("size", "I", int)
_REMAINING: _Field = ("remaining", "I", int)
_SYMBOL6: _Field = ("symbol", "6s", _text)
_SYMBOL8: _Field = ("symbol", "8s", _text)
_PRICE2: _Field = ("price", "H", _cents)
_PRICE8: _Field = ("price", "Q", _long_price)
_ATTRIBUTION: _Field = ("attribution", "x4s", _text)  # after the flags
_MODIFY_FLAGS: _Field = ("keeps_priority", "B", lambda flags: bool(flags & 2))
_AUCTION: _Field = ("auction_type", "c", _text)
_FORECAST: tuple[_Field, ...] = (
    ("reference_price", "Q", _price_if_any),
    ("buy_shares", "I", int),
    ("sell_shares", "I", int),
    ("indicative_price", "Q", _price_if_any),
    ("auction_only_price", "Q", _price_if_any),
)
_STATUS: _Field = ("status", "c", _text)
_REG_SHO: _Field = ("short_sale_restriction", "c", lambda action: action == b"1")
_OSI: _Field = ("osi_symbol", "21s", lambda raw: _text(raw).replace(" ", ""))
_UNIT: _Field = ("unit", "B", int)
_ABOUT: _Field = ("about_sequence", "I", int)


class _Layout:
    def __init__(self, kind: str, *parts: _Field) -> None:
        self.kind = kind
        self.parts = parts
        self.struct = Struct("<2x" + "".join(code for _, code, _ in parts))

    def read(self, data: bytes, sequence: int) -> PitchMessage:
        if len(data) < self.struct.size:
            raise ValueError(f"a PITCH {self.kind} message has only {len(data)} bytes")
        pairs = zip(self.parts, self.struct.unpack_from(data), strict=True)
        values: dict[str, Any] = {name: read(raw) for (name, _, read), raw in pairs}
        return PitchMessage(kind=self.kind, sequence=sequence, **values)


_LAYOUTS = {
    0x20: _Layout("time", ("seconds", "I", int)),
    0x97: _Layout("unit_clear", _OFFSET),
    0x21: _Layout("add", _OFFSET, _ORDER, _SIDE, _SIZE4, _SYMBOL6, _PRICE8),
    0x22: _Layout("add", _OFFSET, _ORDER, _SIDE, _SIZE2, _SYMBOL6, _PRICE2),
    0x2F: _Layout("add", _OFFSET, _ORDER, _SIDE, _SIZE4, _SYMBOL8, _PRICE8, _ATTRIBUTION),
    0x23: _Layout("executed", _OFFSET, _ORDER, _SIZE4, _EXECUTION),
    0x24: _Layout("executed_at_price", _OFFSET, _ORDER, _SIZE4, _REMAINING, _EXECUTION, _PRICE8),
    0x25: _Layout("reduce", _OFFSET, _ORDER, _SIZE4),
    0x26: _Layout("reduce", _OFFSET, _ORDER, _SIZE2),
    0x27: _Layout("modify", _OFFSET, _ORDER, _SIZE4, _PRICE8, _MODIFY_FLAGS),
    0x28: _Layout("modify", _OFFSET, _ORDER, _SIZE2, _PRICE2, _MODIFY_FLAGS),
    0x29: _Layout("delete", _OFFSET, _ORDER),
    0x2A: _Layout("trade", _OFFSET, _ORDER, _SIDE, _SIZE4, _SYMBOL6, _PRICE8, _EXECUTION),
    0x2B: _Layout("trade", _OFFSET, _ORDER, _SIDE, _SIZE2, _SYMBOL6, _PRICE2, _EXECUTION),
    0x30: _Layout("trade", _OFFSET, _ORDER, _SIDE, _SIZE4, _SYMBOL8, _PRICE8, _EXECUTION),
    0x2C: _Layout("trade_break", _OFFSET, _EXECUTION),
    0x2D: _Layout("end_of_session", _OFFSET),
    0x31: _Layout("trading_status", _OFFSET, _SYMBOL8, _STATUS, _REG_SHO),
    0x95: _Layout("auction_update", _OFFSET, _SYMBOL8, _AUCTION, *_FORECAST),
    0x96: _Layout("auction_summary", _OFFSET, _SYMBOL8, _AUCTION, _PRICE8, _SIZE4),
    0x2E: _Layout("symbol_mapping", _SYMBOL6, _OSI, _STATUS, ("underlying", "8s", _text)),
    0x01: _Layout("login"),
    0x02: _Layout("login_response", _STATUS),
    0x03: _Layout("gap_request", _UNIT, _ABOUT, ("count", "H", int)),
    0x04: _Layout("gap_response", _UNIT, _ABOUT, ("count", "H", int), _STATUS),
    0x80: _Layout("spin_image_available", _ABOUT),
    0x81: _Layout("spin_request", _ABOUT),
    0x82: _Layout("spin_response", _ABOUT, ("count", "I", int), _STATUS),
    0x83: _Layout("spin_finished", _ABOUT),
    0x84: _Layout("definition_request", _ABOUT),
    0x85: _Layout("definition_response", _ABOUT, ("count", "I", int), _STATUS),
    0x86: _Layout("definition_finished"),
}


def sequence_after(sequence: int, steps: int) -> int:
    return (sequence + steps - 1) % SEQUENCE_CYCLE + 1


def steps_between(earlier: int, later: int) -> int:
    """Negative if `later` in fact comes first."""
    half = SEQUENCE_CYCLE // 2
    return (later - earlier + half) % SEQUENCE_CYCLE - half


def decode_pitch(data: bytes) -> list[PitchMessage]:
    """The messages of a datagram, or of any whole number of blocks from a TCP stream.

    Unknown types, and bytes that a later version adds to a message, are skipped. Raises ValueError
    if the data is cut short or its lengths do not add up.
    """
    blocks, rest = decode_blocks(data)
    if rest:
        raise ValueError(f"the last {len(rest)} bytes are not a whole PITCH block")
    return [message for block in blocks for message in block.messages]


def decode_blocks(data: bytes) -> tuple[list[Block], bytes]:
    """Every whole block, and the start of the next."""
    blocks = []
    at = 0
    while len(data) - at >= HEADER.size:
        length, count, unit, sequence = HEADER.unpack_from(data, at)
        if length < HEADER.size:
            raise ValueError(f"a PITCH header's length, {length}, is less than the header's own")
        if len(data) - at < length:
            break
        blocks.append(_decode_body(data[at + HEADER.size : at + length], count, unit, sequence))
        at += length
    return blocks, data[at:]


def _decode_body(body: bytes, count: int, unit: int, sequence: int) -> Block:
    messages = []
    at = 0
    for index in range(count):
        length = body[at] if at < len(body) else 0
        if length < 2 or at + length > len(body):
            raise ValueError(f"message {index + 1} of {count} does not fit its PITCH block")
        if layout := _LAYOUTS.get(body[at + 1]):
            number = sequence_after(sequence, index) if sequence else 0
            messages.append(layout.read(body[at : at + length], number))
        at += length
    return Block(sequence, count, messages, unit)
