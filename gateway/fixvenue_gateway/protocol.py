"""The FIX session protocol, from a Logon to the end of its connection. Every transition is here.

It does no I/O, reads no clock and knows no owner. It is given messages and times. It changes a
`SessionState`, where the bytes to be sent collect, and yields events for its caller to carry out.

    new ── Logon ──▶ logged on ── our Logout ──▶ logging out
     │                   │                            │
     └─ bad numbers ─────┴─ their Logout, silence, ───┴─ their Logout ──▶ closed
                            a number too low

`receive` decides by a message's number whether it is acted on now, held behind a gap, or is a
duplicate. Then there is one small handler for each session message.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final

from fixvenue_gateway.codec import SECOND_NS, is_number, parse_timestamp, text_field
from fixvenue_gateway.config import GatewayConfig
from fixvenue_gateway.dictionary import SESSION_TYPES
from fixvenue_gateway.message import (
    BAD_COMP_ID,
    BAD_SENDING_TIME,
    BAD_VALUE,
    MISSING_TAG,
    UNKNOWN_TYPE,
    Flaw,
    Message,
)
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.protocol_events import (
    Close,
    LoggedOn,
    LoggingOut,
    Note,
    ProtocolEvent,
    Request,
    Resend,
    Restart,
    Settle,
)
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.sending_time import SendingTimeWindow
from fixvenue_gateway.session_state import SessionState
from fixvenue_gateway.tags import MsgType, Tag

Events = Iterator[ProtocolEvent]

HEARTBEAT_LIMIT_S: Final = 2**31 - 1
HELD_LIMIT_BYTES: Final = 16 << 20  # behind a gap, however few messages that is
RESEND_LIMIT: Final = 1000  # ResendRequests of one connection that wait to be served
_NOT_REQUESTS: Final = SESSION_TYPES | {MsgType.BusinessMessageReject}


class SessionProtocol:
    def __init__(
        self, state: SessionState, config: GatewayConfig, window: SendingTimeWindow, now_ns: int
    ) -> None:
        self.heartbeat_ns = 0
        self.logging_out = ""  # why the venue has sent a Logout
        self.closed = False
        self._state = state
        self._venue_comp_id = config.comp_id
        self._held_limit = config.max_held_messages
        self._window = window
        self._heard_ns = now_ns
        self._tested_ns = 0  # when a TestRequest went out that is still unanswered
        self._held: dict[int, Message | None] = {}  # None: acted on already, but for its number
        self._held_bytes = 0
        self._gap_end = 0  # a resend has been asked for that must reach this number
        self._served: deque[int] = deque(maxlen=RESEND_LIMIT)  # the numbers of ResendRequests
        self._reset_unconfirmed = False  # we have sent 141=Y unasked, and heard nothing since

    def log_on(self, logon: Message) -> Events:
        state = self._state
        asked = logon.get(Tag.ResetSeqNumFlag) == "Y"
        resets = asked or state.config.reset_on_logon
        if resets:
            yield Restart()
        number = int(logon.get(Tag.MsgSeqNum) or 0)
        imposed = self._reset_unconfirmed = resets and not asked
        wanted = 1 if imposed else int(logon.get(Tag.NextExpectedMsgSeqNum) or state.next_out)
        problem = self._too_low(number) if number < state.next_in else ""
        if not 0 < wanted <= state.next_out:
            problem = f"NextExpectedMsgSeqNum(789) must be 1 to {state.next_out}, not {wanted}"
        if problem:
            state.send_now(MsgType.Logout, text_field(problem))
            yield Close(f"{problem}; log on with ResetSeqNumFlag(141)=Y to start again", True)
            return
        seconds = int(logon.get(Tag.HeartBtInt) or 0)
        missed = wanted < state.next_out
        self.heartbeat_ns = seconds * SECOND_NS
        terms = f"98=0\x01108={seconds}\x01" + ("141=Y\x01" if resets else "")
        if logon.get(Tag.NextExpectedMsgSeqNum) is not None:
            terms += f"789={number + 1 if number == state.next_in else state.next_in}\x01"
        state.send_now(MsgType.Logon, terms, logon.reply_header)
        if missed:
            yield Resend(wanted, state.next_out - 1)
        if number == 1 or not imposed:  # otherwise it is of the sequence that has just ended
            yield from self._use_number(number)
        yield LoggedOn()

    def take_routine(self, message: Message) -> bool:
        """Takes the number of a sound request that is next in line. All else goes to `receive`."""
        state, layout, values = self._state, message.layout, message.values
        if (
            message.flaw is None
            and int(values[layout.number_at]) == state.next_in
            and message.type not in _NOT_REQUESTS
            and values[layout.sender_at] == state.comp_id
            and values[layout.target_at] == self._venue_comp_id
            and self._window.surely_holds(values[layout.time_at])
            and not self.logging_out
            and not self._held
        ):
            state.next_in += 1
            state.note_change()
            self._reset_unconfirmed = False
            return True
        return False

    def receive(self, message: Message) -> Events:
        state = self._state
        state.note_change()
        yield from self._sort(message)
        self._reset_unconfirmed = False
        while state.next_in in self._held and not self.logging_out:
            held = self._unhold(state.next_in)
            state.next_in += 1
            state.note_change()
            if held is not None:
                yield from self._act_on(held)

    def receive_in_wrong_version(self, message: Message) -> Events:
        digits = message.get(Tag.MsgSeqNum) or ""
        if is_number(digits):
            self._use_if_expected(int(digits))
        if not self.logging_out:
            version = self._state.begin_string
            yield from self.end_for_violation(
                f"Incorrect BeginString(8): this session is in {version}"
            )
        elif message.type == MsgType.Logout:
            yield Close(self.logging_out)

    def _sort(self, message: Message) -> Events:
        state = self._state
        digits = message.get(Tag.MsgSeqNum) or ""
        if not is_number(digits):
            yield from self.end_for_violation("MsgSeqNum(34) is required, as a whole number", False)
            return
        number, sound = int(digits), message.flaw is None
        if self.logging_out:
            if message.type == MsgType.Logout:
                self._use_if_expected(number)
                yield Close(self.logging_out)
            elif sound and message.type == MsgType.ResendRequest:
                yield from self._on_resend_request(message, number)
                self._use_if_expected(number)
        elif sound and (flaw := self._header_flaw(message)) is not None:
            self._use_if_expected(number)
            yield from self._reject(message, flaw)
            yield from self.end_for_violation(flaw.text)
        elif sound and message.type == MsgType.Logout:
            yield from self._on_logout(message, number)
        elif sound and message.type == MsgType.ResendRequest:
            yield from self._on_resend_request(message, number)
            yield from self._use_number(number)
        elif sound and message.type == MsgType.Logon and message.get(Tag.ResetSeqNumFlag) == "Y":
            yield from self._on_reset_logon(message)
        elif message.type == MsgType.SequenceReset and message.get(Tag.GapFillFlag) != "Y":
            yield from self._act_on(message)
        elif number < state.next_in:
            yield from self._on_old_number(message, number)
        elif number > state.next_in:
            yield from self._hold(number, message)
        else:
            state.next_in += 1
            yield from self._act_on(message)

    def _header_flaw(self, message: Message) -> Flaw | None:
        sender, target = self._state.comp_id, self._venue_comp_id
        if message.get(Tag.SenderCompID) != sender or message.get(Tag.TargetCompID) != target:
            text = f"SenderCompID(49) must be {sender} and TargetCompID(56) {target}"
            return Flaw(BAD_COMP_ID, None, text)
        problem = self._window.problem(message.get(Tag.SendingTime) or "")
        return Flaw(BAD_SENDING_TIME, None, problem) if problem else None

    # Sequence numbers

    def forget_gap(self) -> None:
        self._held = {}
        self._held_bytes = 0
        self._gap_end = 0
        self._served.clear()

    def _use_if_expected(self, number: int) -> None:
        if number == self._state.next_in:
            self._state.next_in += 1
            self._state.note_change()

    def _use_number(self, number: int) -> Events:
        """For a message that has been acted on whatever its number."""
        if number > self._state.next_in:
            yield from self._hold(number, None)
        else:
            self._use_if_expected(number)

    def _hold(self, number: int, message: Message | None) -> Events:
        state = self._state
        if number not in self._held:
            self._held[number] = message
            self._held_bytes += message.size_bytes if message else 0
        if len(self._held) > self._held_limit or self._held_bytes > HELD_LIMIT_BYTES:
            reason = f"too much is waiting for message {state.next_in} (fix.max_held_messages)"
            yield from self.end_for_violation(reason, False)
        elif state.next_in >= self._gap_end:
            self._gap_end = number
            yield Settle()
            state.send_now(MsgType.ResendRequest, f"7={state.next_in}\x0116=0\x01")
            text = f"expected message {state.next_in} but received {number}: asking for a resend"
            yield Note(NoticeKind.GAP, text)

    def _unhold(self, number: int) -> Message | None:
        message = self._held.pop(number)
        self._held_bytes -= message.size_bytes if message else 0
        return message

    def _too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self._state.next_in} but received {number}"

    def _on_old_number(self, message: Message, number: int) -> Events:
        original = message.get(Tag.OrigSendingTime)
        if message.get(Tag.PossDupFlag) != "Y":
            yield from self.end_for_violation(self._too_low(number), False)
        elif message.flaw is not None:
            yield from self._reject(message, message.flaw)
        elif original is None:
            if message.type != MsgType.SequenceReset:
                text = "OrigSendingTime(122) is required with PossDupFlag(43)=Y"
                yield from self._reject(message, Flaw(MISSING_TAG, Tag.OrigSendingTime, text))
        elif parse_timestamp(original) > parse_timestamp(message.get(Tag.SendingTime) or ""):
            text = "OrigSendingTime(122) must not be after SendingTime(52)"
            yield from self._reject(message, Flaw(BAD_SENDING_TIME, None, text))
            yield from self.end_for_violation(text)

    # Messages whose turn has come

    def _act_on(self, message: Message) -> Events:
        if message.flaw is not None:
            yield from self._reject(message, message.flaw)
        elif message.type not in _NOT_REQUESTS:
            yield Request(message)
        elif message.type == MsgType.TestRequest:
            yield Settle()
            body = f"112={message.get(Tag.TestReqID)}\x01"
            self._state.send_now(MsgType.Heartbeat, body, message.reply_header)
        elif message.type == MsgType.SequenceReset:
            yield from self._on_sequence_reset(message)
        elif message.type in (MsgType.Reject, MsgType.BusinessMessageReject):
            words = ascii((message.get(Tag.Text) or "")[:200])
            tag = f", tag {message.get(Tag.RefTagID)}" if message.get(Tag.RefTagID) else ""
            text = f"the client rejected message {message.get(Tag.RefSeqNum)}{tag}: {words}"
            yield Note(NoticeKind.CLIENT_REJECT, text)
        elif message.type == MsgType.Logon:
            yield from self.end_for_violation(
                "this session is logged on: another Logon needs ResetSeqNumFlag(141)=Y"
            )

    def _on_sequence_reset(self, message: Message) -> Events:
        state = self._state
        following = int(message.get(Tag.NewSeqNo) or 0)
        if following < state.next_in:
            text = f"NewSeqNo(36) must be at least {state.next_in}, not {following}"
            yield from self._reject(message, Flaw(BAD_VALUE, None, text))
            return
        skipped = range(state.next_in, following)
        state.next_in = following
        # The client has said that these no longer count, though they arrived.
        for number in skipped if following - skipped.start < len(self._held) else list(self._held):
            if number < following and number in self._held:
                self._unhold(number)

    def _on_resend_request(self, message: Message, number: int) -> Events:
        if number in self._served and message.get(Tag.PossDupFlag) == "Y":
            return
        self._served.append(number)
        yield Settle()
        first, last = int(message.get(Tag.BeginSeqNo) or 0), int(message.get(Tag.EndSeqNo) or 0)
        latest = self._state.next_out - 1
        if not 0 < first <= latest:
            text = f"BeginSeqNo(7) must be from 1 to {latest}, the last number sent, not {first}"
            yield from self._reject(message, Flaw(BAD_VALUE, Tag.BeginSeqNo, text))
        elif 0 < last < first:
            text = f"EndSeqNo(16) must be 0, or {first} or more"
            yield from self._reject(message, Flaw(BAD_VALUE, Tag.EndSeqNo, text))
        else:
            last = min(last or latest, latest)
            yield Resend(first, last)
            yield Note(NoticeKind.RESEND, f"resending {first} to {last}")

    def _on_reset_logon(self, logon: Message) -> Events:
        if problem := wrong_terms(logon):
            yield from self.end_for_violation(problem)
        elif self._reset_unconfirmed and logon.get(Tag.MsgSeqNum) == "1":
            self._state.next_in = 2  # it answers ours, and an answer to it would never end
        else:
            yield Settle()
            yield from self.log_on(logon)

    def _on_logout(self, message: Message, number: int) -> Events:
        self._use_if_expected(number)
        yield Settle()
        self._state.send_now(MsgType.Logout, "", message.reply_header)
        words = message.get(Tag.Text)
        yield Close("the client logged out" + (f": {quoted(words)}" if words else ""))

    def _reject(self, message: Message, flaw: Flaw) -> Events:
        yield Settle()
        body = f"45={int(message.get(Tag.MsgSeqNum) or 0)}\x01"
        if flaw.tag is not None:
            body += f"371={flaw.tag}\x01"
        if message.type:
            body += f"372={message.type}\x01"
        if self._state.fix44 or flaw.code <= UNKNOWN_TYPE:
            body += f"373={flaw.code}\x01"
        self._state.send_now(MsgType.Reject, body + text_field(flaw.text), message.reply_header)
        yield Note(NoticeKind.REJECTED, describe_rejection(message, flaw.text))

    # Logging out from this side. With `wait`, the client has a moment to answer.

    def end_for_violation(self, reason: str, wait: bool = True) -> Events:
        yield Note(NoticeKind.VIOLATION, reason)
        yield from self.log_out(reason, wait)

    def log_out(self, reason: str, wait: bool = True) -> Events:
        if not self.logging_out:
            yield Settle()
            self._state.send_now(MsgType.Logout, text_field(reason))
            self.logging_out = reason
            yield LoggingOut()
        if not wait:
            yield Close(reason)

    # Heartbeats. `sent_ns` is when anything was last written to the client.

    @property
    def beats(self) -> bool:
        return self.heartbeat_ns > 0 and not self.closed and not self.logging_out

    def hear(self, now_ns: int) -> bool:
        """Bytes have come. Returns whether that answers a TestRequest, which moves the deadline."""
        tested, self._heard_ns, self._tested_ns = self._tested_ns != 0, now_ns, 0
        return tested

    def extend_timeouts(self, stall_ns: int, now_ns: int) -> None:
        """The venue was not listening for this long, which is not the client's fault."""
        self._heard_ns = min(self._heard_ns + stall_ns, now_ns)
        if self._tested_ns:
            self._tested_ns += stall_ns

    def deadline_ns(self, sent_ns: int) -> int:
        if self._tested_ns:
            return self._tested_ns + self._patience_ns()
        return min(sent_ns + self.heartbeat_ns, self._heard_ns + self._patience_ns())

    def on_deadline(self, now_ns: int) -> Events:
        silence = f"nothing received for {(now_ns - self._heard_ns) / SECOND_NS:.1f} s"
        if self._tested_ns:
            reason = f"{silence}, not even an answer to a TestRequest"
            yield Note(NoticeKind.VIOLATION, reason)
            yield Close(reason)
        elif now_ns >= self._heard_ns + self._patience_ns():
            self._tested_ns = now_ns
            self._state.send_now(MsgType.TestRequest, "112=TEST\x01")
            yield Note(NoticeKind.MISSED_HEARTBEAT, silence)
        else:
            self._state.send_now(MsgType.Heartbeat, "")

    def _patience_ns(self) -> int:
        return self.heartbeat_ns * 6 // 5


def wrong_terms(logon: Message) -> str | None:
    if logon.get(Tag.EncryptMethod) != "0":
        return "EncryptMethod(98) must be 0; for encryption, set fix.tls_certificate"
    if int(logon.get(Tag.HeartBtInt) or 0) > HEARTBEAT_LIMIT_S:
        return f"HeartBtInt(108) must be at most {HEARTBEAT_LIMIT_S}"
    return None


def describe_rejection(message: Message, text: str) -> str:
    return f"rejected message {message.get(Tag.MsgSeqNum)} of type {quoted(message.type)}: {text}"
