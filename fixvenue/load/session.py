"""The generator's side of one FIX session, with no I/O: bytes and times in, bytes out.

It reads only the few fields that tie an answer to its request, and trusts the acceptor's checksums
and numbering. A request's ClOrdID ends in its MsgSeqNum, so a session-level Reject finds it too.
"""

import re
from typing import Final
from zlib import adler32

from fixvenue.load.flow import Choice, Flow, Order
from fixvenue.load.plan import Plan, as_fields
from fixvenue.load.sample import Sample, count_reason

HEARTBEAT_S: Final = 30
MESSAGE_LIMIT_BYTES: Final = 1 << 20
OF_A_REJECTED_ORDER: Final = "(a cancel or replace of a rejected order)"

_MSG_TYPE: Final = re.compile(r"\x0135=([^\x01]*)").search
_CL_ORD_ID: Final = re.compile(r"\x0111=([^\x01]*)").search
_EXEC_TYPE: Final = re.compile(r"\x01150=(.)").search
_ORD_STATUS: Final = re.compile(r"\x0139=(.)").search
_PENDING: Final = frozenset("A6E")  # ExecTypes that only promise an answer
_FILLS: Final = frozenset("12F")
_DONE: Final = frozenset("2348C")  # OrdStatus
_EXACT_SUM_BYTES: Final = 500  # of ASCII, below which Adler's sum does not wrap

Request = tuple[int, int, str, Order]  # when it was due, when it was sent, its kind, its order


class SessionLost(Exception):
    pass


