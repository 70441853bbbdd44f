"""Answers TradingSessionStatusRequest. A trading session is a part of the venue's day."""

from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.link.hours import Hours
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.queries import LookAtHours
from fixvenue_exchange.link.values import UnitBack, UnitNotice
from fixvenue_exchange.timetable import Phase
from fixvenue_gateway.codec import text_field
from fixvenue_gateway.market_data.requests import SUBSCRIBE, UNSUBSCRIBE
from fixvenue_gateway.message import OTHER_REASON, UNKNOWN_ID, Message
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

SUBSCRIPTION_LIMIT: Final = 100  # for one session


# TradSesStatus(340)
_HALTED: Final = 1
_OPEN: Final = 2
_CLOSED: Final = 3
_PRE_OPEN: Final = 4
_REJECTED: Final = 6  # FIX 4.4's


@dataclass
class _Request:
    session: Session
    reply_header: str
    id: str
    phase: Phase | None  # the one asked about; None for whichever is under way
    told: str = ""


class TradingSessions:
    def __init__(self, sessions: Sessions, link: Link) -> None:
        self._link = link
        self._queues_for_the_open = link.profile.opening_cross
        self._subscriptions: dict[str, dict[str, _Request]] = {}  # by CompID, then by their id
        sessions.handlers[MsgType.TradingSessionStatusRequest] = self._on_request
        sessions.on_disconnect.append(self._on_disconnect)
        link.on_notice.append(self._on_notice)

    def reset(self) -> None:
        self._subscriptions.clear()

    def _on_request(self, session: Session, message: Message) -> Steps:
        hours = yield LookAtHours()
        request_id, name = message.get(Tag.TradSesReqID) or "", message.get(Tag.TradingSessionID)
        kind, label = message.get(Tag.SubscriptionRequestType), "TradSesReqID(335)"
        held = self._subscriptions.setdefault(session.comp_id, {})
        if kind == UNSUBSCRIBE:
            if held.pop(request_id, None) is None:
                text = f"{label} {quoted(request_id)} is not a live subscription"
                session.business_reject(message, UNKNOWN_ID, text)
        elif request_id in held:
            text = f"{label} {quoted(request_id)} is a live subscription"
            session.business_reject(message, OTHER_REASON, text)
        elif kind == SUBSCRIBE and len(held) >= SUBSCRIPTION_LIMIT:
            text = f"A session may hold {SUBSCRIPTION_LIMIT} such subscriptions"
            session.business_reject(message, OTHER_REASON, text)
        elif name is not None and name not in Phase.__members__:
            _refuse_name(session, message, request_id, name)
        else:
            phase = None if name is None else Phase[name]
            request = _Request(session, message.reply_header, request_id, phase)
            self._tell(request, hours)
            if kind == SUBSCRIBE:
                held[request_id] = request

    def _on_notice(self, notice: UnitNotice) -> None:
        if isinstance(notice, UnitBack) and self._subscriptions:
            self._link.ask(LookAtHours()).callback = lambda reply: self._on_notice(reply.value)
        elif isinstance(notice, Hours):
            for held in self._subscriptions.values():
                for request in held.values():
                    self._tell(request, notice)

    def _on_disconnect(self, session: Session) -> None:
        self._subscriptions.pop(session.comp_id, None)

    def _tell(self, request: _Request, hours: Hours) -> None:
        phase = request.phase or hours.phase
        state = f"336={phase.name}\x01340={self._status(phase, hours)}\x01"
        if state != request.told:
            body = f"335={request.id}\x01{state}325={'Y' if request.told else 'N'}\x01"
            request.session.send(MsgType.TradingSessionStatus, body, request.reply_header)
            request.told = state

    def _status(self, phase: Phase, hours: Hours) -> int:
        if phase is not hours.phase or phase is Phase.CLOSED:
            return _CLOSED
        if hours.halted:
            return _HALTED
        queues = phase is Phase.PRE_OPENING and self._queues_for_the_open
        return _PRE_OPEN if queues or phase is Phase.ACCEPTING else _OPEN


def _refuse_name(session: Session, message: Message, request_id: str, name: str) -> None:
    text = f"TradingSessionID(336) must be one of {' '.join(Phase.__members__)}, or left out"
    if session.fix44:
        body = f"335={request_id}\x01336={name}\x01340={_REJECTED}\x01567=1\x01{text_field(text)}"
        session.send(MsgType.TradingSessionStatus, body, message.reply_header)
    else:
        session.business_reject(message, UNKNOWN_ID, text)
