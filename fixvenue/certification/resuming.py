"""An earlier run's report, read back so that another run can carry it on."""

from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Attempt, Case, Entry, Progress, Transcripts
from fixvenue.certification.reports import JSON, Numbers
from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.settings.model import Settings


class _StoredAttempt(Attempt):
    transcript: list[Entry]


class _StoredCase(Case):
    attempts: list[_StoredAttempt] = []  # type: ignore[assignment]  # noqa: RUF012
    transcript: list[Entry]


class _Report(Progress):
    cases: list[_StoredCase]  # type: ignore[assignment]
    numbers: Numbers | None = None


@dataclass(frozen=True)
class Earlier:
    progress: Progress
    attempts: dict[str, list[Attempt]]
    transcripts: Transcripts
    numbers: Numbers | None


def read_earlier(folder: Path, settings: Settings) -> Earlier:
    path = folder / JSON
    try:
        report = _Report.model_validate_json(path.read_bytes())
    except OSError as error:
        raise UserError(f"cannot resume {path}: {error.strerror}; see --report") from None
    except ValidationError:
        raise UserError(f"cannot resume {path}: it is not a certification's report") from None
    for flag, then, now in (
        ("--venue", report.profile, settings.venue),
        ("--rules", report.rules, settings.rules),
        ("--dialect", report.dialect, settings.fix.dialect),
    ):
        if then != now:
            raise UserError(printable(f"{path} is of a run with {flag} {then}, not {now}"))
    stored = {case.name: _attempts(case, report) for case in report.cases}
    attempts = {name: [Attempt(**dict(each)) for each in some] for name, some in stored.items()}
    transcripts = {name: [each.transcript for each in some] for name, some in stored.items()}
    return Earlier(report, attempts, transcripts, report.numbers)


def carry_on(plan: Plan, earlier: Earlier) -> Plan:
    """What has passed stands, and every other case waits for another attempt."""
    if plan.name != earlier.progress.plan:
        problem = f"the report is of the plan {earlier.progress.plan}, not {plan.name}"
        raise UserError(printable(f"cannot resume: {problem}"))
    cases = []
    for case in plan.cases:
        attempts = earlier.attempts.get(case.name, [])
        changes: dict[str, object] = {"attempts": attempts}
        if attempts and attempts[-1].state == "passed":
            changes |= {"state": "passed", "seconds": attempts[-1].seconds}
        cases.append(case.model_copy(update=changes))
    return replace(plan, cases=cases)


def _attempts(case: _StoredCase, report: _Report) -> list[_StoredAttempt]:
    """A report from before there were attempts has the one in the case itself."""
    if case.attempts or case.state not in ("passed", "failed", "skipped"):
        return case.attempts
    return [_StoredAttempt(**dict(case), started=report.started)]
