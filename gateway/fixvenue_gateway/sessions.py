"""Every session, by CompID, and the application's handlers for what they do."""

import logging
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.link.values import BARRIER, QueryRefused
from fixvenue_gateway.dictionary import load_dictionary
from fixvenue_gateway.faults import FaultKind
from fixvenue_gateway.message import NOT_AVAILABLE, OTHER_REASON, UNSUPPORTED_TYPE, Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.parser import Parser
from fixvenue_gateway.sending_time import SendingTimeWindow
from fixvenue_gateway.session import Services, Session
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import Tag

Handler = Callable[[Session, Message], Steps | None]

log: Final = logging.getLogger(__name__)


class Sessions:
    def __init__(self, services: Services) -> None:
        self.services = services
        self.config = services.config
        self.window = SendingTimeWindow(self.config.sending_time_tolerance_s)
        self.by_comp_id: dict[str, Session] = {}
        self.handlers: dict[str, Handler] = {}  # by MsgType
        self.on_logon: list[Callable[[Session], None]] = []
        self.on_disconnect: list[Callable[[Session], None]] = []
        self.on_forget: list[Callable[[Session], None]] = []
        self.has_open_orders: Callable[[str], bool] = _has_none
        self._faults = services.faults
        self._parsers: dict[str, Parser] = {}
        for comp_id in self.config.listed:
            self.open(comp_id)

    def open(self, comp_id: str) -> Session:
        """The session of that CompID, which is made if there is none."""
        session = self.by_comp_id.get(comp_id)
        if session is None:
            session = self.by_comp_id[comp_id] = Session(comp_id, self.services)
        return session

    def parser(self, begin_string: str) -> Parser:
        if begin_string not in self._parsers:
            config = self.config
            tables = load_dictionary(begin_string, config.bats, config.options, inbound=True)
            self._parsers[begin_string] = Parser(tables, config.strict, config.max_message_bytes)
        return self._parsers[begin_string]

    # Requests

    def serve(self, session: Session, request: Message) -> Steps | None:
        """The request has just taken its sequence number."""
        if session.next_in <= session.acted_below:
            return None
        if request.reply_header and request.reply_header == session.sub_ids:
            request.reply_header = ""
        if self._faults.armed:
            steps: Steps | None = self._dispatch_all(
                session, session.requests.admit(request, request.type)
            )
        else:
            steps = self._dispatch(session, request)
        if steps is None:
            return None
        session.unfinished = session.next_in - 1
        return self._finish(session, steps)

    def release_due(self, session: Session, now_ns: int) -> None:
        """Lets go of what faults have detained for long enough."""
        session.send_released(session.reports.take_due(now_ns))
        if requests := session.requests.take_due(now_ns):
            session.lane.run(self._dispatch_all(session, requests))
        session.mute_as_due()

    def _finish(self, session: Session, steps: Steps) -> Steps:
        yield from steps
        session.unfinished = 0
        session.note_change()

    def _dispatch_all(self, session: Session, requests: list[Message]) -> Steps:
        for request in requests:
            steps = self._dispatch(session, request)
            if steps is not None:
                yield from steps

    def _dispatch(self, session: Session, request: Message) -> Steps | None:
        handler = self.handlers.get(request.type)
        if handler is None:
            return self._refuse_type(session, request)
        try:
            steps = handler(session, request)
        except Exception:
            _apologise(session, request)
            return None
        return None if steps is None else _guarded(session, request, steps)

    def _refuse_type(self, session: Session, request: Message) -> Steps:
        yield BARRIER
        text = f"Unsupported Message Type: MsgType(35) may be {' '.join(sorted(self.handlers))}"
        session.business_reject(request, UNSUPPORTED_TYPE, text)

    # Coming and going

    def logged_on(self, session: Session) -> None:
        session.connected = True
        session.report(NoticeKind.LOGON, f"logged on from {session.peer} in {session.begin_string}")
        if self._faults.armed:
            session.mute_as_due()
        _call_each(self.on_logon, session)

    def disconnected(self, session: Session, reason: str) -> None:
        session.connected = False
        session.last_disconnect = reason
        session.idle_since_ns = self.services.alarm.steady_ns()
        session.report(NoticeKind.DISCONNECT, f"disconnected: {reason}")
        self._faults.strike(FaultKind.SILENCE, session.comp_id)
        session.lane.run(self._wind_up(session))

    def _wind_up(self, session: Session) -> Steps:
        """Detained requests go on first, so that cancel on disconnect finds their orders."""
        yield from self._dispatch_all(session, session.requests.take_all())
        _call_each(self.on_disconnect, session)

    def is_full(self) -> bool:
        return len(self.by_comp_id) >= self.config.max_sessions

    def longest_idle(self) -> Session | None:
        """Of the sessions that can be forgotten: not connected, not listed, and with no orders."""
        for session in sorted(self.by_comp_id.values(), key=lambda each: each.idle_since_ns):
            if (
                session.protocol is None
                and not session.lane.busy
                and session.comp_id not in self.config.listed
                and not self.has_open_orders(session.comp_id)
            ):
                return session
        return None

    def make_room_for(self, comp_id: str) -> None:
        if comp_id not in self.by_comp_id and self.is_full():
            idlest = self.longest_idle()
            if idlest is not None:
                self.forget(idlest, f"to make room for {comp_id} (fix.max_sessions)")

    def forget(self, session: Session, why: str) -> None:
        """As if it had never logged on. It must have no connection and no open orders."""
        session.report(NoticeKind.RENUMBERED, f"forgotten {why}")
        _call_each(self.on_forget, session)
        self.services.store.erase(session.comp_id, 1)
        self._drop(session)

    def forget_all(self) -> None:
        for session in list(self.by_comp_id.values()):
            session.lane.abandon()
            self._drop(session)
        self.services.store.wipe()

    def end_day(self, days_kept: int) -> None:
        """Gives up the messages of the day that ended that many days ago."""
        for session in self.by_comp_id.values():
            session.day_ends.append(session.next_out)
            session.note_change()
            while len(session.day_ends) > days_kept:
                self.services.store.expire(session.comp_id, session.day_ends.pop(0))

    def _drop(self, session: Session) -> None:
        session.forget()
        if session.comp_id not in self.config.listed:
            del self.by_comp_id[session.comp_id]


def _guarded(session: Session, request: Message, steps: Steps) -> Steps:
    try:
        yield from steps
    except QueryRefused as refusal:
        session.business_reject(request, NOT_AVAILABLE, refusal.text)
    except Exception:
        _apologise(session, request)


def _apologise(session: Session, request: Message) -> None:
    log.exception("%s: message %s failed", session.comp_id, request.get(Tag.MsgSeqNum))
    session.business_reject(request, OTHER_REASON, "The venue failed: its log says why")


def _has_none(comp_id: str) -> bool:
    return False


def _call_each(callbacks: list[Callable[[Session], None]], session: Session) -> None:
    for callback in callbacks:
        try:
            callback(session)
        except Exception:
            log.exception("%s: a logon or disconnect callback failed", session.comp_id)
