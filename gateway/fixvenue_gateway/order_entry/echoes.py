"""The FIX text of the fields that reports give back. Each is made once, and kept on its `Echo`."""

from typing import Final

from fixvenue_exchange.caching import remember
from fixvenue_gateway.codec import split_fields
from fixvenue_gateway.orders.client_order import Echo
from fixvenue_gateway.tags import Tag

NOTHING: Final = Echo({})

_STANDARD_INSTRUCTIONS: Final = (1, 77, 59, 126, 18, 211, 110, 15, 22, 48)
_VENUE_INSTRUCTIONS: Final = (8020, 9303, 9618, 9400, 100, 9479, 7928, 9416)
_NOT_IN_FIX44: Final = {
    (77, "N"),
    *[(59, code) for code in "RETX"],
    *[(18, code) for code in "fmr"],
}
_NOT_IN_FIX42: Final = _NOT_IN_FIX44 | {(59, "7")}
_headers: Final[dict[str, Echo]] = {}


def parse_echo(text: str) -> Echo:
    tags, values = split_fields(text, 0, len(text))
    return Echo(dict(zip(tags, values, strict=True)))


def reply_to_of(reply_header: str) -> Echo | None:
    if not reply_header:
        return None
    echo = _headers.get(reply_header)
    return remember(_headers, reply_header, parse_echo(reply_header)) if echo is None else echo


def plain_text(echo: Echo | None) -> str:
    if echo is None:
        return ""
    text = echo.texts[0]
    if text is None:
        text = echo.texts[0] = _join(echo.fields, list(echo.fields))
    return text


def naming_text(naming: Echo, fix44: bool) -> str:
    """Each version has its own field for a series' day, and FIX 4.2 has no CFICode."""
    text = naming.texts[int(fix44)]
    if text is None:
        foreign = [Tag.MaturityDay] if fix44 else [Tag.MaturityDate, Tag.CFICode]
        tags = [tag for tag in naming.fields if tag not in foreign]
        text = naming.texts[int(fix44)] = _join(naming.fields, tags)
    return text


def as_sent_text(as_sent: Echo, bats: bool, fix44: bool) -> str:
    """Plain FIX 4.4 has no ClientID."""
    if bats or not fix44:
        return plain_text(as_sent)
    return _join(as_sent.fields, [tag for tag in as_sent.fields if tag != Tag.ClientID])


def instructions_text(instructions: Echo, bats: bool, fix44: bool) -> str:
    index = (2 if bats else 0) + (1 if fix44 else 0)
    text = instructions.texts[index]
    if text is None:
        fields, tags = {Tag.TimeInForce: "0"} | instructions.fields, list(_STANDARD_INSTRUCTIONS)
        tags += [Tag.Rule80A, Tag.ClientID] if bats or not fix44 else []
        tags += [Tag.OrderCapacity] if fix44 else []
        tags += [Tag.ClearingFirm, Tag.ClearingAccount] if bats or not fix44 else []
        tags += _VENUE_INSTRUCTIONS if bats else ()
        foreign = _NOT_IN_FIX44 if fix44 else _NOT_IN_FIX42
        tags = [t for t in tags if t in fields and (bats or (t, fields[t]) not in foreign)]
        text = instructions.texts[index] = _join(fields, tags)
    return text


def _join(fields: dict[int, str], tags: list[int]) -> str:
    return "".join([f"{tag}={fields[tag]}\x01" for tag in tags])
