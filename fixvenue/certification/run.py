"""A certification from start to verdict, beside a venue on its event loop."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from starlette.types import ASGIApp

from fixvenue.certification.board import Board
from fixvenue.certification.checklist import show_checklist
from fixvenue.certification.client_driver import ClientDriver, Conditions
from fixvenue.certification.monitor import SessionMonitor, deadline_in
from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Choice, Progress
from fixvenue.certification.reports import JSON, PAGE, write_reports
from fixvenue.certification.resuming import Earlier
from fixvenue.certification.runner import Record, Runner
from fixvenue.certification.venue_access import VenueAccess, restore_numbers
from fixvenue.listening import endpoint
from fixvenue.venue.venue import Venue

PARTING_S = 0.25  # for a script between two calls to come back for the verdict


@dataclass(frozen=True)
class Options:
    plan: Plan
    report: Path
    timeout_s: float
    step_timeout_s: float
    choice: Choice
    attended: bool
    earlier: Earlier | None  # the run that this one carries on


def prepare(options: Options, venue: Venue) -> Callable[[ASGIApp, dict[str, int]], Awaitable[int]]:
    """Before the venue listens, so that a client which is retrying is heard from the start."""
    progress = Progress(
        plan=options.plan.name,
        profile=venue.settings.venue,
        rules=venue.settings.rules,
        dialect=venue.settings.fix.dialect,
        comp_id=venue.gateway.config.comp_id,
        started=datetime.now(UTC),
        attended=options.attended,
        choice=options.choice,
        deadline=deadline_in(options.timeout_s),
        cases=options.plan.cases,
    )
    if earlier := options.earlier:
        kept = {key: getattr(earlier.progress, key) for key in ("started", "client", "fix_version")}
        progress = progress.model_copy(update=kept)
        if progress.client and earlier.numbers:
            restore_numbers(venue, progress.client, earlier.numbers)
    venue.certification = board = Board(progress)
    venue.gateway.monitor.observers.append(board.observe)
    return partial(_certify, options, venue, board)


async def _certify(
    options: Options, venue: Venue, board: Board, api: ASGIApp, ports: dict[str, int]
) -> int:
    """Gives the exit code. If it is cancelled, it still writes the reports."""
    loop, config = asyncio.get_running_loop(), venue.gateway.config
    access = VenueAccess(venue, api, board)
    first = board.progress
    record = Record(first, options.earlier.transcripts if options.earlier else {}, access.post)

    def objection(comp_id: str, version: str | None) -> str | None:
        if first.client and (comp_id, version) != (first.client, first.fix_version):
            return f"the report is of {first.client} in {first.fix_version}"
        return "it is a drop copy" if access.is_drop_copy(comp_id) else None

    would_replace = options.attended and not options.earlier and (options.report / JSON).exists()
    if would_replace:
        print(
            f"A Logon replaces the report in {options.report}. To continue that run, use --resume."
        )

    def save() -> None:
        if would_replace and monitor.client is None:
            return
        numbers = access.numbers(record.progress.client or "")
        write_reports(options.report, record.progress, record.transcripts, numbers)

    monitor = SessionMonitor(access.take_events, record.change, objection)
    address = f"{endpoint(venue.settings.host, ports['fix'])} with TargetCompID {config.comp_id}"
    conditions = Conditions(address, options.step_timeout_s, options.attended, first.client)
    driver = ClientDriver(monitor, access, conditions)
    runner = Runner(options.plan, record, access, monitor, driver)
    loop.call_later(options.timeout_s, board.stop, f"timed out after {options.timeout_s:g} s")
    with show_checklist(board):
        running = loop.run_in_executor(None, runner.run, options.step_timeout_s, save)
        try:
            await asyncio.shield(running)
        except asyncio.CancelledError:
            board.stop("the run was stopped")
            await running
    venue.gateway.monitor.observers.remove(board.observe)
    is_kept = would_replace and monitor.client is None
    print(f"{'The earlier report is kept' if is_kept else 'Report'}: {options.report / PAGE}")
    with suppress(asyncio.CancelledError):
        await asyncio.sleep(PARTING_S)
    return 0 if record.progress.state == "passed" else 1
