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
from fixvenue.certification.client_driver import ClientDriver
from fixvenue.certification.monitor import SessionMonitor
from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Progress
from fixvenue.certification.reports import write_reports
from fixvenue.certification.runner import Record, Runner
from fixvenue.certification.venue_access import VenueAccess
from fixvenue.listening import endpoint
from fixvenue.venue.venue import Venue

PARTING_S = 0.25  # for a script between two calls to come back for the verdict


@dataclass(frozen=True)
class Options:
    plan: Plan
    report: Path
    timeout_s: float
    step_timeout_s: float


def prepare(options: Options, venue: Venue) -> Callable[[ASGIApp, dict[str, int]], Awaitable[int]]:
    """Before the venue listens, so that a client which is retrying is heard from the start."""
    progress = Progress(
        plan=options.plan.name,
        profile=venue.settings.venue,
        dialect=venue.settings.fix.dialect,
        comp_id=venue.gateway.config.comp_id,
        started=datetime.now(UTC),
        cases=options.plan.cases,
    )
    venue.certification = board = Board(progress)
    venue.gateway.monitor.observers.append(board.observe)
    return partial(_certify, options, venue, board)


async def _certify(
    options: Options, venue: Venue, board: Board, api: ASGIApp, ports: dict[str, int]
) -> int:
    """Gives the exit code. If it is cancelled, it still writes the reports."""
    loop, config = asyncio.get_running_loop(), venue.gateway.config
    access = VenueAccess(venue, api, board)
    record = Record(board.progress, access.post)
    monitor = SessionMonitor(
        access.take_events, record.change, lambda comp_id: not config.of_session(comp_id).drop_copy
    )
    address = f"{endpoint(venue.settings.host, ports['fix'])} with TargetCompID {config.comp_id}"
    driver = ClientDriver(monitor, access, address, options.step_timeout_s)
    runner = Runner(options.plan, record, access, monitor, driver)
    loop.call_later(options.timeout_s, board.stop, f"timed out after {options.timeout_s:g} s")
    with show_checklist(board):
        running = loop.run_in_executor(None, runner.run)
        try:
            await asyncio.shield(running)
        except asyncio.CancelledError:
            board.stop("the run was stopped")
            await running
    venue.gateway.monitor.observers.remove(board.observe)
    print(f"Report: {write_reports(options.report, record.progress, record.transcripts)}")
    with suppress(asyncio.CancelledError):
        await asyncio.sleep(PARTING_S)
    return 0 if record.progress.state == "passed" else 1
