"""The life of a matching unit's process. `serve --units` runs this module."""

import asyncio
import pickle
import sys
from contextlib import suppress
from pathlib import Path

import fixvenue
from fixvenue.cluster.unit import running_unit
from fixvenue.errors import UserError
from fixvenue.logs import log_to_stderr
from fixvenue.server import ready_file
from fixvenue.server.garbage import RareCollector
from fixvenue.server.loop import exit_on_stop_signals, fastest_loop, on_stop_signals
from fixvenue.settings.model import Settings


def run(settings: Settings, number: int) -> int:
    log_to_stderr(settings.log_level)
    exit_on_stop_signals(0)
    with asyncio.Runner(loop_factory=fastest_loop) as runner:
        return runner.run(_serve(settings, number))


async def _serve(settings: Settings, number: int) -> int:
    exit_code, task = 0, asyncio.current_task()

    def stop(code: int) -> None:
        nonlocal exit_code
        exit_code = exit_code or code
        if task is not None and not task.cancelling():
            task.cancel()

    ready_file.clear(settings.ready_file)
    with suppress(asyncio.CancelledError):
        async with running_unit(settings, number, stop) as unit:
            on_stop_signals(lambda: stop(0))
            units = unit.settings.cluster.units
            title = f"fixvenue {fixvenue.__version__} is ready: unit {number} of {units}"
            print("\n  ".join([title, *unit.feed.describe(), *unit.market.describe()]), flush=True)
            with RareCollector(), ready_file.published(settings.ready_file, unit.feed.ports):
                await asyncio.Event().wait()
    return exit_code


if __name__ == "__main__":
    try:
        sys.exit(run(pickle.loads(Path(sys.argv[2]).read_bytes()), int(sys.argv[1])))
    except UserError as error:
        print(f"fixvenue: {error}", file=sys.stderr)
        sys.exit(2)
