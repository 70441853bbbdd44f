"""FIX messages as the client's callers see them. simplefix does the encoding and parsing."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

import simplefix

Dollars = str | int | float | Decimal
# Pairs allow a repeating group. A value of None leaves the tag out.
Fields = Mapping[int, object] | Iterable[tuple[int, object]]

_TRAILER_BYTES = len(b"10=000\x01")


class Message(dict[int, str]):
    """Values by tag. `fields` has every field in order, repeating groups included."""

    def __init__(self, fields: Iterable[tuple[int, str]]) -> None:
        self.fields = list(fields)
        super().__init__(self.fields)

    @property
    def type(self) -> str:
        return self[35]

    def __repr__(self) -> str:
        return "".join(f"{tag}={value}|" for tag, value in self.fields)


def pairs(fields: Fields) -> list[tuple[int, object]]:
    return list(fields.items() if isinstance(fields, Mapping) else fields)


def encode(fields: Fields) -> bytes:
    message = simplefix.FixMessage()
    for tag, value in pairs(fields):
        if value is not None:
            message.append_pair(tag, _wire_value(tag, value))
    wire: bytes = message.encode()
    return wire


def _wire_value(tag: int, value: object) -> bytes:
    if isinstance(value, bytes):  # a data field, which may hold anything
        return value
    if isinstance(value, bool):
        return b"Y" if value else b"N"
    text = f"{Decimal(str(value)):f}" if isinstance(value, float | Decimal) else str(value)
    if "\x01" in text:
        raise ValueError(f"the value of tag {tag} holds SOH, which would end the field")
    if max(text, default="") > "\xff":
        raise ValueError(f"the value of tag {tag} is not Latin-1 text: {text!r}")
    return text.encode("latin-1")


class Decoder:
    """Cuts messages from a byte stream. One with a wrong length or checksum is dropped."""

    def __init__(self) -> None:
        self._parser = simplefix.FixParser()

    def feed(self, data: bytes) -> list[Message]:
        self._parser.append_buffer(data)
        messages = []
        while (parsed := self._parser.get_message()) is not None:
            message = Message((int(tag), value.decode("latin-1")) for tag, value in parsed.pairs)
            if _intact(message, parsed.encode(raw=True)):
                messages.append(message)
        return messages


def _intact(message: Message, wire: bytes) -> bool:
    covered = wire[:-_TRAILER_BYTES]
    body_length = len(covered) - covered.find(b"\x0135=") - 1
    checksum = f"{sum(covered) % 256:03d}"
    return message.get(9, "").lstrip("0") == str(body_length) and message[10] == checksum
