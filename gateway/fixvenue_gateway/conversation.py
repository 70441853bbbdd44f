"""The session protocol between a Logon and the end of its connection.

`receive` decides by a message's number whether it is acted on now, held behind a gap, or is a
duplicate. Then there is one small handler for each session message.
"""

from collections import deque
from typing import TYPE_CHECKING, Final

from fixvenue_gateway.codec import SOH, is_number, parse_timestamp, quoted
from fixvenue_gateway.dictionary import SESSION_TYPES
from fixvenue_gateway.logon import wrong_terms
from fixvenue_gateway.message import BAD_COMP_ID, BAD_SENDING_TIME, BAD_VALUE, MISSING_TAG, Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.outlet import RESEND_LIMIT
from fixvenue_gateway.parser import Parser
from fixvenue_gateway.session import Session

if TYPE_CHECKING:
    from fixvenue_gateway.connection import Connection
    from fixvenue_gateway.gateway import Gateway

HELD_LIMIT_BYTES: Final = 16 << 20  # behind a gap, however few messages that is
_NOT_REQUESTS: Final = SESSION_TYPES | {"j"}


class Conversation:
    def __init__(
        self, gateway: "Gateway", connection: "Connection", session: Session, parser: Parser
    ) -> None:
        self.session = session
        self.parser = parser
        self._gateway = gateway
        self._connection = connection
        self._held: dict[int, Message | None] = {}  # None: acted on already, but for its number
        self._held_bytes = 0
        self._gap_end = 0  # a resend has been asked for that must reach this number
        self._served: deque[int] = deque(maxlen=RESEND_LIMIT)  # the numbers of ResendRequests
        self._reset_unconfirmed = False  # we have sent 141=Y unasked, and heard nothing since

    def begin(self, logon: Message) -> None:
        session = self.session
        gateway = self._gateway
        asked = logon.get(141) == "Y"
        resets = asked or session.config.reset_on_logon
        if resets:
            gateway.renumber(session, 1, 1)
        number = int(logon.get(34) or 0)
        imposed = self._reset_unconfirmed = resets and not asked
        wanted = 1 if imposed else int(logon.get(789) or session.next_out)
        problem = self._too_low(number) if number < session.next_in else ""
        if not 0 < wanted <= session.next_out:
            problem = f"NextExpectedMsgSeqNum(789) must be 1 to {session.next_out}, not {wanted}"
        if problem:
            session.send_now("5", f"58={problem}\x01")
            advice = "log on with ResetSeqNumFlag(141)=Y to start again"
            self._connection.refuse(session.comp_id, f"{problem}; {advice}")
            return
        seconds = int(logon.get(108) or 0)
        missed = wanted < session.next_out
        self._connection.beat_every(seconds)
        terms = f"98=0\x01108={seconds}\x01" + ("141=Y\x01" if resets else "")
        session.send_now("A", terms, logon.reply_header)
        if missed:
            self._connection.outlet.resend(session, wanted, session.next_out - 1)
        if number == 1 or not imposed:  # otherwise it is of the sequence that has just ended
            self._use_number(number)
        if not session.connected and not self._connection.closed:
            gateway.logged_on(session, self._connection)

    def end(self, reason: str) -> None:
        self.session.seal()
        self.session.connection = None
        self.forget_gap()
        if self.session.connected:
            self._gateway.disconnected(self.session, reason)

    def receive(self, message: Message) -> None:
        session = self.session
        gateway = self._gateway
        if gateway.faults.armed and gateway.faults.loses(session, message):
            return
        session.touch()
        layout = message.layout
        values = message.values
        if (
            message.flaw is None
            and int(values[layout.number_at]) == session.next_in
            and message.type not in _NOT_REQUESTS
            and values[layout.sender_at] == session.comp_id
            and values[layout.target_at] == gateway.comp_id
            and gateway.surely_after < values[layout.time_at] < gateway.surely_before
            and not self._connection.logging_out
        ):
            session.next_in += 1
            self._on_request(message)
        else:
            self._receive_with_care(message)
        self._reset_unconfirmed = False
        if self._held:
            self._catch_up()

    def _receive_with_care(self, message: Message) -> None:
        session = self.session
        digits = message.get(34) or ""
        if not is_number(digits):
            self.expel("MsgSeqNum(34) is required, as a whole number", wait=False)
            return
        number = int(digits)
        sound = message.flaw is None
        if self._connection.logging_out:
            if message.type == "5":
                self._use_if_expected(number)
                self._connection.close(self._connection.logging_out)
            elif sound and message.type == "2":
                self._on_resend_request(message, number)
                self._use_if_expected(number)
        elif sound and not self._is_genuine(message, number):
            return
        elif sound and message.type == "5":
            self._on_logout(message, number)
        elif sound and message.type == "2":
            self._on_resend_request(message, number)
            self._use_number(number)
        elif sound and message.type == "A" and message.get(141) == "Y":
            self._on_reset_logon(message)
        elif message.type == "4" and message.get(123) != "Y":
            self._act_on(message)
        elif number < session.next_in:
            self._on_old_number(message, number)
        elif number > session.next_in:
            self._hold(number, message)
        else:
            session.next_in += 1
            self._act_on(message)

    def _is_genuine(self, message: Message, number: int) -> bool:
        session = self.session
        venue = self._gateway.comp_id
        code = BAD_COMP_ID
        if message.get(49) != session.comp_id or message.get(56) != venue:
            problem = f"SenderCompID(49) must be {session.comp_id} and TargetCompID(56) {venue}"
        else:
            code = BAD_SENDING_TIME
            problem = self._gateway.sending_time_problem(message.get(52) or "") or ""
        if problem:
            self._use_if_expected(number)
            session.reject(message, code, None, problem)
            self.expel(problem)
        return not problem

    def wrong_version(self, message: Message) -> None:
        digits = message.get(34) or ""
        if is_number(digits):
            self._use_if_expected(int(digits))
        if not self._connection.logging_out:
            self.expel(f"Incorrect BeginString(8): this session is in {self.session.begin_string}")
        elif message.type == "5":
            self._connection.close(self._connection.logging_out)

    # Sequence numbers

    def _use_if_expected(self, number: int) -> None:
        if number == self.session.next_in:
            self.session.next_in += 1
            self.session.touch()

    def _use_number(self, number: int) -> None:
        """For a message that has been acted on whatever its number."""
        if number > self.session.next_in:
            self._hold(number, None)
        else:
            self._use_if_expected(number)

    def _hold(self, number: int, message: Message | None) -> None:
        session = self.session
        if self._connection.closed:
            return
        if number not in self._held:
            self._held[number] = message
            self._held_bytes += message.size_bytes if message else 0
        limit = self._gateway.config.max_held_messages
        if len(self._held) > limit or self._held_bytes > HELD_LIMIT_BYTES:
            reason = f"too much is waiting for message {session.next_in} (fix.max_held_messages)"
            self.expel(reason, wait=False)
        elif session.next_in >= self._gap_end:
            self._gap_end = number
            self._gateway.scheduler.drain()
            session.send_now("2", f"7={session.next_in}\x0116=0\x01")
            text = f"expected message {session.next_in} but received {number}: asking for a resend"
            self._gateway.report(NoticeKind.GAP, session.comp_id, text)

    def _catch_up(self) -> None:
        session = self.session
        while session.next_in in self._held and not self._connection.logging_out:
            message = self._unhold(session.next_in)
            session.next_in += 1
            if message is not None:
                self._act_on(message)

    def _unhold(self, number: int) -> Message | None:
        message = self._held.pop(number)
        self._held_bytes -= message.size_bytes if message else 0
        return message

    def forget_gap(self) -> None:
        self._held = {}
        self._held_bytes = 0
        self._gap_end = 0
        self._served.clear()

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}"

    def _on_old_number(self, message: Message, number: int) -> None:
        session = self.session
        original = message.get(122)
        if message.get(43) != "Y":
            self.expel(self._too_low(number), wait=False)
        elif message.flaw is not None:
            session.reject(message, message.flaw.code, message.flaw.tag, message.flaw.text)
        elif original is None:
            if message.type != "4":
                text = "OrigSendingTime(122) is required with PossDupFlag(43)=Y"
                session.reject(message, MISSING_TAG, 122, text)
        elif parse_timestamp(original) > parse_timestamp(message.get(52) or ""):
            text = "OrigSendingTime(122) must not be after SendingTime(52)"
            session.reject(message, BAD_SENDING_TIME, None, text)
            self.expel(text)

    # Messages whose turn has come

    def _act_on(self, message: Message) -> None:
        flaw = message.flaw
        if flaw is not None:
            self.session.reject(message, flaw.code, flaw.tag, flaw.text)
        elif message.type not in _NOT_REQUESTS:
            self._on_request(message)
        elif message.type == "1":
            self._gateway.scheduler.drain()
            self.session.send_now("0", f"112={message.get(112)}\x01", message.reply_header)
        elif message.type == "4":
            self._on_sequence_reset(message)
        elif message.type in ("3", "j"):
            self._on_reject(message)
        elif message.type == "A":
            self.expel("this session is logged on: another Logon needs ResetSeqNumFlag(141)=Y")

    def _on_request(self, message: Message) -> None:
        session = self.session
        gateway = self._gateway
        if session.next_in <= session.acted_below:
            return
        if message.reply_header and message.reply_header == session.sub_ids:
            message.reply_header = ""
        if not (gateway.faults.armed and gateway.faults.detain_request(session, message)):
            gateway.dispatch(session, message)

    def _on_sequence_reset(self, message: Message) -> None:
        session = self.session
        following = int(message.get(36) or 0)
        if following < session.next_in:
            text = f"NewSeqNo(36) must be at least {session.next_in}, not {following}"
            session.reject(message, BAD_VALUE, None, text)
            return
        skipped = range(session.next_in, following)
        session.next_in = following
        # The client has said that these no longer count, though they arrived.
        for number in skipped if following - skipped.start < len(self._held) else list(self._held):
            if number < following and number in self._held:
                self._unhold(number)

    def _on_reject(self, message: Message) -> None:
        words = ascii((message.get(58) or "")[:200])
        tag = f", tag {message.get(371)}" if message.get(371) else ""
        text = f"the client rejected message {message.get(45)}{tag}: {words}"
        self._gateway.report(NoticeKind.CLIENT_REJECT, self.session.comp_id, text)

    def _on_resend_request(self, message: Message, number: int) -> None:
        session = self.session
        outlet = self._connection.outlet
        if number in self._served and message.get(43) == "Y":
            return
        self._served.append(number)
        self._gateway.scheduler.drain()
        first, last = int(message.get(7) or 0), int(message.get(16) or 0)
        latest = session.next_out - 1
        if not 0 < first <= latest:
            text = f"BeginSeqNo(7) must be from 1 to {latest}, the last number sent, not {first}"
            session.reject(message, BAD_VALUE, 7, text)
        elif 0 < last < first:
            session.reject(message, BAD_VALUE, 16, f"EndSeqNo(16) must be 0, or {first} or more")
        elif len(outlet.resends) >= RESEND_LIMIT:
            self.expel(f"more than {RESEND_LIMIT} ResendRequests are waiting", wait=False)
        else:
            last = min(last or latest, latest)
            outlet.resend(session, first, last)
            self._gateway.report(NoticeKind.RESEND, session.comp_id, f"resending {first} to {last}")

    def _on_reset_logon(self, logon: Message) -> None:
        problem = wrong_terms(logon)
        if problem:
            self.expel(problem)
        elif self._reset_unconfirmed and logon.get(34) == "1":
            self.session.next_in = 2  # it answers ours, and an answer to it would never end
        else:
            self._gateway.scheduler.drain()
            self.begin(logon)

    def _on_logout(self, message: Message, number: int) -> None:
        self._use_if_expected(number)
        self._gateway.scheduler.drain()
        self.session.send_now("5", "", message.reply_header)
        words = message.get(58)
        self._connection.close("the client logged out" + (f": {quoted(words)}" if words else ""))

    # Logging out from this side

    def expel(self, reason: str, wait: bool = True) -> None:
        self._gateway.report(NoticeKind.VIOLATION, self.session.comp_id, reason)
        self.log_out(reason, wait)

    def log_out(self, reason: str, wait: bool = True) -> None:
        """With `wait`, the client has a moment to answer before the connection closes."""
        connection = self._connection
        if not connection.logging_out and not connection.closed:
            self._gateway.scheduler.drain()
            self.session.send_now("5", f"58={reason.replace(SOH, ' ')}\x01")
            connection.await_logout(reason)
            self._gateway.scheduler.request_flush()
        if not wait:
            connection.close(reason)