class Session:
    def __init__(self, plan: Plan, number: int, run_id: str) -> None:
        self.sender = plan.senders[number]
        self.flow = Flow(plan, number)
        self.awaited: dict[str, Request] = {}  # by ClOrdID
        self.output = bytearray()
        self.logged_on = False
        self.logging_out = False
        self._plan = plan
        self._prefix = f"{run_id}{number}-"
        self._begin = f"8={plan.begin_string}\x019="
        self._parties = f"\x0149={self.sender}\x0156={plan.target}\x01{plan.header_fields}34="
        self._sequence = 0
        self._partial = ""
        self._cancels: dict[Order, str] = {}  # the ClOrdID of each order's awaited cancel

    def log_on(self, stamp: str) -> None:
        fields = {98: "0", 108: str(HEARTBEAT_S), 141: "Y"} | self._plan.logon_tags
        self._send("A", as_fields(fields), stamp)

    def log_out(self, stamp: str) -> None:
        self.logging_out = True
        self._send("5", "", stamp)

    def heartbeat(self, stamp: str) -> None:
        self._send("0", "", stamp)

    def request(self, due_ns: int, now_ns: int, stamp: str) -> str:
        """Sends the flow's next request, and gives its kind."""
        name = f"{self._prefix}{self._sequence + 1}"
        return self._ask(name, self.flow.choose(name), due_ns, now_ns, stamp)

    def cancel_all(self, now_ns: int, stamp: str) -> None:
        while self.flow.can_cancel:
            name = f"{self._prefix}{self._sequence + 1}"
            self._ask(name, self.flow.cancel(), now_ns, now_ns, stamp)

    def receive(self, data: bytes, now_ns: int, stamp: str, sample: Sample) -> None:
        """Raises SessionLost."""
        *messages, self._partial = (self._partial + data.decode("latin-1")).split("\x0110=")
        for message in messages:
            message += "\x01"
            found = _MSG_TYPE(message)
            if found is None:
                raise SessionLost(f"the data received is not FIX: {message[:60]!r}")
            if found[1] == "8":
                self._on_report(message, now_ns, sample)
            elif found[1] in ("9", "3", "j"):
                self._on_refusal(found[1], message, now_ns, sample)
            else:
                self._on_session_message(found[1], message, stamp)
        if len(self._partial) > MESSAGE_LIMIT_BYTES:
            raise SessionLost(f"a message is over the limit of {MESSAGE_LIMIT_BYTES} bytes")
        if not (self.logged_on or messages or "8=FIX".startswith(self._partial[:5])):
            raise SessionLost(f"the data received is not FIX: {self._partial[:60]!r}")

    def _on_report(self, message: str, now_ns: int, sample: Sample) -> None:
        sample.reports += 1
        named, typed, status = _CL_ORD_ID(message), _EXEC_TYPE(message), _ORD_STATUS(message)
        if named is None or typed is None or status is None or typed[1] in _PENDING:
            return
        name, exec_type, flow = named[1], typed[1], self.flow
        order = flow.open.get(name)
        if exec_type in _FILLS:
            sample.fills += 1
        elif exec_type == "8":
            count_reason(sample.rejected, _field(message, 58) or "rejected, with no Text(58)")
        elif exec_type == "4" and order is not None and name not in self.awaited:
            name = self._cancels.get(order, name)  # some confirm it under the order's own ClOrdID
        request = self._answered(name, now_ns, sample)
        if request is not None:
            _, _, kind, order = request
            if kind == "replace":
                flow.replace_answered(order, None if exec_type == "8" else name)
        if order is not None and status[1] in _DONE:
            order.rejected |= status[1] == "8"
            flow.finish(order)

    def _on_refusal(self, msg_type: str, message: str, now_ns: int, sample: Sample) -> None:
        name = _field(message, 11 if msg_type == "9" else 379) or self._prefix + _field(message, 45)
        request = self._answered(name, now_ns, sample)
        reason = _field(message, 102) if msg_type == "9" else ""
        known_done = request is not None and request[3].done
        if request is not None and request[3].rejected:  # it was sent before the rejection came
            count_reason(sample.rejected, OF_A_REJECTED_ORDER)
        elif reason == "0" or (reason == "1" and known_done):
            sample.too_late += 1
        else:
            text, tag = _field(message, 58) or f"35={msg_type}, with no text", _field(message, 371)
            count_reason(sample.rejected, f"{text} (tag {tag})" if tag else text)
        if request is None:
            return
        _, _, kind, order = request
        order.rejected |= kind not in ("cancel", "replace")
        if order.rejected or reason in ("0", "1"):
            self.flow.finish(order)
        if kind == "replace":
            self.flow.replace_answered(order, None)
        else:
            self.flow.keep_working(order)

    def _on_session_message(self, msg_type: str, message: str, stamp: str) -> None:
        if msg_type == "A":
            self.logged_on = True
        elif msg_type == "1":
            self._send("0", f"112={_field(message, 112)}\x01", stamp)
        elif msg_type == "2":
            # A request that is sent again is no longer on schedule, so the gap is only closed.
            fields = f"43=Y\x01122={stamp}\x01123=Y\x0136={self._sequence + 1}\x01"
            self._frame("4", _field(message, 7), fields, stamp)
        elif msg_type == "5":
            text = _field(message, 58)
            raise SessionLost(f"the acceptor logged out: {text or 'it gave no reason'}")

    def _answered(self, name: str, now_ns: int, sample: Sample) -> Request | None:
        request = self.awaited.pop(name, None)
        if request is not None:
            due_ns, sent_ns, kind, order = request
            sample.latency_us.append((now_ns - due_ns) // 1000)
            sample.service_us.append((now_ns - sent_ns) // 1000)
            sample.last_answer_ns = now_ns
            if kind == "cancel":
                del self._cancels[order]
        return request

    def _ask(self, name: str, choice: Choice, due_ns: int, now_ns: int, stamp: str) -> str:
        kind, msg_type, fields, order = choice
        self.awaited[name] = due_ns, now_ns, kind, order
        if kind == "cancel":
            self._cancels[order] = name
        self._send(msg_type, f"11={name}\x01{fields}60={stamp}\x01", stamp)
        return kind

    def _send(self, msg_type: str, fields: str, stamp: str) -> None:
        self._sequence += 1
        self._frame(msg_type, self._sequence, fields, stamp)

    def _frame(self, msg_type: str, sequence: int | str, fields: str, stamp: str) -> None:
        body = f"35={msg_type}{self._parties}{sequence}\x0152={stamp}\x01{fields}"
        data = f"{self._begin}{len(body)}\x01{body}".encode("latin-1")
        total = adler32(data, 0) if len(data) < _EXACT_SUM_BYTES and data.isascii() else sum(data)
        self.output += b"%s10=%03d\x01" % (data, total & 0xFF)


def _field(message: str, tag: int) -> str:
    return message.partition(f"\x01{tag}=")[2].partition("\x01")[0]
