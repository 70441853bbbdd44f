"""A message from a client, as the application sees it."""

from typing import Final

from fixvenue_gateway.tags import Tag

# SessionRejectReason(373)
UNKNOWN_TAG: Final = 0
MISSING_TAG: Final = 1
FOREIGN_TAG: Final = 2
EMPTY_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
BAD_COMP_ID: Final = 9
BAD_SENDING_TIME: Final = 10
UNKNOWN_TYPE: Final = 11
REPEATED_TAG: Final = 13  # from here on, FIX 4.2 has no code
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
BAD_GROUP_COUNT: Final = 16

# BusinessRejectReason(380)
OTHER_REASON: Final = 0
UNKNOWN_ID: Final = 1
UNSUPPORTED_TYPE: Final = 3
NOT_AVAILABLE: Final = 4

_LOW_TAGS: Final = 128  # an order's main fields are below this, and a list finds them soonest

# A request's header tags, and the tags under which its answers return them.
_MIRRORED: Final = ((57, 50), (50, 57), (128, 115), (129, 116), (145, 144), (115, 128), (116, 129),
                    (144, 145))  # fmt: skip


class Flaw:
    """Why a message gets a session-level Reject."""

    __slots__ = ("code", "tag", "text")

    def __init__(self, code: int, tag: int | None, text: str) -> None:
        self.code = code
        self.tag = tag
        self.text = text


class Layout:
    """What follows from a message's type and its sequence of tags, whatever their values.

    `index` gives the position of each tag's first occurrence. It leaves out the tags that the
    venue ignores, so whatever can be reached through it has been validated.
    """

    __slots__ = ("type", "tags", "index", "places", "memo", "flaw", "ignored", "counts",
                 "mirrored", "number_at", "sender_at", "target_at", "time_at",
                 "sightings")  # fmt: skip

    def __init__(
        self,
        msg_type: str,
        tags: tuple[int, ...],
        ignored: set[int],
        counts: dict[int, int],
        flaw: Flaw | None,
    ) -> None:
        self.type = msg_type
        self.tags = tags
        self.ignored = ignored  # positions
        self.counts = counts  # the position of each group's count, and the entries that follow it
        self.flaw = flaw
        self.memo: object = None  # the application's own
        self.sightings = 0
        index: dict[int, int] = {}
        for position, tag in enumerate(tags):
            if position not in ignored:
                index.setdefault(tag, position)
        self.index = index
        self.places = [index.get(tag, -1) for tag in range(_LOW_TAGS)]
        self.mirrored = [(index[tag], f"{reply}=") for tag, reply in _MIRRORED if tag in index]
        self.number_at = index.get(Tag.MsgSeqNum, -1)
        self.sender_at = index.get(Tag.SenderCompID, -1)
        self.target_at = index.get(Tag.TargetCompID, -1)
        self.time_at = index.get(Tag.SendingTime, -1)


class Message:
    __slots__ = ("type", "layout", "values", "size_bytes", "reply_header", "flaw")

    def __init__(self, layout: Layout, values: tuple[str, ...], size_bytes: int) -> None:
        self.type = layout.type
        self.layout = layout
        self.values = values
        self.size_bytes = size_bytes
        self.flaw: Flaw | None = None  # a flawed message never reaches a handler
        header = ""
        for position, prefix in layout.mirrored:
            if values[position]:
                header = f"{header}{prefix}{values[position]}\x01"
        self.reply_header = header

    def get(self, tag: int) -> str | None:
        position = self.layout.places[tag] if tag < _LOW_TAGS else self.layout.index.get(tag, -1)
        return self.values[position] if position >= 0 else None

    def sub_ids(self) -> str:
        """The part of `reply_header` that names the two parties, not whom they act for."""
        fields = self.reply_header.split("\x01")
        return "".join([f"{each}\x01" for each in fields if each.startswith(("50=", "57="))])

    def pairs(self) -> list[tuple[int, str]]:
        """The fields in order, header and trailer too, without those that the venue ignores."""
        ignored = self.layout.ignored
        values = self.values
        return [(tag, values[at]) for at, tag in enumerate(self.layout.tags) if at not in ignored]
