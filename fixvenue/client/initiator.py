"""The client's side of a FIX session. It has no thread: it acts only while it is being called."""

import itertools
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Final, Self

from fixvenue.client.message import Decoder, Fields, Message, encode, pairs
from fixvenue.errors import UserError

HELD_LIMIT: Final = 100_000  # messages kept behind a gap
RESEND_LIMIT: Final = 100_000  # messages kept for the venue to ask for again

_BOOKKEEPING: Final = frozenset("0124A")  # handled here, and not shown by `receive` or `settle`
_ON_BEHALF_OF: Final = (115, 116)  # of the header, and resent with the body
_NEVER_RESENT: Final = frozenset("0245A")  # a TestRequest is, since `settle` waits for its answer


class FixError(UserError):
    """The venue could not be reached, did not answer, or ended the session."""


def utc_timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def _is_awaited(message: Message) -> bool:
    """A caller may be waiting for it: a report, a Logon, or a Heartbeat that answers a barrier."""
    return 112 in message if message.type == "0" else message.type not in ("1", "2", "4")


class Initiator:
    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 9878,
        sender: str = "BROKER1",
        target: str = "BATS",
        *,
        version: str = "FIX.4.2",
        dialect: str = "standard",
        password: str | None = None,
        tls: ssl.SSLContext | None = None,
        heartbeat_s: int = 300,
        timeout_s: float = 10,
    ) -> None:
        if dialect not in ("standard", "bats"):
            raise ValueError(f"the dialect is standard or bats, not {dialect!r}")
        self.sender, self.target, self.version, self.dialect = sender, target, version, dialect
        self.timeout_s = timeout_s
        self.next_out = self.next_in = 1
        self._address, self._tls = (host, port), tls
        self._password, self._heartbeat_s = password, heartbeat_s
        self._socket: socket.socket | None = None
        self._decoder = Decoder()
        self._held: dict[int, Message] = {}
        self._requested_through = 0
        self._sent: dict[int, tuple[str, list[tuple[int, object]]]] = {}
        self._unread: deque[Message] = deque()
        self._barriers = itertools.count(1)

    def __enter__(self) -> Self:
        if self._socket is None:
            self.logon()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def connect(self) -> None:
        """Opens the connection and sends nothing. `logon` calls this if need be."""
        self.disconnect()
        host, port = self._address
        try:
            link = socket.create_connection(self._address, self.timeout_s)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket = self._tls.wrap_socket(link, server_hostname=host) if self._tls else link
        except OSError as error:
            cause = error.strerror or error
            raise FixError(f"cannot connect to FIX at {host}:{port}: {cause}") from None
        self._decoder, self._held, self._requested_through = Decoder(), {}, 0
        self._unread = deque(message for message in self._unread if message.type not in ("0", "5"))

    def logon(self, *, reset: bool = True, tags: Fields = ()) -> Message:
        """Without `reset`, carries on from the last numbers and recovers what was missed."""
        if self._socket is None:
            self.connect()
        if reset:
            self.next_out = self.next_in = 1
            self._sent.clear()
        fields = {98: 0, 108: self._heartbeat_s, 141: reset or None, 554: self._password}
        extra = list(pairs(tags))
        number = self.send("A", [*fields.items(), *extra])
        try:
            answer = self._take(lambda message: message.type == "A", "a Logon")
        except FixError as error:
            self.disconnect()
            raise FixError(
                f"{self.sender} could not log on to {self.target}: {error}. See the venue's log."
            ) from None
        if answer.get(141) == "Y" and number != 1 and 141 not in dict(extra):
            self.next_out = 1  # the venue has restarted both sides, and FIX has us confirm it
            self._sent.clear()
            self.send("A", [*(fields | {141: True}).items(), *extra])
        return answer

    def send(self, msg_type: str, fields: Fields = ()) -> int:
        """Sends any message and gives its number. A header tag in `fields` replaces ours."""
        header: dict[int, object] = {8: self.version, 35: msg_type, 34: self.next_out}
        header |= {49: self.sender, 56: self.target, 52: utc_timestamp()}
        if self.dialect == "bats":
            header |= {50: "0001", 57: "TEST"}
        body: list[tuple[int, object]] = []
        for tag, value in pairs(fields):
            if tag in header:
                header[tag] = value
            elif tag in _ON_BEHALF_OF:
                body.insert(0, (tag, value))
            else:
                body.append((tag, value))
        self.send_raw(encode([*header.items(), *body]))
        if header[34] == self.next_out:
            if msg_type not in _NEVER_RESENT:
                self._sent[self.next_out] = msg_type, [(122, header[52]), *body]
                self._sent.pop(self.next_out - RESEND_LIMIT, None)
            self.next_out += 1
        return int(str(header[34] or 0))

    def send_raw(self, data: bytes) -> None:
        """Sends bytes as they are. No sequence number is used up."""
        link = self._link()
        try:
            link.settimeout(self.timeout_s)
            link.sendall(data)
        except OSError as error:
            self.disconnect()
            raise FixError(f"cannot send to the venue: {error.strerror or error}") from None

    def receive(self, timeout_s: float | None = None) -> Message:
        """Waits for the next report, Reject or Logout. Raises TimeoutError if none comes."""
        return self._take(lambda message: message.type not in _BOOKKEEPING, None, timeout_s)

    def sync(self) -> list[Message]:
        """Every unread report and Reject, up to the last effect of all that was sent so far."""
        token = f"SETTLE{next(self._barriers)}"
        self.send("1", {112: token})
        self._take(lambda message: message.get(112) == token, "a Heartbeat")
        return self._take_all()

    def settle(self) -> list[Message]:
        """Another name for `sync`."""
        return self.sync()

    def logout(self) -> list[Message]:
        """Ends the session, and gives the reports that were still unread."""
        self.send("5")
        try:
            self._take(lambda message: message.type == "5", "a Logout")
        finally:
            self.disconnect()
        return self._take_all()

    def disconnect(self) -> None:
        """Drops the connection with no Logout."""
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def close(self) -> None:
        """Logs out if the venue is still there."""
        try:
            self.logout()
        except FixError:
            self.disconnect()

    def _link(self) -> socket.socket:
        if self._socket is None:
            raise FixError("not connected: call logon() first")
        return self._socket

    def _take_all(self) -> list[Message]:
        messages = [message for message in self._unread if message.type not in _BOOKKEEPING]
        self._unread.clear()
        return messages

    def _take(
        self, wanted: Callable[[Message], bool], due: str | None, timeout_s: float | None = None
    ) -> Message:
        """The first unread message that is wanted. `due` names it if the venue owes it to us."""
        wait_s = self.timeout_s if timeout_s is None else timeout_s
        deadline_s, seen = time.monotonic() + wait_s, 0
        while True:
            for place, message in enumerate(itertools.islice(self._unread, seen, None), seen):
                if wanted(message):
                    del self._unread[place]
                    return message
            seen = len(self._unread)
            try:
                self._read(deadline_s)
            except TimeoutError:
                if due is None:
                    raise TimeoutError(f"no message came in {wait_s:g} s") from None
                raise FixError(f"waited {wait_s:g} s for {due}") from None

    def _read(self, deadline_s: float) -> None:
        link = self._link()
        link.settimeout(max(deadline_s - time.monotonic(), 0.001))
        try:
            data = link.recv(1 << 16)
        except (ConnectionError, ssl.SSLError):
            data = b""
        if not data:
            self.disconnect()
            said = [m[58] for m in self._unread if m.type == "5" and 58 in m]
            raise FixError(": ".join(["the venue closed the connection", *said[-1:]]))
        for message in self._decoder.feed(data):
            self._accept(message)

    def _accept(self, message: Message) -> None:
        number = int(message[34])
        if message.type == "A" and message.get(141) == "Y":
            self.next_in = number
        elif message.type == "4" and message.get(123) != "Y":
            number = self.next_in  # a reset ignores its own number
        if message.type == "5":  # the venue is leaving, so no gap could be filled
            self.next_in += number == self.next_in
            self._unread.append(message)
        elif number >= self.next_in:
            self._answer(message)
            self._held[number] = message
            self._release_held()
        elif message.get(43) != "Y":
            raise FixError(f"MsgSeqNum(34) is {number} where {self.next_in} was due: {message}")

    def _answer(self, message: Message) -> None:
        if message.type == "1":
            self.send("0", {112: message[112]})
        elif message.type == "2":
            last = self.next_out - 1
            self._resend(int(message[7]), min(int(message[16]) or last, last))

    def _resend(self, first: int, last: int) -> None:
        kept = sorted(number for number in self._sent if first <= number <= last)
        for number in (*kept, last + 1):
            if first < number:
                self.send("4", {34: first, 43: True, 122: utc_timestamp(), 123: True, 36: number})
            if number <= last:
                msg_type, fields = self._sent[number]
                self.send(msg_type, [(34, number), (43, True), *fields])
            first = number + 1

    def _release_held(self) -> None:
        while (message := self._held.pop(self.next_in, None)) is not None:
            self.next_in = int(message[36]) if message.type == "4" else self.next_in + 1
            if _is_awaited(message):
                self._unread.append(message)
        if len(self._held) > HELD_LIMIT:
            raise FixError(f"over {HELD_LIMIT} messages are waiting for number {self.next_in}")
        if self._held and self.next_in > self._requested_through:
            self._held = {n: held for n, held in self._held.items() if n > self.next_in}
            if self._held:
                self._requested_through = min(self._held) - 1
                self.send("2", {7: self.next_in, 16: self._requested_through})
