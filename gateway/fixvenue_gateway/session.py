"""A FIX session: one client's sequence numbers and outgoing messages, across its connections."""

from dataclasses import dataclass, replace
from datetime import time
from functools import cache
from typing import TYPE_CHECKING, Final

from fixvenue_gateway.codec import SOH, Stamper, encode, quoted
from fixvenue_gateway.dictionary import FIX42, FIX44
from fixvenue_gateway.message import UNKNOWN_TYPE, Message
from fixvenue_gateway.notices import NoticeKind

if TYPE_CHECKING:
    from fixvenue_gateway.connection import Connection
    from fixvenue_gateway.gateway import Gateway

HOUSE: Final = "HOUSE"  # the venue's own account, which may not log on


@dataclass(frozen=True)
class SessionConfig:
    password: str | None = None
    cancel_on_disconnect: bool = False
    reset_on_logon: bool = False
    daily_reset: time | None = None  # Eastern, on the venue's clock
    restatements: bool = False
    timestamp_digits: int = 3
    firm: str = ""  # a Session replaces an empty one with its CompID
    rate_limit: int = 0  # requests a second; 0 for no limit
    drop_copy: tuple[str, ...] = ()  # the CompIDs whose reports it gets, or "*"


@cache
def _shared_stampers(digits: int) -> tuple[Stamper, Stamper]:
    """For real time and the venue's. A cycle's sessions mostly write the same two times."""
    return Stamper(digits), Stamper(digits)


class Session:
    def __init__(self, gateway: "Gateway", comp_id: str, config: SessionConfig) -> None:
        self.comp_id = comp_id
        self.config = replace(config, firm=config.firm or comp_id)
        self.bats = gateway.config.bats
        self.begin_string = FIX42
        self.fix44 = False
        self.sub_ids = ""  # the mirror image of those on the latest Logon
        self.connected = False
        self.connection: Connection | None = None
        self.last_disconnect = ""  # why the latest connection ended
        self.idle_since_ns = 0  # and when, on the steady clock
        self.day_ends: list[int] = []  # `next_out` as each of the remembered days ended
        self.next_in = 1
        self.next_out = 1
        self.acted_below = 0  # requests under this number were acted on, and are not again
        self.epoch = 0  # changes whenever outgoing numbers come to mean other messages
        self.dirty = False
        self._gateway = gateway
        self._faults = gateway.faults
        self._comp_ids = f"49={gateway.config.comp_id}\x0156={comp_id}\x01"
        self._header = ""  # the CompIDs and this batch's SendingTime
        self._batch: list[bytes] = []
        self._real_time, self._venue_time = _shared_stampers(config.timestamp_digits)

    def timestamp(self, time_ns: int) -> str:
        return self._venue_time.format(time_ns)

    def send(self, msg_type: str, body: str, reply_header: str = "") -> None:
        """Numbers, stores and queues a message, whether or not the client is connected.

        It leaves with the next flush, which a caller outside any batch or handler must request.
        """
        if not (self._faults.armed and self._faults.detain(self, msg_type, body, reply_header)):
            self.send_now(msg_type, body, reply_header)

    def send_now(self, msg_type: str, body: str, reply_header: str = "") -> None:
        """As `send`, but no fault can hold the message back."""
        if not self._batch:
            self._header = f"{self._comp_ids}52={self.sending_time()}\x01"
            self.touch()
        number = self.next_out
        self.next_out = number + 1
        fields = (
            f"35={msg_type}\x0134={number}\x01{self._header}{reply_header or self.sub_ids}{body}"
        )
        self._batch.append(encode(self.begin_string, fields))

    def reject(self, message: Message, reason_code: int, tag: int | None, text: str) -> None:
        """A session-level Reject, after all that earlier requests cause. Not for batch handlers."""
        self._gateway.scheduler.drain()
        body = f"45={int(message.get(34) or 0)}\x01"
        if tag is not None:
            body += f"371={tag}\x01"
        if message.type:
            body += f"372={message.type}\x01"
        if self.fix44 or reason_code <= UNKNOWN_TYPE:
            body += f"373={reason_code}\x01"
        self._refuse("3", message, body, text)

    def business_reject(self, message: Message, reason_code: int, text: str) -> None:
        body = f"45={int(message.get(34) or 0)}\x01372={message.type}\x01"
        reference = message.get(11) or message.get(262) or message.get(324)
        if reference:
            body += f"379={reference}\x01"
        self._refuse("j", message, f"{body}380={reason_code}\x01", text)

    def _refuse(self, msg_type: str, message: Message, body: str, text: str) -> None:
        self.send_now(msg_type, f"{body}58={text.replace(SOH, ' ')}\x01", message.reply_header)
        what = f"message {message.get(34)} of type {quoted(message.type)}"
        self._gateway.report(NoticeKind.REJECTED, self.comp_id, f"rejected {what}: {text}")

    def sending_time(self) -> str:
        return self._real_time.format(self._gateway.wall_ns())

    def gap_fill(self, first: int, following: int, sending_time: str) -> bytes:
        times = f"43=Y\x0152={sending_time}\x01122={sending_time}\x01"
        header = f"35=4\x0134={first}\x01{self._comp_ids}{times}{self.sub_ids}"
        return encode(self.begin_string, f"{header}123=Y\x0136={following}\x01")

    def speak(self, begin_string: str, sub_ids: str) -> None:
        self.begin_string = begin_string
        self.fix44 = begin_string == FIX44
        self.sub_ids = sub_ids

    def touch(self) -> None:
        """Has the next flush save this session."""
        if not self.dirty:
            self.dirty = True
            self._gateway.dirty.append(self)

    def seal(self) -> None:
        """Hands what has been sent so far to the archive, and to the connection if there is one."""
        batch = self._batch
        if not batch:
            return
        self._batch = []
        gateway = self._gateway
        blob = batch[0] if len(batch) == 1 else b"".join(batch)
        gateway.archive.add(self.comp_id, self.next_out - len(batch), self.next_out - 1, blob)
        connection = self.connection
        if connection is None:
            gateway.show(NoticeKind.UNSENT, self.comp_id, batch)
        elif self._faults.armed:
            self._faults.transmit(self, connection, batch)
        else:
            gateway.count_out(self.comp_id, batch)
            connection.outlet.put(blob)

    def renumber(self, next_in: int | None, next_out: int | None) -> None:
        self.seal()
        self.touch()
        if next_in is not None:
            self.next_in = next_in
            self.acted_below = 0
            if self.connection is not None and self.connection.conversation is not None:
                self.connection.conversation.forget_gap()
        if next_out is not None:
            if next_out < self.next_out:
                self._gateway.archive.erase(self.comp_id, next_out)
                self.epoch += 1
                if self.day_ends and self.day_ends[-1] > next_out:
                    self.day_ends = [min(end, next_out) for end in self.day_ends]
                    self._gateway.day_ends_changed = True
            self.next_out = next_out

    def forget(self) -> None:
        """Back to how it was made. The gateway has closed its connection and wipes the archive."""
        self._batch = []
        self.speak(FIX42, "")
        self.next_in = self.next_out = 1
        self.acted_below = 0
        self.epoch += 1
        self.dirty = False
        self.day_ends = []
        self.last_disconnect = ""
