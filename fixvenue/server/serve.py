"""The life of the process: start, say where to connect, wait for a reason to stop, stop cleanly."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress

from starlette.types import ASGIApp

import fixvenue
from fixvenue.build import is_compiled
from fixvenue.listening import endpoint
from fixvenue.logs import log_to_stderr
from fixvenue.server import ready_file
from fixvenue.server.enums import speed_up_enums
from fixvenue.server.garbage import RareCollector
from fixvenue.server.http import HttpService
from fixvenue.server.loop import exit_on_stop_signals, fastest_loop, on_stop_signals
from fixvenue.settings.model import Settings
from fixvenue.unit.queries.status import Describe
from fixvenue.venue.venue import Venue

Alongside = Callable[[Venue], Callable[[ASGIApp, dict[str, int]], Awaitable[int]]]


def run(settings: Settings, alongside: Alongside | None = None) -> int:
    """Runs a venue until a signal or its own `stop`, and gives the exit code.

    `alongside` is given the venue before it listens. What it returns is started once the venue is
    ready, with the API and the ports, and its result ends the run. If the venue is stopped first
    that is cancelled, and may catch the cancellation to give its own result.
    """
    log_to_stderr(settings.log_level)
    speed_up_enums()
    exit_on_stop_signals(0 if alongside is None else 1)
    with asyncio.Runner(loop_factory=fastest_loop) as runner:
        return runner.run(_serve(settings, alongside))


async def _serve(settings: Settings, alongside: Alongside | None) -> int:
    stopping = asyncio.Event()
    exit_code = 0

    def stop(code: int) -> None:
        nonlocal exit_code
        exit_code = exit_code or code  # a failure counts even while the venue is closing
        stopping.set()

    ready_file.clear(settings.ready_file)
    async with AsyncExitStack() as running:
        http = HttpService(settings)
        running.push_async_callback(http.close)
        venue = await _make_venue(settings, stop, running)
        running.push_async_callback(venue.close)
        companion = None if alongside is None else alongside(venue)
        ports = await venue.start() | {"http": http.port}
        on_stop_signals(lambda: stop(0))
        await http.start(venue, ports)
        running.push_async_callback(http.close)  # no call may reach a venue that is closing
        running.enter_context(RareCollector())
        print(await _banner(venue, http.port), flush=True)
        running.enter_context(ready_file.published(settings.ready_file, ports))
        if companion is None:
            await stopping.wait()
        else:
            stop(await _until(stopping, companion(http.app, ports)))
    return exit_code


async def _make_venue(
    settings: Settings, stop: Callable[[int], None], running: AsyncExitStack
) -> Venue:
    if settings.cluster.units is None and settings.cluster.nats is None:
        return Venue(settings, stop)
    from fixvenue.cluster import require_client

    require_client()

    from fixvenue.cluster.gateway import gateway_in_cluster

    return await running.enter_async_context(gateway_in_cluster(settings, stop))


async def _until(stopping: asyncio.Event, work: Awaitable[int]) -> int:
    task = asyncio.ensure_future(work)
    task.add_done_callback(lambda _: stopping.set())
    await stopping.wait()
    task.cancel()
    with suppress(asyncio.CancelledError):
        return await task
    return 1


async def _banner(venue: Venue, http_port: int) -> str:
    settings = venue.settings
    build = "compiled" if is_compiled() else "plain Python"
    url = f"http://{endpoint(settings.host, http_port)}"
    token = "; calls need the token" if settings.http.token else ""
    lines = [
        *venue.fix.describe(),
        *await venue.ask(Describe()),
        *_answers(venue),
        f"HTTP    {url} (the console), {url}/docs (the API){token}",
    ]
    title = f"fixvenue {fixvenue.__version__} ({build} build) is ready: {settings.venue}"
    if settings.rules != 2014:
        title += f", under the rules of {settings.rules}"
    return "\n  ".join([title, *lines])


def _answers(venue: Venue) -> list[str]:
    """An order that a rule answers never meets the market, which is easy to forget."""
    rules = venue.orders.responder.rules.in_force
    written = sum(not rule.last_resort for rule in rules)
    terms = [f"{written} response rule{'s' * (written > 1)}"] * bool(written)
    terms += ["orders are filled at once, off the book"] * (len(rules) > written)
    terms += ["any symbol is listed when it is named"] * venue.settings.any_symbol
    return [f"Answers {'; '.join(terms)}"] if terms else []
