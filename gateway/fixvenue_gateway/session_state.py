"""A FIX session's sequence numbers, and the bytes of the messages that it has numbered."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from fixvenue_gateway.codec import Stamper, encode, frame
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.dictionary import FIX42, FIX44


@cache
def _shared_stampers(digits: int) -> tuple[Stamper, Stamper]:
    """For real time and the venue's. A cycle's sessions mostly write the same two times."""
    return Stamper(digits), Stamper(digits)


class SessionState:
    def __init__(self, comp_id: str, venue: GatewayConfig, wall_ns: Callable[[], int]) -> None:
        config = venue.of_session(comp_id)
        self.comp_id = comp_id
        self.configured = replace(config, firm=config.firm or comp_id)  # as in the settings
        self.config = self.configured
        self.bats = venue.bats
        self.begin_string = FIX42
        self.fix44 = False
        self.sub_ids = ""  # the mirror image of those on the latest Logon
        self.next_in = 1
        self.next_out = 1
        self.acted_below = 0  # requests under this number were acted on, and are not again
        self.epoch = 0  # changes whenever outgoing numbers come to mean other messages
        self.batch: list[bytes] = []  # the latest messages, until they are taken
        self._wall_ns = wall_ns
        self._comp_ids = f"49={venue.comp_id}\x0156={comp_id}\x01"
        self._header = ""  # the CompIDs and this batch's SendingTime
        self._real_time, self._venue_time = _shared_stampers(config.timestamp_digits)

    def set_version(self, begin_string: str, sub_ids: str) -> None:
        self.begin_string = begin_string
        self.fix44 = begin_string == FIX44
        self.sub_ids = sub_ids

    def timestamp(self, time_ns: int) -> str:
        return self._venue_time.format(time_ns)

    def sending_time(self) -> str:
        return self._real_time.format(self._wall_ns())

    def send_now(self, msg_type: str, body: str, reply_header: str = "") -> None:
        """Numbers a message and adds it to the batch, whether or not the client is connected."""
        if not self.batch:
            self._header = f"{self._comp_ids}52={self.sending_time()}\x01"
            self.note_change()
        number = self.next_out
        self.next_out = number + 1
        sub_ids = reply_header or self.sub_ids
        self.batch.append(frame(self.begin_string, msg_type, number, self._header, sub_ids, body))

    def gap_fill(self, first: int, following: int, sending_time: str) -> bytes:
        times = f"43=Y\x0152={sending_time}\x01122={sending_time}\x01"
        header = f"35=4\x0134={first}\x01{self._comp_ids}{times}{self.sub_ids}"
        return encode(self.begin_string, f"{header}123=Y\x0136={following}\x01")

    def note_change(self) -> None:
        """Called when there is something new to store."""
