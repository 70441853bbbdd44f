"""A certification from start to verdict, beside a venue on its event loop."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from fixvenue.certification.board import Board
from fixvenue.certification.checklist import show_checklist
from fixvenue.certification.client_driver import ClientDriver
from fixvenue.certification.monitor import SessionMonitor
from fixvenue.certification.plans import Plan
from fixvenue.certification.progress import Progress
from fixvenue.certification.reports import write_reports
from fixvenue.certification.runner import Record, Runner
from fixvenue.client import Control
from fixvenue.server.listening import endpoint
from fixvenue.server.venue import Venue
from fixvenue_gateway.codec import SECOND_NS, SOH
from fixvenue_gateway.notices import Notice, NoticeKind
from fixvenue_gateway.session import Session

PARTING_S = 0.25  # for a script between two calls to come back for the verdict


@dataclass(frozen=True)
class Options:
    plan: Plan
    report: Path
    timeout_s: float
    step_timeout_s: float


class LoopOperator:
    """Lets the runner's thread act on a session, by handing each act to the loop."""

    def __init__(self, venue: Venue) -> None:
        self._gateway = venue.fix.gateway
        self._scheduler = venue.scheduler

    def flush(self) -> None:
        self._act("", lambda _: None)

    def send_test_request(self, comp_id: str, test_id: str) -> None:
        self._act(comp_id, lambda session: self._gateway.send_test_request(session, test_id))

    def forget_received(self, comp_id: str, first: int) -> None:
        ask = self._gateway.ask_for_resend
        self._act(comp_id, lambda session: ask(session, session.next_in - first))

    def log_out(self, comp_id: str) -> None:
        self._act(comp_id, lambda session: self._gateway.log_out(session, "certification"))

    def _act(self, comp_id: str, act: Callable[[Session], None]) -> None:
        async def on_the_loop() -> None:
            session = self._gateway.sessions.get(comp_id)
            if session is not None and session.connected:
                with suppress(ValueError):  # its numbers are in disorder, as the judge will find
                    act(session)
            self._scheduler.flush()

        asyncio.run_coroutine_threadsafe(on_the_loop(), self._scheduler.loop).result()


async def certify(options: Options, venue: Venue, ports: dict[str, int]) -> int:
    """Gives the exit code. If it is cancelled, it still writes the reports."""
    loop, gateway = asyncio.get_running_loop(), venue.fix.gateway
    board = Board(
        Progress(
            plan=options.plan.name,
            profile=venue.settings.venue,
            dialect=venue.settings.fix.dialect,
            comp_id=gateway.comp_id,
            started=datetime.now(UTC),
            cases=options.plan.cases,
        )
    )
    venue.certification = board
    _introduce_early_arrivals(venue, board)
    gateway.observers.append(board.observe)
    record = Record(board.progress, lambda news: loop.call_soon_threadsafe(board.post, news))
    runner = _runner(options, venue, ports, board, record)
    loop.call_later(options.timeout_s, board.stop, f"timed out after {options.timeout_s:g} s")
    with show_checklist(board):
        running = loop.run_in_executor(None, runner.run)
        try:
            await asyncio.shield(running)
        except asyncio.CancelledError:
            board.stop("the run was stopped")
            await running
    gateway.observers.remove(board.observe)
    print(f"Report: {write_reports(options.report, record.progress, record.transcripts)}")
    with suppress(asyncio.CancelledError):
        await asyncio.sleep(PARTING_S)
    return 0 if record.progress.state == "passed" else 1


def _runner(
    options: Options, venue: Venue, ports: dict[str, int], board: Board, record: Record
) -> Runner:
    settings, gateway = venue.settings, venue.fix.gateway
    control = Control(
        f"http://{endpoint(_reachable(settings.host), ports['http'])}", settings.http.token
    )
    monitor = SessionMonitor(
        board.events, record.change, lambda comp_id: not gateway.session_config(comp_id).drop_copy
    )
    address = f"{endpoint(settings.host, ports['fix'])} with TargetCompID {gateway.comp_id}"
    driver = ClientDriver(monitor, LoopOperator(venue), address, options.step_timeout_s)
    return Runner(options.plan, record, control, monitor, driver)


def _reachable(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def _introduce_early_arrivals(venue: Venue, board: Board) -> None:
    """FIX listens a moment before this starts, and a client that was retrying may be in already."""
    for session in venue.fix.gateway.sessions.values():
        if session.connection is not None:
            interval_s = session.connection.heartbeat_ns // SECOND_NS
            logon = f"8={session.begin_string}|35=A|34={session.next_in - 1}|108={interval_s}|"
            heard = {NoticeKind.IN: logon.replace("|", SOH), NoticeKind.LOGON: "already logged on"}
            for kind, text in heard.items():
                board.observe(Notice(kind, session.comp_id, text, time.time_ns()))
