"""The sockets of one process's sessions."""

import select
import selectors
import socket
import ssl
import time
from contextlib import suppress
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.load.plan import Plan
from fixvenue.load.sample import Sample
from fixvenue.load.session import Session, SessionLost

_READ_BYTES: Final = 1 << 16  # so that reading never keeps a due request waiting for long
_WRITE_BYTES: Final = 1 << 18
_NOT_NOW: Final = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


class Network:
    """Times are nanoseconds since `origin_ns`, on a clock that all processes share."""

    def __init__(self, plan: Plan) -> None:
        self.origin_ns = time.perf_counter_ns()
        self.sockets: dict[Session, socket.socket] = {}
        self.problems: list[str] = []
        self._plan = plan
        self._tls = _trusting(plan.tls_ca)
        self._selector = selectors.DefaultSelector()
        self._blocked: set[Session] = set()
        self._stamp_ms, self._stamp = 0, ""
        with suppress(OSError):  # Linux otherwise lets every timer be 50 µs late
            Path("/proc/self/timerslack_ns").write_text("1000")

    def now_ns(self) -> int:
        return time.perf_counter_ns() - self.origin_ns

    def stamp(self) -> str:
        now_ms = time.time_ns() // 1_000_000
        if now_ms != self._stamp_ms:
            second = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(now_ms // 1000))
            self._stamp_ms, self._stamp = now_ms, f"{second}.{now_ms % 1000:03}"
        return self._stamp

    def connect(self, session: Session) -> None:
        plan = self._plan
        try:
            link = socket.create_connection((plan.host, plan.port), plan.timeout_s)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls is not None:
                link = self._tls.wrap_socket(link, server_hostname=plan.host)
        except (OSError, UnicodeError) as error:
            raise UserError(f"cannot connect to {plan.address}: {_cause(error)}") from None
        link.setblocking(False)
        self.sockets[session] = link
        self._selector.register(link, selectors.EVENT_READ, session)

    def write(self, session: Session) -> None:
        link, output = self.sockets.get(session), session.output
        if link is None:
            return
        try:
            del output[: link.send(output[:_WRITE_BYTES])]
        except _NOT_NOW:
            pass
        except OSError as error:
            self._lose(session, _cause(error))
            return
        if bool(output) != (session in self._blocked):
            self._blocked ^= {session}
            events = selectors.EVENT_READ | (selectors.EVENT_WRITE if output else 0)
            self._selector.modify(link, events, session)

    def serve(self, until_ns: int, sample: Sample) -> None:
        """Waits until then at most, and serves the sockets that are ready."""
        wait_s = max(until_ns - self.now_ns(), 0) / 1e9
        if wait_s and hasattr(self._selector, "fileno"):
            # epoll waits in whole milliseconds. select, given epoll's own descriptor, is finer.
            if not select.select([self._selector], [], [], wait_s)[0]:
                return
            wait_s = 0
        for key, events in self._selector.select(wait_s):
            if events & selectors.EVENT_READ:
                self._read(key.data, sample)
            if key.data.output:
                self.write(key.data)

    def close(self) -> None:
        for link in self.sockets.values():
            link.close()
        self._selector.close()

    def _read(self, session: Session, sample: Sample) -> None:
        try:
            data = self.sockets[session].recv(_READ_BYTES)
            if not data:
                raise SessionLost("the acceptor closed the connection")
            session.receive(data, self.now_ns(), self.stamp(), sample)
        except _NOT_NOW:
            pass
        except (OSError, SessionLost) as error:
            self._lose(session, _cause(error))

    def _lose(self, session: Session, cause: str) -> None:
        link = self.sockets.pop(session)
        self._selector.unregister(link)
        link.close()
        if not session.logging_out:
            self.problems.append(f"{session.sender}: {cause}")


def _trusting(authorities: str | None) -> ssl.SSLContext | None:
    try:
        return None if authorities is None else ssl.create_default_context(cafile=authorities)
    except OSError as error:
        raise UserError(f"cannot use --tls-ca {authorities}: {_cause(error)}") from None


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
