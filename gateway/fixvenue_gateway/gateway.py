"""The FIX side of the venue: its connections, their part in each flush, and the operator's acts."""

import time
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.tasks import Scheduler
from fixvenue_gateway.alarm import NEVER, Alarm
from fixvenue_gateway.codec import SECOND_NS
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.connection import Connection
from fixvenue_gateway.faults import CUT, Fault, FaultKind
from fixvenue_gateway.message_store import MessageStore
from fixvenue_gateway.send_queue import Transport, Writer
from fixvenue_gateway.session import Services, Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType

LONE_READ_BYTES: Final = 400
STALL_NS: Final = SECOND_NS // 10  # a timer this late means that the venue was not listening
TICK_GAP_NS: Final = SECOND_NS // 200  # each tick visits every connection, so they are rationed


class Gateway:
    def __init__(
        self,
        config: GatewayConfig,
        scheduler: Scheduler,
        link: Link,
        store: MessageStore,
        wall_ns: Callable[[], int] = time.time_ns,
        steady_ns: Callable[[], int] = time.monotonic_ns,
    ) -> None:
        self.config = config
        self.store = store
        self.alarm = Alarm(steady_ns, self.tick)
        self._services = Services(config, link, store, self.alarm, wall_ns)
        self.monitor = self._services.monitor
        self.faults = self._services.faults
        self.sessions = Sessions(self._services)
        self.connections: set[Connection] = set()
        self._scheduler = scheduler
        self._writer = Writer()
        self._newcomers: set[Connection] = set()  # all that have yet to log on, and some that have
        self._last_reader: Connection | None = None

    # From the sockets

    def accept(self, transport: Transport, peer: str) -> Connection:
        connection = Connection(transport, peer, self.sessions, self._scheduler, self._writer)
        self.connections.add(connection)
        limit = self.config.max_pending_connections
        if len(self._newcomers) >= limit:
            self._newcomers = {c for c in self._newcomers if c.session is None and not c.closed}
        if len(self._newcomers) >= limit:
            reason = f"{limit} connections have yet to log on (fix.max_pending_connections)"
            connection.refuse("", reason)
        else:
            self._newcomers.add(connection)
            self.alarm.ring_by(connection.deadline_ns())
        return connection

    def receive(self, connection: Connection, data: bytes) -> None:
        """A lone client's lone request has no batch to join, so it is answered there and then."""
        lone = len(data) <= LONE_READ_BYTES and self._last_reader is connection
        self._last_reader = connection
        if not lone:
            connection.receive(data)
            return
        self._scheduler.promise_flush()
        try:
            connection.receive(data)
        finally:
            self._scheduler.flush()

    def lose(self, connection: Connection) -> None:
        connection.lost()
        self.connections.discard(connection)
        self._newcomers.discard(connection)

    def tick(self) -> None:
        now_ns = self.alarm.steady_ns()
        stall_ns = now_ns - self.alarm.due_ns
        self.alarm.cancel()
        deadline_ns = NEVER
        for connection in list(self.connections):
            if stall_ns > STALL_NS:
                connection.extend_timeouts(stall_ns + STALL_NS, now_ns)  # and time to read
            connection.tick(now_ns)
            deadline_ns = min(deadline_ns, connection.deadline_ns())
        self.alarm.ring_by(max(deadline_ns, now_ns + TICK_GAP_NS))
        if self.faults.armed:
            self._release_due()
        self._scheduler.request_flush()

    # The flush

    def save(self) -> None:
        """For a gateway with no data folder."""
        self._services.take_changed()
        self.store.save()

    def take_changed(self) -> list[Session]:
        """For a data folder, which stores them and then calls the message store's `save`."""
        return self._services.take_changed()

    def release(self) -> None:
        """Call it after the commit."""
        if self._writer.has_work:
            self._writer.release(self.alarm.steady_ns())
            if self._writer.has_work:
                self._scheduler.request_flush()

    # The operator's acts. The caller syncs with the units before and after.

    def add_fault(self, fault: Fault) -> None:
        """Raises ValueError, in words for the user."""
        self.faults.add(fault)
        for session in self._sessions_named(fault.session):
            if fault.kind is FaultKind.SILENCE:
                session.mute_as_due()
            elif (
                fault.kind is FaultKind.DISCONNECT
                and not fault.msg_types
                and fault.count != 0
                and session.send_queue is not None
            ):
                self.faults.spend(fault)
                session.send_queue.hang_up(CUT)

    def clear_faults(self, comp_id: str | None = None, kind: str | None = None) -> None:
        """Lets go of whatever they detained."""
        self.faults.clear(comp_id, kind)
        for session in self.sessions.by_comp_id.values():
            session.requests.end_faults(comp_id, kind)
            session.reports.end_faults(comp_id, kind)
        self._release_due()

    def disconnect(self, session: Session) -> None:
        """Closes its connection, if it has one, with no Logout."""
        if session.send_queue is not None:
            session.send_queue.hang_up("the venue's operator cut the connection")

    def disconnect_all(self, reason: str) -> None:
        """Writes nothing more to anybody."""
        for connection in list(self.connections):
            connection.abort(reason)

    def log_out(self, session: Session, reason: str, wait: bool = True) -> None:
        session.lane.run(self._log_out(session, reason, wait))

    def restart_numbers(self, session: Session, reason: str) -> None:
        """What cancel on disconnect reports comes under the new numbers, so it can be resent."""
        session.lane.run(self._restart_numbers(session, reason))

    def send_test_request(self, session: Session, test_id: str) -> None:
        if not (test_id and test_id.isascii() and test_id.isprintable()):
            raise ValueError("a TestReqID must be printable ASCII")
        session.send_now(MsgType.TestRequest, f"112={test_id}\x01")

    def ask_for_resend(self, session: Session, count: int) -> None:
        """Pretends that the client's last `count` messages never came. Its next one shows the gap.

        Requests among them are not acted on a second time.
        """
        if not 0 < count < session.next_in:
            raise ValueError(f"{session.comp_id} has sent {session.next_in - 1} messages")
        acted_below = max(session.next_in, session.acted_below)
        session.renumber(session.next_in - count, None)
        session.acted_below = acted_below

    def reset(self) -> None:
        """Forgets every session, message and fault. Call `disconnect_all` first."""
        self.faults.clear()
        self.sessions.forget_all()
        self.monitor.refusals.clear()

    def _log_out(self, session: Session, reason: str, wait: bool) -> Steps:
        for connection in [each for each in self.connections if each.session is session]:
            yield from connection.log_out(reason, wait)

    def _restart_numbers(self, session: Session, reason: str) -> Steps:
        yield from self._log_out(session, reason, False)
        session.renumber(1, 1)
        self._scheduler.request_flush()

    def _release_due(self) -> None:
        now_ns = self.alarm.steady_ns()
        for session in list(self.sessions.by_comp_id.values()):
            self.sessions.release_due(session, now_ns)

    def _sessions_named(self, comp_id: str | None) -> list[Session]:
        sessions = self.sessions.by_comp_id
        if comp_id is None:
            return list(sessions.values())
        return [sessions[comp_id]] if comp_id in sessions else []
