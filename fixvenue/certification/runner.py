"""Takes a client through a plan, case by case. All of this runs on a thread of its own."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Final

from fixvenue.certification.client_driver import ClientDriver
from fixvenue.certification.monitor import (
    Disturbed,
    Ended,
    Misconduct,
    SessionMonitor,
    Skipped,
    entry_of,
)
from fixvenue.certification.own_terms import Restated
from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Attempt, Case, Entry, Finding, Progress, Transcripts
from fixvenue.client import Control, ControlError
from fixvenue.files.names import is_underlying
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.runner import TEST_SYMBOL, ScenarioRunner, series_on
from fixvenue_exchange.profiles import PROFILES

CONTEXT_LIMIT: Final = 6  # the latest messages, shown with a failure that names none


class Record:
    """The runner's own copy of the progress. Each change is posted as a whole new value."""

    def __init__(
        self, progress: Progress, earlier: Transcripts, post: Callable[[Progress], object]
    ) -> None:
        self.progress = progress
        self.transcripts = {case.name: list(earlier.get(case.name, [])) for case in progress.cases}
        self._post = post

    def case(self, name: str) -> Case:
        return next(case for case in self.progress.cases if case.name == name)

    def change(self, **changes: object) -> None:
        self.progress = self.progress.model_copy(update=changes)
        self._post(self.progress)

    def change_case(self, name: str, **changes: object) -> None:
        changed = self.case(name).model_copy(update=changes)
        self.change(cases=[changed if c.name == name else c for c in self.progress.cases])

    def add_attempt(self, name: str, attempt: Attempt, transcript: list[Entry]) -> None:
        self.transcripts[name].append(transcript)
        self.change_case(
            name,
            state="failed" if attempt.state == "interrupted" else attempt.state,
            seconds=attempt.seconds,
            finding=attempt.finding,
            attempts=[*self.case(name).attempts, attempt],
        )


class Runner:
    def __init__(
        self,
        plan: Plan,
        record: Record,
        control: Control,
        monitor: SessionMonitor,
        driver: ClientDriver,
    ) -> None:
        self._plan = plan
        self._record = record
        self._control = control
        self._monitor = monitor
        self._driver = driver

    def run(self, decision_limit_s: float, save: Callable[[], None]) -> None:
        """`save` writes the reports. A person's work is saved after every case."""
        record, monitor = self._record, self._monitor
        waiting = deque(case.name for case in self._plan.cases if case.state == "waiting")
        while (waiting or monitor.retries) and not monitor.ended:
            name = next(iter(monitor.retries), None) or waiting.popleft()
            state = self._attempt(name).state
            if state == "interrupted":
                break
            if record.progress.attended:
                save()
                if state == "failed":
                    self._await_decision(name, decision_limit_s)
        for name in waiting:
            record.change_case(name, state="not-reached")
        record.change(state="failed" if any(c.blocks for c in record.progress.cases) else "passed")
        save()

    def _attempt(self, name: str) -> Attempt:
        record, monitor, script = self._record, self._monitor, self._plan.scripts[name]
        record.change_case(name, state="running", finding=None)
        monitor.case = name
        monitor.transcript.clear()
        started, started_s = datetime.now(UTC), time.monotonic()
        if name in monitor.retries and script.scenario.script.steps[0].client == "logs-on":
            self._driver.dismiss()
        while True:
            failure, transcript = self._play(script)
            if not isinstance(failure, Disturbed):
                break
            monitor.remark = f"{failure.reason}. It does not count, and is no longer open."
        monitor.retries.pop(name, None)
        states = {type(None): "passed", Skipped: "skipped", Ended: "interrupted"}
        attempt = Attempt.model_validate(
            {
                "state": states.get(type(failure), "failed"),
                "started": started,
                "seconds": round(time.monotonic() - started_s, 3),
                "finding": failure and _finding(failure, transcript),
            }
        )
        record.add_attempt(name, attempt, transcript)
        return attempt

    def _play(self, script: Restated) -> tuple[Failure | None, list[Entry]]:
        monitor, driver, scenario = self._monitor, self._driver, script.scenario
        monitor.lenient = False
        runner: ScenarioRunner | None = None
        failure: Failure | None = None
        try:
            driver.begin(scenario.script)
            profile = self._record.progress.profile
            symbol = scenario.script.symbol or self._list_symbol(script.lot)
            runner = ScenarioRunner(self._control, driver, profile, scenario, symbol)
            runner.play()
            driver.conclude()
        except (Misconduct, Skipped, Disturbed, Ended) as error:
            failure = error
        except Failure as error:  # a request out of turn is the likelier cause of what was seen
            failure = driver.stray_request() or error
        except ControlError as error:
            failure = Failure(f"the venue could not set the case up: {error}")
        transcript = list(monitor.transcript)
        monitor.withdraw_prompt()
        monitor.lenient = True
        driver.end()
        if runner is not None:
            with suppress(ControlError):
                runner.tidy(monitor.client)
        if failure is not None:
            driver.sweep()
        return failure, transcript

    def _list_symbol(self, lot: int) -> str:
        """Afresh for each case, whatever the settings or the last case made of it."""
        control, profile = self._control, PROFILES[self._record.progress.profile]
        symbol = self._plan.symbol or TEST_SYMBOL
        if is_underlying(symbol, profile):
            symbol = series_on(symbol, control.clock().date())
        if profile.lists_series:
            control.list_symbol(symbol, all_pennies=False)
        else:
            control.list_symbol(symbol, round_lot=lot, listed=False)
        return symbol

    def _await_decision(self, name: str, limit_s: float) -> None:
        monitor = self._monitor
        monitor.prompt("decide", f"{name} has failed. Retry it, or go on.", limit_s)
        with suppress(Skipped):
            monitor.wait(lambda: monitor.retries, limit_s)
        monitor.withdraw_prompt()
        self._driver.sweep()


def _finding(failure: Failure, transcript: list[Entry]) -> Finding:
    messages = [entry for entry in transcript if entry.is_news][-CONTEXT_LIMIT:]
    if isinstance(failure, Misconduct) and failure.evidence:
        messages = [entry_of(notice) for notice in failure.evidence]
    return Finding(
        reason=failure.reason,
        place=failure.place,
        expected=failure.expected,
        actual=failure.actual,
        messages=[] if isinstance(failure, Skipped) else messages,
        histories=failure.histories,
    )
