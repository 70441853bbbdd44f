"""Runs scenarios with FIX clients of its own, on venues that it starts or on one that is up."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from typing import Final
from urllib.parse import urlsplit

from fixvenue.client import Control, FixClient, FixError, Message
from fixvenue.client.answers import VenueInfo
from fixvenue.client.initiator import utc_timestamp
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.language import ALL_SESSIONS, PROFILES, YEARS, Step
from fixvenue.scenarios.loading import Scenario
from fixvenue.scenarios.runner import NamedOrder, Request, ScenarioRunner
from fixvenue.scenarios.terms import CLIENT, Order
from fixvenue.settings.model import Settings
from fixvenue.testing.launcher import LocalVenue

SENDER: Final = "SCENARIO"

# A step knows that its reports are in when a TestRequest is answered. These faults prevent that.
_CUTTING_FAULTS: Final = ("silence", "disconnect", "drop_requests")


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    profile: str
    rules: int
    seconds: float = 0
    failure: Failure | None = None
    skipped: bool = False

    @property
    def venue(self) -> str:
        return self.profile if self.rules == 2014 else f"{self.profile}-{self.rules}"


@dataclass(frozen=True)
class Login:
    sender: str = SENDER
    password: str | None = None


class ScriptedClients:
    """A FIX session for each `by` of the scenario, opened when it is first needed."""

    def __init__(self, control: Control, venue: VenueInfo, login: Login) -> None:
        self._control = control
        self._host = urlsplit(control.url).hostname or ""
        self._venue = venue
        self._login = login
        self._sessions: dict[str, FixClient] = {}  # the one that spoke last is last

    def comp_id_of(self, who: str) -> str:
        return self._login.sender if who == CLIENT else who

    def send(self, request: Request) -> str:
        order = request.order
        session = self._sessions.pop(order.by, None) or self._log_on(order.by)
        self._sessions[order.by] = session
        fields = dict[int, object](request.fields)
        if request.msg_type == "H":
            session.send("H", fields | {11: order.cl_ord_id})
            return order.cl_ord_id
        if request.msg_type != "D" and fields.get(11) == order.cl_ord_id:
            del fields[11]  # the order's own, from its `tags`
        ours: dict[int, object] = {11: f"{time.time_ns():X}", 60: utc_timestamp()}
        if request.msg_type != "D" and not request.is_purge:
            ours[41] = order.cl_ord_id
        if request.msg_type != "F":
            ours[21] = 1
            if self._venue.dialect == "bats":
                ours[47] = "C" if 167 in fields else "A"
        fields = ours | fields
        session.send(request.msg_type, fields)
        return str(fields[11])

    def attend(self, step: Step, orders: dict[str, NamedOrder]) -> None:
        raise Failure(f"{step.action} is a step for `fixvenue certify`")

    def reports(self) -> list[Message]:
        # The last request must have been acted on before the others are asked what it did to them.
        messages = [
            each for session in reversed(self._sessions.values()) for each in session.settle()
        ]
        for message in messages:
            if message.type == "5":
                raise FixError(f"the venue logged {message[56]} out: {message.get(58)}")
        return [message for message in messages if message.get(97) != "Y"]

    def keep_orders(self) -> None:
        for session in self._sessions.values():
            self._control.set_controls(session.sender, cancel_on_disconnect=False)

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()

    def _log_on(self, who: str) -> FixClient:
        venue = self._venue
        session = FixClient(
            self._host,
            venue.ports["fix"],
            self.comp_id_of(who),
            venue.comp_id,
            dialect=venue.dialect,
            password=self._login.password,
        )
        session.logon()
        return session


def check_playable(scenario: Scenario) -> None:
    """Raises UserError for a step that makes sense only with somebody else's client."""
    steps = scenario.script.steps
    ours = {step.argument.by for step in steps if isinstance(step.argument, Order)}
    for index, step in enumerate(steps):
        if step.client or step.ask:
            raise scenario.mistake(index, f"{step.action} is a step for `fixvenue certify`")
        fault = step.fault
        if (
            fault
            and fault.kind in _CUTTING_FAULTS
            and ours
            and fault.session in {*ours, ALL_SESSIONS}
        ):
            raise scenario.mistake(
                index,
                f"{fault.kind} would cut off the scenario's own session. Aim it at another with "
                "`session`, or run this with `fixvenue certify`",
            )


def play(control: Control, scenario: Scenario, login: Login, *, tidy: bool) -> Result:
    """On the venue as it stands. With `tidy`, takes back its orders, quotes and faults after."""
    venue = control.info()
    if not scenario.runs_on(venue.profile, venue.rules):
        return Result(scenario, venue.profile, venue.rules, skipped=True)
    started_s, failure = time.monotonic(), None
    with closing(ScriptedClients(control, venue, login)) as clients:
        runner = ScenarioRunner(control, clients, venue.profile, scenario, None)
        try:
            runner.play()
        except Failure as error:
            failure = error
        finally:
            if tidy:
                runner.tidy()
            elif venue.rules != 2014:  # where a disconnect would cancel what is to be kept
                clients.keep_orders()
    return Result(scenario, venue.profile, venue.rules, time.monotonic() - started_s, failure)


def play_on_fresh_venues(
    scenarios: Sequence[Scenario],
    profile: str | None,
    year: int | None,
    usual: Settings,
    flags: Sequence[str],
    login: Login,
) -> Iterator[Result]:
    """Each on every profile and year that it names, or else the `usual`, unless one is given."""
    for name, rules in product([profile] if profile else PROFILES, [year] if year else YEARS):
        due = [
            scenario
            for scenario in scenarios
            if (profile or name in (scenario.script.profiles or [usual.venue]))
            and (year or rules in (scenario.script.rules or [usual.rules]))
        ]
        if name == "options" and rules != 2014:  # it has no other year
            yield from (Result(scenario, name, rules, skipped=True) for scenario in due)
        elif due:
            with LocalVenue(*flags, "--rules", str(rules), profile=name) as venue:
                for scenario in due:
                    venue.reset()
                    yield play(venue, scenario, login, tidy=False)
