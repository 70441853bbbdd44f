"""Drives the client under test: each of the client's steps is a prompt, a wait and a judgement."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Final

from fixvenue.certification.instructions import check_request, type_name
from fixvenue.certification.judge import Seen
from fixvenue.certification.monitor import Disturbed, Ended, Misconduct, SessionMonitor
from fixvenue.certification.progress import SYNC_PREFIX
from fixvenue.certification.venue_access import VenueAccess
from fixvenue.client.message import Message
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.language import Duty, Question, Script, Step
from fixvenue.scenarios.runner import NamedOrder, Request
from fixvenue.scenarios.terms import CLIENT

REFLEX_LIMIT_S: Final = 10  # for what an engine does by itself, such as answering a TestRequest

_EXPECTING: Final = re.compile(r"expect\D{0,20}([0-9]{1,9})", re.IGNORECASE)
_QUESTIONS: Final = {
    "position": "What position does order {} leave you with? Bought is positive, sold negative.",
    "leaves": "How much of order {} is still open, by your own books?",
    "average_price": "What is the average price of order {}, by your own books?",
}


@dataclass(frozen=True)
class Conditions:
    address: str
    step_limit_s: float
    attended: bool
    resuming: str | None  # the CompID of the earlier report


class ClientDriver:
    def __init__(self, monitor: SessionMonitor, venue: VenueAccess, conditions: Conditions) -> None:
        self._monitor = monitor
        self._judge = monitor.judge
        self._venue = venue
        self._address = conditions.address
        self._step_limit_s = conditions.step_limit_s
        self._reflex_limit_s = min(REFLEX_LIMIT_S, conditions.step_limit_s)
        self._attended = self._judge.may_tidy = conditions.attended
        self._resuming = conditions.resuming
        self._test_ids = itertools.count(1)
        self._first_number = 0  # the client's first in this case
        self._is_deaf = False  # it has let a TestRequest go unanswered in this case
        self._has_requests = False  # a step of this case has taken one
        self._last_order: Request | None = None  # that any case asked for
        self._wants_status = False  # in this step
        self._mpid: str | None = None  # that the client put on its latest order, unasked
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

    def begin(self, script: Script) -> None:
        judge = self._judge
        self._is_deaf = self._has_requests = False
        judge.begin_case()
        if self._resuming:
            self._rejoin(self._resuming)
            if script.steps[0].client == "logs-on":  # that Logon was not judged
                self.dismiss()
        self._logs_on(None)
        faults = [step.fault.kind for step in script.steps if step.fault]
        judge.may_hang_up = "silence" in faults
        judge.must_carry_on = not self._venue.resets_on_logon(self._comp_id)
        self._first_number = judge.highest + 1

    def conclude(self) -> None:
        self.synchronize()
        if stray := self.stray_request():
            raise stray

    def end(self) -> None:
        """However the case went."""
        self._judge.must_carry_on = False

    def sweep(self) -> None:
        """Clears away what went wrong, and whatever the client has sent since."""
        self.synchronize()
        if self._monitor.client:
            self._venue.cancel_orders(self._comp_id)
            self._monitor.catch_up()
        self._judge.forgive()

    def dismiss(self) -> None:
        """Logs the client out, so that it can show its Logon again."""
        judge = self._judge
        if judge.connected:
            judge.may_disconnect, before = True, len(judge.disconnects)
            self._venue.log_out(self._comp_id)
            self._monitor.wait(lambda: len(judge.disconnects) > before, REFLEX_LIMIT_S)

    def stray_request(self) -> Misconduct | None:
        if not self._judge.requests or self._spares_strays:
            return None
        stray = self._judge.requests[0]
        problem = f"the client sent {type_name(stray.message.type)}, which no step asked for"
        return Misconduct(problem, [stray.notice])

    def synchronize(self) -> None:
        """A client that answers a TestRequest has read and reacted to all that came before."""
        self._monitor.catch_up()
        if self._judge.connected and not (self._is_deaf or self._monitor.ended):
            is_answered = self._probe(f"{SYNC_PREFIX}{next(self._test_ids)}")
            self._is_deaf = self._judge.connected and not is_answered

    # What the runner asks of its clients

    def comp_id_of(self, who: str) -> str:
        return self._comp_id if who == CLIENT else who

    def send(self, request: Request) -> str:
        judge, name = self._judge, type_name(request.msg_type)
        self._logs_on(None)
        self.synchronize()
        if judge.requests and self._spares_strays:
            raise Disturbed("An order came before this case's first step")
        request = self._for_own_mpid(request)
        self._wants_status = request.msg_type == "H"
        if not any(self._fits(request, each) for each in judge.enquiries):
            judge.enquiries.clear()
        self._monitor.heard.clear()
        self._monitor.prompt(
            "send",
            f"Send {name}: {request.words}.",
            self._step_limit_s,
            note=request.note,
            msg_type=request.msg_type,
            fields=request.fields,
            order=request.order.first_cl_ord_id or None,
        )
        earlier = self._last_order
        self._last_order = request if request.msg_type == "D" else earlier
        self._await(
            lambda: judge.requests or (self._wants_status and judge.enquiries),
            f"no {name} came",
            self._step_limit_s,
        )
        if self._wants_status and judge.enquiries:
            fitting = (each for each in judge.enquiries if self._fits(request, each))
            seen = next(fitting, judge.enquiries[0])
            judge.enquiries.clear()
        else:
            seen = judge.requests.popleft()
        self._venue.sync()
        self._monitor.catch_up()
        is_late = earlier and self._fits(earlier, seen) and not self._fits(request, seen)
        if is_late and self._spares_strays:
            self._last_order = earlier
            raise Disturbed("The order that came was the one for the last case")
        self._has_requests = True
        self._check(request, seen)
        if request.msg_type == "D" and 439 not in request.fields:
            self._mpid = seen.message.get(115) or seen.message.get(439)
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
        """The answers to status requests that no step asked for are the client's own affair."""
        self._monitor.catch_up()
        if self._judge.disconnects:  # the cancels that a disconnect causes come after it
            self._venue.sync()
            self._monitor.catch_up()
        statuses = list(self._judge.statuses) if self._wants_status else []
        self._wants_status = False
        return [*{each.get(37): each for each in statuses}.values(), *self._judge.take_reports()]

    @property
    def _spares_strays(self) -> bool:
        """Until a person has begun on a case, what they send may be meant for the last one."""
        return self._attended and not self._has_requests

    def _for_own_mpid(self, request: Request) -> Request:
        """A case takes the firm's name for the MPID, which is so only if orders give none."""
        if request.is_purge and self._mpid:
            firm = self._venue.controls(self._comp_id)["firm"]
            if request.fields.get(115) == firm:
                return replace(request, fields=request.fields | {115: self._mpid})
        return request

    def _check(self, request: Request, seen: Seen) -> None:
        named = seen.message.get(11 if request.msg_type == "H" else 41, "")
        check_request(request, seen.message, self._judge.first_id_of(named))

    def _fits(self, request: Request, seen: Seen) -> bool:
        with suppress(Failure):
            self._check(request, seen)
            return True
        return False

    # Duties

    def _logs_on(self, note: str | None) -> None:
        monitor, judge = self._monitor, self._judge
        monitor.catch_up()
        if judge.connected:
            return
        text, limit_s = "Log on again.", self._step_limit_s
        if monitor.client is None:
            text, limit_s = f"Log on to {self._address}.", math.inf
        elif judge.must_carry_on:
            text = "Log on again, carrying on from the last sequence numbers."
        monitor.prompt("log-on", text, limit_s, note=note)
        if not monitor.wait(lambda: judge.connected, limit_s):
            hint = f" (the venue {monitor.hint})" if monitor.hint else ""
            problem = f"the client did not log on again within {limit_s:g} s{hint}"
            raise Failure(problem) if self._attended else Ended(problem)
        monitor.withdraw_prompt()

    def _rejoin(self, comp_id: str) -> None:
        """Nothing is judged until the two sides agree on their numbers again."""
        monitor, judge = self._monitor, self._judge
        text = (
            f"Log on as {comp_id} to {self._address}. Carry on from the client's sequence numbers, "
            "or reset them with ResetSeqNumFlag(141)=Y."
        )
        monitor.lenient = True
        while not judge.connected and not monitor.ended:
            judge.disconnects.clear()
            monitor.heard.clear()
            monitor.prompt("log-on", text, math.inf)
            monitor.wait(lambda: judge.connected or judge.disconnects, math.inf)
            self.synchronize()
            monitor.wait(lambda: not judge.owed, self._reflex_limit_s)
            if not judge.connected and not monitor.ended:  # it has had higher numbers than ours
                words = " ".join(each.get(58, "") for each in monitor.heard if each.type == "5")
                named = _EXPECTING.search(words)
                self._venue.skip_ahead(comp_id, int(named[1]) if named else 0)
        self.sweep()
        self._resuming, monitor.lenient = None, False
        monitor.catch_up()
        monitor.withdraw_prompt()

    def _sends_heartbeat(self, note: str | None) -> None:
        judge, interval_s = self._judge, self._heartbeat_s()
        before, limit_s = judge.idle_heartbeats, 3 * interval_s + REFLEX_LIMIT_S
        text = f"Stay idle. The client must send a Heartbeat by itself within {interval_s} s."
        self._monitor.prompt("wait", text, limit_s, note=note)
        problem = "missed heartbeat: the client sent no unprompted Heartbeat"
        self._await(lambda: judge.idle_heartbeats > before, problem, limit_s)

    def _sends_test_request(self, note: str | None) -> None:
        limit_s = self._step_limit_s
        self._monitor.prompt("send", "Send TestRequest.", limit_s, note=note, msg_type="1")
        self._await(lambda: self._has_heard("1"), "no TestRequest came", limit_s)

    def _answers_test_request(self, note: str | None) -> None:
        text = "The client must answer the venue's TestRequest."
        self._monitor.prompt("wait", text, self._reflex_limit_s, note=note)
        self._demand_answer(f"CERTIFY-{next(self._test_ids)}")
        self._monitor.withdraw_prompt()

    def _notices_silence(self, note: str | None) -> None:
        limit_s, before = 3 * self._heartbeat_s() + 2, len(self._judge.disconnects)
        text = "The venue has gone silent. The client must send a TestRequest or disconnect."
        self._monitor.prompt("wait", text, limit_s, note=note)
        self._await(
            lambda: self._has_heard("1") or len(self._judge.disconnects) > before,
            "the client neither sent a TestRequest nor disconnected",
            limit_s,
        )

    def _asks_for_resend(self, note: str | None) -> None:
        judge, monitor, limit_s = self._judge, self._monitor, self._reflex_limit_s
        text = "The client has missed a message. It must see the gap and send a ResendRequest."
        monitor.prompt("wait", text, limit_s, note=note)
        self._venue.send_test_request(self._comp_id, f"GAP-{next(self._test_ids)}")
        if not monitor.wait(lambda: not judge.missed, limit_s):
            problem = f"ignored gap: no ResendRequest that covers message {min(judge.missed)} came"
            raise self._overdue(problem, limit_s)
        monitor.withdraw_prompt()

    def _resends(self, note: str | None) -> None:
        judge, monitor, limit_s = self._judge, self._monitor, self._reflex_limit_s
        self.synchronize()
        text = "The venue asks for this case's messages again. The client must resend or gap fill."
        monitor.prompt("wait", text, limit_s, note=note)
        earlier = judge.resend_request
        self._venue.forget_received(self._comp_id, min(self._first_number, judge.highest))
        self._demand_answer(f"GAP-{next(self._test_ids)}")  # which shows the venue the gap
        self._venue.sync()
        monitor.heard.clear()
        if not monitor.wait(lambda: judge.resend_request is not earlier, limit_s):
            raise Failure("the venue could not ask for a resend: the numbers are in disorder")
        if not monitor.wait(lambda: not judge.owed, limit_s):
            problem = f"ignored ResendRequest: message {judge.owed.start} was not covered"
            raise self._overdue(problem, limit_s)
        monitor.withdraw_prompt()

    def _answers_logout(self, note: str | None) -> None:
        self._judge.may_disconnect = True
        before, text = len(self._judge.disconnects), "The client must answer the venue's Logout."
        self._monitor.prompt("wait", text, REFLEX_LIMIT_S, note=note)
        self._venue.log_out(self._comp_id)
        self._await_logout(REFLEX_LIMIT_S, before)

    def _logs_out(self, note: str | None) -> None:
        self._judge.may_disconnect = True
        before = len(self._judge.disconnects)
        self.synchronize()
        self._monitor.prompt("log-out", "Log out.", self._step_limit_s, note=note)
        self._await_logout(self._step_limit_s, before)

    def _ask(self, question: Question, named: NamedOrder, note: str | None) -> None:
        monitor, order, limit_s = self._monitor, named.first_cl_ord_id, self._step_limit_s
        self.synchronize()
        text = _QUESTIONS[question.figure].format(order)
        monitor.prompt("answer", text, limit_s, note=note, order=order, figure=question.figure)
        if not monitor.wait(lambda: monitor.answer, limit_s):
            raise Failure(f"no answer came within {limit_s:g} s")
        monitor.withdraw_prompt()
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
            raise Failure("HeartBtInt(108) is 0, so neither side could detect a dead connection")
        return self._judge.heartbeat_s

    def _has_heard(self, msg_type: str) -> bool:
        return any(message.type == msg_type for message in self._monitor.heard)

    def _probe(self, test_id: str) -> bool:
        """Whether the client answers."""
        heard = self._monitor.heard

        def is_answered() -> bool:
            return any(each.type == "0" and each.get(112) == test_id for each in heard)

        self._venue.send_test_request(self._comp_id, test_id)
        self._monitor.wait(lambda: not self._judge.connected or is_answered(), self._reflex_limit_s)
        return is_answered()

    def _demand_answer(self, test_id: str) -> None:
        if not self._probe(test_id):
            problem = f"no Heartbeat with TestReqID(112)={test_id} came"
            if not self._judge.connected:
                raise Failure(f"{problem} before the connection ended")
            self._is_deaf = True
            raise self._overdue(problem, self._reflex_limit_s)

    def _await(self, done: Callable[[], object], problem: str, limit_s: float) -> None:
        if not self._monitor.wait(done, limit_s):
            raise self._overdue(problem, limit_s)
        self._monitor.withdraw_prompt()

    def _overdue(self, problem: str, limit_s: float) -> Failure:
        came = Counter(map(_in_brief, self._monitor.heard))
        sent = [name + f" ({count} times)" * (count > 1) for name, count in came.most_common(4)]
        return Failure(
            f"{problem} within {limit_s:g} s. The client sent {', '.join(sent) or 'nothing'}"
        )

    def _await_logout(self, limit_s: float, before: int) -> None:
        """`before` is how many connections had ended. The client may be back at once."""
        ends = self._judge.disconnects
        self._await(lambda: self._has_heard("5") or len(ends) > before, "no Logout came", limit_s)
        if not self._has_heard("5"):
            raise Failure(f"no Logout came from the client before the session was {ends[-1]}")
        self._monitor.wait(lambda: len(ends) > before, REFLEX_LIMIT_S)


def _in_brief(message: Message) -> str:
    telling = [f"{tag}={message[tag][:40]}" for tag in (112, 7, 16, 36) if tag in message]
    return " ".join([type_name(message.type), *telling])
