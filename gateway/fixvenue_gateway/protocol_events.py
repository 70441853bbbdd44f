"""What the session protocol asks of whoever runs it. Each is done before the protocol goes on."""

from dataclasses import dataclass

from fixvenue_gateway.message import Message
from fixvenue_gateway.notices import NoticeKind


class ProtocolEvent:
    pass


class Settle(ProtocolEvent):
    """Wait until all that the client's earlier requests cause has been sent."""


class LoggedOn(ProtocolEvent):
    pass


class LoggingOut(ProtocolEvent):
    """A Logout has been sent, and the client has a moment to answer it."""


class Restart(ProtocolEvent):
    """Put both sequence numbers back to 1, and forget the stored messages."""


@dataclass
class Request(ProtocolEvent):
    """An application message whose turn has come."""

    message: Message


@dataclass
class Resend(ProtocolEvent):
    first: int
    last: int


@dataclass
class Note(ProtocolEvent):
    kind: NoticeKind
    text: str


@dataclass
class Close(ProtocolEvent):
    reason: str
    refuses_logon: bool = False
