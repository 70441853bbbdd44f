"""Drives the client under test: each of the client's steps is a prompt, a wait and a judgement."""

import itertools
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Final

from fixvenue.certification.instructions import check_request, type_name
from fixvenue.certification.monitor import Ended, Misconduct, SessionMonitor
from fixvenue.certification.progress import SYNC_PREFIX
from fixvenue.certification.venue_access import VenueAccess
from fixvenue.client.message import Message
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.language import Duty, Question, Step
from fixvenue.scenarios.runner import NamedOrder, Request
from fixvenue.scenarios.terms import CLIENT

REFLEX_LIMIT_S: Final = 10  # for what an engine does by itself, such as answering a TestRequest

_QUESTIONS: Final = {
    "position": "What position does order {} leave you with? Bought is positive, sold negative.",
    "leaves": "How much of order {} is still open, by your own books?",
    "average_price": "What is the average price of order {}, by your own books?",
}


class ClientDriver:
    def __init__(
        self, monitor: SessionMonitor, venue: VenueAccess, address: str, step_limit_s: float
    ) -> None:
        self._monitor = monitor
        self._judge = monitor.judge
        self._venue = venue
        self._address = address
        self._step_limit_s = step_limit_s
        self._reflex_limit_s = min(REFLEX_LIMIT_S, step_limit_s)
        self._test_ids = itertools.count(1)
        self._first_number = 0  # the client's first in this case
        self._is_deaf = False  # it has let a TestRequest go unanswered in this case
        self._duties: dict[Duty, Callable[[str | None], None]] = {
            "logs-on": self._logs_on,
            "sends-heartbeat": self._sends_heartbeat,
            "sends-test-request": self._sends_test_request,
            "answers-test-request": self._answers_test_request,
            "notices-silence": self._notices_silence,
            "asks-for-resend": self._asks_for_resend,
            "resends": self._resends,
            "answers-logout": self._answers_logout,
            "logs-out": self._logs_out,
        }

    def begin(self, may_be_cut_off: bool) -> None:
        self._is_deaf = False
        self._logs_on(None)
        self._judge.may_disconnect = may_be_cut_off
        self._first_number = self._judge.highest + 1

    def conclude(self) -> None:
        self.synchronize()
        if stray := self.stray_request():
            raise stray

    def stray_request(self) -> Misconduct | None:
        if not self._judge.requests:
            return None
        stray = self._judge.requests[0]
        problem = f"the client sent {type_name(stray.message.type)}, which no step asked for"
        return Misconduct(problem, [stray.notice])

    def synchronize(self) -> None:
        """A client that answers a TestRequest has read and reacted to all that came before."""
        self._monitor.catch_up()
        if self._judge.connected and not self._is_deaf:
            self._is_deaf = not self._probe(f"{SYNC_PREFIX}{next(self._test_ids)}")

    # What the runner asks of its clients

    def comp_id_of(self, who: str) -> str:
        return self._comp_id if who == CLIENT else who

    def send(self, request: Request) -> str:
        self._logs_on(None)
        self.synchronize()
        self._monitor.prompt(
            "send",
            f"Send {type_name(request.msg_type)}: {request.words}.",
            note=request.note,
            msg_type=request.msg_type,
            fields=request.fields,
            order=request.order.first_cl_ord_id or None,
        )
        self._await(lambda: self._judge.requests, f"no {type_name(request.msg_type)} came")
        seen = self._judge.requests.popleft()
        self._venue.sync()
        self._monitor.catch_up()
        named = seen.message.get(11 if request.msg_type == "H" else 41, "")
        check_request(request, seen.message, self._judge.first_id_of(named))
        return seen.message.get(11, "")

    def attend(self, step: Step, orders: dict[str, NamedOrder]) -> None:
        if step.ask:
            self._ask(step.ask, orders[step.ask.id], step.note)
        elif step.client:
            if step.client != "logs-on":
                self._logs_on(None)
            self._monitor.heard.clear()
            self._duties[step.client](step.note)

    def reports(self) -> list[Message]:
        self._monitor.catch_up()
        return self._judge.take_reports()

    # Duties

    def _logs_on(self, note: str | None) -> None:
        monitor, judge = self._monitor, self._judge
        monitor.catch_up()
        if judge.connected:
            return
        if monitor.client is None:
            text, limit_s = f"Log on to {self._address}.", math.inf
        else:
            text = "Log on again, carrying on from the last sequence numbers."
            limit_s = self._step_limit_s
        monitor.prompt("log-on", text, note=note)
        if not monitor.wait(lambda: judge.connected, limit_s):
            hint = f" (the venue {monitor.hint})" if monitor.hint else ""
            raise Ended(f"the client did not log on again within {limit_s:g} s{hint}")
        monitor.withdraw_prompt()

    def _sends_heartbeat(self, note: str | None) -> None:
        interval_s = self._heartbeat_s()
        text = f"Stay idle. The client must send a Heartbeat by itself within {interval_s} s."
        self._monitor.prompt("wait", text, note=note)
        self._await(
            lambda: any(each.type == "0" and 112 not in each for each in self._monitor.heard),
            "missed heartbeat: none came",
            3 * interval_s + REFLEX_LIMIT_S,
        )

    def _sends_test_request(self, note: str | None) -> None:
        self._monitor.prompt("send", "Send TestRequest.", note=note, msg_type="1")
        self._await(lambda: self._has_heard("1"), "no TestRequest came")

    def _answers_test_request(self, note: str | None) -> None:
        test_id = f"CERTIFY-{next(self._test_ids)}"
        self._monitor.prompt("wait", "The client must answer the venue's TestRequest.", note=note)
        if not self._probe(test_id):
            self._is_deaf = True
            waited = f"within {self._reflex_limit_s:g} s"
            raise Failure(f"no Heartbeat with TestReqID(112)={test_id} came {waited}")
        self._monitor.withdraw_prompt()

    def _notices_silence(self, note: str | None) -> None:
        interval_s = self._heartbeat_s()
        text = "The venue has gone silent. The client must send a TestRequest or disconnect."
        self._monitor.prompt("wait", text, note=note)
        self._await(
            lambda: self._has_heard("1") or not self._judge.connected,
            "the client did not notice the venue's silence",
            3 * interval_s + 2,
        )

    def _asks_for_resend(self, note: str | None) -> None:
        judge = self._judge
        text = "The client has missed a message. It must see the gap and send a ResendRequest."
        self._monitor.prompt("wait", text, note=note)
        first = min(judge.missed, default=0)
        self._venue.send_test_request(self._comp_id, f"GAP-{next(self._test_ids)}")
        problem = f"ignored gap: no ResendRequest for message {first} came"
        self._await(lambda: not judge.missed, problem, self._reflex_limit_s)

    def _resends(self, note: str | None) -> None:
        judge = self._judge
        self.synchronize()
        text = "The venue asks for this case's messages again. The client must resend or gap fill."
        self._monitor.prompt("wait", text, note=note)
        first = min(self._first_number, judge.highest)
        test_id = f"GAP-{next(self._test_ids)}"
        self._venue.forget_received(self._comp_id, first)
        if not self._probe(test_id):  # its answer is what shows the venue the gap
            raise Failure(f"no Heartbeat with TestReqID(112)={test_id} came")
        self._venue.sync()
        if not self._monitor.wait(lambda: not judge.owed, self._reflex_limit_s):
            raise Failure(f"ignored ResendRequest: message {judge.owed.start} was never covered")
        self._monitor.withdraw_prompt()

    def _answers_logout(self, note: str | None) -> None:
        self._judge.may_disconnect = True
        self._monitor.prompt("wait", "The client must answer the venue's Logout.", note=note)
        self._venue.log_out(self._comp_id)
        self._await_logout(REFLEX_LIMIT_S)

    def _logs_out(self, note: str | None) -> None:
        self.synchronize()
        self._judge.may_disconnect = True
        self._monitor.prompt("log-out", "Log out.", note=note)
        self._await_logout(self._step_limit_s)

    def _ask(self, question: Question, named: NamedOrder, note: str | None) -> None:
        monitor, order = self._monitor, named.first_cl_ord_id
        self.synchronize()
        text = _QUESTIONS[question.figure].format(order)
        monitor.prompt("answer", text, note=note, order=order, figure=question.figure)
        self._await(lambda: monitor.answer, "no answer came")
        given = monitor.answer.value if monitor.answer else Decimal()
        monitor.note("event", f"the client answered {given}")
        if abs(given - question.answer) >= Decimal("0.00005"):
            figure = question.figure.replace("_", " ")
            raise Failure(f"wrong {figure}: the client says {given}, but it is {question.answer}")

    # Waiting

    @property
    def _comp_id(self) -> str:
        return self._monitor.client or ""

    def _heartbeat_s(self) -> int:
        if self._judge.heartbeat_s <= 0:
            raise Failure("HeartBtInt(108) is 0, so neither side could tell a dead line")
        return self._judge.heartbeat_s

    def _has_heard(self, msg_type: str) -> bool:
        return any(message.type == msg_type for message in self._monitor.heard)

    def _probe(self, test_id: str) -> bool:
        heard = self._monitor.heard
        self._venue.send_test_request(self._comp_id, test_id)
        return self._monitor.wait(
            lambda: not self._judge.connected or any(each.get(112) == test_id for each in heard),
            self._reflex_limit_s,
        )

    def _await(self, done: Callable[[], object], problem: str, limit_s: float = 0) -> None:
        limit_s = limit_s or self._step_limit_s
        if not self._monitor.wait(done, limit_s):
            raise Failure(f"{problem} within {limit_s:g} s")
        self._monitor.withdraw_prompt()

    def _await_logout(self, limit_s: float) -> None:
        self._await(
            lambda: self._has_heard("5") or not self._judge.connected, "no Logout came", limit_s
        )
        if not self._has_heard("5"):
            raise Failure("the connection ended with no Logout from the client")
        self._monitor.wait(lambda: not self._judge.connected, REFLEX_LIMIT_S)
