"""Takes a client through a plan, case by case. All of this runs on a thread of its own."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from fixvenue.certification.client_driver import ClientDriver
from fixvenue.certification.monitor import Ended, Misconduct, SessionMonitor, Skipped, entry_of
from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Case, CaseState, Entry, Finding, Progress
from fixvenue.client import Control, ControlError
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.loading import Scenario
from fixvenue.scenarios.runner import ScenarioRunner

CONTEXT_LIMIT: Final = 6  # the latest messages, shown with a failure that names none
_CUTTING_FAULTS: Final = ("disconnect", "silence")


class Record:
    """The runner's own copy of the progress. Each change is posted as a whole new value."""

    def __init__(self, progress: Progress, post: Callable[[Progress], object]) -> None:
        self.progress = progress
        self.transcripts: dict[str, list[Entry]] = {}
        self._post = post

    def change(self, **changes: object) -> None:
        self.progress = self.progress.model_copy(update=changes)
        self._post(self.progress)

    def change_case(self, case: Case, **changes: object) -> None:
        changed = case.model_copy(update=changes)
        self.change(cases=[changed if c.name == case.name else c for c in self.progress.cases])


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

    def run(self) -> None:
        record, has_ended = self._record, False
        for scenario, case in zip(self._plan.scenarios, self._plan.cases, strict=True):
            if case.state == "unsupported":
                continue
            if has_ended or self._monitor.ended:
                has_ended = True
                record.change_case(case, state="not-reached")
                continue
            record.change_case(case, state="running")
            started_s = time.monotonic()
            failure = self._run_case(scenario)
            has_ended = isinstance(failure, Ended)
            state: CaseState = "skipped" if isinstance(failure, Skipped) else "failed"
            record.change_case(
                case,
                state=state if failure else "passed",
                seconds=round(time.monotonic() - started_s, 3),
                finding=failure and self._finding(failure),
            )
        record.change(state="failed" if any(c.blocks for c in record.progress.cases) else "passed")

    def _run_case(self, scenario: Scenario) -> Failure | None:
        monitor = self._monitor
        monitor.case, monitor.lenient = scenario.name, False
        monitor.transcript.clear()
        faults = [step.fault.kind for step in scenario.script.steps if step.fault]
        runner: ScenarioRunner | None = None
        failure: Failure | None = None
        try:
            self._driver.begin(may_be_cut_off=any(kind in _CUTTING_FAULTS for kind in faults))
            profile = self._record.progress.profile
            runner = ScenarioRunner(
                self._control, self._driver, profile, scenario, self._plan.symbol
            )
            runner.play()
            self._driver.conclude()
        except (Misconduct, Skipped, Ended) as error:
            failure = error
        except Failure as error:  # a request out of turn is the likelier cause of what was seen
            failure = self._driver.stray_request() or error
        except ControlError as error:
            failure = Failure(str(error))
        self._record.transcripts[scenario.name] = list(monitor.transcript)
        monitor.withdraw_prompt()
        monitor.lenient = True
        if runner is not None:
            with suppress(ControlError):
                runner.tidy(monitor.client)
        if failure is not None:
            self._driver.synchronize()
            monitor.judge.forgive()
        return failure

    def _finding(self, failure: Failure) -> Finding:
        transcript = self._record.transcripts[self._monitor.case]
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
