"""Sends a flow to an acceptor on loopback and times it. All encoding is done before the clock runs.

While the clock runs the driver only counts patterns in what it reads, so that it costs a small
part of one core and treats every acceptor alike.
"""

import selectors
import socket
import time
from bisect import bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import accumulate

from flows import Request

WINDOW = 2000  # requests in flight, over all sessions
SILENCE_LIMIT_S = 30
_READ_BYTES = 1 << 18
_TRAILER_BYTES = len("|10=000|")


class WrongAnswer(Exception):
    """The acceptor did not do what the flow calls for, so its time means nothing."""


class Session:
    """Counts every ExecutionReport, and allows no refusal."""

    def __init__(self, port: int, sender: str) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), SILENCE_LIMIT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reports = self.reports_due = 0
        self._sender = sender
        self._sequence = 0
        self._partial = b""
        self.socket.sendall(self._frame("A", "98=0|108=600|141=Y|", _now()))
        if b"\x0135=A\x01" not in self._whole_messages():
            raise WrongAnswer(f"{sender} could not log on")

    def encode(self, requests: Sequence[Request]) -> list[bytes]:
        now = _now()
        return [self._frame(each.msg_type, f"{each.fields}60={now}|", now) for each in requests]

    def read(self) -> None:
        self.reports += self._count(self._whole_messages())

    def check_resend_of_first_report(self) -> None:
        self.socket.settimeout(SILENCE_LIMIT_S)
        self.socket.sendall(self._frame("2", "7=2|16=2|", _now()))
        if b"\x0135=8\x0134=2\x01" not in self._whole_messages():
            raise WrongAnswer("the first report was not resent")

    def finish(self) -> None:
        """Checks that nothing more was on its way, and hangs up."""
        self.socket.settimeout(SILENCE_LIMIT_S)
        self.socket.sendall(self._frame("1", "112=END|", _now()))
        data = b""
        while b"\x01112=END\x01" not in data:
            data = self._whole_messages()
            self.reports += self._count(data)
        self.socket.close()
        if self.reports != self.reports_due:
            raise WrongAnswer(f"{self.reports} reports, where {self.reports_due} were due")

    def _count(self, data: bytes) -> int:
        _forbid(data, b"\x01150=8\x01", b"\x0135=9\x01", b"\x0135=3\x01", b"\x0135=j\x01")
        return data.count(b"\x0135=8\x01")

    def _whole_messages(self) -> bytes:
        while True:
            received = self.socket.recv(_READ_BYTES)
            if not received:
                raise WrongAnswer(f"{self._sender} was disconnected after {self.reports} reports")
            data = self._partial + received
            trailer = data.rfind(b"\x0110=", 0, max(len(data) - 4, 0))
            end = trailer + _TRAILER_BYTES if trailer >= 0 else 0
            self._partial = data[end:]
            if end or not self.socket.getblocking():
                return data[:end]

    def _frame(self, msg_type: str, fields: str, now: str) -> bytes:
        self._sequence += 1
        body = f"35={msg_type}|49={self._sender}|56=BATS|34={self._sequence}|52={now}|{fields}"
        message = f"8=FIX.4.2|9={len(body)}|{body}".encode().replace(b"|", b"\x01")
        return b"%s10=%03d\x01" % (message, sum(message) & 0xFF)


class AnswerSession(Session):
    """For a flow whose trades cannot be foreseen: counts only each request's own answer."""

    fills = rejections = 0

    def _count(self, data: bytes) -> int:
        _forbid(data, b"\x0135=3\x01", b"\x0135=j\x01")
        new, partly, filled, pending_cancel, rejected, pending_replace = (
            data.count(b"\x01150=%c\x01" % exec_type) for exec_type in b"01268E"
        )
        self.fills += partly + filled
        self.rejections += rejected
        return new + rejected + data.count(b"\x0141=") - pending_cancel - pending_replace


class _Stream:
    """One session's share of a timed run."""

    def __init__(self, session: Session, requests: Sequence[Request], window: int) -> None:
        messages = session.encode(requests)
        self.session = session
        self._window = window
        self._bytes = memoryview(b"".join(messages))
        self._ends = [0, *accumulate(map(len, messages))]
        self._due = [*accumulate((each.reports for each in requests), initial=session.reports_due)]
        self._sent_bytes = 0
        session.reports_due = self._due[-1]

    def top_up(self) -> None:
        answered = bisect_right(self._due, self.session.reports) - 1
        end = self._ends[min(answered + self._window, len(self._ends) - 1)]
        if end > self._sent_bytes:
            try:
                self._sent_bytes += self.session.socket.send(self._bytes[self._sent_bytes : end])
            except BlockingIOError:
                return  # what fills the buffer will be answered, and that brings another turn


def requests_per_s(shares: dict[Session, list[Request]], in_flight: int = WINDOW) -> float:
    """Keeps a window of requests in flight until every report due has come."""
    window = max(in_flight // len(shares), 1)
    streams = [_Stream(session, share, window) for session, share in shares.items() if share]
    with selectors.DefaultSelector() as selector:
        for stream in streams:
            stream.session.socket.setblocking(False)
            selector.register(stream.session.socket, selectors.EVENT_READ, stream)
        started_s = time.perf_counter()
        for stream in streams:
            stream.top_up()
        while selector.get_map():
            ready = selector.select(SILENCE_LIMIT_S)
            if not ready:
                missing = sum(session.reports_due - session.reports for session in shares)
                raise WrongAnswer(f"{missing} reports did not come in {SILENCE_LIMIT_S} s")
            for key, _ in ready:
                session = key.data.session
                session.read()
                key.data.top_up()
                if session.reports >= session.reports_due:
                    selector.unregister(session.socket)
        return sum(map(len, shares.values())) / (time.perf_counter() - started_s)


def round_trips_us(session: Session, requests: Sequence[Request]) -> list[float]:
    """From each request to its last report, with nothing else in flight. Sorted."""
    session.socket.settimeout(SILENCE_LIMIT_S)
    times_us = []
    for request, message in zip(requests, session.encode(requests), strict=True):
        session.reports_due += request.reports
        started_ns = time.perf_counter_ns()
        session.socket.sendall(message)
        while session.reports < session.reports_due:
            session.read()
        times_us.append((time.perf_counter_ns() - started_ns) / 1000)
    return sorted(times_us)


def _forbid(data: bytes, *patterns: bytes) -> None:
    for pattern in patterns:
        if (found := data.find(pattern)) >= 0:
            message = data[found:].partition(b"\x0110=")[0].replace(b"\x01", b"|")
            raise WrongAnswer(f"a request was refused: {message.decode('ascii', 'replace')}")


def _now() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
