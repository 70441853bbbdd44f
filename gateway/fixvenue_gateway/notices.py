"""What the gateway tells its observers: every message in and out, and every session event."""

from dataclasses import dataclass
from enum import StrEnum


class NoticeKind(StrEnum):
    IN = "in"  # a message from the client, valid or not
    OUT = "out"  # a message on its way to the client, resent ones too
    UNSENT = "unsent"  # numbered and stored, but the client was away or a fault dropped it
    LOGON = "logon"
    REFUSED = "refused"  # a connection that was closed instead of being logged on
    DISCONNECT = "disconnect"
    GARBLED = "garbled"
    REJECTED = "rejected"  # the venue sent a Reject or a BusinessMessageReject
    CLIENT_REJECT = "client_reject"  # the client sent one
    GAP = "gap"  # the venue asked for a resend
    RESEND = "resend"  # the client asked for one
    MISSED_HEARTBEAT = "missed_heartbeat"
    VIOLATION = "violation"  # the client broke a rule or a limit that ends the connection
    RENUMBERED = "renumbered"


MESSAGE_KINDS = frozenset({NoticeKind.IN, NoticeKind.OUT, NoticeKind.UNSENT})


@dataclass(frozen=True)
class Notice:
    kind: NoticeKind
    comp_id: str  # the client's; for a refusal, what it claimed, which may be nothing
    text: str  # a whole message, with SOHs and with passwords masked; or the event in words
    time_ns: int  # real time
