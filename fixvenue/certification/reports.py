"""The three reports of a run: a page for people, JUnit XML for CI, and JSON for programs."""

import json
from pathlib import Path
from typing import Final

from pydantic import Field

import fixvenue
from fixvenue.certification.page import render_page
from fixvenue.certification.progress import Case, Progress, Transcripts, Value
from fixvenue.scenarios.junit import TestCase, junit_xml
from fixvenue.scenarios.output import check_writable, write_file

PAGE: Final = "report.html"
JUNIT: Final = "junit.xml"
JSON: Final = "report.json"


class Numbers(Value):
    """The venue's next sequence numbers with the client."""

    next_in: int = Field(gt=0, lt=2**31)
    next_out: int = Field(gt=0, lt=2**31)


def check_report_folder(folder: Path) -> None:
    for name in (PAGE, JUNIT, JSON):
        check_writable(folder / name)


def write_reports(
    folder: Path, progress: Progress, transcripts: Transcripts, numbers: Numbers | None
) -> None:
    check_report_folder(folder)
    tests = [_test_case(progress.venue, case) for case in progress.cases]
    data = _as_data(progress, transcripts) | {"numbers": numbers and numbers.model_dump()}
    write_file(folder / JSON, json.dumps(data, indent=1) + "\n")
    write_file(folder / JUNIT, junit_xml(f"fixvenue certification: {progress.plan}", tests))
    write_file(folder / PAGE, render_page(progress, transcripts))


def _as_data(progress: Progress, transcripts: Transcripts) -> dict[str, object]:
    data = progress.model_dump(mode="json", exclude={"step", "hint", "deadline"})
    for case in data["cases"]:
        case["transcript"] = []
        for attempt, entries in zip(case["attempts"], transcripts[case["name"]], strict=True):
            attempt["transcript"] = [entry.model_dump(mode="json") for entry in entries]
            case["transcript"] = attempt["transcript"]
    return {"version": fixvenue.__version__, **data}


def _test_case(venue: str, case: Case) -> TestCase:
    """Only what fails the run is a failure, so that CI and the exit code agree."""
    test = TestCase(f"{venue}.{case.group}", case.name, case.seconds)
    if case.state == "passed":
        return test
    message = case.finding.reason if case.finding else case.state.replace("-", " ")
    if case.state == "failed" and not case.required:
        message = f"optional, and failed: {message}"
    details = case.finding.as_text() if case.finding else ""
    return test._replace(
        verdict="failure" if case.blocks else "skipped", message=message, details=details
    )
